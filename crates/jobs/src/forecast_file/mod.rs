//! The forecast table as a file: how it is read, checked and written.

mod doubts;
mod write;

use std::collections::HashSet;

use anyhow::{Result, anyhow, bail};
use sysrisk_io::{Frame, Sheet, Warning};
use sysrisk_pipeline::{Band, Column, Error, FitCounts, ForecastTable, Level, Levels};

pub(crate) use self::write::to_table;
use crate::context::Context;
use crate::data::Data;
use crate::dated::DatedForecasts;
use crate::error::usage;
use crate::levels::TailLevels;
use crate::period::Period;
use crate::reading::Reading;
use crate::roles::{BAND_COLUMNS, FIRM_LEVEL_COLUMN, KEYS, LEVEL_COLUMN, LOSSES, Sign, loss_of};
use crate::setting::{BAND, COLUMN, FIRM_LEVEL, FROM, LEVEL, SIGN, Setting, TO};
use crate::warning::Concern;

/// The settings that bear on reading a forecast table.
pub(crate) struct ForecastFile<'a> {
    pub(crate) reading: &'a Reading,
    pub(crate) levels: TailLevels,
    pub(crate) period: Period,
    pub(crate) sign: Sign,
    /// The firms or series to keep; all if there are none.
    pub(crate) names: &'a [String],
}

impl ForecastFile<'_> {
    /// What the one series of a file without names is called.
    pub(crate) const UNNAMED: &'static str = "series";

    /// Each series or firm of the file. There is at least one, with at least one day.
    pub(crate) fn read(&self, data: &Data, context: &Context) -> Result<Vec<DatedForecasts>> {
        self.period.check()?;
        for (returns, loss) in LOSSES {
            let header = self.reading.header(returns.name());
            if ["loss", "losses", loss].contains(&header.to_lowercase().as_str()) {
                return Err(usage(format!(
                    "a loss has the opposite sign of a return; give {}",
                    COLUMN.is(format!("{loss}={header}"))
                )));
            }
        }
        let sheet = self.reading.main_sheet(data, context)?;
        let mut subjects = Vec::new();
        let groups = self.groups(&sheet)?;
        for (name, frame) in &groups {
            context.pass_on(frame.warnings());
            if let Some(warning) = frame.dates().and_then(Warning::gaps) {
                let message = format!("{}: {warning}", sheet.file());
                context.warn(Concern::Reading(warning), message);
            }
            match self.subject(name, frame, context)? {
                Some(subject) => subjects.push(subject),
                None if groups.len() > 1 => {
                    context.warn(
                        Concern::LeftOut,
                        format!("{name} has no complete day to use and is left out"),
                    );
                }
                None => {}
            }
        }
        if subjects.is_empty() {
            let period = self
                .period
                .from
                .or(self.period.to)
                .map(|_| format!(" inside {FROM} and {TO}"));
            bail!(
                "{} has no complete day{}",
                sheet.file(),
                period.unwrap_or_default()
            );
        }
        Ok(subjects)
    }

    /// The rows of each firm that is wanted.
    fn groups(&self, sheet: &Sheet) -> Result<Vec<(String, Frame)>> {
        let header = |&column: &Column| match loss_of(column) {
            Some(loss) if !sheet.has(column.name()) || self.reading.maps(loss) => loss,
            _ => column.name(),
        };
        let headers = |test: fn(Column) -> bool| -> Vec<&str> {
            Column::ALL
                .iter()
                .filter(|&&column| test(column))
                .map(header)
                .collect()
        };
        if !headers(|column| !column.is_return())
            .iter()
            .any(|header| sheet.has(header))
        {
            bail!(
                "{} has no column of forecasts, such as var, es, pit, market_var, covar or mes; \
                 its columns are {}. Name one with, for instance, {}",
                sheet.file(),
                sheet.columns().join(", "),
                COLUMN.is("var=HEADER")
            );
        }
        let probabilities = [
            &headers(Column::is_pit)[..],
            &[LEVEL_COLUMN, FIRM_LEVEL_COLUMN],
            &BAND_COLUMNS,
        ]
        .concat();
        let selection = sheet
            .select(&headers(|column| !column.is_pit()))
            .probabilities(&probabilities);
        let Some(key) = KEYS.into_iter().find(|key| sheet.has(key)) else {
            let name = self.names.first().map_or(Self::UNNAMED, String::as_str);
            let repeats =
                |dates: &[_]| dates.iter().collect::<HashSet<_>>().len() <= dates.len() / 2;
            return match selection.frame() {
                Err(error) if sheet.dates().is_some_and(repeats) => {
                    bail!(
                        "{error}, or name the column that tells the series apart with {}",
                        COLUMN.is("series=HEADER")
                    )
                }
                frame => Ok(vec![(name.to_owned(), frame?)]),
            };
        };
        let groups: Vec<_> = selection
            .groups(key)?
            .into_iter()
            .map(|g| (g.name, g.frame))
            .collect();
        if self.names.is_empty() {
            return Ok(groups);
        }
        let find = |name: &String| {
            let found = groups
                .iter()
                .find(|group| group.0.eq_ignore_ascii_case(name.trim()));
            found.cloned().ok_or_else(|| {
                let known: Vec<&str> = groups.iter().map(|group| group.0.as_str()).collect();
                anyhow!(
                    "{} has no {key} {name}; it has {}",
                    sheet.file(),
                    known.join(", ")
                )
            })
        };
        self.names.iter().map(find).collect()
    }

    fn subject(
        &self,
        name: &str,
        frame: &Frame,
        context: &Context,
    ) -> Result<Option<DatedForecasts>> {
        let file = frame.file();
        let (levels, band) = self.settings(frame, context)?;
        let columns = self.columns(frame, levels);
        let period = self.period.range(frame.dates(), frame.len())?;
        let is_whole = |&day: &usize| columns.iter().all(|(_, values)| !values[day].is_nan());
        let (days, lost): (Vec<usize>, Vec<usize>) = period.partition(is_whole);
        doubts::warn_of_lost_days(name, frame, &columns, &lost, self.sign, context);
        if days.is_empty() || columns.is_empty() {
            return Ok(None);
        }

        let rows: Vec<usize> = days.iter().map(|&day| frame.rows()[day]).collect();
        let mut table = ForecastTable::new(name, levels).with_band(band);
        for (column, values) in columns {
            let values = days.iter().map(|&day| values[day]).collect();
            table = table.with(column, values).map_err(|error| match error {
                Error::Value {
                    column,
                    day,
                    value,
                    requirement,
                } => {
                    anyhow!(
                        "{file}, row {}, column {}: {value} is not {requirement}",
                        rows[day],
                        self.reading.header(column.name())
                    )
                }
                other => other.into(),
            })?;
        }
        if self.sign == Sign::Loss {
            table = table.negate_measures();
        }
        self.check_sign(&table, file)?;
        doubts::warn_of_units(&table, file, context);
        doubts::warn_of_pits(&table, file, context);
        let dates = frame
            .dates()
            .map(|dates| days.iter().map(|&day| dates[day]).collect());
        Ok(Some(DatedForecasts {
            table,
            dates,
            rows,
            counts: FitCounts::default(),
            origin: None,
        }))
    }

    fn check_sign(&self, table: &ForecastTable, file: &str) -> Result<()> {
        let Err(Error::Sign { column }) = table.check_sign() else {
            return Ok(());
        };
        let (found, other_reading) = match self.sign {
            Sign::Return => ("positive", "if its measures are positive losses, give"),
            Sign::Loss => ("negative", "as that is no positive loss, leave out"),
        };
        let advice = match table.clone().negate_measures().check_sign() {
            Ok(()) => format!("{other_reading} {}", SIGN.is("loss")),
            Err(_) => "other measures are not, so sign them all alike".to_owned(),
        };
        let header = self.reading.header(column.name());
        bail!("{file}: column {header} is {found} on most days; {advice}")
    }

    /// The columns that this firm has any value in.
    fn columns(&self, frame: &Frame, levels: Levels) -> Vec<(Column, Vec<f64>)> {
        let gains = |&(column, loss): &(Column, &str)| {
            let gains: Vec<f64> = frame.column(loss)?.iter().map(|loss| -loss).collect();
            Some((column, gains))
        };
        let gains: Vec<_> = LOSSES.iter().filter_map(gains).collect();
        let get = |column: Column| match gains.iter().find(|(returns, _)| *returns == column) {
            Some((_, values)) => Some(&values[..]),
            None => frame.column(column.name()),
        };
        let sign = self.sign.factor();
        let is_calm = |day: usize| {
            let by_var = get(Column::MarketReturn).zip(get(Column::MarketVar));
            let by_var = by_var.map(|(returns, var)| returns[day] > sign * var[day]);
            let by_pit = get(Column::MarketPit).map(|pit| pit[day] > levels.market.get());
            by_var.or(by_pit).is_some() && by_var != Some(false) && by_pit != Some(false)
        };
        let read = |&column: &Column| {
            let mut values = get(column)
                .filter(|values| values.iter().any(|v| !v.is_nan()))?
                .to_vec();
            if column == Column::TailPit {
                // It only counts on days of market stress, so on others it may be blank.
                let blanks = values
                    .iter_mut()
                    .enumerate()
                    .filter(|(_, value)| value.is_nan());
                blanks
                    .filter(|&(day, _)| is_calm(day))
                    .for_each(|(_, value)| *value = 1.0);
            }
            Some((column, values))
        };
        Column::ALL.iter().filter_map(read).collect()
    }

    /// The levels and the band: from their columns, or else from the flags.
    fn settings(&self, frame: &Frame, context: &Context) -> Result<(Levels, Band)> {
        let file = frame.file();
        let level = |column: &str,
                     given_by: Setting,
                     typed: Option<Level>|
         -> Result<Option<Level>> {
            let Some((row, value)) = setting(frame, column)? else {
                return Ok(typed);
            };
            let level = Level::new(value)
                .map_err(|error| anyhow!("{file}, row {row}, column {column}: {error}"))?;
            match typed {
                Some(typed) if (typed.get() / value - 1.0).abs() > 1e-6 => {
                    bail!("{file} has {column} {value}, but {given_by} is {typed}; leave it out")
                }
                _ => Ok(Some(level)),
            }
        };
        let market = level(LEVEL_COLUMN, LEVEL, self.levels.level)?;
        let firm = level(FIRM_LEVEL_COLUMN, FIRM_LEVEL, self.levels.firm_level)?;
        let has_covar = frame.column(Column::Covar.name()).is_some();
        for (missing, column, given_by) in [
            (market.is_none(), LEVEL_COLUMN, LEVEL),
            (firm.is_none() && has_covar, FIRM_LEVEL_COLUMN, FIRM_LEVEL),
        ] {
            if missing {
                let default = Level::default();
                context.warn(Concern::Assumed, format!("{file} has no column {column}, so {default} is assumed; give {given_by} if it is another"));
            }
        }
        let band = match (
            setting(frame, BAND_COLUMNS[0])?,
            setting(frame, BAND_COLUMNS[1])?,
        ) {
            (Some((row, lower)), Some((_, upper))) => {
                Band::new(lower, upper).map_err(|error| anyhow!("{file}, row {row}: {error}"))?
            }
            _ => self.levels.band(),
        };
        if self.levels.band.is_some_and(|typed| typed != band) {
            bail!(
                "{file} has the band {},{}; leave out {BAND}",
                band.lower(),
                band.upper()
            );
        }
        let levels = Levels {
            market: market.unwrap_or_default(),
            firm: firm.unwrap_or_default(),
        };
        Ok((levels, band))
    }
}

/// The one value of a column that has to be constant, with its first row.
fn setting(frame: &Frame, column: &str) -> Result<Option<(usize, f64)>> {
    let values = frame.column(column).unwrap_or_default().iter().copied();
    let mut given = frame
        .rows()
        .iter()
        .copied()
        .zip(values)
        .filter(|(_, value)| !value.is_nan());
    let first = given.next();
    if let Some((_, value)) = first
        && let Some((row, other)) = given.find(|&(_, other)| other != value)
    {
        bail!(
            "{}, row {row}, column {column}: {other} follows {value}, but a series has one \
             {column}; put each in a file of its own",
            frame.file()
        );
    }
    Ok(first)
}
