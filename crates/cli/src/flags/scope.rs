//! The flags for the days and the levels that a command is about.

use sysrisk_jobs::io::Date;
use sysrisk_jobs::pipeline::{Band, Level};
use sysrisk_jobs::{Period, TailLevels, parse_day};

use crate::values;

#[derive(Debug, Clone, Copy, clap::Args)]
pub(crate) struct PeriodArgs {
    /// First day, inclusive, such as 2007-01-03
    #[arg(long, value_name = "DATE", value_parser = parse_day)]
    from: Option<Date>,
    /// Last day, inclusive
    #[arg(long, value_name = "DATE", value_parser = parse_day)]
    to: Option<Date>,
}

impl From<PeriodArgs> for Period {
    fn from(args: PeriodArgs) -> Self {
        let mut period = Self::default();
        period.from = args.from;
        period.to = args.to;
        period
    }
}

#[derive(Debug, Clone, clap::Args)]
pub(crate) struct WeightArgs {
    /// Take --series as one portfolio with these weights, rebalanced daily
    #[arg(long, value_name = "W,W", value_delimiter = ',', allow_hyphen_values = true, value_parser = values::number)]
    pub(crate) weights: Vec<f64>,
}

/// The levels as typed. A forecast table may have its own.
#[derive(Debug, Clone, Copy, clap::Args)]
pub(crate) struct LevelArgs {
    /// Lower-tail probability of the market or the single series [default: 0.05]
    #[arg(long, value_name = "P", value_parser = values::level)]
    level: Option<Level>,
    /// Lower-tail probability of the firm given market stress [default: 0.05]
    #[arg(long, value_name = "P", value_parser = values::level)]
    firm_level: Option<Level>,
    /// The market's ordinary state, between two quantiles [default: 0.25,0.75]
    #[arg(long, value_name = "LOWER,UPPER", value_parser = values::band)]
    band: Option<Band>,
}

impl From<LevelArgs> for TailLevels {
    fn from(args: LevelArgs) -> Self {
        let mut levels = Self::default();
        levels.level = args.level;
        levels.firm_level = args.firm_level;
        levels.band = args.band;
        levels
    }
}
