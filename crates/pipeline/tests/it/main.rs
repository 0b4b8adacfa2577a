//! Integration tests of the pipeline.

mod adaptive;
mod bootstrap;
mod challenger;
mod comparison;
mod forecaster;
mod guards;
mod horizon;
mod model_risk;
mod panel;
mod sharing;
mod stale;
mod suite;
mod support;
mod surveillance;
mod table;
mod verdict;
