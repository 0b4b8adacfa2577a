//! Integration tests of the pipeline.

mod adaptive;
mod bootstrap;
mod challenger;
mod comparison;
mod contest;
mod forecaster;
mod guards;
mod horizon;
mod intervals;
mod model_risk;
mod multi_day;
mod panel;
mod sharing;
mod stale;
mod suite;
mod support;
mod surveillance;
mod table;
mod verdict;
