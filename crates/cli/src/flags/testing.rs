//! The flags that say how forecasts are tested.

use sysrisk_jobs::Tests;
use sysrisk_jobs::pipeline::backtest::Adjustment;

use crate::values::choice;

const HEADING: &str = "Tests";

const RULES: [(&str, Adjustment); 3] = [
    ("holm", Adjustment::Holm),
    ("bonferroni", Adjustment::Bonferroni),
    ("none", Adjustment::None),
];

#[derive(Debug, Clone, Copy, clap::Args)]
pub(crate) struct TestArgs {
    /// P-value at or below which a test rejects
    #[arg(long, value_name = "P", default_value_t = Tests::default().significance,
          help_heading = HEADING)]
    significance: f64,
    /// How each test's p-values are adjusted across the firms or series
    #[arg(long, value_name = "RULE", default_value = "holm", help_heading = HEADING, value_parser = choice(RULES))]
    adjust: Adjustment,
    /// Draws behind each Monte Carlo p-value [default: 9999, and more for a large panel]
    #[arg(long, value_name = "N",
          help_heading = HEADING)]
    draws: Option<usize>,
    /// Simulate, re-estimate and retest N times, for p-values that allow for estimation
    #[arg(long, value_name = "N",
          help_heading = HEADING)]
    bootstrap: Option<usize>,
}

impl From<TestArgs> for Tests {
    fn from(args: TestArgs) -> Self {
        let mut tests = Self::default();
        tests.significance = args.significance;
        tests.adjust = args.adjust;
        tests.draws = args.draws;
        tests.bootstrap = args.bootstrap;
        tests
    }
}
