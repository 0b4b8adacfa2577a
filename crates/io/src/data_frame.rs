//! Data frames: all that this crate knows of polars.

use polars::prelude::{Column, DataFrame, DataType, PolarsResult};

use crate::date::{UNIX_EPOCH, days_between};
use crate::grid::{Cell, Grid, check_size};
use crate::{Error, Table, Values, number};

/// A column as numbers or as text. Dates go through text, which gives a zoned time its local date.
enum Plain {
    Numbers(Vec<Option<f64>>),
    Texts(Vec<Option<String>>),
}

impl Plain {
    fn of(column: &Column) -> PolarsResult<Self> {
        if let Ok(singles) = column.f32() {
            let widened = singles.iter().map(|single| single.map(number::widen));
            return Ok(Self::Numbers(widened.collect()));
        }
        if column.dtype().is_primitive_numeric() {
            let numbers = column.cast(&DataType::Float64)?;
            return Ok(Self::Numbers(numbers.f64()?.iter().collect()));
        }
        let texts = column.cast(&DataType::String)?;
        Ok(Self::Texts(
            texts
                .str()?
                .iter()
                .map(|text| text.map(str::to_owned))
                .collect(),
        ))
    }

    fn push(&self, row: usize, grid: &mut Grid) {
        match self {
            Self::Numbers(numbers) => grid.push(numbers[row].map_or(Cell::Blank, Cell::Number)),
            Self::Texts(texts) => grid.push_literal(texts[row].as_deref().unwrap_or_default()),
        }
    }
}

pub(crate) fn grid(file: &str, frame: &DataFrame) -> Result<Grid, Error> {
    check_size(file, frame.height(), frame.width())?;
    let mut grid = Grid::new(file);
    grid.has_schema = true;
    let mut columns = Vec::new();
    for column in frame.columns() {
        grid.push_literal(column.name());
        // A list or the like is an error only if it is asked for.
        let opaque = |_| Plain::Texts(vec![Some(column.dtype().to_string()); frame.height()]);
        columns.push(Plain::of(column).unwrap_or_else(opaque));
    }
    grid.end_row(0)?;
    for row in 0..frame.height() {
        columns
            .iter()
            .for_each(|column| column.push(row, &mut grid));
        grid.end_row(row + 1)?;
    }
    Ok(grid)
}

impl Table {
    /// The table as a polars data frame, with nulls for missing values.
    ///
    /// # Errors
    /// [`Error::Table`] if the columns differ in length or share a name.
    pub fn to_data_frame(&self) -> Result<DataFrame, Error> {
        self.check()?;
        let columns = self
            .columns
            .iter()
            .map(|(name, values)| column(name, values));
        let frame = (columns.collect::<PolarsResult<Vec<_>>>())
            .and_then(|columns| DataFrame::new(self.height(), columns));
        frame.map_err(|error| Error::Table {
            problem: error.to_string(),
        })
    }
}

fn column(name: &str, values: &Values) -> PolarsResult<Column> {
    let name = name.into();
    match values {
        Values::Texts(texts) => Ok(Column::new(name, texts)),
        Values::Integers(values) => Ok(Column::new(name, values)),
        Values::Numbers(values) => {
            let known = values
                .iter()
                .map(|&value| (!value.is_nan()).then_some(value));
            Ok(Column::new(name, known.collect::<Vec<_>>()))
        }
        Values::Dates(dates) => {
            let days = |date| days_between(UNIX_EPOCH, date) as i32;
            let days: Vec<Option<i32>> = dates.iter().map(|date| date.map(days)).collect();
            Column::new(name, days).cast(&DataType::Date)
        }
    }
}
