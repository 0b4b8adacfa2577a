//! Every backtest that a forecast table has the columns for.

mod battery;
mod case;
mod catalogue;
mod findings;
mod judge;
mod merge;
mod nulls;
mod overall;
mod runner;
#[cfg(feature = "serde")]
mod saved;

use std::borrow::Borrow;
use std::cmp::Reverse;

use rayon::prelude::*;
use sysrisk_backtest::{Adjustment, MonteCarlo};

pub use findings::{Backtests, Combination, Finding, Overall, SeriesTests, Skipped, TestRow};
pub use judge::TooFewDraws;

use crate::{Error, ForecastTable, ModelRisk, Progress};
use case::{Case, market_of};
pub(crate) use nulls::Nulls;
pub(crate) use runner::p_value;

/// Runs every test that forecast tables have the columns for, and says what the others need.
///
/// A single series gets the tests of VaR and ES, and a firm the systemic tests. The market gets the
/// tests of a single series once, on the forecasts of the firm with the most days; each firm's
/// joint tests cover the market VaR of its own table.
///
/// Among several tests one will often reject by chance, so read each series' [`Overall`] verdict
/// first.
///
/// ```
/// use sysrisk_pipeline::backtest::Verdict;
/// use sysrisk_pipeline::{Column, ForecastTable, Levels, Suite};
///
/// let returns = (0..500).map(|day| if day % 8 == 0 { -2.0 } else { 0.3 }).collect();
/// let table = ForecastTable::new("desk", Levels::default())
///     .with(Column::Return, returns)?
///     .with(Column::Var, vec![-1.6; 500])?;
///
/// let desk = &Suite::new().run(&[table])?.series[0];
/// assert_eq!(desk.overall.verdict, Verdict::Reject);
/// assert_eq!(desk.test("kupiec").unwrap().plain.verdict, Verdict::Reject);
/// assert_eq!(desk.skipped[0].needs, "the column pit");
/// # Ok::<(), sysrisk_pipeline::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Suite {
    market: String,
    extras: bool,
    monte_carlo: Option<MonteCarlo>,
    significance: f64,
    adjustment: Adjustment,
    progress: Progress,
}

impl Default for Suite {
    fn default() -> Self {
        Self {
            market: "market".to_owned(),
            extras: false,
            monte_carlo: Some(MonteCarlo::new()),
            significance: 0.05,
            adjustment: Adjustment::Holm,
            progress: Progress::default(),
        }
    }
}

impl Suite {
    /// The main tests with exact p-values, at 5% after Holm's adjustment across firms.
    pub fn new() -> Self {
        Self::default()
    }

    /// The market's name in the results, which a firm's table does not hold.
    #[must_use]
    pub fn market(mut self, name: impl Into<String>) -> Self {
        self.market = name.into();
        self
    }

    /// Whether to run the extra tests as well as the main ones.
    #[must_use]
    pub fn extras(mut self, extras: bool) -> Self {
        self.extras = extras;
        self
    }

    /// The settings of the Monte Carlo p-values, or `None` to simulate nothing.
    ///
    /// Unless they name a number of draws, a large panel gets [more](MonteCarlo::for_family), so that
    /// a test can still reject after the adjustment.
    #[must_use]
    pub fn monte_carlo(mut self, monte_carlo: impl Into<Option<MonteCarlo>>) -> Self {
        self.monte_carlo = monte_carlo.into();
        self
    }

    /// The p-value at or below which a test rejects.
    #[must_use]
    pub fn significance(mut self, significance: f64) -> Self {
        self.significance = significance;
        self
    }

    /// How each test's p-values are adjusted across the firms, or across the single series.
    #[must_use]
    pub fn adjustment(mut self, adjustment: Adjustment) -> Self {
        self.adjustment = adjustment;
        self
    }

    /// Who is told of progress. A step is one table. It is also told of 0 steps after each test.
    #[must_use]
    pub fn progress(mut self, progress: Progress) -> Self {
        self.progress = progress;
        self
    }

    /// The plain tests, which are all that forecasts alone allow.
    ///
    /// # Errors
    /// A significance outside (0, 1); [`Error::Sign`] for a VaR that is signed as a loss; or a table
    /// that a test refuses, such as one without days.
    pub fn run(&self, tables: &[ForecastTable]) -> Result<Backtests, Error> {
        self.run_with(tables, |_| None::<Result<ModelRisk, Error>>)
    }

    /// The plain and the robust tests.
    ///
    /// `risk` gives the estimation risk of the table at an index. It is asked once for each, when
    /// needed, so that a large panel's are not all in memory. If it fails, that series gets the
    /// plain tests and the reason.
    ///
    /// ```
    /// use sysrisk_pipeline::models::{Garch, GarchParams, GarchProcess, Innovation};
    /// use sysrisk_pipeline::{Estimation, Forecaster, Scheme, Seed, Series, Suite};
    ///
    /// let params = GarchParams { omega: 0.05, alpha: 0.1, beta: 0.85, ..GarchParams::default() };
    /// let mut truth = GarchProcess::new(params, Innovation::normal())?;
    /// let returns = truth.simulate(2000, &mut Seed::default().stream(0));
    /// let series = Series::new("index", &returns);
    ///
    /// let once = Estimation::new().window(500).scheme(Scheme::Fixed);
    /// let forecaster = Forecaster::new(Garch::gjr()).estimation(once);
    /// let table = forecaster.series(series, 500..2000)?.table;
    /// let results = Suite::new().run_robust(&[table], |_| forecaster.series_risk(series, 500..2000))?;
    ///
    /// let kupiec = results.series[0].test("kupiec").unwrap();
    /// assert!(kupiec.robust.as_ref().unwrap().result.p_value > kupiec.plain.result.p_value);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`run`](Self::run), or [`Error::ForeignRisk`] for a risk that was made for other returns
    /// or levels than its table has.
    pub fn run_robust<R: Borrow<ModelRisk>>(
        &self,
        tables: &[ForecastTable],
        risk: impl Fn(usize) -> Result<R, Error> + Sync,
    ) -> Result<Backtests, Error> {
        self.run_with(tables, |index| Some(risk(index)))
    }

    fn run_with<R: Borrow<ModelRisk>>(
        &self,
        tables: &[ForecastTable],
        risk: impl Fn(usize) -> Option<Result<R, Error>> + Sync,
    ) -> Result<Backtests, Error> {
        Error::check_significance(self.significance)?;
        let monte_carlo = (self.monte_carlo)
            .map(|settings| settings.for_family(self.adjustment, tables.len(), self.significance));
        let nulls = Nulls::new(self.monte_carlo).raised_to(monte_carlo);
        let test_table = |(index, table): (usize, &ForecastTable)| {
            table.check_not_losses()?;
            let risk = risk(index);
            let usable = risk.as_ref().and_then(|risk| risk.as_ref().ok());
            usable.map_or(Ok(()), |risk| risk.borrow().check(table))?;
            let test = |table: &ForecastTable, paired_with: Option<&str>| {
                let case = Case::new(table, paired_with, &nulls);
                let mut tests = case.test(usable.map(R::borrow), self.extras, &self.progress)?;
                let failure = risk.as_ref().and_then(|risk| risk.as_ref().err());
                tests.robust_failure = failure.map(Error::to_string);
                Ok::<_, Error>(tests)
            };
            let mut found = vec![test(table, None)?];
            if speaks_for_market(tables, index) {
                let market = market_of(table, &self.market)?;
                if !market.is_empty() {
                    found.push(test(&market, Some(table.name()))?);
                }
            }
            self.progress.advance(1);
            Ok(found)
        };
        let found: Vec<Result<_, Error>> = tables.par_iter().enumerate().map(test_table).collect();
        let mut series = found.into_iter().collect::<Result<Vec<_>, _>>()?.concat();
        series.sort_by_key(|series| series.paired_with.is_none());
        let mut backtests = Backtests {
            significance: self.significance,
            adjustment: self.adjustment,
            series,
            draws: monte_carlo.map(|settings| settings.draw_count()),
            bootstrap_draws: None,
        };
        backtests.judge();
        Ok(backtests)
    }
}

/// Whether this is the first of the longest systemic tables at its market level.
fn speaks_for_market(tables: &[ForecastTable], index: usize) -> bool {
    let level = tables[index].levels().market;
    let alike = (tables.iter().enumerate())
        .filter(|(_, table)| table.is_systemic() && table.levels().market == level);
    (alike.min_by_key(|(_, table)| Reverse(table.len()))).is_some_and(|(first, _)| first == index)
}
