//! Integration tests of the models.

mod composite;
mod diffusion;
mod garch;
mod law;
mod maximum;
mod multivariate;
mod rolling_shape;
mod sample;
#[cfg(feature = "serde")]
mod stored;
