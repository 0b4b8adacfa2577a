//! The saved forms of a process and of a fit, which are checked when loaded.

use super::fit::SecondStep;

use super::process::{check_several, is_correlation, is_symmetric};
use super::standardised::Standardised;
use super::{Correlation, Multivariate, MultivariateFit, MultivariateProcess, common_length};
use crate::rivals::Rivals;
use crate::stored::{ALTERED, same_likelihood};
use crate::{DccParams, Error, GarchFit, GarchProcess, Innovation};

#[derive(serde::Deserialize)]
pub(super) struct Process {
    margins: Vec<GarchProcess>,
    params: DccParams,
    innovation: Innovation,
    target: Vec<f64>,
    state: Vec<f64>,
}

impl TryFrom<Process> for MultivariateProcess {
    type Error = Error;

    fn try_from(saved: Process) -> Result<Self, Error> {
        let Process {
            margins,
            params,
            innovation,
            target,
            state,
        } = saved;
        let count = margins.len();
        check_several(count)?;
        innovation.law().margin_of().ok_or(Error::SkewedPair)?;
        params.check()?;
        if !is_correlation(&target, count) {
            return Err(Error::Target);
        }
        let process = Self {
            margins,
            params,
            innovation,
            target,
            state,
        };
        let sound = is_symmetric(&process.state, count)
            && process.factor_state(&mut vec![0.0; count * count]);
        sound.then_some(process).ok_or(Error::Mismatch(
            "the state must be a positive definite matrix with a row for each series",
        ))
    }
}

#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct Fit {
    model: Multivariate,
    params: DccParams,
    innovation: Innovation,
    log_likelihood: f64,
    converged: bool,
    margins: Vec<GarchFit>,
}

impl From<MultivariateFit> for Fit {
    fn from(fit: MultivariateFit) -> Self {
        Self {
            model: fit.model,
            params: fit.params(),
            innovation: fit.innovation(),
            log_likelihood: fit.log_likelihood(),
            converged: fit.converged,
            margins: fit.margins,
        }
    }
}

impl TryFrom<Fit> for MultivariateFit {
    type Error = Error;

    fn try_from(saved: Fit) -> Result<Self, Error> {
        let Fit {
            model,
            params,
            innovation,
            margins,
            converged,
            ..
        } = saved;
        check_several(margins.len())?;
        let series: Vec<&[f64]> = margins.iter().map(GarchFit::returns).collect();
        let returns = common_length(&series, series.len())? * series.len();
        params.check()?;
        if innovation.law() != model.tie().law()
            || margins.iter().any(|fit| fit.model() != model.first_step())
            || (model.correlation != Correlation::Dcc && params != DccParams::default())
        {
            return Err(Error::Mismatch(
                "the parameters are not those of the fit's model",
            ));
        }
        let standardised = Standardised::new(&margins)?;
        let second = SecondStep {
            params,
            innovation,
            cost: None,
            rivals: Rivals::UNKNOWN,
            converged,
        };
        let mut fit = Self::new(model, margins, standardised, second);
        if !same_likelihood(fit.log_likelihood(), saved.log_likelihood, returns as f64) {
            return Err(ALTERED);
        }
        fit.log_likelihood = saved.log_likelihood.into();
        Ok(fit)
    }
}
