//! The test of LRMES, and so of SRISK, on overlapping blocks of days.

use anyhow::{Context as _, Result};
use rayon::prelude::*;
use serde::Serialize;
use sysrisk_io::Table;
use sysrisk_pipeline::backtest::{Adjustment, TestResult, Verdict};
use sysrisk_pipeline::measures::{Crisis, LongRun, Unit};
use sysrisk_pipeline::{HorizonBacktest, HorizonOutcome};

use crate::context::Context;
use crate::dated::series;
use crate::error::usage;
use crate::horizon::Horizon;
use crate::setting::{HORIZON, METHOD, PATHS};
use crate::source::{ADAPT, Source};
use crate::task::{Task, warn_of_failed_fits};
use crate::testing::Tests;
use crate::text::{TextTable, fixed, p_value};

/// The tests of the firms' MES over several days.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct HorizonTests {
    /// Where the forecasts came from, in words.
    pub forecasts: String,
    /// The days of a block.
    pub horizon: usize,
    /// The days from the start of one block to the next.
    pub step: usize,
    /// The p-value at or below which a test rejects.
    pub significance: f64,
    /// How p-values are adjusted across the firms.
    pub adjustment: Adjustment,
    /// Each firm's test.
    pub tests: Vec<HorizonRecord>,
}

/// One firm's test, under the keys of the daily tests' records.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct HorizonRecord {
    /// The series or firm.
    pub series: String,
    /// The test's id.
    pub test: &'static str,
    /// Whether it allows for estimation risk.
    pub robust: bool,
    /// The observations tested.
    pub n: usize,
    /// The events that came.
    pub observed: Option<usize>,
    /// The events that were due.
    pub expected: Option<f64>,
    /// The statistic.
    pub statistic: Option<f64>,
    /// Its degrees of freedom.
    pub df: Option<usize>,
    /// The asymptotic p-value.
    pub p_value: Option<f64>,
    /// The exact or Monte Carlo p-value.
    pub exact_p_value: Option<f64>,
    /// The best of these, adjusted across the series.
    pub adjusted_p_value: Option<f64>,
    /// The verdict, by the adjusted p-value.
    #[serde(serialize_with = "crate::text::as_text")]
    pub verdict: Verdict,
    /// Why it is not testable, or what else to know.
    pub note: Option<String>,
}

impl Horizon {
    /// The days from the start of one block of a market and firms to the next.
    pub(crate) fn firms_step(&self, horizon: usize) -> usize {
        self.step.unwrap_or(horizon.div_ceil(2))
    }

    /// Simulates every block of each of a settled source's models.
    pub(crate) fn simulate_firms(
        &self,
        horizon: usize,
        source: &Source,
        context: &Context,
    ) -> Result<Vec<(Task, HorizonOutcome)>> {
        let paths = self.paths.unwrap_or(5000);
        HORIZON.excludes(true, &[(ADAPT, source.adapt)])?;
        if source.method.is_some() {
            return Err(usage(format!(
                "{HORIZON} simulates a model; leave out {METHOD}"
            )));
        }
        let simulation = LongRun::new(Unit::Percent)
            .paths(paths)
            .crisis(Crisis::Quantile(source.levels.levels().market));
        simulation
            .check()
            .map_err(|error| usage(format!("{PATHS}: {error}")))?;
        let (panel, tasks) = (source.panel()?, source.tasks(context)?);

        let backtest = HorizonBacktest::new(horizon)
            .step(self.firms_step(horizon))
            .paths(paths)
            .seed(context.seed);
        let stage = context.stage(
            "simulating",
            tasks.iter().map(|task| 2 * task.days.len()).sum(),
        );
        let forecaster = source.forecaster_of(&tasks, stage.progress())?;
        let run = |task: Task| {
            let (series, firms) = (series(&task.returns), task.returns.names()[1..].join(", "));
            let outcome = backtest.run(series[0], &series[1..], task.days.clone(), &forecaster);
            let outcome = outcome.with_context(|| format!("{}: {firms}", panel.frame().file()))?;
            Ok((task, outcome))
        };
        let outcomes = tasks.into_par_iter().map(run).collect();
        drop(stage);
        let models = source.keep_usable(outcomes, context)?;
        for (task, outcome) in &models {
            warn_of_failed_fits(
                &task.returns.names()[1..].join(", "),
                outcome.counts,
                context,
            );
        }
        Ok(models)
    }

    pub(super) fn test_mes(
        &self,
        horizon: usize,
        source: &Source,
        tests: &Tests,
        context: &Context,
    ) -> Result<HorizonTests> {
        let (step, mut results) = (self.firms_step(horizon), Vec::new());
        for (task, outcome) in self.simulate_firms(horizon, source, context)? {
            results.extend(task.returns.names()[1..].iter().cloned().zip(outcome.tests));
        }
        let (significance, adjustment) = (tests.significance, tests.adjust);
        let p_values: Vec<f64> = results
            .iter()
            .filter_map(|(_, result)| result.p_value)
            .collect();
        let mut adjusted = adjustment.apply(&p_values)?.into_iter();
        let record = |(series, result): (String, TestResult)| {
            let adjusted_p_value = result.p_value.and_then(|_| adjusted.next());
            HorizonRecord {
                series,
                test: "mes-uc",
                robust: false,
                n: result.n,
                observed: result.count.map(|count| count.observed),
                expected: result.count.map(|count| count.expected),
                statistic: result.statistic,
                df: result.df,
                p_value: result.p_value,
                exact_p_value: result.exact_p_value,
                adjusted_p_value,
                verdict: Verdict::of(adjusted_p_value, significance),
                note: result.not_testable.map(|reason| reason.to_string()),
            }
        };
        let tests = results.into_iter().map(record).collect();
        Ok(HorizonTests {
            forecasts: source.describe(),
            horizon,
            step,
            significance,
            adjustment,
            tests,
        })
    }
}

impl HorizonTests {
    pub(super) fn rejects(&self) -> bool {
        self.tests
            .iter()
            .any(|test| test.verdict == Verdict::Reject)
    }

    pub(super) fn table(&self) -> Table {
        let tests = || self.tests.iter();
        Table::new()
            .texts("series", tests().map(|test| &test.series))
            .texts("test", tests().map(|test| test.test))
            .integers("horizon", tests().map(|_| self.horizon as i64))
            .integers("n", tests().map(|test| test.n as i64))
            .integers(
                "observed",
                tests().map(|test| test.observed.map(|count| count as i64)),
            )
            .numbers("expected", tests().map(|test| test.expected))
            .numbers("statistic", tests().map(|test| test.statistic))
            .numbers("p_value", tests().map(|test| test.p_value))
            .numbers(
                "adjusted_p_value",
                tests().map(|test| test.adjusted_p_value),
            )
            .texts("verdict", tests().map(|test| test.verdict.to_string()))
            .texts(
                "note",
                tests().map(|test| test.note.clone().unwrap_or_default()),
            )
    }

    pub(super) fn readable(&self) -> String {
        let mut table = TextTable::new([
            "firm",
            "blocks",
            "crises",
            "expected",
            "statistic",
            "p-value",
            "adjusted",
            "verdict",
            "",
        ]);
        for test in &self.tests {
            table.row([
                test.series.clone(),
                test.n.to_string(),
                fixed(test.observed.map(|count| count as f64), 0),
                fixed(test.expected, 1),
                fixed(test.statistic, 3),
                p_value(test.p_value),
                p_value(test.adjusted_p_value),
                test.verdict.to_string(),
                test.note.clone().unwrap_or_default(),
            ]);
        }
        let Self {
            forecasts,
            horizon,
            step,
            significance,
            adjustment,
            ..
        } = self;
        format!(
            "{forecasts}\nUnconditional coverage of MES over {horizon} days, in blocks that start every {step}.\n\n{table}\n\
             Verdicts are at {significance}; adjustment across firms: {adjustment}. A positive statistic means\n\
             that risk was understated. The test makes no allowance for estimation risk."
        )
    }
}
