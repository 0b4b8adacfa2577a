//! Whether forecasts hold: our models' on prices, or anyone's.

mod horizon;
mod merge;
mod readable;
mod records;

use anyhow::Result;
use serde::Serialize;
use sysrisk_io::Table;
use sysrisk_pipeline::Seed;
use sysrisk_pipeline::backtest::Adjustment;

pub use self::horizon::{HorizonRecord, HorizonTests};
pub use self::merge::Part;
use self::records::Span;
pub use self::records::{DailyTests, Record, Summary};
use crate::advice::with_advice;
use crate::builder::setters;
use crate::context::Context;
use crate::control::Control;
use crate::error::Error;
use crate::horizon::Horizon;
use crate::message::Message;
use crate::outcome::{Findings, Outcome};
use crate::setting::{BOOTSTRAP, HORIZON};
use crate::source::Source;
use crate::testing::Tests;

/// Tests whether forecasts hold.
///
/// ```
/// use sysrisk_jobs::{Backtest, Control, Data, Source};
///
/// let source = Source::prices(Data::sample()).series(["BAC"]).from("2021-01-04".parse()?);
/// let tests = Backtest::new(source).draws(999).run(&Control::new())?;
/// println!("{}", tests.text());
/// assert!(tests.table().to_csv()?.contains("BAC,kupiec"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Backtest {
    /// Where the forecasts come from.
    pub source: Source,
    /// How they are tested.
    pub tests: Tests,
    /// Whether the extra tests are in the text, and count in [`rejects`](Findings::rejects).
    pub all: bool,
    /// Spares the time of the extra tests unless `all` is set. The JSON and table then lack them.
    pub main_only: bool,
    /// The test of forecasts over several days.
    pub multi_day: Horizon,
    /// The seed of all simulations.
    pub seed: Seed,
}

setters!(Backtest {
    significance in tests: f64,
    adjust in tests: Adjustment,
    draws in tests: usize,
    bootstrap in tests: usize,
    seed: Seed,
    all: bool,
    main_only: bool,
    horizon in multi_day: usize,
    step in multi_day: usize,
    paths in multi_day: usize,
});

/// The results of a [`Backtest`]. Their table has a row for each series and test.
#[derive(Debug, Clone, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Backtested {
    /// Those of a table of forecasts: of one day, or of single series over several.
    Daily(DailyTests),
    /// Those of the firms' MES over several days.
    Horizon(HorizonTests),
}

impl Backtest {
    /// The job with its defaults.
    pub fn new(source: Source) -> Self {
        Self {
            source,
            tests: Tests::default(),
            all: false,
            main_only: false,
            multi_day: Horizon::default(),
            seed: Seed::default(),
        }
    }

    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong, the data cannot be used, or no test has its columns.
    pub fn run(&self, control: &Control) -> Result<Outcome<Backtested>, Error> {
        Context::run_seeded(control, self.seed, |context| self.test(context))
    }

    fn test(&self, context: &Context) -> Result<Backtested> {
        let tests = &self.tests;
        tests.check()?;
        self.multi_day.check()?;
        HORIZON.excludes(
            self.multi_day.horizon.is_some(),
            &[(BOOTSTRAP, tests.bootstrap.is_some())],
        )?;
        let source = &self.source.settled(context)?;
        let is_of_firms = source.market.is_some() && !source.is_table;
        if let Some(days) = self.multi_day.days().filter(|_| is_of_firms) {
            return (self.multi_day.test_mes(days, source, tests, context))
                .map(Backtested::Horizon);
        }
        let subjects = source.load_over(self.multi_day, context)?;
        let extras = self.all || !self.main_only;
        let results = tests.run(&subjects, source.market.as_deref(), extras, context)?;
        let spans = subjects.iter().map(Span::of).collect();
        let mut daily = DailyTests::new(results, spans, source.describe(), self.all);
        daily.advice = source.advice(&daily.results);
        daily.dated = subjects;
        Ok(Backtested::Daily(daily))
    }
}

impl Backtested {
    /// The results of one-day forecasts, if that is what was tested.
    pub fn daily(&self) -> Option<&DailyTests> {
        match self {
            Self::Daily(tests) => Some(tests),
            Self::Horizon(_) => None,
        }
    }
}

impl Findings for Backtested {
    fn text(&self) -> Message {
        match self {
            Self::Daily(tests) => with_advice(readable::text(tests), tests.advice.as_ref()),
            Self::Horizon(tests) => Message::new(tests.readable()),
        }
    }

    fn table(&self) -> Table {
        match self {
            Self::Daily(tests) => tests.table(),
            Self::Horizon(tests) => tests.table(),
        }
    }

    fn rejects(&self) -> bool {
        match self {
            Self::Daily(tests) => tests.rejects(),
            Self::Horizon(tests) => tests.rejects(),
        }
    }
}
