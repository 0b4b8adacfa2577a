/// What can go wrong in this crate.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter outside its space.
    #[error("{name} must be {requirement}, not {value}")]
    Parameter {
        /// The parameter's name.
        name: &'static str,
        /// The refused value.
        value: f64,
        /// What it must be, such as "positive".
        requirement: &'static str,
    },
    /// A skew-t law where the normal or t law that ties several series together is needed.
    #[error("several series are tied by a normal or t law: give the market its own with `skewed`")]
    SkewedPair,
    /// A window that is too short for the model.
    #[error("the model needs at least {needed} returns, but has {days}")]
    TooFewDays {
        /// The returns given.
        days: usize,
        /// The fewest that will do.
        needed: usize,
    },
    /// A return that is not finite, or so large that its square would overflow.
    #[error("the return at index {day} is {value:e}, which is not a usable number")]
    Return {
        /// Its position, from zero.
        day: usize,
        /// The refused value.
        value: f64,
    },
    /// Returns that are all the same.
    #[error("the returns never vary, so they have no volatility to fit")]
    Constant,
    /// A series that repeats earlier ones.
    #[error("the returns are a multiple or a combination of other series in the model")]
    Collinear,
    /// A series whose length differs from the first one's.
    #[error("{found} returns were given where the first series has {expected}")]
    Length {
        /// This series' length.
        found: usize,
        /// The first series' length.
        expected: usize,
    },
    /// Another number of series than the model has.
    #[error("the model has {expected} series, but {found} were given")]
    SeriesCount {
        /// How many were given.
        found: usize,
        /// How many the model has.
        expected: usize,
    },
    /// A pair that does not name two different series.
    #[error("a pair needs two different series below {count}, not {market} and {firm}")]
    Pair {
        /// The market's number.
        market: usize,
        /// The firm's number.
        firm: usize,
        /// How many series the model has.
        count: usize,
    },
    /// Long-run correlations that no returns could have.
    #[error("the target must be a positive definite correlation matrix with a row for each series")]
    Target,
    /// A fault in one of several series.
    #[error("series {index}: {cause}")]
    Series {
        /// Which series, from zero.
        index: usize,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// Parts of a fit or a process that do not belong together.
    #[error("{0}")]
    Mismatch(&'static str),
    /// A numerical routine failed.
    #[error(transparent)]
    Numerics(#[from] sysrisk_numerics::Error),
}

impl Error {
    pub(crate) fn in_series(self, index: usize) -> Self {
        Self::Series {
            index,
            cause: Box::new(self),
        }
    }
}

/// [`Error::Parameter`] unless `value` is finite and `holds`.
pub(crate) fn require(
    name: &'static str,
    value: f64,
    holds: bool,
    requirement: &'static str,
) -> Result<(), Error> {
    if holds && value.is_finite() {
        Ok(())
    } else {
        Err(Error::Parameter {
            name,
            value,
            requirement,
        })
    }
}
