//! Confidence bands for the VaR, ES and EVaR of a GARCH or GJR model.

mod chart;
mod grid;
mod likelihood;
mod output;
mod run;
mod settings;

use sysrisk_io::Table;

pub use self::likelihood::{HitCount, Profiled};
pub use self::output::{Banded, Inverted};
pub use self::settings::{BandMethod, Bands};
use crate::context::Context;
use crate::control::Control;
use crate::error::Error;
use crate::message::Message;
use crate::outcome::{Findings, Outcome};

impl Bands {
    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong, or the data cannot be used or are too short.
    pub fn run(&self, control: &Control) -> Result<Outcome<Banded>, Error> {
        Context::run(control, self.seed, |context| self.invert(context))
    }
}

impl Findings for Banded {
    fn text(&self) -> Message {
        Message::new(self.readable())
    }

    fn table(&self) -> Table {
        self.bands_table()
    }

    fn chart(&self) -> Option<String> {
        Some(chart::draw(self))
    }

    fn rejects(&self) -> bool {
        self.is_rejected()
    }
}
