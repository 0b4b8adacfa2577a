//! The picture of the bands: the confidence set, then each band over time.

use sysrisk_pipeline::inference::{Envelope, GarchBands, Point};
use sysrisk_report::{Chart, Colour, Coordinate, Figure, Layer};

use super::likelihood::Profiled;
use super::output::{Banded, Inverted, Paths};
use crate::text::{p_value, percent};

const WIDTH: u16 = 560;
const HEIGHT: u16 = 380;

pub(super) fn draw(findings: &Banded) -> String {
    let paths = findings
        .paths()
        .into_iter()
        .map(|band| match &findings.dates {
            Some(dates) => over_time(findings, &band, dates),
            None => over_time(findings, &band, &findings.rows).x_label("Row of the file"),
        });
    let set = match &findings.result {
        Inverted::Backtest(result) => plane(result, findings.settings.step.step()),
        Inverted::Likelihood(result) => profile(findings, result),
    };
    let figure = Figure::new(findings.heading()).columns(2).panel(set);
    paths.fold(figure, Figure::panel).svg()
}

/// The p-value of each β in the set, under the backtest's verdict.
fn profile(findings: &Banded, result: &Profiled) -> Chart {
    let (confidence, test) = (findings.settings.confidence, findings.test_name());
    let verdict = if result.rejected {
        "rejects the model"
    } else {
        "passes"
    };
    let title = format!(
        "The {} set. The {test} backtest {verdict} (p {})",
        percent(confidence.get()),
        p_value(result.p_value)
    );
    let slices = result
        .bands
        .slices
        .iter()
        .map(|(params, p_value)| (params.beta, p_value));
    let fitted = Layer::marker(result.bands.fit.params().beta);
    Chart::new(title)
        .size(WIDTH, HEIGHT)
        .x_label("β")
        .y_label("P-value of the likelihood ratio")
        .y_range(0.0, 1.0)
        .layer(
            Layer::points(slices)
                .width(6.0)
                .label("Accepted")
                .colour(Colour::Sky),
        )
        .layer(
            Layer::threshold(confidence.significance())
                .label("Cut-off")
                .colour(Colour::Grey),
        )
        .layer(fitted.label("Maximum likelihood").colour(Colour::Vermilion))
}

/// The grid in the (α, β) plane.
fn plane(result: &GarchBands, step: f64) -> Chart {
    let place = |point: &Point| (point.alpha, point.beta);
    let confidence = percent(result.set.confidence().get());
    let title = match result.set.is_empty() {
        true => format!("The {confidence} set is empty: the model is rejected"),
        false => format!("The {confidence} confidence set"),
    };
    let rejected = result
        .set
        .tested()
        .iter()
        .filter(|(_, p_value)| !result.set.accepts(*p_value));
    let classes: [(_, _, Vec<_>); 3] = [
        (
            "Rejected",
            Colour::LightGrey,
            rejected.map(|(point, _)| place(point)).collect(),
        ),
        (
            "Accepted",
            Colour::Sky,
            result.set.accepted().map(place).collect(),
        ),
        (
            "Least rejected",
            Colour::Black,
            result.set.least_rejected().map(place).collect(),
        ),
    ];
    let mut chart = Chart::new(title)
        .size(WIDTH, HEIGHT)
        .x_label("α")
        .y_label("β")
        .x_range(0.0, 1.0)
        .y_range(0.0, 1.0);
    for (label, colour, cells) in classes {
        chart = chart.layer(Layer::cells(cells, step).label(label).colour(colour));
    }
    let fitted = Layer::points(result.maximum_likelihood.iter().map(place)).width(8.0);
    chart.layer(fitted.label("Maximum likelihood").colour(Colour::Vermilion))
}

fn over_time(findings: &Banded, band: &Paths<'_>, days: &[impl Coordinate]) -> Chart {
    let unit = if findings.in_percent {
        "Return (%)"
    } else {
        "Return"
    };
    let returns = Layer::points(days.iter().zip(&findings.returns)).width(3.5);
    let mut chart = Chart::new(band.title()).size(WIDTH, HEIGHT).y_label(unit);
    let confidence = percent(findings.settings.confidence.get());
    let shade = |envelope: &Envelope, label: &str| {
        let edges = envelope.lower.iter().zip(&envelope.upper);
        let layer = Layer::band(days.iter().zip(edges)).label(format!("{confidence} {label}"));
        layer.opacity(0.45)
    };
    chart = match (band.band, band.pointwise, band.estimate) {
        (Some(band), Some(pointwise), _) => chart
            .layer(shade(band, "band").colour(Colour::Sky))
            .layer(shade(pointwise, "for one day").colour(Colour::Blue)),
        (Some(band), None, Some(estimate)) => {
            chart.layer(shade(band, "band").colour(Colour::Sky)).layer(
                Layer::line(days.iter().zip(estimate))
                    .label("Least rejected")
                    .colour(Colour::Black),
            )
        }
        _ => chart,
    };
    let fitted = band
        .maximum_likelihood
        .iter()
        .map(|value| value.unwrap_or(f64::NAN));
    chart
        .layer(
            Layer::line(days.iter().zip(fitted))
                .label("Maximum likelihood")
                .colour(Colour::Vermilion),
        )
        .layer(returns.label("Return").colour(Colour::Grey))
}
