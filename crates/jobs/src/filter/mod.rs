//! A fitted model run over later data, with its parameters held.

mod held;
mod later;

use anyhow::{Result, anyhow};
use serde::Serialize;
use sysrisk_io::{Date, Table};
use sysrisk_pipeline::models::{GarchProcess, Pair};
use sysrisk_pipeline::{Band, FitCounts, ForecastTable, Level, Seed, Series};

pub use self::held::Held;
pub(crate) use self::held::{Process, Stretch};
use crate::builder::setters;
use crate::context::Context;
use crate::control::Control;
use crate::data::Data;
use crate::dated::{DatedForecasts, WithNextDay};
use crate::error::{Error, usage};
use crate::forecast::Forecasts;
use crate::levels::TailLevels;
use crate::message::Message;
use crate::next_day::{NextDay, ranked};
use crate::outcome::{Findings, Outcome};
use crate::reading::Reading;
use crate::setting::MARKET;
use crate::warning::Concern;

/// Forecasts with a fitted model, whose parameters are held.
///
/// ```
/// use sysrisk_jobs::{Control, Data, Filter, Fit};
///
/// let fit = Fit::new(Data::sample()).series(["BAC"]).to("2021-12-31".parse()?);
/// let held = fit.run(&Control::new())?.findings.held;
/// let later = Filter::new(held).data(Data::sample()).run(&Control::new())?;
/// assert_eq!(later.forecasts.series[0].first.to_string(), "2022-01-03");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Filter {
    /// The model.
    pub held: Held,
    /// Prices or returns, of which the days after the model's last are used; all of them if there
    /// are no dates. With none, the model runs over its own days again.
    pub data: Option<Data>,
    /// The last of those days to use.
    pub to: Option<Date>,
    /// Which of several series is the market; the first by default.
    pub market: Option<String>,
    /// The levels of the measures.
    pub levels: TailLevels,
    /// Whether to give the day after the last, ranked, in place of each day.
    pub next: bool,
    /// How the table is read.
    pub reading: Reading,
}

setters!(Filter {
    to: Date,
    level in levels: Level,
    firm_level in levels: Level,
    band in levels: Band,
    next: bool,
    reading: Reading,
} into {
    data: Data,
    market: String,
});

/// The forecasts of a held model.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Filtered {
    /// The forecasts, as [`Forecast`](crate::Forecast) gives them.
    #[serde(flatten)]
    pub forecasts: Forecasts,
    /// The model over these days, from which the next [`Filter`] goes on.
    #[serde(skip)]
    pub held: Held,
}

impl Filter {
    /// The job on the model's own days.
    pub fn new(held: Held) -> Self {
        Self {
            held,
            data: None,
            to: None,
            market: None,
            levels: TailLevels::default(),
            next: false,
            reading: Reading::default(),
        }
    }

    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong, or the data do not continue the model's.
    pub fn run(&self, control: &Control) -> Result<Outcome<Filtered>, Error> {
        Context::run(control, Seed::default(), |context| {
            let held = match &self.data {
                Some(data) => self.later(data, context)?,
                None => self.held.clone(),
            };
            context.assume(held.days.input);
            let market = self.market_place(context)?;
            let subjects = (0..held.series().len())
                .filter(|&index| Some(index) != market)
                .map(|index| self.subject(&held, market, index))
                .collect::<Result<Vec<_>>>()?;
            for (subject, _) in &subjects {
                for doubt in subject.table.doubts() {
                    context.warn(Concern::Doubtful, format!("{}: {doubt}", subject.name()));
                }
            }
            let description = format!("{}; parameters held", held.model);
            let market = market.map(|index| held.series()[index].clone());
            let next = self
                .next
                .then(|| ranked(subjects.iter().map(NextDay::of).collect()));
            let dated = subjects.into_iter().map(|(subject, _)| subject).collect();
            let forecasts = Forecasts::of(dated, next, description, market);
            Ok(Filtered { forecasts, held })
        })
    }

    /// The market's place among several series.
    fn market_place(&self, context: &Context) -> Result<Option<usize>> {
        match (self.held.series(), &self.market) {
            ([_], None) => {
                self.levels.warn_without(MARKET, context);
                Ok(None)
            }
            ([only], Some(_)) => Err(usage(format!("a model of {only} alone has no {MARKET}"))),
            (_, None) => Ok(Some(0)),
            (names, Some(market)) => match names.iter().position(|name| name == market) {
                None => Err(usage(format!(
                    "{MARKET} must be one of {}",
                    names.join(", ")
                ))),
                place => Ok(place),
            },
        }
    }

    /// The forecasts of the series `index`, on its own or as a firm.
    fn subject(&self, held: &Held, market: Option<usize>, index: usize) -> Result<WithNextDay> {
        let Stretch {
            names,
            dates,
            rows,
            returns,
            ..
        } = &held.days;
        let series = |index: usize| Series::new(&names[index], &returns[index]);
        // No measure of the next day depends on its return.
        let unknown = Series::new("", &[0.0]);
        let (levels, band) = (self.levels.levels(), self.levels.band());
        let [table, next] = match (&held.start, market) {
            (Process::Several(process), Some(market)) => {
                let (mut process, pair) = (
                    process.clone(),
                    Pair {
                        market,
                        firm: index,
                    },
                );
                let columns: Vec<&[f64]> = returns.iter().map(Vec::as_slice).collect();
                let laws = process.filter(&columns, pair)?;
                let next = [process.next_pair(pair)?];
                [
                    ForecastTable::of_pair(series(market), series(index), &laws, levels, band)?,
                    ForecastTable::of_pair(unknown, unknown, &next, levels, band)?,
                ]
            }
            (Process::Series(process), _) => {
                let mut process = GarchProcess::clone(process);
                let laws = process.filter(&returns[index])?;
                [
                    ForecastTable::of_series(series(index), &laws, levels.market)?,
                    ForecastTable::of_series(unknown, &[process.next_day()], levels.market)?,
                ]
            }
            _ => return Err(anyhow!("the model has one series and no market")),
        };
        let measures = next.columns().filter(|(column, _)| column.is_measure());
        let dated = DatedForecasts {
            table,
            dates: dates.clone(),
            rows: rows.clone(),
            counts: FitCounts::default(),
            simulated: Vec::new(),
            origin: None,
        };
        Ok((
            dated,
            measures.map(|(column, day)| (column, day[0])).collect(),
        ))
    }
}

impl Findings for Filtered {
    fn text(&self) -> Message {
        self.forecasts.text()
    }

    fn table(&self) -> Table {
        self.forecasts.table()
    }
}
