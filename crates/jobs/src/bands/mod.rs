//! Confidence bands for the VaR, ES and EVaR of a GARCH(1,1) model.

mod chart;
mod inversion;
mod output;
mod settings;

use sysrisk_io::Table;

pub use self::output::Banded;
pub use self::settings::Bands;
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
        self.result.set.is_empty()
    }
}
