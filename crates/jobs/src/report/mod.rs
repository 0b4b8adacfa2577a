//! One HTML page with the verdicts, the risk ranking, charts, tests and the monitor.

mod fits;
mod output;
mod watch;

use anyhow::Result;
use sysrisk_io::Input;
use sysrisk_pipeline::Seed;
use sysrisk_pipeline::backtest::Adjustment;
use sysrisk_report::{Days, Page, Section};

pub use self::output::{Reported, Score};
use self::watch::Watch;
use crate::builder::setters;
use crate::context::Context;
use crate::control::Control;
use crate::dated::{DatedForecasts, Laws};
use crate::error::Error;
use crate::outcome::{Outcome, assumption};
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
        let source = &self.source;
        let subjects = source.load(context)?;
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
        if let Some(assumption) = context.input().map(assumption) {
            page = page.introduction(assumption);
        }
        let advice = source.advice(&backtests);
        if let Some(advice) = &advice {
            page = page.introduction(advice.with_flags());
        }
        if context.input() == Some(Input::Prices) {
            page = page.unit("%");
        }
        for (subject, fit) in subjects.iter().zip(fits) {
            page = page.section(fit.into_iter().fold(section(subject), Section::exhibit));
        }
        let warnings = context.warnings();
        let warnings = warnings.iter().map(|warning| warning.message.with_flags());
        Ok(Reported {
            html: warnings.fold(page, Page::warning).html()?,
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
