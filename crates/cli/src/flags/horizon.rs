//! The flags of forecasts over several days.

use sysrisk_jobs::Horizon;

const HEADING: &str = "Several days";

#[derive(Debug, Clone, Copy, clap::Args)]
pub(crate) struct HorizonArgs {
    /// The forecasts are of the return over this many days; with --market, of the firms' MES
    #[arg(long, value_name = "DAYS", help_heading = HEADING)]
    horizon: Option<usize>,
    /// Days from one forecast to the next [default: 1; what a table's dates show; half the horizon with --market]
    #[arg(long, value_name = "DAYS", requires = "horizon", help_heading = HEADING)]
    step: Option<usize>,
    /// Simulated paths for each forecast [default: 10000; 500000 with --next; 5000 with --market]
    #[arg(long, value_name = "N", requires = "horizon", help_heading = HEADING)]
    paths: Option<usize>,
}

impl From<HorizonArgs> for Horizon {
    fn from(args: HorizonArgs) -> Self {
        let mut multi_day = Self::default();
        multi_day.horizon = args.horizon;
        multi_day.step = args.step;
        multi_day.paths = args.paths;
        multi_day
    }
}
