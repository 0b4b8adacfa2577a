//! The supervisor's count of exceptions, for one desk or many.

pub(crate) mod desks;
mod output;

use anyhow::{Result, bail};
use sysrisk_pipeline::backtest::regulatory::Standard;
use sysrisk_pipeline::{Level, Seed};

pub use self::output::{Counted, DatedException, DeskCount, DeskTest};
use crate::context::Context;
use crate::control::Control;
use crate::error::Error;
use crate::forecast_file::{Paired, Purpose};
use crate::horizon::Horizon;
use crate::outcome::Outcome;
use crate::setting::{COLUMN, LEVEL};
use crate::source::Source;

/// Counts each desk's exceptions over its last 250 days, by the rules of
/// [`pipeline::backtest::regulatory`](sysrisk_pipeline::backtest::regulatory).
///
/// A VaR whose level is stated nowhere is taken for the 99% one.
///
/// ```
/// use sysrisk_jobs::io::Table;
/// use sysrisk_jobs::{Control, Regulatory, Source};
///
/// let pnl = (0..250).map(|day| if day % 50 == 0 { -310.0 } else { 20.0 });
/// let desk = Table::new().numbers("Actual P&L", pnl).numbers("VaR 99%", [300.0; 250]);
/// let counted = Regulatory::new(Source::forecasts(desk)).run(&Control::new())?;
/// assert_eq!((counted.desks[0].exceptions_99, counted.desks[0].multiplier), (Some(5), Some(1.7)));
/// # Ok::<(), sysrisk_jobs::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Regulatory {
    /// Where the P&L and the VaR come from. Its `to` is the reporting date.
    pub source: Source,
}

impl Regulatory {
    /// The job for a source.
    pub fn new(source: Source) -> Self {
        Self { source }
    }

    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong, the data cannot be used, or they hold no one-day VaR at 99% or
    /// 97.5% beside an outcome.
    pub fn run(&self, control: &Control) -> Result<Outcome<Counted>, Error> {
        Context::run(control, Seed::default(), |context| self.count(context))
    }

    fn count(&self, context: &Context) -> Result<Counted> {
        let mut source = self.source.clone();
        let all = if source.is_table {
            source.read(Purpose::Count, Horizon::default(), context)?
        } else {
            let usual = Level::new(Standard::Var99.probability())?;
            source.levels.level.get_or_insert(usual);
            source = source.settled(context)?;
            source.load(context)?.iter().map(Paired::of).collect()
        };
        if all.iter().all(|paired| paired.rows.is_empty()) {
            bail!("{} has no day in the period", source.data);
        }
        let desks = desks::assess(&all, source.market.as_deref(), context)?;
        if desks.is_empty() {
            bail!(
                "{} has no one-day VaR at 99% or 97.5% beside an outcome; give its level with {}, \
                 or name its column with {}",
                source.data,
                LEVEL.is(0.01),
                COLUMN.is("var=HEADER")
            );
        }
        desks::warn_of_uncounted(&all, context);
        desks::warn_of_gaps(&desks, context);
        Ok(Counted::new(&desks, source.describe()))
    }
}
