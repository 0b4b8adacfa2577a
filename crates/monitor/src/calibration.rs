//! A design together with the moments and critical values that belong to it.

use sysrisk_numerics::{Levels, Progress, Seed};

use crate::critical::Candidates;
use crate::moments::Moments;
use crate::score::{ByKind, Score};
use crate::{CriticalValues, Design, Detector, Error, Measure, null};

impl Design {
    /// Finds the critical values by simulation, in parallel (Dimitriadis and Hoga 2026,
    /// Algorithms 1 to 3).
    ///
    /// They are the same upper quantile of the VaR and the systemic detector's supremum over the
    /// horizon: the lowest at which the bound on any false alarm is at most the false-alarm rate.
    /// The result depends on the seed and not on the number of threads.
    ///
    /// # Errors
    /// [`Error::Setting`], [`Error::ShortHorizon`] or [`Error::TooMuchWork`] for settings out of
    /// range, and [`Error::NoCriticalValues`] if no quantile qualifies.
    pub fn calibrate(&self) -> Result<Calibration, Error> {
        self.calibrate_with(&Progress::default())
    }

    /// Like [`Design::calibrate`], and tells `progress` of each of the [paths](Design::path_count).
    ///
    /// # Errors
    /// Those of [`Design::calibrate`].
    pub fn calibrate_with(&self, progress: &Progress) -> Result<Calibration, Error> {
        let mut calibrations = self.calibrations(&[self.firms], progress)?;
        Ok(calibrations.remove(0))
    }

    /// Like [`Design::calibrate`] for each of several numbers of firms, from one simulation. The
    /// default number of paths is that of the largest.
    ///
    /// # Errors
    /// Those of [`Design::calibrate`], for any of the numbers.
    pub fn calibrate_for(&self, firms: &[usize]) -> Result<Vec<Calibration>, Error> {
        self.calibrations(firms, &Progress::default())
    }

    fn calibrations(
        &self,
        firms: &[usize],
        progress: &Progress,
    ) -> Result<Vec<Calibration>, Error> {
        for &firms in firms {
            self.firms(firms).check()?;
        }
        let Some(&most) = firms.iter().max() else {
            return Ok(Vec::new());
        };
        let (rate, paths) = (self.false_alarm_rate, self.firms(most).path_count());
        let design = self.paths(paths);
        let refusal = Error::NoCriticalValues { rate, paths };

        let moments = ByKind::new(&design);
        if !moments.is_usable() {
            return Err(refusal);
        }
        let scores = moments.scores(&design);
        let kept = (rate * paths as f64).ceil() as usize;
        let candidates = Candidates::new(&null::simulate(&design, &scores, kept, progress), kept);
        (firms.iter())
            .map(|&firms| {
                let chosen = candidates.choose(design.measure, firms, rate);
                let (critical_values, bound) = chosen.ok_or_else(|| refusal.clone())?;
                Ok(Calibration::from_record(Record {
                    conventions: Conventions::First,
                    design: design.firms(firms),
                    moments,
                    critical_values,
                    bound,
                }))
            })
            .collect()
    }
}

/// The rules of [`statistics`](crate::statistics), on which moments and critical values depend.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Conventions {
    #[cfg_attr(feature = "serde", serde(rename = "sysrisk-1"))]
    First,
}

/// All that must be stored of a calibration.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Record {
    conventions: Conventions,
    design: Design,
    moments: ByKind<Moments>,
    critical_values: CriticalValues,
    bound: f64,
}

/// A [`Design`] with its critical values, ready to monitor.
///
/// Give it to a [`Monitor`](crate::Monitor) to take one day at a time, or call
/// [`Calibration::run`] on all days. With the `serde` feature it can be stored; it is checked when
/// it is read back.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Record", into = "Record")
)]
pub struct Calibration {
    record: Record,
    scores: ByKind<Score>,
}

impl Calibration {
    fn from_record(record: Record) -> Self {
        let scores = record.moments.scores(&record.design);
        Self { record, scores }
    }

    /// The critical values.
    pub fn critical_values(&self) -> CriticalValues {
        self.record.critical_values
    }

    /// The bound on the chance of any false alarm that the critical values attain on the simulated
    /// paths. It is at most the false-alarm rate, and can be far less when hits are so rare that
    /// the detectors take few values.
    pub fn bound(&self) -> f64 {
        self.record.bound
    }

    /// The detectors: those of VaR first, then the systemic ones, each in the order of the firms.
    pub fn detectors(&self) -> Vec<Detector> {
        let (measure, firms) = (self.measure(), 0..self.firms());
        let mut detectors = match measure.shares_var() {
            true => vec![Detector::MarketVar],
            false => firms.clone().map(Detector::Var).collect(),
        };
        if measure != Measure::Var {
            detectors.extend(firms.map(Detector::Systemic));
        }
        detectors
    }

    /// The settings, with the number of paths filled in.
    pub fn design(&self) -> &Design {
        &self.record.design
    }

    /// The measure that is monitored.
    pub fn measure(&self) -> Measure {
        self.design().measure
    }

    /// The days for which the false-alarm rate holds.
    pub fn horizon(&self) -> usize {
        self.design().horizon
    }

    /// The number of firms.
    pub fn firms(&self) -> usize {
        self.design().firms
    }

    /// The levels of the forecasts.
    pub fn levels(&self) -> Levels {
        self.design().levels
    }

    /// The days in the moving window.
    pub fn window(&self) -> usize {
        self.design().window
    }

    /// The false-alarm rate that was asked for.
    pub fn false_alarm_rate(&self) -> f64 {
        self.design().false_alarm_rate
    }

    /// The weight of the detectors' coverage part.
    pub fn weight(&self) -> f64 {
        self.design().weight
    }

    /// The number of simulated paths.
    pub fn paths(&self) -> usize {
        self.design().path_count()
    }

    /// The seed of the simulation.
    pub fn seed(&self) -> Seed {
        self.design().seed
    }

    /// The formula and the critical value of a detector.
    pub(crate) fn rule(&self, detector: Detector) -> (&Score, f64) {
        let values = self.record.critical_values;
        match (detector, &self.scores.systemic, values.systemic) {
            (Detector::Systemic(_), Some(score), Some(value)) => (score, value),
            _ => (&self.scores.var, values.var),
        }
    }

    /// Refuses data for other firms, or for more days than the horizon.
    pub(crate) fn check_size(&self, firms: usize, days: usize) -> Result<(), Error> {
        let (expected, horizon) = (self.firms(), self.horizon());
        if firms != expected {
            return Err(Error::Firms {
                expected,
                found: firms,
            });
        }
        if days > horizon {
            return Err(Error::PastHorizon { horizon });
        }
        Ok(())
    }
}

#[cfg(feature = "serde")]
impl From<Calibration> for Record {
    fn from(calibration: Calibration) -> Self {
        calibration.record
    }
}

#[cfg(feature = "serde")]
impl TryFrom<Record> for Calibration {
    type Error = String;

    fn try_from(record: Record) -> Result<Self, String> {
        record.design.check().map_err(|error| error.to_string())?;
        let is_systemic = record.design.measure != Measure::Var;
        let fits = record.moments.is_usable()
            && record.moments.systemic.is_some() == is_systemic
            && record.critical_values.are_positive()
            && record.critical_values.systemic.is_some() == is_systemic
            && (0.0..=record.design.false_alarm_rate).contains(&record.bound);
        if !fits {
            return Err("the moments, critical values or bound do not fit the design".to_owned());
        }
        Ok(Self::from_record(record))
    }
}
