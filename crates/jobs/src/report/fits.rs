//! The fit behind each series' latest forecasts, as a table of the page.

use crate::context::Context;
use crate::dated::{DatedForecasts, Origin};
use crate::fit::{ByParameter, Fitted, FittedSeries, LAGS};
use crate::source::Source;
use crate::text::{fixed, p_value, significant};
use crate::warning::Concern;
use anyhow::{Context as _, Result, ensure};
use rayon::prelude::*;
use sysrisk_report::Exhibit;

/// The table of each series: none if its model is unknown, or cannot be fitted again.
pub(super) fn exhibits(
    subjects: &[DatedForecasts],
    source: &Source,
    context: &Context,
) -> Vec<Option<Exhibit>> {
    let models = if source.joint {
        &subjects[..1]
    } else {
        subjects
    };
    let fit = |subject: &DatedForecasts| {
        subject
            .origin
            .as_ref()
            .map(|origin| last_fit(origin, source))
    };
    let fits: Vec<Option<Result<(Fitted, String)>>> = models.par_iter().map(fit).collect();
    let table = |(subject, fit): (&DatedForecasts, &Option<Result<(Fitted, String)>>)| match subject
        .origin
        .as_ref()
        .zip(fit.as_ref())
    {
        Some((origin, Ok((fitted, caption)))) => Some(exhibit(origin, fitted, caption)),
        Some((_, Err(error))) => {
            context.warn(
                Concern::Fit,
                format!("the page shows no fit for {}: {error:#}", subject.name()),
            );
            None
        }
        None => None,
    };
    subjects
        .iter()
        .zip(fits.iter().cycle())
        .map(table)
        .collect()
}

/// The fit to the last window, and its caption.
fn last_fit(origin: &Origin, source: &Source) -> Result<(Fitted, String)> {
    let blocks = source.schedule.estimation().blocks(origin.days.clone())?;
    let window = blocks.last().context("there is no window")?.window.clone();
    let fitted = Fitted::new(&source.model, source.panel()?, &origin.returns, window)?;
    ensure!(
        fitted.converged,
        "the fit to the last window did not converge"
    );
    let caption = format!("Fit to the last window: {} days{}", fitted.n, fitted.span());
    Ok((fitted, caption))
}

/// Each estimated parameter's name, and its value with its standard error.
fn estimates(params: &ByParameter, errors: &ByParameter) -> Vec<(&'static str, String)> {
    let shown = params.with(errors).map(|(parameter, value, error)| {
        (
            parameter.name(),
            format!("{} ({})", significant(value, 3), significant(error, 2)),
        )
    });
    shown.collect()
}

fn exhibit(origin: &Origin, fitted: &Fitted, caption: &str) -> Exhibit {
    let mut shown: Vec<&FittedSeries> = vec![&fitted.series[origin.index]];
    shown.extend((origin.index > 0).then(|| &fitted.series[0]));
    let own = |series: &FittedSeries| estimates(&series.params, &series.std_errors);

    let mut header = vec!["Series"];
    header.extend(own(shown[0]).iter().map(|(name, _)| name));
    header.extend(["Persistence", "Ljung–Box p", "of squares"]);
    let mut exhibit = Exhibit::new(caption, header);
    for series in &shown {
        let mut row = vec![series.name.clone()];
        row.extend(own(series).into_iter().map(|(_, estimate)| estimate));
        row.push(fixed(series.persistence, 3));
        let tests = [series.ljung_box, series.ljung_box_squares];
        row.extend(tests.map(|test| p_value(test.map(|test| test.p_value))));
        exhibit = exhibit.row(row);
    }

    let Fitted {
        loglik, aic, bic, ..
    } = fitted;
    let mut facts = Vec::new();
    if let Some(correlation) = &fitted.correlation {
        let joint = estimates(&correlation.params, &correlation.std_errors);
        let mut parts: Vec<String> = joint
            .iter()
            .map(|(name, value)| format!("{name} {value}"))
            .collect();
        parts.push(format!(
            "long-run correlation {:.2}",
            correlation.target[0][origin.index]
        ));
        facts.push(format!("Jointly: {}", parts.join(", ")));
    }
    facts.push(format!(
        "Log-likelihood {loglik:.1}, AIC {aic:.1}, BIC {bic:.1}"
    ));
    let is_shown = |remark: &String| {
        let about = |series: &FittedSeries| remark.starts_with(&format!("{}:", series.name));
        shown.iter().any(|series| about(series)) || !fitted.series.iter().any(about)
    };
    facts.extend(
        fitted
            .remarks()
            .into_iter()
            .filter(is_shown)
            .map(|remark| format!("In {remark}")),
    );
    exhibit.note(format!("{}.", facts.join(". "))).note(format!(
        "The fit converged. Standard errors are in brackets. A small Ljung–Box p-value ({LAGS} \
         lags) means that the model leaves a pattern in the residuals or their squares."
    ))
}
