//! Hong's (2011) analytical CoVaR, with its confidence interval.

mod output;

use anyhow::{Context as _, Result, bail};
use sysrisk_io::{Date, Day, Panel};
use sysrisk_pipeline::measures::{self, AnalyticalCovar, Interval, portfolio_returns};
use sysrisk_pipeline::{Confidence, Level, Levels, Seed};

pub use self::output::{Breaches, PointCovars, Summary};
use self::output::{Outturn, Path};
use crate::builder::setters;
use crate::context::Context;
use crate::control::Control;
use crate::data::Data;
use crate::error::{Error, usage};
use crate::model::MOST_DAYS;
use crate::outcome::Outcome;
use crate::period::Period;
use crate::reading::Reading;
use crate::setting::{FIRMS, FROM, TO, WEIGHTS, WINDOW, typed};
use crate::task::keep_usable;
use crate::text::significant;
use crate::warning::Concern;

/// Forecasts the CoVaR of firms or of a portfolio, given the market exactly at its VaR.
///
/// Each day a normal pair is fitted to the window before it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Analytical {
    /// Prices or returns, a column a series.
    pub data: Data,
    /// The market's column.
    pub market: String,
    /// The firms; every other series if there are none.
    pub firms: Vec<String>,
    /// Whether to measure the equally weighted portfolio of the firms.
    pub portfolio: bool,
    /// Measure the portfolio with these weights, one for each of `firms`.
    pub weights: Vec<f64>,
    /// The days to estimate on; 100 by default.
    pub window: usize,
    /// Lower-tail probability of the market; 0.05 by default.
    pub level: Option<Level>,
    /// Lower-tail probability of the firm; 0.05 by default.
    pub firm_level: Option<Level>,
    /// The form of the confidence interval.
    pub interval: Interval,
    /// Its nominal coverage; 0.95 by default.
    pub confidence: Confidence,
    /// The days to forecast.
    pub period: Period,
    /// How the table is read.
    pub reading: Reading,
}

setters!(Analytical {
    portfolio: bool,
    window: usize,
    level: Level,
    firm_level: Level,
    interval: Interval,
    confidence: Confidence,
    from in period: Date,
    to in period: Date,
    reading: Reading,
} lists {
    firms: String,
    weights: f64,
});

impl Analytical {
    /// The job with its defaults, for the column `market` of `data`.
    pub fn new(data: impl Into<Data>, market: impl Into<String>) -> Self {
        Self {
            data: data.into(),
            market: market.into(),
            firms: Vec::new(),
            portfolio: false,
            weights: Vec::new(),
            window: 100,
            level: None,
            firm_level: None,
            interval: Interval::default(),
            confidence: Confidence::NINETY_FIVE,
            period: Period::default(),
            reading: Reading::default(),
        }
    }

    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong, or the data cannot be used or are too short.
    pub fn run(&self, control: &Control) -> Result<Outcome<PointCovars>, Error> {
        Context::run(control, Seed::default(), |context| self.forecast(context))
    }

    fn forecast(&self, context: &Context) -> Result<PointCovars> {
        WINDOW.count(self.window, 3, MOST_DAYS)?;
        for &weight in &self.weights {
            WEIGHTS.require(Some(weight), f64::is_finite, "numbers")?;
        }
        self.period.check()?;
        if !self.weights.is_empty() && self.weights.len() != self.firms.len() {
            return Err(usage(format!(
                "{WEIGHTS} has {} and {FIRMS} {}; give one weight for each firm",
                self.weights.len(),
                self.firms.len()
            )));
        }
        let total: f64 = self.weights.iter().sum();
        if !self.weights.is_empty() && (total - 1.0).abs() > 0.015 {
            context.warn(
                Concern::Doubtful,
                format!(
                    "the {WEIGHTS} sum to {}, and are used as they are",
                    significant(total, 3)
                ),
            );
        }
        let panel = self
            .reading
            .needing(self.period, self.window)
            .market_panel(&self.data, &self.market, &self.firms, context)?;
        let firms = &panel.names()[1..];
        let outcomes: Vec<Result<Path>> = if !self.weights.is_empty() {
            vec![self.path("portfolio", &panel, firms, &self.weights, context)]
        } else if self.portfolio {
            vec![self.path(
                "portfolio",
                &panel,
                firms,
                &vec![1.0 / firms.len() as f64; firms.len()],
                context,
            )]
        } else {
            firms
                .chunks(1)
                .map(|firm| self.path(&firm[0], &panel, firm, &[1.0], context))
                .collect()
        };
        let paths = keep_usable(outcomes, !self.firms.is_empty(), context)?;
        let description = format!(
            "Normal pair on the last {} days; {} interval with confidence {}.",
            self.window,
            typed(self.interval),
            self.confidence
        );
        Ok(PointCovars::new(paths, description))
    }

    fn path(
        &self,
        name: &str,
        panel: &Panel,
        firms: &[String],
        weights: &[f64],
        context: &Context,
    ) -> Result<Path> {
        let (file, window) = (panel.frame().file(), self.window);
        let returns = panel.returns(&[&panel.names()[..1], firms].concat())?;
        let period = self.period.range(returns.dates(), returns.len())?;
        if period.is_empty() {
            bail!("{file} has no return of {name} inside {FROM} and {TO}");
        } else if period.end < window {
            bail!(
                "{file} has {} returns for {name}, but {WINDOW} needs {window}",
                period.end
            );
        }
        let days = period.start.max(window)..period.end;
        let (market, firm) = (
            &returns.columns()[0],
            portfolio_returns(&returns.columns()[1..], weights)?,
        );
        let levels = Levels {
            market: self.level.unwrap_or_default(),
            firm: self.firm_level.unwrap_or_default(),
        };
        let used = days.start - window..days.end;
        let forecasts = (measures::Analytical::new(levels)
            .window(window)
            .interval(self.interval)
            .confidence(self.confidence))
        .rolling(&market[used.clone()], &firm[used])
        .with_context(|| format!("{file}: {name}"))?;

        let degenerate = "a series is constant over the window, or the two move as one";
        match forecasts
            .iter()
            .filter(|forecast| forecast.is_none())
            .count()
        {
            0 => {}
            all if all == forecasts.len() => bail!("{file}: {name} has no forecast: {degenerate}"),
            count => context.warn(
                Concern::LeftOut,
                format!("{name} has no forecast on {count} days: {degenerate}"),
            ),
        }
        let outturn = |(place, forecast): (usize, &Option<AnalyticalCovar>)| {
            let row = || Day::Row(panel.frame().rows()[returns.days()[place]]);
            let day = returns
                .dates()
                .map_or_else(row, |dates| Day::Date(dates[place]));
            Some(Outturn {
                day,
                market_return: market[place],
                firm_return: firm[place],
                forecast: (*forecast)?,
            })
        };
        Ok(Path {
            name: name.to_owned(),
            next: forecasts[days.len()],
            days: days.zip(&forecasts).filter_map(outturn).collect(),
        })
    }
}
