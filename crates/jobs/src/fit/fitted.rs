//! A fit as it is shown: its estimates, standard errors and diagnostics.

use std::ops::Range;

use anyhow::anyhow;
use serde::Serialize;
use sysrisk_io::{Panel, Returns};
use sysrisk_pipeline::models::{
    Boundary, Estimate, GarchFit, LjungBox, Multivariate, MultivariateFit, Parameter,
};

use crate::error::Error;
use crate::filter::{Held, Process, Stretch};
use crate::model::Model;
use crate::setting::{DIST, VOLATILITY};

/// The lags of the Ljung–Box tests.
pub(crate) const LAGS: usize = 10;

const START_UP: &str = "omega + persistence * mean squared residual";
const SANDWICH: &str = "robust (sandwich)";
const TWO_STEP_SANDWICH: &str = "robust (two-step sandwich)";

/// A fitted model. Its table has a row for each estimate.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Fitted {
    /// The model in words.
    pub model: String,
    /// The returns used.
    pub n: usize,
    /// Whether the search ended at a maximum. If not, the values are not estimates.
    pub converged: bool,
    /// The log-likelihood.
    pub loglik: f64,
    /// Akaike's criterion.
    pub aic: f64,
    /// Schwarz's criterion.
    pub bic: f64,
    /// How the variance of the first day is set.
    pub start_up: &'static str,
    /// What the standard errors are.
    pub std_error_kind: &'static str,
    /// Each series.
    pub series: Vec<FittedSeries>,
    /// What joins several series.
    pub correlation: Option<FittedCorrelation>,
    /// The model with its days, for a [`Filter`](crate::Filter).
    #[serde(skip)]
    pub held: Held,
}

/// One series of a fit.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FittedSeries {
    /// Its name.
    pub name: String,
    /// The returns used.
    pub n: usize,
    /// Whether its search ended at a maximum.
    pub converged: bool,
    /// Its log-likelihood; among several series, that of its Gaussian first step.
    pub loglik: f64,
    /// The estimates.
    pub params: ByParameter,
    /// Their standard errors.
    pub std_errors: ByParameter,
    /// α + γ/2 + β.
    pub persistence: f64,
    /// The variance that forecasts tend to, unless persistence is 1.
    pub long_run_variance: Option<f64>,
    /// The volatility of the day after the last.
    pub next_volatility: f64,
    /// The constraints that hold with equality.
    pub boundaries: Vec<String>,
    /// The parameters whose estimates mean nothing: `beta`, when α and γ are both 0.
    pub unidentified: Vec<&'static str>,
    /// The Ljung–Box test of the residuals.
    pub ljung_box: Option<LjungBox>,
    /// That of their squares.
    pub ljung_box_squares: Option<LjungBox>,
}

/// What joins the series of a fit.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FittedCorrelation {
    /// The estimates of a, b and ν.
    #[serde(flatten)]
    pub params: ByParameter,
    /// Their standard errors.
    pub std_errors: ByParameter,
    /// a + b.
    pub persistence: f64,
    /// The constraints that hold with equality.
    pub boundaries: Vec<String>,
    /// The long-run correlations, row by row.
    pub target: Vec<Vec<f64>>,
}

/// A number for each parameter that a model may have. In JSON, an object.
#[derive(Debug, Clone)]
pub struct ByParameter(Vec<(Parameter, Option<f64>)>);

impl ByParameter {
    /// The number of a parameter, if the model has it and it could be found.
    pub fn get(&self, parameter: Parameter) -> Option<f64> {
        self.0.iter().find(|(other, _)| *other == parameter)?.1
    }

    /// Each parameter that has a value here, with that value and its number among the `errors`.
    pub(crate) fn with(
        &self,
        errors: &Self,
    ) -> impl Iterator<Item = (Parameter, f64, Option<f64>)> {
        let values = self.0.iter();
        values.filter_map(|&(parameter, value)| Some((parameter, value?, errors.get(parameter))))
    }
}

impl Serialize for ByParameter {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(
            self.0
                .iter()
                .map(|(parameter, value)| (parameter.name(), value)),
        )
    }
}

/// The values and the standard errors of `parameters`.
fn values(parameters: &[Parameter], estimates: &[Estimate]) -> [ByParameter; 2] {
    let parts: [fn(&Estimate) -> Option<f64>; 2] = [|e| Some(e.value), |e| e.std_error];
    parts.map(|part| {
        let find = |parameter| {
            estimates
                .iter()
                .find(|e| e.parameter == parameter)
                .and_then(part)
        };
        ByParameter(
            parameters
                .iter()
                .map(|&parameter| (parameter, find(parameter)))
                .collect(),
        )
    })
}

fn names(boundaries: &[Boundary]) -> Vec<String> {
    boundaries.iter().map(Boundary::to_string).collect()
}

impl Fitted {
    /// Fits one series, or several jointly, on some of their `days`.
    pub(crate) fn new(
        model: &Model,
        panel: &Panel,
        returns: &Returns,
        days: Range<usize>,
    ) -> Result<Self, sysrisk_pipeline::Error> {
        let names: Vec<&str> = returns.names().iter().map(String::as_str).collect();
        let columns = returns.columns().iter();
        let columns: Vec<&[f64]> = columns.map(|all| &all[days.clone()]).collect();
        let held = |start| Held {
            model: model.describe(columns.len() > 1),
            start,
            days: Stretch::new(panel, returns, days.clone()),
        };
        let fitted = match columns[..] {
            [single] => model.garch().fit(single).and_then(|fit| {
                Self::of_series(&fit, held(Process::Series(fit.process_at_start())))
            }),
            _ => Multivariate::new(model.garch(), model.correlation)
                .estimator(model.estimator)
                .fit(&columns)
                .and_then(|fit| {
                    Self::of_several(&fit, held(Process::Several(fit.process_at_start())))
                }),
        };
        fitted.map_err(|error| sysrisk_pipeline::Error::of_model(&names, error))
    }

    /// Such as ", 2012-01-03 to 2016-12-30", if there are dates.
    pub(crate) fn span(&self) -> String {
        match self.held.days.dates.as_deref() {
            Some([first, .., last]) => format!(", {first} to {last}"),
            _ => String::new(),
        }
    }

    /// Refuses values that are not estimates.
    ///
    /// # Errors
    /// If the search did not converge.
    pub fn require_converged(&self) -> Result<(), Error> {
        if self.converged {
            return Ok(());
        }
        let names: Vec<&str> = self.series.iter().map(|series| &*series.name).collect();
        let failure = anyhow!(
            "the fit of {} did not converge, so the values shown are not estimates; try another \
             {DIST} or {VOLATILITY}, or a longer period",
            names.join(", ")
        );
        Err(Error::new(failure, ""))
    }

    fn of_series(fit: &GarchFit, held: Held) -> Result<Self, sysrisk_pipeline::models::Error> {
        Ok(Self {
            model: held.model.clone(),
            n: fit.days(),
            converged: fit.converged(),
            loglik: fit.log_likelihood(),
            aic: fit.aic(),
            bic: fit.bic(),
            start_up: START_UP,
            std_error_kind: SANDWICH,
            series: vec![FittedSeries::new(fit, &held.series()[0])?],
            correlation: None,
            held,
        })
    }

    fn of_several(
        fit: &MultivariateFit,
        held: Held,
    ) -> Result<Self, sysrisk_pipeline::models::Error> {
        let margins = fit.margins().iter().zip(held.series());
        let [params, std_errors] = values(
            &[Parameter::A, Parameter::B, Parameter::Nu],
            &fit.estimates()?,
        );
        Ok(Self {
            model: held.model.clone(),
            n: fit.days(),
            converged: fit.converged(),
            loglik: fit.log_likelihood(),
            aic: fit.aic(),
            bic: fit.bic(),
            start_up: START_UP,
            std_error_kind: TWO_STEP_SANDWICH,
            series: margins
                .map(|(fit, name)| FittedSeries::new(fit, name))
                .collect::<Result<_, _>>()?,
            correlation: Some(FittedCorrelation {
                params,
                std_errors,
                persistence: fit.params().persistence(),
                boundaries: names(&fit.boundaries()),
                target: fit
                    .process()
                    .target()
                    .rows()
                    .into_iter()
                    .map(|row| row.to_vec())
                    .collect(),
            }),
            held,
        })
    }

    /// What the reader should know about estimates that are on a boundary or unidentified.
    pub(crate) fn remarks(&self) -> Vec<String> {
        let series = self
            .series
            .iter()
            .map(|series| (series.name.as_str(), &series.boundaries));
        let correlation = self
            .correlation
            .iter()
            .map(|part| ("the correlations", &part.boundaries));
        let remark = |name: &str, boundary: &str| match boundary {
            "persistence" => format!("{name}: persistence is 1, so there is no long-run level"),
            _ => format!("{name}: {boundary} is on its bound"),
        };
        let unidentified = self.series.iter().flat_map(|series| {
            series.unidentified.iter().map(|parameter| {
                let name = &series.name;
                format!("{name}: {parameter} is unidentified, since no return moves the variance")
            })
        });
        (series.chain(correlation))
            .flat_map(|(name, boundaries)| boundaries.iter().map(move |edge| remark(name, edge)))
            .chain(unidentified)
            .collect()
    }
}

impl FittedSeries {
    fn new(fit: &GarchFit, name: &str) -> Result<Self, sysrisk_pipeline::models::Error> {
        use Parameter::{Alpha, Beta, Gamma, Mu, Nu, Omega, Xi};
        let [params, std_errors] =
            values(&[Mu, Omega, Alpha, Gamma, Beta, Nu, Xi], &fit.estimates()?);
        Ok(Self {
            name: name.to_owned(),
            n: fit.days(),
            converged: fit.converged(),
            loglik: fit.log_likelihood(),
            params,
            std_errors,
            persistence: fit.params().persistence(),
            long_run_variance: fit.params().long_run_variance(),
            next_volatility: fit.next_day().volatility(),
            boundaries: names(&fit.boundaries()),
            unidentified: fit
                .unidentified()
                .into_iter()
                .map(Parameter::name)
                .collect(),
            ljung_box: fit.ljung_box(LAGS),
            ljung_box_squares: fit.ljung_box_squares(LAGS),
        })
    }
}
