//! The stored form of a [`Monitor`].

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Monitor, Watch};
use crate::events::Events;
use crate::{Alarm, Calibration, Detector};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Saved<D> {
    version: u32,
    calibration: Calibration,
    days: usize,
    last_date: Option<D>,
    histories: Vec<History>,
    alarms: Vec<Alarm<D>>,
}

/// What one detector has seen.
#[derive(Serialize, Deserialize)]
struct History {
    detector: Detector,
    /// The days that had its data.
    days: usize,
    /// Each of those with a hit, numbered from 1, and the size of the violation.
    events: Vec<(usize, f64)>,
}

impl History {
    fn of(watch: &Watch) -> Self {
        let Events {
            days,
            values,
            length,
        } = &watch.events;
        Self {
            detector: watch.detector,
            days: *length,
            events: days.iter().copied().zip(values.iter().copied()).collect(),
        }
    }

    fn is_possible(&self, days: usize, is_cumulative: bool) -> bool {
        let is_graded = is_cumulative && self.detector.is_systemic();
        let is_event = |&(day, value): &(usize, f64)| {
            (1..=self.days).contains(&day)
                && (value == 1.0 || (is_graded && value > 0.0 && value < 1.0))
        };
        self.days <= days
            && self.events.iter().all(is_event)
            && self.events.is_sorted_by(|a, b| a.0 < b.0)
    }
}

impl<D: Clone + Serialize> Serialize for Monitor<D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let saved = Saved {
            version: VERSION,
            calibration: self.calibration.clone(),
            days: self.days,
            last_date: self.last_date.clone(),
            histories: self.watches.iter().map(History::of).collect(),
            alarms: self.alarms.clone(),
        };
        saved.serialize(serializer)
    }
}

impl<'de, D: PartialOrd + Deserialize<'de>> Deserialize<'de> for Monitor<D> {
    fn deserialize<S: Deserializer<'de>>(deserializer: S) -> Result<Self, S::Error> {
        let saved = Saved::<D>::deserialize(deserializer)?;
        if let Some(fault) = saved.fault() {
            return Err(de::Error::custom(format!("the saved monitor {fault}")));
        }
        let watch = |history: History| {
            let (days, values) = history.events.into_iter().unzip();
            Watch {
                detector: history.detector,
                events: Events {
                    days,
                    values,
                    length: history.days,
                },
                has_alarmed: (saved.alarms.iter()).any(|alarm| alarm.detector == history.detector),
            }
        };
        Ok(Self {
            watches: saved.histories.into_iter().map(watch).collect(),
            calibration: saved.calibration,
            days: saved.days,
            last_date: saved.last_date,
            alarms: saved.alarms,
        })
    }
}

impl<D: PartialOrd> Saved<D> {
    /// Why no monitor can have been in this state.
    fn fault(&self) -> Option<&'static str> {
        let is_cumulative = self.calibration.measure().is_cumulative();
        let detectors = self.histories.iter().map(|history| history.detector);
        let is_alarm = |(index, alarm): (usize, &Alarm<D>)| {
            let watched = self.histories.iter().find(|h| h.detector == alarm.detector);
            watched.is_some_and(|history| history.days >= self.calibration.window())
                && alarm.ratio >= 1.0
                && (self.last_date.as_ref()).is_some_and(|last| alarm.date <= *last)
                && (self.alarms[..index].iter())
                    .all(|earlier| earlier.detector != alarm.detector && earlier.date <= alarm.date)
        };
        if self.version != VERSION {
            Some("is of a version that this release does not know")
        } else if !detectors.eq(self.calibration.detectors()) {
            Some("has other detectors than its calibration")
        } else if self.days > self.calibration.horizon() {
            Some("has more days than its horizon")
        } else if self.last_date.is_some() != (self.days > 0) {
            Some("has a last date that does not fit its number of days")
        } else if !(self.histories.iter()).all(|h| h.is_possible(self.days, is_cumulative)) {
            Some("has hits that do not fit its days")
        } else if !self.alarms.iter().enumerate().all(is_alarm) {
            Some("has an alarm that it cannot have raised")
        } else {
            None
        }
    }
}
