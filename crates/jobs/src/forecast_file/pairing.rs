//! Which forecasts go together, and with which outcome.

use anyhow::{Result, bail};
use sysrisk_pipeline::{Column, Level};

use super::header::{Evidence, Header, Part};
use super::layout::{role_of, without_effect};
use crate::context::Context;
use crate::error::usage;
use crate::setting::{COLUMN, ES_LEVEL, HORIZON, LEVEL};
use crate::warning::Concern;

/// The columns of one series.
#[derive(Debug, Clone)]
pub(super) struct Pairing<'a> {
    /// Its outcome; of a firm, the market's too.
    pub(super) outcomes: Vec<&'a Header>,
    /// Its forecasts, the VaR first. There is at least one.
    pub(super) forecasts: Vec<&'a Header>,
    pub(super) theoretical: Option<&'a Header>,
    /// The level that the VaR's header states.
    pub(super) level: Option<Level>,
    /// The level that the ES is said to have.
    pub(super) es_level: Option<Level>,
    /// The words that the headers of outcome and forecast share, in a table of several desks.
    pub(super) owner: String,
    /// The other words of the VaR's header.
    pub(super) model: String,
}

/// What the caller has said that bears on the pairs.
#[derive(Debug, Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub(super) file: &'a str,
    pub(super) level: Option<Level>,
    pub(super) es_level: Option<Level>,
    pub(super) horizon: Option<usize>,
}

/// A forecast's column, with what its header says beside the outcomes'.
#[derive(Clone)]
struct Forecast<'a> {
    header: &'a Header,
    owner: Vec<&'a str>,
    level: Option<Level>,
    model: String,
}

/// The pairs of a table with a market and a firm: one, or one for each time that a role is repeated.
pub(super) fn of_firms(headers: &[Header]) -> Result<Vec<Pairing<'_>>> {
    let of = |column| {
        headers
            .iter()
            .filter(move |h| h.part.column() == Some(column))
    };
    let counts = || Column::ALL.iter().map(|&column| of(column).count());
    let most = counts().max().unwrap_or(0);
    if counts().any(|count| 1 < count && count < most) {
        return Err(usage(format!(
            "the roles that {COLUMN} repeats must be repeated equally often"
        )));
    }
    let pairing = |index: usize| {
        let nth = |&column: &Column| of(column).nth(index).or(of(column).next());
        let (outcomes, mut forecasts): (_, Vec<&Header>) = Column::ALL
            .iter()
            .filter_map(nth)
            .partition(|h| h.is_outcome());
        let is_var = |h: &&&Header| matches!(h.part, Part::Plain(Column::Var | Column::MarketVar));
        let level = forecasts
            .iter()
            .find(is_var)
            .and_then(|var| var.split(&[]).0);
        // The first forecast names the pair, so it is one that differs between them.
        forecasts.sort_by_key(|h| h.part.column().map(|column| of(column).count()) < Some(most));
        Pairing {
            model: forecasts
                .first()
                .map(|h| h.split(&[]).1)
                .unwrap_or_default(),
            outcomes,
            forecasts,
            theoretical: None,
            level,
            es_level: None,
            owner: String::new(),
        }
    };
    Ok((0..most).map(pairing).collect())
}

/// Each VaR of single series with its ES, EVaR and PIT, against each of its outcomes.
pub(super) fn of_series<'a>(
    headers: &'a [Header],
    wanted: Wanted<'_>,
    context: &Context,
) -> Result<Vec<Pairing<'a>>> {
    let outcomes = of_horizon(headers.iter().filter(|h| h.is_outcome()), wanted, context);
    let labels: Vec<Vec<&str>> = outcomes.iter().map(|outcome| outcome.label()).collect();
    let is_one_desk = labels
        .iter()
        .filter(|label| !label.is_empty())
        .all(|label| {
            labels
                .iter()
                .all(|other| other.is_empty() || other == label)
        });
    let owned = |header: &'a Header| {
        let shared = labels.iter().filter(|label| header.find(label).is_some());
        let owner = shared
            .max_by_key(|label| label.len())
            .cloned()
            .unwrap_or_default();
        let (level, model) = header.split(&owner);
        let is_es = header.part == Part::Plain(Column::Es);
        let level = wanted.es_level.filter(|_| is_es).or(level);
        Forecast {
            header,
            owner,
            level,
            model,
        }
    };
    let forecasts = headers
        .iter()
        .filter(|h| !h.is_outcome() && h.part.column().is_some());
    let mut forecasts: Vec<Forecast<'_>> = of_horizon(forecasts, wanted, context)
        .into_iter()
        .map(owned)
        .collect();
    let theoretical = headers.iter().filter(|h| h.part == Part::RiskTheoretical);
    let mut theoretical: Vec<Forecast<'_>> = theoretical.map(owned).collect();
    // A word such as a currency that the only desk's headers share does not name a desk.
    if is_one_desk && (forecasts.iter()).all(|forecast| forecast.owner == forecasts[0].owner) {
        (forecasts.iter_mut().chain(&mut theoretical)).for_each(|forecast| forecast.owner.clear());
    }
    let sets = sets(at_level(forecasts, wanted, context), wanted, context)?;

    let is_claimed = |label: &&Vec<&str>| sets.iter().any(|set| set[0].owner == **label);
    let unclaimed: Vec<&Vec<&str>> = labels
        .iter()
        .filter(|l| l.is_empty() || !is_claimed(l))
        .collect();
    let mut pairings = Vec::new();
    for set in &sets {
        let Forecast {
            header,
            owner,
            level,
            model,
        } = &set[0];
        let is_its = |label: &Vec<&str>| match owner.is_empty() {
            true => unclaimed.is_empty() || unclaimed.contains(&label),
            false => label == owner,
        };
        let (own, mut named): (Vec<&Header>, Vec<&Vec<&str>>) =
            (outcomes.iter().copied().zip(&labels))
                .filter(|(_, label)| is_its(label))
                .unzip();
        named.retain(|label| !label.is_empty());
        let is_given = own
            .iter()
            .all(|outcome| outcome.evidence == Evidence::Given);
        if !is_given && named.iter().any(|label| *label != named[0]) {
            let names: Vec<&str> = own.iter().take(8).map(|h| h.name.as_str()).collect();
            bail!(
                "{}: nothing says whether {} forecasts {}; name its outcome with {}",
                wanted.file,
                header.name,
                names.join(" or "),
                COLUMN.is(format!("{}=HEADER", role_of(own[0]))),
            );
        }
        let mut forecasts: Vec<&Header> = set.iter().map(|forecast| forecast.header).collect();
        let pit = forecasts
            .iter()
            .position(|h| h.part == Part::Plain(Column::Pit));
        if let Some(place @ 1..) = pit.filter(|_| own.len() > 1) {
            let reason = "a PIT is of one outcome, and there are several";
            leave_out(forecasts.remove(place), reason, wanted, context)?;
        }
        let es = set
            .iter()
            .find(|forecast| forecast.header.part == Part::Plain(Column::Es));
        let theoretical = theoretical.iter().find(|t| t.owner == *owner);
        let pairing = |outcomes| Pairing {
            outcomes,
            forecasts: forecasts.clone(),
            theoretical: theoretical.map(|theoretical| theoretical.header),
            level: *level,
            es_level: es.and_then(|es| es.level),
            owner: owner.join(" "),
            model: model.clone(),
        };
        match own.is_empty() {
            true => pairings.push(pairing(Vec::new())),
            false => pairings.extend(own.iter().map(|&outcome| pairing(vec![outcome]))),
        }
    }
    Ok(pairings)
}

/// Warns that a column is not read, which is an error if the caller named it.
pub(super) fn leave_out(
    header: &Header,
    reason: &str,
    wanted: Wanted<'_>,
    context: &Context,
) -> Result<()> {
    if header.evidence == Evidence::Given {
        return Err(without_effect(role_of(header), &header.name, reason));
    }
    let message = format!(
        "{}: column {} is not tested: {reason}",
        wanted.file, header.name
    );
    context.warn(Concern::LeftOut, message);
    Ok(())
}

/// The columns of the horizon that is wanted, if there are any, and otherwise all.
fn of_horizon<'a>(
    headers: impl Iterator<Item = &'a Header>,
    wanted: Wanted<'_>,
    context: &Context,
) -> Vec<&'a Header> {
    let (headers, days): (Vec<&Header>, _) = (headers.collect(), wanted.horizon.unwrap_or(1));
    let fits = |header: &&Header| header.horizon.unwrap_or(1) == days;
    let (kept, others): (Vec<&Header>, Vec<_>) =
        (headers.iter()).partition(|header| fits(header) || header.evidence == Evidence::Given);
    let Some(other) = others.first().filter(|_| headers.iter().any(fits)) else {
        return headers;
    };
    let its_own = HORIZON.is(other.horizon.unwrap_or(1));
    let message = format!(
        "{}: column {} is left out, and is for {its_own}",
        wanted.file, other.name
    );
    context.warn(Concern::LeftOut, message);
    kept
}

/// The forecasts at the level that is wanted, if a VaR's header has it, and otherwise all.
fn at_level<'a>(
    forecasts: Vec<Forecast<'a>>,
    wanted: Wanted<'_>,
    context: &Context,
) -> Vec<Forecast<'a>> {
    let is_there = |level: &Level| {
        let mut vars = forecasts
            .iter()
            .filter(|f| f.header.part == Part::Plain(Column::Var));
        vars.any(|var| var.level == Some(*level))
    };
    let Some(level) = wanted.level.filter(is_there) else {
        return forecasts;
    };
    let (kept, others): (_, Vec<_>) = forecasts.into_iter().partition(|forecast| {
        forecast.level.is_none_or(|own| own == level) || forecast.header.evidence == Evidence::Given
    });
    if !others.is_empty() {
        let names: Vec<&str> = others
            .iter()
            .take(8)
            .map(|f| f.header.name.as_str())
            .collect();
        let (file, level, names) = (wanted.file, LEVEL.is(level), names.join(", "));
        let message = format!("{file}: {level} leaves out the columns of other levels: {names}");
        context.warn(Concern::LeftOut, message);
    }
    kept
}

/// Each VaR with the other forecasts of its desk, model and level. Without a VaR, the first of the
/// other measures leads.
fn sets<'a>(
    forecasts: Vec<Forecast<'a>>,
    wanted: Wanted<'_>,
    context: &Context,
) -> Result<Vec<Vec<Forecast<'a>>>> {
    let leading = forecasts
        .iter()
        .filter_map(|forecast| forecast.header.part.column())
        .min();
    let (leaders, others): (Vec<_>, Vec<_>) =
        (forecasts.into_iter()).partition(|forecast| forecast.header.part.column() == leading);
    let mut sets: Vec<Vec<Forecast<'_>>> = leaders.into_iter().map(|leader| vec![leader]).collect();
    for other in &others {
        let part = other.header.part;
        let is_pit = part == Part::Plain(Column::Pit);
        let open: Vec<usize> = (0..sets.len())
            .filter(|&set| sets[set][0].owner == other.owner)
            .filter(|&set| sets[set].iter().all(|member| member.header.part != part))
            .filter(|&set| {
                is_pit
                    || sets[set][0]
                        .level
                        .zip(other.level)
                        .is_none_or(|(a, b)| a == b)
            })
            .collect();
        let mut homes = open.clone();
        homes.retain(|&set| sets[set][0].model == other.model);
        let is_unlabelled = other.model.is_empty() || other.header.evidence == Evidence::Given;
        let is_one_model = open
            .iter()
            .all(|&set| sets[set][0].model == sets[open[0]][0].model);
        if homes.is_empty() && is_unlabelled && is_one_model {
            homes.clone_from(&open);
        }
        // As many as there are VaRs go with them in the order in which they were named.
        let named = others
            .iter()
            .filter(|f| f.header.part == part && f.header.evidence == Evidence::Given);
        if homes.len() != 1 && named.count() == sets.len() {
            homes = open.into_iter().take(1).collect();
        }
        let reason = match (&homes[..], other.level) {
            ([], Some(level)) => no_var_at(level),
            ([], None) => "nothing says which VaR it goes with".to_owned(),
            ([_, _, ..], _) if !is_pit => format!("it could go with several VaRs; give {ES_LEVEL}"),
            _ => {
                homes
                    .into_iter()
                    .for_each(|set| sets[set].push(other.clone()));
                continue;
            }
        };
        leave_out(other.header, &reason, wanted, context)?;
    }
    Ok(sets)
}

pub(super) fn no_var_at(level: Level) -> String {
    format!("its level is {level}, and it is tested together with a VaR of that level")
}
