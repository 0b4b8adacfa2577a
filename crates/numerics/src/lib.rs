#![doc = include_str!("../README.md")]

mod bivariate;
mod error;
mod level;
pub mod matrix;
mod names;
pub mod optimise;
mod progress;
pub mod quadrature;
mod random;
pub mod roots;
pub mod simd;
pub mod special;

pub use bivariate::Bivariate;
pub use error::Error;
pub use level::{Band, Confidence, Level, Levels};
pub use names::by_name;
pub use ndarray;
pub use progress::Progress;
pub use random::{Seed, ShortStream, Stream};
