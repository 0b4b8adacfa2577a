//! A fitted GARCH model and what it reports.

use super::likelihood::Likelihood;
use super::search::LEAST_OMEGA;
use super::{Garch, GarchParams, GarchProcess, MU, OMEGA, Path, SLOTS, Volatility};
use crate::kernel::segments::memory;
use crate::parameter::{ON_BOUND, at_end};
use crate::rivals::Rivals;
use crate::sensitivity::std_errors;
use crate::{Boundary, Error, Estimate, Forecast, Innovation, LjungBox, Parameter, diagnostics};

/// The result of [`Garch::fit`].
///
/// Standard errors, residuals and their tests are computed when asked for. With the feature `serde`
/// it can be saved, window included, and is checked against that window when loaded.
#[derive(Debug, Clone)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "super::stored::Fit", into = "super::stored::Fit")
)]
pub struct GarchFit {
    pub(super) model: Garch,
    pub(super) returns: Vec<f64>,
    /// The window's mean squared residual.
    pub(super) mean_square: f64,
    pub(super) start: GarchProcess,
    next_variance: f64,
    log_likelihood: f64,
    converged: bool,
    pub(super) rivals: Rivals<SLOTS>,
}

impl GarchFit {
    pub(super) fn new(
        model: Garch,
        returns: &[f64],
        (params, innovation, mean_square): (GarchParams, Innovation, f64),
        log_likelihood: f64,
        converged: bool,
    ) -> Self {
        let start = GarchProcess {
            params,
            innovation,
            variance: params.omega + params.persistence() * mean_square,
        };
        let mut end = start;
        let remembered = returns.len().saturating_sub(memory(params.beta));
        returns[remembered..].iter().for_each(|&r| end.advance(r));
        Self {
            model,
            returns: returns.to_vec(),
            mean_square,
            start,
            next_variance: end.variance,
            log_likelihood,
            converged,
            rivals: Rivals::UNKNOWN,
        }
    }

    /// The model that was fitted.
    pub fn model(&self) -> Garch {
        self.model
    }

    /// Whether the search reached a maximum. If not, the rest is only its last point.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The number of returns in the window.
    pub fn days(&self) -> usize {
        self.returns.len()
    }

    pub(crate) fn returns(&self) -> &[f64] {
        &self.returns
    }

    pub(crate) fn mean_square(&self) -> f64 {
        self.mean_square
    }

    /// The parameters of the mean and the variance. Those that the model lacks are zero.
    pub fn params(&self) -> GarchParams {
        self.start.params
    }

    /// The fitted law of the standardised returns.
    pub fn innovation(&self) -> Innovation {
        self.start.innovation
    }

    /// The maximised log-likelihood.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of estimated parameters. A targeted variance counts as one.
    pub fn parameter_count(&self) -> usize {
        self.model.slots().len()
    }

    /// Akaike's criterion, 2k − 2 ln L.
    pub fn aic(&self) -> f64 {
        diagnostics::aic(self.log_likelihood, self.parameter_count())
    }

    /// Schwarz's criterion, k ln n − 2 ln L.
    pub fn bic(&self) -> f64 {
        diagnostics::bic(self.log_likelihood, self.parameter_count(), self.days())
    }

    /// The fitted process after the window, ready to filter or simulate later days.
    pub fn process(&self) -> GarchProcess {
        GarchProcess {
            variance: self.next_variance,
            ..self.start
        }
    }

    /// The fitted process before the window's first day.
    pub fn process_at_start(&self) -> GarchProcess {
        self.start
    }

    /// The law of the return on the day after the window.
    pub fn next_day(&self) -> Forecast {
        self.process().next_day()
    }

    /// The window's standardised residuals, (return − μ)/√h.
    pub fn residuals(&self) -> Vec<f64> {
        let mut process = self.start;
        self.returns
            .iter()
            .map(|&r| process.standardise(r))
            .collect()
    }

    /// The Ljung–Box test of the standardised residuals.
    pub fn ljung_box(&self, lags: usize) -> Option<LjungBox> {
        LjungBox::new(&self.residuals(), lags)
    }

    /// The Ljung–Box test of their squares, which finds volatility that the model has missed.
    pub fn ljung_box_squares(&self, lags: usize) -> Option<LjungBox> {
        let squares: Vec<f64> = self.residuals().iter().map(|z| z * z).collect();
        LjungBox::new(&squares, lags)
    }

    /// The edges of the parameter space on which the estimate lies.
    pub fn boundaries(&self) -> Vec<Boundary> {
        let (model, params, law) = (&self.model, self.params(), self.innovation());
        let dynamic = model.volatility != Volatility::Constant;
        let asymmetric = model.volatility == Volatility::Gjr;
        let least_omega = params.omega < 2.0 * LEAST_OMEGA * self.mean_square;
        let bound = |parameter| Boundary::Bound(parameter);
        let edges = [
            (
                bound(Parameter::Omega),
                least_omega && !model.variance_targeting,
            ),
            (bound(Parameter::Alpha), dynamic && params.alpha < ON_BOUND),
            match model.nonnegative_gamma {
                true => (
                    bound(Parameter::Gamma),
                    asymmetric && params.gamma < ON_BOUND,
                ),
                false => (
                    Boundary::AlphaPlusGamma,
                    asymmetric && params.alpha + params.gamma < ON_BOUND,
                ),
            },
            (bound(Parameter::Beta), dynamic && params.beta < ON_BOUND),
            (Boundary::Persistence, params.long_run_variance().is_none()),
        ];
        let shapes = (model.law.shapes().iter().zip(law.shape()))
            .map(|(shape, value)| (bound(shape.parameter), at_end(value, shape.range)));
        edges
            .into_iter()
            .chain(shapes)
            .filter_map(|(edge, on)| on.then_some(edge))
            .collect()
    }

    /// The parameters whose estimates mean nothing: β, when α and γ are both 0.
    ///
    /// No return then moves the variance, and β only sets the pace at which it leaves its first
    /// value.
    pub fn unidentified(&self) -> Vec<Parameter> {
        let GarchParams { alpha, gamma, .. } = self.params();
        let without_news = alpha < ON_BOUND && gamma.abs() < ON_BOUND;
        match self.model.volatility != Volatility::Constant && without_news {
            true => vec![Parameter::Beta],
            false => Vec::new(),
        }
    }

    /// The estimated parameters with sandwich standard errors, which hold under any law.
    ///
    /// An estimate on a boundary is taken to stay there.
    ///
    /// # Errors
    /// The curvature of the likelihood is not finite, as can happen if the fit has not converged.
    pub fn estimates(&self) -> Result<Vec<Estimate>, Error> {
        let errors = std_errors(Path::new(self, &[])?.influence.view());
        let theta = self.theta();
        let unidentified = self.unidentified();
        let estimate = |(slot, std_error): (usize, Option<f64>)| {
            let parameter = self.model.parameter(slot);
            Estimate {
                parameter,
                value: theta[slot],
                std_error: std_error.filter(|_| !unidentified.contains(&parameter)),
            }
        };
        Ok(self
            .model
            .slots()
            .into_iter()
            .zip(errors)
            .map(estimate)
            .collect())
    }

    /// All seven parameters, with harmless values for a shape that the law lacks.
    pub(super) fn theta(&self) -> [f64; SLOTS] {
        let GarchParams {
            mu,
            omega,
            alpha,
            gamma,
            beta,
        } = self.params();
        let [nu, xi] = self.innovation().shape();
        [mu, omega, alpha, gamma, beta, nu, xi]
    }

    /// The same in the unit of `likelihood`.
    pub(super) fn theta_in(&self, likelihood: &Likelihood) -> [f64; SLOTS] {
        let mut theta = self.theta();
        theta[MU] = (theta[MU] - likelihood.centre) / likelihood.scale;
        theta[OMEGA] /= likelihood.scale.powi(2);
        theta
    }
}
