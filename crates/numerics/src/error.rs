/// What can go wrong in this crate.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A tail level outside (0, 0.5].
    #[error("a level is a lower-tail probability above 0 and at most 0.5, not {value}{}", hint(*value))]
    Level {
        /// The refused value.
        value: f64,
    },
    /// A matrix of the wrong shape.
    #[error("the matrix is {rows} by {columns}, but needs {needed}")]
    MatrixShape {
        /// Its number of rows.
        rows: usize,
        /// Its number of columns.
        columns: usize,
        /// What the operation asks for.
        needed: &'static str,
    },
    /// NaN or infinity in the input of a matrix operation.
    #[error("a matrix operation was given a number that is not finite")]
    MatrixNotFinite,
    /// A matrix without an inverse, to working precision.
    #[error("the matrix is singular")]
    Singular,
    /// A symmetric matrix with an eigenvalue that is zero or negative.
    #[error("the matrix is not positive definite")]
    NotPositiveDefinite,
    /// An eigenvalue or singular value iteration that overflowed or did not converge.
    #[error("the matrix decomposition did not converge")]
    Decomposition,
    /// Degrees of freedom that give a t law no variance.
    #[error("the degrees of freedom must be finite and above 2, not {value}")]
    DegreesOfFreedom {
        /// The refused value.
        value: f64,
    },
    /// A range in which no root could be found.
    #[error("the function does not change sign between {lower} and {upper}, or is not a number")]
    Bracket {
        /// One end of the range.
        lower: f64,
        /// The other end.
        upper: f64,
    },
    /// An integral that did not converge.
    #[error("the integral from {lower} to {upper} did not converge")]
    Quadrature {
        /// The lower limit.
        lower: f64,
        /// The upper limit.
        upper: f64,
    },
    /// A confidence outside [0.5, 1).
    #[error("a confidence is a probability from 0.5 to below 1, such as 0.9, not {value}")]
    Confidence {
        /// The refused value.
        value: f64,
    },
    /// A band whose probabilities are not in order inside (0, 1).
    #[error("a band needs probabilities with 0 < lower < upper < 1, not {lower} and {upper}")]
    Band {
        /// The refused lower probability.
        lower: f64,
        /// The refused upper probability.
        upper: f64,
    },
    /// Text that names none of the choices.
    #[error("no {kind} is called {found:?}; choose from {names}")]
    #[non_exhaustive]
    Name {
        /// What is chosen.
        kind: &'static str,
        /// The refused text.
        found: String,
        /// The names of the choices.
        names: String,
    },
}

/// The level that someone who typed a confidence level or a percentage will have meant.
fn hint(value: f64) -> String {
    let (reading, meant) = if value > 0.5 && value < 1.0 {
        ("a confidence level", 1.0 - value)
    } else if (1.0..=50.0).contains(&value) {
        ("a percentage", value / 100.0)
    } else if value > 50.0 && value < 100.0 {
        ("a confidence level in percent", 1.0 - value / 100.0)
    } else {
        return String::new();
    };
    let meant = (meant * 1e12).round() / 1e12;
    format!("; if that is {reading}, use {meant}")
}
