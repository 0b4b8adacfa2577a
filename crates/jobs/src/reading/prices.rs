//! Prices or returns, from one table or several.

use std::path::Path;

use anyhow::{Result, bail};
use sysrisk_io::{Panel, Sheet, Sheets};

use super::{Reading, hints};
use crate::context::Context;
use crate::data::Data;
use crate::error::usage;
use crate::period::Period;
use crate::setting::{FIRMS, MARKET, SERIES};
use crate::text::some_of;
use crate::warning::Concern;

impl Reading {
    /// The same for a job that needs only the returns in `period` and `history` more before them.
    /// A bad value on another day is then no error.
    pub(crate) fn needing(&self, period: Period, history: usize) -> Self {
        Self {
            needs: (period, history),
            ..self.clone()
        }
    }

    /// Reads the named series, or else the only one that there is.
    pub(crate) fn panel(&self, data: &Data, series: &[String], context: &Context) -> Result<Panel> {
        let ask = format!("choose with {SERIES}");
        self.panel_or_ask(data, series, &ask, context)
    }

    /// The like, with what to `ask` for if there are several series and none is named.
    pub(crate) fn panel_or_ask(
        &self,
        data: &Data,
        series: &[String],
        ask: &str,
        context: &Context,
    ) -> Result<Panel> {
        let sheets = self.sheets(data, context)?;
        if !series.is_empty() {
            return self.panel_of(&sheets, series, context);
        }
        let (file, all) = (sheets.file(), sheets.series()?);
        match all.len() {
            0 => bail!("{file} has no column of prices or returns"),
            1 => {
                warn_of_other_columns(&sheets, context)?;
                self.panel_of(&sheets, &all, context)
            }
            count => {
                let shown = some_of(&all.iter().map(String::as_str).collect::<Vec<_>>());
                Err(usage(format!("{file} has {count} series ({shown}); {ask}")))
            }
        }
    }

    /// Reads a market and its firms: the panel's first name, and the rest. Without `firms`, every
    /// other series is one.
    pub(crate) fn market_panel(
        &self,
        data: &Data,
        market: &str,
        firms: &[String],
        context: &Context,
    ) -> Result<Panel> {
        if firms.iter().any(|firm| firm == market) {
            return Err(usage(format!(
                "{market} is the {MARKET}, and cannot be one of the {FIRMS}"
            )));
        }
        let sheets = self.sheets(data, context)?;
        let mut series = vec![market.to_owned()];
        series.extend_from_slice(firms);
        if firms.is_empty() {
            series.extend(sheets.series()?);
            warn_of_other_columns(&sheets, context)?;
        }
        let panel = self.panel_of(&sheets, &series, context)?;
        if panel.names().len() < 2 {
            bail!("{} has no firm beside the market {market}", sheets.file());
        }
        Ok(panel)
    }

    /// Of several tables, a header in `column` applies to those that have it.
    fn sheets(&self, data: &Data, context: &Context) -> Result<Sheets> {
        let parts = data.parts();
        if parts.is_empty() {
            return Err(usage("no table of prices or returns is given"));
        }
        let paths = data.paths();
        if let Some(at) = (1..paths.len()).find(|&at| paths[..at].contains(&paths[at])) {
            return Err(usage(format!("{} is given twice", paths[at].display())));
        }
        let mut lacking = vec![0; self.column.len()];
        let read = |part: &Data| -> Result<Sheet> {
            let mut reading = self.clone();
            loop {
                let error = match reading.main_sheet(part, context) {
                    Ok(sheet) => return Ok(sheet),
                    Err(error) => error,
                };
                let Some(sysrisk_io::Error::NotFound { name, .. }) = error.downcast_ref() else {
                    return Err(error);
                };
                let is_absent = |(_, header): &(String, String)| header == name;
                let place = self.column.iter().position(is_absent);
                // Standard input can be read only once.
                let may_retry =
                    reading.column.iter().any(is_absent) && part.path() != Some(Path::new("-"));
                match place.filter(|&place| may_retry && lacking[place] + 1 < parts.len()) {
                    Some(place) => lacking[place] += 1,
                    None => return Err(error),
                }
                reading.column.retain(|column| !is_absent(column));
            }
        };
        let (Period { from, to }, history) = self.needs;
        let sheets = parts.iter().map(read).collect::<Result<Vec<_>>>()?;
        Ok(Sheets::new(sheets).needing(from, to, history))
    }

    fn panel_of(&self, sheets: &Sheets, series: &[String], context: &Context) -> Result<Panel> {
        let panel = sheets
            .panel(series, self.input)
            .map_err(hints::with_advice)?;
        context.record_panel(&panel);
        if panel.frame().dates().is_none() && self.intraday.is_none() {
            context.note("there is no date column; the rows are taken as oldest first");
        }
        for warning in panel.warnings() {
            let message = format!("{warning}{}", hints::after(warning));
            context.warn(Concern::Reading(warning.clone()), message);
        }
        Ok(panel)
    }
}

fn warn_of_other_columns(sheets: &Sheets, context: &Context) -> Result<()> {
    for sheet in sheets.sheets() {
        for column in sheet.other_columns()? {
            context.warn(
                Concern::LeftOut,
                format!("column {column} holds no prices or returns and is left out"),
            );
        }
    }
    Ok(())
}
