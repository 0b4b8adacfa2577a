//! The bands as text, as JSON and as tables.

use serde::Serialize;
use sysrisk_io::{Date, Day, Table};
use sysrisk_pipeline::Level;
use sysrisk_pipeline::inference::{
    Envelope, GarchBands, Innovations, MeasureBand, Point, ProfileBand, TailMeasure,
};
use sysrisk_pipeline::models::Volatility;

use super::grid;
use super::likelihood::{Profiled, point};
use super::settings::Bands;
use crate::message::Message;
use crate::setting::METHOD;
use crate::text::{TextTable, percent, printable, significant};

/// What a method found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Inverted {
    /// The points of the grid that pass the backtest, and their bands.
    Backtest(GarchBands),
    /// The profile likelihood's bands, and their backtest.
    Likelihood(Box<Profiled>),
}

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
    pub result: Inverted,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pointwise_lower: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pointwise_upper: Option<f64>,
}

#[derive(Serialize)]
struct GridRow {
    alpha: f64,
    beta: f64,
    p_value: f64,
    accepted: bool,
}

/// One measure at one level over the days, from either method.
pub(super) struct Paths<'a> {
    measure: TailMeasure,
    level: Level,
    pub(super) band: Option<&'a Envelope>,
    pub(super) pointwise: Option<&'a Envelope>,
    /// The span of the estimate, where several points may tie for it.
    ties: Option<&'a Envelope>,
    pub(super) estimate: Option<&'a [f64]>,
    pub(super) maximum_likelihood: Vec<Option<f64>>,
}

impl<'a> Paths<'a> {
    fn of_grid(band: &'a MeasureBand) -> Self {
        let projection = band.projection.as_ref();
        Self {
            measure: band.measure,
            level: band.level,
            band: projection.map(|projection| &projection.band),
            pointwise: None,
            ties: projection.map(|projection| &projection.least_rejected),
            estimate: band.estimate.as_deref(),
            maximum_likelihood: band.maximum_likelihood.clone(),
        }
    }

    fn of_profile(band: &'a ProfileBand) -> Self {
        Self {
            measure: band.measure,
            level: band.level,
            band: Some(&band.simultaneous),
            pointwise: Some(&band.pointwise),
            ties: None,
            estimate: Some(&band.estimate),
            maximum_likelihood: band.estimate.iter().copied().map(Some).collect(),
        }
    }

    /// The measure's name in prose, with its level.
    pub(super) fn title(&self) -> String {
        let name = match self.measure {
            TailMeasure::Var => "VaR",
            TailMeasure::Es => "ES",
            TailMeasure::Evar => "EVaR",
            _ => return format!("{} {}", percent(self.level.get()), self.measure),
        };
        format!("{} {name}", percent(self.level.get()))
    }
}

impl Banded {
    fn day(&self, index: usize) -> Day {
        self.dates
            .as_ref()
            .map_or(Day::Row(self.rows[index]), |dates| Day::Date(dates[index]))
    }

    pub(super) fn paths(&self) -> Vec<Paths<'_>> {
        match &self.result {
            Inverted::Backtest(result) => result.bands.iter().map(Paths::of_grid).collect(),
            Inverted::Likelihood(result) => {
                result.bands.bands.iter().map(Paths::of_profile).collect()
            }
        }
    }

    pub(super) fn is_rejected(&self) -> bool {
        match &self.result {
            Inverted::Backtest(result) => result.set.is_empty(),
            Inverted::Likelihood(result) => result.rejected,
        }
    }

    fn row(&self, band: &Paths<'_>, day: usize) -> Row {
        let estimate = band.estimate.map(|path| path[day]);
        Row {
            date: self.dates.as_ref().map(|dates| dates[day]),
            row: self.dates.is_none().then_some(self.rows[day] as i64),
            measure: band.measure,
            level: band.level.get(),
            r#return: self.returns[day],
            lower: band.band.map(|band| band.lower[day]),
            estimate,
            upper: band.band.map(|band| band.upper[day]),
            estimate_lower: band.ties.map(|ties| ties.lower[day]).or(estimate),
            estimate_upper: band.ties.map(|ties| ties.upper[day]).or(estimate),
            maximum_likelihood: band.maximum_likelihood[day],
            pointwise_lower: band.pointwise.map(|interval| interval.lower[day]),
            pointwise_upper: band.pointwise.map(|interval| interval.upper[day]),
        }
    }

    fn band_rows(&self) -> Vec<Row> {
        let paths = self.paths();
        let of_day = |day| paths.iter().map(move |band| self.row(band, day));
        (0..self.returns.len()).flat_map(of_day).collect()
    }

    fn grid_rows(&self) -> Vec<GridRow> {
        let row = |(Point { alpha, beta }, p_value)| GridRow {
            alpha,
            beta,
            p_value,
            accepted: self.settings.confidence.accepts(p_value),
        };
        match &self.result {
            Inverted::Backtest(result) => result.set.tested().iter().copied().map(row).collect(),
            Inverted::Likelihood(result) => (result.bands.slices.iter())
                .map(|&(params, p_value)| row((point(params), p_value)))
                .collect(),
        }
    }

    pub(super) fn bands_table(&self) -> Table {
        let rows = self.band_rows();
        let table = match self.dates {
            Some(_) => Table::new().dates("date", rows.iter().map(|row| row.date)),
            None => Table::new().integers("row", rows.iter().map(|row| row.row)),
        };
        let table = table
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
            );
        match self.result {
            Inverted::Backtest(_) => table,
            Inverted::Likelihood(_) => table
                .numbers(
                    "pointwise_lower",
                    rows.iter().map(|row| row.pointwise_lower),
                )
                .numbers(
                    "pointwise_upper",
                    rows.iter().map(|row| row.pointwise_upper),
                ),
        }
    }

    /// Each point of the grid with its p-value. Under the likelihood, each slice of the set.
    pub fn grid_table(&self) -> Table {
        let rows = self.grid_rows();
        Table::new()
            .numbers("alpha", rows.iter().map(|row| row.alpha))
            .numbers("beta", rows.iter().map(|row| row.beta))
            .numbers("p_value", rows.iter().map(|row| row.p_value))
            .texts("accepted", rows.iter().map(|row| row.accepted.to_string()))
    }

    fn document(&self) -> serde_json::Value {
        let settings = &self.settings;
        let mut document = serde_json::json!({
            "series": self.name,
            "method": settings.method,
            "volatility": settings.equation(),
            "dist": settings.innovations().to_string(),
            "test": settings.test.to_string(),
            "confidence": settings.confidence,
            "coverage": Message::new(self.coverage()),
            "window": settings.history(),
            "days": self.returns.len(),
            "rejected": self.is_rejected(),
            "bands": self.band_rows(),
            "grid": self.grid_rows(),
        });
        let own = match &self.result {
            Inverted::Backtest(result) => grid::document(result),
            Inverted::Likelihood(result) => result.document(),
        };
        for (key, value) in own.as_object().into_iter().flatten() {
            document[key] = value.clone();
        }
        document
    }

    /// What the bands allow for.
    fn coverage(&self) -> String {
        let confidence = percent(self.settings.confidence.get());
        match self.result {
            Inverted::Backtest(_) => format!(
                "These bands cover less than the {confidence} that they state, as they allow for the error in alpha and beta only. {} allows for every estimate.",
                METHOD.is("likelihood")
            ),
            Inverted::Likelihood(_) => "The bands allow for the error in every estimate, if the model is right. They are never empty, so only the backtest can reject it.".to_owned(),
        }
    }

    /// Such as "SP500: GARCH(1,1), t law, Pearson test".
    pub(super) fn heading(&self) -> String {
        let model = match self.settings.equation() {
            Volatility::Gjr => "GJR",
            _ => "GARCH(1,1)",
        };
        let law = match self.settings.innovations() {
            Innovations::Parametric(law) => format!("{law} law"),
            _ => "filtered historical simulation".to_owned(),
        };
        let method = match self.result {
            Inverted::Backtest(_) => format!("{} test", self.test_name()),
            Inverted::Likelihood(_) => "profile likelihood".to_owned(),
        };
        format!("{}: {model}, {law}, {method}", printable(&self.name))
    }

    pub(super) fn test_name(&self) -> String {
        format!("{:?}", self.settings.test)
    }

    pub(super) fn readable(&self) -> String {
        let (settings, last) = (&self.settings, self.returns.len() - 1);
        let p_values = match settings.asymptotic {
            true => "asymptotic p-values".to_owned(),
            false => format!("p-values from {} draws", settings.draws),
        };
        let (window, mut lines, estimates) = match &self.result {
            Inverted::Backtest(result) => {
                let fit = result.maximum_likelihood.map(|Point { alpha, beta }| {
                    format!(
                        "Maximum likelihood on the last window: alpha {alpha:.3}, beta {beta:.3}."
                    )
                });
                let lines = grid::verdict(result).into_iter().chain(fit).collect();
                (
                    "rolling window of",
                    lines,
                    ["least rejected", "maximum likelihood"],
                )
            }
            Inverted::Likelihood(result) => {
                let lines = result.verdict(settings.confidence, &self.test_name());
                ("one fit to the earlier", lines, ["estimate", ""])
            }
        };
        lines.push(self.coverage());

        // The likelihood's estimate is that of maximum likelihood, which needs no second column.
        let header = ["lower", estimates[0], "upper", estimates[1], "mean width"];
        let shown = || (0..header.len()).filter(|&column| !header[column].is_empty());
        let mut table = TextTable::new(
            ["measure"]
                .into_iter()
                .chain(shown().map(|column| header[column])),
        );
        for band in self.paths() {
            let row = self.row(&band, last);
            let width = band.band.map(|band| {
                let widths = (0..=last).map(|day| band.upper[day] - band.lower[day]);
                widths.sum::<f64>() / self.returns.len() as f64
            });
            let numbers = [
                row.lower,
                row.estimate,
                row.upper,
                row.maximum_likelihood,
                width,
            ];
            table.row(
                [band.title()]
                    .into_iter()
                    .chain(shown().map(|column| significant(numbers[column], 4))),
            );
        }
        format!(
            "{}\n{} days from {} to {end}, {window} {} days, {p_values}\n\n{}\n\n\
             The bands on {end}, and their mean width over all days:\n{table}",
            self.heading(),
            self.returns.len(),
            self.day(0),
            settings.history(),
            lines.join("\n"),
            end = self.day(last),
        )
    }
}
