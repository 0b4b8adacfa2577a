//! Files with one table under another, as Kenneth French's have: months, then years.

use crate::Warning;
use crate::date::Spelling;
use crate::grid::{Cell, Grid, Kind};

/// Cuts a grid off after its first table, if a second one follows.
///
/// A header that is only repeated, as on each page of a report or between files that were joined
/// end to end, starts no new table.
pub(crate) fn keep_first(grid: &mut Grid) -> Option<Warning> {
    let end = end_of_first(grid)?;
    let row = grid.number(end);
    grid.truncate(end);
    Some(Warning::FurtherTables { row })
}

fn end_of_first(grid: &Grid) -> Option<usize> {
    let kinds = |row| grid.row(row).map(Cell::kind);
    let is_body = |row| grid.cell(row, 0).kind().is_data() && kinds(row).skip(1).any(Kind::is_data);
    let is_header =
        |row| grid.row_len(row) > 1 && kinds(row).skip(1).any(|kind| kind == Kind::Word);
    let is_dated = |row| grid.cell(row, 0).date().is_some();

    let first = (1..grid.height()).find(|&row| is_body(row) && is_dated(row))?;
    let mut end = first;
    loop {
        end = (end..grid.height()).find(|&row| !is_body(row) && !is_dated(row))?;
        let next = (end..grid.height()).find(|&row| is_body(row))?;
        if end >= first + 3
            && is_header(next - 1)
            && !is_dated(next - 1)
            && !kinds(next).any(|kind| kind == Kind::Word)
        {
            let is_new = next - end > 1 || !grid.row(next - 1).eq(grid.row(first - 1));
            // Dates that go on in the same direction belong to the same table.
            let day = |row| grid.cell(row, 0).date().and_then(Spelling::only);
            let restarts = grid.cell(next, 0) == grid.cell(first, 0)
                || matches!([first, next, end - 1].map(day), [Some(a), Some(b), Some(c)] if (a < b) == (b < c) && b != c);
            if !is_dated(next) || (is_new && restarts) {
                return Some(end);
            }
        }
        end = next;
    }
}
