//! The parts that the vectorised likelihoods and simulations share.

pub(crate) mod density;
pub(crate) mod jet;
pub(crate) mod segments;
pub(crate) mod shocks;
