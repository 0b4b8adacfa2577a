//! The flags that say where a command's forecasts come from.

use std::path::PathBuf;

use clap::builder::PossibleValue;
use sysrisk_jobs::pipeline::{Level, Method};
use sysrisk_jobs::{Data, Sign, Source, Tail};

use super::model::{ModelArgs, ScheduleArgs};
use super::reading::ReadingArgs;
use super::scope::{LevelArgs, PeriodArgs, WeightArgs};
use crate::values::{self, SIGNS, TAILS, choice};

fn methods() -> [(PossibleValue, Option<Method>); 5] {
    let named = PossibleValue::new;
    [
        (named("garch"), None),
        (named("historical").alias("hs"), Some(Method::Historical)),
        (
            named("filtered-historical").alias("fhs"),
            Some(Method::FilteredHistorical),
        ),
        (named("ewma"), Some(Method::Ewma)),
        (
            named("quantile-regression").alias("qr"),
            Some(Method::QuantileRegression),
        ),
    ]
}

#[derive(Debug, Clone, clap::Args)]
pub(crate) struct ForecastArgs {
    /// The market's column
    #[arg(long, value_name = "NAME")]
    market: Option<String>,
    /// The firms [default: every other series]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    firms: Vec<String>,
    /// Series to treat each on its own, in place of a market and firms [default: a file's only one]
    #[arg(long, value_name = "A,B", value_delimiter = ',', conflicts_with_all = ["market", "firms", "joint"])]
    series: Vec<String>,
    #[command(flatten)]
    portfolio: WeightArgs,
    /// The tail that the forecasts are about; upper is a short position's
    #[arg(long, value_name = "TAIL", default_value = "lower", value_parser = choice(TAILS))]
    tail: Tail,
    #[command(flatten)]
    period: PeriodArgs,
    #[command(flatten)]
    levels: LevelArgs,
    /// Who forecasts: the model, or a simpler challenger
    #[arg(long, value_name = "KIND", default_value = "garch", help_heading = "Model", value_parser = choice(methods()))]
    // Spelt in full, so that clap takes the `Option` as the value and not as its absence.
    method: std::option::Option<Method>,
    /// Weight of yesterday's covariance under --method ewma [default: 0.94]
    #[arg(long, value_name = "LAMBDA", help_heading = "Model")]
    decay: Option<f64>,
    /// Dated regressors for --method quantile-regression, used as they are and a day late
    #[arg(long, value_name = "FILE", help_heading = "Model")]
    state_variables: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
    /// One model for all series, in place of one for each firm with the market
    #[arg(long, help_heading = "Model")]
    joint: bool,
    /// Move the level after each day so that the hits keep to it; their count then passes by construction
    #[arg(long, help_heading = "Model")]
    adapt: bool,
    #[command(flatten)]
    schedule: ScheduleArgs,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl ForecastArgs {
    /// `source` with these flags as its settings.
    pub(crate) fn apply(self, mut source: Source) -> Source {
        source.market = self.market;
        source.firms = self.firms;
        source.series = self.series;
        source.weights = self.portfolio.weights;
        source.tail = self.tail;
        source.period = self.period.into();
        source.levels = self.levels.into();
        source.method = self.method;
        source.decay = self.decay;
        source.state_variables = self.state_variables.map(Into::into);
        source.model = self.model.into();
        source.joint = self.joint;
        source.adapt = self.adapt;
        source.schedule = self.schedule.into();
        source.reading = self.reading.into();
        source
    }
}

#[derive(Debug, Clone, clap::Args)]
pub(crate) struct SourceArgs {
    /// Prices or returns, a column a series; several files are joined by date, and - is standard
    /// input. Beside --forecasts, the outcomes
    #[arg(value_name = "FILE", required_unless_present = "forecasts")]
    files: Vec<PathBuf>,
    /// Take anyone's forecast table in place of prices
    #[arg(long, value_name = "FILE", conflicts_with_all = [
        "joint", "adapt", "volatility", "dist", "correlation", "mean", "variance_targeting",
        "window", "scheme", "refit_every", "method", "decay", "state_variables",
    ])]
    forecasts: Option<PathBuf>,
    /// How the table's measures are signed: a 5% VaR is negative as a return, positive as a loss [default: told from the VaR]
    #[arg(long, value_name = "KIND", requires = "forecasts", value_parser = choice(SIGNS))]
    sign: Option<Sign>,
    /// Level of the table's ES, if it is not the VaR's
    #[arg(long, value_name = "P", requires = "forecasts", value_parser = values::level)]
    es_level: Option<Level>,
    #[command(flatten)]
    forecast: ForecastArgs,
}

impl From<SourceArgs> for Source {
    fn from(args: SourceArgs) -> Self {
        let outcomes = (!args.files.is_empty()).then(|| Data::joined(args.files.clone()));
        let mut source = match args.forecasts {
            Some(table) => outcomes
                .into_iter()
                .fold(Self::forecasts(table), Self::outcomes),
            None => Self::prices(Data::joined(args.files)),
        };
        source.sign = args.sign;
        source.es_level = args.es_level;
        args.forecast.apply(source)
    }
}
