//! The flags that choose a model and its schedule of fits.

use sysrisk_jobs::pipeline::Scheme;
use sysrisk_jobs::pipeline::models::{Correlation, Estimator, Law, Mean, Volatility};
use sysrisk_jobs::{Model, Schedule};

use crate::values::{LAWS, choice};

const HEADING: &str = "Model";

const VOLATILITIES: [(&str, Volatility); 2] =
    [("gjr", Volatility::Gjr), ("garch", Volatility::Garch)];
const CORRELATIONS: [(&str, Correlation); 3] = [
    ("dcc", Correlation::Dcc),
    ("ccc", Correlation::Ccc),
    ("static", Correlation::Static),
];
const ESTIMATORS: [(&str, Estimator); 2] = [
    ("full", Estimator::Full),
    ("composite", Estimator::Composite),
];
const MEANS: [(&str, Mean); 2] = [("zero", Mean::Zero), ("constant", Mean::Constant)];
const SCHEMES: [(&str, Scheme); 3] = [
    ("rolling", Scheme::Rolling),
    ("expanding", Scheme::Expanding),
    ("fixed", Scheme::Fixed),
];

#[derive(Debug, Clone, Copy, clap::Args)]
#[group(id = "model")]
pub(crate) struct ModelArgs {
    /// Variance equation
    #[arg(long, value_name = "KIND", default_value = "gjr", help_heading = HEADING, value_parser = choice(VOLATILITIES))]
    volatility: Volatility,
    /// Law of the standardised returns; skew-t holds best on stock markets
    #[arg(long, value_name = "LAW", default_value = "t", help_heading = HEADING, value_parser = choice(LAWS))]
    dist: Law,
    /// Correlations; static also holds the variances constant
    #[arg(long, value_name = "KIND", default_value = "dcc", help_heading = HEADING, value_parser = choice(CORRELATIONS))]
    correlation: Correlation,
    /// What fits the correlations of many series jointly: their likelihood, or the sum of each neighbouring pair's
    #[arg(long, value_name = "KIND", default_value = "full", help_heading = HEADING, value_parser = choice(ESTIMATORS))]
    estimator: Estimator,
    /// Expected return
    #[arg(long, value_name = "KIND", default_value = "zero", help_heading = HEADING, value_parser = choice(MEANS))]
    mean: Mean,
    /// Tie the long-run variance to the window's mean square
    #[arg(long, help_heading = HEADING)]
    variance_targeting: bool,
}

impl From<ModelArgs> for Model {
    fn from(args: ModelArgs) -> Self {
        let mut model = Self::default();
        model.volatility = args.volatility;
        model.dist = args.dist;
        model.correlation = args.correlation;
        model.estimator = args.estimator;
        model.mean = args.mean;
        model.variance_targeting = args.variance_targeting;
        model
    }
}

#[derive(Debug, Clone, Copy, clap::Args)]
#[group(id = "estimation")]
pub(crate) struct ScheduleArgs {
    /// Days to estimate on [default: 1500, or fewer if the data are short]
    #[arg(long, value_name = "DAYS", help_heading = HEADING)]
    window: Option<usize>,
    /// How the window moves
    #[arg(long, value_name = "KIND", default_value = "rolling", help_heading = HEADING, value_parser = choice(SCHEMES))]
    scheme: Scheme,
    /// Days between two fits
    #[arg(long, value_name = "DAYS", default_value_t = Schedule::default().refit_every, help_heading = HEADING)]
    refit_every: usize,
}

impl From<ScheduleArgs> for Schedule {
    fn from(args: ScheduleArgs) -> Self {
        let mut schedule = Self::default();
        schedule.window = args.window;
        schedule.scheme = args.scheme;
        schedule.refit_every = args.refit_every;
        schedule
    }
}
