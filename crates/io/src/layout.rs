//! Finds the table in a grid: its header and its rows, among titles, units and footnotes.

use std::collections::HashSet;

use crate::grid::{Cell, Grid, Kind};
use crate::profile::{Profile, is_total, no_data};
use crate::vendor::{Field, names_dates};
use crate::{Error, Warning, name};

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
            // Without dates, a row's place is its day, so an empty one is a missing day.
            let is_dated = !profile.dates.is_empty()
                || layout
                    .names
                    .iter()
                    .any(|name| names_dates(&name::key(name)));
            let is_kept = |&row: &usize| !is_dated || grid.row(row).any(|cell| cell != Cell::Blank);
            layout.rows.extend((first..grid.height()).filter(is_kept));
        } else {
            let is_download = layout.name_download(grid, first);
            if !is_download {
                layout.name_blocks(grid, header);
            }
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
        let is_field = |text: &String| Field::of(text).is_some();
        let full = (first.saturating_sub(3)..first)
            .map(|row| names_in(grid, row))
            .filter(|names| names.len() > 1 && names[1..].iter().all(|name| !name.is_empty()));
        let (fields, tickers): (Vec<_>, Vec<_>) = full.partition(|names| {
            2 * names[1..].iter().filter(|name| is_field(name)).count() >= names.len()
        });
        let ([fields], [tickers]) = (&fields[..], &tickers[..]) else {
            return false;
        };
        let keys: Vec<Option<Field>> = fields.iter().map(|field| Field::of(field)).collect();
        let known = keys[1..].iter().flatten().filter(|field| field.is_price());
        let Some(best) = known.copied().min_by_key(|field| field.rank).map(Some) else {
            return false;
        };
        let prices: Vec<usize> = (1..keys.len()).filter(|&c| keys[c] == best).collect();
        let distinct: HashSet<&String> = tickers[1..].iter().collect();
        if self.date_columns.first() != Some(&0) || distinct.len() != prices.len() {
            return false;
        }
        for column in 1..keys.len() {
            self.names[column] = match keys[column] == best {
                true => tickers[column].clone(),
                false => format!("{} {}", tickers[column], fields[column]),
            };
        }
        self.names[0] = "Date".to_owned();
        self.price_columns = Some(prices);
        true
    }

    /// Names blocks such as `Date,PX_LAST`, side by side, after the tickers that stand above them.
    fn name_blocks(&mut self, grid: &Grid, header: usize) {
        let mut starts = self.date_columns.clone();
        starts.sort_unstable();
        let ends = starts.iter().skip(1).copied().chain([grid.width()]);
        let named = |(&start, end): (&usize, usize)| {
            (start + 1..end)
                .filter(|&column| !self.names[column].is_empty())
                .collect()
        };
        let blocks: Vec<Vec<usize>> = starts.iter().zip(ends).map(named).collect();
        if blocks.len() < 2
            || blocks
                .iter()
                .flatten()
                .any(|&column| Field::of(&self.names[column]).is_none())
        {
            return;
        }
        let tickers_in = |row| {
            let labels = names_in(grid, row);
            let ticker = |(&start, block): (&usize, &Vec<usize>)| {
                let above = [*block.first()?, start].map(|column| &labels[column]);
                above.into_iter().find(|label| !label.is_empty()).cloned()
            };
            let tickers: Vec<String> = starts
                .iter()
                .zip(&blocks)
                .map(ticker)
                .collect::<Option<_>>()?;
            (tickers.iter().collect::<HashSet<_>>().len() == tickers.len()).then_some(tickers)
        };
        for (ticker, block) in (0..header)
            .find_map(tickers_in)
            .iter()
            .flatten()
            .zip(&blocks)
        {
            for &column in block {
                self.names[column] = match block.len() {
                    1 => ticker.clone(),
                    _ => format!("{ticker} {}", self.names[column]),
                };
            }
        }
    }

    /// A separator too many or too few moves values into the wrong column.
    fn check_lengths(&mut self, grid: &Grid, header: usize) -> Result<(), Error> {
        let mut expected = grid.row_len(header);
        // R leaves out the header's cell above its row names.
        let filled_beyond = |&row: &usize| grid.cell(row, expected) != Cell::Blank;
        let labels = self.date_columns.first() == Some(&0)
            && !names_dates(&name::key(&self.names[0]))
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

/// Whether a column numbers the rows, from 0 or 1.
pub(crate) fn counts_rows(grid: &Grid, rows: &[usize], column: usize) -> bool {
    let counts_from = |start: usize| {
        let mut numbered = rows.iter().zip(start..);
        numbered.all(|(&row, count)| grid.cell(row, column).plain_number() == Some(count as f64))
    };
    rows.len() > 2 && (counts_from(0) || counts_from(1))
}
