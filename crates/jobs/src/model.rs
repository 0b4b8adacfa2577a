//! The settings that choose a model and its schedule of fits.

use anyhow::Result;
use sysrisk_pipeline::models::{Correlation, Estimator, Garch, Law, Mean, Volatility};
use sysrisk_pipeline::{Estimation, Forecaster, Scheme};

use crate::setting::{
    CORRELATION, DIST, MEAN, REFIT_EVERY, SCHEME, Setting, VOLATILITY, WINDOW, typed,
};

/// More days than any file may hold.
pub(crate) const MOST_DAYS: usize = 10_000_000;

/// A model of one series or several. The default is GJR-DCC with a t law and a zero mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Model {
    /// The variance equation.
    pub volatility: Volatility,
    /// The law of the standardised returns.
    pub dist: Law,
    /// The correlations. Static ones also hold the variances constant.
    pub correlation: Correlation,
    /// What the correlations of three or more series are fitted by.
    pub estimator: Estimator,
    /// The expected return.
    pub mean: Mean,
    /// Whether the long-run variance is tied to the window's mean square.
    pub variance_targeting: bool,
}

impl Default for Model {
    fn default() -> Self {
        Self {
            volatility: Volatility::Gjr,
            dist: Law::StudentT,
            correlation: Correlation::Dcc,
            estimator: Estimator::Full,
            mean: Mean::Zero,
            variance_targeting: false,
        }
    }
}

impl Model {
    /// The model of each series.
    pub(crate) fn garch(&self) -> Garch {
        let volatility = match self.correlation {
            Correlation::Static => Volatility::Constant,
            _ => self.volatility,
        };
        let model = Garch::new(volatility).law(self.dist).mean(self.mean);
        model.variance_targeting(self.variance_targeting)
    }

    /// What forecasts with this model on a `schedule`, at the default levels.
    pub(crate) fn forecaster(&self, schedule: &Schedule) -> Forecaster {
        Forecaster::new(self.garch())
            .correlation(self.correlation)
            .estimator(self.estimator)
            .estimation(schedule.estimation())
    }

    /// Each setting and its value.
    pub(crate) fn settings(&self) -> [(Setting<'static>, String); 5] {
        [
            (VOLATILITY, typed(self.volatility)),
            (DIST, typed(self.dist)),
            (CORRELATION, typed(self.correlation)),
            (MEAN, typed(self.mean)),
            (
                Setting("variance_targeting"),
                self.variance_targeting.to_string(),
            ),
        ]
    }

    /// Such as "GJR-DCC, t law, zero mean".
    pub(crate) fn describe(&self, several: bool) -> String {
        let [volatility, correlation] =
            [typed(self.volatility), typed(self.correlation)].map(|name| name.to_uppercase());
        let name = match (self.correlation, several) {
            (Correlation::Static, _) => "Static".to_owned(),
            (_, true) => format!("{volatility}-{correlation}"),
            (_, false) => volatility,
        };
        let targeting = if self.variance_targeting {
            ", variance targeting"
        } else {
            ""
        };
        let composite = match several && self.estimator == Estimator::Composite {
            true => ", composite likelihood",
            false => "",
        };
        format!(
            "{name}, {} law, {} mean{targeting}{composite}",
            typed(self.dist),
            typed(self.mean)
        )
    }
}

/// When a model is fitted again, and on which days. Between fits it filters each new return.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// The days to estimate on. If it is not given, 1,500, or 500 in a [`Panel`](crate::Panel).
    pub window: Option<usize>,
    /// How the window moves; it rolls by default.
    pub scheme: Scheme,
    /// The days between two fits; 22 by default.
    pub refit_every: usize,
}

impl Default for Schedule {
    fn default() -> Self {
        let usual = Estimation::new();
        Self {
            window: None,
            scheme: usual.scheme,
            refit_every: usual.refit_every,
        }
    }
}

impl Schedule {
    pub(crate) fn check(&self) -> Result<()> {
        WINDOW.count(self.window, 30, MOST_DAYS)?;
        REFIT_EVERY.count(self.refit_every, 1, MOST_DAYS)
    }

    pub(crate) fn window(&self) -> usize {
        self.window.unwrap_or(Estimation::new().window)
    }

    pub(crate) fn estimation(&self) -> Estimation {
        Estimation::new()
            .window(self.window())
            .scheme(self.scheme)
            .refit_every(self.refit_every)
    }

    /// Each setting and its value.
    pub(crate) fn settings(&self) -> [(Setting<'static>, String); 3] {
        [
            (WINDOW, self.window().to_string()),
            (SCHEME, typed(self.scheme)),
            (REFIT_EVERY, self.refit_every.to_string()),
        ]
    }

    /// Such as "rolling window of 1500 days, refitted every 22".
    pub(crate) fn describe(&self) -> String {
        let (window, scheme, refit_every) = (self.window(), self.scheme, self.refit_every);
        match scheme {
            Scheme::Fixed => format!("fitted once on {window} days"),
            _ => format!(
                "{} window of {window} days, refitted every {refit_every}",
                typed(scheme)
            ),
        }
    }
}
