//! One backtest from several that were run apart.

use anyhow::Result;
use serde::{Deserialize, Serialize};
use sysrisk_io::{Frequency, Input};
use sysrisk_pipeline::{Backtests, Seed};

use super::records::{DailyTests, Span};
use super::{Backtest, Backtested};
use crate::context::Context;
use crate::control::Control;
use crate::error::{Error, usage};
use crate::outcome::Outcome;
use crate::setting::SEED;
use crate::testing::warn_of_too_few_draws;

/// The results of a [`Backtest`] of some series, for [`Backtest::merge`]. With `serde` it can be
/// sent to another process or kept in a file.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Part {
    forecasts: String,
    input: Option<Input>,
    frequency: Frequency,
    seed: Seed,
    all: bool,
    spans: Vec<Span>,
    results: Backtests,
}

impl Outcome<Backtested> {
    /// These results as a part of a larger backtest, if they are those of one-day forecasts.
    pub fn part(&self) -> Option<Part> {
        let daily = self.daily()?;
        Some(Part {
            forecasts: daily.forecasts.clone(),
            input: self.read.input,
            frequency: self.read.frequency,
            seed: self.seed?,
            all: daily.all,
            spans: daily.spans.clone(),
            results: daily.results.clone(),
        })
    }
}

impl Backtest {
    /// Joins backtests of different series, and adjusts their p-values across all of them.
    ///
    /// With the same settings in each, the verdicts are exactly those of one job on all the series.
    /// For over a hundred series, give each job more `draws`: a hundred times their number is
    /// ample. The parts' warnings are not repeated.
    ///
    /// ```
    /// use sysrisk_jobs::{Backtest, Control, Data, Source};
    ///
    /// let market = Source::prices(Data::sample()).market("SP500").from("2022-01-03".parse()?);
    /// let test = |firms: &[&str]| {
    ///     Backtest::new(market.clone().firms(firms.to_vec())).draws(199).run(&Control::new())
    /// };
    /// let parts = [test(&["BAC"])?.part(), test(&["GE"])?.part()];
    /// let merged = Backtest::merge(parts.into_iter().flatten())?;
    /// assert_eq!(merged.table().to_csv()?, test(&["BAC", "GE"])?.table().to_csv()?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If there is no part, a series is in two, or they differ in the seed, the draws, the
    /// significance, the adjustment or the market.
    pub fn merge(parts: impl IntoIterator<Item = Part>) -> Result<Outcome<Backtested>, Error> {
        let parts: Vec<Part> = parts.into_iter().collect();
        let seed = parts.first().map_or(Seed::default(), |part| part.seed);
        Context::run_seeded(&Control::new(), seed, |context| merge(parts, context))
    }
}

fn merge(parts: Vec<Part>, context: &Context) -> Result<Backtested> {
    let (mut sources, mut spans, mut results) = (Vec::new(), Vec::new(), Vec::new());
    let all = parts.iter().all(|part| part.all);
    for part in parts {
        if part.seed != context.seed {
            return Err(usage(format!(
                "the results cannot be merged: {SEED} is {} in one and {} in another",
                context.seed, part.seed
            )));
        }
        if let Some(input) = part.input {
            context.assume(input);
        }
        context.record_frequency(part.frequency);
        if !sources.contains(&part.forecasts) {
            sources.push(part.forecasts);
        }
        spans.extend(part.spans);
        results.push(part.results);
    }
    let results = Backtests::merge(results).map_err(usage)?;
    warn_of_too_few_draws(&results, context);
    let merged = DailyTests::new(results, spans, sources.join(". "), all);
    Ok(Backtested::Daily(merged))
}
