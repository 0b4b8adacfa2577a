//! Market capitalisations and liabilities: their files, and their values at a date.

use std::time::Duration;

use anyhow::{Context as _, Result, bail};
use sysrisk_io::{Date, Frame};
use sysrisk_pipeline::measures::BalanceSheet;

use super::settings::Srisk;
use crate::context::Context;
use crate::data::Data;
use crate::months::days_between;
use crate::setting::{LIABILITIES, LIABILITIES_SHEET, MARKET_CAPS, MARKET_CAPS_SHEET, Setting};
use crate::warning::Concern;

/// The calendar days after which a carried-forward figure draws a warning.
const STALE_MARKET_CAP: i64 = 35;
const STALE_LIABILITIES: i64 = 370;

pub(super) struct Accounts {
    market_caps: Frame,
    liabilities: Frame,
    lag: Duration,
}

impl Accounts {
    /// Reads the columns that the two tables have for `firms`.
    pub(super) fn read(job: &Srisk, firms: &[String], context: &Context) -> Result<Self> {
        let frame = |setting: Setting, data: &Data, sheet| -> Result<Frame> {
            let sheet = job.reading.side_sheet(data, Some(sheet), context)?;
            let (file, columns) = (sheet.file(), sheet.series()?);
            if sheet.dates().is_none() {
                bail!("{file} has no date column, which {setting} needs");
            }
            let is_there = |firm: &&String| {
                columns
                    .iter()
                    .any(|column| column.to_lowercase() == firm.to_lowercase())
            };
            let present: Vec<&String> = firms.iter().filter(is_there).collect();
            if present.is_empty() {
                bail!(
                    "{file} has none of the firms, such as {}, that {setting} is for",
                    firms[0]
                );
            }
            let frame = sheet.frame(&present)?;
            for warning in frame.warnings() {
                context.warn(
                    Concern::Reading(warning.clone()),
                    format!("{file}: {warning}"),
                );
            }
            for name in frame.names() {
                let values = frame.column(name).unwrap_or_default();
                if let Some(place) = values.iter().position(|&value| value < 0.0) {
                    bail!(
                        "{file}, row {}, column {name}: {} is negative",
                        frame.rows()[place],
                        values[place]
                    );
                }
            }
            Ok(frame)
        };
        Ok(Self {
            market_caps: frame(
                MARKET_CAPS,
                &job.market_caps,
                (MARKET_CAPS_SHEET, &job.market_caps_sheet),
            )?,
            liabilities: frame(
                LIABILITIES,
                &job.liabilities,
                (LIABILITIES_SHEET, &job.liabilities_sheet),
            )?,
            lag: Duration::from_secs(86_400 * job.reporting_lag as u64),
        })
    }

    /// The last figures of `firm` that are known at `date`, each with a warning if it is old.
    pub(super) fn at(&self, firm: &str, date: Date) -> Result<(BalanceSheet, [Option<String>; 2])> {
        let latest = |frame: &Frame, by: Date, freshness: i64| -> Result<_> {
            let file = frame.file();
            let (dated, value) = frame
                .as_of(firm, by)?
                .with_context(|| format!("{file} has no figure for it by {by}"))?;
            let stale = (days_between(dated, by) > freshness).then(|| {
                format!("{file}: {firm}'s figure of {dated} is still carried forward on {date}")
            });
            Ok((value, stale))
        };
        let (market_cap, old_cap) = latest(&self.market_caps, date, STALE_MARKET_CAP)?;
        if market_cap == 0.0 {
            bail!("its market capitalisation is 0 on {date}");
        }
        let known = date.saturating_sub(self.lag);
        let (liabilities, old_debt) = latest(&self.liabilities, known, STALE_LIABILITIES)?;
        Ok((
            BalanceSheet {
                market_cap,
                liabilities,
            },
            [old_cap, old_debt],
        ))
    }
}
