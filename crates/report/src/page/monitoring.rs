//! The daily monitor's alarms and paths.

use sysrisk_pipeline::monitor::{Calibration, Detector, DetectorPath, Trace};

use super::{Days, Entry, Exhibit, Featured, Tone, charts};
use crate::format::{fixed, percent};
use crate::{Chart, Colour, Error, Figure, Layer};

/// The most detectors in one chart: as many as there are colours.
const MOST_DRAWN: usize = 7;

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

    /// The detectors' paths against their threshold: one chart of the VaR's, and one of the
    /// systemic measure's. Of many detectors it shows those with the highest peaks. `market` is the
    /// market's name.
    ///
    /// # Errors
    /// If the run and the days differ in length.
    pub fn figure(&self, market: &str) -> Result<Figure, Error> {
        self.check()?;
        let peak = |path: &DetectorPath| path.ratios.iter().flatten().copied().fold(0.0, f64::max);
        let mut figure = Figure::new("Daily monitor");
        for systemic in [false, true] {
            let paths = self.run.paths.iter();
            let mut paths: Vec<_> = paths
                .filter(|path| path.detector.is_systemic() == systemic)
                .collect();
            let Some(first) = paths.first() else {
                continue;
            };
            let mut title = format!("{} detectors", self.name(first.detector));
            if paths.len() > MOST_DRAWN {
                title += &format!(": the {MOST_DRAWN} highest of {}", paths.len());
                paths.sort_by(|a, b| peak(b).total_cmp(&peak(a)));
                paths.truncate(MOST_DRAWN);
            }
            let name = |detector: Detector| {
                let firm = detector.firm().and_then(|firm| self.firms.get(firm));
                firm.map_or(market, String::as_str).to_owned()
            };
            figure = figure.panel(
                self.draw(title, &paths, name, |_| "First alarm".to_owned())
                    .size(720, 280),
            );
        }
        Ok(figure)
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
        let paths: Vec<_> = paths
            .filter(|path| self.watches(path.detector, subject))
            .collect();
        let name = |detector| format!("{} detector", self.name(detector));
        let alarm = |day| format!("Alarm, {}", self.days.label(day));
        (!paths.is_empty()).then(|| self.draw("Daily monitor".to_owned(), &paths, name, alarm))
    }

    fn draw(
        &self,
        title: String,
        paths: &[&DetectorPath],
        path_label: impl Fn(Detector) -> String,
        alarm_label: impl Fn(usize) -> String,
    ) -> Chart {
        let mut chart =
            charts::blank(title, "Detector / threshold".to_owned(), self.days).y_include(0.0);
        let mut marks = Vec::new();
        for path in paths {
            let ratios: Vec<f64> = path
                .ratios
                .iter()
                .map(|ratio| ratio.unwrap_or(f64::NAN))
                .collect();
            chart = chart.layer(
                self.days
                    .line(&ratios)
                    .label(path_label(path.detector))
                    .width(1.0),
            );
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
                marks.push(mark.width(8.0).label(alarm_label(alarm.date)));
            }
        }
        marks
            .into_iter()
            .fold(chart, Chart::layer)
            .layer(Layer::threshold(1.0).label("Threshold"))
    }
}
