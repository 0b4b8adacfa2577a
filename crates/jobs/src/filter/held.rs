//! A model with its parameters held, and the days that it has run over.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use sysrisk_io::{Day, Input, Panel, Returns, Table};
use sysrisk_pipeline::models::{Error, Forecast, GarchProcess, MultivariateProcess, Pair};

use crate::days::day_column;

/// A model of one series or of several, in its state before some day.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Process {
    Series(GarchProcess),
    Several(MultivariateProcess),
}

impl Process {
    fn margins(&self) -> &[GarchProcess] {
        match self {
            Self::Series(process) => std::slice::from_ref(process),
            Self::Several(process) => process.margins(),
        }
    }
}

/// Aligned returns with their days.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Stretch {
    pub(crate) names: Vec<String>,
    pub(crate) input: Input,
    pub(crate) dates: Option<Vec<sysrisk_io::Date>>,
    pub(crate) rows: Vec<usize>,
    pub(crate) returns: Vec<Vec<f64>>,
}

impl Stretch {
    /// Some `days` of a panel's `returns`.
    pub(crate) fn new(panel: &Panel, returns: &Returns, days: Range<usize>) -> Self {
        let (places, columns) = (&returns.days()[days.clone()], returns.columns().iter());
        Self {
            names: returns.names().to_vec(),
            input: panel.input(),
            dates: returns.dates().map(|dates| dates[days.clone()].to_vec()),
            rows: (places.iter().map(|&place| panel.frame().rows()[place])).collect(),
            returns: columns.map(|all| all[days.clone()].to_vec()).collect(),
        }
    }

    fn day(&self, index: usize) -> Day {
        match &self.dates {
            Some(dates) => Day::Date(dates[index]),
            None => Day::Row(self.rows[index]),
        }
    }
}

/// A fitted model and the days that it has run over: those of its fit, or those of a
/// [`Filter`](crate::Filter). Serde saves and loads it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Saved")]
pub struct Held {
    /// The model in words.
    pub(crate) model: String,
    /// Its state before the first of the days.
    pub(crate) start: Process,
    pub(crate) days: Stretch,
}

/// The same before it is checked.
#[derive(Deserialize)]
struct Saved {
    model: String,
    start: Process,
    days: Stretch,
}

impl TryFrom<Saved> for Held {
    type Error = &'static str;

    fn try_from(Saved { model, start, days }: Saved) -> Result<Self, Self::Error> {
        let (series, length) = (start.margins().len(), days.rows.len());
        let is_whole = length > 0
            && [days.names.len(), days.returns.len()] == [series; 2]
            && days.returns.iter().all(|column| column.len() == length)
            && days.dates.iter().all(|dates| dates.len() == length);
        (is_whole.then_some(Self { model, start, days }))
            .ok_or("the saved model's series, days and returns do not match")
    }
}

impl Held {
    /// The series, in the order in which they were named.
    pub fn series(&self) -> &[String] {
        &self.days.names
    }

    /// The model over `days` that follow its own.
    pub(crate) fn followed_by(&self, days: Stretch) -> Result<Self, Error> {
        let mut start = self.start.clone();
        let columns: Vec<&[f64]> = self.days.returns.iter().map(Vec::as_slice).collect();
        match &mut start {
            Process::Series(process) => drop(process.filter(columns[0])?),
            Process::Several(process) => drop(process.filter(&columns, Pair::FIRST)?),
        }
        let model = self.model.clone();
        Ok(Self { model, start, days })
    }

    /// Each series' law on each day.
    pub(crate) fn laws(&self) -> Result<Vec<Vec<Forecast>>, Error> {
        let run = |(process, returns): (&GarchProcess, &Vec<f64>)| {
            GarchProcess::clone(process).filter(returns)
        };
        (self.start.margins().iter().zip(&self.days.returns).map(run)).collect()
    }

    /// A row for each series and day: the `return`, its conditional `volatility` and the
    /// standardised `residual`, (return − mean)/volatility.
    ///
    /// # Errors
    /// If a return is so large that the variance overflows.
    pub fn history(&self) -> Result<Table, crate::Error> {
        let Stretch {
            names,
            rows,
            returns,
            ..
        } = &self.days;
        let laws = self.laws().map_err(sysrisk_pipeline::Error::from)?;
        let both = || laws.iter().flatten().zip(returns.iter().flatten());
        let days = names
            .iter()
            .flat_map(|_| (0..rows.len()).map(|index| self.days.day(index)));
        let header = if self.days.dates.is_some() {
            "date"
        } else {
            "row"
        };
        Ok(day_column(Table::new(), header, &days.collect::<Vec<_>>())
            .texts(
                "series",
                names.iter().flat_map(|name| rows.iter().map(move |_| name)),
            )
            .numbers("return", both().map(|(_, &realised)| realised))
            .numbers("volatility", both().map(|(law, _)| law.volatility()))
            .numbers(
                "residual",
                both().map(|(law, &realised)| law.moments().standardise(realised)),
            ))
    }
}
