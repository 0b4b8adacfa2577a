//! The bands as text, as JSON and as tables.

use serde::Serialize;
use sysrisk_io::{Date, Day, Table};
use sysrisk_pipeline::inference::{GarchBands, Innovations, MeasureBand, Point, TailMeasure};

use super::settings::Bands;
use crate::context::Context;
use crate::setting::{DAYS, STEP, TEST_LEVEL};
use crate::text::{TextTable, fixed, p_value, percent, printable, significant};
use crate::warning::Concern;

/// The bands of one series. Their table has a row for each day, measure and level.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Banded {
    /// The series.
    pub name: String,
    /// Each day's date, if the data have dates.
    pub dates: Option<Vec<Date>>,
    /// Each day's row in the data.
    pub rows: Vec<usize>,
    /// The return of each day.
    pub returns: Vec<f64>,
    /// The confidence set and the bands.
    pub result: GarchBands,
    pub(super) settings: Bands,
    pub(super) in_percent: bool,
}

impl Serialize for Banded {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.document().serialize(serializer)
    }
}

/// One measure at one level on one day. With an empty set only maximum likelihood has a value.
#[derive(Serialize)]
struct Row {
    date: Option<Date>,
    /// The row in a file without dates.
    #[serde(skip_serializing_if = "Option::is_none")]
    row: Option<i64>,
    measure: TailMeasure,
    level: f64,
    r#return: f64,
    lower: Option<f64>,
    estimate: Option<f64>,
    upper: Option<f64>,
    estimate_lower: Option<f64>,
    estimate_upper: Option<f64>,
    maximum_likelihood: Option<f64>,
}

#[derive(Serialize)]
struct GridRow {
    alpha: f64,
    beta: f64,
    p_value: f64,
    accepted: bool,
}

/// A measure's name in prose, with its level.
pub(super) fn title(band: &MeasureBand) -> String {
    let name = match band.measure {
        TailMeasure::Var => "VaR",
        TailMeasure::Es => "ES",
        TailMeasure::Evar => "EVaR",
        _ => return format!("{} {}", percent(band.level.get()), band.measure),
    };
    format!("{} {name}", percent(band.level.get()))
}

impl Banded {
    fn day(&self, index: usize) -> Day {
        self.dates
            .as_ref()
            .map_or(Day::Row(self.rows[index]), |dates| Day::Date(dates[index]))
    }

    fn row(&self, band: &MeasureBand, day: usize) -> Row {
        let projection = band.projection.as_ref();
        Row {
            date: self.dates.as_ref().map(|dates| dates[day]),
            row: self.dates.is_none().then_some(self.rows[day] as i64),
            measure: band.measure,
            level: band.level.get(),
            r#return: self.returns[day],
            lower: projection.map(|p| p.band.lower[day]),
            estimate: band.estimate.as_ref().map(|path| path[day]),
            upper: projection.map(|p| p.band.upper[day]),
            estimate_lower: projection.map(|p| p.least_rejected.lower[day]),
            estimate_upper: projection.map(|p| p.least_rejected.upper[day]),
            maximum_likelihood: band.maximum_likelihood[day],
        }
    }

    fn band_rows(&self) -> Vec<Row> {
        let of_day = |day| {
            self.result
                .bands
                .iter()
                .map(move |band| self.row(band, day))
        };
        (0..self.returns.len()).flat_map(of_day).collect()
    }

    fn grid_rows(&self) -> Vec<GridRow> {
        let set = &self.result.set;
        let row = |&(Point { alpha, beta }, p_value)| GridRow {
            alpha,
            beta,
            p_value,
            accepted: set.accepts(p_value),
        };
        set.tested().iter().map(row).collect()
    }

    pub(super) fn bands_table(&self) -> Table {
        let rows = self.band_rows();
        let table = match self.dates {
            Some(_) => Table::new().dates("date", rows.iter().map(|row| row.date)),
            None => Table::new().integers("row", rows.iter().map(|row| row.row)),
        };
        table
            .texts("measure", rows.iter().map(|row| row.measure.to_string()))
            .numbers("level", rows.iter().map(|row| row.level))
            .numbers("return", rows.iter().map(|row| row.r#return))
            .numbers("lower", rows.iter().map(|row| row.lower))
            .numbers("estimate", rows.iter().map(|row| row.estimate))
            .numbers("upper", rows.iter().map(|row| row.upper))
            .numbers("estimate_lower", rows.iter().map(|row| row.estimate_lower))
            .numbers("estimate_upper", rows.iter().map(|row| row.estimate_upper))
            .numbers(
                "maximum_likelihood",
                rows.iter().map(|row| row.maximum_likelihood),
            )
    }

    /// Each point of the grid with its p-value.
    pub fn grid_table(&self) -> Table {
        let rows = self.grid_rows();
        Table::new()
            .numbers("alpha", rows.iter().map(|row| row.alpha))
            .numbers("beta", rows.iter().map(|row| row.beta))
            .numbers("p_value", rows.iter().map(|row| row.p_value))
            .texts("accepted", rows.iter().map(|row| row.accepted.to_string()))
    }

    fn document(&self) -> serde_json::Value {
        let (settings, result) = (&self.settings, &self.result);
        serde_json::json!({
            "series": self.name,
            "dist": match settings.dist { Innovations::Parametric(law) => law.to_string(), _ => "fhs".to_owned() },
            "test": self.test_name().to_lowercase(),
            "confidence": settings.confidence,
            "window": settings.window,
            "days": self.returns.len(),
            "grid_points": result.set.tested().len(),
            "accepted": result.set.accepted().count(),
            "rejected": result.set.is_empty(),
            "largest_p_value": result.set.largest_p_value(),
            "touches_edge": result.edges.any(),
            "edges": result.edges,
            "estimate": result.estimate,
            "least_rejected": result.set.least_rejected().collect::<Vec<_>>(),
            "maximum_likelihood": result.maximum_likelihood,
            "bands": self.band_rows(),
            "grid": self.grid_rows(),
        })
    }

    pub(super) fn warn(&self, context: &Context) {
        let GarchBands {
            unconverged_shapes,
            unconverged_fits,
            ..
        } = self.result;
        if self.result.powerless {
            context.warn(Concern::Power, format!("the C test can hardly reject any point, as a correct model too often has no hit; raise {DAYS} or {TEST_LEVEL}"));
        }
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
    }

    /// Such as "SP500: GARCH(1,1), t law, Pearson test".
    pub(super) fn heading(&self) -> String {
        let law = match self.settings.dist {
            Innovations::Parametric(law) => format!("{law} law"),
            _ => "filtered historical simulation".to_owned(),
        };
        let test = self.test_name();
        format!("{}: GARCH(1,1), {law}, {test} test", printable(&self.name))
    }

    fn test_name(&self) -> String {
        format!("{:?}", self.settings.test)
    }

    pub(super) fn readable(&self) -> String {
        let (settings, last) = (&self.settings, self.returns.len() - 1);
        let p_values = match settings.asymptotic {
            true => "asymptotic p-values".to_owned(),
            false => format!("p-values from {} draws", settings.draws),
        };
        let mut lines = vec![
            self.heading(),
            format!(
                "{} days from {} to {}, rolling window of {} days, {p_values}\n",
                self.returns.len(),
                self.day(0),
                self.day(last),
                settings.window
            ),
        ];
        lines.extend(self.verdict());
        if let Some(Point { alpha, beta }) = self.result.maximum_likelihood {
            lines.push(format!(
                "Maximum likelihood on the last window: alpha {alpha:.3}, beta {beta:.3}."
            ));
        }

        let header = [
            "measure",
            "lower",
            "least rejected",
            "upper",
            "maximum likelihood",
            "mean width",
        ];
        let mut table = TextTable::new(header);
        for band in &self.result.bands {
            let Row {
                lower,
                estimate,
                upper,
                maximum_likelihood,
                ..
            } = self.row(band, last);
            let width = band.projection.as_ref().map(|projection| {
                let edges = projection.band.lower.iter().zip(&projection.band.upper);
                edges.map(|(lower, upper)| upper - lower).sum::<f64>() / self.returns.len() as f64
            });
            let numbers = [lower, estimate, upper, maximum_likelihood, width]
                .map(|value| significant(value, 4));
            table.row([title(band)].into_iter().chain(numbers));
        }
        lines.push(format!(
            "\nThe bands on {}, and their mean width over all days:\n{table}",
            self.day(last)
        ));
        lines.join("\n")
    }

    /// What the set says, in sentences.
    fn verdict(&self) -> Vec<String> {
        let GarchBands {
            set,
            edges,
            estimate,
            ..
        } = &self.result;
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
}
