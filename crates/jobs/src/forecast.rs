//! Forecasts of each day from the days before it.

use anyhow::Result;
use serde::Serialize;
use sysrisk_io::{Day, Table};
use sysrisk_pipeline::{Confidence, FitCounts, Seed};

use crate::builder::setters;
use crate::context::Context;
use crate::control::Control;
use crate::dated::DatedForecasts;
use crate::error::{Error, usage};
use crate::forecast_file::to_table;
use crate::horizon::Horizon;
use crate::intervals::CONFIDENCE;
use crate::message::Message;
use crate::next_day;
pub use crate::next_day::NextDay;
use crate::outcome::{Findings, Outcome};
use crate::setting::{FORECASTS, HORIZON, Setting};
use crate::source::Source;
use crate::text::TextTable;

const NEXT: Setting = Setting("next");

/// Forecasts each day from the days before it.
///
/// ```
/// use sysrisk_jobs::{Control, Data, Forecast, Source};
///
/// let source = Source::prices(Data::sample()).series(["BAC"]).from("2022-12-01".parse()?);
/// let forecasts = Forecast::new(source).run(&Control::new())?;
/// assert!(forecasts.table().to_csv()?.starts_with("date,level,return,var,es,evar,pit\n2022-12-01,"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Forecast {
    /// The prices and the model.
    pub source: Source,
    /// Whether to give the day after the last, ranked, in place of each day.
    pub next: bool,
    /// The confidence of an interval around each of the next day's measures, if one is wanted.
    pub confidence: Option<Confidence>,
    /// Forecasts of single series over several days.
    pub multi_day: Horizon,
    /// The seed of all simulations.
    pub seed: Seed,
}

setters!(Forecast {
    next: bool,
    confidence: Confidence,
    horizon in multi_day: usize,
    step in multi_day: usize,
    paths in multi_day: usize,
    seed: Seed,
});

/// The forecasts of each series or firm. Their table is the forecast table, or that of `next`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Forecasts {
    /// A summary of each.
    pub series: Vec<Summary>,
    /// The day after the last, riskiest first, if it was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next: Option<Vec<NextDay>>,
    /// The forecasts themselves, in the same order.
    #[serde(skip)]
    pub dated: Vec<DatedForecasts>,
    #[serde(skip)]
    description: String,
    #[serde(skip)]
    market: Option<String>,
}

/// The days of one series or firm, and how its fits went.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Its name.
    pub name: String,
    /// The days forecast.
    pub n: usize,
    /// The first.
    pub first: Day,
    /// The last.
    pub last: Day,
    /// How the fits went.
    #[serde(flatten)]
    pub counts: FitCounts,
}

impl Forecast {
    /// The job for a source. A forecast table is only read, checked and given back.
    pub fn new(source: Source) -> Self {
        Self {
            source,
            next: false,
            confidence: None,
            multi_day: Horizon::default(),
            seed: Seed::default(),
        }
    }

    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong, the data cannot be used, or no series can be forecast.
    pub fn run(&self, control: &Control) -> Result<Outcome<Forecasts>, Error> {
        let forecast = |context: &Context| self.forecast(context);
        match self.confidence.is_some() || self.multi_day.days().is_some() {
            true => Context::run_seeded(control, self.seed, forecast),
            false => Context::run(control, self.seed, forecast),
        }
    }

    fn forecast(&self, context: &Context) -> Result<Forecasts> {
        NEXT.excludes(self.next, &[(FORECASTS, self.source.is_table)])?;
        self.multi_day.check()?;
        if self.confidence.is_some() {
            if !self.next {
                return Err(usage(format!("{CONFIDENCE} needs {NEXT}")));
            }
            CONFIDENCE.excludes(true, &[(HORIZON, self.multi_day.days().is_some())])?;
            self.source.check_intervals()?;
        }
        let source = self.source.settled(context)?;
        let (dated, next) = match self.next {
            true => self
                .next_days(&source, context)
                .map(|(dated, next)| (dated, Some(next)))?,
            false => (source.load_over(self.multi_day, context)?, None),
        };
        Ok(Forecasts::of(dated, next, source.describe(), source.market))
    }

    fn next_days(
        &self,
        source: &Source,
        context: &Context,
    ) -> Result<(Vec<DatedForecasts>, Vec<NextDay>)> {
        let simulation = source.simulation_of_next(self.multi_day, context)?;
        let subjects = source.forecast(context)?;
        let mut next: Vec<NextDay> = subjects.iter().map(NextDay::of).collect();
        if let Some((simulation, days)) = simulation.zip(self.multi_day.days()) {
            for (day, (subject, _)) in next.iter_mut().zip(&subjects) {
                context.check()?;
                day.extend_to(days, subject.simulate_next(simulation)?);
            }
        }
        if let Some(confidence) = self.confidence {
            let mut intervals = source.intervals(confidence, context)?;
            next.iter_mut()
                .for_each(|day| day.intervals = intervals.remove(&day.series));
        }
        let dated = subjects.into_iter().map(|(subject, _)| subject).collect();
        Ok((dated, next_day::ranked(next)))
    }
}

impl Forecasts {
    pub(crate) fn of(
        dated: Vec<DatedForecasts>,
        next: Option<Vec<NextDay>>,
        description: String,
        market: Option<String>,
    ) -> Self {
        let series = dated.iter().map(|forecasts| Summary {
            name: forecasts.name().to_owned(),
            n: forecasts.table.len(),
            first: forecasts.day(0),
            last: forecasts.day(forecasts.table.len() - 1),
            counts: forecasts.counts,
        });
        Self {
            series: series.collect(),
            next,
            dated,
            description,
            market,
        }
    }
}

impl Findings for Forecasts {
    fn text(&self) -> Message {
        if let Some(next) = &self.next {
            let text = next_day::text(next, self.market.as_deref());
            return Message::new(format!("{}.\n{text}", self.description));
        }
        let mut table = TextTable::new(["series", "days", "first", "last", "fits", "failed"]);
        for series in &self.series {
            table.row([
                series.name.clone(),
                series.n.to_string(),
                series.first.to_string(),
                series.last.to_string(),
                series.counts.fits.to_string(),
                series.counts.failed.to_string(),
            ]);
        }
        Message::new(format!("{}\n\n{table}", self.description))
    }

    fn table(&self) -> Table {
        (self.next.as_deref()).map_or_else(|| to_table(&self.dated), next_day::table)
    }
}
