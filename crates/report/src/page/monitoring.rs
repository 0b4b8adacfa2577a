//! The daily monitor's alarms and paths.

use sysrisk_pipeline::monitor::{Calibration, Detector, Trace};

use super::{Days, Entry, Exhibit, Featured, Tone, charts};
use crate::format::{fixed, percent};
use crate::{Chart, Colour, Error, Layer};

/// A run of the daily monitor, for a [`Page`](super::Page).
#[derive(Debug, Clone, Copy)]
pub struct Monitoring<'a> {
    run: &'a Trace,
    calibration: &'a Calibration,
    firms: &'a [String],
    days: Days<'a>,
}

impl<'a> Monitoring<'a> {
    /// A run, its calibration, and the firms and days that its indices refer to.
    pub fn new(
        run: &'a Trace,
        calibration: &'a Calibration,
        firms: &'a [String],
        days: Days<'a>,
    ) -> Self {
        Self {
            run,
            calibration,
            firms,
            days,
        }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let check = |found| Error::unless_equal("the monitor", "readings", found, self.days.len());
        self.run
            .paths
            .iter()
            .try_for_each(|path| check(path.ratios.len()))
    }

    fn watches(&self, detector: Detector, subject: &Featured<'_>) -> bool {
        match detector.firm() {
            Some(firm) => !subject.is_market() && self.firms.get(firm) == Some(&subject.tests.name),
            None => subject.is_market(),
        }
    }

    fn name(&self, detector: Detector) -> String {
        match detector.is_systemic() {
            true => self.calibration.measure().to_string(),
            false => "VaR".to_owned(),
        }
    }

    /// A series' first alarm, or that it has none.
    pub(super) fn entry(&self, subject: &Featured<'_>) -> Entry {
        let mut alarms = self.run.alarms.iter();
        match alarms.find(|alarm| self.watches(alarm.detector, subject)) {
            Some(alarm) => Entry::badge(self.days.label(alarm.date), Tone::Bad),
            None if self
                .run
                .paths
                .iter()
                .any(|path| self.watches(path.detector, subject)) =>
            {
                "none".into()
            }
            None => "".into(),
        }
    }

    pub(super) fn table(&self, subjects: &[Featured<'_>]) -> Exhibit {
        let mut exhibit = Exhibit::new(
            "",
            ["First alarm", "Series", "Detector", "Times its threshold"],
        );
        for alarm in &self.run.alarms {
            let subject = subjects
                .iter()
                .find(|subject| self.watches(alarm.detector, subject));
            exhibit.rows.push(vec![
                self.days.label(alarm.date).into(),
                subject.map_or("".into(), Featured::link),
                self.name(alarm.detector).into(),
                fixed(alarm.ratio, 2).into(),
            ]);
        }
        if exhibit.rows.is_empty() {
            exhibit = exhibit.note("No detector reached its threshold.");
        }
        let calibration = self.calibration;
        exhibit.note(format!(
            "Each day the monitor of Dimitriadis and Hoga (2026) checks the number and the spacing \
             of the hits in the last {} days. With correct forecasts, the chance of any alarm for \
             any series in {} days is at most {} ({} simulated paths). Each series' path is among \
             its charts below.",
            calibration.window(),
            calibration.horizon(),
            percent(calibration.false_alarm_rate()),
            calibration.paths()
        ))
    }

    pub(super) fn chart(&self, subject: &Featured<'_>) -> Option<Chart> {
        let paths = self.run.paths.iter();
        let mut paths = paths
            .filter(|path| self.watches(path.detector, subject))
            .peekable();
        paths.peek()?;
        let (title, y_label) = (
            "Daily monitor".to_owned(),
            "Detector / threshold".to_owned(),
        );
        let mut chart = charts::blank(title, y_label, self.days).y_include(0.0);
        for path in paths {
            let ratios: Vec<f64> = path
                .ratios
                .iter()
                .map(|ratio| ratio.unwrap_or(f64::NAN))
                .collect();
            let label = format!("{} detector", self.name(path.detector));
            chart = chart.layer(self.days.line(&ratios).label(label).width(1.0));
            for alarm in self
                .run
                .alarms
                .iter()
                .filter(|alarm| alarm.detector == path.detector)
            {
                let mark = self
                    .days
                    .points(&ratios, &[alarm.date])
                    .colour(Colour::Vermilion);
                chart = chart.layer(
                    mark.width(8.0)
                        .label(format!("Alarm, {}", self.days.label(alarm.date))),
                );
            }
        }
        Some(chart.layer(Layer::threshold(1.0).label("Threshold")))
    }
}
