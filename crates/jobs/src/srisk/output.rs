//! The ranking as JSON, as tables and as a chart.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;
use sysrisk_io::{Date, Table};
use sysrisk_pipeline::measures::{SystemShortfall, Unit};
use sysrisk_report::{Chart, Figure, Layer};

use super::settings::{Method, Srisk};
use crate::message::Message;
use crate::outcome::Findings;
use crate::text::{TextTable, fixed, significant};

/// The firms that the chart draws.
const LARGEST: usize = 7;

/// One firm at one date. Amounts are in the unit of the accounts.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The date.
    pub date: Date,
    /// The firm.
    pub firm: String,
    /// Its expected simple return in the crisis.
    pub lrmes: f64,
    /// The Monte Carlo error of that, which is 0 without a simulation.
    pub lrmes_std_error: f64,
    /// Its conditional beta, if the LRMES comes from that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub beta: Option<f64>,
    /// Its expected capital shortfall; negative for a surplus.
    pub srisk: f64,
    /// Its share of the system's shortfall.
    pub share: f64,
    /// Its systemic expected shortfall.
    pub ses: f64,
    /// Its market capitalisation.
    pub market_cap: f64,
    /// Its liabilities.
    pub liabilities: f64,
    /// The market's return at or below which there is a crisis.
    pub market_threshold: f64,
    /// The crisis paths on which its gain was capped.
    pub capped_paths: usize,
    /// Whether the cap on gains moves the LRMES much.
    #[serde(skip)]
    pub(super) explosive: bool,
    /// The returns that the firm had by then.
    #[serde(skip)]
    pub(super) history: usize,
    /// Warnings that its market capitalisation and its liabilities are old.
    #[serde(skip)]
    pub(super) stale: [Option<String>; 2],
}

/// All firms at one date.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Total {
    /// The date.
    pub date: Date,
    /// The firms that have an SRISK.
    pub firms: usize,
    /// The sum of the positive SRISKs.
    pub srisk: f64,
    /// The sum of the positive systemic expected shortfalls.
    pub ses: f64,
}

/// The ranking by SRISK. Its table has a row for each date and firm.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Shortfalls {
    /// How LRMES was found.
    pub method: Method,
    /// The days that the crisis lasts.
    pub horizon: usize,
    /// The simulated paths for each firm and date.
    pub paths: usize,
    /// The unit of the returns.
    pub unit: Unit,
    /// By date, and from the largest SRISK down.
    pub firms: Vec<Row>,
    /// Each date.
    pub totals: Vec<Total>,
    #[serde(skip)]
    pub(super) monthly: bool,
    #[serde(skip)]
    pub(super) description: String,
}

impl Shortfalls {
    /// Ranks the rows, and fills in their shares.
    pub(super) fn new(mut firms: Vec<Row>, job: &Srisk, unit: Unit) -> Result<Self> {
        firms.sort_by(|a, b| a.date.cmp(&b.date).then(b.srisk.total_cmp(&a.srisk)));
        let mut totals = Vec::new();
        for rows in firms.chunk_by_mut(|a, b| a.date == b.date) {
            let system = |of: fn(&Row) -> f64| {
                SystemShortfall::new(&rows.iter().map(of).collect::<Vec<_>>())
            };
            let (srisk, ses) = (system(|row| row.srisk)?, system(|row| row.ses)?);
            totals.push(Total {
                date: rows[0].date,
                firms: rows.len(),
                srisk: srisk.total,
                ses: ses.total,
            });
            rows.iter_mut()
                .zip(srisk.shares)
                .for_each(|(row, share)| row.share = share);
        }
        let (horizon, paths) = job.horizon_and_paths();
        Ok(Self {
            method: job.method,
            horizon,
            paths,
            unit,
            firms,
            totals,
            monthly: job.is_monthly(),
            description: job.describe(),
        })
    }

    fn firm_table(&self) -> Table {
        let rows = || self.firms.iter();
        let table = Table::new()
            .dates("date", rows().map(|row| row.date))
            .texts("firm", rows().map(|row| &row.firm))
            .numbers("lrmes", rows().map(|row| row.lrmes))
            .numbers("lrmes_std_error", rows().map(|row| row.lrmes_std_error))
            .numbers("srisk", rows().map(|row| row.srisk))
            .numbers("share", rows().map(|row| row.share))
            .numbers("ses", rows().map(|row| row.ses))
            .numbers("market_cap", rows().map(|row| row.market_cap))
            .numbers("liabilities", rows().map(|row| row.liabilities))
            .numbers("market_threshold", rows().map(|row| row.market_threshold))
            .integers("capped_paths", rows().map(|row| row.capped_paths as i64));
        match self.method {
            Method::Simulation => table,
            Method::Beta => table.numbers("beta", rows().map(|row| row.beta)),
        }
    }

    fn readable(&self) -> String {
        // Every amount gets the decimals that give the largest seven digits.
        let largest = self
            .firms
            .iter()
            .map(|row| row.liabilities.max(row.market_cap))
            .fold(0.0, f64::max);
        let amount = |value: f64| match largest.log10().floor() {
            power @ -3.0..15.0 => fixed(value, (6.0 - power).max(0.0) as usize),
            _ => significant(value, 6),
        };
        let percent = |value: f64, decimals| format!("{}%", fixed(100.0 * value, decimals));
        let footnote = "Amounts are in the unit of the files. A negative SRISK is a surplus, and counts as 0 in the total.";
        if self.monthly {
            let mut table = TextTable::new([
                "date",
                "firms",
                "total SRISK",
                "total SES",
                "largest",
                "its share",
            ]);
            for (total, rows) in self
                .totals
                .iter()
                .zip(self.firms.chunk_by(|a, b| a.date == b.date))
            {
                let (firm, share) = match &rows[0] {
                    first if first.share > 0.0 => (first.firm.clone(), percent(first.share, 1)),
                    _ => ("-".to_owned(), "-".to_owned()),
                };
                table.row([
                    total.date.to_string(),
                    total.firms.to_string(),
                    amount(total.srisk),
                    amount(total.ses),
                    firm,
                    share,
                ]);
            }
            return format!("{table}\n{footnote}");
        }
        let mut table = TextTable::new([
            "rank",
            "firm",
            "SRISK",
            "share",
            "SES",
            "LRMES",
            if self.method == Method::Beta {
                "beta"
            } else {
                "s.e."
            },
            "market cap",
            "liabilities",
        ]);
        for (row, rank) in self.firms.iter().zip(1..) {
            table.row([
                format!("{rank}"),
                row.firm.clone(),
                amount(row.srisk),
                percent(row.share, 1),
                amount(row.ses),
                percent(row.lrmes, 2),
                row.beta
                    .map_or_else(|| percent(row.lrmes_std_error, 2), |beta| fixed(beta, 3)),
                amount(row.market_cap),
                amount(row.liabilities),
            ]);
        }
        let total = &self.totals[0];
        format!(
            "At the close of {}\n\n{table}\nTotal SRISK {}, total SES {}.\n{footnote}",
            total.date,
            amount(total.srisk),
            amount(total.ses)
        )
    }

    fn draw(&self) -> String {
        let mut by_firm: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
        for row in &self.firms {
            by_firm.entry(&row.firm).or_default().push(row);
        }
        let peak = |rows: &[&Row]| {
            rows.iter()
                .map(|row| row.srisk)
                .fold(f64::NEG_INFINITY, f64::max)
        };
        let mut largest: Vec<_> = by_firm.into_iter().collect();
        largest.sort_by(|a, b| peak(&b.1).total_cmp(&peak(&a.1)));
        largest.truncate(LARGEST);
        let of_firms = |title: &str, value: fn(&Row) -> f64| {
            largest
                .iter()
                .fold(Chart::new(title).y_include(0.0), |chart, (firm, rows)| {
                    chart.layer(
                        Layer::line(rows.iter().map(|row| (row.date, value(row)))).label(*firm),
                    )
                })
        };
        let total = Layer::line(self.totals.iter().map(|total| (total.date, total.srisk)));
        Figure::new(format!("SRISK over {} days, at month ends", self.horizon))
            .panel(
                Chart::new("Total of the positive values")
                    .y_include(0.0)
                    .layer(total),
            )
            .panel(of_firms("The firms with the highest peaks", |row| {
                row.srisk
            }))
            .panel(of_firms("Their LRMES (%)", |row| 100.0 * row.lrmes))
            .svg()
    }
}

impl Findings for Shortfalls {
    fn text(&self) -> Message {
        Message::new(format!("{}\n\n{}", self.description, self.readable()))
    }

    fn table(&self) -> Table {
        self.firm_table()
    }

    fn chart(&self) -> Option<String> {
        self.monthly.then(|| self.draw())
    }
}
