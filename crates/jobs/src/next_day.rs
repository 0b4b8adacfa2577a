//! The measures of the day after the last, riskiest first.

use serde::ser::{Serialize, SerializeMap, Serializer};
use sysrisk_io::{Day, Table};
use sysrisk_pipeline::measures::MultiDayRisk;
use sysrisk_pipeline::{Band, Column, IntervalMethod, Intervals, Levels};

use crate::dated::WithNextDay;
use crate::days::day_column;
use crate::roles::{BAND_COLUMNS, FIRM_LEVEL_COLUMN, HORIZON_COLUMN, LEVEL_COLUMN, std_errors};
use crate::text::{TextTable, percent, printable, significant};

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
    /// Their confidence intervals, if these were asked for and could be found.
    pub intervals: Option<Intervals>,
    /// If the measures are over several days: how many, and the simulation with its errors.
    pub multi_day: Option<(usize, MultiDayRisk)>,
}

impl NextDay {
    pub(crate) fn of((subject, measures): &WithNextDay) -> Self {
        Self {
            series: subject.name().to_owned(),
            origin: subject.day(subject.table.len() - 1),
            rank: None,
            levels: subject.table.levels(),
            band: subject.table.band(),
            measures: measures.clone(),
            intervals: None,
            multi_day: None,
        }
    }

    /// Takes the measures over several `days` in place of the one day's.
    pub(crate) fn extend_to(&mut self, days: usize, risk: MultiDayRisk) {
        self.measures = vec![(Column::Var, risk.var), (Column::Es, risk.es)];
        self.multi_day = Some((days, risk));
    }

    /// The lower and the upper end of a measure's interval.
    pub fn interval(&self, column: Column) -> Option<[f64; 2]> {
        self.intervals.as_ref()?.get(column)
    }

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
    fn numbers(&self) -> Vec<(String, f64)> {
        let mut numbers = vec![(LEVEL_COLUMN, self.levels.market.get())];
        if self.is_systemic() {
            numbers.push((FIRM_LEVEL_COLUMN, self.levels.firm.get()));
        }
        numbers.extend(
            self.intervals
                .iter()
                .map(|found| ("confidence", found.confidence.get())),
        );
        let named = |(name, value): (&str, f64)| (name.to_owned(), value);
        let mut numbers: Vec<_> = numbers.into_iter().map(named).collect();
        for &(column, value) in &self.measures {
            numbers.push(named((column.name(), value)));
            let ends = ["lower", "upper"]
                .into_iter()
                .zip(self.interval(column).into_iter().flatten());
            numbers.extend(ends.map(|(end, value)| (format!("{column}_{end}"), value)));
        }
        if self.band != Band::default() {
            let ends = [self.band.lower(), self.band.upper()];
            numbers.extend(BAND_COLUMNS.into_iter().zip(ends).map(named));
        }
        numbers.extend(
            self.multi_day
                .iter()
                .flat_map(|(_, risk)| std_errors(risk))
                .map(named),
        );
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
            map.serialize_entry(&name, &value)?;
        }
        if let Some((days, _)) = self.multi_day {
            map.serialize_entry(HORIZON_COLUMN, &days)?;
        }
        if let Some(intervals) = &self.intervals {
            map.serialize_entry("interval_method", &intervals.method)?;
        }
        map.end()
    }
}

/// The `days` from the riskiest down. Those of series that have ended come last.
pub(crate) fn ranked(mut days: Vec<NextDay>) -> Vec<NextDay> {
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
    let origins: Vec<Day> = days.iter().map(|day| day.origin).collect();
    let table = day_column(table, "origin", &origins).integers(
        "rank",
        days.iter().map(|day| day.rank.map(|rank| rank as i64)),
    );
    let rows: Vec<_> = days.iter().map(NextDay::numbers).collect();
    let fullest = rows
        .iter()
        .max_by_key(|row| row.len())
        .into_iter()
        .flatten();
    let table = fullest.fold(table, |table, (name, _)| {
        let value = |row: &Vec<(String, f64)>| Some(row.iter().find(|own| own.0 == *name)?.1);
        table.numbers(name, rows.iter().map(value))
    });
    match days[0].multi_day {
        Some((horizon, _)) => table.integers(HORIZON_COLUMN, days.iter().map(|_| horizon as i64)),
        None => table,
    }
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
            let mut beneath = |label: &str, values: Vec<Option<f64>>| {
                let values = values.into_iter().map(|value| significant(value, 4));
                table.row(
                    [String::new(), format!("  {label}")]
                        .into_iter()
                        .chain(values),
                );
            };
            if day.intervals.is_some() {
                for (end, label) in ["lower", "upper"].into_iter().enumerate() {
                    beneath(
                        label,
                        columns
                            .iter()
                            .map(|&column| Some(day.interval(column)?[end]))
                            .collect(),
                    );
                }
            }
            if let Some((_, risk)) = &day.multi_day {
                beneath(
                    "Monte Carlo error",
                    std_errors(risk).map(|(_, error)| Some(error)).to_vec(),
                );
            }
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
    let span = first
        .multi_day
        .map_or("trading day".to_owned(), |(days, _)| {
            format!("{days} trading days")
        });
    let mut text = format!(
        "Made at the close of {} for the next {span}; {levels}; ranked by {key}.\n\n{}",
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
    let intervals = || days.iter().filter_map(|day| day.intervals.as_ref());
    if let Some(found) = intervals().next() {
        let source = match intervals()
            .any(|found| found.method == IntervalMethod::ApproximateBootstrap)
        {
            true => {
                "approximate, from a parametric bootstrap,\nand cover a little less than they state"
            }
            false => "from the profile likelihood",
        };
        text += &format!(
            "\nThe {} intervals are {source}. They allow for the error of the\nestimates, not for a wrong model.",
            percent(found.confidence.get())
        );
    }
    for day in days.iter().filter(|day| day.rank.is_none()) {
        let NextDay { series, origin, .. } = day;
        text +=
            &format!("\n{series} has no rank: its forecast was made at its last close, {origin}.");
    }
    printable(&text)
}
