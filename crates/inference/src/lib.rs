#![doc = include_str!("../README.md")]

mod error;
mod garch;
mod measure;
mod profile;
mod projection;
mod set;

pub use error::Error;
pub use garch::{Edges, GarchBands, GarchInversion, Grid, Innovations, MeasureBand, Point, Test};
pub use measure::TailMeasure;
pub use profile::{LikelihoodBands, ProfileBand, ProfileLikelihood};
pub use projection::{Envelope, Projection};
pub use set::{ConfidenceSet, invert};
pub use sysrisk_backtest::Thresholds;
pub use sysrisk_models::Law;
pub use sysrisk_numerics::{Confidence, Level, Progress, Seed};
