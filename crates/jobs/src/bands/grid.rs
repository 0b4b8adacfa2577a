//! The bands from a backtest of every point of a grid.

use anyhow::Result;
use serde_json::{Value, json};
use sysrisk_pipeline::inference::{GarchBands, GarchInversion, Point};

use super::settings::Bands;
use crate::context::Context;
use crate::setting::STEP;
use crate::text::{fixed, p_value, percent};
use crate::warning::Concern;

impl Bands {
    /// Tests the grid on the days of `sample` after the window.
    pub(super) fn search(
        &self,
        sample: &[f64],
        inversion: GarchInversion,
        context: &Context,
    ) -> Result<GarchBands> {
        let stage = context.stage("testing the grid", self.step.points().count());
        let result = inversion.progress(stage.progress()).run(sample)?;
        drop(stage);

        let (unconverged_shapes, unconverged_fits) =
            (result.unconverged_shapes, result.unconverged_fits);
        if unconverged_shapes > 0 {
            context.warn(Concern::Fit, format!(
                "{unconverged_shapes} fits of the law's shape did not converge; they use the best shape found"
            ));
        }
        if unconverged_fits > 0 {
            context.warn(Concern::Fit, format!(
                "maximum likelihood did not converge on {unconverged_fits} days; they use the last fit that did"
            ));
        }
        Ok(result)
    }
}

/// The keys of the JSON document that depend on the method.
pub(super) fn document(result: &GarchBands) -> Value {
    json!({
        "grid_points": result.set.tested().len(),
        "accepted": result.set.accepted().count(),
        "largest_p_value": result.set.largest_p_value(),
        "touches_edge": result.edges.any(),
        "edges": result.edges,
        "estimate": result.estimate,
        "least_rejected": result.set.least_rejected().collect::<Vec<_>>(),
        "maximum_likelihood": result.maximum_likelihood,
    })
}

/// What the set says, in sentences.
pub(super) fn verdict(result: &GarchBands) -> Vec<String> {
    let GarchBands {
        set,
        edges,
        estimate,
        ..
    } = result;
    let (confidence, points) = (percent(set.confidence().get()), set.tested().len());
    let largest = p_value(set.largest_p_value());
    let Some(Point { alpha, beta }) = estimate else {
        return vec![format!(
            "The model is rejected: the {confidence} set is empty, so there are no bands. \
                 The largest p-value of the {points} points is {largest}."
        )];
    };
    let span = |of: fn(&Point) -> f64| {
        let values = || set.accepted().map(of);
        format!(
            "{} to {}",
            values().fold(1.0, f64::min),
            values().fold(0.0, f64::max)
        )
    };
    let (accepted, ties) = (set.accepted().count(), set.least_rejected().count());
    let ties = if ties > 1 {
        format!(", the most central of {ties} tied points")
    } else {
        String::new()
    };
    let mut lines = vec![format!(
        "The {confidence} set holds {accepted} of {points} points ({}%): alpha {}, beta {}.",
        fixed(100.0 * accepted as f64 / points as f64, 1),
        span(|point| point.alpha),
        span(|point| point.beta)
    )];
    let sides = [
        (edges.smallest_alpha, "smallest alpha"),
        (edges.smallest_beta, "smallest beta"),
        (edges.largest_persistence, "largest alpha + beta"),
    ];
    let reached: Vec<&str> = sides
        .iter()
        .filter(|side| side.0)
        .map(|side| side.1)
        .collect();
    if edges.any() {
        lines.push(format!(
            "It touches the grid's edge ({}), so a finer {STEP} may widen the bands.",
            reached.join(", ")
        ));
    }
    lines.push(format!(
        "Least rejected: alpha {alpha}, beta {beta}, with p-value {largest}{ties}."
    ));
    lines
}
