//! Times within a day.

use crate::grid::{Cell, sample};
use crate::vendor::{TIME_HEADERS, among};
use crate::{Date, Error, Sheet, date};

impl Sheet {
    /// A column that holds times of day and no dates.
    pub(crate) fn is_time(&self, column: usize) -> bool {
        let cells = || sample(self.len()).map(|index| self.cell(index, column));
        let is_clock = |cell: Cell<'_>| {
            cell.date().is_none() && matches!(cell, Cell::Text(text) if in_text(text).is_some())
        };
        let is_count = |cell: Cell<'_>| {
            cell.plain_number()
                .is_some_and(|number| number.fract() == 0.0)
        };
        Some(column) != self.date_column
            && (cells().all(is_clock)
                || (among(TIME_HEADERS, self.names.key(column)) && cells().all(is_count)))
    }

    /// For each row, a number that rises with its time of day: 0 if it has none.
    pub(crate) fn times(&self) -> &[f64] {
        self.times.get_or_init(|| {
            let own = (0..self.columns().len()).find(|&column| self.is_time(column));
            let time = |index| match (own, self.date_column) {
                (Some(column), _) => self
                    .cell(index, column)
                    .plain_number()
                    .or_else(|| in_cell(self.cell(index, column))),
                (None, Some(column)) => in_cell(self.cell(index, column)),
                (None, None) => None,
            };
            (0..self.len())
                .map(|index| time(index).unwrap_or(0.0))
                .collect()
        })
    }

    /// Puts the rows in the order of their dates and times, and then forgets the dates.
    pub(crate) fn keep_every_row(&mut self, dates: &[Date]) -> Result<(), Error> {
        let times = self.times();
        let mut order = self.all_rows();
        order.sort_by(|&a, &b| dates[a].cmp(&dates[b]).then(times[a].total_cmp(&times[b])));
        let moment = |index: usize| (dates[index], times[index]);
        if let Some(pair) = order
            .windows(2)
            .find(|pair| moment(pair[0]) == moment(pair[1]))
        {
            let problem = format!(
                "it has the date and time of row {}; to keep every row, each needs a time of its \
                 own, and each series a column",
                self.row_number(pair[0])
            );
            return Err(Error::row(self.file(), self.row_number(pair[1]), problem));
        }
        self.layout.rows = order.iter().map(|&index| self.layout.rows[index]).collect();
        self.times.take();
        Ok(())
    }
}

/// Seconds since midnight.
fn in_cell(cell: Cell<'_>) -> Option<f64> {
    match (cell, cell.plain_number()) {
        (_, Some(number)) => {
            Some(date::seconds(number).unwrap_or(number.fract() * 86_400.0) % 86_400.0)
        }
        (Cell::Date(moment), _) => Some(
            moment
                .time()
                .duration_since(jiff::civil::Time::MIN)
                .as_secs_f64(),
        ),
        (Cell::Text(text), _) => in_text(text),
        _ => None,
    }
}

/// `9:30`, `4:00:00 PM` or `T093000`. An offset is taken off, which orders the hour that a change
/// of the clocks repeats.
fn in_text(text: &str) -> Option<f64> {
    let Some(colon) = text.find(':') else {
        let compact: f64 = text.get(8..15)?.strip_prefix('T')?.parse().ok()?;
        return Some(
            (compact / 1e4).floor() * 3600.0
                + (compact / 100.0 % 100.0).floor() * 60.0
                + compact % 100.0,
        );
    };
    let start = text[..colon]
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .len();
    let (mut seconds, rest) = clock(&text[start..])?;
    let rest = rest.trim().to_ascii_lowercase();
    if rest.starts_with("am") || rest.starts_with("pm") {
        seconds = seconds % 43_200.0 + if rest.starts_with('p') { 43_200.0 } else { 0.0 };
    }
    let offset = |sign| {
        Some(
            clock(
                rest.strip_prefix(sign)
                    .filter(|offset| offset.contains(':'))?,
            )?
            .0,
        )
    };
    Some(seconds - offset('+').unwrap_or(0.0) + offset('-').unwrap_or(0.0))
}

/// The seconds in a leading `H:MM` or `H:MM:SS.F`, and the text after it.
fn clock(text: &str) -> Option<(f64, &str)> {
    let end = text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.');
    let (digits, rest) = text.split_at(end.unwrap_or(text.len()));
    let parts = digits.split(':').zip([3600.0, 60.0, 1.0]);
    let seconds = parts.map(|(part, unit)| Some(part.parse::<f64>().ok()? * unit));
    Some((seconds.sum::<Option<f64>>()?, rest))
}
