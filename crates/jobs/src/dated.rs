//! A series or a firm with its dated forecasts, whoever made them.

use std::ops::Range;
use std::sync::Arc;

use anyhow::{Result, bail};
use sysrisk_io::{Date, Day, Returns};
use sysrisk_pipeline::measures::MultiDayRisk;
use sysrisk_pipeline::models::{Forecast, PairForecast};
use sysrisk_pipeline::{Column, FitCounts, ForecastTable, Forecaster, Series};

/// A series or a firm with its dated forecasts, whoever made them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct DatedForecasts {
    /// The returns and forecasts.
    pub table: ForecastTable,
    /// Each day's date, if the data have dates.
    pub dates: Option<Vec<Date>>,
    /// Each day's row in the data.
    pub rows: Vec<usize>,
    /// How the fits went; there are none behind a table of forecasts.
    pub counts: FitCounts,
    /// Each row's measures with their Monte Carlo errors, if we simulated them.
    pub simulated: Vec<MultiDayRisk>,
    /// How the forecasts were made, if by one of our models.
    pub(crate) origin: Option<Origin>,
}

/// Forecasts that we made, with the measures of the day after their last.
pub(crate) type WithNextDay = (DatedForecasts, Vec<(Column, f64)>);

#[derive(Debug, Clone)]
pub(crate) struct Origin {
    pub(crate) forecaster: Forecaster,
    /// Every series of the model, the market first.
    pub(crate) returns: Arc<Returns>,
    /// The series' own place among them.
    pub(crate) index: usize,
    /// The places in `returns` of the days that were forecast.
    pub(crate) days: Range<usize>,
    pub(crate) laws: Laws,
    /// The measures of the day after the last, at that day's levels if they adapt.
    pub(crate) next_measures: Vec<(Column, f64)>,
}

/// The law of each forecast day, and last that of the day after them.
#[derive(Debug, Clone)]
pub(crate) enum Laws {
    Series(Vec<Forecast>),
    Pair(Vec<PairForecast>),
}

impl DatedForecasts {
    /// The series or firm.
    pub fn name(&self) -> &str {
        self.table.name()
    }

    /// The date of the table's row `index`, or else its row in the file.
    pub(crate) fn day(&self, index: usize) -> Day {
        match &self.dates {
            Some(dates) => Day::Date(dates[index]),
            None => Day::Row(self.rows[index]),
        }
    }
}

/// Aligned returns as the libraries take them.
pub(crate) fn series(returns: &Returns) -> Vec<Series<'_>> {
    let named = returns.names().iter().zip(returns.columns());
    named
        .map(|(name, returns)| Series::new(name, returns))
        .collect()
}

/// The days of each subject. In a table without dates every firm has the first one's rows.
pub(crate) fn calendars(subjects: &[DatedForecasts]) -> Result<Vec<Vec<Day>>> {
    let calendar = |subject: &DatedForecasts| {
        let days = subject.table.len();
        let has_own = subject.dates.is_some() || subject.origin.is_some();
        if !has_own && days != subjects[0].table.len() {
            bail!(
                "{} and {} have different numbers of days, so the table needs a date column",
                subjects[0].name(),
                subject.name()
            );
        }
        let owner = if has_own { subject } else { &subjects[0] };
        Ok((0..days).map(|index| owner.day(index)).collect())
    };
    subjects.iter().map(calendar).collect()
}

/// Each table with its calendar.
pub(crate) fn with_days<'a>(
    subjects: &'a [DatedForecasts],
    calendars: &'a [Vec<Day>],
) -> Vec<(&'a ForecastTable, &'a [Day])> {
    let tables = subjects.iter().map(|subject| &subject.table);
    tables.zip(calendars.iter().map(Vec::as_slice)).collect()
}
