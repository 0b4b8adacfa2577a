#![doc = include_str!("../README.md")]

mod diagnostics;
mod diffusion;
mod error;
mod forecast;
mod garch;
mod kernel;
mod law;
mod multivariate;
mod names;
mod pair;
mod parameter;
mod paths;
mod rivals;
mod rolling_shape;
mod sensitivity;
#[cfg(feature = "serde")]
mod stored;

pub use diagnostics::LjungBox;
pub use diffusion::{Covariance, Diffusion, DiffusionPair, DiffusionParams};
pub use error::Error;
pub use forecast::{Forecast, Moments};
pub use garch::{Garch, GarchFit, GarchParams, GarchProcess, GarchSlice, Mean, Volatility};
pub use law::{Innovation, Law};
pub use multivariate::{
    Correlation, DccParams, Estimator, Multivariate, MultivariateFit, MultivariateProcess,
    MultivariateSensitivity, Pair,
};
pub use ndarray;
pub use pair::{GivenMarket, PairForecast, PairLaw};
pub use parameter::{Boundary, Estimate, Parameter};
pub use paths::{PairPaths, Paths};
pub use rolling_shape::{RollingShape, ShapePath, TargetedVariances};
pub use sensitivity::Sensitivity;
pub use sysrisk_numerics::Seed;
