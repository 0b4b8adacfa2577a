//! A simpler forecaster in the model's place.

use std::ops::Range;

use anyhow::{Context as _, Result, bail};
use sysrisk_io::{Frame, Returns};
use sysrisk_pipeline::models::Correlation;
use sysrisk_pipeline::{Challenger, ChallengerRun, Forecaster, Method, Series};

use crate::context::Context;
use crate::dated::series;
use crate::error::usage;
use crate::model::Model;
use crate::setting::{
    CORRELATION, DECAY, DIST, FROM, JOINT, MEAN, METHOD, STATE_VARIABLES, VOLATILITY, WINDOW, typed,
};
use crate::source::{ADAPT, Source};
use crate::task::Task;
use crate::warning::Concern;

/// A state variable that has not been updated for longer than a quarter is worth a warning.
const STALE_DAYS: i32 = 100;

/// The setting that chooses `method`, or the model itself.
pub(crate) fn method_is(method: Option<Method>) -> String {
    METHOD.is(method.map_or("garch".to_owned(), typed))
}

impl Source {
    /// Refuses settings that belong to another method, and warns of those that this one ignores.
    pub(crate) fn check_method(&self, context: &Context) -> Result<()> {
        for (given, setting, method) in [
            (self.decay.is_some(), DECAY, Some(Method::Ewma)),
            (
                self.state_variables.is_some(),
                STATE_VARIABLES,
                Some(Method::QuantileRegression),
            ),
            (self.joint, JOINT, None),
            (self.adapt, ADAPT, None),
        ] {
            if given && self.method != method {
                return Err(usage(format!("{setting} needs {}", method_is(method))));
            }
        }
        let ignored = match self.method {
            None => None,
            Some(Method::FilteredHistorical) => {
                (self.model.correlation == Correlation::Ccc).then(|| CORRELATION.to_string())
            }
            Some(_) => (self.model != Model::default())
                .then(|| format!("{VOLATILITY}, {DIST}, {CORRELATION} or {MEAN}")),
        };
        if let Some(settings) = ignored {
            context.warn(
                Concern::Unused,
                format!("{} does not use {settings}", method_is(self.method)),
            );
        }
        Ok(())
    }

    /// The challenger in words, if there is one.
    pub(crate) fn describe_challenger(&self) -> Option<String> {
        Some(match (self.method?, &self.state_variables) {
            (Method::Historical, _) => "Historical simulation".to_owned(),
            (Method::FilteredHistorical, _) => {
                format!(
                    "Historical simulation filtered by {}",
                    self.model.describe(false)
                )
            }
            (Method::Ewma, _) => {
                let decay = self.decay.unwrap_or(Challenger::DECAY);
                format!("EWMA with decay {decay}, normal law")
            }
            (Method::QuantileRegression, None) => "Quantile regression".to_owned(),
            (Method::QuantileRegression, Some(states)) => {
                format!("Quantile regression on the lagged series of {states}")
            }
            (other, _) => typed(other),
        })
    }

    /// Reads the state variables, if there are any.
    pub(crate) fn states(&self, context: &Context) -> Result<Option<Frame>> {
        let Some(data) = &self.state_variables else {
            return Ok(None);
        };
        let sheet = self.reading.side_sheet(data, None, context)?;
        let names = sheet.series()?;
        if names.is_empty() {
            bail!(
                "{} has no column of numbers to use as a state variable",
                sheet.file()
            );
        }
        for column in sheet.other_columns()? {
            context.warn(
                Concern::LeftOut,
                format!("{}: column {column} is left out", sheet.file()),
            );
        }
        let frame = sheet.frame(&names)?;
        context.pass_on(frame.warnings());
        Ok(Some(frame))
    }

    /// Forecasts the single series or the firm of `task`.
    pub(crate) fn challenge(
        &self,
        method: Method,
        task: &Task,
        states: Option<&Frame>,
        forecaster: &Forecaster,
        context: &Context,
    ) -> Result<ChallengerRun> {
        let needed = task.days.start.saturating_sub(self.schedule.window() + 1)..task.days.end;
        let names = states.map_or(&[][..], Frame::names);
        let values: Vec<Vec<f64>> = (states.into_iter())
            .flat_map(|frame| names.iter().map(move |name| (frame, name)))
            .map(|(frame, name)| known_values(frame, name, &task.returns, &needed, context))
            .collect::<Result<_>>()?;
        let states: Vec<_> = (names.iter().zip(&values))
            .map(|(name, values)| Series::new(name, values))
            .collect();
        let challenger = Challenger::new(method)
            .decay(self.decay.unwrap_or(Challenger::DECAY))
            .state_variables(&states);
        Ok(match series(&task.returns)[..] {
            [market, firm] => challenger.pair(market, firm, task.days.clone(), forecaster)?,
            ref single => challenger.series(single[0], task.days.clone(), forecaster)?,
        })
    }
}

/// A state variable's latest value on each `needed` day of the returns, and 0 on the days before.
fn known_values(
    frame: &Frame,
    name: &str,
    returns: &Returns,
    needed: &Range<usize>,
    context: &Context,
) -> Result<Vec<f64>> {
    let dates = (returns.dates())
        .with_context(|| format!("{STATE_VARIABLES} needs a date column in both files"))?;
    let (file, mut values, mut warned) = (frame.file(), vec![0.0; needed.start], false);
    for &date in &dates[needed.clone()] {
        let Some((dated, value)) = frame.as_of(name, date)? else {
            bail!(
                "{file} has no value of {name} on or before {date}, where the first window \
                 starts; give a later {FROM} or a shorter {WINDOW}"
            );
        };
        if !warned && (date - dated).get_days() > STALE_DAYS {
            context.warn(
                Concern::Stale,
                format!("{file}: {name} of {dated} is still the latest on {date}"),
            );
            warned = true;
        }
        values.push(value);
    }
    Ok(values)
}
