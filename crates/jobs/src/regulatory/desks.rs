//! From series to desks: each desk's P&Ls and VaRs on one calendar, and what the rules make of them.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Context as _, Result, bail};
use sysrisk_io::{Date, Day};
use sysrisk_pipeline::Column;
use sysrisk_pipeline::backtest::regulatory::{Assessment, Basis, Desk, Standard, YEAR};
use sysrisk_report::{Days, Regulatory};

use crate::context::Context;
use crate::forecast_file::{Paired, UNNAMED, joined};
use crate::months::weekdays_between;
use crate::setting::{COLUMN, TO};
use crate::text::some_of;
use crate::warning::Concern;

/// More weekdays without a row in 250 days than any large market has holidays.
const MOST_HOLIDAYS: usize = 20;

/// A desk with its days.
pub(crate) struct Assessed {
    pub(crate) name: String,
    pub(crate) found: Assessment,
    dates: Option<Vec<Date>>,
    rows: Vec<usize>,
}

impl Assessed {
    pub(crate) fn day(&self, index: usize) -> Day {
        (self.dates.as_ref()).map_or_else(
            || Day::Row(self.rows[index]),
            |dates| Day::Date(dates[index]),
        )
    }

    /// The desk as the page takes it.
    pub(crate) fn section(&self) -> Regulatory<'_> {
        let days = self
            .dates
            .as_deref()
            .map_or(Days::Rows(&self.rows), Days::Dates);
        Regulatory::new(&self.name, &self.found, days)
    }

    fn counted_dates(&self) -> &[Date] {
        self.dates
            .as_ref()
            .map_or(&[], |dates| &dates[self.found.window.clone()])
    }
}

/// One outcome and one VaR of a series.
#[derive(Clone, Copy)]
struct Member<'a> {
    paired: &'a Paired,
    standard: Standard,
    columns: [Column; 2],
}

impl<'a> Member<'a> {
    fn new(paired: &'a Paired, columns: [Column; 2]) -> Option<Self> {
        let standard = Standard::of(paired.levels.market)?;
        let is_whole = columns.iter().all(|&column| paired.get(column).is_some());
        (is_whole && paired.overlap.is_none() && !paired.rows.is_empty()).then_some(Self {
            paired,
            standard,
            columns,
        })
    }

    fn of_series(paired: &'a Paired) -> Option<Self> {
        Self::new(paired, [Column::Return, Column::Var])
            .or_else(|| Self::new(paired, [Column::FirmReturn, Column::FirmVar]))
    }

    fn of_market(paired: &'a Paired) -> Option<Self> {
        Self::new(paired, [Column::MarketReturn, Column::MarketVar])
    }
}

/// Each desk that has a one-day VaR at 99% or 97.5%. The series of one entity and model are a desk,
/// and so is the `market` of the firm with the most days.
pub(crate) fn assess(
    all: &[Paired],
    market: Option<&str>,
    context: &Context,
) -> Result<Vec<Assessed>> {
    let mut desks: Vec<(String, Vec<Member<'_>>)> = Vec::new();
    let markets = all.iter().rev().filter_map(Member::of_market);
    let longest = markets.max_by_key(|member| member.paired.rows.len());
    desks.extend(longest.map(|member| (market.unwrap_or("market").to_owned(), vec![member])));

    let members: Vec<Member<'_>> = all.iter().filter_map(Member::of_series).collect();
    let models_differ = members
        .iter()
        .any(|m| m.paired.identity.model != members[0].paired.identity.model);
    let is_plain = |member: &&Member<'_>| member.paired.basis == Basis::Unstated;
    let mut plain: HashMap<&str, (&str, bool)> = HashMap::new();
    for identity in members
        .iter()
        .filter(is_plain)
        .map(|member| &member.paired.identity)
    {
        let (first, several) = plain
            .entry(&identity.entity)
            .or_insert((&identity.outcome, false));
        *several |= *first != identity.outcome;
    }
    let mut places = HashMap::new();
    for member in &members {
        let identity = &member.paired.identity;
        // Two outcomes of no stated kind are not two views of one desk.
        let stands_apart = is_plain(&member) && plain[&*identity.entity].1;
        let outcome = if stands_apart { &*identity.outcome } else { "" };
        let model = if models_differ { &*identity.model } else { "" };
        let name =
            Some(joined([&*identity.entity, outcome, model])).filter(|name| !name.is_empty());
        let place = *places.entry(name).or_insert_with_key(|name| {
            desks.push((name.as_deref().unwrap_or(UNNAMED).to_owned(), Vec::new()));
            desks.len() - 1
        });
        desks[place].1.push(*member);
    }
    let assess = |(name, members): (String, Vec<Member<'_>>)| {
        context.check()?;
        assess_desk(name, &members)
    };
    desks.into_iter().map(assess).collect()
}

fn assess_desk(name: String, members: &[Member<'_>]) -> Result<Assessed> {
    let first = members[0].paired;
    let dates = first.dates.as_ref().map(|_| {
        let all = members
            .iter()
            .flat_map(|member| member.paired.dates.iter().flatten());
        let mut dates: Vec<Date> = all.copied().collect();
        dates.sort();
        dates.dedup();
        dates
    });
    let aligned = |paired: &Paired, values: &[f64]| match (&dates, &paired.dates) {
        (Some(dates), Some(own)) if own.len() < dates.len() => {
            let on = |date| {
                own.binary_search(date)
                    .map_or(f64::NAN, |place| values[place])
            };
            dates.iter().map(on).collect()
        }
        _ => values.to_vec(),
    };
    let (mut pnls, mut vars, mut theoretical) = (BTreeMap::new(), BTreeMap::new(), None);
    for &Member {
        paired,
        standard,
        columns,
    } in members
    {
        let [pnl, var] = columns.map(|column| {
            (
                paired.header(column),
                aligned(paired, paired.get(column).unwrap_or_default()),
            )
        });
        for (kept, (header, values)) in [
            (
                pnls.entry(paired.basis).or_insert_with(|| pnl.clone()),
                &pnl,
            ),
            (vars.entry(standard).or_insert_with(|| var.clone()), &var),
        ] {
            // A long table repeats the P&L at each level, and may lack a row at one of them.
            for (kept_value, &value) in kept.1.iter_mut().zip(values) {
                if kept_value.is_nan() && kept.0 == *header {
                    *kept_value = value;
                } else if *kept_value != value && !value.is_nan() {
                    bail!(
                        "{}: {name} has two different series for one count, under {} and {header}; \
                         choose with {COLUMN}, or tell the desks apart with {}",
                        paired.file,
                        kept.0,
                        COLUMN.is("series=HEADER")
                    );
                }
            }
        }
        theoretical = theoretical.or_else(|| Some(aligned(paired, paired.theoretical.as_ref()?)));
    }
    let desk = pnls
        .iter()
        .fold(Desk::new(), |desk, (&basis, pnl)| desk.pnl(basis, &pnl.1));
    let desk = vars
        .iter()
        .fold(desk, |desk, (&standard, var)| desk.var(standard, &var.1));
    let desk = theoretical
        .as_deref()
        .into_iter()
        .fold(desk, Desk::risk_theoretical);
    Ok(Assessed {
        found: desk
            .assess()
            .with_context(|| format!("{}: {name}", first.file))?,
        rows: first.rows.clone(),
        name,
        dates,
    })
}

/// Warns of the series that belong to no desk, and of a risk-theoretical P&L that has no partner.
pub(crate) fn warn_of_uncounted(all: &[Paired], context: &Context) {
    let is_uncounted = |paired: &&Paired| {
        Member::of_series(paired)
            .or(Member::of_market(paired))
            .is_none()
    };
    let uncounted: Vec<&str> = all.iter().filter(is_uncounted).map(|p| &*p.name).collect();
    if !uncounted.is_empty() {
        let names = some_of(&uncounted);
        let message = format!(
            "without a one-day VaR at 99% or 97.5% in the period, {names} cannot be counted"
        );
        context.warn(Concern::LeftOut, message);
    }
    if all.iter().any(|paired| paired.theoretical.is_some())
        && all.iter().all(|paired| paired.basis != Basis::Hypothetical)
    {
        let column = COLUMN.is("hypothetical=HEADER");
        let message =
            format!("P&L attribution needs a hypothetical P&L as well; name it with {column}");
        context.warn(Concern::LeftOut, message);
    }
}

/// Warns of short samples, of missing values, and of days that have no row and so are not counted.
pub(crate) fn warn_of_gaps(desks: &[Assessed], context: &Context) {
    let warn = |concern, test: &dyn Fn(&Assessed) -> bool, finding: &str| {
        let names: Vec<&str> = desks
            .iter()
            .filter(|desk| test(desk))
            .map(|d| &*d.name)
            .collect();
        if !names.is_empty() {
            context.warn(concern, format!("{}: {finding}", some_of(&names)));
        }
    };
    warn(
        Concern::Power,
        &|desk| desk.found.window.len() < YEAR,
        "with fewer than 250 days the zone has the binomial limits of that length, and there is no \
         multiplier and no pass",
    );
    let ends_in_gap = |desk: &Assessed| {
        let mut exceptions = desk.found.exceptions.iter();
        exceptions.any(|e| e.day + 1 == desk.found.window.end && e.pnl.is_none())
    };
    let finding = format!(
        "the last day has no P&L and counts as an exception; if it is still to come, end before it with {TO}"
    );
    warn(Concern::Doubtful, &ends_in_gap, &finding);

    let mut holders: BTreeMap<Date, usize> = BTreeMap::new();
    for &date in desks.iter().flat_map(Assessed::counted_dates) {
        *holders.entry(date).or_default() += 1;
    }
    holders.retain(|_, holders| 2 * *holders >= desks.len());
    let lacks_rows = |desk: &Assessed| {
        let dates @ [first, .., last] = desk.counted_dates() else {
            return false;
        };
        (weekdays_between(*first, *last) + 1).saturating_sub(dates.len()) > MOST_HOLIDAYS
            || holders
                .range(first..)
                .any(|(date, _)| dates.binary_search(date).is_err())
    };
    warn(
        Concern::Doubtful,
        &lacks_rows,
        "there is no row for days that other desks have, or for more weekdays than are holidays. \
         Such days are not counted; a trading day without figures needs a row with blank cells, \
         and is then an exception",
    );
}
