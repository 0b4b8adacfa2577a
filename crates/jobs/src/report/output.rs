//! The page, and its summary as JSON, as text and as a table.

use serde::Serialize;
use sysrisk_io::Table;
use sysrisk_pipeline::SeriesTests;
use sysrisk_pipeline::backtest::Verdict;

use crate::advice::with_advice;
use crate::message::Message;
use crate::outcome::Findings;
use crate::text::{TextTable, p_value};

/// A report. Its JSON, text and table are a summary of the page.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Reported {
    /// The page.
    #[serde(skip)]
    pub html: String,
    /// How each series fared.
    pub series: Vec<Score>,
    /// The number of alarms, if the monitor ran.
    pub alarm_count: Option<usize>,
    /// What to try next, if the results point to a better model of ours.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<Message>,
}

/// How one series fared.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// Its name.
    pub name: String,
    /// The one verdict across its main tests.
    #[serde(serialize_with = "crate::text::as_text")]
    pub overall_verdict: Verdict,
    /// The p-value of that verdict, adjusted across the series.
    pub overall_p_value: Option<f64>,
    /// The days tested.
    pub n: usize,
    /// The tests that ran.
    pub test_count: usize,
    /// Those that reject.
    pub rejected_count: usize,
}

impl Score {
    pub(super) fn new(series: &SeriesTests) -> Self {
        Self {
            name: series.name.clone(),
            overall_verdict: series.overall.verdict,
            overall_p_value: series.overall.adjusted_p_value,
            n: series.days,
            test_count: series.tests.len(),
            rejected_count: series.tests.iter().filter(|row| row.rejects()).count(),
        }
    }
}

impl Findings for Reported {
    fn text(&self) -> Message {
        let mut table =
            TextTable::new(["series", "overall", "p-value", "days", "tests", "rejected"]);
        for score in &self.series {
            table.row([
                score.name.clone(),
                score.overall_verdict.to_string(),
                p_value(score.overall_p_value),
                score.n.to_string(),
                score.test_count.to_string(),
                score.rejected_count.to_string(),
            ]);
        }
        let alarms = self
            .alarm_count
            .map(|count| format!("\nAlarms of the daily monitor: {count}"));
        let text = format!("{table}{}", alarms.unwrap_or_default());
        with_advice(text, self.advice.as_ref())
    }

    fn table(&self) -> Table {
        let rows = || self.series.iter();
        Table::new()
            .texts("series", rows().map(|row| &row.name))
            .integers("n", rows().map(|row| row.n as i64))
            .integers("test_count", rows().map(|row| row.test_count as i64))
            .integers(
                "rejected_count",
                rows().map(|row| row.rejected_count as i64),
            )
            .numbers("overall_p_value", rows().map(|row| row.overall_p_value))
            .texts(
                "overall_verdict",
                rows().map(|row| row.overall_verdict.to_string()),
            )
    }

    fn rejects(&self) -> bool {
        self.alarm_count > Some(0) || self.series.iter().any(|score| score.rejected_count > 0)
    }
}
