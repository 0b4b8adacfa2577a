//! A monitor's settings, and the outcomes and calibration that they ask for.

use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use sysrisk_io::Day;
use sysrisk_pipeline::monitor::{self, Calibration, Measure};
use sysrisk_pipeline::{Seed, Surveillance};

use crate::builder::setters;
use crate::context::Context;
use crate::dated::{DatedForecasts, calendars, with_days};
use crate::error::usage;
use crate::setting::{
    COLUMN, DAYS, FALSE_ALARM_RATE, FIRM_LEVEL, LEVEL, MARKET, MEASURE, MONITOR_WINDOW, PATHS,
    SERIES, TO, WEIGHT, typed,
};
use crate::source::Source;

/// In the order in which they are offered to a table that lacks the columns of one.
const MEASURES: [Measure; 5] = [
    Measure::Covar,
    Measure::ReverseCovar,
    Measure::Coes,
    Measure::Mes,
    Measure::Var,
];

/// Watches forecasts day by day, with a controlled chance of any false alarm.
///
/// With a `state`, run the same job each day on the longer data. Later runs may leave out the
/// first day, the firms and the optional settings below.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Monitor {
    /// Where the forecasts come from.
    pub source: Source,
    /// The forecasts to watch; by default CoVaR, or VaR without a market.
    pub measure: Option<Measure>,
    /// The file that keeps the settings, the calibration and the history.
    pub state: Option<PathBuf>,
    /// The horizon over which the false-alarm rate holds; by default the days given.
    pub days: Option<usize>,
    /// Days in the detectors' moving window; 250 by default.
    pub monitor_window: Option<usize>,
    /// Most that the chance of any alarm may be if the forecasts are right; 0.1 by default.
    pub false_alarm_rate: Option<f64>,
    /// Weight of coverage in a detector, from 0 to 1; 0.5 by default. Independence has the rest.
    pub weight: Option<f64>,
    /// Simulated paths behind the critical values; by default 100,000, and more from 11 firms on.
    pub paths: Option<usize>,
    /// The seed of the calibration.
    pub seed: Seed,
}

setters!(Monitor {
    measure: Measure,
    days: usize,
    monitor_window: usize,
    false_alarm_rate: f64,
    weight: f64,
    paths: usize,
    seed: Seed,
} into {
    state: PathBuf,
});

impl Monitor {
    /// The job with its defaults.
    pub fn new(source: Source) -> Self {
        Self {
            source,
            measure: None,
            state: None,
            days: None,
            monitor_window: None,
            false_alarm_rate: None,
            weight: None,
            paths: None,
            seed: Seed::default(),
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        self.source.check()?;
        DAYS.count(self.days, 10, 100_000)?;
        MONITOR_WINDOW.count(self.monitor_window, 10, 10_000)?;
        PATHS.count(self.paths, 100, 20_000_000)?;
        FALSE_ALARM_RATE.size(self.false_alarm_rate)?;
        WEIGHT.require(
            self.weight,
            |weight| (0.0..=1.0).contains(&weight),
            "a number from 0 to 1",
        )?;
        let is_single = !self.source.is_table && !self.source.series.is_empty();
        match self
            .measure
            .filter(|&measure| is_single && measure != Measure::Var)
        {
            Some(measure) => Err(usage(format!(
                "{} needs {MARKET} in place of {SERIES}",
                MEASURE.is(typed(measure))
            ))),
            None => Ok(()),
        }
    }

    /// The outcomes of the measure that was asked for.
    pub(super) fn surveillance(&self, subjects: &[DatedForecasts]) -> Result<Surveillance<Day>> {
        let calendars = calendars(subjects)?;
        let read = |measure| Surveillance::new(with_days(subjects, &calendars), measure);
        let measure = self
            .measure
            .unwrap_or(match subjects[0].table.is_systemic() {
                true => Measure::Covar,
                false => Measure::Var,
            });
        read(measure).map_err(|error| {
            let file = &self.source.data;
            let sysrisk_pipeline::Error::MissingColumn { column } = error else {
                return anyhow!("{file}: {error}");
            };
            let mut others = MEASURES.into_iter().filter(|&other| read(other).is_ok());
            let other = others
                .next()
                .map(|other| format!(", or use {}", MEASURE.is(typed(other))));
            anyhow!(
                "{file}: monitoring {measure} needs the column {column}; name it with {}{}",
                COLUMN.is(format!("{column}=HEADER")),
                other.unwrap_or_default()
            )
        })
    }

    pub(super) fn calibrate(
        &self,
        surveillance: &Surveillance<Day>,
        context: &Context,
    ) -> Result<Calibration> {
        let (file, days) = (&self.source.data, surveillance.days());
        let horizon = self.days.unwrap_or(days.len());
        if horizon < days.len() {
            bail!(
                "{file} has {} days to monitor, but {DAYS} is {horizon}; raise it, or stop with {TO} at {}",
                days.len(),
                days[horizon - 1]
            );
        }
        let mut design = surveillance.design(horizon).seed(context.seed);
        design = self
            .monitor_window
            .map_or(design, |days| design.window(days));
        design = self
            .false_alarm_rate
            .map_or(design, |rate| design.false_alarm_rate(rate));
        design = self.weight.map_or(design, |weight| design.weight(weight));
        design = self.paths.map_or(design, |paths| design.paths(paths));
        let stage = context.stage("calibrating", design.path_count());
        design.calibrate_with(&stage.progress()).map_err(|error| match error {
            monitor::Error::ShortHorizon { window, .. } if self.days.is_none() => anyhow!(
                "{file} has {horizon} days to monitor, but the monitor's window needs {window}; shorten \
                 {MONITOR_WINDOW}, or give the horizon of a monitor that will go on with {DAYS}"
            ),
            monitor::Error::ShortHorizon { .. } => usage(format!("{error}; see {DAYS} and {MONITOR_WINDOW}")),
            monitor::Error::TooMuchWork { .. } => usage(format!("{error}; see {PATHS}")),
            monitor::Error::NoCriticalValues { .. } => {
                anyhow!("{error} ({LEVEL}, {FIRM_LEVEL}, {DAYS}, {FALSE_ALARM_RATE}, {PATHS})")
            }
            _ => anyhow!("{file}: {error}"),
        })
    }
}
