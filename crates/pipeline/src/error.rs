use crate::{Column, Level};

/// What can go wrong in this crate. `?` turns the errors of the crates that it re-exports into it.
///
/// ```
/// use sysrisk_pipeline::models::Garch;
/// use sysrisk_pipeline::{Column, Error, Level};
///
/// fn settings(level: f64, column: &str) -> Result<(Level, Column), Error> {
///     Garch::gjr().fit(&[0.5, -1.0])?;
///     Ok((Level::new(level)?, column.parse()?))
/// }
/// assert!(matches!(settings(0.01, "var"), Err(Error::Models(_))));
/// ```
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting outside its range.
    #[error("{name} must be {requirement}")]
    Setting {
        /// The setting's name.
        name: &'static str,
        /// What it must be.
        requirement: String,
    },
    /// Too few returns before the first day to forecast.
    #[error("the window needs {window} returns before the first forecast, but there are {days}")]
    ShortHistory {
        /// The returns that there are.
        days: usize,
        /// The estimation window.
        window: usize,
    },
    /// Days to forecast that are none, or that lie beyond the returns.
    #[error("cannot forecast days {start}..{end} of {name}, which has {days} returns")]
    Days {
        /// The series.
        name: String,
        /// The first day asked for, from zero.
        start: usize,
        /// The day after the last.
        end: usize,
        /// The returns that there are.
        days: usize,
    },
    /// A model cannot be fitted to, or run over, a series.
    #[error("{name}: {cause}")]
    Model {
        /// The series at fault, or all those of the model.
        name: String,
        /// What is wrong.
        cause: sysrisk_models::Error,
    },
    /// The first fit of a run failed, so there is no earlier one to fall back on.
    #[error("{name}: the fit to the first window did not converge")]
    NotConverged {
        /// The series of the model.
        name: String,
    },
    /// The search for a quantile regression's minimum did not end.
    #[error(
        "{name}: a quantile regression has no stable solution; its regressors may be collinear"
    )]
    Regression {
        /// The series of the regression.
        name: String,
    },
    /// The fit at which estimation risk is evaluated did not converge.
    #[error("{name}: the fit behind the correction for estimation risk did not converge")]
    ReferenceFit {
        /// The series of the model.
        name: String,
    },
    /// A test refused the forecasts of one series.
    #[error("{name}: {cause}")]
    Test {
        /// The series.
        name: String,
        /// What is wrong.
        cause: sysrisk_backtest::Error,
    },
    /// The fit that the bootstrap would simulate from failed.
    #[error("{name}: the fit to all the days, which the bootstrap simulates, did not converge")]
    BootstrapFit {
        /// The series of the model.
        name: String,
    },
    /// Two tables to compare that are not about the same returns.
    #[error("at index {day} column {column} is {first} in one table and {second} in the other")]
    ReturnsDiffer {
        /// The column of returns.
        column: Column,
        /// The position, from zero.
        day: usize,
        /// The first table's return.
        first: f64,
        /// The second's.
        second: f64,
    },
    /// Two tables to compare that forecast different quantiles.
    #[error("the {name} is {first} in one table and {second} in the other")]
    LevelsDiffer {
        /// Which level.
        name: &'static str,
        /// The first table's.
        first: Level,
        /// The second's.
        second: Level,
    },
    /// A forecast table lacks a column.
    #[error("the forecasts have no column {column}")]
    MissingColumn {
        /// The column needed.
        column: Column,
    },
    /// A column whose length is not the table's.
    #[error("column {column} has {found} values, but the table has {expected} days")]
    Length {
        /// The column.
        column: Column,
        /// Its length.
        found: usize,
        /// The table's.
        expected: usize,
    },
    /// A value that its column cannot hold.
    #[error("column {column} holds {value} at index {day}, but must be {requirement}")]
    Value {
        /// The column.
        column: Column,
        /// The position, from zero.
        day: usize,
        /// The refused value.
        value: f64,
        /// What it must be.
        requirement: &'static str,
    },
    /// Lower-tail measures that are mostly above zero.
    #[error(
        "column {column} is positive on most days, but measures are on the scale of returns, \
         where a loss is negative"
    )]
    Sign {
        /// The column.
        column: Column,
    },
    /// A test refused its input.
    #[error(transparent)]
    Backtest(#[from] sysrisk_backtest::Error),
    /// A measure refused its input.
    #[error(transparent)]
    Measures(#[from] sysrisk_measures::Error),
    /// The monitor refused its settings or its input.
    #[error(transparent)]
    Monitor(#[from] sysrisk_monitor::Error),
    /// A model refused its settings or its input.
    #[error(transparent)]
    Models(#[from] sysrisk_models::Error),
    /// A test inversion refused its settings or its input.
    #[error(transparent)]
    Inference(#[from] sysrisk_inference::Error),
    /// A refused level, band or name, or a failed numerical routine.
    #[error(transparent)]
    Numerics(#[from] sysrisk_numerics::Error),
    /// A [`ModelRisk`](crate::ModelRisk) that was made for other forecasts than a table's.
    #[error("{name}: the estimation risk is for {reason}")]
    #[non_exhaustive]
    ForeignRisk {
        /// The table.
        name: String,
        /// What the risk was made for.
        reason: String,
    },
    /// Results of separate runs that do not make one whole.
    #[error("the results cannot be merged: {reason}")]
    #[non_exhaustive]
    Merge {
        /// What is in the way.
        reason: String,
    },
}

impl Error {
    pub(crate) fn check_significance(significance: f64) -> Result<(), Self> {
        if significance > 0.0 && significance < 1.0 {
            return Ok(());
        }
        Err(Self::Setting {
            name: "the significance",
            requirement: "above 0 and below 1".to_owned(),
        })
    }

    /// A model's error under the name of the series at fault, among the model's `names`.
    pub fn of_model(names: &[impl AsRef<str>], error: sysrisk_models::Error) -> Self {
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        match error {
            sysrisk_models::Error::Series { index, cause } if index < names.len() => Self::Model {
                name: names[index].to_owned(),
                cause: *cause,
            },
            cause => Self::Model {
                name: names.join(", "),
                cause,
            },
        }
    }
}
