//! The saved forms of a process and of a fit, which are checked when loaded.

use super::likelihood::Likelihood;
use super::{Garch, GarchFit, GarchParams, GarchProcess, Mean, Volatility};
use crate::{Error, Innovation};

#[derive(serde::Deserialize)]
pub(super) struct Process {
    params: GarchParams,
    innovation: Innovation,
    variance: f64,
}

impl TryFrom<Process> for GarchProcess {
    type Error = Error;

    fn try_from(saved: Process) -> Result<Self, Error> {
        Self::with_variance(saved.params, saved.innovation, saved.variance)
    }
}

#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct Fit {
    model: Garch,
    params: GarchParams,
    innovation: Innovation,
    log_likelihood: f64,
    converged: bool,
    mean_square: f64,
    returns: Vec<f64>,
}

impl From<GarchFit> for Fit {
    fn from(fit: GarchFit) -> Self {
        Self {
            model: fit.model,
            params: fit.params(),
            innovation: fit.innovation(),
            log_likelihood: fit.log_likelihood(),
            converged: fit.converged(),
            mean_square: fit.mean_square,
            returns: fit.returns.to_vec(),
        }
    }
}

impl TryFrom<Fit> for GarchFit {
    type Error = Error;

    fn try_from(saved: Fit) -> Result<Self, Error> {
        let Fit {
            model,
            params,
            innovation,
            mean_square,
            ..
        } = saved;
        GarchProcess::with_variance(params, innovation, mean_square)?;
        let likelihood = Likelihood::new(&model, &saved.returns)?;
        let lacked = match model.volatility {
            Volatility::Gjr => 0.0,
            Volatility::Garch => params.gamma,
            Volatility::Constant => params.alpha + params.gamma.abs() + params.beta,
        };
        let has_a_mean = model.mean == Mean::Zero && params.mu != 0.0;
        if innovation.law() != model.law || lacked != 0.0 || has_a_mean {
            return Err(Error::Mismatch(
                "the parameters are not those of the fit's model",
            ));
        }
        let estimate = (params, innovation, mean_square);
        let fit = Self::new(
            model,
            &saved.returns,
            estimate,
            saved.log_likelihood,
            saved.converged,
        );

        let days = likelihood.days();
        let squares: f64 = saved.returns.iter().map(|r| (r - params.mu).powi(2)).sum();
        let cost = likelihood.at(&fit.theta_in(&likelihood)).value + days * likelihood.scale.ln();
        let belongs = (squares / days / mean_square - 1.0).abs() < 1e-6
            && crate::stored::same_likelihood(-cost, saved.log_likelihood, days);
        belongs.then_some(fit).ok_or(crate::stored::ALTERED)
    }
}
