//! The monitor of the page.

use anyhow::{Result, bail};

use sysrisk_pipeline::Surveillance;
use sysrisk_pipeline::monitor::{self, Calibration, Measure, Trace};
use sysrisk_report::Monitoring;

use crate::context::Context;
use crate::dated::{DatedForecasts, calendars, with_days};
use crate::days::Axis;
use crate::tables::at_strictest_level;

/// The monitor with its default settings, on the first measure that the tables have columns for.
pub(super) struct Watch {
    run: Trace,
    calibration: Calibration,
    firms: Vec<String>,
    axis: Axis,
}

impl Watch {
    pub(super) fn new(subjects: &[DatedForecasts], context: &Context) -> Result<Self> {
        let subjects = &at_strictest_level(subjects).0;
        let calendars = calendars(subjects)?;
        let mut readings = [Measure::Covar, Measure::ReverseCovar, Measure::Var]
            .into_iter()
            .map(|measure| Surveillance::new(with_days(subjects, &calendars), measure));
        let Some(surveillance) = readings
            .find(|read| !matches!(read, Err(sysrisk_pipeline::Error::MissingColumn { .. })))
        else {
            bail!("it needs returns with their VaR or CoVaR, or their PITs");
        };
        let surveillance = surveillance?;
        let days = surveillance.days();
        let design = surveillance.design(days.len()).seed(context.seed);
        let stage = context.stage("calibrating", design.path_count());
        let calibration = match design.calibrate_with(&stage.progress()) {
            Err(monitor::Error::ShortHorizon { window, .. }) => {
                bail!(
                    "its window needs {window} days of forecasts, and there are {}",
                    days.len()
                )
            }
            other => other?,
        };
        let (run, firms) = (
            surveillance.run(&calibration)?,
            surveillance.names().to_vec(),
        );
        Ok(Self {
            run,
            calibration,
            firms,
            axis: Axis::new(days),
        })
    }

    pub(super) fn alarm_count(&self) -> usize {
        self.run.alarms.len()
    }

    pub(super) fn monitoring(&self) -> Monitoring<'_> {
        Monitoring::new(&self.run, &self.calibration, &self.firms, self.axis.days())
    }
}
