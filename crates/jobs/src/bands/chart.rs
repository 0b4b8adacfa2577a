//! The picture of the bands: the set in the (α, β) plane, then each band over time.

use sysrisk_pipeline::inference::{MeasureBand, Point};
use sysrisk_report::{Chart, Colour, Coordinate, Figure, Layer};

use super::output::{Banded, title};
use crate::text::percent;

const WIDTH: u16 = 560;
const HEIGHT: u16 = 380;

pub(super) fn draw(findings: &Banded) -> String {
    let paths = findings
        .result
        .bands
        .iter()
        .map(|band| match &findings.dates {
            Some(dates) => over_time(findings, band, dates),
            None => over_time(findings, band, &findings.rows).x_label("Row of the file"),
        });
    let figure = Figure::new(findings.heading())
        .columns(2)
        .panel(plane(findings));
    paths.fold(figure, Figure::panel).svg()
}

fn plane(findings: &Banded) -> Chart {
    let (result, step) = (&findings.result, findings.settings.step.step());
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

fn over_time(findings: &Banded, band: &MeasureBand, days: &[impl Coordinate]) -> Chart {
    let unit = if findings.in_percent {
        "Return (%)"
    } else {
        "Return"
    };
    let returns = Layer::points(days.iter().zip(&findings.returns)).width(3.5);
    let mut chart = Chart::new(title(band)).size(WIDTH, HEIGHT).y_label(unit);
    if let (Some(projection), Some(estimate)) = (&band.projection, &band.estimate) {
        let edges = projection.band.lower.iter().zip(&projection.band.upper);
        let label = format!("{} band", percent(findings.settings.confidence.get()));
        chart = chart
            .layer(
                Layer::band(days.iter().zip(edges))
                    .label(label)
                    .colour(Colour::Sky)
                    .opacity(0.45),
            )
            .layer(
                Layer::line(days.iter().zip(estimate))
                    .label("Least rejected")
                    .colour(Colour::Black),
            );
    }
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
