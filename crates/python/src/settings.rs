//! The groups of keywords that several jobs share.

use pyo3::prelude::*;
use sysrisk_jobs::{Data, Horizon, Model, Period, Reading, Schedule, Source, TailLevels, Tests};

use crate::failure::UsageError;
use crate::keywords::{Forecaster, Keywords, take};

/// Settings that are each taken from the keyword of their name.
pub(crate) trait Group: Default {
    fn fill(&mut self, keywords: &Keywords<'_, '_>) -> PyResult<()>;
}

macro_rules! groups {
    ($($type:ty => $($field:ident),*;)*) => {$(
        impl Group for $type {
            fn fill(&mut self, keywords: &Keywords<'_, '_>) -> PyResult<()> {
                take!(keywords, self => $($field),*);
                Ok(())
            }
        }
    )*};
}

groups! {
    Horizon => horizon, step, paths;
    Model => volatility, dist, correlation, estimator, mean, variance_targeting;
    Period => from, to;
    Reading => input, sheet, column, date_order, date_origin, intraday, skip_negative, keep_padding,
        decimal, encoding;
    Schedule => window, scheme, refit_every;
    TailLevels => level, firm_level, band;
    Tests => significance, adjust, draws, bootstrap;
}

impl Keywords<'_, '_> {
    pub(crate) fn group<G: Group>(&self) -> PyResult<G> {
        let mut group = G::default();
        group.fill(self)?;
        Ok(group)
    }

    /// One table, or several that are joined by date.
    pub(crate) fn table(&self, setting: &str) -> PyResult<Option<Data>> {
        Ok(self.take::<Vec<Data>>(setting)?.map(Data::joined))
    }

    pub(crate) fn needed_table(&self, setting: &str) -> PyResult<Data> {
        self.require::<Vec<Data>>(setting).map(Data::joined)
    }

    /// Prices with a model, or `forecasts` with or without their outcomes.
    pub(crate) fn source(&self) -> PyResult<Source> {
        let mut source = match (self.table("data")?, self.table("forecasts")?) {
            (outcomes, Some(table)) => outcomes
                .into_iter()
                .fold(Source::forecasts(table), Source::outcomes),
            (Some(prices), None) => Source::prices(prices),
            (None, None) => {
                return Err(UsageError::new_err(
                    "give prices or returns, or `forecasts`",
                ));
            }
        };
        take!(self, source => market, firms, series, weights, tail, sign, es_level, decay, joint, adapt);
        source.method = self.take("method")?.and_then(|Forecaster(method)| method);
        source.state_variables = self.table("state_variables")?;
        source.period = self.group()?;
        source.levels = self.group()?;
        source.model = self.group()?;
        source.schedule = self.group()?;
        source.reading = self.group()?;
        Ok(source)
    }
}
