//! Names for what a fit estimates and for the edges of its parameter space.

use std::fmt;

/// One parameter of a model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Parameter {
    /// The mean return.
    Mu,
    /// The constant of the variance equation.
    Omega,
    /// The weight of the last squared residual.
    Alpha,
    /// The extra weight of that residual when it is negative.
    Gamma,
    /// The weight of the last variance.
    Beta,
    /// The degrees of freedom.
    Nu,
    /// The skewness of the skew-t law: below 1 the left tail is the heavier.
    Xi,
    /// The long-run correlation of a pair.
    Target,
    /// DCC's weight of the last standardised returns.
    A,
    /// DCC's weight of the last state.
    B,
}

crate::names::named!(Parameter, "parameter":
    Mu "mu", Omega "omega", Alpha "alpha", Gamma "gamma", Beta "beta",
    Nu "nu", Xi "xi", Target "target", A "a", B "b",
);

/// An edge of the parameter space on which a fit has come to rest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Boundary {
    /// The parameter is at its least or its greatest value.
    Bound(Parameter),
    /// α + γ = 0: falls do not raise the variance.
    AlphaPlusGamma,
    /// The persistence is 1: there is no long-run level to return to.
    Persistence,
}

impl fmt::Display for Boundary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Bound(parameter) => parameter.name(),
            Self::AlphaPlusGamma => "alpha + gamma",
            Self::Persistence => "persistence",
        })
    }
}

/// An estimated parameter with its sandwich standard error.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Estimate {
    /// Which parameter.
    pub parameter: Parameter,
    /// Its value.
    pub value: f64,
    /// `None` on a bound, or where the data do not identify the parameter.
    pub std_error: Option<f64>,
}

/// A unit-free parameter this close to a bound is on it.
pub(crate) const ON_BOUND: f64 = 1e-7;

/// Whether `value` is at either end of `range`.
pub(crate) fn at_end(value: f64, range: [f64; 2]) -> bool {
    range.iter().any(|end| (value / end - 1.0).abs() < ON_BOUND)
}
