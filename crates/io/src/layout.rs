//! Finds the table in a grid: its header and its rows, among titles, units and footnotes.

use std::collections::HashSet;

use crate::grid::{Cell, Grid, Kind, sample};
use crate::vendor::{DATE_NAMES, DOWNLOAD_FIELDS, PRICE_FIELDS};
use crate::{Error, Warning, name};

/// How many rows may stand above the data.
const PREAMBLE: usize = 100;

#[derive(Debug, Clone)]
pub(crate) struct Layout {
    /// One name for each column of the grid; empty where there is none.
    pub(crate) names: Vec<String>,
    /// The grid's rows that hold observations.
    pub(crate) rows: Vec<usize>,
    /// The columns that look like dates.
    pub(crate) date_columns: Vec<usize>,
    /// In a download of several tickers, the columns that hold the prices to use.
    pub(crate) price_columns: Option<Vec<usize>>,
    pub(crate) warnings: Vec<Warning>,
}

impl Layout {
    pub(crate) fn find(grid: &Grid) -> Result<Self, Error> {
        if grid.height() == 0 {
            return Err(Error::format(&grid.file, "the file is empty"));
        }
        let profile = Profile::of(grid);
        let (header, first) = match grid.has_schema {
            true => (0, 1),
            false => profile.header_and_first_row()?,
        };
        let mut layout = Self {
            names: names_in(grid, header),
            rows: Vec::new(),
            date_columns: profile.dates.clone(),
            price_columns: None,
            warnings: Vec::new(),
        };
        if grid.has_schema {
            layout.rows.extend(first..grid.height());
        } else {
            let is_download = layout.name_download(grid, first);
            let start = if is_download { first } else { header + 1 };
            layout.take_rows(&profile, header, start, first);
        }
        if layout.rows.is_empty() {
            return Err(no_data(grid));
        }
        if grid.separator.is_some() {
            layout.check_lengths(grid, header)?;
        }
        Ok(layout)
    }

    /// Keeps every row that is, or may be meant as, an observation: a damaged one is then
    /// reported when it is read, not lost.
    fn take_rows(&mut self, profile: &Profile<'_>, header: usize, start: usize, first: usize) {
        let grid = profile.grid;
        let last = (first..grid.height()).rfind(|&row| profile.is_data(row));
        let last = last.unwrap_or(first);
        let mut skipped = Vec::new();
        for row in start..grid.height() {
            let kinds = || grid.row(row).map(Cell::kind);
            let has_number = || kinds().any(|kind| kind == Kind::Number);
            let is_remark =
                || grid.row(row).eq(grid.row(header)) || grid.cell(row, 0).text().starts_with("# ");
            let keep = match profile.dates.first() {
                _ if row >= first && profile.is_data(row) => true,
                _ if is_remark() || is_total(grid, row) => false,
                Some(&column) if row > last => {
                    let label = grid.cell(row, column).text();
                    label.starts_with(|c: char| c.is_ascii_digit()) && has_number()
                }
                Some(_) => has_number(),
                None => {
                    (first..=last).contains(&row)
                        || has_number()
                        || (row > last && kinds().all(|kind| kind == Kind::Missing))
                }
            };
            if keep {
                self.rows.push(row);
            } else {
                skipped.push(grid.number(row));
            }
        }
        if !skipped.is_empty() {
            self.warnings.push(Warning::SkippedRows { rows: skipped });
        }
    }

    /// Joins the two header rows of a download of several tickers: one of fields, one of tickers.
    fn name_download(&mut self, grid: &Grid, first: usize) -> bool {
        let is_field = |text: &String| {
            let key = name::key(text);
            PRICE_FIELDS.contains(&key.as_str()) || DOWNLOAD_FIELDS.contains(&key.as_str())
        };
        let full = (first.saturating_sub(3)..first)
            .map(|row| names_in(grid, row))
            .filter(|names| names.len() > 1 && names[1..].iter().all(|name| !name.is_empty()));
        let (fields, tickers): (Vec<_>, Vec<_>) = full.partition(|names| {
            2 * names[1..].iter().filter(|name| is_field(name)).count() >= names.len()
        });
        let ([fields], [tickers]) = (&fields[..], &tickers[..]) else {
            return false;
        };
        let keys: Vec<String> = fields.iter().map(|field| name::key(field)).collect();
        let Some(best) = PRICE_FIELDS
            .iter()
            .find(|&field| keys[1..].iter().any(|k| k == field))
        else {
            return false;
        };
        let prices: Vec<usize> = (1..keys.len()).filter(|&c| keys[c] == *best).collect();
        let distinct: HashSet<&String> = tickers[1..].iter().collect();
        if self.date_columns.first() != Some(&0) || distinct.len() != prices.len() {
            return false;
        }
        for column in 1..keys.len() {
            self.names[column] = match keys[column] == *best {
                true => tickers[column].clone(),
                false => format!("{} {}", tickers[column], fields[column]),
            };
        }
        self.names[0] = "Date".to_owned();
        self.price_columns = Some(prices);
        true
    }

    /// A separator too many or too few moves values into the wrong column.
    fn check_lengths(&mut self, grid: &Grid, header: usize) -> Result<(), Error> {
        let mut expected = grid.row_len(header);
        // R leaves out the header's cell above its row names.
        let filled_beyond = |&row: &usize| grid.cell(row, expected) != Cell::Blank;
        let labels = self.date_columns.first() == Some(&0)
            && !DATE_NAMES.contains(&name::key(&self.names[0]).as_str())
            || counts_rows(grid, &self.rows, 0);
        if labels && grid.width() == expected + 1 && self.rows.iter().all(filled_beyond) {
            self.names.rotate_right(1);
            expected += 1;
        }
        let named = self.names.iter().rposition(|name| !name.is_empty());
        let named = named.map_or(0, |last| last + 1);
        let mut lengths: Vec<usize> = self.rows.iter().map(|&row| grid.row_len(row)).collect();
        let usual = *lengths.select_nth_unstable(self.rows.len() / 2).1;

        let mut short = Vec::new();
        for (index, &row) in self.rows.iter().enumerate() {
            let len = grid.row_len(row);
            let spills = || grid.row(row).skip(named).any(|cell| cell != Cell::Blank);
            // Some programs drop trailing blanks, but not from one row between full ones.
            let is_alone = || {
                let around = self.rows[index.saturating_sub(1)..].iter().take(3);
                around
                    .filter(|&&other| other != row)
                    .all(|&other| grid.cell(other, named - 1).kind().is_data())
            };
            let advice = if len > expected && (len > usual || spills()) {
                "a number or name with the separator in it needs quotes"
            } else if len < named && is_alone() {
                "a cell is lost or the file is cut short"
            } else {
                short.extend((len < named).then(|| grid.number(row)));
                continue;
            };
            let problem =
                format!("the header has {expected} cells but this row has {len}; {advice}");
            return Err(Error::row(&grid.file, grid.number(row), problem));
        }
        if !short.is_empty() {
            self.warnings.push(Warning::ShortRows { rows: short });
        }
        Ok(())
    }
}

fn names_in(grid: &Grid, row: usize) -> Vec<String> {
    let name = |column| {
        let text = grid.cell(row, column).text();
        // NumPy writes its header as a comment.
        let text = text
            .strip_prefix("# ")
            .filter(|_| column == 0)
            .unwrap_or(&text);
        name::tidy(name::unguard(text))
    };
    (0..grid.width()).map(name).collect()
}

fn no_data(grid: &Grid) -> Error {
    let separators = match grid.separator {
        Some(_) if grid.width() == 1 => "; columns are separated by comma, semicolon, tab or bar",
        _ => "",
    };
    Error::format(
        &grid.file,
        format!("there are no rows of data under a header{separators}"),
    )
}

fn is_total(grid: &Grid, row: usize) -> bool {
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

/// Whether a column numbers the rows, from 0 or 1.
pub(crate) fn counts_rows(grid: &Grid, rows: &[usize], column: usize) -> bool {
    let counts_from = |start: usize| {
        let mut numbered = rows.iter().zip(start..);
        numbered.all(|(&row, count)| grid.cell(row, column).plain_number() == Some(count as f64))
    };
    rows.len() > 2 && (counts_from(0) || counts_from(1))
}

/// What the bulk of each column holds.
struct Profile<'a> {
    grid: &'a Grid,
    dates: Vec<usize>,
    /// The columns with numbers or dates.
    data: Vec<usize>,
}

impl<'a> Profile<'a> {
    fn of(grid: &'a Grid) -> Self {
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

    fn is_data(&self, row: usize) -> bool {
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
        let names_date = (self.dates.iter())
            .any(|&column| DATE_NAMES.contains(&name::key(&cell(column).text()).as_str()));
        let words = self.grid.row(row).filter(|cell| cell.kind() == Kind::Word);
        (distinct.len(), names_date, words.count(), row)
    }

    fn header_and_first_row(&self) -> Result<(usize, usize), Error> {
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
    let is_day = |&number: &f64| (1e4..8e4).contains(&number) || (1.8e7..2.3e7).contains(&number);
    let is_date = |&number: &f64| {
        is_day(&number) && number.fract() == 0.0 && Cell::Number(number).date().is_some()
    };
    let steps =
        |step: fn(&f64, &f64) -> bool| numbers.windows(2).filter(|w| step(&w[0], &w[1])).count();
    let (up, down) = (steps(f64::lt), steps(f64::gt));
    numbers.len() >= 20 && numbers.iter().all(is_date) && 20 * up.min(down) < up.max(down)
}
