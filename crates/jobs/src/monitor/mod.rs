//! Forecasts watched day by day, with a controlled chance of any false alarm.

mod daily;
mod history;
mod lock;
mod output;
mod settings;
mod state;

pub use self::output::{Alarm, DetectorSummary, Monitored};
pub use self::settings::Monitor;
use crate::context::Context;
use crate::control::Control;
use crate::error::Error;
use crate::outcome::Outcome;

impl Monitor {
    /// Runs the job. With a `state`, only the days that are new are added to it.
    ///
    /// # Errors
    /// If the settings are wrong or differ from the state's, the data cannot be used, or they
    /// revise the stored history. The state is then as it was.
    pub fn run(&self, control: &Control) -> Result<Outcome<Monitored>, Error> {
        self.run_then(control, |_| Ok(()))
    }

    /// Runs the job, and hands its findings to `keep` before any state is written.
    ///
    /// # Errors
    /// Those of [`run`](Self::run) and of `keep`. The state is then as it was.
    pub fn run_then(
        &self,
        control: &Control,
        keep: impl FnOnce(&Monitored) -> Result<(), sysrisk_io::Error>,
    ) -> Result<Outcome<Monitored>, Error> {
        Context::run(control, self.seed, |context| {
            self.check()?;
            let findings = match &self.state {
                Some(path) => daily::run(self, path, keep, context)?,
                None => {
                    let source = self.source.settled(context)?;
                    let surveillance = self.surveillance(&source.load_watched(context)?)?;
                    let calibration = self.calibrate(&surveillance, context)?;
                    let findings = Monitored::new(&source, surveillance, calibration)?;
                    keep(&findings)?;
                    findings
                }
            };
            findings.warn(context);
            Ok(findings)
        })
    }
}
