//! The cells of a file, whatever its format, before any is given a meaning.

use jiff::civil::{DateTime, Time};

use crate::date::{self, Spelling};
use crate::{DateOrigin, Error, limits, name, number};

/// One cell. Text is trimmed and never empty.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Cell<'a> {
    Blank,
    Text(&'a str),
    Number(f64),
    Date(DateTime),
}

/// What a cell looks like on its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Missing,
    Number,
    Date,
    Word,
}

impl Kind {
    pub(crate) fn is_data(self) -> bool {
        matches!(self, Self::Number | Self::Date)
    }
}

impl<'a> Cell<'a> {
    /// A text cell without the spaces and invisible characters around it.
    pub(crate) fn trimmed(text: &'a str) -> Self {
        let padding =
            |c: char| c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{200b}' | '\u{feff}');
        match text.trim_matches(padding) {
            "" => Self::Blank,
            text => Self::Text(text),
        }
    }

    pub(crate) fn kind(self) -> Kind {
        match self {
            Self::Blank => Kind::Missing,
            Self::Number(_) => Kind::Number,
            Self::Date(_) => Kind::Date,
            Self::Text(text) if number::is_missing(text) => Kind::Missing,
            Self::Text(text) if number::read(text).is_some() => Kind::Number,
            Self::Text(text) if date::spelling(text).is_some() => Kind::Date,
            Self::Text(_) => Kind::Word,
        }
    }

    /// The value of a cell that is a number without grouping or symbols.
    pub(crate) fn plain_number(self) -> Option<f64> {
        match self {
            Self::Number(value) => Some(value),
            Self::Text(text) => text.parse().ok().filter(|value: &f64| value.is_finite()),
            Self::Blank | Self::Date(_) => None,
        }
    }

    /// The date in a cell of a date column, where a number is a date too.
    pub(crate) fn date(self) -> Option<Spelling> {
        match (self, self.plain_number()) {
            (_, Some(number)) => date::from_number(number).map(Spelling::certain),
            (Self::Date(date), _) => Some(Spelling::certain(date.date())),
            (Self::Text(text), _) => date::spelling(text),
            _ => None,
        }
    }

    pub(crate) fn text(self) -> String {
        match self {
            Self::Blank => String::new(),
            Self::Text(text) => text.to_owned(),
            Self::Number(value) => value.to_string(),
            Self::Date(date) if date.time() == Time::MIN => date.date().to_string(),
            Self::Date(date) => date.to_string(),
        }
    }

    /// The cell in quotes, cut to a length that suits a message.
    pub(crate) fn quoted(self) -> String {
        format!("{:?}", self.text().chars().take(40).collect::<String>())
    }
}

#[derive(Debug, Clone, Copy)]
enum Stored {
    Blank,
    Text { start: usize, len: u32 },
    Number(f64),
    Date(DateTime),
}

/// The rows of a file that are not blank. Rows may differ in length.
#[derive(Debug, Clone, Default)]
pub(crate) struct Grid {
    /// The file's name, for messages.
    pub(crate) file: String,
    /// The separator of a text file.
    pub(crate) separator: Option<u8>,
    /// Whether the format guarantees that the first row is the header and the rest are data.
    pub(crate) has_schema: bool,
    /// The day from which a workbook counts, if it is not the usual one.
    pub(crate) origin: Option<DateOrigin>,
    text: String,
    cells: Vec<Stored>,
    /// For each row, the end of its cells and its number in the file.
    rows: Vec<(usize, usize)>,
    width: usize,
}

impl Grid {
    pub(crate) fn new(file: &str) -> Self {
        Self {
            file: file.to_owned(),
            ..Self::default()
        }
    }

    pub(crate) fn push(&mut self, cell: Cell<'_>) {
        self.cells.push(match cell {
            Cell::Blank => Stored::Blank,
            Cell::Number(value) if value.is_nan() => Stored::Blank,
            Cell::Number(value) => Stored::Number(value),
            Cell::Date(date) => Stored::Date(date),
            Cell::Text(text) => {
                let start = self.text.len();
                let text = &text[..text.floor_char_boundary(u32::MAX as usize)];
                self.text.push_str(text);
                let len = text.len() as u32;
                Stored::Text { start, len }
            }
        });
    }

    /// Adds text from a source with no guard against formulas, where an apostrophe is its own.
    pub(crate) fn push_literal(&mut self, text: &str) {
        match text.starts_with('\'') {
            true => self.push(Cell::trimmed(&name::guard(text))),
            false => self.push(Cell::trimmed(text)),
        }
    }

    /// Closes the row of the cells pushed since the last one, or drops it if they are all blank
    /// and may be only spacing.
    pub(crate) fn end_row(&mut self, number: usize) -> Result<(), Error> {
        let start = self.start(self.rows.len());
        let row = &self.cells[start..];
        if !self.has_schema && row.iter().all(|cell| matches!(cell, Stored::Blank)) {
            self.cells.truncate(start);
            return Ok(());
        }
        self.width = self.width.max(row.len());
        self.rows.push((self.cells.len(), number));
        check_size(&self.file, self.rows.len(), self.width)
    }

    /// Keeps the first `height` rows.
    pub(crate) fn truncate(&mut self, height: usize) {
        self.rows.truncate(height);
        self.width = (0..height).map(|row| self.row_len(row)).max().unwrap_or(0);
    }

    fn start(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |above| self.rows[above].0)
    }

    pub(crate) fn height(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn row_len(&self, row: usize) -> usize {
        self.rows[row].0 - self.start(row)
    }

    /// The row's number in the file.
    pub(crate) fn number(&self, row: usize) -> usize {
        self.rows[row].1
    }

    pub(crate) fn row(&self, row: usize) -> impl Iterator<Item = Cell<'_>> {
        (0..self.row_len(row)).map(move |column| self.cell(row, column))
    }

    pub(crate) fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        match self.cells[self.start(row)..self.rows[row].0].get(column) {
            None | Some(Stored::Blank) => Cell::Blank,
            Some(&Stored::Number(value)) => Cell::Number(value),
            Some(&Stored::Date(date)) => Cell::Date(date),
            Some(&Stored::Text { start, len }) => Cell::Text(&self.text[start..][..len as usize]),
        }
    }
}

/// Refuses a table past the limits.
pub(crate) fn check_size(file: &str, rows: usize, columns: usize) -> Result<(), Error> {
    limits::check(file, rows, limits::ROWS, "rows")?;
    limits::check(file, columns, limits::COLUMNS, "columns")?;
    limits::check(file, rows.saturating_mul(columns), limits::CELLS, "cells")
}

/// About 200 evenly spaced indices below `len`: enough to tell what a column holds.
pub(crate) fn sample(len: usize) -> impl Iterator<Item = usize> + Clone {
    (0..len).step_by((len / 200) | 1)
}
