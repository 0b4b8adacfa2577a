//! One HTML page with the verdicts, the risk ranking, charts, tests and the monitor.

mod fits;
mod output;
mod watch;

use std::collections::HashMap;

use anyhow::Result;
use sysrisk_io::Input;
use sysrisk_pipeline::backtest::Adjustment;
use sysrisk_pipeline::backtest::regulatory::Standard;
use sysrisk_pipeline::{Confidence, Seed};
use sysrisk_report::{Days, Page, Section};

pub use self::output::{Reported, Score};
use self::watch::Watch;
use crate::builder::setters;
use crate::context::Context;
use crate::control::Control;
use crate::dated::{DatedForecasts, Laws};
use crate::error::Error;
use crate::forecast_file::{Paired, Purpose};
use crate::frequency::reworded;
use crate::horizon::Horizon;
use crate::outcome::Outcome;
use crate::regulatory::desks;
use crate::source::Source;
use crate::testing::Tests;

/// Makes one self-contained HTML page about a source's forecasts.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// Where the forecasts come from.
    pub source: Source,
    /// How they are tested.
    pub tests: Tests,
    /// The page's title.
    pub title: String,
    /// The command or call that makes the page again, to be shown on it.
    pub command: String,
    /// The seed of all simulations.
    pub seed: Seed,
}

setters!(Report {
    significance in tests: f64,
    adjust in tests: Adjustment,
    draws in tests: usize,
    bootstrap in tests: usize,
    seed: Seed,
} into {
    title: String,
    command: String,
});

impl Report {
    /// The job with its defaults.
    pub fn new(source: Source) -> Self {
        Self {
            source,
            tests: Tests::default(),
            title: "Risk report".to_owned(),
            command: String::new(),
            seed: Seed::default(),
        }
    }

    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong, the data cannot be used, or no test has its columns.
    pub fn run(&self, control: &Control) -> Result<Outcome<Reported>, Error> {
        Context::run_seeded(control, self.seed, |context| self.report(context))
    }

    fn report(&self, context: &Context) -> Result<Reported> {
        self.tests.check()?;
        let source = &self.source.settled(context)?;
        let (subjects, paired) = if source.is_table {
            let paired = source.read(Purpose::Report, Horizon::default(), context)?;
            (source.completed(&paired, context)?, paired)
        } else {
            let subjects = source.load(context)?;
            let paired = subjects.iter().map(Paired::of).collect();
            (subjects, paired)
        };
        let mut desks =
            desks::assess(&paired, source.market.as_deref(), context).unwrap_or_else(|reason| {
                context.note(format!("the page has no regulatory count: {reason:#}"));
                Vec::new()
            });
        desks.retain(|desk| desk.found.count(Standard::Var99).is_some());
        desks::warn_of_gaps(&desks, context);
        let intervals = match !source.is_table && source.method.is_none() && !source.adapt {
            true => source.intervals(Confidence::default(), context)?,
            false => HashMap::new(),
        };
        let backtests = self
            .tests
            .run(&subjects, source.market.as_deref(), false, context)?;
        let watch = Watch::new(&subjects, context).map_err(|reason| reason.to_string());
        if let Err(reason) = &watch {
            context.note(format!("the page has no monitor: {reason}"));
        }
        let fits = fits::exhibits(&subjects, source, context);

        let mut page = Page::new(&self.title, &backtests)
            .introduction(format!("{}.", source.describe()))
            .monitoring(watch.as_ref().map(Watch::monitoring).map_err(String::clone))
            .command(&self.command)
            .fact("Version", concat!("sysrisk ", env!("CARGO_PKG_VERSION")))
            .fact("Seed", context.seed)
            .fact("Data", &source.data);
        let read = context.read();
        page = read.sentences().into_iter().fold(page, Page::introduction);
        page = desks
            .iter()
            .map(|desk| desk.section())
            .fold(page, Page::regulatory);
        let advice = source.advice(&backtests);
        if let Some(advice) = &advice {
            page = page.introduction(advice.with_flags());
        }
        if read.input == Some(Input::Prices) {
            page = page.unit("%");
        }
        for (subject, fit) in subjects.iter().zip(fits) {
            let section = fit.into_iter().fold(section(subject), Section::exhibit);
            let intervals = intervals.get(subject.name());
            page = page.section(intervals.into_iter().fold(section, Section::intervals));
        }
        let warnings = context.warnings();
        let warnings = warnings.iter().map(|warning| warning.message.with_flags());
        Ok(Reported {
            html: reworded(&warnings.fold(page, Page::warning).html()?, read.frequency),
            series: backtests.series.iter().map(Score::new).collect(),
            alarm_count: watch.ok().map(|watch| watch.alarm_count()),
            advice,
        })
    }
}

fn section(subject: &DatedForecasts) -> Section<'_> {
    let days = subject
        .dates
        .as_deref()
        .map_or(Days::Rows(&subject.rows), Days::Dates);
    let (section, next) = (Section::new(&subject.table, days), subject.table.len());
    let Some(origin) = &subject.origin else {
        return section;
    };
    let section = section.next_measures(&origin.next_measures);
    match &origin.laws {
        Laws::Series(laws) => section.series_forecasts(&laws[..next], &laws[next]),
        Laws::Pair(laws) => section.pair_forecasts(&laws[..next], &laws[next]),
    }
}
