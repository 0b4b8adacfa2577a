//! Dimitriadis and Hoga (2026), *Systemic Risk Surveillance*: size and power of the monitors.
//!
//! Part of a DCC process is a DCC process, so the first firms of one simulated path of ten serve
//! every smaller number of firms. The same path serves every measure and level.

mod banks;
mod figures;
mod process;
mod tables;

pub(super) use self::banks::BANKS;
use anyhow::Result;
pub(crate) use figures::FIGURES;
use sysrisk_monitor::{Alarm, Calibration, Design, Detector, Level, Levels, Measure};
pub(crate) use tables::TABLES;

use crate::replicate::{Rate, Run};

/// The days that are monitored (n). The window of 250 days, the false-alarm rate of 10% and the
/// weight of one half are the library's defaults.
const HORIZON: usize = 1000;
/// The numbers of firms (K).
const FIRMS: [usize; 4] = [1, 2, 5, 10];
const MOST_FIRMS: usize = 10;
/// Our levels, where the paper has 0.9 and 0.95.
const LEVELS: [f64; 2] = [0.1, 0.05];

/// The monitors of `measures` at one level, for every number of firms.
///
/// The paper does not state its number of paths. Ours are 40 for each replication, which keeps the
/// noise of the critical values below that of the replications.
fn calibrate(run: &Run, measures: &[Measure], level: f64) -> Result<Vec<Calibration>> {
    let paths = (40 * run.replications()).clamp(20_000, 2_000_000);
    let levels = Levels::both(Level::new(level)?);
    let mut monitors = Vec::new();
    for &measure in measures {
        let seed = run.seed(&format!("{measure} at {level}"));
        let design = Design::new(measure, HORIZON).levels(levels);
        monitors.extend(design.paths(paths).seed(seed).calibrate_for(&FIRMS)?);
    }
    Ok(monitors)
}

/// The paper's name for a monitor's measure.
fn name(measure: Measure) -> String {
    match measure {
        Measure::ReverseCovar => "RCoVaR".to_owned(),
        _ => measure.to_string(),
    }
}

/// A measure and level as the paper labels them.
fn panel(monitor: &Calibration) -> String {
    let confidence = 1.0 - monitor.levels().market.get();
    format!("{} level={confidence}", name(monitor.measure()))
}

/// The detectors that raised the first alarm of a replication, as a set of bits.
#[derive(Debug, Clone, Copy)]
struct FirstAlarm(u32);

impl FirstAlarm {
    /// Alarms on the same day are all first.
    fn new(alarms: &[Alarm]) -> Self {
        let first = alarms
            .iter()
            .take_while(|alarm| alarm.date == alarms[0].date);
        Self(first.map(|alarm| Self::bit(alarm.detector)).sum())
    }

    fn bit(detector: Detector) -> u32 {
        let series = detector.firm().map_or(0, |firm| firm + 1);
        1 << (2 * series + usize::from(detector.is_systemic()))
    }
}

/// A monitor's first alarms in all replications.
struct Tally<'a> {
    monitor: &'a Calibration,
    alarms: Vec<FirstAlarm>,
}

impl<'a> Tally<'a> {
    /// One tally for each monitor, from replications that hold one entry for each.
    fn all(monitors: &'a [Calibration], replications: &[impl AsRef<[FirstAlarm]>]) -> Vec<Self> {
        let tally = |(index, monitor)| Self {
            monitor,
            alarms: (replications.iter())
                .map(|alarms| alarms.as_ref()[index])
                .collect(),
        };
        monitors.iter().enumerate().map(tally).collect()
    }

    /// How often any detector raised an alarm.
    fn joint(&self) -> Rate {
        Rate::of(self.alarms.iter().map(|first| first.0 != 0))
    }

    /// How often each detector was first, under the paper's column labels.
    fn by_detector(&self) -> impl Iterator<Item = (Detector, String, Rate)> {
        self.monitor.detectors().into_iter().map(|detector| {
            let label = match detector.firm() {
                None => "VaR".to_owned(),
                Some(firm) if detector.is_systemic() => format!("systemic {}", firm + 1),
                Some(firm) => format!("VaR {}", firm + 1),
            };
            let bit = FirstAlarm::bit(detector);
            let rate = Rate::of(self.alarms.iter().map(|first| first.0 & bit != 0));
            (detector, label, rate)
        })
    }

    /// How often some VaR detector was among the first.
    fn var_first(&self) -> Rate {
        let detectors = self.monitor.detectors().into_iter();
        let bits: u32 = detectors
            .filter(|detector| !detector.is_systemic())
            .map(FirstAlarm::bit)
            .sum();
        Rate::of(self.alarms.iter().map(|first| first.0 & bits != 0))
    }
}
