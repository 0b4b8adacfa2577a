//! What the bulk of a grid holds, which tells its header and its data from the rows around them.

use std::collections::HashSet;

use crate::grid::{Cell, Grid, Kind, sample};
use crate::vendor::names_dates;
use crate::{Error, name};

/// How many rows may stand above the data.
const PREAMBLE: usize = 100;

/// What the bulk of each column holds.
pub(crate) struct Profile<'a> {
    pub(crate) grid: &'a Grid,
    pub(crate) dates: Vec<usize>,
    /// The columns with numbers or dates.
    data: Vec<usize>,
}

impl<'a> Profile<'a> {
    pub(crate) fn of(grid: &'a Grid) -> Self {
        let (mut dates, mut day_numbers, mut data) = (Vec::new(), Vec::new(), Vec::new());
        for column in 0..grid.width() {
            let cells = sample(grid.height()).map(|row| grid.cell(row, column));
            let count = |kind| cells.clone().filter(|cell| cell.kind() == kind).count();
            let (days, numbers) = (count(Kind::Date), count(Kind::Number));
            // In a very short table the titles may outnumber the data.
            let words = count(Kind::Word).saturating_sub(4);
            if days > numbers + words / 2 {
                dates.push(column);
            } else if numbers > words && are_day_numbers(cells) {
                day_numbers.push(column);
            }
            if days + numbers > words {
                data.push(column);
            }
        }
        // Beside real dates, numbers that rise steadily are amounts.
        if dates.is_empty() {
            dates = day_numbers;
        }
        // The fullest first: a lone date in a title must not decide which rows are data.
        dates.sort_by_cached_key(|&column| {
            let cells = sample(grid.height()).map(|row| grid.cell(row, column));
            cells.filter(|&cell| cell.date().is_none()).count()
        });
        Self { grid, dates, data }
    }

    pub(crate) fn is_data(&self, row: usize) -> bool {
        if let Some(&column) = self.dates.first() {
            return self.grid.cell(row, column).date().is_some();
        }
        let kinds = || {
            self.data
                .iter()
                .map(|&column| self.grid.cell(row, column).kind())
        };
        let words = kinds().filter(|&kind| kind == Kind::Word).count();
        kinds().filter(|kind| kind.is_data()).count() > words && !is_total(self.grid, row)
    }

    /// How well a row names the columns: distinct labels, a date header, words; then the lowest.
    fn header_score(&self, row: usize) -> (usize, bool, usize, usize) {
        let cell = |column: usize| self.grid.cell(row, column);
        let values = self
            .data
            .iter()
            .filter(|column| !self.dates.contains(column));
        let labels = values.map(|&column| cell(column)).filter(|&cell| {
            cell != Cell::Blank
                && cell
                    .plain_number()
                    .is_none_or(|number| number.fract() == 0.0)
        });
        let distinct: HashSet<String> = labels.map(Cell::text).collect();
        let names_date =
            (self.dates.iter()).any(|&column| names_dates(&name::key(&cell(column).text())));
        let words = self.grid.row(row).filter(|cell| cell.kind() == Kind::Word);
        (distinct.len(), names_date, words.count(), row)
    }

    pub(crate) fn header_and_first_row(&self) -> Result<(usize, usize), Error> {
        let grid = self.grid;
        let top = 0..grid.height().min(PREAMBLE);
        let mut best = None;
        let mut headless = None;
        for row in top {
            let score = self.header_score(row);
            let names_enough = score.0 > 0 || score.1 || (self.data.len() <= 1 && score.2 > 0);
            if !self.is_data(row) {
                // A row that is all missing values names nothing.
                let is_empty = grid.row(row).all(|cell| cell.kind() == Kind::Missing);
                if names_enough && !is_empty && headless.is_none_or(|first| row < first + 2) {
                    best = best.max(Some(score));
                }
            } else if let Some((.., header)) = best {
                return Ok((header, row));
            } else {
                headless = headless.or(Some(row));
            }
        }
        Err(match headless {
            Some(row) => Error::row(
                &grid.file,
                grid.number(row),
                "the data start without a header; add a row that names the columns",
            ),
            None => no_data(grid),
        })
    }
}

/// Whether a column's numbers are dates: all valid as dates, and in order or nearly so. Prices
/// of a similar size have decimals or move both ways.
fn are_day_numbers<'a>(cells: impl Iterator<Item = Cell<'a>>) -> bool {
    let numbers: Vec<f64> = cells.filter_map(Cell::plain_number).collect();
    let is_date = |&number: &f64| {
        number < 1e8 && number.fract() == 0.0 && Cell::Number(number).date().is_some()
    };
    let steps =
        |step: fn(&f64, &f64) -> bool| numbers.windows(2).filter(|w| step(&w[0], &w[1])).count();
    let (up, down) = (steps(f64::lt), steps(f64::gt));
    numbers.len() >= 20 && numbers.iter().all(is_date) && 20 * up.min(down) < up.max(down)
}

pub(crate) fn no_data(grid: &Grid) -> Error {
    let separators = match grid.separator {
        Some(_) if grid.width() == 1 => "; columns are separated by comma, semicolon, tab or bar",
        _ => "",
    };
    Error::format(
        &grid.file,
        format!("there are no rows of data under a header{separators}"),
    )
}

pub(crate) fn is_total(grid: &Grid, row: usize) -> bool {
    const LABELS: [&str; 7] = [
        "total",
        "totals",
        "grandtotal",
        "sum",
        "summe",
        "average",
        "mean",
    ];
    let label = grid.row(row).find(|&cell| cell != Cell::Blank);
    row + 5 >= grid.height()
        && label.is_some_and(|cell| LABELS.contains(&&*name::key(&cell.text())))
}
