//! From series with gaps to their complete days.

use anyhow::{Result, bail};
use sysrisk_pipeline::FitCounts;

use super::doubts;
use super::paired::{Identity, Paired};
use crate::context::Context;
use crate::dated::DatedForecasts;
use crate::period::Period;
use crate::setting::{FROM, TO};
use crate::warning::Concern;

impl Paired {
    /// The series on its complete days, if it has any.
    fn complete(&self, context: &Context) -> Result<Option<DatedForecasts>> {
        let (table, days) = self.table(|_| true)?;
        doubts::warn_of_lost_days(self, &days, context);
        if table.is_empty() {
            return Ok(None);
        }
        doubts::warn_of_table(self, &table, context);
        let dates = (self.dates.as_ref()).map(|dates| days.iter().map(|&day| dates[day]).collect());
        let rows = days.iter().map(|&day| self.rows[day]).collect();
        Ok(Some(DatedForecasts {
            table,
            dates,
            rows,
            counts: FitCounts::default(),
            simulated: Vec::new(),
            origin: None,
        }))
    }
}

/// Each series of one file that has a complete day, on those days. There is at least one.
pub(crate) fn complete(
    all: &[Paired],
    period: Period,
    context: &Context,
) -> Result<Vec<(Identity, DatedForecasts)>> {
    let mut whole = Vec::new();
    for paired in all {
        context.check()?;
        match paired.complete(context)? {
            Some(forecasts) => whole.push((paired.identity.clone(), forecasts)),
            None if all.len() > 1 => {
                let message = format!("{} has no complete day to use and is left out", paired.name);
                context.warn(Concern::LeftOut, message);
            }
            None => {}
        }
    }
    if let ([], [Paired { file, .. }, ..]) = (&whole[..], all) {
        let inside = (period.from.or(period.to)).map(|_| format!(" inside {FROM} and {TO}"));
        bail!("{file} has no complete day{}", inside.unwrap_or_default());
    }
    Ok(whole)
}
