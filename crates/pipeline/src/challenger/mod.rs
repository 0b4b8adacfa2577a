//! Simpler forecasters to set beside a model.

mod ewma;
mod historical;
mod regression;
mod simplex;

use std::ops::Range;
use std::str::FromStr;

use crate::stale::Audit;
use crate::{Block, Column, Error, FitCounts, ForecastTable, Forecaster, Levels, Series};

/// A [`Challenger`]'s way of forecasting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Method {
    /// Historical simulation: tomorrow is one of the window's days, each as likely as the others.
    ///
    /// A quantile is an order statistic. The PIT of a return with k of n returns below it is
    /// (k + ½)/(n + 1), so it is never 0 or 1. A firm's measures come from the window's days of
    /// market stress. The window moves at each refit: refit daily for the textbook's method.
    Historical,
    /// Filtered historical simulation: historical simulation of the residuals of the forecaster's
    /// GARCH model, rescaled to each day's mean and volatility. A market and a firm have a model
    /// each, and their dependence is that of the residuals of the same day.
    FilteredHistorical,
    /// RiskMetrics' exponentially weighted moving average: normal returns with mean 0 and
    /// covariance Σₜ = λ Σₜ₋₁ + (1 − λ) rₜ₋₁ rₜ₋₁′, started at the window's mean of r r′.
    Ewma,
    /// Adrian and Brunnermeier's (2016) quantile regressions, on a constant and any lagged
    /// [state variables](Challenger::state_variables).
    ///
    /// A VaR is the fitted quantile of the return. Point CoVaR is the fitted quantile of the firm's
    /// return, with the market's return as one more regressor, at the market's VaR. Point ΔCoVaR is
    /// its change from the market's median. The reverse measures swap the two.
    ///
    /// These condition on a return *at* its VaR, so they fill [`Column::PointCovar`] and its kin.
    /// The tests of [`Column::Covar`], which conditions on at or below, would reject them wrongly.
    QuantileRegression,
}

/// Reads one of `historical` `filtered-historical` `ewma` `quantile-regression`.
impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let names = [
            ("historical", Self::Historical),
            ("filtered-historical", Self::FilteredHistorical),
            ("ewma", Self::Ewma),
            ("quantile-regression", Self::QuantileRegression),
        ];
        Ok(sysrisk_numerics::by_name("method", text, names)?)
    }
}

/// A benchmark forecaster. It takes the windows, the levels and the band from a [`Forecaster`], and
/// makes the same table, so the two can be tested and compared alike.
///
/// ```
/// use sysrisk_pipeline::models::Garch;
/// use sysrisk_pipeline::{Challenger, Column, Estimation, Forecaster, Method, Series};
///
/// let returns: Vec<f64> = (0..300).map(|day| f64::from(day % 100) - 50.0).collect();
/// let settings = Forecaster::new(Garch::gjr()).estimation(Estimation::new().window(200));
/// let run = Challenger::new(Method::Historical)
///     .series(Series::new("desk", &returns), 200..300, &settings)?;
/// assert_eq!(run.table.require(Column::Var)?, [-46.0; 100]);
/// # Ok::<(), sysrisk_pipeline::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Challenger<'a> {
    method: Method,
    decay: f64,
    state_variables: &'a [Series<'a>],
}

/// A [`Challenger`]'s forecasts of one series or firm.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ChallengerRun {
    /// The days that were forecast, as positions in the returns.
    pub days: Range<usize>,
    /// Each day's measures and returns.
    pub table: ForecastTable,
    /// The measures of the day after the last, under the last fit.
    pub next_day: Vec<(Column, f64)>,
    /// How the fits went.
    pub counts: FitCounts,
    /// The days whose forecasts are not to be used, as in [`Run::unusable`](crate::Run::unusable).
    pub unusable: Vec<Range<usize>>,
}

impl<'a> Challenger<'a> {
    /// The fewest days in a window.
    pub const LEAST_DAYS: usize = 20;

    /// The usual [decay](Self::decay).
    pub const DECAY: f64 = 0.94;

    /// The method with its usual settings.
    pub const fn new(method: Method) -> Self {
        Self {
            method,
            decay: Self::DECAY,
            state_variables: &[],
        }
    }

    /// The weight λ of yesterday's covariance under [`Method::Ewma`]: 0.94 by default.
    #[must_use]
    pub const fn decay(mut self, decay: f64) -> Self {
        self.decay = decay;
        self
    }

    /// Regressors for [`Method::QuantileRegression`], on the same days as the returns. Give each
    /// day's closing value: the lag of one day is taken here.
    #[must_use]
    pub const fn state_variables(mut self, state_variables: &'a [Series<'a>]) -> Self {
        self.state_variables = state_variables;
        self
    }

    /// Forecasts one series on `days`.
    ///
    /// # Errors
    /// As [`Forecaster::series`], or a setting that does not suit the method.
    pub fn series(
        &self,
        series: Series<'_>,
        days: Range<usize>,
        forecaster: &Forecaster,
    ) -> Result<ChallengerRun, Error> {
        self.run(&[series], days, forecaster)
    }

    /// Forecasts the systemic measures of one firm on `days`.
    ///
    /// # Errors
    /// As [`series`](Self::series).
    pub fn pair(
        &self,
        market: Series<'_>,
        firm: Series<'_>,
        days: Range<usize>,
        forecaster: &Forecaster,
    ) -> Result<ChallengerRun, Error> {
        self.run(&[market, firm], days, forecaster)
    }

    fn run(
        &self,
        series: &[Series<'_>],
        days: Range<usize>,
        forecaster: &Forecaster,
    ) -> Result<ChallengerRun, Error> {
        self.check(forecaster)?;
        (series.iter().chain(self.state_variables)).try_for_each(|series| series.check(&days))?;
        let job = Job::new(series, days.clone(), forecaster)?;
        let unfitted = FitCounts {
            fits: (job
                .blocks
                .iter()
                .filter(|block| block.days.start < days.end))
            .count(),
            ..FitCounts::default()
        };
        let (table, counts) = match self.method {
            Method::Historical => (historical::plain(&job)?, unfitted),
            Method::FilteredHistorical => historical::filtered(&job)?,
            Method::Ewma => (ewma::table(&job, self.decay)?, unfitted),
            Method::QuantileRegression => {
                (regression::table(&job, self.state_variables)?, unfitted)
            }
        };
        let next_day: Vec<_> = (table.columns().filter(|(column, _)| column.is_measure()))
            .map(|(column, values)| (column, values[days.len()]))
            .collect();
        let audit = Audit {
            series,
            blocks: &forecaster.estimation.blocks(days.clone())?,
            table: &table,
            next_day: &next_day,
            fitted: self.method == Method::FilteredHistorical,
        };
        Ok(ChallengerRun {
            unusable: audit.unusable(),
            table: table.slice(0..days.len()),
            days,
            next_day,
            counts,
        })
    }

    fn check(&self, forecaster: &Forecaster) -> Result<(), Error> {
        let least_days = Self::LEAST_DAYS * (1 + self.state_variables.len());
        let (name, requirement) = if !(self.decay > 0.0 && self.decay < 1.0) {
            ("the decay", "above 0 and below 1".to_owned())
        } else if self.method != Method::QuantileRegression && !self.state_variables.is_empty() {
            (
                "the method",
                "quantile regression to use state variables".to_owned(),
            )
        } else if forecaster.adapt {
            (
                "the levels",
                "fixed for a challenger, not adaptive".to_owned(),
            )
        } else if forecaster.estimation.window < least_days {
            (
                "the window",
                format!("at least {least_days} days for this method"),
            )
        } else {
            return Ok(());
        };
        Err(Error::Setting { name, requirement })
    }
}

/// What every method works from. It has one day more than was asked for, with returns of 0, whose
/// row is the forecast of the next day.
struct Job<'a> {
    names: Vec<&'a str>,
    /// One series, or the market and then the firm.
    returns: Vec<Vec<f64>>,
    days: Range<usize>,
    blocks: Vec<Block>,
    forecaster: &'a Forecaster,
}

impl<'a> Job<'a> {
    fn new(
        series: &[Series<'a>],
        days: Range<usize>,
        forecaster: &'a Forecaster,
    ) -> Result<Self, Error> {
        let mut blocks = forecaster.blocks(days.clone())?;
        if let Some(last) = blocks.last_mut() {
            last.days.end += 1;
        }
        let extended = |series: &Series<'_>| [&series.returns[..days.end], &[0.0]].concat();
        Ok(Self {
            names: crate::refits::names(series),
            returns: series.iter().map(extended).collect(),
            days: days.start..days.end + 1,
            blocks,
            forecaster,
        })
    }

    /// A series on the days to forecast.
    fn series(&self, index: usize) -> Series<'_> {
        Series::new(self.names[index], &self.returns[index]).on(&self.days)
    }

    /// Reports a block as done.
    fn finish(&self, block: &Block) {
        let added_day = usize::from(block.days.end == self.days.end);
        (self.forecaster.progress).advance(block.days.len() - added_day);
    }

    /// The table of the returns and of `columns`, from each block's rows, laid end to end.
    fn table(&self, columns: &[Column], blocks: &[Vec<f64>]) -> Result<ForecastTable, Error> {
        let (levels, returns) = (self.forecaster.levels, |i| self.series(i).returns.to_vec());
        let table = match self.names[..] {
            [_, firm] => ForecastTable::new(firm, levels)
                .with_band(self.forecaster.band)
                .with(Column::MarketReturn, returns(0))?
                .with(Column::FirmReturn, returns(1))?,
            _ => ForecastTable::new(self.names[0], Levels::both(levels.market))
                .with(Column::Return, returns(0))?,
        };
        let rows = blocks.iter().flat_map(|rows| rows.chunks(columns.len()));
        (columns.iter().enumerate()).try_fold(table, |table, (index, &column)| {
            table.with(column, rows.clone().map(|row| row[index]).collect())
        })
    }
}
