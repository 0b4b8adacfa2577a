//! Out-of-sample forecasts, one day ahead.

use std::ops::Range;

use rayon::prelude::*;
use sysrisk_models::{
    Correlation, Forecast, Garch, GarchProcess, Multivariate, MultivariateProcess, Pair,
    PairForecast,
};

use crate::refits::{cut, names, refit};
use crate::stale::Audit;
use crate::{Band, Error, Estimation, FitCounts, ForecastTable, Levels, Progress, Refits};

/// Stands for the next day's return, on which no measure depends.
const UNKNOWN: Series<'static> = Series::new("", &[0.0]);

/// Returns, oldest first, with a name for tables and messages.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Series<'a> {
    /// The name.
    pub name: &'a str,
    /// The returns.
    pub returns: &'a [f64],
}

impl<'a> Series<'a> {
    /// Names some returns.
    pub const fn new(name: &'a str, returns: &'a [f64]) -> Self {
        Self { name, returns }
    }

    /// Checks that `days` are some of this series' days, and that every return so far is finite.
    pub(crate) fn check(&self, days: &Range<usize>) -> Result<(), Error> {
        let Range { start, end } = *days;
        if days.is_empty() || end > self.returns.len() {
            let (name, days) = (self.name.to_owned(), self.returns.len());
            return Err(Error::Days {
                name,
                start,
                end,
                days,
            });
        }
        match self.returns[..end]
            .iter()
            .position(|value| !value.is_finite())
        {
            Some(day) => {
                let error = sysrisk_models::Error::Return {
                    day,
                    value: self.returns[day],
                };
                Err(Error::of_model(&[self.name], error))
            }
            None => Ok(()),
        }
    }

    /// The series on `days`, which must have been checked.
    pub(crate) fn on(&self, days: &Range<usize>) -> Self {
        Self::new(self.name, &self.returns[days.clone()])
    }
}

/// The forecasts of one series (`F` is [`Forecast`]) or of one firm ([`PairForecast`]).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Run<F> {
    /// The days that were forecast, as positions in the returns.
    pub days: Range<usize>,
    /// Each day's law.
    pub forecasts: Vec<F>,
    /// The law of the day after the last, under the last fit.
    pub next_day: F,
    /// Each day's measures and returns.
    pub table: ForecastTable,
    /// How the fits went.
    pub counts: FitCounts,
    /// The days whose forecasts are not to be used, because stale prices have made them absurd.
    /// They are positions in the returns, and `days.end` stands for the next day.
    ///
    /// Where a window has runs of zero returns, a day is named if its VaR is under a quarter of
    /// what the other returns imply, or a measure is over five times the largest of them. If that
    /// happens while the price moves, the fit is at fault, and so every day is named whose window is
    /// as stale.
    pub unusable: Vec<Range<usize>>,
}

/// A model, a schedule of fits and the levels to forecast at.
///
/// A day's forecast uses only the returns before it, for its parameters and start-up values too.
/// If a fit fails or does not converge, the last good one stays in force and the days are counted.
/// The work is parallel, and the results do not depend on the number of threads.
#[derive(Debug, Clone)]
pub struct Forecaster {
    pub(crate) model: Garch,
    pub(crate) correlation: Correlation,
    pub(crate) estimation: Estimation,
    pub(crate) levels: Levels,
    pub(crate) band: Band,
    pub(crate) progress: Progress,
}

impl Forecaster {
    /// Forecasts with `model` for each series, DCC between them, and the default settings.
    pub fn new(model: Garch) -> Self {
        Self {
            model,
            correlation: Correlation::Dcc,
            estimation: Estimation::new(),
            levels: Levels::default(),
            band: Band::default(),
            progress: Progress::default(),
        }
    }

    /// How the correlations of several series move.
    #[must_use]
    pub fn correlation(mut self, correlation: Correlation) -> Self {
        self.correlation = correlation;
        self
    }

    /// The window, the scheme and the days between fits.
    #[must_use]
    pub fn estimation(mut self, estimation: Estimation) -> Self {
        self.estimation = estimation;
        self
    }

    /// The levels of the measures. A single series has the market level.
    #[must_use]
    pub fn levels(mut self, levels: Levels) -> Self {
        self.levels = levels;
        self
    }

    /// The market's ordinary state, for ΔCoVaR.
    #[must_use]
    pub fn band(mut self, band: Band) -> Self {
        self.band = band;
        self
    }

    /// Who is told of progress. A step is one forecast day of one model.
    #[must_use]
    pub fn progress(mut self, progress: Progress) -> Self {
        self.progress = progress;
        self
    }

    /// Forecasts VaR, ES and EVaR of one series on `days`.
    ///
    /// # Errors
    /// `days` is empty, reaches beyond the returns or leaves too few for the window; a return is
    /// not finite; or the first fit fails.
    pub fn series(&self, series: Series<'_>, days: Range<usize>) -> Result<Run<Forecast>, Error> {
        let Refits { blocks, counts } = self.refit_series(series, days.clone())?;
        let mut forecasts = Vec::with_capacity(days.len() + 1);
        for (block, mut process) in blocks {
            // The last block's view of this block's first day gives way to the new fit's.
            forecasts.pop();
            let filtered = process.filter(&series.returns[block.days]);
            forecasts.extend(filtered.map_err(|error| Error::of_model(&[series.name], error))?);
            forecasts.push(process.next_day());
        }
        let next_day = forecasts.remove(days.len());
        let table = ForecastTable::of_series(series.on(&days), &forecasts, self.levels.market)?;
        let next = ForecastTable::of_series(UNKNOWN, &[next_day], self.levels.market)?;
        Ok(Run {
            unusable: self.unusable(&[series], &days, &table, &next)?,
            days,
            forecasts,
            next_day,
            table,
            counts,
        })
    }

    /// Forecasts the systemic measures of one firm on `days`, from a model of it and the market.
    ///
    /// # Errors
    /// As [`series`](Self::series), or the law is skew-t.
    pub fn pair(
        &self,
        market: Series<'_>,
        firm: Series<'_>,
        days: Range<usize>,
    ) -> Result<Run<PairForecast>, Error> {
        Ok(self.joint(market, &[firm], days)?.remove(0))
    }

    /// Forecasts the systemic measures of each firm on `days`, from one model of all the series.
    ///
    /// # Errors
    /// As [`pair`](Self::pair), or there is no firm.
    pub fn joint(
        &self,
        market: Series<'_>,
        firms: &[Series<'_>],
        days: Range<usize>,
    ) -> Result<Vec<Run<PairForecast>>, Error> {
        let series = [&[market], firms].concat();
        let Refits { blocks, counts } = self.refit_joint(&series, days.clone())?;
        let mut paths = vec![Vec::with_capacity(days.len() + 1); firms.len()];
        let record = |paths: &mut [Vec<PairForecast>], process: &MultivariateProcess| {
            paths.iter_mut().zip(1..).try_for_each(|(path, firm)| {
                process
                    .next_pair(Pair { market: 0, firm })
                    .map(|forecast| path.push(forecast))
            })
        };
        let named = |error| Error::of_model(&names(&series), error);
        let mut observed = vec![0.0; series.len()];
        for (block, mut process) in blocks {
            let returns = cut(&series, &block.days);
            for day in 0..block.days.len() {
                record(&mut paths, &process).map_err(named)?;
                observed
                    .iter_mut()
                    .zip(&returns)
                    .for_each(|(slot, series)| *slot = series[day]);
                process.update(&observed).map_err(named)?;
            }
            if block.days.end == days.end {
                record(&mut paths, &process).map_err(named)?;
            }
        }
        let run = |(mut forecasts, firm): (Vec<PairForecast>, &Series<'_>)| {
            let next_day = forecasts.remove(days.len());
            let tabulate = |market, firm, forecasts| {
                ForecastTable::of_pair(market, firm, forecasts, self.levels, self.band)
            };
            let table = tabulate(market.on(&days), firm.on(&days), &forecasts)?;
            let next = tabulate(UNKNOWN, UNKNOWN, std::slice::from_ref(&next_day))?;
            Ok(Run {
                unusable: self.unusable(&[market, *firm], &days, &table, &next)?,
                days: days.clone(),
                forecasts,
                next_day,
                table,
                counts,
            })
        };
        let runs: Vec<_> = paths.into_par_iter().zip(firms).map(run).collect();
        runs.into_iter().collect()
    }

    /// Only the fits behind [`series`](Self::series), for forecasts of your own.
    ///
    /// # Errors
    /// As [`series`](Self::series).
    pub fn refit_series(
        &self,
        series: Series<'_>,
        days: Range<usize>,
    ) -> Result<Refits<GarchProcess>, Error> {
        refit(
            &self.model,
            &[series],
            days,
            self.estimation,
            &self.progress,
        )
    }

    /// Only the fits behind [`joint`](Self::joint), to all of `series`.
    ///
    /// # Errors
    /// As [`joint`](Self::joint).
    pub fn refit_joint(
        &self,
        series: &[Series<'_>],
        days: Range<usize>,
    ) -> Result<Refits<MultivariateProcess>, Error> {
        refit(
            &self.multivariate(),
            series,
            days,
            self.estimation,
            &self.progress,
        )
    }

    /// The stretches that stale prices have spoilt, from the tables of `days` and of the `next` day.
    fn unusable(
        &self,
        series: &[Series<'_>],
        days: &Range<usize>,
        table: &ForecastTable,
        next: &ForecastTable,
    ) -> Result<Vec<Range<usize>>, Error> {
        let next_day: Vec<_> = next
            .columns()
            .map(|(column, row)| (column, row[0]))
            .collect();
        let audit = Audit {
            series,
            blocks: &self.estimation.blocks(days.clone())?,
            table,
            next_day: &next_day,
            fitted: true,
        };
        Ok(audit.unusable())
    }

    pub(crate) fn multivariate(&self) -> Multivariate {
        Multivariate::new(self.model, self.correlation)
    }
}
