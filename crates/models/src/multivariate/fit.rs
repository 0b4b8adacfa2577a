//! A fitted multivariate model and what it reports.

use std::sync::OnceLock;

use super::likelihood::Likelihood;
use super::standardised::Standardised;
use super::{ALL, Correlation, Multivariate, SLOTS};
use crate::kernel::segments::memory;
use crate::law::student::DEGREES;
use crate::parameter::{ON_BOUND, at_end};
use crate::rivals::Rivals;
use crate::sensitivity::std_errors;
use crate::{
    Boundary, DccParams, Error, Estimate, GarchFit, GarchProcess, Innovation, MultivariateProcess,
    Parameter, diagnostics,
};

/// The result of [`Multivariate::fit`].
///
/// With the feature `serde` it can be saved, windows included, and is checked against them when
/// loaded.
#[derive(Debug, Clone)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "super::stored::Fit", into = "super::stored::Fit")
)]
pub struct MultivariateFit {
    pub(super) model: Multivariate,
    pub(super) margins: Vec<GarchFit>,
    pub(super) start: MultivariateProcess,
    pub(super) end: MultivariateProcess,
    /// A composite search does not find it on the way, so it is then found when asked for.
    pub(super) log_likelihood: OnceLock<f64>,
    pub(super) converged: bool,
    pub(super) rivals: Rivals<SLOTS>,
}

/// Where the second step's search ended.
pub(super) struct SecondStep {
    pub(super) params: DccParams,
    pub(super) innovation: Innovation,
    /// The negative log-likelihood of the standardised returns, if it is known.
    pub(super) cost: Option<f64>,
    pub(super) converged: bool,
    pub(super) rivals: Rivals<SLOTS>,
}

impl MultivariateFit {
    pub(super) fn new(
        model: Multivariate,
        margins: Vec<GarchFit>,
        standardised: Standardised,
        second: SecondStep,
    ) -> Self {
        let SecondStep {
            params, innovation, ..
        } = second;
        let whole = |cost| scales(model, &margins, &standardised, &innovation) - cost;
        let log_likelihood = second
            .cost
            .map(whole)
            .map_or_else(OnceLock::new, OnceLock::from);
        let processes = |at: fn(&GarchFit) -> GarchProcess| {
            let process = |fit| match model.is_skewed() {
                true => at(fit),
                false => GarchProcess {
                    innovation,
                    ..at(fit)
                },
            };
            margins.iter().map(process).collect()
        };
        let start = MultivariateProcess {
            margins: processes(GarchFit::process_at_start),
            params,
            innovation,
            state: standardised.target.clone(),
            target: standardised.target,
        };
        let mut end = MultivariateProcess {
            margins: processes(GarchFit::process),
            ..start.clone()
        };
        let (days, mut day) = (margins[0].days(), vec![0.0; margins.len()]);
        for t in days.saturating_sub(memory(params.b))..days {
            day.iter_mut()
                .zip(&standardised.residuals)
                .for_each(|(z, series)| *z = series[t]);
            end.advance_state(&day);
        }
        Self {
            model,
            log_likelihood,
            rivals: second.rivals,
            converged: second.converged && margins.iter().all(GarchFit::converged),
            margins,
            start,
            end,
        }
    }

    /// The model that was fitted.
    pub fn model(&self) -> Multivariate {
        self.model
    }

    /// Whether every margin and the second step reached a maximum.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The number of days in the window.
    pub fn days(&self) -> usize {
        self.margins[0].days()
    }

    /// The first step: each series' Gaussian or skew-t fit, with its estimates and diagnostics.
    pub fn margins(&self) -> &[GarchFit] {
        &self.margins
    }

    /// a and b: both zero unless the model is DCC and the correlations do move.
    pub fn params(&self) -> DccParams {
        self.start.params
    }

    /// The fitted normal or t law that ties the series together. Unless the model is skew-t it is
    /// also the law of each standardised return.
    pub fn innovation(&self) -> Innovation {
        self.start.innovation
    }

    /// The joint log-likelihood of the returns at the two-step estimate.
    pub fn log_likelihood(&self) -> f64 {
        *self.log_likelihood.get_or_init(|| {
            // The margins were standardised once already, so that cannot fail.
            Standardised::new(&self.margins).map_or(f64::NAN, |standardised| {
                let Standardised {
                    residuals, target, ..
                } = &standardised;
                let cost = Likelihood::new(residuals, target, self.model.tie())
                    .at(&self.theta())
                    .value;
                scales(self.model, &self.margins, &standardised, &self.innovation()) - cost
            })
        })
    }

    /// The number of estimated parameters, long-run correlations included.
    pub fn parameter_count(&self) -> usize {
        let count = self.margins.len();
        let margins: usize = self.margins.iter().map(GarchFit::parameter_count).sum();
        margins + count * (count - 1) / 2 + self.model.slots().len()
    }

    /// Akaike's criterion, 2k − 2 ln L.
    pub fn aic(&self) -> f64 {
        diagnostics::aic(self.log_likelihood(), self.parameter_count())
    }

    /// Schwarz's criterion, k ln n − 2 ln L.
    pub fn bic(&self) -> f64 {
        diagnostics::bic(self.log_likelihood(), self.parameter_count(), self.days())
    }

    /// The fitted process after the window, ready to forecast, filter or simulate later days.
    pub fn process(&self) -> MultivariateProcess {
        self.end.clone()
    }

    /// The fitted process before the window's first day.
    pub fn process_at_start(&self) -> MultivariateProcess {
        self.start.clone()
    }

    /// The edges of the second step's parameter space on which the estimate lies.
    pub fn boundaries(&self) -> Vec<Boundary> {
        let (params, dynamic) = (self.params(), self.model.correlation == Correlation::Dcc);
        let nu = self.innovation().nu();
        let edges = [
            (
                Boundary::Bound(Parameter::A),
                dynamic && params.a < ON_BOUND,
            ),
            (
                Boundary::Bound(Parameter::B),
                dynamic && params.b < ON_BOUND,
            ),
            (Boundary::Persistence, params.persistence() > 1.0 - ON_BOUND),
            (
                Boundary::Bound(Parameter::Nu),
                nu.is_some_and(|nu| at_end(nu, DEGREES.range)),
            ),
        ];
        edges
            .into_iter()
            .filter_map(|(edge, on)| on.then_some(edge))
            .collect()
    }

    /// Those of a, b and ν that the model has, with two-step sandwich standard errors.
    ///
    /// These allow for the error in the margins and in the target.
    ///
    /// # Errors
    /// As [`GarchFit::estimates`].
    pub fn estimates(&self) -> Result<Vec<Estimate>, Error> {
        let none: Vec<&[f64]> = vec![&[]; self.margins.len()];
        let errors = std_errors(self.sensitivity(&none)?.influence.view());
        let theta = self.theta();
        let estimate = |(slot, std_error): (usize, _)| Estimate {
            parameter: ALL[slot],
            value: theta[slot],
            std_error,
        };
        Ok(self
            .model
            .slots()
            .into_iter()
            .zip(errors)
            .map(estimate)
            .collect())
    }

    /// (a, b, ν), with a harmless ν for the normal law.
    pub(super) fn theta(&self) -> [f64; SLOTS] {
        [
            self.params().a,
            self.params().b,
            self.innovation().nu().unwrap_or(8.0),
        ]
    }
}

/// What the log-likelihood of the returns has beyond that of the second step.
fn scales(
    model: Multivariate,
    margins: &[GarchFit],
    standardised: &Standardised,
    tie: &Innovation,
) -> f64 {
    // A margin's likelihood without its density is −Σ ln √h.
    let density = |law: &Innovation, index: usize| -> f64 {
        let residuals = &standardised.residuals[index];
        if model.is_skewed() {
            residuals.iter().map(|&z| law.ln_pdf(z)).sum()
        } else {
            let constants = residuals.len() as f64 * std::f64::consts::TAU.ln();
            -0.5 * (standardised.squares[index] + constants)
        }
    };
    let scale = |(index, fit): (usize, &GarchFit)| {
        // A skewed market keeps its own density, in place of the one that the second step gives it.
        let dropped = if index == 0 { *tie } else { fit.innovation() };
        fit.log_likelihood() - density(&dropped, index)
    };
    margins.iter().enumerate().map(scale).sum()
}
