//! A model fitted to one series, or to several jointly.

mod fitted;
mod output;

use anyhow::{Context as _, Result};
use sysrisk_io::Date;
use sysrisk_pipeline::Seed;
use sysrisk_pipeline::models::{Correlation, Estimator, Law, Mean, Volatility};

pub(crate) use self::fitted::LAGS;
pub use self::fitted::{ByParameter, Fitted, FittedCorrelation, FittedSeries};
use crate::builder::setters;
use crate::cautions::{warn_if_short, warn_if_stale};
use crate::context::Context;
use crate::control::Control;
use crate::data::Data;
use crate::error::Error;
use crate::model::Model;
use crate::outcome::Outcome;
use crate::period::Period;
use crate::portfolio;
use crate::reading::Reading;
use crate::setting::{FROM, TO};

/// Fits a model to one series, or to several jointly.
///
/// ```
/// use sysrisk_jobs::{Control, Data, Fit};
///
/// let fitted = Fit::new(Data::sample()).series(["SP500"]).run(&Control::new())?;
/// fitted.require_converged()?;
/// assert!(fitted.series[0].persistence > 0.95);
/// # Ok::<(), sysrisk_jobs::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fit {
    /// Prices or returns, a column a series.
    pub data: Data,
    /// The series to fit. The only one of the data needs no naming.
    pub series: Vec<String>,
    /// A weight for each of `series`, which then are one portfolio, rebalanced daily.
    pub weights: Vec<f64>,
    /// The returns to use.
    pub period: Period,
    /// The model.
    pub model: Model,
    /// How the table is read.
    pub reading: Reading,
}

setters!(Fit {
    from in period: Date,
    to in period: Date,
    volatility in model: Volatility,
    dist in model: Law,
    correlation in model: Correlation,
    estimator in model: Estimator,
    mean in model: Mean,
    variance_targeting in model: bool,
    reading: Reading,
} lists {
    series: String,
    weights: f64,
});

impl Fit {
    /// The job with the default model.
    pub fn new(data: impl Into<Data>) -> Self {
        Self {
            data: data.into(),
            series: Vec::new(),
            weights: Vec::new(),
            period: Period::default(),
            model: Model::default(),
            reading: Reading::default(),
        }
    }

    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong or the data cannot be used. A fit that does not converge is no error
    /// here, so that it can be looked at: see [`Fitted::require_converged`].
    pub fn run(&self, control: &Control) -> Result<Outcome<Fitted>, Error> {
        Context::run(control, Seed::default(), |context| self.fit(context))
    }

    fn fit(&self, context: &Context) -> Result<Fitted> {
        self.period.check()?;
        portfolio::check(&self.weights, &self.series)?;
        let panel =
            self.reading
                .needing(self.period, 0)
                .panel(&self.data, &self.series, context)?;
        let panel = portfolio::weighted(panel, &self.weights, context)?;
        let (file, returns) = (panel.frame().file(), panel.returns(panel.names())?);
        let days = self.period.range(returns.dates(), returns.len())?;
        let is_narrowed = days.len() < returns.len();
        let fitted =
            Fitted::new(&self.model, &panel, &returns, days.clone()).with_context(|| {
                match is_narrowed {
                    true => format!("{file}, inside {FROM} and {TO}"),
                    false => file.to_owned(),
                }
            })?;
        warn_if_short(days.len(), context);
        warn_if_stale(&returns, days, context);
        Ok(fitted)
    }
}
