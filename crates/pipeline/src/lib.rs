#![doc = include_str!("../README.md")]

mod adaptive;
mod bootstrap;
mod chain;
mod challenger;
mod column;
mod comparison;
mod contest;
mod doubt;
mod error;
mod estimation;
mod forecaster;
mod horizon;
mod intervals;
mod model_risk;
mod multi_day;
mod panel;
mod provenance;
mod refits;
mod stale;
mod suite;
mod surveillance;
mod table;
mod tabulate;

pub use bootstrap::{Bootstrap, BootstrapDraws};
pub use challenger::{Challenger, ChallengerRun, Method};
pub use column::Column;
pub use comparison::{Comparison, RankedMeasure, Ranking};
pub use contest::{Contest, MeasureStandings, Place, Standings};
pub use doubt::Doubt;
pub use error::Error;
pub use estimation::{Block, Estimation};
pub use forecaster::{Forecaster, Run, Series};
pub use horizon::{HorizonBacktest, HorizonOutcome};
pub use intervals::{IntervalMethod, Intervals, NextDayIntervals};
pub use model_risk::ModelRisk;
pub use multi_day::{MultiDayForecaster, MultiDayRun};
pub use panel::{EarlyWarning, FirmWindow, PanelStudy, PanelSummary, PanelTest};
pub use refits::{FitCounts, Refits};
pub use suite::{
    Backtests, Combination, Finding, Overall, SeriesTests, Skipped, Suite, TestRow, TooFewDraws,
};
pub use surveillance::Surveillance;
pub use sysrisk_backtest::{self as backtest, Scheme};
pub use sysrisk_inference as inference;
pub use sysrisk_measures as measures;
pub use sysrisk_models as models;
pub use sysrisk_monitor as monitor;
pub use sysrisk_numerics::{self as numerics, Band, Confidence, Level, Levels, Progress, Seed};
pub use table::ForecastTable;
