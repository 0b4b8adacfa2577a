//! The series in a table, whether it is wide, long or a price download.

use std::collections::HashSet;
use std::path::Path;

use crate::error::list;
use crate::grid::{Kind, check_size};
use crate::layout::counts_rows;
use crate::name::{self, Names};
use crate::sheet::Numbers;
use crate::vendor::{DATE_NAMES, DOWNLOAD_FIELDS, PRICE_FIELDS, TICKER_FIELDS, VALUE_FIELDS};
use crate::{Date, Error, Frame, Setting, Sheet, Warning, calendar};

enum Shape {
    /// The columns that are series.
    Wide(Vec<usize>),
    /// The column of values, and each series' name and rows.
    Long(usize, Vec<(String, Vec<usize>)>),
}

impl Sheet {
    /// The names of the series: the columns of numbers in a wide table, the tickers in a long one,
    /// or the adjusted close in a download with Open, High, Low and Close.
    ///
    /// # Errors
    /// If a long table has a blank ticker, or several columns that could be its values.
    pub fn series(&self) -> Result<Vec<String>, Error> {
        Ok(match self.shape()? {
            Shape::Wide(columns) => columns.iter().map(|&c| self.columns()[c].clone()).collect(),
            Shape::Long(_, groups) => groups.into_iter().map(|(name, _)| name).collect(),
        })
    }

    /// The columns of a wide table that have a header but hold text or nothing, and so are not
    /// among the [`series`](Self::series).
    ///
    /// # Errors
    /// As for [`series`](Self::series).
    pub fn other_columns(&self) -> Result<Vec<String>, Error> {
        let is_wide = matches!(self.shape()?, Shape::Wide(_));
        let others = (0..self.columns().len()).filter(|&column| {
            is_wide
                && !self.is_index(column)
                && matches!(self.kind(column), Kind::Word | Kind::Missing)
        });
        Ok(others.map(|column| self.label(column)).collect())
    }

    /// The named series as columns on one calendar, under the file's spelling of their names.
    /// A name given twice counts once. A download's price also answers to the file's name.
    ///
    /// # Errors
    /// If a series is not there, a cell is not a finite number, or a date is repeated with
    /// different values.
    pub fn frame(&self, series: &[impl AsRef<str>]) -> Result<Frame, Error> {
        let series: Vec<&str> = series.iter().map(AsRef::as_ref).collect();
        match self.shape()? {
            // With one row a day, a column of names does not stop a column being asked for.
            Shape::Long(..)
                if series.iter().all(|name| self.has(name))
                    && !self.dates().is_some_and(mostly_repeat) =>
            {
                self.wide_frame(&series)
            }
            Shape::Long(values, groups) => self.long_frame(&series, values, &groups),
            Shape::Wide(_) => self.wide_frame(&series),
        }
    }

    fn shape(&self) -> Result<Shape, Error> {
        if let Some(prices) = &self.layout.price_columns {
            return Ok(Shape::Wide(prices.clone()));
        }
        let columns = (0..self.columns().len()).filter(|&column| Some(column) != self.date_column);
        let kinds: Vec<(usize, Kind)> = columns.map(|column| (column, self.kind(column))).collect();
        let of_kind = |kind| {
            kinds
                .iter()
                .filter(move |found| found.1 == kind)
                .map(|found| found.0)
        };
        let mut numeric: Vec<usize> = of_kind(Kind::Number)
            .filter(|&c| !self.is_index(c))
            .collect();

        let named_values = self
            .price_column()
            .or_else(|| self.names.first_of(&VALUE_FIELDS));
        let named_tickers = self.names.first_of(&TICKER_FIELDS);
        let is_long = self.is_chosen("ticker")
            || self.dates().is_some_and(mostly_repeat)
            || (self.dates().is_some() && named_values.and(named_tickers).is_some());
        let tickers = named_tickers.or_else(|| of_kind(Kind::Word).next());
        let Some(tickers) = tickers.filter(|_| is_long) else {
            return Ok(Shape::Wide(
                self.download_price().map_or(numeric, |price| vec![price]),
            ));
        };
        numeric.retain(|&column| column != tickers);
        match (named_values, &numeric[..]) {
            (Some(values), _) | (None, &[values]) => {
                Ok(Shape::Long(values, self.rows_by(tickers)?))
            }
            _ => {
                let names: Vec<String> = numeric.iter().map(|&column| self.label(column)).collect();
                let problem = format!(
                    "the table has a row for each date and {}, but no one column of prices or \
                     returns among: {}",
                    self.label(tickers),
                    list(&names, 12)
                );
                Err(Error::ambiguous(
                    self.file(),
                    Setting::Column("price"),
                    problem,
                ))
            }
        }
    }

    /// Whether a column labels the rows and is no series.
    fn is_index(&self, column: usize) -> bool {
        let key = self.names.key(column);
        self.columns()[column].is_empty()
            || key.starts_with("unnamed")
            || key.starts_with("indexlevel")
            || counts_rows(&self.grid, &self.layout.rows, column)
            || (DATE_NAMES.contains(&key) && calendar::counts_days(self, column))
    }

    fn price_column(&self) -> Option<usize> {
        self.names.first_of(if self.is_chosen("price") {
            &["price"]
        } else {
            &PRICE_FIELDS
        })
    }

    /// The price column, if the table is a download for one security.
    fn download_price(&self) -> Option<usize> {
        let fields = DOWNLOAD_FIELDS.iter().filter(|field| self.has(field));
        self.price_column().filter(|_| fields.count() >= 3)
    }

    fn wide_frame(&self, series: &[&str]) -> Result<Frame, Error> {
        let stem = Path::new(self.file())
            .file_stem()
            .map(|stem| stem.to_string_lossy());
        let mut columns: Vec<(usize, String)> = Vec::new();
        let mut taken = HashSet::new();
        for &name in series {
            let alias = stem
                .as_ref()
                .filter(|stem| name::key(stem) == name::key(name));
            let (column, name) = match alias.zip(self.download_price()) {
                Some((stem, price)) if !self.has(name) => (price, stem.to_string()),
                _ => self
                    .find(name)
                    .map(|column| (column, self.columns()[column].clone()))?,
            };
            self.check_calendar(column)?;
            if taken.insert(column) {
                columns.push((column, name));
            }
        }
        let mut frame = Frame::read(self, &columns, self.all_rows())?;
        if let Some(adjusted) = self.names.first_of(&PRICE_FIELDS[..3])
            && columns
                .iter()
                .any(|&(column, _)| self.names.key(column) == "close")
        {
            let adjusted = self.label(adjusted);
            frame.warnings.push(Warning::Unadjusted { adjusted });
        }
        Ok(frame)
    }

    /// Refuses the date column itself, and a series that stands after a date column of its own.
    fn check_calendar(&self, column: usize) -> Result<(), Error> {
        let Some(dates) = self.date_column else {
            return Ok(());
        };
        if column == dates {
            return Err(Error::column(
                self.file(),
                &self.label(column),
                "it holds the dates",
            ));
        }
        let own = (self.layout.date_columns.iter())
            .filter(|&&other| dates < other && other < column && self.kind(other) == Kind::Date)
            .max();
        match own {
            Some(&own) if !self.is_chosen("date") && calendar::differ(self, dates, own) => {
                Err(calendar::two_calendars(self, dates, own))
            }
            _ => Ok(()),
        }
    }

    fn long_frame(
        &self,
        series: &[&str],
        values: usize,
        groups: &[(String, Vec<usize>)],
    ) -> Result<Frame, Error> {
        if self.dates().is_none() {
            return Err(Error::format(
                self.file(),
                "a long table needs a date column",
            ));
        }
        let tickers = Names::new(groups.iter().map(|(name, _)| name.clone()).collect());
        let mut parts: Vec<Frame> = Vec::new();
        let mut taken = HashSet::new();
        for name in series {
            let (name, rows) = &groups[tickers.find(self.file(), "series", name)?];
            if taken.insert(name) {
                parts.push(Frame::read(self, &[(values, name.clone())], rows.clone())?);
            }
        }
        let days = |part: &Frame| -> Vec<(Date, usize)> {
            let dates = part.dates.iter().flatten().copied();
            dates.zip(part.rows.iter().copied()).collect()
        };
        let mut calendar: Vec<(Date, usize)> = parts.iter().flat_map(days).collect();
        calendar.sort_by_key(|&(date, _)| date);
        calendar.dedup_by_key(|&mut (date, _)| date);
        check_size(self.file(), calendar.len(), parts.len())?;
        let (dates, rows): (Vec<Date>, Vec<usize>) = calendar.into_iter().unzip();

        let spread = |part: &Frame| {
            let mut values = vec![f64::NAN; dates.len()];
            for (date, &value) in part.dates.iter().flatten().zip(&part.columns[0].values) {
                values[dates.partition_point(|other| other < date)] = value;
            }
            let percent = part.columns[0].percent;
            Numbers { values, percent }
        };
        Ok(Frame {
            file: self.file().to_owned(),
            names: Names::new(parts.iter().map(|part| part.names()[0].clone()).collect()),
            columns: parts.iter().map(spread).collect(),
            warnings: parts.into_iter().flat_map(|part| part.warnings).collect(),
            dates: Some(dates),
            rows,
        })
    }
}

/// Whether a quarter or more of the rows repeat a date.
fn mostly_repeat(dates: &[Date]) -> bool {
    let mut distinct = dates.to_vec();
    distinct.sort();
    distinct.dedup();
    4 * (dates.len() - distinct.len()) >= dates.len()
}
