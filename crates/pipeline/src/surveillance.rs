//! Forecast tables as the input of the daily monitor.

use std::collections::BTreeSet;

use sysrisk_monitor::{Calibration, Design, Measure, Outcome, Quantile, Trace};

use crate::{Column, Error, ForecastTable, Level, Levels};

/// The outcomes of several firms' forecasts on one calendar. `D` is any ordered type of date.
///
/// The calendar holds every day of any table; a firm is missing on the days that its table lacks.
/// In a [`Trace`], days and firms are indices into [`days`](Self::days) and [`names`](Self::names).
///
/// ```
/// use sysrisk_pipeline::monitor::Measure;
/// use sysrisk_pipeline::{Column, ForecastTable, Levels, Surveillance};
///
/// // A 5% VaR that is hit every fourth day.
/// let days: Vec<u32> = (1..=300).collect();
/// let returns = days.iter().map(|day| if day % 4 == 0 { -2.0 } else { 0.5 });
/// let table = ForecastTable::new("desk", Levels::default())
///     .with(Column::Return, returns.collect())?
///     .with(Column::Var, vec![-1.6; 300])?;
///
/// let surveillance = Surveillance::new([(&table, &days[..])], Measure::Var)?;
/// let calibration = surveillance.design(days.len()).paths(10_000).calibrate()?;
/// let alarm = surveillance.run(&calibration)?.alarms[0];
/// assert_eq!(surveillance.days()[alarm.date], 250);
/// # Ok::<(), sysrisk_pipeline::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Surveillance<D> {
    measure: Measure,
    levels: Levels,
    columns: Vec<Column>,
    names: Vec<String>,
    days: Vec<D>,
    outcomes: Vec<Vec<Outcome>>,
}

/// Where a table says whether a quantile was hit.
#[derive(Debug, Clone, Copy)]
enum Source {
    /// A return and its quantile.
    Forecast(Column, Column),
    /// A PIT, which is at or below the level just when the return is at or below its quantile.
    Pit(Column),
}

impl Source {
    /// The sources of stress and of the systemic hit, best first.
    fn choices(measure: Measure) -> (&'static [Self], &'static [Self]) {
        use Column::*;
        const MARKET: &[Source] = &[
            Source::Forecast(MarketReturn, MarketVar),
            Source::Pit(MarketPit),
        ];
        const FIRM: Source = Source::Forecast(FirmReturn, FirmVar);
        match measure {
            Measure::Covar => (
                MARKET,
                &[Self::Forecast(FirmReturn, Covar), Self::Pit(TailPit)],
            ),
            Measure::ReverseCovar => (&[FIRM], &[Self::Forecast(MarketReturn, ReverseCovar)]),
            Measure::Coes | Measure::Mes => (MARKET, &[Self::Pit(TailPit)]),
            _ => (&[Self::Forecast(Return, Var), Self::Pit(Pit), FIRM], &[]),
        }
    }

    /// The first of `choices` that `table` has, or else the best, whose columns will be missed.
    fn choose(choices: &[Self], table: &ForecastTable) -> Option<Self> {
        let is_there = |source: &&Self| source.columns().all(|column| table.get(column).is_some());
        choices.iter().find(is_there).or(choices.first()).copied()
    }

    fn columns(self) -> impl Iterator<Item = Column> {
        let (first, second) = match self {
            Self::Forecast(realised, forecast) => (realised, Some(forecast)),
            Self::Pit(pit) => (pit, None),
        };
        std::iter::once(first).chain(second)
    }

    fn read(self, table: &ForecastTable, level: Level) -> Result<Vec<Quantile>, Error> {
        let (realised, forecasts) = match self {
            Self::Forecast(realised, forecast) => {
                (table.require(realised)?, table.require(forecast)?)
            }
            Self::Pit(pit) => (table.require(pit)?, &vec![level.get(); table.len()][..]),
        };
        let quantile = |(&realised, &forecast)| Quantile { realised, forecast };
        Ok(realised.iter().zip(forecasts).map(quantile).collect())
    }
}

impl<D: Ord + Clone> Surveillance<D> {
    /// Reads `measure` from each firm's table, which comes with the rising dates of its rows.
    ///
    /// | Measure | Stress | Given stress |
    /// |---|---|---|
    /// | VaR | `return` and `var`, or `pit`, or `firm_return` and `firm_var` | |
    /// | CoVaR | `market_return` and `market_var`, or `market_pit` | `firm_return` and `covar`, or `tail_pit` |
    /// | Reverse CoVaR | `firm_return` and `firm_var` | `market_return` and `reverse_covar` |
    /// | CoES, MES | as for CoVaR | `tail_pit` |
    ///
    /// # Errors
    /// [`Error::MissingColumn`]; [`Error::Sign`]; [`Error::Setting`] if there is no table, the
    /// tables' levels differ, or a table's dates do not rise or do not match its rows.
    pub fn new<'a>(
        tables: impl IntoIterator<Item = (&'a ForecastTable, &'a [D])>,
        measure: Measure,
    ) -> Result<Self, Error>
    where
        D: 'a,
    {
        let refuse = |name, requirement: String| Err(Error::Setting { name, requirement });
        let tables: Vec<_> = tables.into_iter().collect();
        let Some(&(first, _)) = tables.first() else {
            return refuse("the number of tables", "at least 1".to_owned());
        };
        let levels = first.levels();
        let (stress, systemic) = Source::choices(measure);
        let [stress, systemic] = [stress, systemic].map(|choices| Source::choose(choices, first));
        let calendar: BTreeSet<&D> = tables.iter().flat_map(|&(_, dates)| dates).collect();
        let days: Vec<D> = calendar.into_iter().cloned().collect();

        let mut outcomes = Vec::with_capacity(tables.len());
        for &(table, dates) in &tables {
            table.check_not_losses()?;
            let name = table.name();
            if table.overlaps() {
                let requirement =
                    format!("free of overlap for a monitor, and those of {name} are not");
                return refuse("the returns", requirement);
            }
            if table.levels() != levels {
                let requirement = format!("the same for {name} as for {}", first.name());
                return refuse("the levels of one monitor", requirement);
            }
            if dates.len() != table.len() || !dates.is_sorted_by(|a, b| a < b) {
                return refuse(
                    "the dates",
                    format!("rising, and one for each row of {name}"),
                );
            }
            let read = |source: Option<Source>, level| {
                source.map_or(Ok(Vec::new()), |source| source.read(table, level))
            };
            let (stresses, tails) = (read(stress, levels.market)?, read(systemic, levels.firm)?);
            let mut firm = vec![Outcome::Missing; days.len()];
            for (row, (date, var)) in dates.iter().zip(stresses).enumerate() {
                firm[days.partition_point(|day| day < date)] = match systemic {
                    None => Outcome::var(var),
                    Some(Source::Forecast(..)) => Outcome::covar(var, tails[row]),
                    Some(Source::Pit(_)) => Outcome::tail(var, tails[row].realised),
                };
            }
            outcomes.push(firm);
        }
        Ok(Self {
            measure,
            levels,
            columns: stress
                .into_iter()
                .chain(systemic)
                .flat_map(Source::columns)
                .collect(),
            names: tables
                .iter()
                .map(|(table, _)| table.name().to_owned())
                .collect(),
            days,
            outcomes,
        })
    }

    /// The firms, in the order of the tables.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The calendar.
    pub fn days(&self) -> &[D] {
        &self.days
    }

    /// The columns that were read.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// Each firm's outcome on each day.
    pub fn outcomes(&self) -> &[Vec<Outcome>] {
        &self.outcomes
    }

    /// The days on which the firms' tables disagree on whether the market was under stress, as they
    /// can when each firm has its own model of the market. The market's VaR detector then follows
    /// the median firm.
    pub fn disputed_days(&self) -> usize {
        if matches!(self.measure, Measure::Var | Measure::ReverseCovar) {
            return 0;
        }
        let is_disputed = |&day: &usize| {
            let mut outcomes = self.outcomes.iter().map(|firm| firm[day]);
            outcomes.clone().any(|outcome| outcome == Outcome::Calm)
                && outcomes.any(|outcome| !matches!(outcome, Outcome::Calm | Outcome::Missing))
        };
        (0..self.days.len()).filter(is_disputed).count()
    }

    /// The default design for this measure, these firms and these levels, over `horizon` days.
    pub fn design(&self, horizon: usize) -> Design {
        let design = Design::new(self.measure, horizon);
        design.firms(self.names.len()).levels(self.levels)
    }

    /// Every detector's path and first alarm.
    ///
    /// # Errors
    /// [`Error::Setting`] for a calibration of another measure or other levels; [`Error::Monitor`]
    /// for one of other firms or a shorter horizon.
    pub fn run(&self, calibration: &Calibration) -> Result<Trace, Error> {
        if (calibration.measure(), calibration.levels()) != (self.measure, self.levels) {
            return Err(Error::Setting {
                name: "the calibration",
                requirement: format!("for {} at the levels of the forecasts", self.measure),
            });
        }
        Ok(calibration.run(&self.outcomes)?)
    }
}
