//! The charts of one series. Each is drawn if the table has its columns.

use sysrisk_pipeline::{Column, ForecastTable};

use super::section::Laws;
use super::{Days, Featured};
use crate::format::percent;
use crate::{Chart, Colour, Layer};

/// An empty chart of the size that fits two abreast on a laptop and on paper, and one on a phone.
pub(super) fn blank(title: String, y_label: String, days: Days<'_>) -> Chart {
    let chart = Chart::new(title).size(520, 240).y_label(y_label);
    match days {
        Days::Dates(_) => chart,
        Days::Rows(_) => chart.x_label("Row of the file"),
    }
}

/// The days on which a return is at or below its forecast.
pub(super) fn hits(
    table: &ForecastTable,
    returns: Column,
    forecasts: Column,
) -> Option<Vec<usize>> {
    let (returns, forecasts) = table.get(returns).zip(table.get(forecasts))?;
    Some(
        (0..table.len())
            .filter(|&day| returns[day] <= forecasts[day])
            .collect(),
    )
}

/// The days of market stress.
pub(super) fn stress(table: &ForecastTable) -> Option<Vec<usize>> {
    hits(table, Column::MarketReturn, Column::MarketVar).or_else(|| {
        let (pits, level) = (table.get(Column::MarketPit)?, table.levels().market.get());
        Some((0..table.len()).filter(|&day| pits[day] <= level).collect())
    })
}

/// Those of them on which the firm is at or below its CoVaR.
pub(super) fn covar_hits(table: &ForecastTable) -> Option<Vec<usize>> {
    let (returns, covar) = table
        .get(Column::FirmReturn)
        .zip(table.get(Column::Covar))?;
    Some(
        stress(table)?
            .into_iter()
            .filter(|&day| returns[day] <= covar[day])
            .collect(),
    )
}

pub(super) struct Charts<'a> {
    pub(super) subject: &'a Featured<'a>,
    pub(super) unit: &'a str,
}

impl Charts<'_> {
    pub(super) fn all(&self) -> Vec<Chart> {
        let charts = if self.subject.is_market() {
            vec![
                self.var(Column::MarketReturn, Column::MarketVar),
                self.volatility(),
            ]
        } else if self.table().is_systemic() {
            vec![
                self.var(Column::FirmReturn, Column::FirmVar),
                self.covar(),
                self.measures(
                    "MES and ΔCoVaR",
                    [(Column::Mes, "MES"), (Column::DeltaCovar, "ΔCoVaR")],
                ),
                self.volatility(),
                self.correlation(),
            ]
        } else {
            vec![
                self.var(Column::Return, Column::Var),
                self.measures("ES and EVaR", [(Column::Es, "ES"), (Column::Evar, "EVaR")]),
                self.volatility(),
            ]
        };
        charts.into_iter().flatten().collect()
    }

    fn table(&self) -> &ForecastTable {
        self.subject.section.table
    }

    fn days(&self) -> Days<'_> {
        self.subject.section.days
    }

    fn chart(&self, title: &str, quantity: &str) -> Chart {
        blank(
            title.to_owned(),
            format!("{quantity} ({})", self.unit),
            self.days(),
        )
    }

    fn line(&self, values: &[f64], label: &str) -> Layer {
        self.days().line(values).label(label).width(1.0)
    }

    fn hit_marks(&self, returns: &[f64], hits: &[usize], label: &str) -> Layer {
        let marks = self.days().points(returns, hits).colour(Colour::Vermilion);
        marks
            .label(format!("{label} ({})", hits.len()))
            .width(if hits.len() > 100 { 3.0 } else { 4.5 })
    }

    fn var(&self, returns: Column, var: Column) -> Option<Chart> {
        let table = self.table();
        let hits = hits(table, returns, var)?;
        let returns = table.get(returns)?;
        let level = percent(table.levels().market.get());
        let chart = (self.chart("Returns against VaR", "Return"))
            .layer(
                self.line(returns, "Return")
                    .colour(Colour::Grey)
                    .opacity(0.6),
            )
            .layer(self.line(table.get(var)?, &format!("{level} VaR")))
            .layer(self.hit_marks(returns, &hits, "Hits"));
        Some(chart)
    }

    fn covar(&self) -> Option<Chart> {
        let table = self.table();
        let (returns, covar) = table
            .get(Column::FirmReturn)
            .zip(table.get(Column::Covar))?;
        let (stress, hits) = stress(table).zip(covar_hits(table))?;
        let stressed = self
            .days()
            .points(returns, &stress)
            .colour(Colour::Grey)
            .width(3.0);
        let chart = (self.chart("Returns in market stress against CoVaR", "Return"))
            .layer(self.line(
                covar,
                &format!("{} CoVaR", percent(table.levels().firm.get())),
            ))
            .layer(stressed.label(format!("Days of stress ({})", stress.len())))
            .layer(self.hit_marks(returns, &hits, "Hits"));
        Some(chart)
    }

    fn measures(&self, title: &str, columns: [(Column, &str); 2]) -> Option<Chart> {
        let lines = columns.into_iter().zip([Colour::Blue, Colour::Orange]);
        let lines = lines.filter_map(|((column, label), colour)| {
            Some((
                label,
                self.line(self.table().get(column)?, label).colour(colour),
            ))
        });
        let lines: Vec<(&str, Layer)> = lines.collect();
        let title = match &lines[..] {
            [] => return None,
            [(only, _)] => only,
            _ => title,
        };
        let chart = self.chart(title, "Return").y_include(0.0);
        Some(
            lines
                .into_iter()
                .fold(chart, |chart, (_, line)| chart.layer(line)),
        )
    }

    fn volatility(&self) -> Option<Chart> {
        let chart = self.chart("Daily volatility", "Volatility").y_include(0.0);
        let line = |values: Vec<f64>, label| self.line(&values, label);
        Some(match self.subject.section.laws? {
            Laws::Series(laws, _) => {
                chart.layer(line(laws.iter().map(|law| law.volatility()).collect(), ""))
            }
            Laws::Pair(laws, _) => {
                let market = laws.iter().map(|law| law.market().volatility()).collect();
                let firm = laws.iter().map(|law| law.firm().volatility()).collect();
                match self.subject.is_market() {
                    true => chart.layer(line(market, "")),
                    false => (chart.layer(line(firm, &self.subject.tests.name)))
                        .layer(line(market, "Market").colour(Colour::Orange)),
                }
            }
        })
    }

    fn correlation(&self) -> Option<Chart> {
        let Laws::Pair(laws, _) = self.subject.section.laws? else {
            return None;
        };
        let path = self.days().line(laws.iter().map(|law| law.correlation()));
        let title = "Correlation with the market".to_owned();
        let chart = blank(title, "Correlation".to_owned(), self.days());
        Some(chart.y_include(0.0).y_include(1.0).layer(path.width(1.0)))
    }
}
