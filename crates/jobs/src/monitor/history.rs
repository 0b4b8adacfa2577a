//! The returns and forecasts that a monitor has seen, and how a later file adds to them.

use std::collections::BTreeMap;
use std::mem::discriminant;

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};
use sysrisk_io::{Date, Day};
use sysrisk_pipeline::monitor::Measure;
use sysrisk_pipeline::{Column, ForecastTable, Levels, Surveillance};

use crate::setting::FIRMS;

/// Numbers this close, relatively, are the same: a spreadsheet keeps 15 digits.
const SAME: f64 = 1e-9;

/// A series' value in each column, or `None` on a day without its forecast.
type Values = Option<Vec<f64>>;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct History {
    pub(super) series: Vec<String>,
    pub(super) columns: Vec<Column>,
    /// Each day, with the values of each series.
    #[serde(rename = "history")]
    days: Vec<(Day, Vec<Values>)>,
}

impl History {
    /// The `columns` of the tables that belong to `series`.
    pub(super) fn new(
        series: &[String],
        columns: &[Column],
        tables: &[(&ForecastTable, &[Day])],
    ) -> Result<Self> {
        let mut days = BTreeMap::new();
        for (table, dates) in tables {
            let Some(index) = series.iter().position(|name| name == table.name()) else {
                bail!(
                    "it watches {} and not {}; choose with {FIRMS}",
                    series.join(", "),
                    table.name()
                );
            };
            let read = |&column| table.require(column);
            let columns = columns.iter().map(read).collect::<Result<Vec<_>, _>>()?;
            for (row, &day) in dates.iter().enumerate() {
                let values = days.entry(day).or_insert_with(|| vec![None; series.len()]);
                values[index] = Some(columns.iter().map(|column| column[row]).collect());
            }
        }
        Ok(Self {
            series: series.to_vec(),
            columns: columns.to_vec(),
            days: days.into_iter().collect(),
        })
    }

    pub(super) fn len(&self) -> usize {
        self.days.len()
    }

    pub(super) fn day(&self, index: usize) -> Option<Day> {
        self.days.get(index).map(|&(day, _)| day)
    }

    /// The dates, if the days have any.
    pub(super) fn dates(&self) -> Vec<Date> {
        self.days.iter().filter_map(|(day, _)| day.date()).collect()
    }

    /// The series without a forecast on the last day.
    pub(super) fn absent_at_end(&self) -> Vec<&str> {
        let last = self.days.last().into_iter().flat_map(|(_, values)| values);
        let absent = self
            .series
            .iter()
            .zip(last)
            .filter(|(_, values)| values.is_none());
        absent.map(|(name, _)| name.as_str()).collect()
    }

    pub(super) fn surveillance(
        &self,
        measure: Measure,
        levels: Levels,
    ) -> Result<Surveillance<Day>> {
        let fits = |(_, values): &(Day, Vec<Values>)| {
            values.len() == self.series.len()
                && values
                    .iter()
                    .flatten()
                    .all(|values| values.len() == self.columns.len())
        };
        ensure!(
            !self.days.is_empty() && self.days.iter().all(fits),
            "its history does not fit its series and columns"
        );
        let table = |(index, name): (usize, &String)| {
            let rows = || {
                self.days
                    .iter()
                    .filter_map(move |(day, values)| Some((*day, values[index].as_ref()?)))
            };
            let mut table = ForecastTable::new(name, levels);
            for (place, &column) in self.columns.iter().enumerate() {
                table = table.with(column, rows().map(|(_, values)| values[place]).collect())?;
            }
            Ok((table, rows().map(|(day, _)| day).collect::<Vec<_>>()))
        };
        let tables = self
            .series
            .iter()
            .enumerate()
            .map(table)
            .collect::<Result<Vec<_>>>()?;
        Ok(Surveillance::new(
            tables.iter().map(|(table, days)| (table, &days[..])),
            measure,
        )?)
    }

    /// Says how `later`, of the same series and columns, contradicts this history on the days that
    /// both span. Only the columns that are `compared` count.
    pub(super) fn revision(
        &self,
        later: &Self,
        compared: impl Fn(Column) -> bool,
    ) -> Option<Revision> {
        let (first, last) = (
            self.day(0)?.max(later.day(0)?),
            self.days.last()?.0.min(later.days.last()?.0),
        );
        if discriminant(&self.day(0)?) != discriminant(&later.day(0)?) {
            return Some(Revision::of_data(
                "only one of the two has dates".to_owned(),
            ));
        }
        let [stored, found] = [self, later].map(|history| {
            let days = history
                .days
                .iter()
                .filter(|(day, _)| (first..=last).contains(day));
            days.map(|(day, values)| (*day, values))
                .collect::<BTreeMap<_, _>>()
        });
        if let Some(day) = stored.keys().find(|day| !found.contains_key(day)) {
            return Some(Revision::of_data(format!("{day} is no longer there")));
        }
        // A changed return is the cause of any changed forecasts, so it is the one to name.
        let mut of_forecast = None;
        for (day, found) in found {
            let Some(stored) = stored.get(&day) else {
                return Some(Revision::of_data(format!("{day} was not there before")));
            };
            for (name, pair) in self.series.iter().zip(stored.iter().zip(found)) {
                let (old, new) = match pair {
                    (Some(old), Some(new)) => (old, new),
                    (None, None) => continue,
                    (Some(_), None) => {
                        return Some(Revision::of_data(format!("{name} no longer has {day}")));
                    }
                    (None, Some(_)) => {
                        return Some(Revision::of_data(format!(
                            "{name} did not have {day} before"
                        )));
                    }
                };
                for (&column, (old, new)) in self.columns.iter().zip(old.iter().zip(new)) {
                    if !compared(column) || (old - new).abs() <= SAME * old.abs().max(new.abs()) {
                        continue;
                    }
                    let change =
                        || format!("{column} of {name} on {day} was {old} and is now {new}");
                    if column.is_return() {
                        return Some(Revision::of_data(change()));
                    }
                    of_forecast.get_or_insert_with(change);
                }
            }
        }
        of_forecast.map(|change| Revision {
            change,
            forecasts_only: true,
        })
    }

    /// Appends the days of `later` that come after the last one here.
    pub(super) fn extend(&mut self, later: Self) {
        let last = self.days.last().map(|&(day, _)| day);
        self.days
            .extend(later.days.into_iter().filter(|&(day, _)| Some(day) > last));
    }
}

/// The first difference between a stored history and a file.
pub(super) struct Revision {
    pub(super) change: String,
    /// Whether the days and the stored returns are all as they were.
    pub(super) forecasts_only: bool,
}

impl Revision {
    fn of_data(change: String) -> Self {
        Self {
            change,
            forecasts_only: false,
        }
    }
}
