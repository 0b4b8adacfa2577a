//! The record of which column played which role.

use std::collections::HashSet;

use sysrisk_io::{Group, Sheet};
use sysrisk_pipeline::Column;
use sysrisk_pipeline::backtest::regulatory::Basis;

use super::header::{Evidence, Part};
use super::layout::{Layout, role_of};
use super::outcomes::Outcomes;
use super::paired::Paired;
use super::pairing::Pairing;
use crate::context::Context;
use crate::roles::ColumnRole;

/// The part that each column has played so far.
#[derive(Default)]
pub(super) struct Roles {
    played: Vec<ColumnRole>,
    seen: HashSet<(String, bool)>,
    /// Whether a header is not our own name for its role.
    is_worth_telling: bool,
}

impl Roles {
    pub(super) fn add(
        &mut self,
        paired: &Paired,
        pairing: &Pairing<'_>,
        outcomes: Option<&Outcomes>,
    ) {
        let all = pairing
            .outcomes
            .iter()
            .chain(&pairing.theoretical)
            .chain(&pairing.forecasts);
        for header in all {
            let column = header.part.column();
            let is_read = column.is_none_or(|column| paired.get(column).is_some());
            let is_forecast = column.is_some_and(|column| !column.is_return());
            if !is_read || !self.seen.insert((header.name.clone(), is_forecast)) {
                continue;
            }
            self.is_worth_telling |= header.evidence != Evidence::Exact;
            let outside = outcomes.filter(|_| !is_forecast);
            let has_level = pairing.level.is_some() && column.is_some_and(Column::is_measure);
            let role = match (header.part, header.basis) {
                (Part::Loss(_), basis @ (Basis::Actual | Basis::Hypothetical)) => {
                    format!("{basis} loss")
                }
                _ => role_of(header).to_owned(),
            };
            self.played.push(ColumnRole {
                file: outside
                    .map_or(&paired.file, |outcomes| &outcomes.file)
                    .clone(),
                header: header.name.clone(),
                role,
                guessed: ![Evidence::Exact, Evidence::Given].contains(&header.evidence),
                level: has_level.then(|| paired.levels.market.get()),
            });
        }
    }

    pub(super) fn tell(mut self, sheet: &Sheet, layout: &Layout, group: &Group, context: &Context) {
        let keys = group.keys.iter().map(|(key, _)| key);
        let keys = keys.filter(|key| layout.settings().all(|setting| setting != *key));
        let keys = keys.map(|key| {
            (
                key,
                if layout.models.contains(key) {
                    "model"
                } else {
                    "series"
                },
            )
        });
        let settings = [(&layout.level, "level"), (&layout.horizon, "horizon")];
        let settings = settings
            .into_iter()
            .filter_map(|(header, role)| Some((header.as_ref()?, role)));
        for (header, role) in keys.chain(settings) {
            let guessed = ![role, "firm"]
                .iter()
                .any(|own| header.eq_ignore_ascii_case(own));
            self.is_worth_telling |= guessed;
            self.played.push(ColumnRole {
                file: sheet.file().to_owned(),
                header: header.clone(),
                role: role.to_owned(),
                level: None,
                guessed,
            });
        }
        if self.is_worth_telling {
            context.record_roles(self.played);
        }
    }
}
