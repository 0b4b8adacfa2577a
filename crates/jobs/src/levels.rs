//! The levels of the measures, as they were given.

use sysrisk_pipeline::{Band, Level, Levels};

use crate::context::Context;
use crate::setting::{BAND, FIRM_LEVEL, Setting};
use crate::warning::Concern;

/// The levels of the measures. One that is not given is a forecast table's own, or the default.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct TailLevels {
    /// Lower-tail probability of the market or the single series; 0.05 by default.
    pub level: Option<Level>,
    /// Lower-tail probability of the firm given market stress; 0.05 by default.
    pub firm_level: Option<Level>,
    /// The market's ordinary state; between its quartiles by default.
    pub band: Option<Band>,
}

impl TailLevels {
    pub(crate) fn levels(&self) -> Levels {
        Levels {
            market: self.level.unwrap_or_default(),
            firm: self.firm_level.unwrap_or_default(),
        }
    }

    pub(crate) fn band(&self) -> Band {
        self.band.unwrap_or_default()
    }

    /// Warns of the levels that only a pair has, when the `setting` that makes one is absent.
    pub(crate) fn warn_without(&self, setting: Setting, context: &Context) {
        if self.firm_level.is_some() || self.band.is_some() {
            let warning = format!("{FIRM_LEVEL} and {BAND} are not used without {setting}");
            context.warn(Concern::Unused, warning);
        }
    }
}
