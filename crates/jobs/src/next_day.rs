//! The measures of the day after the last, riskiest first.

use serde::ser::{Serialize, SerializeMap, Serializer};
use sysrisk_io::{Day, Table};
use sysrisk_pipeline::{Band, Column, Levels};

use crate::dated::WithNextDay;
use crate::roles::{BAND_COLUMNS, FIRM_LEVEL_COLUMN, LEVEL_COLUMN};
use crate::text::{TextTable, printable, significant};

/// The first of these that the forecasts have decides the order.
const RANKED_BY: [Column; 4] = [Column::Mes, Column::Covar, Column::PointCovar, Column::Var];

/// The forecast of one series or firm for the day after its last return.
///
/// In JSON its levels and measures stand under the forecast table's column names.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct NextDay {
    /// The series or firm.
    pub series: String,
    /// The day at whose close the forecast was made: that of the last return.
    pub origin: Day,
    /// 1 for the riskiest. None for a series whose returns end before the others'.
    pub rank: Option<usize>,
    /// The levels of the measures. A single series has the market level.
    pub levels: Levels,
    /// The market's ordinary state.
    pub band: Band,
    /// The measures, in the order of the forecast table.
    pub measures: Vec<(Column, f64)>,
}

impl NextDay {
    /// The value of a measure, if the forecaster gives it.
    pub fn get(&self, column: Column) -> Option<f64> {
        Some(self.measures.iter().find(|entry| entry.0 == column)?.1)
    }

    fn is_systemic(&self) -> bool {
        self.measures.iter().any(|(column, _)| column.is_systemic())
    }

    fn ranked_by(&self) -> Option<(Column, f64)> {
        let known = |column| Some((column, self.get(column)?));
        RANKED_BY.into_iter().find_map(known)
    }

    /// The levels and the measures under their column names.
    fn numbers(&self) -> Vec<(&'static str, f64)> {
        let mut numbers = vec![(LEVEL_COLUMN, self.levels.market.get())];
        if self.is_systemic() {
            numbers.push((FIRM_LEVEL_COLUMN, self.levels.firm.get()));
        }
        numbers.extend(
            self.measures
                .iter()
                .map(|&(column, value)| (column.name(), value)),
        );
        if self.band != Band::default() {
            numbers.extend(
                BAND_COLUMNS
                    .into_iter()
                    .zip([self.band.lower(), self.band.upper()]),
            );
        }
        numbers
    }
}

impl Serialize for NextDay {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("series", &self.series)?;
        map.serialize_entry("origin", &self.origin)?;
        map.serialize_entry("rank", &self.rank)?;
        for (name, value) in self.numbers() {
            map.serialize_entry(name, &value)?;
        }
        map.end()
    }
}

/// Each subject's next day, from the riskiest down. Those that have ended come last.
pub(crate) fn ranked(subjects: &[WithNextDay]) -> Vec<NextDay> {
    let next_day = |(subject, measures): &WithNextDay| NextDay {
        series: subject.name().to_owned(),
        origin: subject.day(subject.table.len() - 1),
        rank: None,
        levels: subject.table.levels(),
        band: subject.table.band(),
        measures: measures.clone(),
    };
    let mut days: Vec<NextDay> = subjects.iter().map(next_day).collect();
    let risk = |day: &NextDay| day.ranked_by().map_or(f64::INFINITY, |(_, value)| value);
    days.sort_by(|a, b| b.origin.cmp(&a.origin).then(risk(a).total_cmp(&risk(b))));
    if let Some(current) = days.chunk_by_mut(|a, b| a.origin == b.origin).next() {
        (current.iter_mut().zip(1..)).for_each(|(day, rank)| day.rank = Some(rank));
    }
    days
}

/// A row for each of the `days`, of which there is at least one.
pub(crate) fn table(days: &[NextDay]) -> Table {
    let table = Table::new().texts("series", days.iter().map(|day| &day.series));
    let origins = || days.iter().map(|day| day.origin);
    let table = match days[0].origin {
        Day::Date(_) => table.dates("origin", origins().map(Day::date)),
        _ => table.integers(
            "origin",
            origins().map(|day| match day {
                Day::Row(row) => Some(row as i64),
                _ => None,
            }),
        ),
    };
    let table = table.integers(
        "rank",
        days.iter().map(|day| day.rank.map(|rank| rank as i64)),
    );
    let rows: Vec<_> = days.iter().map(NextDay::numbers).collect();
    (rows[0].iter().enumerate()).fold(table, |table, (index, &(name, _))| {
        table.numbers(name, rows.iter().map(|row| row[index].1))
    })
}

/// The same for a person: the firms' own measures, and then the market's under each firm's model.
pub(crate) fn text(days: &[NextDay], market: Option<&str>) -> String {
    use Column::{
        BandLower, BandUpper, MarketVar, ReverseCovar, ReversePointCovar, ReversePointDeltaCovar,
    };
    let first = &days[0];
    let is_the_markets = |column: &Column| {
        matches!(
            column,
            MarketVar
                | BandLower
                | BandUpper
                | ReverseCovar
                | ReversePointCovar
                | ReversePointDeltaCovar
        )
    };
    let (of_market, own): (Vec<Column>, Vec<Column>) =
        (first.measures.iter().map(|entry| entry.0)).partition(is_the_markets);
    let measures = |columns: &[Column]| {
        let names = columns.iter().map(|column| column.name());
        let mut table = TextTable::new(["rank", "series"].into_iter().chain(names));
        for day in days {
            let rank = day.rank.map_or("-".to_owned(), |rank| rank.to_string());
            let values = columns
                .iter()
                .map(|&column| significant(day.get(column), 4));
            table.row([rank, day.series.clone()].into_iter().chain(values));
        }
        table
    };

    let Levels {
        market: level,
        firm,
    } = first.levels;
    let levels = match first.is_systemic() {
        true => format!("levels {level} and {firm}"),
        false => format!("level {level}"),
    };
    let key = first.ranked_by().map_or("", |(column, _)| column.name());
    let mut text = format!(
        "Made at the close of {} for the next trading day; {levels}; ranked by {key}.\n\n{}",
        first.origin,
        measures(&own)
    );
    if let Some(market) = market.filter(|_| !of_market.is_empty()) {
        text += &format!(
            "\n{market}, as forecast with each firm:\n\n{}",
            measures(&of_market)
        );
    }
    text += "\nA loss is negative.";
    for day in days.iter().filter(|day| day.rank.is_none()) {
        let NextDay { series, origin, .. } = day;
        text +=
            &format!("\n{series} has no rank: its forecast was made at its last close, {origin}.");
    }
    printable(&text)
}
