//! Days as a column of a table.

use sysrisk_io::{Day, Table};

/// `table` with a column of the `days`: their dates if they have any, and otherwise their rows.
pub(crate) fn day_column(table: Table, header: &str, days: &[Day]) -> Table {
    let row = |day: &Day| match day {
        Day::Row(row) => Some(*row as i64),
        _ => None,
    };
    match days.first() {
        Some(Day::Date(_)) => table.dates(header, days.iter().map(|day| day.date())),
        _ => table.integers(header, days.iter().map(row)),
    }
}
