//! Which of a table's columns play which part: as the caller says, or else as the headers do.

use anyhow::Result;
use sysrisk_io::Sheet;
use sysrisk_pipeline::Column;
use sysrisk_pipeline::backtest::regulatory::Basis;

use super::header::{Evidence, Header, Part};
use super::vocabulary::{ENTITY_COLUMNS, HORIZON_COLUMNS, LEVEL_COLUMNS, MODEL_COLUMNS, entries};
use crate::context::Context;
use crate::error::usage;
use crate::roles::{
    BAND_COLUMNS, FIRM_LEVEL_COLUMN, HORIZON_COLUMN, KEYS, LEVEL_COLUMN, LOSSES, RISK_THEORETICAL,
};
use crate::setting::COLUMN;
use crate::warning::Concern;

/// The columns of a forecast table, each under its header in the file.
#[derive(Debug, Default)]
pub(super) struct Layout {
    /// The outcomes and the forecasts.
    pub(super) amounts: Vec<Header>,
    /// The columns that tell series apart.
    pub(super) keys: Vec<String>,
    /// Those that do so if dates repeat without them.
    pub(super) candidates: Vec<String>,
    /// Those among either that name a model.
    pub(super) models: Vec<String>,
    pub(super) level: Option<String>,
    pub(super) firm_level: Option<String>,
    pub(super) band: [Option<String>; 2],
    pub(super) horizon: Option<String>,
}

/// The part that a role of the setting `column` stands for, if it is one of an amount.
pub(super) fn part_of(role: &str) -> Option<(Part, Option<Basis>)> {
    let gain = Part::Plain(Column::Return);
    let plain = Column::ALL.iter().find(|column| column.name() == role);
    let loss = LOSSES.iter().find(|(_, loss)| *loss == role);
    Some(match role {
        "pnl" => (gain, None),
        "actual" => (gain, Some(Basis::Actual)),
        "hypothetical" => (gain, Some(Basis::Hypothetical)),
        RISK_THEORETICAL => (Part::RiskTheoretical, None),
        _ => match (plain, loss) {
            (Some(&column), _) => (Part::Plain(column), None),
            (_, loss) => (Part::Loss(loss?.0), None),
        },
    })
}

impl Layout {
    /// `given` holds the caller's roles, spelt as we do, each with its header.
    pub(super) fn new(
        sheet: &Sheet,
        given: &[(String, String)],
        context: &Context,
    ) -> Result<Self> {
        let mut layout = Self::default();
        let mut taken: Vec<&str> = Vec::new();
        for (role, header) in given {
            refuse_loss_as_return(role, header)?;
            let name = sheet.header(header)?;
            if taken.contains(&name) {
                return Err(usage(format!("{COLUMN} names {name} twice")));
            }
            taken.push(name);
            layout.take(role, name)?;
        }
        let free = |name: &str| match sheet.has(name) {
            true => Ok(Some(sheet.header(name)?).filter(|name| !taken.contains(name))),
            false => Ok::<_, sysrisk_io::Error>(None),
        };
        let losses = LOSSES.map(|(column, loss)| (loss, Part::Loss(column)));
        let own = Column::ALL
            .iter()
            .map(|&column| (column.name(), Part::Plain(column)));
        for (role, part) in own.chain(losses) {
            let is_filled = (layout.amounts.iter()).any(|h| h.part.column() == part.column());
            if !is_filled && let Some(name) = free(role)? {
                layout
                    .amounts
                    .push(Header::new(name, part, Evidence::Exact));
            }
        }
        let among = |list| {
            entries(list)
                .filter_map(|name| free(name).ok()?)
                .map(str::to_owned)
        };
        if layout.keys.iter().all(|key| layout.models.contains(key)) {
            let own = KEYS.into_iter().find(|key| sheet.has(key));
            let own = own.map(free).transpose()?.flatten();
            layout.keys.splice(0..0, own.map(str::to_owned));
        }
        for (slot, role) in [
            (&mut layout.level, LEVEL_COLUMN),
            (&mut layout.firm_level, FIRM_LEVEL_COLUMN),
        ]
        .into_iter()
        .chain(layout.band.iter_mut().zip(BAND_COLUMNS))
        {
            if slot.is_none() {
                *slot = free(role)?.map(str::to_owned);
            }
        }
        layout.level =
            (layout.level).or_else(|| among(LEVEL_COLUMNS).find(|n| holds_levels(sheet, n)));
        layout.horizon =
            (layout.horizon).or_else(|| among(HORIZON_COLUMNS).find(|n| holds_days(sheet, n)));
        layout
            .candidates
            .extend(among(ENTITY_COLUMNS).chain(among(MODEL_COLUMNS)));
        layout.models.extend(among(MODEL_COLUMNS));
        layout
            .candidates
            .extend(layout.level.iter().chain(&layout.horizon).cloned());
        if !layout.is_systemic() {
            layout.guess(sheet, context);
        }
        Ok(layout)
    }

    pub(super) fn is_systemic(&self) -> bool {
        let mut columns = self
            .amounts
            .iter()
            .filter_map(|header| header.part.column());
        columns.any(Column::is_systemic)
    }

    /// The columns that hold a setting of their series.
    pub(super) fn settings(&self) -> impl Iterator<Item = &String> {
        let all = [&self.level, &self.firm_level, &self.horizon].into_iter();
        all.chain(&self.band).flatten()
    }

    fn take(&mut self, role: &str, name: &str) -> Result<()> {
        if let Some((part, basis)) = part_of(role) {
            let mut header = Header::new(name, part, Evidence::Given);
            header.basis = basis.unwrap_or(header.basis);
            self.amounts.push(header);
            return Ok(());
        }
        let slot = match role {
            "firm" | "series" | "desk" | "ticker" | "model" => {
                self.keys.push(name.to_owned());
                self.models
                    .extend((role == "model").then(|| name.to_owned()));
                return Ok(());
            }
            LEVEL_COLUMN | "confidence" => &mut self.level,
            FIRM_LEVEL_COLUMN => &mut self.firm_level,
            HORIZON_COLUMN => &mut self.horizon,
            _ => match BAND_COLUMNS.iter().position(|end| *end == role) {
                Some(end) => &mut self.band[end],
                None => {
                    return Err(without_effect(
                        role,
                        name,
                        "a table of forecasts has no such role",
                    ));
                }
            },
        };
        match slot.replace(name.to_owned()) {
            Some(first) => Err(without_effect(
                role,
                name,
                &format!("{first} has that role"),
            )),
            None => Ok(()),
        }
    }

    /// Adds the columns that have a usual name, unless surer ones play their part.
    fn guess(&mut self, sheet: &Sheet, context: &Context) {
        let known = self.amounts.iter().map(|header| &header.name);
        let known: Vec<&String> = (known.chain(&self.keys).chain(&self.candidates))
            .chain(self.settings())
            .collect();
        let unknown = sheet.numeric_columns().into_iter();
        let unknown = unknown.filter(|name| known.iter().all(|known| known != name));
        let mut guesses: Vec<Header> = unknown.filter_map(Header::guess).collect();
        if guesses.iter().any(Header::is_numbered) {
            guesses.iter_mut().for_each(Header::number_models);
        }
        let is_var = |header: &Header| header.part == Part::Plain(Column::Var);
        let names_var = (self.amounts.iter().chain(&guesses))
            .any(|header| is_var(header) && header.evidence < Evidence::Implied);
        guesses.retain(|header| header.evidence < Evidence::Implied || !names_var);

        // A table that is whole under our own names is read under those alone.
        let has = |column| (self.amounts.iter()).any(|header| header.part.column() == Some(column));
        let is_whole = has(Column::Return) && has(Column::Var);
        let outranked = |guess: &Header| {
            let mut rivals = self
                .amounts
                .iter()
                .filter(|h| h.part.column() == guess.part.column());
            rivals.any(|rival| is_whole || rival.evidence == Evidence::Given)
        };
        let (outranked, guesses): (Vec<Header>, Vec<Header>) =
            guesses.into_iter().partition(outranked);
        let is_chosen = |guess: &Header| {
            let mut given = self
                .amounts
                .iter()
                .filter(|h| h.evidence == Evidence::Given);
            given.any(|header| header.part.column() == guess.part.column())
        };
        if let Some(other) = outranked.iter().find(|guess| !is_chosen(guess)) {
            let message = format!(
                "{}: column {} is not read, as the table is whole without it; to read several, name \
                 each with {}",
                sheet.file(),
                other.name,
                COLUMN.is(format!("{}=HEADER", role_of(other))),
            );
            context.warn(Concern::LeftOut, message);
        }
        self.amounts.extend(guesses);
        let place = |header: &Header| sheet.columns().iter().position(|name| *name == header.name);
        (self.amounts).sort_by_cached_key(|h| place(h).filter(|_| h.evidence != Evidence::Given));
    }
}

/// The role that a column plays, as the setting `column` would name it.
pub(super) fn role_of(header: &Header) -> &'static str {
    match (header.part, header.basis) {
        (Part::Plain(Column::Return), Basis::Actual) => "actual",
        (Part::Plain(Column::Return), Basis::Hypothetical) => "hypothetical",
        (Part::Plain(column), _) => column.name(),
        (Part::Loss(column), _) => {
            (LOSSES.iter().find(|loss| loss.0 == column)).map_or("loss", |l| l.1)
        }
        (Part::RiskTheoretical, _) => RISK_THEORETICAL,
    }
}

/// The error for a column that the caller named in vain.
pub(super) fn without_effect(role: &str, header: &str, reason: &str) -> anyhow::Error {
    usage(format!(
        "{} has no effect: {reason}",
        COLUMN.is(format!("{role}={header}"))
    ))
}

fn refuse_loss_as_return(role: &str, header: &str) -> Result<()> {
    let is_loss = Header::guess(header).is_some_and(|guess| matches!(guess.part, Part::Loss(_)));
    match part_of(role) {
        Some((Part::Plain(column), _)) if column.is_return() && is_loss => {
            let loss = role_of(&Header::new(header, Part::Loss(column), Evidence::Given));
            let right = COLUMN.is(format!("{loss}={header}"));
            Err(usage(format!(
                "a loss has the opposite sign of a return; give {right}"
            )))
        }
        _ => Ok(()),
    }
}

/// Whether a column has the few values of levels, and not the many of a parameter such as α.
fn holds_levels(sheet: &Sheet, column: &str) -> bool {
    let mut values: Vec<f64> = sheet
        .numbers(column)
        .into_iter()
        .flatten()
        .flatten()
        .collect();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    let is_level = |&value: &f64| {
        let is_round = ((value * 1e4).round() - value * 1e4).abs() < 1e-3;
        0.0 < value && value < 100.0 && is_round
    };
    (1..=12).contains(&values.len()) && values.iter().all(is_level)
}

fn holds_days(sheet: &Sheet, column: &str) -> bool {
    let is_days = |days: &Option<f64>| days.is_some_and(|days| days >= 1.0 && days.fract() == 0.0);
    sheet
        .numbers(column)
        .is_ok_and(|values| values.iter().all(is_days))
}
