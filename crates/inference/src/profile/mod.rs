//! Bands from the likelihood ratio on the estimation window.

mod empirical;
mod errors;
mod parametric;

use statrs::distribution::{ChiSquared, ContinuousCDF};
use sysrisk_measures::{Empirical, pit};
use sysrisk_models::{Garch, GarchFit, GarchParams, Volatility};

use self::empirical::Residuals;
use self::errors::{Errors, Estimator};
use self::parametric::Shape;
use crate::measure::targets;
use crate::{Confidence, Envelope, Error, Level, TailMeasure};

/// Confidence bands for the VaR, ES and EVaR of the days after a window, from the profile
/// likelihood of a GARCH or GJR model with a zero mean.
///
/// The confidence set holds the parameters that a likelihood-ratio test on the window accepts. It
/// is cut into slices at up to 49 values of β. Within a slice the likelihood is taken as quadratic
/// and a measure's logarithm as linear, so each slice gives an interval in closed form, and the
/// band is their union. That allows for the error in every parameter, and holds where β is barely
/// identified.
///
/// The coverage is asymptotic, and only **within a correct model**: a band is never empty, so
/// backtest the forecasts too.
///
/// ```
/// use sysrisk_inference::{Law, ProfileLikelihood, Seed};
/// use sysrisk_models::{Garch, GarchParams, GarchProcess, Innovation};
///
/// let truth = GarchParams { omega: 0.05, alpha: 0.03, gamma: 0.1, beta: 0.87, mu: 0.0 };
/// let mut process = GarchProcess::new(truth, Innovation::skew_t(7.0, 0.9)?)?;
/// let returns = process.simulate(1500, &mut Seed::default().stream(0));
///
/// // With no later returns, the one day forecast is tomorrow.
/// let result = ProfileLikelihood::new(Garch::gjr().law(Law::SkewT)).run(&returns, &[])?;
/// let var = &result.bands[0];
/// assert!(var.pointwise.lower[0] < var.estimate[0] && var.estimate[0] < var.pointwise.upper[0]);
/// # Ok::<(), sysrisk_inference::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ProfileLikelihood {
    model: Garch,
    historical: bool,
    levels: Vec<Level>,
    confidence: Confidence,
}

/// The result of [`ProfileLikelihood::run`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LikelihoodBands {
    /// The maximum-likelihood fit to the window: Gaussian under historical simulation.
    pub fit: GarchFit,
    /// For each level in turn, the bands of VaR, ES and EVaR.
    pub bands: Vec<ProfileBand>,
    /// The best parameters of each slice of the confidence set, by rising β, with the p-value of
    /// their likelihood ratio.
    pub slices: Vec<(GarchParams, f64)>,
    /// For each later return, the fit's probability of one as low, which backtests need.
    pub pits: Vec<f64>,
}

/// One measure at one level, with an entry for each later return and one for the day after.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct ProfileBand {
    /// The measure.
    pub measure: TailMeasure,
    /// Its level.
    pub level: Level,
    /// The forecasts of the maximum-likelihood fit.
    pub estimate: Vec<f64>,
    /// The band that holds on all days, for all measures and levels at once.
    pub simultaneous: Envelope,
    /// The intervals that each hold for one day of this measure.
    pub pointwise: Envelope,
}

impl ProfileLikelihood {
    /// 90% bands at level 0.05 under `model`.
    pub fn new(model: Garch) -> Self {
        Self {
            model,
            historical: false,
            levels: vec![Level::default()],
            confidence: Confidence::default(),
        }
    }

    /// The same for filtered historical simulation: a Gaussian fit, and the empirical law of its
    /// residuals.
    ///
    /// The simultaneous band adds two degrees of freedom for that law. That choice rests on
    /// simulations of the three measures at two levels, not on a theorem.
    pub fn historical(volatility: Volatility) -> Self {
        Self {
            historical: true,
            ..Self::new(Garch::new(volatility))
        }
    }

    /// The levels of the measures, each at most 0.25.
    #[must_use]
    pub fn levels(mut self, levels: &[Level]) -> Self {
        self.levels = levels.to_vec();
        self
    }

    /// The confidence of the bands and of the intervals.
    #[must_use]
    pub fn confidence(mut self, confidence: Confidence) -> Self {
        self.confidence = confidence;
        self
    }

    /// Fits the `window`, and bounds the forecast of each `later` return and of the day after.
    /// No day's bounds depend on its own return or on a later one.
    ///
    /// # Errors
    /// [`Error::Unsupported`] for the model; [`Error::CentralLevel`] or [`Error::ThinTail`] for a
    /// level; [`Error::Model`], [`Error::NotConverged`] or [`Error::Unbounded`] for the returns.
    pub fn run(&self, window: &[f64], later: &[f64]) -> Result<LikelihoodBands, Error> {
        let fit = self.model.fit(window)?;
        if !fit.converged() {
            return Err(Error::NotConverged);
        }
        let days = fit.process().filter(later)?;
        let returns = [window, later].concat();
        let outcomes = days.iter().zip(later);
        if self.historical {
            let residuals = fit.residuals();
            let law = Empirical::new(&residuals)?;
            // Just above the share of residuals, it is at most a level only at or below the VaR.
            let pits = outcomes.map(|(day, r)| pit(&law, r / day.volatility()).next_up().min(1.0));
            let estimator = Residuals::new(&residuals, &self.levels);
            self.project(fit, &returns, &estimator, pits.collect())
        } else {
            let estimator = Shape::new(&fit, &self.levels)?;
            let pits = outcomes.map(|(day, &r)| pit(day, r)).collect();
            self.project(fit, &returns, &estimator, pits)
        }
    }

    /// The union of the slices' intervals.
    fn project(
        &self,
        fit: GarchFit,
        returns: &[f64],
        estimator: &impl Estimator,
        pits: Vec<f64>,
    ) -> Result<LikelihoodBands, Error> {
        let freedom = fit.parameter_count() + 2 * usize::from(self.historical);
        let laws = [freedom, 1]
            .map(|freedom| ChiSquared::new(freedom as f64).expect("a degree of freedom or more"));
        let [simultaneous, pointwise] = laws.map(|law| law.inverse_cdf(self.confidence.get()));
        let scale = estimator.ratio_scale();
        let slices = (fit.profile(simultaneous / scale)).ok_or(Error::Unsupported)?;
        let asymmetric = fit.parameter_count() - estimator.shapes() > 3;

        let mut bands: Vec<ProfileBand> = Vec::new();
        let mut profile = Vec::new();
        for slice in &slices {
            let variances = slice.variances(returns);
            let (window, later) = variances.split_at(fit.days());
            let errors = estimator.errors(slice, returns, window, 2 + usize::from(asymmetric))?;
            if bands.is_empty() {
                bands = self.estimates(&errors, later);
            }
            let ratio = scale * slice.likelihood_ratio();
            profile.push((slice.process_at_start().params(), laws[0].sf(ratio)));
            for (day, &(variance, slopes)) in later.iter().enumerate() {
                let moves = errors.whiten(slopes.map(|slope| slope / variance));
                for (band, unit) in bands.iter_mut().zip(&errors.units) {
                    let (centre, error) = (variance.sqrt() * unit.value, unit.variance(&moves));
                    widen(
                        &mut band.simultaneous,
                        day,
                        centre,
                        (simultaneous - ratio) * error,
                    )?;
                    widen(
                        &mut band.pointwise,
                        day,
                        centre,
                        (pointwise - ratio) * error,
                    )?;
                }
            }
        }
        profile.sort_by(|a, b| a.0.beta.total_cmp(&b.0.beta));
        Ok(LikelihoodBands {
            fit,
            bands,
            slices: profile,
            pits,
        })
    }

    /// Bands of no width around one slice's forecasts.
    fn estimates(&self, errors: &Errors, later: &[(f64, [f64; 3])]) -> Vec<ProfileBand> {
        let band = |((level, measure), unit): (_, &errors::Unit)| {
            let estimate: Vec<f64> = later.iter().map(|day| day.0.sqrt() * unit.value).collect();
            let line = Envelope {
                lower: estimate.clone(),
                upper: estimate.clone(),
            };
            ProfileBand {
                measure,
                level,
                estimate,
                simultaneous: line.clone(),
                pointwise: line,
            }
        };
        targets(&self.levels).zip(&errors.units).map(band).collect()
    }
}

/// Takes in the losses whose logarithm is within √`square` of that of `centre`, if there are any.
fn widen(envelope: &mut Envelope, day: usize, centre: f64, square: f64) -> Result<(), Error> {
    if square < 0.0 {
        return Ok(());
    }
    let factor = square.sqrt().exp();
    if !(centre * factor).is_finite() {
        return Err(Error::Unbounded);
    }
    envelope.lower[day] = envelope.lower[day].min(centre * factor);
    envelope.upper[day] = envelope.upper[day].max(centre / factor);
    Ok(())
}
