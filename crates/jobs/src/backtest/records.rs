//! The results for programs: the JSON document, and the table.

use serde::{Deserialize, Serialize};
use sysrisk_io::{Day, Table};
use sysrisk_pipeline::backtest::{Adjustment, Contribution, Count, Verdict};
use sysrisk_pipeline::{Backtests, Combination, Finding, SeriesTests, Skipped, TestRow};

use crate::dated::DatedForecasts;
use crate::message::Message;

const FORECASTS_ALONE: &str = "the robust tests need the model's derivatives and the covariance of \
                               its estimates, which forecasts alone do not hold";

/// The tests of one-day forecasts.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct DailyTests {
    /// Where the forecasts came from, in words.
    pub forecasts: String,
    /// The p-value at or below which a test rejects.
    pub significance: f64,
    /// How p-values are adjusted across the series.
    pub adjustment: Adjustment,
    /// Each series.
    pub series: Vec<Summary>,
    /// Each test of each series, plain and robust.
    pub tests: Vec<Record>,
    /// What to try next, if the results point to a better model of ours.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<Message>,
    /// The same results as the suite gave them.
    #[serde(skip)]
    pub results: Backtests,
    /// The forecasts that were tested; none in results that were merged.
    #[serde(skip)]
    pub dated: Vec<DatedForecasts>,
    /// Whether the extra tests are shown and count.
    #[serde(skip)]
    pub(super) all: bool,
    /// One for each table of forecasts.
    #[serde(skip)]
    pub(super) spans: Vec<Span>,
}

/// What the results say of a table of forecasts, besides its tests.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Span {
    name: String,
    first: Day,
    last: Day,
    /// Whether one of our models made it.
    is_modelled: bool,
}

impl Span {
    pub(super) fn of(subject: &DatedForecasts) -> Self {
        Self {
            name: subject.name().to_owned(),
            first: subject.day(0),
            last: subject.day(subject.table.len() - 1),
            is_modelled: subject.origin.is_some(),
        }
    }
}

/// One series that was tested.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Its name.
    pub name: String,
    /// The one verdict across its main tests.
    #[serde(serialize_with = "crate::text::as_text")]
    pub overall_verdict: Verdict,
    /// The p-value of that verdict, adjusted across the series.
    pub overall_p_value: Option<f64>,
    /// The same for this series alone.
    pub overall_unadjusted_p_value: Option<f64>,
    /// How the tests were joined.
    pub overall_combination: Combination,
    /// For a market, the firm with whose model it was forecast.
    pub paired_with: Option<String>,
    /// The days tested.
    pub n: usize,
    /// The first.
    pub first: Day,
    /// The last.
    pub last: Day,
    /// The level of the market or the single series.
    pub level: f64,
    /// A firm's level.
    pub firm_level: Option<f64>,
    /// Its hits, or for a firm the days of stress.
    pub hits: Option<Count>,
    /// Why there are no robust tests.
    pub plain_only: Option<String>,
    /// The tests that lack a column.
    pub skipped: Vec<Skipped>,
}

/// One test of one series.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Record {
    /// The series or firm.
    pub series: String,
    /// The test's id.
    pub test: &'static str,
    /// Whether it allows for estimation risk.
    pub robust: bool,
    /// Whether it is a main test.
    pub main: bool,
    /// The observations tested.
    pub n: usize,
    /// The events that came.
    pub observed: Option<usize>,
    /// The events that were due.
    pub expected: Option<f64>,
    /// The statistic.
    pub statistic: Option<f64>,
    /// Its degrees of freedom.
    pub df: Option<usize>,
    /// The asymptotic p-value.
    pub p_value: Option<f64>,
    /// The exact or Monte Carlo p-value.
    pub exact_p_value: Option<f64>,
    /// The bootstrap's p-value.
    pub bootstrap_p_value: Option<f64>,
    /// The best of these, adjusted across the series.
    pub adjusted_p_value: Option<f64>,
    /// The verdict, by the adjusted p-value.
    #[serde(serialize_with = "crate::text::as_text")]
    pub verdict: Verdict,
    /// Why it is not testable, or what else to know.
    pub note: Option<String>,
    /// What each moment adds to the statistic.
    pub contributions: Vec<Contribution>,
}

impl DailyTests {
    pub(super) fn new(results: Backtests, spans: Vec<Span>, forecasts: String, all: bool) -> Self {
        let mut tests = Vec::new();
        for series in &results.series {
            for row in &series.tests {
                let forms = row.findings().zip([false, true]);
                tests.extend(
                    forms.map(|(finding, robust)| Record::new(series, row, finding, robust)),
                );
            }
        }
        let summary = |series: &SeriesTests| {
            let table = series.paired_with.as_ref().unwrap_or(&series.name);
            let span = spans.iter().find(|span| span.name == *table)?;
            Some(Summary::new(series, span))
        };
        Self {
            forecasts,
            advice: None,
            significance: results.significance,
            adjustment: results.adjustment,
            series: results.series.iter().filter_map(summary).collect(),
            // If only extra tests have their columns, those are the ones to show.
            all: all || tests.iter().all(|test| !test.main),
            tests,
            results,
            dated: Vec::new(),
            spans,
        }
    }

    pub(super) fn rejects(&self) -> bool {
        let mut rows = self.results.series.iter().flat_map(|series| &series.tests);
        rows.any(|row| (self.all || row.main) && row.rejects())
    }

    /// A row for each entry of `tests`.
    pub(super) fn table(&self) -> Table {
        let tests = || self.tests.iter();
        let overall = || {
            self.results.series.iter().flat_map(|series| {
                let findings = series.tests.iter().flat_map(TestRow::findings);
                findings.map(|_| series.overall)
            })
        };
        let whole = |count: usize| count as i64;
        Table::new()
            .texts("series", tests().map(|test| &test.series))
            .texts("test", tests().map(|test| test.test))
            .texts("robust", tests().map(|test| test.robust.to_string()))
            .texts("main", tests().map(|test| test.main.to_string()))
            .integers("n", tests().map(|test| whole(test.n)))
            .integers("observed", tests().map(|test| test.observed.map(whole)))
            .numbers("expected", tests().map(|test| test.expected))
            .numbers("statistic", tests().map(|test| test.statistic))
            .integers("df", tests().map(|test| test.df.map(whole)))
            .numbers("p_value", tests().map(|test| test.p_value))
            .numbers("exact_p_value", tests().map(|test| test.exact_p_value))
            .numbers(
                "bootstrap_p_value",
                tests().map(|test| test.bootstrap_p_value),
            )
            .numbers(
                "adjusted_p_value",
                tests().map(|test| test.adjusted_p_value),
            )
            .texts("verdict", tests().map(|test| test.verdict.to_string()))
            .texts(
                "note",
                tests().map(|test| test.note.as_deref().unwrap_or_default()),
            )
            .numbers(
                "overall_p_value",
                overall().map(|overall| overall.adjusted_p_value),
            )
            .texts(
                "overall_verdict",
                overall().map(|overall| overall.verdict.to_string()),
            )
    }
}

impl Summary {
    fn new(series: &SeriesTests, span: &Span) -> Self {
        Self {
            name: series.name.clone(),
            overall_verdict: series.overall.verdict,
            overall_p_value: series.overall.adjusted_p_value,
            overall_unadjusted_p_value: series.overall.p_value,
            overall_combination: series.overall.combination,
            paired_with: series.paired_with.clone(),
            n: series.days,
            first: span.first,
            last: span.last,
            level: series.levels.market.get(),
            firm_level: series.systemic.then_some(series.levels.firm.get()),
            hits: series.hits,
            plain_only: match span.is_modelled {
                true => series.robust_failure.clone(),
                false => Some(FORECASTS_ALONE.to_owned()),
            },
            skipped: series.skipped.clone(),
        }
    }
}

impl Record {
    fn new(series: &SeriesTests, row: &TestRow, finding: &Finding, robust: bool) -> Self {
        let result = &finding.result;
        Self {
            series: series.name.clone(),
            test: row.test,
            robust,
            main: row.main,
            n: result.n,
            observed: result.count.map(|count| count.observed),
            expected: result.count.map(|count| count.expected),
            statistic: result.statistic,
            df: result.df,
            p_value: result.p_value,
            exact_p_value: result.exact_p_value,
            bootstrap_p_value: finding.bootstrap_p_value,
            adjusted_p_value: finding.adjusted_p_value,
            verdict: finding.verdict,
            note: finding.note.clone(),
            contributions: result.contributions.clone(),
        }
    }
}
