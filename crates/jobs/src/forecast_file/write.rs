//! Our forecasts as a table.

use sysrisk_io::Table;
use sysrisk_pipeline::Band;

use crate::dated::DatedForecasts;
use crate::roles::{BAND_COLUMNS, FIRM_LEVEL_COLUMN, HORIZON_COLUMN, LEVEL_COLUMN, std_errors};

/// All series in one table, day by day.
pub(crate) fn to_table(subjects: &[DatedForecasts]) -> Table {
    let mut order: Vec<(&DatedForecasts, usize)> = (subjects.iter())
        .flat_map(|subject| (0..subject.table.len()).map(move |day| (subject, day)))
        .collect();
    let date =
        |&(subject, day): &(&DatedForecasts, usize)| subject.dates.as_ref().map(|dates| dates[day]);
    order.sort_by_key(|entry| date(entry).ok_or_else(|| entry.0.rows[entry.1]));

    let (first, entries) = (&subjects[0].table, || order.iter());
    let names = || entries().map(|(subject, _)| subject.name());
    let constant = |value: f64| std::iter::repeat_n(value, order.len());
    let mut table = match subjects[0].dates {
        Some(_) => Table::new().dates("date", entries().map(date)),
        None => Table::new().integers("row", entries().map(|&(s, day)| s.rows[day] as i64)),
    };
    if first.is_systemic() {
        table = table.texts("firm", names());
    } else if subjects.len() > 1 {
        table = table.texts("series", names());
    }
    table = table.numbers(LEVEL_COLUMN, constant(first.levels().market.get()));
    if first.is_systemic() {
        table = table.numbers(FIRM_LEVEL_COLUMN, constant(first.levels().firm.get()));
    }
    for (column, _) in first.columns() {
        let value =
            |&(subject, day): &(&DatedForecasts, usize)| subject.table.get(column).map(|v| v[day]);
        table = table.numbers(column.name(), entries().map(value));
    }
    if first.band() != Band::default() {
        table = table.numbers(BAND_COLUMNS[0], constant(first.band().lower()));
        table = table.numbers(BAND_COLUMNS[1], constant(first.band().upper()));
    }
    if let Some(blocks) = first.overlap() {
        table = table.integers(HORIZON_COLUMN, entries().map(|_| blocks.horizon as i64));
    }
    for (index, (name, _)) in subjects[0]
        .simulated
        .first()
        .into_iter()
        .flat_map(std_errors)
        .enumerate()
    {
        table = table.numbers(
            name,
            entries().map(|&(s, day)| std_errors(&s.simulated[day])[index].1),
        );
    }
    table
}
