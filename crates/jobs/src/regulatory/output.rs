//! The regulatory count as JSON, as text and as a table.

use serde::Serialize;
use sysrisk_io::{Day, Table};
use sysrisk_pipeline::backtest::regulatory::{Basis, Standard, Tally, Zone};

use super::desks::Assessed;
use crate::message::Message;
use crate::outcome::Findings;
use crate::text::{TextTable, counted, fixed, p_value, printable, significant};

/// The most desks whose exceptions the text lists.
const MOST_LISTED: usize = 10;

/// The count of each desk. Its table has a row for each.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Counted {
    /// Where the forecasts came from, in words.
    pub forecasts: String,
    /// The desks, in the order of the data.
    pub desks: Vec<DeskCount>,
}

/// What the rules make of one desk. Whatever its data cannot decide is `None`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct DeskCount {
    /// Its name.
    pub series: String,
    /// The days counted: 250, or all if there are fewer.
    pub days: usize,
    /// The first.
    pub first: Day,
    /// The last.
    pub last: Day,
    /// The count at 99%: the largest among the P&Ls.
    pub exceptions_99: Option<usize>,
    /// The chance of at least as many against one P&L, if the VaR is correct.
    pub p_value_99: Option<f64>,
    /// The count at 97.5%.
    pub exceptions_975: Option<usize>,
    /// Its p-value.
    pub p_value_975: Option<f64>,
    /// The zone of the count at 99%.
    pub zone: Option<Zone>,
    /// The capital multiplier of MAR32.9, from 1.5 to 2.
    pub multiplier: Option<f64>,
    /// That of the older regime, from 3 to 4.
    pub older_multiplier: Option<f64>,
    /// The larger of the last 99% VaR and `older_multiplier` times the mean of the last 60.
    pub older_capital: Option<f64>,
    /// Whether the counts are at most 12 and 30.
    pub desk_test: Option<DeskTest>,
    /// Whether the count at 99% is above 4, which a UCITS fund has to report.
    pub fund_trigger: Option<bool>,
    /// The rank correlation of the hypothetical and the risk-theoretical P&L.
    pub spearman: Option<f64>,
    /// The largest gap between their distribution functions.
    pub ks: Option<f64>,
    /// The zone of the two.
    pub attribution_zone: Option<Zone>,
    /// The days that have both P&Ls.
    pub attribution_days: Option<usize>,
    /// The count of each VaR against each P&L.
    pub counts: Vec<Tally>,
    /// Each exception of each VaR against each P&L, oldest first.
    pub exceptions: Vec<DatedException>,
}

/// The result of the desk test.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum DeskTest {
    /// The desk keeps its internal model.
    Pass,
    /// It goes to the standardised approach.
    Fail,
}

/// A day on which a loss exceeded the VaR, or on which either is missing.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct DatedException {
    /// The date, or else the row.
    pub date: Day,
    /// The VaR that it counts against.
    pub standard: Standard,
    /// The P&L that it counts against.
    pub basis: Basis,
    /// The P&L, unless it is missing. A loss is negative.
    pub pnl: Option<f64>,
    /// The VaR on the same scale, unless it is missing.
    pub var: Option<f64>,
}

impl Counted {
    pub(super) fn new(desks: &[Assessed], forecasts: String) -> Self {
        let desks = desks.iter().map(DeskCount::new).collect();
        Self { forecasts, desks }
    }

    fn summary(&self) -> TextTable {
        let has_attribution = self.desks.iter().any(|desk| desk.ks.is_some());
        let mut header = vec![
            "desk",
            "days",
            "last",
            "99%",
            "p",
            "97.5%",
            "p",
            "zone",
            "multiplier",
            "older",
            "desk test",
            "fund trigger",
        ];
        header.extend(
            ["Spearman", "KS", "attribution"]
                .into_iter()
                .filter(|_| has_attribution),
        );
        let mut table = TextTable::new(header);
        for desk in &self.desks {
            let mut cells = vec![
                desk.series.clone(),
                desk.days.to_string(),
                desk.last.to_string(),
                or_dash(desk.exceptions_99),
                p_value(desk.p_value_99),
                or_dash(desk.exceptions_975),
                p_value(desk.p_value_975),
                or_dash(desk.zone),
                fixed(desk.multiplier, 2),
                fixed(desk.older_multiplier, 2),
                or_dash(desk.desk_test.map(DeskTest::name)),
                or_dash(
                    desk.fund_trigger
                        .map(|is| if is { "reached" } else { "no" }),
                ),
            ];
            if has_attribution {
                cells.extend([
                    fixed(desk.spearman, 3),
                    fixed(desk.ks, 3),
                    or_dash(desk.attribution_zone),
                ]);
            }
            table.row(cells);
        }
        table
    }
}

fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or("-".to_owned(), |value| value.to_string())
}

impl DeskTest {
    const fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
        }
    }
}

impl DeskCount {
    pub(crate) fn new(desk: &Assessed) -> Self {
        let found = &desk.found;
        let [at_99, at_975] = [Standard::Var99, Standard::Var975].map(|var| found.count(var));
        let exceptions = found.exceptions.iter().map(|exception| DatedException {
            date: desk.day(exception.day),
            standard: exception.standard,
            basis: exception.basis,
            pnl: exception.pnl,
            var: exception.var,
        });
        Self {
            series: desk.name.clone(),
            days: found.window.len(),
            first: desk.day(found.window.start),
            last: desk.day(found.window.end - 1),
            exceptions_99: at_99.map(|tally| tally.exceptions),
            p_value_99: at_99.map(|tally| tally.p_value),
            exceptions_975: at_975.map(|tally| tally.exceptions),
            p_value_975: at_975.map(|tally| tally.p_value),
            zone: found.zone,
            multiplier: found.multiplier,
            older_multiplier: found.older_multiplier,
            older_capital: found.older_capital,
            desk_test: (found.passes_desk_test).map(|passes| {
                if passes {
                    DeskTest::Pass
                } else {
                    DeskTest::Fail
                }
            }),
            fund_trigger: found.fund_trigger,
            spearman: found.attribution.and_then(|test| test.spearman),
            ks: found.attribution.map(|test| test.ks),
            attribution_zone: found.attribution.and_then(|test| test.zone),
            attribution_days: found.attribution.map(|test| test.days),
            counts: found.tallies.clone(),
            exceptions: exceptions.collect(),
        }
    }

    /// Its exceptions, a line for each day and P&L.
    fn listed(&self) -> String {
        let has_kinds = self
            .counts
            .iter()
            .any(|tally| tally.basis != Basis::Unstated);
        let mut standards: Vec<Standard> = self.counts.iter().map(|tally| tally.standard).collect();
        standards.dedup();
        let mut header = vec!["day".to_owned()];
        header.extend(has_kinds.then(|| "kind".to_owned()));
        header.push("P&L".to_owned());
        header.extend(
            standards
                .iter()
                .map(|standard| format!("beyond VaR {standard}")),
        );
        let mut table = TextTable::new(header);
        let mut exceptions: Vec<&DatedException> = self.exceptions.iter().collect();
        exceptions.sort_by_key(|exception| (exception.date, exception.basis));
        let amount = |value: Option<f64>| value.map_or("missing".to_owned(), |v| significant(v, 4));
        for line in exceptions.chunk_by(|a, b| (a.date, a.basis) == (b.date, b.basis)) {
            let mut cells = vec![line[0].date.to_string()];
            cells.extend(has_kinds.then(|| line[0].basis.to_string()));
            cells.push(amount(line[0].pnl));
            cells.extend(standards.iter().map(|&standard| {
                let against = line.iter().find(|exception| exception.standard == standard);
                against
                    .map(|exception| amount(exception.var))
                    .unwrap_or_default()
            }));
            table.row(cells);
        }
        let tallies = self.counts.iter().map(|tally| {
            let kind = if has_kinds {
                format!(" on {} P&L", tally.basis)
            } else {
                String::new()
            };
            let missing = (tally.missing > 0)
                .then(|| format!(" ({} missing)", counted(tally.missing, "day")));
            format!(
                "{} at {}{kind}{}",
                tally.exceptions,
                tally.standard,
                missing.unwrap_or_default()
            )
        });
        let Self {
            series,
            first,
            last,
            ..
        } = self;
        let tallies = tallies.collect::<Vec<_>>().join(", ");
        let table = if exceptions.is_empty() {
            String::new()
        } else {
            table.to_string()
        };
        let lines: String = table.lines().map(|line| format!("  {line}\n")).collect();
        format!("Exceptions of {series}, {first} to {last}:\n  {tallies}\n{lines}")
    }
}

impl Findings for Counted {
    fn text(&self) -> Message {
        let mut paragraphs = vec![format!("{}.\n", self.forecasts), self.summary().to_string()];
        match self.desks.len() {
            ..=MOST_LISTED => paragraphs.extend(self.desks.iter().map(DeskCount::listed)),
            _ => paragraphs.push("The JSON lists each desk's exceptions.\n".to_owned()),
        }
        paragraphs.push(
            "An exception is a loss that exceeds the VaR, or a day that lacks either; the larger \
             count stands.\np is the chance of at least as many against one P&L if the VaR is \
             correct. The desk test allows\n12 at 99% and 30 at 97.5%; a fund reports more than 4 \
             at 99%."
                .to_owned(),
        );
        Message::new(printable(&paragraphs.join("\n")))
    }

    fn table(&self) -> Table {
        let desks = || self.desks.iter();
        let whole = |count: Option<usize>| count.map(|count| count as i64);
        fn text(value: Option<impl ToString>) -> String {
            value.map(|value| value.to_string()).unwrap_or_default()
        }
        Table::new()
            .texts("series", desks().map(|desk| &desk.series))
            .integers("days", desks().map(|desk| desk.days as i64))
            .texts("last", desks().map(|desk| desk.last.to_string()))
            .integers(
                "exceptions_99",
                desks().map(|desk| whole(desk.exceptions_99)),
            )
            .numbers("p_value_99", desks().map(|desk| desk.p_value_99))
            .integers(
                "exceptions_975",
                desks().map(|desk| whole(desk.exceptions_975)),
            )
            .numbers("p_value_975", desks().map(|desk| desk.p_value_975))
            .texts("zone", desks().map(|desk| text(desk.zone)))
            .numbers("multiplier", desks().map(|desk| desk.multiplier))
            .numbers(
                "older_multiplier",
                desks().map(|desk| desk.older_multiplier),
            )
            .texts(
                "desk_test",
                desks().map(|desk| text(desk.desk_test.map(DeskTest::name))),
            )
            .texts("fund_trigger", desks().map(|desk| text(desk.fund_trigger)))
            .numbers("spearman", desks().map(|desk| desk.spearman))
            .numbers("ks", desks().map(|desk| desk.ks))
            .texts(
                "attribution_zone",
                desks().map(|desk| text(desk.attribution_zone)),
            )
    }

    /// Whether a desk is outside the green zone of either kind, or fails the desk test.
    fn rejects(&self) -> bool {
        self.desks.iter().any(|desk| {
            desk.zone.max(desk.attribution_zone) > Some(Zone::Green)
                || desk.desk_test == Some(DeskTest::Fail)
        })
    }
}
