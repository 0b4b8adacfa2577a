//! Forecasts of each day from the days before it.

use serde::Serialize;
use sysrisk_io::{Day, Table};
use sysrisk_pipeline::{FitCounts, Seed};

use crate::context::Context;
use crate::control::Control;
use crate::dated::DatedForecasts;
use crate::error::Error;
use crate::forecast_file::to_table;
use crate::message::Message;
use crate::outcome::{Findings, Outcome};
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
}

/// The forecasts of each series or firm. Their table is the forecast table.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Forecasts {
    /// A summary of each.
    pub series: Vec<Summary>,
    /// The forecasts themselves, in the same order.
    #[serde(skip)]
    pub dated: Vec<DatedForecasts>,
    #[serde(skip)]
    description: String,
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
        Self { source }
    }

    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong, the data cannot be used, or no series can be forecast.
    pub fn run(&self, control: &Control) -> Result<Outcome<Forecasts>, Error> {
        Context::run(control, Seed::default(), |context| {
            let dated = self.source.load(context)?;
            let series = dated.iter().map(|forecasts| Summary {
                name: forecasts.name().to_owned(),
                n: forecasts.table.len(),
                first: forecasts.day(0),
                last: forecasts.day(forecasts.table.len() - 1),
                counts: forecasts.counts,
            });
            Ok(Forecasts {
                series: series.collect(),
                description: self.source.describe(),
                dated,
            })
        })
    }
}

impl Findings for Forecasts {
    fn text(&self) -> Message {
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
        to_table(&self.dated)
    }
}
