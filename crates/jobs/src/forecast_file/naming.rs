//! What each series of a file is called, and which of them are wanted.

use std::collections::HashMap;

use anyhow::{Result, bail};
use sysrisk_io::Group;

use super::header::{Evidence, Header};
use super::layout::Layout;
use super::paired::Identity;
use super::pairing::Pairing;

/// What the one series of a file without names is called.
pub(crate) const UNNAMED: &str = "series";

/// Names a series by whatever tells it from the file's others.
pub(super) struct Naming<'a> {
    layout: &'a Layout,
    groups: &'a [Group],
    pairings: &'a [Pairing<'a>],
    /// For each owner, whether its outcomes differ.
    has_several_outcomes: HashMap<&'a str, bool>,
    forecasts_differ: bool,
}

fn outcome<'a>(pairing: &Pairing<'a>) -> Option<&'a Header> {
    pairing.outcomes.last().copied()
}

/// The parts that are not empty, as one name.
pub(crate) fn joined<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let parts: Vec<&str> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    parts.join(" / ")
}

impl<'a> Naming<'a> {
    pub(super) fn new(
        layout: &'a Layout,
        groups: &'a [Group],
        pairings: &'a [Pairing<'a>],
    ) -> Self {
        let (mut firsts, mut has_several_outcomes) = (HashMap::new(), HashMap::new());
        for pairing in pairings {
            let first = *firsts.entry(&*pairing.owner).or_insert(outcome(pairing));
            *has_several_outcomes.entry(&*pairing.owner).or_default() |= first != outcome(pairing);
        }
        let differs = |pairing: &Pairing<'_>| pairing.forecasts[0] != pairings[0].forecasts[0];
        Self {
            layout,
            groups,
            pairings,
            has_several_outcomes,
            forecasts_differ: pairings.iter().any(differs),
        }
    }

    /// The series' name, and what it is made of. The only one of a file takes the first of `names`.
    pub(super) fn name(
        &self,
        group: &Group,
        pairing: &Pairing<'_>,
        names: &[String],
    ) -> (String, Identity) {
        let (mut entity, mut models, mut settings) = (Vec::new(), Vec::new(), Vec::new());
        for (key, value) in &group.keys {
            match self.layout.settings().any(|setting| setting == key) {
                true => settings.push(format!("{key} {value}")),
                false if self.layout.models.contains(key) => models.push(value.as_str()),
                false => entity.push(value.as_str()),
            }
        }
        let of_rows = [joined(entity), joined(models)];
        let (outcome, forecast) = (outcome(pairing), pairing.forecasts[0]);
        let is_alone = self.pairings.len() == 1 && of_rows.iter().all(String::is_empty);
        let shown = |header: &'_ Header, differs: bool| {
            let is_shown = differs || (is_alone && header.evidence > Evidence::Exact);
            if is_shown {
                header.name.clone()
            } else {
                String::new()
            }
        };
        let has_several = self.has_several_outcomes[&*pairing.owner];
        let of_outcome = outcome
            .map(|header| shown(header, has_several))
            .unwrap_or_default();
        let of_forecast = shown(forecast, self.forecasts_differ);
        let parts = of_rows
            .iter()
            .chain([&of_outcome, &of_forecast])
            .chain(&settings);
        let name = joined(parts.map(String::as_str));

        let [entity, model] = &of_rows;
        let mut identity = Identity {
            entity: joined([&**entity, &pairing.owner]),
            outcome: if has_several {
                of_outcome
            } else {
                String::new()
            },
            model: joined([&**model, &pairing.model]),
            forecast: joined([
                &**model,
                if self.forecasts_differ {
                    &of_forecast
                } else {
                    ""
                },
            ]),
        };
        match names.first() {
            Some(given) if self.is_single() => {
                identity.entity.clone_from(given);
                (given.clone(), identity)
            }
            _ if name.is_empty() => (UNNAMED.to_owned(), identity),
            _ => (name, identity),
        }
    }

    fn is_single(&self) -> bool {
        self.pairings.len() == 1 && self.groups[0].keys.is_empty()
    }

    /// The pairings of each group that answer to one of `names`, in their order; all without names.
    ///
    /// A series answers to its whole name, to a value in one of its keys, and to its headers.
    pub(super) fn select(
        &self,
        names: &[String],
        file: &str,
    ) -> Result<Vec<(&'a Group, Vec<&'a Pairing<'a>>)>> {
        if names.is_empty() || self.is_single() {
            let all = |group| (group, self.pairings.iter().collect());
            return Ok(self.groups.iter().map(all).collect());
        }
        let mut unchosen: Vec<Vec<&Pairing<'_>>> =
            vec![self.pairings.iter().collect(); self.groups.len()];
        let mut chosen = Vec::new();
        for name in names {
            let is_it = |other: &str| other.to_lowercase() == name.trim().to_lowercase();
            let answers = |group: &Group, pairing: &Pairing<'_>| {
                let mut headers = pairing.outcomes.iter().chain(&pairing.forecasts[..1]);
                group.keys.iter().any(|(_, value)| is_it(value))
                    || headers.any(|header| is_it(&header.name))
                    || [&pairing.owner, &pairing.model]
                        .iter()
                        .any(|part| is_it(part))
                    || is_it(&self.name(group, pairing, &[]).0)
            };
            let mut is_known = false;
            for (group, unchosen) in self.groups.iter().zip(&mut unchosen) {
                if self.pairings.iter().any(|pairing| answers(group, pairing)) {
                    is_known = true;
                    chosen.push((
                        group,
                        unchosen.extract_if(.., |p| answers(group, p)).collect(),
                    ));
                }
            }
            if !is_known {
                let pairs =
                    (self.groups.iter()).flat_map(|g| self.pairings.iter().map(move |p| (g, p)));
                let known: Vec<String> = pairs
                    .take(50)
                    .map(|(g, p)| self.name(g, p, &[]).0)
                    .collect();
                let key = self.groups[0].keys.first().map_or(UNNAMED, |(key, _)| key);
                bail!("{file} has no {key} {name}; it has {}", known.join(", "));
            }
        }
        Ok(chosen)
    }
}
