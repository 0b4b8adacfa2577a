//! The bands from the profile likelihood, and the backtest that goes beside them.

use anyhow::{Result, anyhow};
use serde::Serialize;
use serde_json::{Value, json};
use sysrisk_pipeline::inference::{
    self, GarchInversion, Innovations, LikelihoodBands, Point, ProfileLikelihood, TailMeasure,
};
use sysrisk_pipeline::models::{Garch, GarchParams};
use sysrisk_pipeline::{Confidence, Level};

use super::settings::Bands;
use crate::context::Context;
use crate::error::usage;
use crate::setting::{DAYS, LEVEL, WINDOW};
use crate::text::{fixed, p_value, percent, significant};
use crate::warning::Concern;

/// A band that reaches this multiple of its estimate says little.
const TOO_WIDE: f64 = 3.0;
/// With fewer days than this the asymptotic coverage is not to be relied on.
const SHORT_WINDOW: usize = 250;

/// The bands of one fit to the window, with a backtest of that fit on the same days.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Profiled {
    /// The fit and the bands. These have one entry more than the days, for the day after.
    pub bands: LikelihoodBands,
    /// The backtest's p-value.
    pub p_value: f64,
    /// Whether it is at most 1 − the confidence.
    pub rejected: bool,
    /// The hits of the fit's VaR at each level.
    pub hits: Vec<HitCount>,
}

/// How often the return was at or below a VaR.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct HitCount {
    /// The level of the VaR.
    pub level: Level,
    /// The days on which it was.
    pub hits: usize,
    /// The level times the days.
    pub expected: f64,
}

impl Bands {
    /// Fits the window with which `sample` starts, and bounds and backtests the rest.
    pub(super) fn profile(
        &self,
        sample: &[f64],
        backtest: &GarchInversion,
        context: &Context,
    ) -> Result<Profiled> {
        let (window, later) = sample.split_at(self.history());
        let method = match self.innovations() {
            Innovations::Parametric(law) => {
                ProfileLikelihood::new(Garch::new(self.equation()).law(law))
            }
            _ => ProfileLikelihood::historical(self.equation()),
        };
        let method = method.levels(&self.level).confidence(self.confidence);
        let bands = method.run(window, later).map_err(|error| match error {
            inference::Error::ThinTail { level, needed, .. } => usage(format!(
                "filtered historical simulation at {} needs {} or more",
                LEVEL.is(level),
                WINDOW.is(needed)
            )),
            inference::Error::CentralLevel { .. } => usage(format!("{error}; lower {LEVEL}")),
            inference::Error::NotConverged | inference::Error::Unbounded => {
                anyhow!("{error}; try a longer {WINDOW}")
            }
            error => error.into(),
        })?;

        let reach = bands.bands.iter().flat_map(|band| {
            let ends = band.simultaneous.lower.iter().zip(&band.estimate);
            ends.take(later.len()).map(|(end, estimate)| end / estimate)
        });
        let reach = reach.fold(1.0, f64::max);
        if reach > TOO_WIDE {
            context.warn(Concern::Fit, format!(
                "a band reaches {} times its estimate, which means only that the window cannot bound that forecast: it is short, or ruled by a few days. Try a longer {WINDOW}",
                significant(reach, 2)
            ));
        }
        if self.history() < SHORT_WINDOW {
            context.warn(Concern::Fit, format!(
                "the bands may cover less than they state with a {WINDOW} under {SHORT_WINDOW} days"
            ));
        }

        let quantiles = bands
            .bands
            .iter()
            .filter(|band| band.measure == TailMeasure::Var);
        let hits = quantiles.map(|band| HitCount {
            level: band.level,
            hits: (later.iter().zip(&band.estimate))
                .filter(|(r, var)| r <= var)
                .count(),
            expected: band.level.get() * later.len() as f64,
        });
        let p_value = backtest.p_value(&bands.pits)?;
        Ok(Profiled {
            hits: hits.collect(),
            rejected: !self.confidence.accepts(p_value),
            p_value,
            bands,
        })
    }
}

pub(super) fn point(GarchParams { alpha, beta, .. }: GarchParams) -> Point {
    Point { alpha, beta }
}

impl Profiled {
    /// The keys of the JSON document that depend on the method. The set is never empty, and the
    /// least-rejected point is the fit.
    pub(super) fn document(&self) -> Value {
        let (fit, slices) = (&self.bands.fit, &self.bands.slices);
        let estimate = point(fit.params());
        let GarchParams {
            omega,
            alpha,
            gamma,
            beta,
            ..
        } = fit.params();
        let law = fit.innovation();
        json!({
            "grid_points": slices.len(),
            "accepted": slices.len(),
            "largest_p_value": slices.iter().fold(0.0, |most, slice| slice.1.max(most)),
            "touches_edge": false,
            "edges": inference::Edges::default(),
            "estimate": estimate,
            "least_rejected": [estimate],
            "maximum_likelihood": estimate,
            "parameters": {
                "omega": omega, "alpha": alpha, "gamma": gamma, "beta": beta,
                "nu": law.nu(), "xi": law.xi(),
            },
            "backtest": { "p_value": self.p_value, "rejected": self.rejected, "hits": self.hits },
        })
    }

    /// The fit, the set and the backtest, in sentences. `test` names the test.
    pub(super) fn verdict(&self, confidence: Confidence, test: &str) -> Vec<String> {
        let (params, law) = (self.bands.fit.params(), self.bands.fit.innovation());
        let estimates = [
            ("alpha", Some(params.alpha)),
            ("gamma", Some(params.gamma).filter(|&gamma| gamma != 0.0)),
            ("beta", Some(params.beta)),
            ("nu", law.nu()),
            ("xi", law.xi()),
        ];
        let estimates: Vec<String> = (estimates.iter())
            .filter_map(|(name, value)| Some(format!("{name} {:.3}", (*value)?)))
            .collect();
        let slices = &self.bands.slices;
        let [least, most] =
            [slices.first(), slices.last()].map(|end| fixed(end.map(|slice| slice.0.beta), 3));
        let hits: Vec<String> = (self.hits.iter())
            .map(
                |HitCount {
                     level,
                     hits,
                     expected,
                 }| {
                    format!(
                        "{hits} of the {} VaR against {expected:.1} expected",
                        percent(level.get())
                    )
                },
            )
            .collect();
        let (size, p_value) = (percent(confidence.significance()), p_value(self.p_value));
        let outcome = match self.rejected {
            true => format!(
                "REJECTS the model at {size} (p-value {p_value}), so do not rely on the bands"
            ),
            false => format!(
                "does not reject the model at {size} (p-value {p_value}); more {DAYS} give it more power"
            ),
        };
        vec![
            format!("Maximum likelihood: {}.", estimates.join(", ")),
            format!(
                "The {} set holds beta from {least} to {most}.",
                percent(confidence.get())
            ),
            format!("Backtest of the same days: the {test} test {outcome}."),
            format!("Hits: {}.", hits.join("; ")),
        ]
    }
}
