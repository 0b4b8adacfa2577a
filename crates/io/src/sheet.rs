use std::sync::OnceLock;

use crate::grid::{Cell, Grid, Kind, sample};
use crate::layout::{Layout, counts_rows};
use crate::name::{self, Names};
use crate::number::{self, Reading};
use crate::options::Options;
use crate::{Date, Decimal, Error, Setting, Warning, stacked};

/// A table as read from a file, with its rows in the file's order.
///
/// Names match exactly or else whatever their letter case, spaces and punctuation. Apart from the
/// dates, a column is interpreted, and can cause an error, only when it is asked for:
///
/// - [`panel`](Self::panel) gives prices or returns;
/// - [`frame`](Self::frame) gives other dated series, such as market capitalisations;
/// - [`select`](Self::select) gives the columns of a forecast table, firm by firm;
/// - [`numbers`](Self::numbers) and [`texts`](Self::texts) give one column as it stands.
#[derive(Debug, Clone)]
pub struct Sheet {
    pub(crate) grid: Grid,
    pub(crate) layout: Layout,
    pub(crate) names: Names,
    pub(crate) options: Options,
    pub(crate) date_column: Option<usize>,
    pub(crate) dates: Option<Vec<Date>>,
    /// In a table with a date column for each ticker, every column's own. Otherwise empty.
    pub(crate) calendars: Vec<Option<usize>>,
    /// Another of those, if no header says that the `date_column` is the main one.
    pub(crate) rival: Option<usize>,
    pub(crate) times: OnceLock<Vec<f64>>,
    file_decimal: OnceLock<Option<Decimal>>,
}

/// A column's numbers as written, NaN where there is none.
#[derive(Debug, Clone)]
pub(crate) struct Numbers {
    pub(crate) values: Vec<f64>,
    pub(crate) percent: bool,
}

impl Sheet {
    /// Finds the table and names its columns. It has no dates yet.
    pub(crate) fn new(
        mut grid: Grid,
        warning: Option<Warning>,
        options: &Options,
    ) -> Result<Self, Error> {
        let further = (!grid.has_schema).then(|| stacked::keep_first(&mut grid));
        let mut layout = Layout::find(&grid)?;
        layout.warnings.splice(0..0, warning);
        layout.warnings.extend(further.flatten());
        let headers = Names::new(std::mem::take(&mut layout.names));
        let mut names = headers.clone();
        let mut chosen = Vec::new();
        for (role, header) in &options.columns {
            let column = headers.find(&grid.file, "column", header)?;
            if chosen.contains(&column) {
                return Err(Error::column(&grid.file, header, "it is given two roles"));
            }
            for rival in names.matches(role) {
                names.rename(rival, String::new());
            }
            names.rename(column, name::tidy(role));
            chosen.push(column);
        }
        Ok(Self {
            grid,
            layout,
            names,
            options: options.clone(),
            date_column: None,
            dates: None,
            calendars: Vec::new(),
            rival: None,
            times: OnceLock::new(),
            file_decimal: OnceLock::new(),
        })
    }

    /// The file's name, as messages give it.
    pub fn file(&self) -> &str {
        &self.grid.file
    }

    /// The names of the columns. A column without a header has an empty name.
    pub fn columns(&self) -> &[String] {
        self.names.all()
    }

    /// Whether a column has this name.
    pub fn has(&self, column: &str) -> bool {
        !self.names.matches(column).is_empty()
    }

    /// Each observation's row in the file.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = usize> {
        self.layout.rows.iter().map(|&row| self.grid.number(row))
    }

    /// Each row's date, if the table has dates. A month or quarter stands for its last day.
    /// With a date column for each ticker, these are the dates of one of them.
    pub fn dates(&self) -> Option<&[Date]> {
        self.dates.as_deref()
    }

    /// What was noticed about the file as a whole.
    pub fn warnings(&self) -> &[Warning] {
        &self.layout.warnings
    }

    /// A column of numbers, `None` where a value is missing. `5%` is 0.05.
    ///
    /// # Errors
    /// If there is no such column, a cell is not a number, or the decimal mark is ambiguous.
    pub fn numbers(&self, column: &str) -> Result<Vec<Option<f64>>, Error> {
        let numbers = self.numbers_in(self.find(column)?, &self.all_rows())?;
        let scaled = |value| {
            if numbers.percent {
                number::fraction(value)
            } else {
                value
            }
        };
        let known = |&value: &f64| (!value.is_nan()).then(|| scaled(value));
        Ok(numbers.values.iter().map(known).collect())
    }

    /// A column as text, empty where a cell is blank.
    ///
    /// # Errors
    /// If there is no such column.
    pub fn texts(&self, column: &str) -> Result<Vec<String>, Error> {
        let column = self.find(column)?;
        let text = |index| name::unguard(&self.cell(index, column).text()).to_owned();
        Ok((0..self.len()).map(text).collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.layout.rows.len()
    }

    pub(crate) fn all_rows(&self) -> Vec<usize> {
        (0..self.len()).collect()
    }

    pub(crate) fn find(&self, column: &str) -> Result<usize, Error> {
        self.names.find(self.file(), "column", column)
    }

    /// Whether the caller named the column for a role.
    pub(crate) fn is_chosen(&self, role: &str) -> bool {
        let mut roles = self.options.columns.iter();
        roles.any(|(chosen, _)| name::key(chosen) == role)
    }

    pub(crate) fn cell(&self, index: usize, column: usize) -> Cell<'_> {
        self.grid.cell(self.layout.rows[index], column)
    }

    /// Whether a column numbers the rows, from 0 or 1.
    pub(crate) fn counts_rows(&self, column: usize) -> bool {
        counts_rows(&self.grid, &self.layout.rows, column)
    }

    pub(crate) fn row_number(&self, index: usize) -> usize {
        self.grid.number(self.layout.rows[index])
    }

    /// A column's name in messages: its header in the file, or its place.
    pub(crate) fn label(&self, column: usize) -> String {
        let name = &self.columns()[column];
        match self.options.columns.iter().rfind(|(role, _)| role == name) {
            Some((_, header)) => header.clone(),
            None if name.is_empty() => (column + 1).to_string(),
            None => name.clone(),
        }
    }

    /// An error that quotes a cell and goes on with `problem`.
    pub(crate) fn bad_cell(&self, index: usize, column: usize, problem: &str) -> Error {
        let problem = format!("{} {problem}", self.cell(index, column).quoted());
        Error::cell(
            self.file(),
            self.row_number(index),
            &self.label(column),
            problem,
        )
    }

    /// The like for a cell that an option would settle.
    pub(crate) fn unsettled(
        &self,
        index: usize,
        column: usize,
        setting: Setting,
        problem: &str,
    ) -> Error {
        let (cell, row) = (self.cell(index, column).quoted(), self.row_number(index));
        let problem = format!(
            "{cell} in row {row}, column {}, {problem}",
            self.label(column)
        );
        Error::ambiguous(self.file(), setting, problem)
    }

    /// What most of a column's values look like.
    pub(crate) fn kind(&self, column: usize) -> Kind {
        let kinds = (0..self.len()).map(|index| self.cell(index, column).kind());
        let kinds: Vec<Kind> = kinds
            .filter(|&kind| kind != Kind::Missing)
            .take(200)
            .collect();
        let count = |kind: &Kind| kinds.iter().filter(|&other| other == kind).count();
        let commonest = [Kind::Word, Kind::Date, Kind::Number]
            .into_iter()
            .max_by_key(count);
        commonest
            .filter(|_| !kinds.is_empty())
            .unwrap_or(Kind::Missing)
    }

    fn reading(&self, index: usize, column: usize) -> Result<Option<Reading>, Error> {
        let reading = match self.cell(index, column) {
            Cell::Blank => return Ok(None),
            Cell::Text(text) if number::is_missing(text) => return Ok(None),
            Cell::Text(text) => number::read(text),
            Cell::Number(value) => Some(Reading::certain(value)),
            Cell::Date(_) => None,
        };
        match reading {
            Some(_) => Ok(reading),
            None => Err(self.bad_cell(index, column, "is not a number")),
        }
    }

    /// The numbers in some rows of a column. They share one decimal mark and one unit.
    pub(crate) fn numbers_in(&self, column: usize, rows: &[usize]) -> Result<Numbers, Error> {
        let readings = rows.iter().map(|&index| self.reading(index, column));
        let readings = readings.collect::<Result<Vec<_>, _>>()?;
        let present =
            || (rows.iter().zip(&readings)).filter_map(|(&i, &reading)| Some((i, reading?)));
        let mark = match self
            .options
            .decimal
            .or_else(|| majority(present().map(|(_, r)| r)))
        {
            Some(mark) => mark,
            None => match present().find(|(_, reading)| reading.depends_on_mark()) {
                Some((index, _)) => self.decimal_from_elsewhere(column, rows, index)?,
                None => Decimal::Point,
            },
        };
        if let Some((index, _)) = present().find(|(_, reading)| reading.under(mark).is_none()) {
            let problem = match mark {
                Decimal::Point => "is not a number in a column with decimal points",
                Decimal::Comma => "is not a number in a column with decimal commas",
            };
            return Err(self.bad_cell(index, column, problem));
        }
        let percent = present().any(|(_, reading)| reading.percent);
        let is_bare = |reading: &Reading| !reading.percent && reading.under(mark) != Some(0.0);
        if let Some((index, _)) = present().find(|(_, reading)| percent && is_bare(reading)) {
            let problem = "has no percent sign, but other values in the column have one";
            return Err(self.bad_cell(index, column, problem));
        }
        let value = |reading: &Option<Reading>| reading.and_then(|r| r.under(mark));
        let values = readings
            .iter()
            .map(|r| value(r).unwrap_or(f64::NAN))
            .collect();
        Ok(Numbers { values, percent })
    }

    /// The mark for rows of a column in which every value fits both, like the one in row `index`.
    fn decimal_from_elsewhere(
        &self,
        column: usize,
        rows: &[usize],
        index: usize,
    ) -> Result<Decimal, Error> {
        let has_comma = |index| self.cell(index, column).text().contains([',', '，']);
        let commas = rows.iter().copied().any(has_comma);
        let usual = (!commas && self.grid.separator != Some(b';')).then_some(Decimal::Point);
        self.file_mark().or(usual).ok_or_else(|| {
            let problem = "may have a decimal mark or a thousands separator, and no value tells";
            self.unsettled(index, column, Setting::Decimal, problem)
        })
    }

    fn file_mark(&self) -> Option<Decimal> {
        *self.file_decimal.get_or_init(|| {
            let cells = sample(self.len()).flat_map(|index| self.grid.row(self.layout.rows[index]));
            majority(cells.filter_map(|cell| match cell {
                Cell::Text(text) => number::read(text),
                _ => None,
            }))
        })
    }
}

/// The decimal mark that most of the telling numbers prove.
fn majority(readings: impl Iterator<Item = Reading>) -> Option<Decimal> {
    let (mut points, mut commas) = (0_usize, 0_usize);
    for mark in readings.filter_map(Reading::evidence) {
        match mark {
            Decimal::Point => points += 1,
            Decimal::Comma => commas += 1,
        }
    }
    (points + commas > 0).then_some(if commas > points {
        Decimal::Comma
    } else {
        Decimal::Point
    })
}
