//! What the tests found, in plain words and as a table.

use sysrisk_pipeline::backtest::{Adjustment, Verdict};
use sysrisk_pipeline::{Backtests, Column, SeriesTests, TestRow};

use super::{Entry, Exhibit, Featured, Monitoring, Tone, charts, glossary};
use crate::format::{fixed, p_value, percent, significant};

/// With more series than this, the verdicts take a line each and the rejected come first.
const FEW: usize = 12;

fn is_testable(row: &TestRow) -> bool {
    row.findings()
        .any(|finding| finding.verdict != Verdict::NotTestable)
}

pub(super) fn entry(tests: &SeriesTests) -> Entry {
    let overall = p_value(tests.overall.adjusted_p_value);
    match tests.overall.verdict {
        Verdict::Pass => Entry::badge(format!("Passes, p {overall}"), Tone::Good),
        Verdict::Reject => Entry::badge(format!("Fails, p {overall}"), Tone::Bad),
        _ => Entry::badge("Not testable", Tone::Neutral),
    }
}

pub(super) fn headline(subjects: &[Featured<'_>]) -> String {
    let count = |verdict| {
        let verdicts = subjects.iter().map(|subject| subject.tests.overall.verdict);
        verdicts.filter(|&found| found == verdict).count()
    };
    match (count(Verdict::Reject), count(Verdict::Pass)) {
        (0, 0) => "These forecasts cannot be tested.".to_owned(),
        (0, _) => "The forecasts are not rejected.".to_owned(),
        (1, 0) => "The forecasts are rejected.".to_owned(),
        (_, 0) => "The forecasts of every series are rejected.".to_owned(),
        (failed, passed) => {
            format!(
                "The forecasts of {failed} of the {} series are rejected.",
                failed + passed
            )
        }
    }
}

pub(super) fn table(subjects: &[Featured<'_>], monitoring: Option<&Monitoring<'_>>) -> Exhibit {
    let mut exhibit = Exhibit::new(
        "",
        [
            "Series",
            "Overall verdict",
            "What they found",
            "First alarm",
        ],
    );
    let is_long = subjects.len() > FEW;
    let mut subjects: Vec<&Featured<'_>> = subjects.iter().collect();
    if is_long {
        let p_value =
            |subject: &Featured<'_>| subject.tests.overall.p_value.unwrap_or(f64::INFINITY);
        subjects.sort_by(|a, b| {
            (b.is_market().cmp(&a.is_market())).then(p_value(a).total_cmp(&p_value(b)))
        });
    }
    for subject in subjects {
        let evidence = if is_long {
            String::new()
        } else {
            evidence(subject)
        };
        let alarm = monitoring.map_or("".into(), |monitoring| monitoring.entry(subject));
        exhibit.rows.push(vec![
            subject.link(),
            entry(subject.tests),
            Entry::from(&subject.finding).aside(evidence),
            alarm,
        ]);
    }
    exhibit.without_empty_columns()
}

/// How a verdict comes about.
pub(super) fn rule(backtests: &Backtests) -> String {
    let adjusted = match backtests.adjustment {
        Adjustment::None => String::new(),
        _ if backtests
            .series
            .iter()
            .filter(|tests| tests.paired_with.is_none())
            .count()
            < 2 =>
        {
            String::new()
        }
        method => format!(", after {method}'s adjustment for the number of series"),
    };
    let too_few = backtests.too_few_draws().into_iter();
    let cautions: String = too_few.map(|draws| format!(" Beware: {draws}.")).collect();
    format!(
        "Each series has one overall p-value across its main tests, and fails if that is {} or \
         less{adjusted}. It allows for the number of tests, among which one will often reject by \
         chance. A pass on few days is weak evidence.{cautions}",
        percent(backtests.significance)
    )
}

/// The counts and means behind a verdict.
pub(super) fn evidence(subject: &Featured<'_>) -> String {
    let sentences = match subject.tests.systemic {
        true => [covar_evidence(subject), mes_evidence(subject)],
        false => [var_evidence(subject.tests), None],
    };
    sentences
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" ")
}

fn var_evidence(tests: &SeriesTests) -> Option<String> {
    let (hits, days) = (tests.hits?, tests.days);
    Some(format!(
        "VaR was hit on {} of {days} days, against {:.1} expected.",
        hits.observed, hits.expected
    ))
}

fn covar_evidence(subject: &Featured<'_>) -> Option<String> {
    let table = subject.section.table;
    let (stress, hits) = (
        charts::stress(table)?.len(),
        charts::covar_hits(table)?.len(),
    );
    let expected = stress as f64 * table.levels().firm.get();
    Some(match stress {
        0 => "The market was never in stress.".to_owned(),
        _ => format!(
            "CoVaR was hit on {hits} of {stress} stress days, against {expected:.1} expected."
        ),
    })
}

fn mes_evidence(subject: &Featured<'_>) -> Option<String> {
    let table = subject.section.table;
    let stress = charts::stress(table).filter(|days| !days.is_empty())?;
    let mean = |column| {
        let values = table.get(column)?;
        Some(significant(
            stress.iter().map(|&day| values[day]).sum::<f64>() / stress.len() as f64,
            3,
        ))
    };
    let (realised, forecast) = mean(Column::FirmReturn).zip(mean(Column::Mes))?;
    Some(format!(
        "Mean return in stress {realised}, mean MES {forecast}."
    ))
}

/// Every test of one series.
pub(super) fn tests(tests: &SeriesTests) -> Exhibit {
    let header = [
        "Test",
        "Verdict",
        "Statistic",
        "p",
        "Exact p",
        "Bootstrap p",
        "Adjusted p",
        "Robust p",
        "Note",
    ];
    let mut exhibit = Exhibit::new("Tests", header);
    for row in &tests.tests {
        let (plain, term) = (&row.plain, glossary::term(row.test));
        let verdicts: Vec<Verdict> = row.findings().map(|finding| finding.verdict).collect();
        let verdict = match verdicts[..] {
            [Verdict::Reject, Verdict::Pass] => {
                Entry::badge("reject; robust form passes", Tone::Bad)
            }
            [Verdict::Pass, Verdict::Reject] => Entry::badge("robust form rejects", Tone::Bad),
            _ if row.rejects() => Entry::badge("reject", Tone::Bad),
            _ if is_testable(row) => Entry::badge("pass", Tone::Good),
            _ => Entry::badge("not testable", Tone::Neutral),
        };
        let note = row.findings().find_map(|finding| finding.note.clone());
        exhibit.rows.push(vec![
            Entry::from(term.name).link(&term.anchor()),
            verdict,
            fixed(plain.result.statistic, 2).into(),
            p_value(plain.result.p_value).into(),
            p_value(plain.result.exact_p_value).into(),
            p_value(plain.bootstrap_p_value).into(),
            p_value(plain.adjusted_p_value).into(),
            p_value(
                row.robust
                    .as_ref()
                    .and_then(|robust| robust.adjusted_p_value),
            )
            .into(),
            note.unwrap_or_default().into(),
        ]);
    }
    let skipped = tests.skipped.iter().filter(|skipped| skipped.main);
    let skipped: Vec<String> = skipped
        .map(|skipped| {
            format!(
                "{} needs {}",
                glossary::term(skipped.test).name,
                skipped.needs
            )
        })
        .collect();
    if !skipped.is_empty() {
        exhibit = exhibit.note(format!("Not run: {}.", skipped.join("; ")));
    }
    for doubt in &tests.doubts {
        exhibit = exhibit.note(format!("Beware: {doubt}."));
    }
    if let Some(reason) = &tests.robust_failure {
        exhibit = exhibit.note(format!("No robust tests: {reason}."));
    }
    if let Some(firm) = &tests.paired_with {
        exhibit = exhibit.note(format!(
            "The market's forecasts are those made with {firm}."
        ));
    }
    exhibit.without_empty_columns()
}
