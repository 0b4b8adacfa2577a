//! Days as a column of a table, and as the axis of a chart.

use sysrisk_io::{Date, Day, Table};
use sysrisk_report::Days;

/// Days that all have a date, or all a row.
pub(crate) struct Axis {
    dates: Vec<Date>,
    rows: Vec<usize>,
}

impl Axis {
    pub(crate) fn new(days: &[Day]) -> Self {
        Self {
            dates: days.iter().filter_map(|day| day.date()).collect(),
            rows: days.iter().filter_map(row).collect(),
        }
    }

    pub(crate) fn days(&self) -> Days<'_> {
        match self.rows.is_empty() {
            true => Days::Dates(&self.dates),
            false => Days::Rows(&self.rows),
        }
    }
}

fn row(day: &Day) -> Option<usize> {
    match day {
        Day::Row(row) => Some(*row),
        _ => None,
    }
}

/// `table` with a column of the `days`: their dates if they have any, and otherwise their rows.
pub(crate) fn day_column(table: Table, header: &str, days: &[Day]) -> Table {
    match days.first() {
        Some(Day::Date(_)) => table.dates(header, days.iter().map(|day| day.date())),
        _ => table.integers(
            header,
            days.iter().map(|day| row(day).map(|row| row as i64)),
        ),
    }
}
