/// What can go wrong in this crate. An empty confidence set is a result, not an error.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A grid without points.
    #[error("the grid has no points")]
    EmptyGrid,
    /// A test gave something that is not a probability.
    #[error("the p-value of the point at index {index} is {value}, which is not from 0 to 1")]
    PValue {
        /// The point's position in the grid, from zero.
        index: usize,
        /// The refused value.
        value: f64,
    },
    /// Two points gave paths of different lengths.
    #[error("every point's path must have one length, not {shorter} and {longer}")]
    PathLength {
        /// The shorter length.
        shorter: usize,
        /// The longer length.
        longer: usize,
    },
    /// A path holds a NaN.
    #[error("an accepted point's path is NaN at index {index}")]
    PathValue {
        /// The position in the path, from zero.
        index: usize,
    },
    /// A grid too fine or too coarse.
    #[error("the grid's step must be from 0.001 (498,501 points) to 0.25 (3 points), not {value}")]
    Step {
        /// The refused step.
        value: f64,
    },
    /// Coefficients of a variance that has no long-run value.
    #[error("alpha and beta must be at least 0 with a sum below 1, not {alpha} and {beta}")]
    Point {
        /// The refused α.
        alpha: f64,
        /// The refused β.
        beta: f64,
    },
    /// Too few returns for the window and the test.
    #[error(
        "a window of {window} and at least {days} days to test need more than the {found} returns given"
    )]
    TooFewDays {
        /// The returns given.
        found: usize,
        /// The length of the window.
        window: usize,
        /// The fewest days after the window.
        days: usize,
    },
    /// Too few null draws for any point to be rejected.
    #[error(
        "at this confidence the test needs at least {needed} draws to reject anything, not {draws}"
    )]
    TooFewDraws {
        /// The draws asked for.
        draws: usize,
        /// The fewest that will do.
        needed: usize,
    },
    /// A model that has no profile band.
    #[error(
        "the profile likelihood is for GARCH and GJR with a zero mean and no variance targeting"
    )]
    Unsupported,
    /// The maximum-likelihood fit to the window did not converge.
    #[error("the fit to the window did not converge")]
    NotConverged,
    /// The likelihood puts no bound on a forecast.
    #[error("the window says too little about the model to bound its forecasts")]
    Unbounded,
    /// A level at which the measures are not clearly losses.
    #[error(
        "the level {level} is too near the centre of the law: it must be at most 0.25, with measures that are losses"
    )]
    CentralLevel {
        /// The refused level.
        level: f64,
    },
    /// Too few residuals beyond a level to tell the error of their quantile.
    #[error(
        "historical simulation at level {level} needs a window of at least {needed} days, not {window}"
    )]
    ThinTail {
        /// The level.
        level: f64,
        /// The length of the window.
        window: usize,
        /// A length that will do.
        needed: usize,
    },
    /// A setting out of range, or two that do not go together.
    #[error("{0}")]
    Setting(&'static str),
    /// The returns cannot be modelled.
    #[error(transparent)]
    Model(#[from] sysrisk_models::Error),
    /// A measure cannot be computed.
    #[error(transparent)]
    Measures(#[from] sysrisk_measures::Error),
    /// A test cannot be set up.
    #[error(transparent)]
    Backtest(#[from] sysrisk_backtest::Error),
    /// A level is out of range.
    #[error(transparent)]
    Numerics(#[from] sysrisk_numerics::Error),
}
