//! The analytical forecasts as JSON, as text, as a table and as a chart.

use serde::Serialize;
use sysrisk_io::{Day, Table};
use sysrisk_pipeline::measures::AnalyticalCovar;
use sysrisk_report::{Chart, Colour, Coordinate, Figure, Layer};

use crate::message::Message;
use crate::outcome::Findings;
use crate::text::{TextTable, fixed, significant};

/// The forecasts of each firm, or of the portfolio. Their table has a row for each day of each.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PointCovars {
    /// A summary of each.
    pub series: Vec<Summary>,
    #[serde(skip)]
    paths: Vec<Path>,
    #[serde(skip)]
    description: String,
}

/// A firm or the portfolio, day by day.
#[derive(Debug, Clone)]
pub(super) struct Path {
    pub(super) name: String,
    pub(super) days: Vec<Outturn>,
    /// The forecast for the day after them.
    pub(super) next: Option<AnalyticalCovar>,
}

/// A day's forecast and what came.
#[derive(Debug, Clone)]
pub(super) struct Outturn {
    pub(super) day: Day,
    pub(super) market_return: f64,
    pub(super) firm_return: f64,
    pub(super) forecast: AnalyticalCovar,
}

/// One firm, or the portfolio.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Its name.
    pub name: String,
    /// The days forecast.
    pub n: usize,
    /// The last.
    pub last: Option<Day>,
    /// The returns at or below the VaR.
    pub var_breaches: Breaches,
    /// Those at or below the CoVaR.
    pub point_covar_breaches: Breaches,
    /// The forecast for the day after the last.
    pub next_day: Option<AnalyticalCovar>,
}

/// Returns at or below a forecast.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Breaches {
    /// Those that came.
    pub observed: usize,
    /// The sum of the days' probabilities of a breach under their forecasts.
    pub expected: f64,
}

impl Findings for PointCovars {
    fn text(&self) -> Message {
        Message::new(self.readable())
    }

    fn table(&self) -> Table {
        table(&self.paths)
    }

    fn chart(&self) -> Option<String> {
        Some(chart(&self.paths))
    }
}

impl PointCovars {
    pub(super) fn new(paths: Vec<Path>, description: String) -> Self {
        let series = paths.iter().map(Path::summary).collect();
        Self {
            series,
            paths,
            description,
        }
    }

    fn readable(&self) -> String {
        let mut next = TextTable::new([
            "series",
            "after",
            "correlation",
            "VaR",
            "CoVaR",
            "lower",
            "upper",
            "CoES",
        ]);
        let mut past = TextTable::new([
            "series",
            "days",
            "below VaR",
            "expected",
            "below CoVaR",
            "expected",
        ]);
        for Summary {
            name,
            n,
            last,
            var_breaches,
            point_covar_breaches,
            next_day,
        } in &self.series
        {
            let label = [
                name.to_string(),
                last.map_or("the window".to_owned(), |day| day.to_string()),
            ];
            let measures = next_day.map_or([f64::NAN; 6], |day| {
                [
                    day.pair.correlation(),
                    day.firm_var,
                    day.point_covar,
                    day.lower,
                    day.upper,
                    day.point_coes,
                ]
            });
            next.row(
                label
                    .into_iter()
                    .chain(measures.map(|value| significant(value, 4))),
            );
            let counts = [var_breaches, point_covar_breaches]
                .map(|count| [count.observed.to_string(), fixed(count.expected, 1)]);
            past.row(
                [
                    [name.to_string(), n.to_string()],
                    counts[0].clone(),
                    counts[1].clone(),
                ]
                .concat(),
            );
        }
        format!(
            "{}\n\nThe next day\n{next}\nThe days forecast\n{past}",
            self.description
        )
    }
}

impl Path {
    fn summary(&self) -> Summary {
        let breaches = |measure: fn(&AnalyticalCovar) -> f64| Breaches {
            observed: self
                .days
                .iter()
                .filter(|day| day.firm_return <= measure(&day.forecast))
                .count(),
            expected: self.days.iter().fold(0.0, |sum, day| {
                sum + day.forecast.pair.firm().cdf(measure(&day.forecast))
            }),
        };
        Summary {
            name: self.name.clone(),
            n: self.days.len(),
            last: self.days.last().map(|day| day.day),
            var_breaches: breaches(|forecast| forecast.firm_var),
            point_covar_breaches: breaches(|forecast| forecast.point_covar),
            next_day: self.next,
        }
    }

    fn chart<X: Coordinate + Copy>(&self, positions: &[X]) -> Chart {
        let days = || positions.iter().copied().zip(&self.days);
        let line = |value: fn(&Outturn) -> f64| Layer::line(days().map(|(x, day)| (x, value(day))));
        let interval = days().map(|(x, day)| (x, (day.forecast.lower, day.forecast.upper)));
        Chart::new(&self.name)
            .layer(
                line(|day| day.firm_return)
                    .label("Return")
                    .colour(Colour::Grey),
            )
            .layer(
                line(|day| day.forecast.firm_var)
                    .label("VaR")
                    .colour(Colour::series(0)),
            )
            .layer(
                Layer::band(interval)
                    .label("Interval")
                    .colour(Colour::Vermilion),
            )
            .layer(
                line(|day| day.forecast.point_covar)
                    .label("CoVaR")
                    .colour(Colour::Vermilion),
            )
    }
}

fn table(paths: &[Path]) -> Table {
    let days = || paths.iter().flat_map(|path| &path.days);
    let forecasts = || days().map(|day| &day.forecast);
    Table::new()
        .dates("date", days().map(|outturn| outturn.day.date()))
        .texts(
            "firm",
            paths
                .iter()
                .flat_map(|path| path.days.iter().map(|_| &path.name)),
        )
        .numbers("market_return", days().map(|day| day.market_return))
        .numbers("firm_return", days().map(|day| day.firm_return))
        .numbers("correlation", forecasts().map(|day| day.pair.correlation()))
        .numbers("market_var", forecasts().map(|day| day.market_var))
        .numbers("firm_var", forecasts().map(|day| day.firm_var))
        .numbers("point_covar", forecasts().map(|day| day.point_covar))
        .numbers("point_covar_lower", forecasts().map(|day| day.lower))
        .numbers("point_covar_upper", forecasts().map(|day| day.upper))
        .numbers("point_coes", forecasts().map(|day| day.point_coes))
}

fn chart(paths: &[Path]) -> String {
    let panel = |path: &Path| match path
        .days
        .iter()
        .map(|outturn| outturn.day.date())
        .collect::<Option<Vec<_>>>()
    {
        Some(dates) => path.chart(&dates),
        None => path.chart(&(1..=path.days.len()).collect::<Vec<_>>()),
    };
    paths
        .iter()
        .map(panel)
        .fold(Figure::new("Analytical CoVaR"), Figure::panel)
        .svg()
}
