//! The panel study as JSON, as tables and as a chart.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;
use sysrisk_io::{Date, Table};
use sysrisk_pipeline::{
    EarlyWarning, FirmWindow, FitCounts, ForecastTable, PanelSummary, PanelTest,
};

use crate::message::Message;
use crate::outcome::Findings;
use crate::text::{TextTable, fixed, significant};

/// A panel study. Its table has a row for each month and firm.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Study {
    /// Each month end at which some firm has a window.
    pub months: Vec<Month>,
    /// Each firm at each of them.
    pub firms: Vec<FirmMonth>,
    /// The days over which MES is tested, if they are several. There is then no early warning.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub horizon: Option<usize>,
    #[serde(skip)]
    description: String,
    #[serde(skip)]
    pub(super) significance: f64,
    /// The firm to draw.
    #[serde(skip)]
    pub(super) featured: Option<FirmPaths>,
}

/// What is kept of a firm: a window for each of the panel's month ends at which it has one.
pub(super) struct Firm {
    pub(super) name: String,
    pub(super) windows: Vec<Option<FirmWindow>>,
    pub(super) counts: FitCounts,
    pub(super) paths: Option<FirmPaths>,
}

/// One firm's daily forecasts.
#[derive(Debug, Clone)]
pub(super) struct FirmPaths {
    pub(super) dates: Vec<Date>,
    pub(super) table: ForecastTable,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub early_warning: Option<f64>,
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
    /// Its early warning.
    #[serde(flatten)]
    pub warning: Option<FirmWarning>,
}

/// One firm's early warning at one month end.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct FirmWarning {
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

impl Study {
    /// A study without a month.
    pub(super) fn new(description: String, significance: f64, horizon: Option<usize>) -> Self {
        Self {
            months: Vec::new(),
            firms: Vec::new(),
            horizon,
            description,
            significance,
            featured: None,
        }
    }

    /// The ids of the tests.
    fn ids(&self) -> impl Iterator<Item = String> {
        let tests = self.horizon.map_or(PanelTest::ALL, |_| &[PanelTest::MesUc]);
        tests.iter().map(PanelTest::to_string)
    }

    /// Adds the month ends at which some firm has a window of daily forecasts.
    pub(super) fn add_days(&mut self, firms: Vec<Firm>, ends: &[Date]) -> Result<()> {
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
                self.firms.push(FirmMonth {
                    date,
                    firm: firm.clone(),
                    p_values,
                    warning: Some(FirmWarning {
                        adjusted_level,
                        mes,
                        adjusted_mes,
                        early_warning: indicator,
                    }),
                });
                windows.push(window);
            }
            if !windows.is_empty() {
                let summary = PanelSummary::new(&windows, self.significance)?;
                self.months.push(Month {
                    date,
                    firms: summary.firms(),
                    tested: by_test(|test| summary.tested(test)),
                    share_rejected: by_test(|test| summary.share_rejected(test)),
                    early_warning: Some(summary.early_warning()),
                });
            }
        }
        self.featured = firms.into_iter().find_map(|firm| firm.paths);
        Ok(())
    }

    fn firm_table(&self) -> Table {
        let rows = || self.firms.iter();
        let table = Table::new()
            .dates("date", rows().map(|row| row.date))
            .texts("firm", rows().map(|row| &row.firm));
        let table = self.ids().fold(table, |table, id| {
            table.numbers(
                &format!("p_{}", id.replace('-', "_")),
                rows().map(|row| row.p_values[&id]),
            )
        });
        if self.horizon.is_some() {
            return table;
        }
        let warnings = || rows().filter_map(|row| row.warning);
        table
            .numbers("adjusted_level", warnings().map(|row| row.adjusted_level))
            .numbers("mes", warnings().map(|row| row.mes))
            .numbers("adjusted_mes", warnings().map(|row| row.adjusted_mes))
            .numbers("early_warning", warnings().map(|row| row.early_warning))
    }

    /// Each month's shares rejected and summed indicator.
    pub fn month_table(&self) -> Table {
        let rows = || self.months.iter();
        let table = Table::new()
            .dates("date", rows().map(|row| row.date))
            .integers("firms", rows().map(|row| row.firms as i64));
        let table = self.ids().fold(table, |table, id| {
            table.numbers(
                &format!("share_{}", id.replace('-', "_")),
                rows().map(|row| row.share_rejected[&id]),
            )
        });
        match self.horizon {
            Some(_) => table,
            None => table.numbers("early_warning", rows().map(|row| row.early_warning)),
        }
    }

    fn readable(&self) -> String {
        let warnings = || {
            self.months
                .iter()
                .filter_map(|month| Some((month.early_warning?, month.date)))
        };
        let peak = warnings().max_by(|a, b| a.0.total_cmp(&b.0));
        let header = ["date", "firms"]
            .map(String::from)
            .into_iter()
            .chain(self.ids());
        let mut table = TextTable::new(header.chain(peak.map(|_| "early warning".to_owned())));
        let largest = warnings()
            .map(|(sum, _)| sum.abs())
            .fold(f64::MIN_POSITIVE, f64::max);
        let decimals = (3.0 - largest.log10().floor()).clamp(0.0, 12.0) as usize;
        for month in &self.months {
            let share = |id: String| {
                month.share_rejected[&id]
                    .map_or("-".to_owned(), |share| format!("{:.0}%", 100.0 * share))
            };
            let cells = [month.date.to_string(), month.firms.to_string()]
                .into_iter()
                .chain(self.ids().map(share));
            table.row(cells.chain(month.early_warning.map(|sum| fixed(sum, decimals))));
        }
        let note = peak.map(|(peak, date)| {
            format!(
                "\nThe early warning sums the firms' indicators; positive means that risk was understated. Its peak is {} on {date}.",
                significant(peak, 4)
            )
        });
        format!("{table}{}", note.unwrap_or_default())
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
