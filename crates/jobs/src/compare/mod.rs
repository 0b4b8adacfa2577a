//! Which of some forecasters is best.

mod field;
mod matching;
mod output;
mod pair;

use std::collections::HashSet;

use anyhow::Result;
use sysrisk_io::Date;
use sysrisk_pipeline::{Band, Level, Seed};

use self::field::Entry;
pub use self::output::{Compared, Row, Skipped, Standing};
use crate::builder::setters;
use crate::context::Context;
use crate::control::Control;
use crate::data::Data;
use crate::dated::DatedForecasts;
use crate::error::{Error, usage};
use crate::forecast_file::{ForecastFile, Purpose, UNNAMED, complete};
use crate::horizon::Horizon;
use crate::levels::TailLevels;
use crate::outcome::Outcome;
use crate::period::Period;
use crate::reading::Reading;
use crate::roles::{Sign, Tail};
use crate::setting::{COLUMN, DRAWS, LAGS, SIGN, SIGNIFICANCE, Setting};
use crate::warning::Concern;

const COLUMN_A: Setting = Setting("column_a");
const COLUMN_B: Setting = Setting("column_b");

/// Says which of some forecasters is best, measure by measure.
///
/// Rows are matched by date and firm, and must hold the same returns. Two tables with one model
/// each are tested against each other. Any other number of tables or models is ranked, and gets a
/// model confidence set.
///
/// ```
/// use sysrisk_jobs::io::Table;
/// use sysrisk_jobs::{Compare, Control};
///
/// let models = Table::new()
///     .numbers("Returns", (0..500).map(|day| f64::from(day * day).sin()))
///     .numbers("Timid95", [-3.0; 500])
///     .numbers("Sharp95", [-0.99; 500]);
/// let best = &Compare::new([models]).run(&Control::new())?.confidence_set[0];
/// assert_eq!((best.model.as_str(), best.level, best.kept), ("Sharp95", 0.05, true));
/// # Ok::<(), sysrisk_jobs::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Compare {
    /// The tables. The first two are A and B.
    pub tables: Vec<Data>,
    /// A table of the outcomes, which are joined to the forecasts by date.
    pub outcomes: Option<Data>,
    /// The firms or series to compare; all that the tables share if there are none.
    pub firms: Vec<String>,
    /// The days to compare.
    pub period: Period,
    /// The levels of tables that do not state them.
    pub levels: TailLevels,
    /// The level of the ES, if it is not the VaR's.
    pub es_level: Option<Level>,
    /// How the measures are signed: one kind for all tables, or one for each. Without any, positive
    /// VaRs are read as losses.
    pub sign: Vec<Sign>,
    /// The tail that the forecasts are about.
    pub tail: Tail,
    /// The days over which the tables' returns are summed.
    pub horizon: Option<usize>,
    /// Roles with their headers in A alone.
    pub column_a: Vec<(String, String)>,
    /// Roles with their headers in B alone.
    pub column_b: Vec<(String, String)>,
    /// The p-value at or below which a model is called worse; 0.05 by default.
    pub significance: f64,
    /// Lags of the Newey–West variance in a test of two; chosen from the data by default.
    pub lags: Option<usize>,
    /// Bootstrap draws behind a confidence set; 10,000 by default.
    pub draws: Option<usize>,
    /// The seed of those draws.
    pub seed: Seed,
    /// How the tables are read.
    pub reading: Reading,
}

setters!(Compare {
    from in period: Date,
    to in period: Date,
    level in levels: Level,
    firm_level in levels: Level,
    band in levels: Band,
    es_level: Level,
    tail: Tail,
    horizon: usize,
    significance: f64,
    lags: usize,
    draws: usize,
    seed: Seed,
    reading: Reading,
} into {
    outcomes: Data,
} lists {
    firms: String,
    sign: Sign,
});

impl Compare {
    /// The job with its defaults.
    pub fn new(tables: impl IntoIterator<Item: Into<Data>>) -> Self {
        Self {
            tables: tables.into_iter().map(Into::into).collect(),
            outcomes: None,
            firms: Vec::new(),
            period: Period::default(),
            levels: TailLevels::default(),
            es_level: None,
            sign: Vec::new(),
            tail: Tail::default(),
            horizon: None,
            column_a: Vec::new(),
            column_b: Vec::new(),
            significance: 0.05,
            lags: None,
            draws: None,
            seed: Seed::default(),
            reading: Reading::default(),
        }
    }

    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong, or the tables cannot be read, hold different returns, or have no day
    /// or measure in common.
    pub fn run(&self, control: &Control) -> Result<Outcome<Compared>, Error> {
        Context::run(control, self.seed, |context| self.compare(context))
    }

    fn compare(&self, context: &Context) -> Result<Compared> {
        SIGNIFICANCE.size(self.significance)?;
        LAGS.count(self.lags, 0, 10_000)?;
        DRAWS.count(self.draws, 100, 1_000_000)?;
        let entries = self.read(context)?;
        let files = self.tables.iter().map(Data::to_string).collect();
        let mut document = Compared::new(files, self.significance);
        let mut seen = HashSet::new();
        let is_pair = self.tables.len() == 2
            && entries
                .iter()
                .all(|e| seen.insert((e.file, &e.identity.entity)));
        let (unused, is_given) = match is_pair {
            true => (DRAWS, self.draws.is_some()),
            false => (LAGS, self.lags.is_some()),
        };
        if is_given {
            let message = format!("{unused} is not used in a comparison of this many models");
            context.warn(Concern::Unused, message);
        }
        if is_pair {
            let (mut first, mut second) = (Vec::new(), Vec::new());
            for entry in entries {
                let side = if entry.file == 0 {
                    &mut first
                } else {
                    &mut second
                };
                side.push(named_by_entity(entry));
            }
            pair::test([&first, &second], self.lags, &mut document, context)?;
        } else {
            document.seed = Some(self.seed);
            field::rank(
                &entries,
                self.draws.unwrap_or(10_000),
                &mut document,
                context,
            )?;
        }
        Ok(document)
    }

    fn read(&self, context: &Context) -> Result<Vec<Entry>> {
        let multi_day = Horizon {
            horizon: self.horizon,
            ..Horizon::default()
        };
        multi_day.check()?;
        if self.tables.is_empty() {
            return Err(usage("a comparison takes at least one table"));
        } else if self.sign.len() > 1 && self.sign.len() != self.tables.len() {
            return Err(usage(format!(
                "{SIGN} takes one kind, or one for each of the files"
            )));
        } else if self.tables.len() < 2 && !self.column_b.is_empty() {
            return Err(usage(format!(
                "{COLUMN_B} has no effect without a second file"
            )));
        }
        let mut entries = Vec::new();
        for (file, data) in self.tables.iter().enumerate() {
            let own = [&self.column_a[..], &self.column_b].get(file).copied();
            let request = ForecastFile {
                purpose: Purpose::Tests,
                reading: &self.reading.with_columns(own.unwrap_or_default()),
                roles_setting: match (file, self.tables.len()) {
                    (0, 2..) => COLUMN_A,
                    (1, _) => COLUMN_B,
                    _ => COLUMN,
                },
                holdings: None,
                levels: self.levels,
                es_level: self.es_level,
                period: self.period,
                sign: self.sign.get(file).or(self.sign.first()).copied(),
                tail: self.tail,
                multi_day,
                outcomes: self.outcomes.as_ref(),
                market: None,
                names: &self.firms,
            };
            let whole = complete(&request.read(data, context)?, self.period, context)?;
            entries.extend(whole.into_iter().map(|(identity, forecasts)| Entry {
                file,
                identity,
                forecasts,
            }));
        }
        Ok(entries)
    }
}

/// The forecasts under the name of their desk or firm, by which two tables are matched.
fn named_by_entity(
    Entry {
        identity,
        mut forecasts,
        ..
    }: Entry,
) -> DatedForecasts {
    let name = Some(&*identity.entity).filter(|name| !name.is_empty());
    forecasts.table = forecasts.table.renamed(name.unwrap_or(UNNAMED));
    forecasts
}
