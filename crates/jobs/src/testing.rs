//! From forecasts to backtests: the settings, and the run with each model's estimation risk.

use std::borrow::Cow;

use anyhow::{Result, bail};
use sysrisk_pipeline::backtest::{Adjustment, MonteCarlo};
use sysrisk_pipeline::{Backtests, Bootstrap, Error, ForecastTable, ModelRisk, Suite};

use crate::challenger::method_is;
use crate::context::Context;
use crate::dated::{DatedForecasts, Origin, series};
use crate::error::usage;
use crate::setting::{BOOTSTRAP, COLUMN, DRAWS, SIGNIFICANCE};
use crate::warning::Concern;

const MOST_DRAWS: usize = 1_000_000;

/// How forecasts are tested.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Tests {
    /// The p-value at or below which a test rejects; 0.05 by default.
    pub significance: f64,
    /// How each test's p-values are adjusted across the firms or series; Holm's rule by default.
    pub adjust: Adjustment,
    /// The draws behind each Monte Carlo p-value; by default 9,999, and more for a large panel.
    pub draws: Option<usize>,
    /// Simulate, re-estimate and retest this often, for p-values that allow for estimation.
    pub bootstrap: Option<usize>,
}

impl Default for Tests {
    fn default() -> Self {
        Self {
            significance: 0.05,
            adjust: Adjustment::Holm,
            draws: None,
            bootstrap: None,
        }
    }
}

impl Tests {
    pub(crate) fn check(&self) -> Result<()> {
        SIGNIFICANCE.size(self.significance)?;
        DRAWS.count(self.draws, 19, MOST_DRAWS)?;
        BOOTSTRAP.count(self.bootstrap, 19, MOST_DRAWS)
    }

    /// Tests each series, with the robust tests if one of our models made the forecasts.
    pub(crate) fn run(
        &self,
        subjects: &[DatedForecasts],
        market: Option<&str>,
        extras: bool,
        context: &Context,
    ) -> Result<Backtests> {
        let draws = MonteCarlo::new().seed(context.seed);
        let mut suite = Suite::new()
            .extras(extras)
            .significance(self.significance)
            .adjustment(self.adjust)
            .monte_carlo(self.draws.map_or(draws, |count| draws.draws(count)));
        if let Some(market) = market {
            suite = suite.market(market);
        }
        let tables: Vec<ForecastTable> = subjects.iter().map(|s| s.table.clone()).collect();
        let origins: Option<Vec<&Origin>> = subjects.iter().map(|s| s.origin.as_ref()).collect();
        if origins.is_none() && self.bootstrap.is_some() {
            return Err(usage(format!(
                "{BOOTSTRAP} simulates from a fitted model, so it needs a file of prices or \
                 returns and {}",
                method_is(None)
            )));
        }
        let stage = context.stage("testing", tables.len());
        let suite = suite.progress(stage.progress());
        let mut results = match origins {
            None => suite.run(&tables)?,
            Some(origins) => {
                let joint = joint_risks(origins[0]);
                suite.run_robust(&tables, |index| risk(origins[index], joint.as_ref()))?
            }
        };
        drop(stage);
        // Adaptive levels have no robust tests by design.
        let adapts =
            (subjects.iter().flat_map(|s| &s.origin)).any(|origin| origin.forecaster.adapts());
        for series in results.series.iter().filter(|s| s.paired_with.is_none()) {
            if let (Some(reason), false) = (&series.robust_failure, adapts) {
                context.warn(
                    Concern::Fit,
                    format!("{reason}, so {} gets only the plain tests", series.name),
                );
            }
        }
        if results.series.iter().all(|series| series.tests.is_empty()) {
            if !extras {
                return self.run(subjects, market, true, context);
            }
            let found: Vec<_> = tables[0]
                .columns()
                .map(|(column, _)| column.name())
                .collect();
            let mut skipped = results.series.iter().flat_map(|series| &series.skipped);
            let example = skipped
                .next()
                .map(|test| format!("{} needs {}, for one; ", test.test, test.needs));
            bail!(
                "no test can run on the columns {}: {}name a column with {}",
                found.join(", "),
                example.unwrap_or_default(),
                COLUMN.is("ROLE=HEADER")
            );
        }
        if let Some(draws) = self.bootstrap {
            add_bootstrap(&mut results, draws, subjects, &suite, context);
        }
        warn_of_too_few_draws(&results, context);
        Ok(results)
    }
}

pub(crate) fn warn_of_too_few_draws(results: &Backtests, context: &Context) {
    for shortage in results.too_few_draws() {
        let (kind, setting) = match shortage.bootstrap {
            true => ("bootstrap", BOOTSTRAP),
            false => ("Monte Carlo", DRAWS),
        };
        let (draws, enough) = (shortage.draws, setting.is(shortage.fewest));
        context.warn(
            Concern::Power,
            format!(
                "with {draws} draws no {kind} p-value can reject; that takes {enough} or a larger \
                 {SIGNIFICANCE}"
            ),
        );
    }
}

/// Bootstraps each model once: a joint one serves all its firms.
fn add_bootstrap(
    results: &mut Backtests,
    draws: usize,
    subjects: &[DatedForecasts],
    suite: &Suite,
    context: &Context,
) {
    let origins = subjects
        .iter()
        .filter_map(|subject| subject.origin.as_ref());
    let models: Vec<&Origin> = origins.filter(|origin| origin.index <= 1).collect();
    let stage = context.stage("bootstrapping", draws * models.len());

    let bootstrap = Bootstrap::new(draws)
        .seed(context.seed)
        .progress(stage.progress());
    for model in models {
        let (series, days) = (series(&model.returns), model.days.clone());
        match bootstrap.run(&series, days, &model.forecaster, suite) {
            Ok(draws) => results.add_bootstrap(&draws),
            Err(error) => {
                context.warn(
                    Concern::Fit,
                    format!("{error}, so there is no bootstrap p-value"),
                );
            }
        }
    }
}

/// The firms of a joint model share one reference fit, so their risks are found together.
fn joint_risks(origin: &Origin) -> Option<Result<Vec<ModelRisk>, Error>> {
    let all = series(&origin.returns);
    (all.len() > 2).then(|| {
        origin
            .forecaster
            .joint_risk(all[0], &all[1..], origin.days.clone())
    })
}

fn risk<'a>(
    origin: &Origin,
    joint: Option<&'a Result<Vec<ModelRisk>, Error>>,
) -> Result<Cow<'a, ModelRisk>, Error> {
    let (forecaster, days) = (&origin.forecaster, origin.days.clone());
    match (joint, &series(&origin.returns)[..]) {
        (Some(Ok(risks)), _) => Ok(Cow::Borrowed(&risks[origin.index - 1])),
        (Some(Err(error)), _) => Err(error.clone()),
        (None, &[market, firm]) => forecaster.pair_risk(market, firm, days).map(Cow::Owned),
        (None, single) => forecaster.series_risk(single[0], days).map(Cow::Owned),
    }
}
