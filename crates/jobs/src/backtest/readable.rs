//! The results for a person: a line for each series, and its tests under it.

use sysrisk_pipeline::backtest::{Adjustment, Verdict};
use sysrisk_pipeline::{Backtests, Finding, SeriesTests, TestRow};

use super::records::{DailyTests, Summary};
use crate::setting::Setting;
use crate::text::{TextTable, counted, fixed, p_value, printable};

pub(super) fn text(document: &DailyTests) -> String {
    let (results, all) = (&document.results, document.all);
    let mut paragraphs = vec![format!("{}.", document.forecasts)];
    paragraphs.extend(tally(results));
    for (series, summary) in results.series.iter().zip(&document.series) {
        let rows: Vec<&TestRow> = series.tests.iter().filter(|row| all || row.main).collect();
        let mut lines = vec![headline(series, summary, &rows)];
        if !rows.is_empty() {
            let table = table(&rows, results).to_string();
            lines.extend(table.lines().map(|line| format!("  {line}")));
        }
        lines.extend(not_run(series, all));
        paragraphs.push(lines.join("\n"));
    }
    paragraphs.push(footnotes(document, results, all).join("\n"));
    printable(&paragraphs.join("\n\n"))
}

/// Which of several series are rejected overall.
fn tally(results: &Backtests) -> Option<String> {
    let with = |verdict| {
        let series = results.series.iter();
        let found = series.filter(|series| series.overall.verdict == verdict);
        found.map(|series| series.name.as_str()).collect::<Vec<_>>()
    };
    let rejected = with(Verdict::Reject);
    let tested = rejected.len() + with(Verdict::Pass).len();
    (tested > 1).then(|| match rejected.len() {
        0 => format!("Overall: none of {tested} series rejected."),
        count => format!(
            "Overall: {count} of {tested} series rejected: {}.",
            rejected.join(", ")
        ),
    })
}

fn headline(series: &SeriesTests, summary: &Summary, rows: &[&TestRow]) -> String {
    let Summary { first, last, .. } = summary;
    let (name, days, levels) = (&series.name, series.days, series.levels);
    let pairing = (series.paired_with.as_ref())
        .map_or(String::new(), |firm| format!(" (as forecast with {firm})"));
    let (levels, events) = match series.systemic {
        true => (
            format!("levels {} and {}", levels.market, levels.firm),
            "stress days",
        ),
        false => (format!("level {}", levels.market), "hits"),
    };
    let hits = series.hits.map_or(String::new(), |hits| {
        format!(
            "; {events} {}, expected {:.1}",
            hits.observed, hits.expected
        )
    });
    let rejected = rows.iter().filter(|row| row.rejects()).count();
    let tested = (rows.iter())
        .filter(|row| row.plain.verdict != Verdict::NotTestable)
        .count();
    let outcome = match tested {
        0 => "nothing testable".to_owned(),
        _ => format!(
            "overall {} (p {}); rejected by {rejected} of {}",
            series.overall.verdict,
            p_value(series.overall.adjusted_p_value),
            counted(tested, "test")
        ),
    };
    format!(
        "{name}{pairing}: {outcome}\n  {}, {first} to {last}, {levels}{hits}",
        counted(days, "day")
    )
}

fn table(rows: &[&TestRow], results: &Backtests) -> TextTable {
    let any_robust = rows.iter().any(|row| row.robust.is_some());
    let any_bootstrap = rows.iter().any(|row| row.plain.bootstrap_p_value.is_some());
    let any_note = rows.iter().any(|row| !note(row).is_empty());
    let mut header = vec![
        "test",
        "hits",
        "expected",
        "statistic",
        "p-value",
        "exact p",
    ];
    header.extend(any_bootstrap.then_some("bootstrap p"));
    header.push("verdict");
    header.extend(["robust p", "verdict"].into_iter().filter(|_| any_robust));
    header.extend(any_note.then_some("note"));
    let mut table = TextTable::new(header);
    for row in rows {
        let plain = &row.plain.result;
        let mut cells = vec![
            row.test.to_owned(),
            fixed(plain.count.map(|count| count.observed as f64), 0),
            fixed(plain.count.map(|count| count.expected), 1),
            fixed(plain.statistic, 3),
            p_value(plain.p_value),
            p_value(plain.exact_p_value),
        ];
        cells.extend(any_bootstrap.then(|| p_value(row.plain.bootstrap_p_value)));
        cells.push(verdict(&row.plain, results));
        if any_robust {
            let robust = row.robust.as_ref();
            cells.push(p_value(robust.and_then(Finding::best_p_value)));
            cells.push(robust.map_or(String::new(), |finding| verdict(finding, results)));
        }
        cells.push(note(row));
        table.row(cells);
    }
    table
}

/// Whether the finding would be a rejection without the adjustment across the series.
fn is_spared(finding: &Finding, results: &Backtests) -> bool {
    Verdict::of(finding.best_p_value(), results.significance) != finding.verdict
}

fn verdict(finding: &Finding, results: &Backtests) -> String {
    let mark = if is_spared(finding, results) { "*" } else { "" };
    format!("{}{mark}", finding.verdict)
}

/// The plain test's note, and the robust one's if that is not testable for a reason of its own.
fn note(row: &TestRow) -> String {
    let plain = row.plain.note.as_ref();
    let robust = (row.robust.as_ref())
        .filter(|robust| {
            plain.is_none() || robust.result.not_testable != row.plain.result.not_testable
        })
        .and_then(|robust| Some(format!("robust: {}", robust.note.as_ref()?)));
    plain
        .cloned()
        .into_iter()
        .chain(robust)
        .collect::<Vec<_>>()
        .join("; ")
}

/// A line for each set of tests that lack the same thing.
fn not_run(series: &SeriesTests, all: bool) -> Vec<String> {
    let mut groups: Vec<(&str, Vec<&str>)> = Vec::new();
    for skipped in series.skipped.iter().filter(|test| all || test.main) {
        match groups.iter_mut().find(|group| group.0 == skipped.needs) {
            Some(group) => group.1.push(skipped.test),
            None => groups.push((&skipped.needs, vec![skipped.test])),
        }
    }
    let line = |(needs, tests): (_, Vec<_>)| {
        format!("  Not run: {} would need {needs}.", tests.join(", "))
    };
    groups.into_iter().map(line).collect()
}

fn footnotes(document: &DailyTests, results: &Backtests, all: bool) -> Vec<String> {
    let rows = || (results.series.iter().flat_map(|s| &s.tests)).filter(|row| all || row.main);
    let bootstrapped = rows().any(|row| row.plain.bootstrap_p_value.is_some());
    let mut notes = vec![format!(
        "A test rejects at {}, by its {} p-value if it has one.",
        results.significance,
        if bootstrapped { "bootstrap" } else { "exact" }
    )];
    notes.push(
        "The overall verdict joins the main tests, among which one will often reject by chance."
            .to_owned(),
    );
    if let Some(blocks) = document
        .dated
        .iter()
        .find_map(|dated| dated.table.overlap())
    {
        let overlap = match blocks.step < blocks.horizon {
            true => "; the tests allow for their overlap, and err on the side of a pass",
            false => "",
        };
        notes.push(format!(
            "Each row is a return over {} days{overlap}.",
            blocks.horizon
        ));
    }
    let family = results
        .series
        .iter()
        .filter(|series| series.paired_with.is_none())
        .count();
    if family > 1 && results.adjustment != Adjustment::None {
        let spared = rows()
            .flat_map(TestRow::findings)
            .any(|finding| is_spared(finding, results));
        notes.push(format!(
            "Verdicts follow {}'s adjustment across {family} series{}.",
            results.adjustment,
            if spared {
                "; * would reject without it"
            } else {
                ""
            }
        ));
    }
    if rows().any(|row| row.robust.is_some()) {
        notes.push("Robust tests allow for the error in the estimated parameters.".to_owned());
    } else if let Some(reason) = document
        .series
        .iter()
        .find_map(|summary| summary.plain_only.as_ref())
    {
        notes.push(format!("Plain tests only: {reason}."));
    }
    if !all {
        notes.push(format!("{} shows more tests.", Setting("all")));
    }
    notes
}
