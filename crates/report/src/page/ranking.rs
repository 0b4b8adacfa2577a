//! The latest forecasts, riskiest first.

use sysrisk_pipeline::{Column, ForecastTable, IntervalMethod};

use super::{Entry, Exhibit, Featured};
use crate::Error;
use crate::format::{percent, significant};

/// The measures shown. The first that any table has decides the order.
const MEASURES: [(Column, &str); 8] = [
    (Column::Mes, "MES"),
    (Column::Covar, "CoVaR"),
    (Column::Coes, "CoES"),
    (Column::DeltaCovar, "ΔCoVaR"),
    (Column::FirmVar, "VaR"),
    (Column::Var, "VaR"),
    (Column::Es, "ES"),
    (Column::Evar, "EVaR"),
];

pub(super) fn table(subjects: &[Featured<'_>], unit: &str) -> Result<Exhibit, Error> {
    let mut rows: Vec<(&Featured<'_>, ForecastTable)> = Vec::new();
    for subject in subjects.iter().filter(|subject| !subject.is_market()) {
        rows.push((subject, subject.section.latest()?));
    }
    let shown = |(column, _): &&(Column, &str)| rows.iter().any(|row| row.1.get(*column).is_some());
    let measures: Vec<&(Column, &str)> = MEASURES.iter().filter(shown).collect();
    let Some(&&(key, key_name)) = measures.first() else {
        return Ok(
            Exhibit::new("Risk ranking", [""; 0]).note("The table has no measure to rank by.")
        );
    };
    let value = |table: &ForecastTable, column| table.get(column).map(|values| values[0]);

    // A series that has ended is listed last, without a rank.
    let end = rows
        .iter()
        .map(|(subject, _)| subject.section.days.end())
        .max();
    let current = |subject: &Featured<'_>, table: &ForecastTable| {
        value(table, key).filter(|_| Some(subject.section.days.end()) == end)
    };
    rows.sort_by(|a, b| {
        let [a, b] =
            [a, b].map(|(subject, table)| current(subject, table).unwrap_or(f64::INFINITY));
        a.total_cmp(&b)
    });
    let (first, first_table) = &rows[0];
    let worst = current(first, first_table);

    let has_model = rows
        .iter()
        .all(|(subject, _)| subject.section.laws.is_some());
    let (caption, dated) = match has_model {
        true => ("The next day's risk", "Data end"),
        false => ("The last day's risk", "Day"),
    };
    let mut header = vec!["Rank", "Series"];
    header.extend(measures.iter().map(|(_, name)| *name).chain([dated]));
    let mut exhibit = Exhibit::new(caption, header);
    for ((subject, table), rank) in rows.iter().zip(1..) {
        let ranked = current(subject, table);
        let rank = ranked.map_or(String::new(), |_| format!("{rank}"));
        let mut row = vec![Entry::from(rank), subject.link()];
        row.extend(measures.iter().map(|&&(column, _)| {
            let ends = subject
                .section
                .intervals
                .and_then(|found| found.get(column));
            let ends = ends.map(|ends| ends.map(|end| significant(end, 3)).join(" to "));
            Entry::from(significant(value(table, column), 3)).aside(ends.unwrap_or_default())
        }));
        row[2].bar = ranked
            .zip(worst)
            .map(|(own, worst)| (100.0 * own.min(0.0) / worst).min(100.0) as u8);
        row.push(
            subject
                .section
                .days
                .label(subject.section.table.len() - 1)
                .into(),
        );
        exhibit.rows.push(row);
    }

    let levels = first_table.levels();
    let (market, firm) = (percent(levels.market.get()), percent(levels.firm.get()));
    let levels = if rows.iter().any(|(_, table)| table.levels() != levels) {
        "The series have different levels, so compare them with care.".to_owned()
    } else if first_table.is_systemic() {
        format!("Market stress is the market's worst {market} of days; the firm's level is {firm}.")
    } else {
        format!("The level is {market}.")
    };
    let ended = match rows
        .iter()
        .any(|(subject, table)| current(subject, table).is_none())
    {
        true => " A series that ended earlier has no rank.",
        false => "",
    };
    let intervals = rows
        .iter()
        .find_map(|(subject, _)| subject.section.intervals);
    let intervals = intervals.map_or(String::new(), |found| {
        let kind = match found.method {
            IntervalMethod::ApproximateBootstrap => "approximate ",
            _ => "",
        };
        format!(
            " Under each figure is its {kind}{} confidence interval, which allows for the error of \
             the estimates and not for a wrong model. Where two overlap widely, the order says little.",
            percent(found.confidence.get())
        )
    });
    Ok(exhibit.note(format!(
        "Ranked by {key_name}. Figures are one-day returns ({unit}), so a loss is negative. {levels}{ended}{intervals}"
    )))
}
