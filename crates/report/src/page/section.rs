//! What the page is told of one firm or series.

use std::borrow::Borrow;

use sysrisk_pipeline::models::{Forecast, PairForecast};
use sysrisk_pipeline::{Column, ForecastTable, Intervals, Series};

use super::Exhibit;
use crate::{Date, Error, Layer};

/// The days of a table or of a monitor, oldest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Days<'a> {
    /// Their dates.
    Dates(&'a [Date]),
    /// Without dates, their rows in a file.
    Rows(&'a [usize]),
}

impl Days<'_> {
    pub(super) fn len(self) -> usize {
        match self {
            Self::Dates(dates) => dates.len(),
            Self::Rows(rows) => rows.len(),
        }
    }

    pub(super) fn label(self, day: usize) -> String {
        match self {
            Self::Dates(dates) => dates[day].to_string(),
            Self::Rows(rows) => format!("row {}", rows[day]),
        }
    }

    /// The last day, in a form that orders tables by their end.
    pub(super) fn end(self) -> (Option<Date>, Option<usize>) {
        match self {
            Self::Dates(dates) => (dates.last().copied(), None),
            Self::Rows(rows) => (None, rows.last().copied()),
        }
    }

    pub(super) fn span(self) -> String {
        format!("From {} to {}.", self.label(0), self.label(self.len() - 1))
    }

    pub(super) fn line(self, values: impl IntoIterator<Item: Borrow<f64>>) -> Layer {
        match self {
            Self::Dates(dates) => Layer::line(dates.iter().zip(values)),
            Self::Rows(rows) => Layer::line(rows.iter().zip(values)),
        }
    }

    /// Dots at the `values` of the `chosen` days.
    pub(super) fn points(self, values: &[f64], chosen: &[usize]) -> Layer {
        match self {
            Self::Dates(dates) => {
                Layer::points(chosen.iter().map(|&day| (dates[day], values[day])))
            }
            Self::Rows(rows) => Layer::points(chosen.iter().map(|&day| (rows[day], values[day]))),
        }
    }
}

/// One firm or single series on a [`Page`](super::Page). It shows whatever its table allows.
#[derive(Debug, Clone)]
#[must_use]
pub struct Section<'a> {
    pub(super) table: &'a ForecastTable,
    pub(super) days: Days<'a>,
    pub(super) laws: Option<Laws<'a>>,
    next_measures: Option<&'a [(Column, f64)]>,
    pub(super) intervals: Option<&'a Intervals>,
    pub(super) exhibits: Vec<Exhibit>,
}

/// The law of each day of the table, and of the day after.
#[derive(Debug, Clone, Copy)]
pub(super) enum Laws<'a> {
    Series(&'a [Forecast], &'a Forecast),
    Pair(&'a [PairForecast], &'a PairForecast),
}

impl<'a> Section<'a> {
    /// A table and its days.
    pub fn new(table: &'a ForecastTable, days: Days<'a>) -> Self {
        Self {
            table,
            days,
            laws: None,
            next_measures: None,
            intervals: None,
            exhibits: Vec::new(),
        }
    }

    /// The laws behind a single series' table, for its volatility and the next day's risk.
    pub fn series_forecasts(mut self, forecasts: &'a [Forecast], next_day: &'a Forecast) -> Self {
        self.laws = Some(Laws::Series(forecasts, next_day));
        self
    }

    /// The laws behind a firm's table, for volatility, correlation and the next day's risk.
    pub fn pair_forecasts(
        mut self,
        forecasts: &'a [PairForecast],
        next_day: &'a PairForecast,
    ) -> Self {
        self.laws = Some(Laws::Pair(forecasts, next_day));
        self
    }

    /// The next day's measures, in place of those of its law at the table's levels. The two differ
    /// when the levels adapt.
    pub fn next_measures(mut self, measures: &'a [(Column, f64)]) -> Self {
        self.next_measures = Some(measures);
        self
    }

    /// The confidence intervals of the next day's measures, for the ranking.
    pub fn intervals(mut self, intervals: &'a Intervals) -> Self {
        self.intervals = Some(intervals);
        self
    }

    /// Adds a table under the tests, such as the estimates of the model.
    pub fn exhibit(mut self, exhibit: Exhibit) -> Self {
        self.exhibits.push(exhibit);
        self
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let (name, days) = (self.table.name(), self.table.len());
        let laws = match self.laws {
            Some(Laws::Series(laws, _)) => laws.len(),
            Some(Laws::Pair(laws, _)) => laws.len(),
            None => days,
        };
        Error::unless_equal(name, "dates", self.days.len(), days)?;
        Error::unless_equal(name, "forecasts", laws, days)
    }

    /// One row of measures: the next day's if the model is known, and otherwise the last day's.
    pub(super) fn latest(&self) -> Result<ForecastTable, Error> {
        let table = self.table;
        if let Some(measures) = self.next_measures {
            let empty = ForecastTable::new(table.name(), table.levels()).with_band(table.band());
            let with = |day: ForecastTable, &(column, value): &_| day.with(column, vec![value]);
            return Ok(measures.iter().try_fold(empty, with)?);
        }
        // The measures do not depend on the return, which is not known yet.
        let unknown = Series::new(table.name(), &[0.0]);
        Ok(match self.laws {
            Some(Laws::Series(_, &law)) => {
                ForecastTable::of_series(unknown, &[law], table.levels().market)?
            }
            Some(Laws::Pair(_, &law)) => {
                ForecastTable::of_pair(unknown, unknown, &[law], table.levels(), table.band())?
            }
            None => table.slice(table.len() - 1..table.len()),
        })
    }
}
