//! What the monitor found: as text, as JSON and as a table of paths.

use anyhow::Result;
use serde::Serialize;
use sysrisk_io::{Date, Day, Table};
use sysrisk_pipeline::monitor::{
    Calibration, CriticalValues, Detector, DetectorPath, Measure, Trace,
};
use sysrisk_pipeline::{Level, Seed, Surveillance};
use sysrisk_report::Monitoring;

use crate::context::Context;
use crate::days::Axis;
use crate::message::Message;
use crate::outcome::Findings;
use crate::setting::FIRMS;
use crate::source::Source;
use crate::text::{TextTable, counted, fixed, percent, printable};
use crate::warning::Concern;

/// What a monitor has found. Its table has each detector's daily value over its critical value.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Monitored {
    /// The forecasts watched.
    pub measure: Measure,
    /// The days so far.
    pub days: usize,
    /// The first.
    pub first: Day,
    /// The last.
    pub last: Day,
    /// The days over which the false-alarm rate holds.
    pub horizon: usize,
    /// The days in the detectors' moving window.
    pub monitor_window: usize,
    /// The level of the market or the single series.
    pub level: Level,
    /// The firms' level, if the measure has one.
    pub firm_level: Option<Level>,
    /// The chance of a false alarm that was allowed.
    pub false_alarm_rate: f64,
    /// The most that it is, with these critical values.
    pub bound: f64,
    /// The weight of coverage in a detector.
    pub weight: f64,
    /// The simulated paths behind the critical values.
    pub paths: usize,
    /// Their seed.
    pub seed: Seed,
    /// The critical values.
    pub critical_values: CriticalValues,
    /// Each detector's first alarm, earliest first.
    pub alarms: Vec<Alarm>,
    /// Each detector.
    pub detectors: Vec<DetectorSummary>,
    #[serde(skip)]
    surveillance: Surveillance<Day>,
    #[serde(skip)]
    calibration: Calibration,
    #[serde(skip)]
    run: Trace,
    #[serde(skip)]
    description: String,
}

/// A detector's first crossing of its critical value.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Alarm {
    /// Its date, if the data have dates.
    pub date: Option<Date>,
    /// The day's number in the horizon, from 1.
    pub day: usize,
    /// `var` or `systemic`.
    pub detector: &'static str,
    /// The market, series or firm.
    pub series: String,
    /// The value over the critical value.
    pub ratio: f64,
}

/// One detector. Its values are over the critical value, so that 1 or more is an alarm.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct DetectorSummary {
    /// `var` or `systemic`.
    pub detector: &'static str,
    /// The market, series or firm.
    pub series: String,
    /// Its value on the last day.
    pub latest: Option<f64>,
    /// Its highest value.
    pub peak: Option<f64>,
}

fn kind(detector: Detector) -> &'static str {
    if detector.is_systemic() {
        "systemic"
    } else {
        "var"
    }
}

fn peak(path: &DetectorPath) -> Option<f64> {
    path.ratios.iter().flatten().copied().reduce(f64::max)
}

/// A probability in percent, to four decimals at most.
fn rounded_percent(probability: f64) -> String {
    percent((probability * 1e6).round() / 1e6)
}

impl Monitored {
    pub(super) fn new(
        source: &Source,
        surveillance: Surveillance<Day>,
        calibration: Calibration,
    ) -> Result<Self> {
        let (run, days) = (surveillance.run(&calibration)?, surveillance.days());
        let market = source.market.as_deref().unwrap_or("market");
        let series = |detector: Detector| {
            let firm = detector.firm().map(|firm| &*surveillance.names()[firm]);
            firm.unwrap_or(market).to_owned()
        };
        let alarms = run.alarms.iter().map(|alarm| Alarm {
            date: days[alarm.date].date(),
            day: alarm.date + 1,
            detector: kind(alarm.detector),
            series: series(alarm.detector),
            ratio: alarm.ratio,
        });
        let detectors = run.paths.iter().map(|path| DetectorSummary {
            detector: kind(path.detector),
            series: series(path.detector),
            latest: path.ratios[days.len() - 1],
            peak: peak(path),
        });
        let (measure, levels) = (calibration.measure(), calibration.levels());
        Ok(Self {
            measure,
            days: days.len(),
            first: days[0],
            last: days[days.len() - 1],
            horizon: calibration.horizon(),
            monitor_window: calibration.window(),
            level: levels.market,
            firm_level: (!matches!(measure, Measure::Var | Measure::Mes)).then_some(levels.firm),
            false_alarm_rate: calibration.false_alarm_rate(),
            bound: calibration.bound(),
            weight: calibration.weight(),
            paths: calibration.paths(),
            seed: calibration.seed(),
            critical_values: calibration.critical_values(),
            alarms: alarms.collect(),
            detectors: detectors.collect(),
            description: source.describe(),
            surveillance,
            calibration,
            run,
        })
    }

    /// What the days after the first `known` have brought.
    pub(super) fn news_since(&self, known: usize) -> String {
        let days = counted(self.surveillance.days().len() - known, "new day");
        let alarms = self.run.alarms.iter().filter(|alarm| alarm.date >= known);
        format!("{days}, {}", counted(alarms.count(), "new alarm"))
    }

    fn series(&self, detector: Detector) -> &str {
        let mut summaries = self.run.paths.iter().zip(&self.detectors);
        let found = summaries.find(|(path, _)| path.detector == detector);
        found.map_or("", |(_, summary)| &summary.series)
    }

    fn measure(&self, detector: Detector) -> Measure {
        if detector.is_systemic() {
            self.calibration.measure()
        } else {
            Measure::Var
        }
    }

    /// A row for each day and detector that has a value.
    fn paths_table(&self) -> Table {
        let days = self.surveillance.days();
        let rows = || {
            let on = |day: usize| {
                self.run
                    .paths
                    .iter()
                    .filter_map(move |path| Some((day, path.detector, path.ratios[day]?)))
            };
            (0..days.len()).flat_map(on)
        };
        let mut table = Table::new();
        if days[0].date().is_some() {
            table = table.dates("date", rows().map(|(day, ..)| days[day].date()));
        }
        table
            .integers("day", rows().map(|(day, ..)| day as i64 + 1))
            .texts("detector", rows().map(|(_, detector, _)| kind(detector)))
            .texts(
                "series",
                rows().map(|(_, detector, _)| self.series(detector)),
            )
            .numbers("ratio", rows().map(|(.., ratio)| ratio))
    }

    pub(super) fn warn(&self, context: &Context) {
        let (bound, rate) = (
            self.calibration.bound(),
            self.calibration.false_alarm_rate(),
        );
        if bound < rate / 2.0 {
            context.warn(Concern::Power, format!(
                "hits are so rare at these levels that the chance of a false alarm is at most {}, \
                 far below the {} allowed, and the monitor has little power",
                rounded_percent(bound), rounded_percent(rate)
            ));
        }
        let (window, names) = (self.calibration.window(), self.surveillance.names());
        for (name, outcomes) in names.iter().zip(self.surveillance.outcomes()) {
            let days = outcomes
                .iter()
                .filter(|&&outcome| outcome != sysrisk_pipeline::monitor::Outcome::Missing)
                .count();
            if days < window && window <= outcomes.len() {
                context.warn(Concern::Power, format!(
                    "{name} has only {}, less than one window of {window}: it has no verdict, yet \
                     raises the critical values; {FIRMS} chooses the firms",
                    counted(days, "day")
                ));
            }
        }
        if let disputed @ 1.. = self.surveillance.disputed_days() {
            context.note(format!(
                "on {} the firms' forecasts of the market's VaR disagree on whether it was hit; the \
                 VaR detector follows their median",
                counted(disputed, "day")
            ));
        }
    }

    fn readable(&self) -> String {
        let source = &self.description;
        let Self {
            measure,
            days,
            first,
            last,
            horizon,
            monitor_window,
            level,
            firm_level,
            paths,
            bound,
            critical_values,
            ..
        } = *self;
        let firm_level =
            firm_level.map_or(String::new(), |level| format!(" and firm level {level}"));
        let systemic = critical_values.systemic.map_or(String::new(), |value| {
            format!(" and {value:.3} for {measure}")
        });
        let mut table = TextTable::new(["detector", "series", "latest", "peak", "first alarm"]);
        for path in &self.run.paths {
            let alarm = self
                .run
                .alarms
                .iter()
                .find(|alarm| alarm.detector == path.detector);
            table.row([
                self.measure(path.detector).to_string(),
                self.series(path.detector).to_owned(),
                fixed(path.ratios[days - 1], 2),
                fixed(peak(path), 2),
                alarm.map_or("none".to_owned(), |alarm| {
                    self.surveillance.days()[alarm.date].to_string()
                }),
            ]);
        }
        format!(
            "{source}\n\
             {measure} at level {level}{firm_level}, {first} to {last}: {days} of {horizon} days, in windows of {monitor_window}\n\
             Critical values {:.3} for VaR{systemic}, from {paths} paths\n\
             If the forecasts are right, the chance of any alarm within the horizon is at most {:.2}%\n\n\
             {table}\n\
             Values are over the critical value: 1 or more is an alarm.\n{}",
            critical_values.var,
            100.0 * bound,
            self.verdict()
        )
    }

    fn verdict(&self) -> String {
        let Some(first) = self.run.alarms.first() else {
            return match self.run.paths.iter().any(|path| peak(path).is_some()) {
                true => "No alarm.".to_owned(),
                false => format!(
                    "No verdict yet: the detectors start on day {}.",
                    self.calibration.window()
                ),
            };
        };
        let same_day = self
            .run
            .alarms
            .iter()
            .take_while(|alarm| alarm.date == first.date);
        let names: Vec<String> = same_day
            .map(|alarm| {
                format!(
                    "{} of {}",
                    self.measure(alarm.detector),
                    self.series(alarm.detector)
                )
            })
            .collect();
        format!(
            "First alarm on {}: {}.",
            self.surveillance.days()[first.date],
            names.join(", ")
        )
    }
}

impl Findings for Monitored {
    fn text(&self) -> Message {
        Message::new(printable(&self.readable()))
    }

    fn table(&self) -> Table {
        self.paths_table()
    }

    fn chart(&self) -> Option<String> {
        let (firms, axis) = (
            self.surveillance.names(),
            Axis::new(self.surveillance.days()),
        );
        let market = self
            .run
            .paths
            .iter()
            .find(|path| path.detector.firm().is_none());
        let market = market.map_or("", |path| self.series(path.detector));
        Some(
            Monitoring::new(&self.run, &self.calibration, firms, axis.days())
                .figure(market)
                .ok()?
                .svg(),
        )
    }

    fn rejects(&self) -> bool {
        !self.alarms.is_empty()
    }
}
