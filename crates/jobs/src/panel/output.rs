//! The panel study as JSON, as tables and as a chart.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;
use sysrisk_io::{Date, Table};
use sysrisk_pipeline::{EarlyWarning, FirmWindow, FitCounts, PanelSummary, PanelTest};
use sysrisk_report::{Chart, Figure, Layer};

use crate::message::Message;
use crate::outcome::Findings;
use crate::text::{TextTable, fixed, significant};

/// The firms whose indicator the chart draws.
const LARGEST: usize = 7;

/// A panel study. Its table has a row for each month and firm.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Study {
    /// Each month end at which some firm has a window.
    pub months: Vec<Month>,
    /// Each firm at each of them.
    pub firms: Vec<FirmMonth>,
    #[serde(skip)]
    pub(super) description: String,
}

/// What is kept of a firm: a window for each of the panel's month ends at which it has one.
pub(super) struct Firm {
    pub(super) name: String,
    pub(super) windows: Vec<Option<FirmWindow>>,
    pub(super) counts: FitCounts,
}

/// A value for each test, under the test's id.
type ByTest<T> = BTreeMap<String, T>;

/// All firms at one month end. A map is by the id of the test.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Month {
    /// The month end.
    pub date: Date,
    /// The firms that have a window.
    pub firms: usize,
    /// Those that could be tested.
    pub tested: ByTest<usize>,
    /// The share of these that are rejected.
    pub share_rejected: ByTest<Option<f64>>,
    /// The sum of the firms' indicators.
    pub early_warning: f64,
}

/// One firm at one month end.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FirmMonth {
    /// The month end.
    pub date: Date,
    /// The firm.
    pub firm: String,
    /// Its p-values, by the id of the test.
    pub p_values: ByTest<Option<f64>>,
    /// The level at which its MES forecasts would have held.
    pub adjusted_level: f64,
    /// Its MES.
    pub mes: f64,
    /// Its MES at the adjusted level.
    pub adjusted_mes: f64,
    /// The indicator; positive means that risk was understated.
    pub early_warning: f64,
}

fn by_test<T>(value: impl Fn(PanelTest) -> T) -> ByTest<T> {
    PanelTest::ALL
        .iter()
        .map(|&test| (test.to_string(), value(test)))
        .collect()
}

fn ids() -> impl Iterator<Item = String> {
    PanelTest::ALL.iter().map(PanelTest::to_string)
}

impl Study {
    /// The month ends at which some firm has a window.
    pub(super) fn new(
        firms: &[Firm],
        ends: &[Date],
        significance: f64,
        description: String,
    ) -> Result<Self> {
        let mut study = Self {
            months: Vec::new(),
            firms: Vec::new(),
            description,
        };
        for (month, &date) in ends.iter().enumerate() {
            let mut windows = Vec::new();
            for (firm, window) in firms
                .iter()
                .filter_map(|firm| Some((&firm.name, firm.windows[month]?)))
            {
                let EarlyWarning {
                    adjusted_level,
                    mes,
                    adjusted_mes,
                    indicator,
                    ..
                } = window.early_warning();
                let p_values = by_test(|test| window.p_value(test));
                study.firms.push(FirmMonth {
                    date,
                    firm: firm.clone(),
                    p_values,
                    adjusted_level,
                    mes,
                    adjusted_mes,
                    early_warning: indicator,
                });
                windows.push(window);
            }
            if !windows.is_empty() {
                let summary = PanelSummary::new(&windows, significance)?;
                study.months.push(Month {
                    date,
                    firms: summary.firms(),
                    tested: by_test(|test| summary.tested(test)),
                    share_rejected: by_test(|test| summary.share_rejected(test)),
                    early_warning: summary.early_warning(),
                });
            }
        }
        Ok(study)
    }

    fn firm_table(&self) -> Table {
        let rows = || self.firms.iter();
        let table = Table::new()
            .dates("date", rows().map(|row| row.date))
            .texts("firm", rows().map(|row| &row.firm));
        ids()
            .fold(table, |table, id| {
                table.numbers(
                    &format!("p_{}", id.replace('-', "_")),
                    rows().map(|row| row.p_values[&id]),
                )
            })
            .numbers("adjusted_level", rows().map(|row| row.adjusted_level))
            .numbers("mes", rows().map(|row| row.mes))
            .numbers("adjusted_mes", rows().map(|row| row.adjusted_mes))
            .numbers("early_warning", rows().map(|row| row.early_warning))
    }

    /// Each month's shares rejected and summed indicator.
    pub fn month_table(&self) -> Table {
        let rows = || self.months.iter();
        let table = Table::new()
            .dates("date", rows().map(|row| row.date))
            .integers("firms", rows().map(|row| row.firms as i64));
        ids()
            .fold(table, |table, id| {
                table.numbers(
                    &format!("share_{}", id.replace('-', "_")),
                    rows().map(|row| row.share_rejected[&id]),
                )
            })
            .numbers("early_warning", rows().map(|row| row.early_warning))
    }

    fn readable(&self) -> String {
        let header = ["date", "firms"]
            .map(String::from)
            .into_iter()
            .chain(ids())
            .chain(["early warning".to_owned()]);
        let mut table = TextTable::new(header);
        let largest = self
            .months
            .iter()
            .map(|month| month.early_warning.abs())
            .fold(f64::MIN_POSITIVE, f64::max);
        let decimals = (3.0 - largest.log10().floor()).clamp(0.0, 12.0) as usize;
        for month in &self.months {
            let share = |id: String| {
                month.share_rejected[&id]
                    .map_or("-".to_owned(), |share| format!("{:.0}%", 100.0 * share))
            };
            let cells = [month.date.to_string(), month.firms.to_string()]
                .into_iter()
                .chain(ids().map(share));
            table.row(cells.chain([fixed(month.early_warning, decimals)]));
        }
        let peak = self
            .months
            .iter()
            .max_by(|a, b| a.early_warning.total_cmp(&b.early_warning));
        let peak = peak.map(|month| {
            format!(
                " Its peak is {} on {}.",
                significant(month.early_warning, 4),
                month.date
            )
        });
        format!(
            "{table}\nThe early warning sums the firms' indicators; positive means that risk was understated.{}",
            peak.unwrap_or_default()
        )
    }

    fn draw(&self) -> String {
        let shares = |title: &str, tests: &[PanelTest]| {
            tests.iter().map(PanelTest::to_string).fold(
                Chart::new(title).y_label("Firms (%)").y_range(0.0, 100.0),
                |chart, id| {
                    let share = |month: &Month| {
                        (
                            month.date,
                            100.0 * month.share_rejected[&id].unwrap_or(f64::NAN),
                        )
                    };
                    chart.layer(Layer::line(self.months.iter().map(share)).label(&id))
                },
            )
        };
        let summed = Chart::new("Early warning, summed: positive where risk was understated")
            .layer(Layer::line(
                self.months
                    .iter()
                    .map(|month| (month.date, month.early_warning)),
            ))
            .layer(Layer::threshold(0.0));

        let mut by_firm: BTreeMap<&str, Vec<(Date, f64)>> = BTreeMap::new();
        for row in &self.firms {
            by_firm
                .entry(&row.firm)
                .or_default()
                .push((row.date, row.early_warning));
        }
        let peak = |path: &[(Date, f64)]| {
            path.iter()
                .map(|point| point.1)
                .fold(f64::NEG_INFINITY, f64::max)
        };
        let mut largest: Vec<_> = by_firm.into_iter().collect();
        largest.sort_by(|a, b| peak(&b.1).total_cmp(&peak(&a.1)));
        let of_firms = (largest.into_iter().take(LARGEST)).fold(
            Chart::new("Early warning of the firms with the highest peaks"),
            |chart, (firm, path)| chart.layer(Layer::line(path).label(firm)),
        );

        use PanelTest::*;
        Figure::new("Panel study")
            .panel(shares("MES forecasts rejected", &[MesUc, MesInd]))
            .panel(shares(
                "ΔCoVaR forecasts rejected",
                &[DeltaCovarUc, StressedCovarUc, MedianCovarUc],
            ))
            .panel(summed)
            .panel(of_firms)
            .svg()
    }
}

impl Findings for Study {
    fn text(&self) -> Message {
        Message::new(format!("{}\n\n{}", self.description, self.readable()))
    }

    fn table(&self) -> Table {
        self.firm_table()
    }

    fn chart(&self) -> Option<String> {
        Some(self.draw())
    }
}
