//! The supervisor's count of exceptions, for each desk that has a 99% VaR.

use sysrisk_pipeline::backtest::regulatory::{Assessment, Basis, Standard, YEAR, Zone};

use super::{Days, Entry, Exhibit, Tone, charts};
use crate::format::{ABSENT, fixed, p_value, significant};
use crate::{Chart, Colour, Error, Layer};

/// The most exceptions that are listed for one desk. A year of a red desk has fewer.
const MOST_LISTED: usize = 100;

/// One desk's regulatory backtest, for a [`Page`](super::Page).
#[derive(Debug, Clone, Copy)]
pub struct Regulatory<'a> {
    name: &'a str,
    found: &'a Assessment,
    days: Days<'a>,
}

/// What the page shows of one desk under the table of all.
pub(super) struct DeskDetail {
    pub(super) chart: Option<String>,
    pub(super) exceptions: Exhibit,
}

impl<'a> Regulatory<'a> {
    /// A desk's name, its assessment, and all the days of the series that were assessed.
    pub fn new(name: &'a str, found: &'a Assessment, days: Days<'a>) -> Self {
        Self { name, found, days }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        Error::unless_equal(self.name, "dates", self.days.len(), self.found.window.end)
    }

    pub(super) fn detail(&self) -> DeskDetail {
        DeskDetail {
            chart: self.chart().as_ref().map(Chart::svg),
            exceptions: self.exceptions(),
        }
    }

    fn row(&self) -> Vec<Entry> {
        let found = self.found;
        let count = |standard| match found.count(standard) {
            Some(tally) => Entry::from(tally.exceptions.to_string())
                .aside(format!("p {}", p_value(tally.p_value))),
            None => ABSENT.into(),
        };
        let either = |value: Option<bool>, [yes, no]: [(&str, Tone); 2]| match value {
            Some(true) => Entry::badge(yes.0, yes.1),
            Some(false) => Entry::badge(no.0, no.1),
            None => ABSENT.into(),
        };
        let attribution = found.attribution.map_or(ABSENT.into(), |test| {
            let (spearman, ks) = (fixed(test.spearman, 3), fixed(test.ks, 3));
            badge(test.zone).aside(format!("Spearman {spearman}, KS {ks}"))
        });
        let last = self.days.label(found.window.end - 1);
        vec![
            Entry::from(self.name).aside(format!("{} days to {last}", found.window.len())),
            count(Standard::Var99),
            count(Standard::Var975),
            badge(found.zone),
            fixed(found.multiplier, 2).into(),
            fixed(found.older_multiplier, 2).into(),
            either(
                found.passes_desk_test,
                [("pass", Tone::Good), ("fail", Tone::Bad)],
            ),
            either(
                found.fund_trigger,
                [("reached", Tone::Bad), ("no", Tone::Good)],
            ),
            attribution,
        ]
    }

    fn chart(&self) -> Option<Chart> {
        let counts = &self.found.rolling_count;
        (!counts.is_empty()).then(|| {
            let title = format!("{}: exceptions at 99% in the last {YEAR} days", self.name);
            let from = |count: f64, label: &str, colour| {
                Layer::threshold(count).label(label).colour(colour)
            };
            let line = self.days.line(counts.iter().map(|&count| count as f64));
            charts::blank(title, "Exceptions".to_owned(), self.days)
                .y_include(0.0)
                .y_include(11.0)
                .layer(from(5.0, "Amber from 5", Colour::Orange))
                .layer(from(10.0, "Red from 10", Colour::Vermilion))
                .layer(line.label("Count").colour(Colour::Blue).width(1.75))
        })
    }

    fn exceptions(&self) -> Exhibit {
        let header = ["Day", "VaR at", "Against", "P&L", "VaR"];
        let mut exhibit = Exhibit::new(format!("Exceptions of {}", self.name), header);
        let all = &self.found.exceptions;
        let amount = |value: Option<f64>| value.map_or("missing".to_owned(), |v| significant(v, 4));
        for exception in &all[all.len().saturating_sub(MOST_LISTED)..] {
            exhibit = exhibit.row([
                self.days.label(exception.day),
                exception.standard.to_string(),
                match exception.basis {
                    Basis::Unstated => String::new(),
                    basis => format!("{basis} P&L"),
                },
                amount(exception.pnl),
                amount(exception.var),
            ]);
        }
        match all.len() {
            0 => exhibit.note("There are none."),
            1..=MOST_LISTED => exhibit.without_empty_columns(),
            count => exhibit.without_empty_columns().note(format!(
                "These are the last {MOST_LISTED} of {count}; sysrisk regulatory lists them all."
            )),
        }
    }
}

fn badge(zone: Option<Zone>) -> Entry {
    zone.map_or(ABSENT.into(), |zone| {
        let tone = match zone {
            Zone::Green => Tone::Good,
            Zone::Amber => Tone::Warning,
            Zone::Red => Tone::Bad,
        };
        Entry::badge(zone.to_string(), tone)
    })
}

/// A row for each desk.
pub(super) fn table(desks: &[Regulatory<'_>]) -> Exhibit {
    let mut exhibit = Exhibit::new(
        "",
        [
            "Desk",
            "At 99%",
            "At 97.5%",
            "Zone",
            "Multiplier",
            "Older regime",
            "Desk test",
            "Fund trigger",
            "P&L attribution",
        ],
    );
    exhibit.rows = desks.iter().map(Regulatory::row).collect();
    exhibit = exhibit.without_empty_columns().note(format!(
        "Basel's count (MAR32) takes the last {YEAR} days. An exception is a loss that exceeds the \
         VaR, or a day without a P&L or a VaR; of actual and hypothetical P&L the larger count \
         stands. p is the chance of at least as many against one P&L if the VaR is correct. A desk \
         passes with at most 12 exceptions at 99% and 30 at 97.5%, and a UCITS fund reports more \
         than 4 at 99%."
    ));
    if desks.iter().any(|desk| desk.found.window.len() < YEAR) {
        exhibit = exhibit.note(format!(
            "With fewer than {YEAR} days the zone has the binomial limits of that length, and \
             there is no multiplier and no pass."
        ));
    }
    exhibit
}
