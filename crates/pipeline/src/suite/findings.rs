//! What a suite of tests found.

use sysrisk_backtest::{Adjustment, Count, TestResult, Verdict};

use crate::{Doubt, Levels};

/// A test's id. Under this name `serde` does not try to borrow it from its input.
type Id = &'static str;

/// The results of a [`Suite`](crate::Suite).
///
/// With the `serde` feature they can be saved and loaded. Loading refuses an unknown test, a p-value
/// outside 0 to 1, and a verdict that does not follow from its p-value.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Backtests {
    /// The adjusted p-value at or below which a test rejects.
    pub significance: f64,
    /// How each test's p-values were adjusted across the series other than the market.
    pub adjustment: Adjustment,
    /// The market, if there is one, and then each table in the order given.
    pub series: Vec<SeriesTests>,
    /// The draws behind each Monte Carlo p-value, if any were made.
    pub draws: Option<usize>,
    /// Those of the [`Bootstrap`](crate::Bootstrap), if one was added; of several, the fewest.
    pub bootstrap_draws: Option<usize>,
}

/// The tests of one series: a single one, a firm or the market.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SeriesTests {
    /// The series.
    pub name: String,
    /// For the market, the firm whose table its forecasts were taken from.
    pub paired_with: Option<String>,
    /// Whether the series is a firm with its market.
    pub systemic: bool,
    /// The levels of the forecasts.
    pub levels: Levels,
    /// The number of days.
    pub days: usize,
    /// The hits of the VaR, or for a firm the days of market stress, if the table shows them.
    pub hits: Option<Count>,
    /// The tests that ran.
    pub tests: Vec<TestRow>,
    /// Those that could not.
    pub skipped: Vec<Skipped>,
    /// Why there are no robust tests, though they were asked for.
    pub robust_failure: Option<String>,
    /// The one verdict on the series.
    #[cfg_attr(feature = "serde", serde(default))]
    pub overall: Overall,
    /// What is odd about its table.
    #[cfg_attr(feature = "serde", serde(default))]
    pub doubts: Vec<Doubt>,
}

/// One verdict across the main tests of a series, which correct forecasts fail no more often than
/// the significance allows.
///
/// The p-value is the chance that correct forecasts give a smallest p-value as small as this
/// series'. Of a test's plain and robust form it takes the milder. If no main test could run, it
/// covers the extra tests.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Overall {
    /// The p-value of this series alone, unless nothing is testable.
    pub p_value: Option<f64>,
    /// That, adjusted across the series.
    pub adjusted_p_value: Option<f64>,
    /// The decision by the adjusted p-value.
    pub verdict: Verdict,
    /// How the tests were joined.
    pub combination: Combination,
}

/// How an [`Overall`] p-value joins the tests.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Combination {
    /// By their [joint law](sysrisk_backtest::JointNull) under correct forecasts.
    JointNull,
    /// By their joint law in the samples of the [`Bootstrap`](crate::Bootstrap).
    Bootstrap,
    /// The smallest p-value times their number, which is an upper bound. It serves without draws,
    /// and for a p-value smaller than the draws could show.
    Bonferroni,
}

impl Default for Overall {
    fn default() -> Self {
        Self::new(None, Combination::Bonferroni)
    }
}

impl Overall {
    /// A result that has yet to be adjusted and judged.
    pub(crate) fn new(p_value: Option<f64>, combination: Combination) -> Self {
        Self {
            p_value,
            adjusted_p_value: None,
            verdict: Verdict::NotTestable,
            combination,
        }
    }

    /// The tests that it covers.
    pub(crate) fn members(rows: &[TestRow]) -> impl Iterator<Item = &TestRow> + Clone {
        let any_main = rows.iter().any(|row| row.main);
        rows.iter().filter(move |row| row.main || !any_main)
    }

    pub(crate) fn bonferroni(rows: &[TestRow]) -> Self {
        Self::of_least(Self::members(rows).filter_map(TestRow::mildest_p_value))
    }

    /// Bonferroni's rule.
    pub(crate) fn of_least(p_values: impl Iterator<Item = f64>) -> Self {
        let (tests, least) =
            p_values.fold((0.0, 1.0), |(tests, least), p| (tests + 1.0, p.min(least)));
        let p_value = (tests > 0.0).then_some(f64::min(tests * least, 1.0));
        Self::new(p_value, Combination::Bonferroni)
    }
}

/// One test of one series.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TestRow {
    /// The test's id, such as `kupiec`.
    #[cfg_attr(
        feature = "serde",
        serde(deserialize_with = "super::catalogue::read_id")
    )]
    pub test: Id,
    /// Whether it is a main test and not an extra one.
    pub main: bool,
    /// The test that takes the parameters as known.
    pub plain: Finding,
    /// The one that allows for their estimation, if it exists and the model is known.
    pub robust: Option<Finding>,
}

/// A test's result and what follows from it.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Finding {
    /// The result, for this series alone.
    pub result: TestResult,
    /// Its p-value from the [`Bootstrap`](crate::Bootstrap), if one was added.
    pub bootstrap_p_value: Option<f64>,
    /// The [best p-value](Self::best_p_value), adjusted across the series.
    pub adjusted_p_value: Option<f64>,
    /// The decision by the adjusted p-value.
    pub verdict: Verdict,
    /// Why the sample is not testable, or what is behind a rejection, or the zone of the traffic
    /// light.
    pub note: Option<String>,
    /// For a test of independence that a wrong number of hits can make reject, and that comes near
    /// to it: the [p-value of clustering](sysrisk_backtest::Hits::clustering_p_value) given that
    /// number.
    #[cfg_attr(feature = "serde", serde(default))]
    pub clustering_p_value: Option<f64>,
    /// The note if there is nothing to explain.
    #[cfg_attr(
        feature = "serde",
        serde(default, skip_serializing_if = "Option::is_none")
    )]
    pub(crate) remark: Option<String>,
}

/// A test that a table does not allow.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Skipped {
    /// The test's id.
    #[cfg_attr(
        feature = "serde",
        serde(deserialize_with = "super::catalogue::read_id")
    )]
    pub test: Id,
    /// Whether it is a main test.
    pub main: bool,
    /// What it needs, such as "the columns covar and band_covar".
    pub needs: String,
}

impl SeriesTests {
    /// The test with this id, if it ran.
    pub fn test(&self, id: &str) -> Option<&TestRow> {
        self.tests.iter().find(|row| row.test == id)
    }

    /// The two levels, as a key.
    pub(super) fn level_bits(&self) -> [u64; 2] {
        [self.levels.market, self.levels.firm].map(|level| level.get().to_bits())
    }
}

impl TestRow {
    /// The plain finding, and then the robust one if there is one.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        std::iter::once(&self.plain).chain(&self.robust)
    }

    /// The larger p-value of the plain and the robust test; the bootstrap's, if there is one.
    pub(crate) fn mildest_p_value(&self) -> Option<f64> {
        let p_values = self.findings().filter_map(Finding::best_p_value);
        self.plain.bootstrap_p_value.or(p_values.reduce(f64::max))
    }

    /// Whether the plain or the robust test rejects.
    pub fn rejects(&self) -> bool {
        self.findings()
            .any(|finding| finding.verdict == Verdict::Reject)
    }
}

impl Finding {
    /// The bootstrap's p-value, or else the exact one, or else the asymptotic one.
    pub fn best_p_value(&self) -> Option<f64> {
        self.bootstrap_p_value.or(self.result.best_p_value())
    }

    /// A finding that [`Backtests::judge`] has yet to complete.
    pub(crate) fn new(result: TestResult) -> Self {
        Self {
            result,
            bootstrap_p_value: None,
            adjusted_p_value: None,
            verdict: Verdict::NotTestable,
            note: None,
            clustering_p_value: None,
            remark: None,
        }
    }
}
