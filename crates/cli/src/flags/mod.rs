//! The groups of flags that several commands share. Each translates itself to a job's settings.

mod horizon;
mod model;
mod reading;
mod scope;
mod source;
mod testing;

pub(crate) use self::horizon::HorizonArgs;
pub(crate) use self::model::{ModelArgs, ScheduleArgs};
pub(crate) use self::reading::ReadingArgs;
pub(crate) use self::scope::{LevelArgs, PeriodArgs, WeightArgs};
pub(crate) use self::source::{ForecastArgs, SourceArgs};
pub(crate) use self::testing::TestArgs;
