//! Monitoring one day at a time.

#[cfg(feature = "serde")]
mod saved;

use crate::events::Events;
use crate::outcome::input;
use crate::{Alarm, Calibration, Detector, Error, Outcome};

/// What a [`Monitor`] shows after a day.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Reading<D> {
    /// Each detector's value over its critical value, in the order of [`Calibration::detectors`].
    /// It is `None` until the detector's first window is full, and on a day without its data.
    pub ratios: Vec<(Detector, Option<f64>)>,
    /// The detectors that reached their critical value for the first time on this day.
    pub alarms: Vec<Alarm<D>>,
}

/// A monitor that takes one day at a time. `D` is any ordered type of date.
///
/// It gives exactly the ratios and alarms of [`Calibration::run`], and goes on after an alarm. The
/// [crate's example](crate) shows it at work.
///
/// With the `serde` feature it can be saved, and is checked when it is loaded. It then goes on as
/// if it had never stopped, provided that the format keeps every bit of a number, as `serde_json`
/// does with its feature `float_roundtrip`.
#[derive(Debug, Clone)]
pub struct Monitor<D = usize> {
    calibration: Calibration,
    watches: Vec<Watch>,
    days: usize,
    last_date: Option<D>,
    alarms: Vec<Alarm<D>>,
}

/// One detector's history.
#[derive(Debug, Clone)]
struct Watch {
    detector: Detector,
    events: Events,
    has_alarmed: bool,
}

impl<D: Clone + PartialOrd> Monitor<D> {
    /// A monitor that has seen no day.
    pub fn new(calibration: Calibration) -> Self {
        let watch = |detector| Watch {
            detector,
            events: Events::default(),
            has_alarmed: false,
        };
        Self {
            watches: calibration.detectors().into_iter().map(watch).collect(),
            calibration,
            days: 0,
            last_date: None,
            alarms: Vec::new(),
        }
    }

    /// Takes the next day, with one outcome for each firm.
    ///
    /// # Errors
    /// [`Error::Firms`], [`Error::PastHorizon`], [`Error::DateOrder`] or [`Error::Outcome`]. The
    /// monitor is then as it was before the call.
    pub fn push(&mut self, date: D, outcomes: &[Outcome]) -> Result<Reading<D>, Error> {
        let (design, day) = (self.calibration.design(), self.days);
        self.calibration.check_size(outcomes.len(), day + 1)?;
        if !self.last_date.as_ref().is_none_or(|last| *last < date) {
            return Err(Error::DateOrder { day });
        }
        for (firm, outcome) in outcomes.iter().enumerate() {
            outcome.check(design.measure, day, firm)?;
        }

        let (mut ratios, mut alarms) = (Vec::with_capacity(self.watches.len()), Vec::new());
        for Watch {
            detector,
            events,
            has_alarmed,
        } in &mut self.watches
        {
            let (score, critical_value) = self.calibration.rule(*detector);
            let ratio = input(design, *detector, |firm| outcomes[firm]).and_then(|value| {
                events.push(value);
                (events.length >= design.window)
                    .then(|| score.at(events, events.length) / critical_value)
            });
            ratios.push((*detector, ratio));
            if let Some(ratio) = ratio.filter(|&ratio| ratio >= 1.0 && !*has_alarmed) {
                *has_alarmed = true;
                let (date, detector) = (date.clone(), *detector);
                alarms.push(Alarm {
                    date,
                    detector,
                    ratio,
                });
            }
        }
        self.days += 1;
        self.last_date = Some(date);
        self.alarms.extend_from_slice(&alarms);
        Ok(Reading { ratios, alarms })
    }

    /// Each detector's first crossing so far, earliest first.
    pub fn alarms(&self) -> &[Alarm<D>] {
        &self.alarms
    }

    /// The days taken so far.
    pub fn days(&self) -> usize {
        self.days
    }

    /// The settings and critical values.
    pub fn calibration(&self) -> &Calibration {
        &self.calibration
    }
}
