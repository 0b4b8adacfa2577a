//! Out-of-sample forecasts, one day ahead.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use sysrisk_models::{
    Correlation, Estimator, Forecast, Garch, GarchProcess, Multivariate, MultivariateProcess, Pair,
    PairForecast,
};

use crate::adaptive::Working;
use crate::chain::{MarketFits, WithMarket};
use crate::refits::{cut, names, refit};
use crate::stale::Audit;
use crate::{
    Band, Block, Column, Error, Estimation, FitCounts, ForecastTable, Levels, Progress, Refits,
};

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
    /// That day's measures.
    pub next_measures: Vec<(Column, f64)>,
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
    estimator: Estimator,
    pub(crate) estimation: Estimation,
    pub(crate) levels: Levels,
    pub(crate) band: Band,
    pub(crate) progress: Progress,
    pub(crate) adapt: bool,
    refit_next_day: bool,
    market: Option<Arc<MarketFits>>,
}

impl Forecaster {
    /// Forecasts with `model` for each series, DCC between them, and the default settings.
    pub fn new(model: Garch) -> Self {
        Self {
            model,
            correlation: Correlation::Dcc,
            estimator: Estimator::Full,
            estimation: Estimation::new(),
            levels: Levels::default(),
            band: Band::default(),
            progress: Progress::default(),
            adapt: false,
            refit_next_day: false,
            market: None,
        }
    }

    /// How the correlations of several series move.
    #[must_use]
    pub fn correlation(mut self, correlation: Correlation) -> Self {
        self.correlation = correlation;
        self
    }

    /// What the second step of a [`joint`](Self::joint) model maximises.
    #[must_use]
    pub fn estimator(mut self, estimator: Estimator) -> Self {
        self.estimator = estimator;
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

    /// Moves the level at which each day is forecast, so that the hits keep to the nominal one.
    ///
    /// After each day the working level of the VaR at α moves by 0.1α(α − hit), and that of a band's
    /// edge at p by 0.005(p − hit). Every measure is evaluated at the working levels, and the PIT of
    /// the market or the series is stretched so that the working α becomes α. The hit count then
    /// passes by construction, so it says nothing about the model, and there are no robust tests.
    #[must_use]
    pub fn adapt(mut self, adapt: bool) -> Self {
        self.adapt = adapt;
        self
    }

    /// Whether the levels [`adapt`](Self::adapt).
    pub fn adapts(&self) -> bool {
        self.adapt
    }

    /// Makes a last fit for the day after the run, if the schedule has one on that day. That day's
    /// forecast is then the one that a longer run would make. The fit's block has no days, and the
    /// fit is not counted.
    #[must_use]
    pub fn refit_next_day(mut self, refit: bool) -> Self {
        self.refit_next_day = refit;
        self
    }

    /// Fits the margin of `market` for `days` now, once for all the firms that follow. Call it last.
    ///
    /// It saves time and changes no result. A firm on another calendar fits the market itself.
    ///
    /// # Errors
    /// `days` is empty, reaches beyond the returns or leaves too few for the window, or a return is
    /// not finite.
    pub fn share_market(mut self, market: Series<'_>, days: Range<usize>) -> Result<Self, Error> {
        let model = self.multivariate().first_step();
        let blocks = self.schedule(&[market], days, model.least_days())?;
        let fits = MarketFits::new(model, market.returns, &blocks, || self.progress.advance(0));
        self.market = fits.map(Arc::new);
        Ok(self)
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
        let working = self.working(forecasts.iter().copied(), series.on(&days));
        let tabulate = |series, forecasts: &[Forecast], first: usize| {
            let working = working.as_ref().map(|working| &working[first..]);
            ForecastTable::of_series_at(series, forecasts, self.levels.market, working)
        };
        let table = tabulate(series.on(&days), &forecasts, 0)?;
        let next_measures = measures(&tabulate(UNKNOWN, &[next_day], days.len())?);
        Ok(Run {
            unusable: self.unusable(&[series], &days, &table, &next_measures)?,
            next_measures,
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
    /// As [`series`](Self::series).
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
        let last = blocks.len() - 1;
        for (number, (block, mut process)) in blocks.into_iter().enumerate() {
            let returns = cut(&series, &block.days);
            for day in 0..block.days.len() {
                record(&mut paths, &process).map_err(named)?;
                observed
                    .iter_mut()
                    .zip(&returns)
                    .for_each(|(slot, series)| *slot = series[day]);
                process.update(&observed).map_err(named)?;
            }
            if number == last {
                record(&mut paths, &process).map_err(named)?;
            }
        }
        let run = |(mut forecasts, firm): (Vec<PairForecast>, &Series<'_>)| {
            let next_day = forecasts.remove(days.len());
            let working =
                self.working(forecasts.iter().map(PairForecast::market), market.on(&days));
            let tabulate = |series, forecasts: &[PairForecast], first: usize| {
                let working = working.as_ref().map(|working| &working[first..]);
                ForecastTable::of_pair_at(series, forecasts, self.nominal(), working)
            };
            let table = tabulate([market.on(&days), firm.on(&days)], &forecasts, 0)?;
            let next_measures = measures(&tabulate([UNKNOWN; 2], &[next_day], days.len())?);
            Ok(Run {
                unusable: self.unusable(&[market, *firm], &days, &table, &next_measures)?,
                next_measures,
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
        let blocks = self.schedule(&[series], days, self.model.least_days())?;
        refit(&self.model, &[series], blocks, &self.progress)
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
        let model = self.multivariate();
        let blocks = self.schedule(series, days, model.least_days())?;
        let shared = (self.market.as_ref().zip(series.first()))
            .and_then(|(fits, market)| fits.of(model.first_step(), market.returns, &blocks));
        refit(
            &WithMarket { model, shared },
            series,
            blocks,
            &self.progress,
        )
    }

    /// The blocks of `days`, for a model of `series` that needs so many days in a window.
    pub(crate) fn schedule(
        &self,
        series: &[Series<'_>],
        days: Range<usize>,
        least_days: usize,
    ) -> Result<Vec<Block>, Error> {
        if self.estimation.window < least_days {
            return Err(Error::Setting {
                name: "the window",
                requirement: format!("at least {least_days} days for this model"),
            });
        }
        series.iter().try_for_each(|series| series.check(&days))?;
        self.blocks(days)
    }

    /// The blocks of `days`, and an empty one if the next day has a fit of its own.
    pub(crate) fn blocks(&self, days: Range<usize>) -> Result<Vec<Block>, Error> {
        let end = days.end.saturating_add(usize::from(self.refit_next_day));
        let mut blocks = self.estimation.blocks(days.start..end)?;
        if let Some(last) = blocks.last_mut() {
            last.days.end = days.end;
        }
        Ok(blocks)
    }

    fn nominal(&self) -> Working {
        Working {
            levels: self.levels,
            band: self.band,
        }
    }

    /// The levels of each day of `series` and of the next, if they adapt to its `forecasts`.
    fn working(
        &self,
        forecasts: impl Iterator<Item = Forecast>,
        series: Series<'_>,
    ) -> Option<Vec<Working>> {
        let pits = forecasts
            .zip(series.returns)
            .map(|(law, &realised)| law.cdf(realised));
        self.adapt.then(|| self.nominal().path(pits))
    }

    /// The stretches that stale prices have spoilt, from the table of `days` and the `next_day`.
    fn unusable(
        &self,
        series: &[Series<'_>],
        days: &Range<usize>,
        table: &ForecastTable,
        next_day: &[(Column, f64)],
    ) -> Result<Vec<Range<usize>>, Error> {
        let audit = Audit {
            series,
            blocks: &self.estimation.blocks(days.clone())?,
            table,
            next_day,
            fitted: true,
        };
        Ok(audit.unusable())
    }

    pub(crate) fn multivariate(&self) -> Multivariate {
        Multivariate::new(self.model, self.correlation).estimator(self.estimator)
    }
}

/// The measures in a table of one day.
fn measures(day: &ForecastTable) -> Vec<(Column, f64)> {
    let measures = day.columns().filter(|(column, _)| column.is_measure());
    measures.map(|(column, row)| (column, row[0])).collect()
}
