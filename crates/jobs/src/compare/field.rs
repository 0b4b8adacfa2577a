//! Any number of models, from one table or several, sorted into the contests that they share.

use anyhow::{Result, anyhow, bail};
use sysrisk_pipeline::backtest::ModelConfidenceSet;
use sysrisk_pipeline::{Contest, Error, ForecastTable};

use super::matching::on_shared_days;
use super::output::{Compared, Skipped, Standing};
use crate::context::Context;
use crate::dated::DatedForecasts;
use crate::forecast_file::{Identity, UNNAMED, joined};
use crate::warning::Concern;

/// One model's forecasts of one series.
pub(super) struct Entry {
    /// Its table's place among those given.
    pub(super) file: usize,
    pub(super) identity: Identity,
    pub(super) forecasts: DatedForecasts,
}

/// The models that forecast one outcome at one level.
struct Field<'a> {
    name: String,
    entries: Vec<&'a Entry>,
}

impl Entry {
    /// Whether it is about the same desk, level and horizon as `other`.
    fn meets(&self, other: &Self, is_one_entity: bool) -> bool {
        let [ours, theirs] = [self, other].map(|entry| &entry.forecasts.table);
        let horizon = |table: &ForecastTable| table.overlap().map(|blocks| blocks.horizon);
        (is_one_entity
            || self
                .identity
                .entity
                .eq_ignore_ascii_case(&other.identity.entity))
            && ours.levels().market == theirs.levels().market
            && horizon(ours) == horizon(theirs)
    }

    /// Whether most of its outcomes on shared dates are those of `other`.
    fn shares_outcomes(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|entry| {
            let mut columns = entry.forecasts.table.columns();
            columns
                .find(|(column, _)| column.is_return())
                .map_or(&[][..], |found| found.1)
        });
        let place = |day: usize| match (&self.forecasts.dates, &other.forecasts.dates) {
            (Some(ours), Some(theirs)) => theirs.binary_search(&ours[day]).ok(),
            _ => Some(day),
        };
        let pairs = ours
            .iter()
            .enumerate()
            .filter_map(|(day, a)| Some((a, theirs.get(place(day)?)?)));
        2 * pairs
            .clone()
            .filter(|(a, b)| (*a - *b).abs() <= 1e-3 * a.abs())
            .count()
            > pairs.count()
    }
}

/// Sorts the entries by desk, outcome and level. A table with a single series need not name it.
fn fields(entries: &[Entry]) -> Vec<Field<'_>> {
    let mut named = entries
        .iter()
        .map(|entry| &entry.identity.entity)
        .filter(|e| !e.is_empty());
    let first = named.next();
    let only = first.filter(|first| named.all(|other| other.eq_ignore_ascii_case(first)));
    let is_one_entity = first.is_none() || only.is_some();
    // Those that say which of several outcomes they are about come first, and the others join them.
    let (marked, plain): (Vec<&Entry>, Vec<&Entry>) = entries
        .iter()
        .partition(|entry| !entry.identity.outcome.is_empty());
    let mut fields: Vec<Field<'_>> = Vec::new();
    for entry in marked.into_iter().chain(plain) {
        let takes = |field: &&mut Field<'_>| {
            let first = field.entries[0];
            let is_its_outcome = || match first.file == entry.file {
                true => first.identity.outcome == entry.identity.outcome,
                false => first.identity.outcome.is_empty() || entry.shares_outcomes(first),
            };
            entry.meets(first, is_one_entity) && is_its_outcome()
        };
        match fields.iter_mut().find(takes) {
            Some(field) => field.entries.push(entry),
            None => {
                let name = joined([
                    &**only.unwrap_or(&entry.identity.entity),
                    &entry.identity.outcome,
                ]);
                fields.push(Field {
                    name: if name.is_empty() {
                        UNNAMED.to_owned()
                    } else {
                        name
                    },
                    entries: vec![entry],
                });
            }
        }
    }
    fields
}

/// Adds the confidence set of each series and measure to `document`.
pub(super) fn rank(
    entries: &[Entry],
    draws: usize,
    document: &mut Compared,
    context: &Context,
) -> Result<()> {
    let files = document.files.clone();
    let model = |entry: &Entry| {
        let is_needed = files.len() > 1 || entry.identity.forecast.is_empty();
        joined([
            if is_needed { &*files[entry.file] } else { "" },
            &entry.identity.forecast,
        ])
    };
    let fields = fields(entries);
    let (fields, alone): (Vec<_>, Vec<_>) = fields
        .into_iter()
        .partition(|field| field.entries.len() > 1);
    let describe = |Field { name, entries }: &Field<'_>| {
        let level = entries[0].forecasts.table.levels().market;
        format!("{name} at level {level} in {}", model(entries[0]))
    };
    if fields.is_empty() {
        let found: Vec<String> = alone.iter().take(10).map(describe).collect();
        bail!(
            "a comparison takes two or more forecasts of one series at one level, in one table or \
             several, but there is only {}",
            found.join("; ")
        );
    }
    for field in &alone {
        context.warn(
            Concern::LeftOut,
            format!("{} has no rival and is left out", describe(field)),
        );
    }
    let stage = context.stage("ranking", fields.len());
    for Field { name, entries } in &fields {
        stage.progress().advance(1);
        let models: Vec<String> = entries.iter().map(|entry| model(entry)).collect();
        let all: Vec<&DatedForecasts> = entries.iter().map(|entry| &entry.forecasts).collect();
        let Some(shared) = on_shared_days(&all, &models, context)? else {
            context.warn(
                Concern::LeftOut,
                format!("{name} has no day that all its models share"),
            );
            continue;
        };
        let tables: Vec<ForecastTable> = shared.iter().map(|dated| dated.table.clone()).collect();
        let (days, level) = (tables[0].len(), tables[0].levels().market.get());
        // A block must outlast the days that neighbouring forecasts share.
        let run = tables[0]
            .overlap()
            .map_or(0, |blocks| blocks.horizon.div_ceil(blocks.step));
        let block = days.isqrt().max(3 * run).min(days / 2);
        let set = ModelConfidenceSet::new()
            .draws(draws)
            .block(block)
            .seed(context.seed);
        let contest = Contest::new()
            .confidence_set(set)
            .significance(document.significance);
        let standings = contest.run(&tables).map_err(|error| match error {
            Error::ReturnsDiffer { column, day, first, second } => {
                let holds = |value| tables.iter().position(|t| t.get(column).is_some_and(|v| v[day] == value));
                let [a, b] = [first, second].map(|value| &models[holds(value).unwrap_or(0)]);
                let day = shared[0].day(day);
                anyhow!("the returns differ: {column} of {name} on {day} is {first} in {a}, but {second} in {b}")
            }
            other => anyhow!("{name} in {}: {other}", models.join(", ")),
        })?;
        for measure in standings.measures {
            let places = measure.places.iter().zip(1..);
            document.confidence_set.extend(places.map(|(place, rank)| {
                Standing {
                    series: name.clone(),
                    level,
                    measure: measure.measure,
                    score: measure.score,
                    n: days,
                    first: shared[0].day(0),
                    last: shared[0].day(days - 1),
                    rank,
                    model: models[place.table].clone(),
                    mean_score: place.mean_score,
                    p_value: place.p_value,
                    kept: place.kept,
                    note: (place.decided_by_var)
                        .then(|| "dropped for the VaR that it conditions on".to_owned()),
                }
            }));
        }
        let skipped = standings
            .skipped
            .into_iter()
            .map(|(measure, table, reason)| Skipped {
                series: name.clone(),
                measure,
                reason: format!("for {}, {reason}", models[table]),
            });
        document.skipped.extend(skipped);
    }
    if document.confidence_set.is_empty() {
        bail!("the models have no day, or no measure that can be scored, in common");
    }
    Ok(())
}
