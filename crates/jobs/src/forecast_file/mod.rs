//! The forecast table as a file: how it is read, checked and written.
//!
//! The headers give a [`layout`], whose columns are matched in [`pairing`]s. Each pairing, in each
//! group of rows, is one [`Paired`] series.

mod complete;
mod doubts;
mod header;
mod layout;
mod naming;
mod outcomes;
mod paired;
mod pairing;
mod played;
mod request;
mod settings;
mod signs;
mod unclear;
mod vocabulary;
mod write;

use std::collections::HashSet;

use anyhow::{Result, bail};
use sysrisk_io::{Frequency, Group, Sheet, Warning};
use sysrisk_pipeline::Column;

pub(crate) use self::complete::complete;
use self::header::{Evidence, Header};
use self::layout::{Layout, part_of, role_of, without_effect};
use self::naming::Naming;
pub(crate) use self::naming::{UNNAMED, joined};
use self::outcomes::Outcomes;
pub(crate) use self::paired::{Identity, Paired};
use self::pairing::Wanted;
use self::played::Roles;
pub(crate) use self::request::{ForecastFile, Purpose};
pub(crate) use self::write::to_table;
use crate::context::Context;
use crate::data::Data;
use crate::error::usage;
use crate::roles::{roles, spelt};
use crate::setting::COLUMN;
use crate::warning::Concern;

impl ForecastFile<'_> {
    /// Each series or firm of the file, on the days of the period, with its gaps.
    pub(crate) fn read(&self, data: &Data, context: &Context) -> Result<Vec<Paired>> {
        self.period.check()?;
        let mut reading = self.reading.clone();
        reading.column.retain(|(role, _)| spelt(role) == "date");
        let (mut given, mut outside) = (self.given()?, None);
        let sheet = reading.main_sheet(data, context)?;
        if let Some(data) = self.outcomes {
            let is_outcome = |(role, _): &mut (String, String)| {
                part_of(role).is_some_and(|(part, _)| part.column().is_none_or(Column::is_return))
            };
            let its_own: Vec<_> = given.extract_if(.., is_outcome).collect();
            outside = Some((reading.side_sheet(data, None, context)?, its_own));
        }
        let mut layout = Layout::new(&sheet, &given, context)?;
        self.drop_unused(&mut layout)?;
        unclear::check(&sheet, &layout, outside.is_some(), self.roles_setting)?;
        if outside.is_some() {
            (layout.amounts).retain(|header| header.part.column().is_some_and(|c| !c.is_return()));
        }
        let groups = self.groups(&sheet, &layout, context)?;
        let outcomes = outside.map(|(sheet, given)| {
            Outcomes::read(self, &sheet, &given, (&layout, &groups), context)
        });
        let outcomes = outcomes.transpose()?;
        (layout.amounts).extend(
            outcomes
                .iter()
                .flat_map(|outcomes| outcomes.headers.clone()),
        );

        let wanted = self.wanted(sheet.file());
        let pairings = match layout.is_systemic() {
            true => pairing::of_firms(&layout.amounts)?,
            false => pairing::of_series(&layout.amounts, wanted, context)?,
        };
        // Headers that differ in their levels leave nothing for a column of levels to say.
        let mut stated = pairings.iter().filter_map(|pairing| pairing.level);
        let headers_rule = stated
            .next()
            .is_some_and(|first| stated.any(|level| level != first));
        let naming = Naming::new(&layout, &groups, &pairings);
        let stage = context.stage("reading", groups.len());
        let (progress, mut all) = (stage.progress(), Vec::new());
        let mut roles = Roles::default();
        for (group, pairings) in naming.select(self.names, sheet.file())? {
            for pairing in pairings {
                let (name, identity) = naming.name(group, pairing, self.names);
                let Some(settings) =
                    self.settings(group, &layout, pairing, headers_rule, context)?
                else {
                    continue;
                };
                let mut paired = Paired::new(name, identity, &group.frame, pairing, settings);
                self.settle_es(&mut paired, pairing, wanted, context)?;
                if let Some(outcomes) = &outcomes {
                    outcomes.join(&mut paired, pairing)?;
                }
                self.orient(&mut paired, pairing, context)?;
                self.settle_overlap(&mut paired, context)?;
                paired.keep(
                    self.period
                        .range(paired.dates.as_deref(), paired.rows.len())?,
                );
                roles.add(&paired, pairing, outcomes.as_ref());
                all.push(paired);
            }
            progress.advance(1);
        }
        if all.is_empty() {
            bail!(
                "{} has no rows at the level and horizon that were asked for",
                sheet.file()
            );
        }
        if let (Some(dates), None) = (&all[0].dates, all[0].overlap) {
            context.record_frequency(Frequency::of(dates));
        }
        roles.tell(&sheet, &layout, &groups[0], context);
        Ok(all)
    }

    /// The caller's roles other than the dates', as we spell them.
    fn given(&self) -> Result<Vec<(String, String)>> {
        let mut given = Vec::new();
        for (typed, header) in &self.reading.column {
            let role = spelt(typed);
            if roles().all(|known| known != role) {
                let known = roles().collect::<Vec<_>>().join(", ");
                return Err(usage(format!(
                    "{COLUMN} has no role {typed}; expected ROLE=HEADER, with one of the roles {known}"
                )));
            }
            given.extend((role != "date").then(|| (role, header.clone())));
        }
        Ok(given)
    }

    fn wanted<'a>(&self, file: &'a str) -> Wanted<'a> {
        Wanted {
            file,
            level: self.levels.level,
            es_level: self.es_level,
            horizon: self.multi_day.horizon,
        }
    }

    /// Takes out the columns that this job does not read.
    fn drop_unused(&self, layout: &mut Layout) -> Result<()> {
        let is_unused = |header: &mut Header| match (self.purpose, header.part.column()) {
            (Purpose::Tests | Purpose::Watch, None) => true,
            (Purpose::Count, Some(column)) => {
                let is_var = [Column::Var, Column::MarketVar, Column::FirmVar].contains(&column);
                !is_var && !column.is_return()
            }
            _ => false,
        };
        let unused: Vec<Header> = layout.amounts.extract_if(.., is_unused).collect();
        match unused
            .iter()
            .find(|header| header.evidence == Evidence::Given)
        {
            Some(header) => Err(without_effect(
                role_of(header),
                &header.name,
                "this job does not read it",
            )),
            None => Ok(()),
        }
    }

    /// The rows of each desk, firm, model and level.
    fn groups(&self, sheet: &Sheet, layout: &Layout, context: &Context) -> Result<Vec<Group>> {
        let (pits, amounts): (Vec<&Header>, Vec<&Header>) = (layout.amounts.iter())
            .partition(|header| header.part.column().is_some_and(Column::is_pit));
        let amounts: Vec<&String> = amounts.into_iter().map(|header| &header.name).collect();
        let probabilities: Vec<&String> = (pits
            .into_iter()
            .map(|header| &header.name)
            .chain(layout.settings()))
        .collect();
        let selection = sheet.select(&amounts).probabilities(&probabilities);
        let repeats = |dates: &[_]| dates.iter().collect::<HashSet<_>>().len() <= dates.len() / 2;
        let groups = match selection.groups_by(&layout.keys, &layout.candidates) {
            Err(error)
                if error.to_string().contains("is also the date")
                    && sheet.dates().is_some_and(repeats) =>
            {
                bail!(
                    "{error}, or name the column that tells the series apart with {}",
                    COLUMN.is("series=HEADER")
                )
            }
            groups => groups?,
        };
        for Group { frame, .. } in &groups {
            context.pass_on(frame.warnings());
            if let Some(warning) = frame.dates().and_then(Warning::gaps) {
                let message = format!("{}: {warning}", sheet.file());
                if self.multi_day.step.is_none() {
                    context.warn(Concern::Reading(warning), message);
                }
            }
        }
        Ok(groups)
    }
}
