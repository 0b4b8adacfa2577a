#![doc = include_str!("../README.md")]

mod analytical;
mod capital;
mod curve;
mod empirical;
mod error;
mod gradient;
mod long_run;
mod multi_day;
mod pair;
mod portfolio;
mod single;

pub use analytical::{
    Analytical, AnalyticalCovar, CorrelationSensitivity, Interval, correlation_sensitivity,
    portfolio_returns,
};
pub use capital::{BalanceSheet, CapitalRatio, Ses, SystemShortfall, lrmes_of_beta, srisk};
pub use empirical::Empirical;
pub use error::Error;
pub use gradient::{
    Gradient, GradientSeries, MomentGradients, SingleGradient, band_pit_gradient,
    market_pit_gradient, tail_pit_gradient,
};
pub use long_run::{Crisis, LongRun, LongRunForecast, Unit};
pub use multi_day::{MultiDayLaw, MultiDayRisk, MultiDaySimulation};
pub use pair::{
    SystemicMeasures, SystemicSeries, band_covar, band_pit, coes, covar, delta_covar,
    marginal_expected_shortfall, point_coes, point_covar, reverse_covar, systemic_measures,
    tail_pit,
};
pub use portfolio::rebalanced_returns;
pub use single::{ReturnLaw, expected_shortfall, expectile_var, pit, value_at_risk};
pub use sysrisk_models::{
    DiffusionPair, Forecast, Innovation, Law, Moments, MultivariateProcess, Pair, PairForecast,
};
pub use sysrisk_numerics::{Band, Confidence, Level, Levels, Seed};
