//! Forecasts of each day from the days before it.

use serde::Serialize;
use sysrisk_io::{Day, Table};
use sysrisk_pipeline::{FitCounts, Seed};

use crate::builder::setters;
use crate::context::Context;
use crate::control::Control;
use crate::dated::DatedForecasts;
use crate::error::Error;
use crate::forecast_file::to_table;
use crate::message::Message;
use crate::next_day;
pub use crate::next_day::NextDay;
use crate::outcome::{Findings, Outcome};
use crate::setting::{FORECASTS, Setting};
use crate::source::Source;
use crate::text::TextTable;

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
}

setters!(Forecast { next: bool });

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
        }
    }

    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong, the data cannot be used, or no series can be forecast.
    pub fn run(&self, control: &Control) -> Result<Outcome<Forecasts>, Error> {
        Context::run(control, Seed::default(), |context| {
            Setting("next").excludes(self.next, &[(FORECASTS, self.source.is_table)])?;
            let (dated, next) = if self.next {
                let subjects = self.source.forecast(context)?;
                let next = next_day::ranked(&subjects);
                (
                    subjects.into_iter().map(|(subject, _)| subject).collect(),
                    Some(next),
                )
            } else {
                (self.source.load(context)?, None)
            };
            let series = dated.iter().map(|forecasts| Summary {
                name: forecasts.name().to_owned(),
                n: forecasts.table.len(),
                first: forecasts.day(0),
                last: forecasts.day(forecasts.table.len() - 1),
                counts: forecasts.counts,
            });
            Ok(Forecasts {
                series: series.collect(),
                next,
                description: self.source.describe(),
                market: self.source.market.clone(),
                dated,
            })
        })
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
