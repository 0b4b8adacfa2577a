/// What can go wrong in this crate.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Too few observations.
    #[error("{found} observations are too few: at least {needed} are needed")]
    TooShort {
        /// How many there are.
        found: usize,
        /// How many are needed.
        needed: usize,
    },
    /// An observation that is NaN or infinite.
    #[error("{name} has a value that is not finite at index {index}")]
    NotFinite {
        /// What the data are.
        name: &'static str,
        /// The position of the first such value, from 0.
        index: usize,
    },
    /// Data whose length does not match the rest.
    #[error("{name} has {found} entries where {expected} are needed")]
    Length {
        /// What the data are.
        name: &'static str,
        /// How many there are.
        found: usize,
        /// How many there should be.
        expected: usize,
    },
    /// A setting or an amount outside its range.
    #[error("{name} must be {requirement}, not {value}")]
    Setting {
        /// What it is.
        name: &'static str,
        /// The refused value.
        value: f64,
        /// What it must be.
        requirement: &'static str,
    },
    /// Returns that have no bivariate normal fit.
    #[error("a series is constant or overflows, or one is a linear function of the other")]
    Degenerate,
    /// A fixed fall of the market that the simulation all but never reached.
    #[error(
        "the market falls that far on only {crises} of {paths} paths: use more paths, a longer horizon or a smaller fall"
    )]
    NoCrisis {
        /// The paths that reached it.
        crises: usize,
        /// The paths simulated.
        paths: usize,
    },
    /// A model or a law that refused its parameters.
    #[error(transparent)]
    Model(#[from] sysrisk_models::Error),
    /// A level or a band that is no probability.
    #[error(transparent)]
    Numerics(#[from] sysrisk_numerics::Error),
    /// A portfolio that loses all its value in a day, and so has no log return.
    #[error("the portfolio loses all its value at index {day}")]
    Ruin {
        /// The position, from 0.
        day: usize,
    },
}

/// [`Error::Setting`] unless `value` is finite and `holds`.
pub(crate) fn require(
    name: &'static str,
    value: f64,
    holds: bool,
    requirement: &'static str,
) -> Result<(), Error> {
    (holds && value.is_finite())
        .then_some(())
        .ok_or(Error::Setting {
            name,
            value,
            requirement,
        })
}

pub(crate) fn check_length(name: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    (found == expected).then_some(()).ok_or(Error::Length {
        name,
        found,
        expected,
    })
}

/// Checks that `values` has at least `needed` numbers, all finite.
pub(crate) fn check_sample(name: &'static str, values: &[f64], needed: usize) -> Result<(), Error> {
    if values.len() < needed {
        return Err(Error::TooShort {
            found: values.len(),
            needed,
        });
    }
    match values.iter().position(|value| !value.is_finite()) {
        Some(index) => Err(Error::NotFinite { name, index }),
        None => Ok(()),
    }
}
