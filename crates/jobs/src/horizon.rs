//! The settings of forecasts over several days.

use anyhow::Result;

use crate::error::usage;
use crate::setting::{FORECASTS, HORIZON, PATHS, STEP};

/// The settings of forecasts over several days, whether they are made or read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Horizon {
    /// The days over which returns are summed. Of a market and firms, only MES is tested so.
    pub horizon: Option<usize>,
    /// Days from the start of one block to the next: by default 1 for a series, what the dates
    /// show for a table, and half the horizon for firms.
    pub step: Option<usize>,
    /// Simulated paths for each block: by default 10,000 for a series, 500,000 for its next
    /// days alone, and 5,000 for firms.
    pub paths: Option<usize>,
}

impl Horizon {
    /// The horizon, if it is longer than one day.
    pub(crate) fn days(&self) -> Option<usize> {
        self.horizon.filter(|&days| days > 1)
    }

    pub(crate) fn check_for_table(&self) -> Result<()> {
        self.check()?;
        PATHS.excludes(self.paths.is_some(), &[(FORECASTS, true)])
    }

    pub(crate) fn check(&self) -> Result<()> {
        HORIZON.count(self.horizon, 1, 2520)?;
        STEP.count(self.step, 1, 2520)?;
        PATHS.count(self.paths, 2, 50_000_000)?;
        match self.horizon {
            None if *self != Self::default() => {
                Err(usage(format!("{STEP} and {PATHS} need {HORIZON}")))
            }
            _ => Ok(()),
        }
    }
}
