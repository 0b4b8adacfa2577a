//! A comparison as JSON, as text and as a table.

use serde::Serialize;
use sysrisk_io::{Day, Table};
use sysrisk_pipeline::backtest::Side;
use sysrisk_pipeline::{Column, RankedMeasure, Seed};

use crate::dated::DatedForecasts;
use crate::message::Message;
use crate::outcome::Findings;
use crate::text::{TextTable, fixed, p_value, percent, printable, significant};

/// A comparison. Two tables with one model each have `a`, `b` and `comparisons`; any others have a
/// `confidence_set`. Its table has a row for each entry of whichever it has.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Compared {
    /// The name of table A.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub a: String,
    /// That of B.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub b: String,
    /// The names of all tables.
    #[serde(skip)]
    pub files: Vec<String>,
    /// The p-value at or below which a model is called worse.
    pub significance: f64,
    /// The seed behind the confidence set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<Seed>,
    /// The test of A against B in each measure of each series.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub comparisons: Vec<Row>,
    /// Each model in each measure of each series, best first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub confidence_set: Vec<Standing>,
    /// The measures that could not be scored.
    pub skipped: Vec<Skipped>,
}

/// One model's place in one measure of one series.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Standing {
    /// The series or firm.
    pub series: String,
    /// The level of the forecasts.
    pub level: f64,
    /// The measure.
    pub measure: Column,
    /// The scoring function's name.
    pub score: &'static str,
    /// The days compared.
    pub n: usize,
    /// The first.
    pub first: Day,
    /// The last.
    pub last: Day,
    /// The model's place, from 1.
    pub rank: usize,
    /// Its table, if there are several, and its name there, if that has several.
    pub model: String,
    /// Its mean score. Lower is better.
    pub mean_score: f64,
    /// The smallest significance at which it leaves the confidence set.
    pub p_value: f64,
    /// Whether it is in the set: the data do not show that another is better.
    pub kept: bool,
    /// Why it was dropped, if not for this score.
    pub note: Option<String>,
}

impl Compared {
    pub(super) fn new(files: Vec<String>, significance: f64) -> Self {
        Self {
            a: String::new(),
            b: String::new(),
            files,
            significance,
            seed: None,
            comparisons: Vec::new(),
            confidence_set: Vec::new(),
            skipped: Vec::new(),
        }
    }

    fn standings_text(&self) -> String {
        let mut text = format!(
            "A lower score is better. The models that are kept form the {} confidence set: the \
             data\ncannot tell them from the best.\n",
            percent(1.0 - self.significance)
        );
        for rows in
            (self.confidence_set).chunk_by(|a, b| (&a.series, a.level) == (&b.series, b.level))
        {
            let mut header = vec!["measure", "rank", "model", "mean score", "p-value", "set"];
            header.extend(rows.iter().any(|row| row.note.is_some()).then_some("note"));
            let mut table = TextTable::new(header);
            for row in rows {
                table.row([
                    row.measure.name(),
                    &row.rank.to_string(),
                    &row.model,
                    &significant(row.mean_score, 5),
                    &p_value(row.p_value),
                    if row.kept { "kept" } else { "dropped" },
                    row.note.as_deref().unwrap_or_default(),
                ]);
            }
            let Standing {
                series,
                level,
                n,
                first,
                last,
                ..
            } = &rows[0];
            text += &format!("\n{series}: level {level}, {n} days, {first} to {last}\n{table}");
        }
        printable(&format!("{text}\n{}", skipped_lines(self)))
    }

    fn standings_table(&self) -> Table {
        let rows = || self.confidence_set.iter();
        Table::new()
            .texts("series", rows().map(|row| &row.series))
            .numbers("level", rows().map(|row| row.level))
            .texts("measure", rows().map(|row| row.measure.name()))
            .integers("n", rows().map(|row| row.n as i64))
            .integers("rank", rows().map(|row| row.rank as i64))
            .texts("model", rows().map(|row| &row.model))
            .numbers("mean_score", rows().map(|row| row.mean_score))
            .numbers("p_value", rows().map(|row| row.p_value))
            .texts("kept", rows().map(|row| row.kept.to_string()))
    }
}

/// One measure of one series. A lower score is better.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The series or firm.
    pub series: String,
    /// The measure.
    pub measure: Column,
    /// The scoring function's name.
    pub score: &'static str,
    /// The days compared.
    pub n: usize,
    /// The first.
    pub first: Day,
    /// The last.
    pub last: Day,
    /// A's mean score.
    pub mean_a: f64,
    /// B's mean score.
    pub mean_b: f64,
    /// The statistic of equal scores.
    pub statistic: Option<f64>,
    /// Its degrees of freedom.
    pub df: Option<usize>,
    /// Its p-value.
    pub p_value: Option<f64>,
    /// For a systemic measure, the p-value of the one-and-a-half-sided test that favours A.
    pub one_and_a_half_sided_a: Option<f64>,
    /// That which favours B.
    pub one_and_a_half_sided_b: Option<f64>,
    /// `A` or `B`, if either is better.
    pub better: Option<&'static str>,
    /// Why it is not testable, or how it was decided.
    pub note: Option<String>,
}

/// A measure that could not be scored.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// The series or firm.
    pub series: String,
    /// The measure.
    pub measure: Column,
    /// Why not.
    pub reason: String,
}

impl Findings for Compared {
    fn text(&self) -> Message {
        Message::new(match self.confidence_set.is_empty() {
            true => readable(self),
            false => self.standings_text(),
        })
    }

    fn table(&self) -> Table {
        if !self.confidence_set.is_empty() {
            return self.standings_table();
        }
        let rows = || self.comparisons.iter();
        Table::new()
            .texts("series", rows().map(|row| &row.series))
            .texts("measure", rows().map(|row| row.measure.name()))
            .texts("score", rows().map(|row| row.score))
            .integers("n", rows().map(|row| row.n as i64))
            .numbers("mean_a", rows().map(|row| row.mean_a))
            .numbers("mean_b", rows().map(|row| row.mean_b))
            .numbers("statistic", rows().map(|row| row.statistic))
            .numbers("p_value", rows().map(|row| row.p_value))
            .texts("better", rows().map(|row| row.better.unwrap_or_default()))
            .texts(
                "note",
                rows().map(|row| row.note.as_deref().unwrap_or_default()),
            )
    }
}

pub(super) fn row(subject: &DatedForecasts, ranked: &RankedMeasure) -> Row {
    let by_var =
        (ranked.decided_by_var).then(|| "decided by the VaR that it conditions on".to_owned());
    Row {
        series: subject.name().to_owned(),
        measure: ranked.measure,
        score: ranked.score,
        n: ranked.test.n,
        first: subject.day(0),
        last: subject.day(subject.table.len() - 1),
        mean_a: ranked.first,
        mean_b: ranked.second,
        statistic: ranked.test.statistic,
        df: ranked.test.df,
        p_value: ranked.test.p_value,
        one_and_a_half_sided_a: ranked.one_and_a_half_sided.map(|[a, _]| a),
        one_and_a_half_sided_b: ranked.one_and_a_half_sided.map(|[_, b]| b),
        better: ranked
            .better
            .map(|side| if side == Side::First { "A" } else { "B" }),
        note: ranked
            .test
            .not_testable
            .map(|reason| reason.to_string())
            .or(by_var),
    }
}

fn readable(document: &Compared) -> String {
    let Compared {
        a, b, significance, ..
    } = document;
    let mut text = format!(
        "A is {a} and B is {b}. A lower score is better, if the p-value is at most {significance}.\n"
    );
    for rows in document
        .comparisons
        .chunk_by(|one, other| one.series == other.series)
    {
        let mut table = TextTable::new([
            "measure",
            "score",
            "A",
            "B",
            "statistic",
            "p-value",
            "better",
            "note",
        ]);
        for row in rows {
            table.row([
                row.measure.name(),
                row.score,
                &significant(row.mean_a, 5),
                &significant(row.mean_b, 5),
                &fixed(row.statistic, 2),
                &p_value(row.p_value),
                row.better.unwrap_or("neither"),
                row.note.as_deref().unwrap_or_default(),
            ]);
        }
        let Row {
            series,
            n,
            first,
            last,
            ..
        } = &rows[0];
        text += &format!("\n{series}: {n} days, {first} to {last}\n{table}");
    }
    printable(&format!("{text}\n{}", skipped_lines(document)))
}

/// Each distinct reason once.
pub(super) fn skipped_lines(document: &Compared) -> String {
    let mut lines: Vec<String> = Vec::new();
    for Skipped {
        measure, reason, ..
    } in &document.skipped
    {
        let line = format!("{measure} is not compared: {reason}.\n");
        if !lines.contains(&line) {
            lines.push(line);
        }
    }
    lines.concat()
}
