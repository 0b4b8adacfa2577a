use std::fmt::Write as _;
use std::io::{self, Write};

use crate::grid::{Cell, Grid, check_size};
use crate::{Date, Error, name};

/// Typed columns in memory: to be written, through a [`Destination`](crate::Destination) or as CSV
/// text, or to be [read](crate::Reader::read_table) like a file.
///
/// Each setter adds a column, from values or from `Option`s of them. `None` and NaN are written
/// as missing. Every other number reads back to the same bits. Text that starts with `=`, `+`, `-`
/// or `@` gets an apostrophe in CSV, so that no spreadsheet runs it; the reader takes it off.
///
/// ```
/// let table = sysrisk_io::Table::new()
///     .texts("firm", ["=A", "B"])
///     .numbers("var", [Some(-0.1 - 0.2), None]);
/// assert_eq!(table.to_csv()?, "firm,var\n'=A,-0.30000000000000004\nB,\n");
/// # Ok::<(), sysrisk_io::Error>(())
/// ```
///
/// With the feature `serde` it is a list of pairs such as `["var", {"numbers": [-2.5, null]}]`.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(transparent)
)]
pub struct Table {
    pub(crate) columns: Vec<(String, Values)>,
}

/// One column of a [`Table`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Values {
    /// Dates.
    Dates(Vec<Option<Date>>),
    /// Text, empty where missing.
    Texts(Vec<String>),
    /// Whole numbers.
    Integers(Vec<Option<i64>>),
    /// Numbers, NaN where missing.
    Numbers(#[cfg_attr(feature = "serde", serde(with = "nan_as_none"))] Vec<f64>),
}

/// JSON has no NaN.
#[cfg(feature = "serde")]
mod nan_as_none {
    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn serialize<S: Serializer>(values: &[f64], to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(
            values
                .iter()
                .map(|value| (!value.is_nan()).then_some(value)),
        )
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<f64>, D::Error> {
        let values = Vec::<Option<f64>>::deserialize(from)?;
        Ok(values
            .into_iter()
            .map(|value| value.unwrap_or(f64::NAN))
            .collect())
    }
}

impl Values {
    fn len(&self) -> usize {
        match self {
            Self::Dates(values) => values.len(),
            Self::Texts(values) => values.len(),
            Self::Integers(values) => values.len(),
            Self::Numbers(values) => values.len(),
        }
    }

    fn print(&self, row: usize, field: &mut String) -> std::fmt::Result {
        match self {
            Self::Dates(dates) => dates[row].map_or(Ok(()), |date| write!(field, "{date}")),
            Self::Texts(texts) => field.write_str(&name::guard(&texts[row])),
            Self::Integers(values) => values[row].map_or(Ok(()), |value| write!(field, "{value}")),
            Self::Numbers(values) if values[row].is_nan() => Ok(()),
            // `Debug` is the shortest exact form, with an exponent where that is shorter.
            Self::Numbers(values) => write!(field, "{:?}", values[row]),
        }
    }
}

impl Table {
    /// A table without columns.
    pub fn new() -> Self {
        Self::default()
    }

    fn with(mut self, name: &str, values: Values) -> Self {
        self.columns.push((name.to_owned(), values));
        self
    }

    /// Adds a column of dates.
    #[must_use]
    pub fn dates(self, name: &str, dates: impl IntoIterator<Item: Into<Option<Date>>>) -> Self {
        self.with(
            name,
            Values::Dates(dates.into_iter().map(Into::into).collect()),
        )
    }

    /// Adds a column of text.
    #[must_use]
    pub fn texts(self, name: &str, texts: impl IntoIterator<Item: Into<String>>) -> Self {
        self.with(
            name,
            Values::Texts(texts.into_iter().map(Into::into).collect()),
        )
    }

    /// Adds a column of whole numbers.
    #[must_use]
    pub fn integers(self, name: &str, values: impl IntoIterator<Item: Into<Option<i64>>>) -> Self {
        self.with(
            name,
            Values::Integers(values.into_iter().map(Into::into).collect()),
        )
    }

    /// Adds a column of numbers.
    #[must_use]
    pub fn numbers(self, name: &str, values: impl IntoIterator<Item: Into<Option<f64>>>) -> Self {
        let values = values
            .into_iter()
            .map(|value| value.into().unwrap_or(f64::NAN));
        self.with(name, Values::Numbers(values.collect()))
    }

    /// The table as CSV: UTF-8, commas, decimal points and ISO dates.
    ///
    /// # Errors
    /// [`Error::Table`] if the columns differ in length or share a name.
    pub fn to_csv(&self) -> Result<String, Error> {
        self.check()?;
        let mut bytes = Vec::new();
        let written = self.write_delimited(b',', &mut bytes);
        let text = written.and_then(|()| String::from_utf8(bytes).map_err(io::Error::other));
        text.map_err(|error| Error::Table {
            problem: error.to_string(),
        })
    }

    /// Each column's name and values, in order.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = (&str, &Values)> {
        self.columns
            .iter()
            .map(|(name, values)| (name.as_str(), values))
    }

    /// The values of the column with exactly this name.
    pub fn column(&self, name: &str) -> Option<&Values> {
        self.columns()
            .find_map(|(other, values)| (other == name).then_some(values))
    }

    /// The number of rows: the length of the first column.
    pub fn height(&self) -> usize {
        self.columns.first().map_or(0, |(_, values)| values.len())
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.fault()
            .map_or(Ok(()), |problem| Err(Error::Table { problem }))
    }

    fn fault(&self) -> Option<String> {
        for (place, (name, values)) in self.columns.iter().enumerate() {
            let problem = if values.len() != self.height() {
                format!(
                    "column {name} has {} rows, not {}",
                    values.len(),
                    self.height()
                )
            } else if self.columns[..place].iter().any(|(other, _)| other == name) {
                format!("two columns are named {name}")
            } else {
                continue;
            };
            return Some(problem);
        }
        None
    }

    /// The cells, as a file's would be.
    pub(crate) fn grid(&self, file: &str) -> Result<Grid, Error> {
        if let Some(problem) = self.fault() {
            return Err(Error::format(file, problem));
        }
        check_size(file, self.height(), self.columns.len())?;
        let mut grid = Grid::new(file);
        grid.has_schema = true;
        for (name, _) in &self.columns {
            grid.push_literal(name);
        }
        grid.end_row(0)?;
        for row in 0..self.height() {
            for (_, values) in &self.columns {
                let day = |date: Date| Cell::Date(date.into());
                let number = |value: i64| Cell::Number(value as f64);
                match values {
                    Values::Dates(dates) => grid.push(dates[row].map_or(Cell::Blank, day)),
                    Values::Texts(texts) => grid.push_literal(&texts[row]),
                    Values::Integers(values) => grid.push(values[row].map_or(Cell::Blank, number)),
                    Values::Numbers(values) => grid.push(Cell::Number(values[row])),
                }
            }
            grid.end_row(row + 1)?;
        }
        Ok(grid)
    }

    /// Writes a table that has passed [`check`](Self::check).
    pub(crate) fn write_delimited(&self, separator: u8, out: &mut dyn Write) -> io::Result<()> {
        // The CSV writer's own conversion would hide the kind of an I/O error.
        let plain = |error: csv::Error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        };
        let mut writer = csv::WriterBuilder::new()
            .delimiter(separator)
            .from_writer(out);
        let names = self
            .columns
            .iter()
            .map(|(name, _)| name::guard(name).into_owned());
        writer.write_record(names).map_err(plain)?;
        let mut fields = vec![String::new(); self.columns.len()];
        for row in 0..self.height() {
            for (field, (_, values)) in fields.iter_mut().zip(&self.columns) {
                field.clear();
                values.print(row, field).map_err(io::Error::other)?;
            }
            writer.write_record(&fields).map_err(plain)?;
        }
        writer.flush()
    }
}
