//! Forecasts over several days, and their backtest.

use std::ops::Range;

use rayon::prelude::*;
use sysrisk_backtest::{CumulativeViolations, Overlap, OverlappingUc, TestResult};
use sysrisk_measures::{Crisis, LongRun, LongRunForecast, Unit};
use sysrisk_models::{MultivariateProcess, Pair};

use crate::refits::{cut, names};
use crate::{Error, FitCounts, Forecaster, Level, Refits, Scheme, Seed, Series};

impl Forecaster {
    /// Fits a pair's model to the returns given, and simulates the days that follow them.
    ///
    /// Under the rolling scheme the fit takes the last window of the returns, or all if they are
    /// fewer. Under the other schemes it takes all.
    ///
    /// # Errors
    /// The series differ in length; the fit fails or does not converge; or [`LongRun::run`] fails.
    pub fn long_run(
        &self,
        market: Series<'_>,
        firm: Series<'_>,
        simulation: &LongRun,
    ) -> Result<LongRunForecast, Error> {
        Ok(simulation.run(&self.latest_pair(market, firm)?, Pair::FIRST)?)
    }

    /// The fit behind [`long_run`](Self::long_run): the pair's process after its last return.
    ///
    /// # Errors
    /// The series differ in length, or the fit fails or does not converge.
    pub fn latest_pair(
        &self,
        market: Series<'_>,
        firm: Series<'_>,
    ) -> Result<MultivariateProcess, Error> {
        let series = [market, firm];
        let skipped = match self.estimation.scheme {
            Scheme::Rolling => market.returns.len().saturating_sub(self.estimation.window),
            _ => 0,
        };
        let window = series.map(|series| series.returns.get(skipped..).unwrap_or_default());
        let fit = self
            .multivariate()
            .fit(&window)
            .map_err(|error| Error::of_model(&names(&series), error))?;
        if !fit.converged() {
            return Err(Error::NotConverged {
                name: names(&series).join(", "),
            });
        }
        Ok(fit.process())
    }
}

/// The backtest of LRMES, and so of SRISK and SES, on overlapping blocks of days.
///
/// At the start of each block the model is simulated over the horizon. That gives the market's VaR
/// and the firm's tail PIT for the block's summed returns, and [`OverlappingUc`] tests their
/// cumulative joint violations (Banulescu-Radu, Hurlin, Leymarie and Scaillet 2020, section 5.3).
/// Both are quantiles, so the test does not depend on the unit of the returns.
///
/// ```
/// use sysrisk_pipeline::measures::{DiffusionPair, Moments};
/// use sysrisk_pipeline::models::Garch;
/// use sysrisk_pipeline::{Forecaster, HorizonBacktest, Seed, Series};
///
/// let mut truth = DiffusionPair::brownian(Moments::STANDARD, Moments::STANDARD, 0.6)?;
/// let [market, firm] = truth.simulate(2611, &mut Seed::default().stream(0));
/// let (market, firm) = (Series::new("market", &market), Series::new("firm", &firm));
///
/// let monthly = HorizonBacktest::new(22).paths(1000);
/// let outcome = monthly.run(market, &[firm], 1500..2611, &Forecaster::new(Garch::gjr()))?;
/// assert_eq!(outcome.tests[0].n, 100);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct HorizonBacktest {
    blocks: Overlap,
    paths: usize,
    seed: Seed,
}

/// What a [`HorizonBacktest`] found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct HorizonOutcome {
    /// Each firm's test. Its `n` counts blocks.
    pub tests: Vec<TestResult>,
    /// How the fits went.
    pub counts: FitCounts,
    blocks: Overlap,
    level: Level,
    /// The day on which the first block starts.
    first: usize,
    /// For each block that is a crisis, each firm's tail PIT.
    outcomes: Vec<Option<Vec<f64>>>,
}

impl HorizonOutcome {
    /// A firm's test on the last `count` blocks that have ended by `last_day`, a position in the
    /// returns. It is `None` if there are not so many, or no such firm.
    ///
    /// # Errors
    /// If a PIT is no probability.
    pub fn window(
        &self,
        firm: usize,
        last_day: usize,
        count: usize,
    ) -> Result<Option<TestResult>, Error> {
        let Overlap { horizon, step } = self.blocks;
        let slack = last_day.saturating_add(1).checked_sub(self.first + horizon);
        let ended = slack
            .map_or(0, |days| days / step + 1)
            .min(self.outcomes.len());
        let start = ended.checked_sub(count).filter(|_| firm < self.tests.len());
        start.map(|start| self.test(firm, start..ended)).transpose()
    }

    fn test(&self, firm: usize, blocks: Range<usize>) -> Result<TestResult, Error> {
        let outcomes = self.outcomes[blocks].iter();
        let pit = |pits: &Option<Vec<f64>>| pits.as_ref().map_or(f64::NAN, |pits| pits[firm]);
        let pits: Vec<f64> = outcomes.clone().map(pit).collect();
        let crises = outcomes.map(Option::is_some).collect();
        let violations = CumulativeViolations::joint_from_hits(crises, &pits, self.level)?;
        Ok(OverlappingUc::new(self.blocks).run(&violations)?)
    }
}

impl HorizonBacktest {
    /// The test of forecasts over `horizon` days.
    pub fn new(horizon: usize) -> Self {
        Self {
            blocks: Overlap {
                horizon,
                step: horizon.div_ceil(2),
            },
            paths: 5000,
            seed: Seed::default(),
        }
    }

    /// The days from one block's start to the next. The default is half the horizon.
    #[must_use]
    pub fn step(mut self, step: usize) -> Self {
        self.blocks.step = step;
        self
    }

    /// The paths for each block. The default is 5,000: the blocks' errors average out.
    #[must_use]
    pub fn paths(self, paths: usize) -> Self {
        Self { paths, ..self }
    }

    /// The seed of the simulations.
    #[must_use]
    pub fn seed(self, seed: Seed) -> Self {
        Self { seed, ..self }
    }

    /// Tests each firm on the blocks inside `days`, under one model of the market and all `firms`,
    /// at the forecaster's market level. The forecaster's progress counts each day twice: once
    /// fitted, once simulated.
    ///
    /// # Errors
    /// As [`Forecaster::joint`] and [`LongRun::check`]; a step of zero; fewer days than the horizon.
    pub fn run(
        &self,
        market: Series<'_>,
        firms: &[Series<'_>],
        days: Range<usize>,
        forecaster: &Forecaster,
    ) -> Result<HorizonOutcome, Error> {
        let (Overlap { horizon, step }, level) = (self.blocks, forecaster.levels.market);
        let simulation = LongRun::new(Unit::Percent)
            .horizon(horizon)
            .paths(self.paths)
            .crisis(Crisis::Quantile(level));
        simulation.check()?;
        check_fixed_levels(forecaster)?;
        check_blocks(self.blocks, days.len())?;
        let series = [&[market], firms].concat();
        let Refits { blocks, counts } = forecaster.refit_joint(&series, days.clone())?;

        // Whether the block from `start` is a crisis, and each firm's tail PIT if it is.
        let outcome = |start: usize,
                       process: &MultivariateProcess|
         -> Result<Option<Vec<f64>>, Error> {
            let simulation = simulation.seed(self.seed.derive(&start.to_string()));
            let total = |index: usize| series[index].returns[start..start + horizon].iter().sum();
            let crisis_pit = |firm: usize| {
                let forecast = simulation.run(process, Pair { market: 0, firm })?;
                Ok(forecast
                    .is_crisis(total(0))
                    .then(|| forecast.tail_pit(total(firm))))
            };
            (1..series.len()).map(crisis_pit).collect()
        };
        let by_fit = blocks.into_par_iter().map(|(block, mut process)| {
            let mut outcomes = Vec::new();
            for day in block.days {
                if (day - days.start).is_multiple_of(step) && day + horizon <= days.end {
                    outcomes.push(outcome(day, &process)?);
                }
                process
                    .filter(&cut(&series, &(day..day + 1)), Pair::FIRST)
                    .map_err(|error| Error::of_model(&names(&series), error))?;
                forecaster.progress.advance(1);
            }
            Ok(outcomes)
        });
        let by_fit: Vec<Result<_, Error>> = by_fit.collect();
        let outcomes = by_fit.into_iter().collect::<Result<Vec<_>, _>>()?.concat();

        let all = 0..outcomes.len();
        let mut outcome = HorizonOutcome {
            tests: Vec::new(),
            counts,
            blocks: self.blocks,
            level,
            first: days.start,
            outcomes,
        };
        let tests = (0..firms.len()).map(|firm| outcome.test(firm, all.clone()));
        outcome.tests = tests.collect::<Result<_, _>>()?;
        Ok(outcome)
    }
}

pub(crate) fn check_fixed_levels(forecaster: &Forecaster) -> Result<(), Error> {
    if forecaster.adapt {
        let requirement = "fixed for a forecast over several days, not adaptive".to_owned();
        return Err(Error::Setting {
            name: "the levels",
            requirement,
        });
    }
    Ok(())
}

/// Refuses blocks that do not fit into so many `days`.
pub(crate) fn check_blocks(Overlap { horizon, step }: Overlap, days: usize) -> Result<(), Error> {
    for (name, value) in [("the step", step), ("the horizon", horizon)] {
        if !(1..=days).contains(&value) {
            let requirement = format!("from 1 to the {days} days that are forecast");
            return Err(Error::Setting { name, requirement });
        }
    }
    Ok(())
}
