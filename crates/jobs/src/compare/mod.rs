//! Which of two forecast tables is better.

mod matching;
mod output;

use anyhow::{Result, anyhow, bail};
use sysrisk_io::Date;
use sysrisk_pipeline::backtest::Hac;
use sysrisk_pipeline::{Band, Comparison, Level, Ranking, Seed};

use self::matching::{same_days, same_series};
pub use self::output::{Compared, Row, Skipped};
use self::output::{row, skipped_lines};
use crate::builder::setters;
use crate::context::Context;
use crate::control::Control;
use crate::data::Data;
use crate::dated::DatedForecasts;
use crate::error::{Error, usage};
use crate::forecast_file::ForecastFile;
use crate::levels::TailLevels;
use crate::outcome::Outcome;
use crate::period::Period;
use crate::reading::Reading;
use crate::roles::Sign;
use crate::setting::{LAGS, SIGN, SIGNIFICANCE};
use crate::warning::Concern;

/// Says which of two forecast tables is better, measure by measure.
///
/// Rows are matched by date and firm, and must hold the same returns.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Compare {
    /// The tables, A and B.
    pub tables: Vec<Data>,
    /// The firms or series to compare; all that both have if there are none.
    pub firms: Vec<String>,
    /// The days to compare.
    pub period: Period,
    /// The levels of tables that have no column for them.
    pub levels: TailLevels,
    /// How the measures are signed: one kind for both tables, or one for each.
    pub sign: Vec<Sign>,
    /// Roles with their headers in A alone.
    pub column_a: Vec<(String, String)>,
    /// Roles with their headers in B alone.
    pub column_b: Vec<(String, String)>,
    /// The p-value at or below which one table is called better; 0.05 by default.
    pub significance: f64,
    /// Lags of the Newey–West variance; chosen from the data by default.
    pub lags: Option<usize>,
    /// How both tables are read.
    pub reading: Reading,
}

setters!(Compare {
    from in period: Date,
    to in period: Date,
    level in levels: Level,
    firm_level in levels: Level,
    band in levels: Band,
    significance: f64,
    lags: usize,
    reading: Reading,
} lists {
    firms: String,
    sign: Sign,
});

impl Compare {
    /// The job with its defaults.
    pub fn new(tables: impl IntoIterator<Item: Into<Data>>) -> Self {
        Self {
            tables: tables.into_iter().map(Into::into).collect(),
            firms: Vec::new(),
            period: Period::default(),
            levels: TailLevels::default(),
            sign: vec![Sign::default()],
            column_a: Vec::new(),
            column_b: Vec::new(),
            significance: 0.05,
            lags: None,
            reading: Reading::default(),
        }
    }

    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong, or the tables cannot be read, hold different returns, or have no day
    /// or measure in common.
    pub fn run(&self, control: &Control) -> Result<Outcome<Compared>, Error> {
        Context::run(control, Seed::default(), |context| self.compare(context))
    }

    fn compare(&self, context: &Context) -> Result<Compared> {
        SIGNIFICANCE.size(self.significance)?;
        LAGS.count(self.lags, 0, 10_000)?;
        let [table_a, table_b] = &self.tables[..] else {
            return Err(usage("a comparison takes two tables"));
        };
        let signs = match self.sign[..] {
            [both] => [both; 2],
            [first, second] => [first, second],
            _ => {
                return Err(usage(format!(
                    "{SIGN} takes one kind, or one for each of the two files"
                )));
            }
        };
        let read = |data: &Data, sign, columns| {
            let file = ForecastFile {
                reading: &self.reading.with_columns(columns),
                levels: self.levels,
                period: self.period,
                sign,
                names: &self.firms,
            };
            file.read(data, context)
        };
        let first = read(table_a, signs[0], &self.column_a)?;
        let second = read(table_b, signs[1], &self.column_b)?;
        let files = [table_a, table_b].map(Data::to_string);
        let hac = self.lags.into_iter().fold(Hac::default(), Hac::lags);
        let comparison = Comparison::new().hac(hac).significance(self.significance);

        let mut rankings = Vec::new();
        for pair in same_series(&first, &second, &files, context)? {
            match same_days(pair, &files, context)? {
                Some(pair) => rankings.push((rank(&comparison, &pair, &files)?, pair)),
                None => context.warn(
                    Concern::LeftOut,
                    format!("{} has no day in both files", pair[0].name()),
                ),
            }
        }
        let mut document = Compared {
            a: files[0].clone(),
            b: files[1].clone(),
            significance: self.significance,
            comparisons: Vec::new(),
            skipped: Vec::new(),
        };
        for (ranking, [subject, _]) in &rankings {
            let skipped = ranking.skipped.iter().map(|(measure, reason)| Skipped {
                series: subject.name().to_owned(),
                measure: *measure,
                reason: reason.clone(),
            });
            document.skipped.extend(skipped);
            (document.comparisons)
                .extend(ranking.measures.iter().map(|ranked| row(subject, ranked)));
        }
        let [a, b] = &files;
        if rankings.is_empty() {
            bail!("{a} and {b} have no day in common");
        } else if document.comparisons.is_empty() {
            let reasons = skipped_lines(&document);
            bail!(
                "{a} and {b} have no measure in common that can be scored\n{}",
                reasons.trim_end()
            );
        }
        Ok(document)
    }
}

fn rank(
    comparison: &Comparison,
    [a, b]: &[DatedForecasts; 2],
    files: &[String; 2],
) -> Result<Ranking> {
    let ([file_a, file_b], name) = (files, a.name());
    comparison
        .run(&a.table, &b.table)
        .map_err(|error| match error {
            sysrisk_pipeline::Error::ReturnsDiffer {
                column,
                day,
                first,
                second,
            } => anyhow!(
                "the returns differ: {column} of {name} on {} is {first} in {file_a}, row {}, but \
             {second} in {file_b}, row {}",
                a.day(day),
                a.rows[day],
                b.rows[day]
            ),
            other => anyhow!("{name} in {file_a} and {file_b}: {other}"),
        })
}
