//! The days that follow a model's own, and the checks that they do.

use anyhow::{Result, bail};
use sysrisk_io::{Date, Input, Panel};

use super::{Filter, Held, Stretch};
use crate::context::Context;
use crate::data::Data;
use crate::period::Period;
use crate::setting::{INPUT, typed};
use crate::warning::Concern;

/// Returns whose root mean square is this many times the model's, or as much smaller, are probably
/// in another unit: percent and fractions differ by 100.
const OTHER_UNIT: f64 = 15.0;
/// Fewer returns than this may well be that small by chance.
const FEW: usize = 3;

impl Filter {
    /// The model over the days of `data` that follow its own.
    pub(super) fn later(&self, data: &Data, context: &Context) -> Result<Held> {
        let own = &self.held.days;
        let panel = self.panel(data, context)?;
        let (file, returns) = (panel.frame().file(), panel.returns(panel.names())?);
        let period = Period {
            from: None,
            to: self.to,
        };
        let mut days = period.range(returns.dates(), returns.len())?;
        match (own.dates.as_deref(), returns.dates()) {
            (Some(known @ [.., last]), Some(dates)) => {
                days.start = dates.partition_point(|date| date <= last);
                if days.is_empty() {
                    bail!("{file} has no return after {last}, the model's last day");
                }
                if days.start == 0 {
                    check_join(known, dates[0], &panel, context)?;
                }
            }
            _ if days.is_empty() => bail!("{file} has no return"),
            _ => context.note("without dates on both sides, every return is taken as a new one"),
        }
        let later = Stretch::new(&panel, &returns, days);
        let size = |all: &[f64]| (all.iter().map(|r| r * r).sum::<f64>() / all.len() as f64).sqrt();
        for ((name, old), new) in own.names.iter().zip(&own.returns).zip(&later.returns) {
            let ratio = size(new) / size(old);
            let is_other = !(1.0 / OTHER_UNIT..OTHER_UNIT).contains(&ratio);
            if is_other && old.len().min(new.len()) >= FEW {
                let warning = format!(
                    "{name}: the new returns are {ratio:.3} times the size of the earlier ones; are they in the same unit?"
                );
                context.warn(Concern::Doubtful, warning);
            }
        }
        Ok(self.held.followed_by(later)?)
    }

    /// Reads the model's series, which must be of the kind that it was fitted to unless their
    /// kind is given.
    fn panel(&self, data: &Data, context: &Context) -> Result<Panel> {
        let own = &self.held.days;
        let panel = self.reading.panel(data, &own.names, context)?;
        if self.reading.input == Input::Auto && panel.input() != own.input {
            let [read, fitted] = [panel.input(), own.input].map(typed);
            bail!(
                "{data} reads as {read}, but the model was fitted to {fitted}; say which they are with {INPUT}"
            );
        }
        Ok(panel)
    }
}

/// Checks that nothing is lost between the `known` days and data whose `first` return is later.
fn check_join(known: &[Date], first: Date, panel: &Panel, context: &Context) -> Result<()> {
    let (file, last) = (panel.frame().file(), known[known.len() - 1]);
    let begins = panel.frame().dates().and_then(<[Date]>::first);
    if panel.input() == Input::Prices && begins > Some(&last) {
        bail!(
            "{file} has no price of {last}, the model's last day, so the return after it is unknown; begin the prices on that day or earlier"
        );
    }
    let gap = |earlier: Date, later: Date| earlier.duration_until(later).as_hours() / 24;
    let longest = known.windows(2).map(|pair| gap(pair[0], pair[1])).max();
    // A few days may show no weekend, and a holiday lengthens one.
    if gap(last, first) > longest.unwrap_or(0).max(4) {
        let warning = format!(
            "{file}: the model's last day is {last} and the next return is of {first}; those between are skipped"
        );
        context.warn(Concern::LeftOut, warning);
    }
    Ok(())
}
