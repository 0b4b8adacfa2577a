//! One outcome with its forecasts, as a file has them: with gaps.

use std::ops::Range;

use anyhow::{Result, anyhow};
use sysrisk_io::{Date, Frame};
use sysrisk_pipeline::backtest::Overlap;
use sysrisk_pipeline::backtest::regulatory::Basis;
use sysrisk_pipeline::{Band, Column, Error, ForecastTable, Levels};

use super::pairing::Pairing;
use crate::dated::DatedForecasts;

/// A series or a firm. Its values are on the scale of returns, and NaN where they are missing.
#[derive(Debug, Clone)]
pub(crate) struct Paired {
    pub(crate) name: String,
    pub(crate) identity: Identity,
    pub(crate) file: String,
    pub(crate) dates: Option<Vec<Date>>,
    pub(crate) rows: Vec<usize>,
    /// Each column with its header.
    pub(super) columns: Vec<(Column, String, Vec<f64>)>,
    pub(crate) basis: Basis,
    pub(crate) theoretical: Option<Vec<f64>>,
    pub(crate) levels: Levels,
    pub(super) band: Band,
    pub(crate) overlap: Option<Overlap>,
}

/// What a series' name is made of. A part is empty if the file does not tell series apart by it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Identity {
    /// The desk, firm or asset.
    pub(crate) entity: String,
    /// The outcome's header, if the entity has several.
    pub(crate) outcome: String,
    /// The model, in words that are the same at each of its levels.
    pub(crate) model: String,
    /// The model as the file calls it.
    pub(crate) forecast: String,
}

/// The settings of one series.
pub(super) struct Settings {
    pub(super) levels: Levels,
    pub(super) band: Band,
    pub(super) horizon: Option<usize>,
}

impl Paired {
    /// The columns of `pairing` that `frame` has, as they are written.
    pub(super) fn new(
        name: String,
        identity: Identity,
        frame: &Frame,
        pairing: &Pairing<'_>,
        settings: Settings,
    ) -> Self {
        let values = |header: &str| {
            let is_there = frame.names().iter().any(|name| name == header);
            frame
                .column(header)
                .filter(|_| is_there)
                .map(<[f64]>::to_vec)
        };
        let headers = pairing.outcomes.iter().chain(&pairing.forecasts);
        let columns =
            headers.filter_map(|h| Some((h.part.column()?, h.name.clone(), values(&h.name)?)));
        Self {
            name,
            identity,
            file: frame.file().to_owned(),
            dates: frame.dates().map(<[Date]>::to_vec),
            rows: frame.rows().to_vec(),
            columns: columns.collect(),
            basis: pairing
                .outcomes
                .first()
                .map_or(Basis::Unstated, |outcome| outcome.basis),
            theoretical: pairing.theoretical.and_then(|header| values(&header.name)),
            levels: settings.levels,
            band: settings.band,
            overlap: settings.horizon.map(|horizon| Overlap { horizon, step: 1 }),
        }
    }

    /// Our own forecasts, which have no gaps.
    pub(crate) fn of(forecasts: &DatedForecasts) -> Self {
        let (table, name) = (&forecasts.table, forecasts.name().to_owned());
        let columns = table
            .columns()
            .map(|(c, values)| (c, c.name().to_owned(), values.to_vec()));
        Self {
            identity: Identity {
                entity: name.clone(),
                ..Identity::default()
            },
            file: name.clone(),
            name,
            dates: forecasts.dates.clone(),
            rows: forecasts.rows.clone(),
            columns: columns.collect(),
            basis: Basis::Unstated,
            theoretical: None,
            levels: table.levels(),
            band: table.band(),
            overlap: table.overlap(),
        }
    }

    pub(crate) fn get(&self, column: Column) -> Option<&[f64]> {
        let found = self.columns.iter().find(|found| found.0 == column);
        found.map(|found| &found.2[..])
    }

    /// What the file calls a column.
    pub(crate) fn header(&self, column: Column) -> &str {
        let found = self.columns.iter().find(|found| found.0 == column);
        found.map_or(column.name(), |found| &found.1)
    }

    /// Keeps these days alone.
    pub(super) fn keep(&mut self, days: Range<usize>) {
        fn cut<T>(values: &mut Vec<T>, days: &Range<usize>) {
            values.truncate(days.end);
            values.drain(..days.start.min(values.len()));
        }
        let values = self.columns.iter_mut().map(|column| &mut column.2);
        (values.chain(&mut self.theoretical)).for_each(|values| cut(values, &days));
        self.dates.iter_mut().for_each(|dates| cut(dates, &days));
        cut(&mut self.rows, &days);
    }

    /// The table of the days on which no column lacks a value, with their places. A column without
    /// any value is left out, and so is one that is not `wanted`.
    pub(super) fn table(
        &self,
        wanted: impl Fn(Column) -> bool,
    ) -> Result<(ForecastTable, Vec<usize>)> {
        let columns: Vec<_> = self
            .filled()
            .filter(|(column, ..)| wanted(*column))
            .collect();
        let is_whole = |&day: &usize| columns.iter().all(|(.., values)| !values[day].is_nan());
        let days: Vec<usize> = (0..self.rows.len()).filter(is_whole).collect();
        let empty = ForecastTable::new(&self.name, self.levels).with_band(self.band);
        let mut table = empty.with_overlap(self.overlap);
        for (column, header, values) in columns {
            let values = days.iter().map(|&day| values[day]).collect();
            table = table.with(*column, values).map_err(|error| match error {
                Error::Value {
                    day,
                    value,
                    requirement,
                    ..
                } => {
                    let (file, row) = (&self.file, self.rows[days[day]]);
                    anyhow!("{file}, row {row}, column {header}: {value} is not {requirement}")
                }
                other => other.into(),
            })?;
        }
        Ok((table, days))
    }

    /// The columns that have any value.
    pub(super) fn filled(&self) -> impl Iterator<Item = &(Column, String, Vec<f64>)> {
        (self.columns.iter()).filter(|(.., values)| values.iter().any(|value| !value.is_nan()))
    }
}
