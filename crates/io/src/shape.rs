//! Whether a table is wide, long or a price download, and so what its series are called.

use std::collections::{HashMap, HashSet};

use crate::error::list;
use crate::grid::{Cell, Kind};
use crate::security::{Security, split_header};
use crate::vendor::{Field, Holds, ID_HEADERS, TICKER_HEADERS, among, names_dates};
use crate::{Date, Error, Setting, Sheet, calendar, name};

/// Each security's name and rows.
pub(crate) type Groups = Vec<(String, Vec<usize>)>;

pub(crate) enum Shape {
    /// The columns that are series.
    Wide(Vec<usize>),
    /// The columns that every ticker has, and the tickers.
    Long(Security, Groups),
}

impl Sheet {
    /// The names of the series: the columns of numbers in a wide table, the tickers in a long one,
    /// or the adjusted close in a download with Open, High, Low and Close.
    ///
    /// # Errors
    /// If a long table has a blank ticker, or several columns that could be its values.
    pub fn series(&self) -> Result<Vec<String>, Error> {
        Ok(match self.shape()? {
            Shape::Wide(columns) => columns.iter().map(|&c| self.columns()[c].clone()).collect(),
            Shape::Long(_, groups) => groups.into_iter().map(|(name, _)| name).collect(),
        })
    }

    /// The columns of a wide table that have a header but hold text or nothing, and so are not
    /// among the [`series`](Self::series).
    ///
    /// # Errors
    /// As for [`series`](Self::series).
    pub fn other_columns(&self) -> Result<Vec<String>, Error> {
        let is_wide = matches!(self.shape()?, Shape::Wide(_));
        let others = (0..self.columns().len()).filter(|&column| {
            is_wide
                && matches!(self.kind(column), Kind::Word | Kind::Missing)
                && !self.is_index(column)
        });
        Ok(others.map(|column| self.label(column)).collect())
    }

    pub(crate) fn shape(&self) -> Result<Shape, Error> {
        if let Some(prices) = &self.layout.price_columns {
            return Ok(Shape::Wide(prices.clone()));
        }
        let columns = (0..self.columns().len()).filter(|&column| Some(column) != self.date_column);
        let kinds: Vec<(usize, Kind)> = columns.map(|column| (column, self.kind(column))).collect();
        let of_kind = |kind| {
            kinds
                .iter()
                .filter(move |found| found.1 == kind)
                .map(|found| found.0)
        };
        let mut numeric: Vec<usize> = of_kind(Kind::Number)
            .filter(|&c| !self.is_index(c))
            .collect();

        let security = self.own_security();
        let named_tickers = self.ticker_columns().next();
        let is_long = self.is_chosen("ticker")
            || self.dates().is_some_and(mostly_repeat)
            || (self.dates().is_some() && security.is_some() && named_tickers.is_some());
        let tickers = is_long.then(|| {
            named_tickers
                .or_else(|| of_kind(Kind::Word).find(|&column| !self.is_time(column)))
                .or_else(|| {
                    numeric
                        .iter()
                        .copied()
                        .find(|&column| self.holds_codes(column))
                })
        });
        let Some(tickers) = tickers.flatten() else {
            let download = security.filter(is_download);
            return Ok(Shape::Wide(
                download.map_or(numeric, |security| vec![security.column(self)]),
            ));
        };
        numeric.retain(|&column| column != tickers);
        let only = match numeric[..] {
            [column] => Field::of("value")
                .and_then(|value| Security::new(String::new(), vec![(column, value)])),
            _ => None,
        };
        if let Some(security) = security.or(only) {
            return Ok(Shape::Long(security, self.securities_by(tickers)?));
        }
        let names: Vec<String> = numeric.iter().map(|&column| self.label(column)).collect();
        let problem = format!(
            "the table has a row for each date and {}, but no one column of prices or returns \
             among: {}",
            self.label(tickers),
            list(&names, 12)
        );
        Err(Error::ambiguous(
            self.file(),
            Setting::Column("price"),
            problem,
        ))
    }

    /// Whether a column labels the rows and is no series.
    fn is_index(&self, column: usize) -> bool {
        let key = self.names.key(column);
        self.columns()[column].is_empty()
            || key.starts_with("unnamed")
            || key.starts_with("indexlevel")
            || self.counts_rows(column)
            || self.calendars.get(column) == Some(&Some(column))
            || (names_dates(key) && calendar::counts_days(self, column))
            || self.is_time(column)
    }

    /// The columns that can name the securities of a long table, the likeliest first.
    pub(crate) fn ticker_columns(&self) -> impl Iterator<Item = usize> {
        TICKER_HEADERS
            .split(' ')
            .filter_map(|header| self.names.first_of(&[header]))
    }

    /// Whether a column's whole numbers are codes of securities: few, and each once a day.
    fn holds_codes(&self, column: usize) -> bool {
        let (mut codes, mut pairs) = (HashSet::new(), HashSet::new());
        for (index, date) in self.dates().into_iter().flatten().enumerate() {
            let Some(code) = self
                .cell(index, column)
                .plain_number()
                .filter(|code| code.fract() == 0.0)
            else {
                return false;
            };
            codes.insert(code as i64);
            pairs.insert((date, code as i64));
        }
        // One time of day for all: otherwise these are hours, or prices in whole cents.
        let times = self.times();
        pairs.len() == self.len()
            && 3 * codes.len() <= self.len()
            && times.iter().all(|&time| time == times[0])
    }

    /// The rows of each ticker. A blank one, as on the day of a delisting, is that of the
    /// security's other rows.
    pub(crate) fn securities_by(&self, tickers: usize) -> Result<Groups, Error> {
        let is_blank = |index| self.cell(index, tickers) == Cell::Blank;
        let is_id =
            |&column: &usize| column != tickers && among(ID_HEADERS, self.names.key(column));
        let Some(ids) = self
            .ticker_columns()
            .find(is_id)
            .filter(|_| (0..self.len()).any(is_blank))
        else {
            return self.rows_by(tickers);
        };
        let mut groups: Groups = Vec::new();
        let mut places = HashMap::new();
        for (id, rows) in self.rows_by(ids)? {
            let ticker =
                |index| (!is_blank(index)).then(|| name::tidy(&self.cell(index, tickers).text()));
            let mut current = rows.iter().find_map(|&index| ticker(index)).unwrap_or(id);
            for index in rows {
                current = ticker(index).unwrap_or(current);
                let place = *places.entry(name::fold(&current)).or_insert(groups.len());
                if place == groups.len() {
                    groups.push((current.clone(), Vec::new()));
                }
                groups[place].1.push(index);
            }
        }
        Ok(groups)
    }

    /// The columns with headers such as `Close` and `RET`, under the file's name.
    pub(crate) fn own_security(&self) -> Option<Security> {
        let field = |(column, header): (usize, &String)| Some((column, Field::of(header)?));
        Security::new(
            name::stem(self.file()),
            self.columns()
                .iter()
                .enumerate()
                .filter_map(field)
                .collect(),
        )
    }

    /// The securities that headers such as `AAA.Close` name.
    pub(crate) fn header_securities(&self) -> Vec<Security> {
        let mut found: Vec<(String, Vec<(usize, Field)>)> = Vec::new();
        let mut places = HashMap::new();
        for (column, header) in self.columns().iter().enumerate() {
            if let Some((name, field)) =
                split_header(header).filter(|_| Field::of(header).is_none())
            {
                let place = *places.entry(name::key(&name)).or_insert(found.len());
                if place == found.len() {
                    found.push((name, Vec::new()));
                }
                found[place].1.push((column, field));
            }
        }
        found
            .into_iter()
            .filter_map(|(name, fields)| Security::new(name, fields))
            .collect()
    }

    /// Like [`series`](Self::series), with one name for all the columns of a security.
    pub(crate) fn securities(&self) -> Result<Vec<String>, Error> {
        let Shape::Wide(columns) = self.shape()? else {
            return self.series();
        };
        let is_chosen = self.is_chosen("price") || self.is_chosen("return");
        if let Some(own) = self
            .own_security()
            .filter(|own| is_chosen || own.fields.len() > 1)
        {
            let is_field = |column: &usize| own.fields.iter().any(|(field, _)| field == column);
            if is_chosen || columns.iter().all(is_field) {
                return Ok(vec![own.name]);
            }
        }
        let securities = self.header_securities();
        let mut owners = HashMap::new();
        for security in securities
            .iter()
            .filter(|security| security.fields.len() > 1)
        {
            owners.extend(
                security
                    .fields
                    .iter()
                    .map(|(column, _)| (column, &security.name)),
            );
        }
        let mut seen = HashSet::new();
        let name = |column: &usize| match owners.get(column) {
            Some(&name) => seen.insert(name).then(|| name.clone()),
            None => Some(self.columns()[*column].clone()),
        };
        Ok(columns.iter().filter_map(name).collect())
    }
}

fn is_download(security: &Security) -> bool {
    let quotes = security
        .fields
        .iter()
        .filter(|(_, field)| field.holds == Holds::Quote);
    security.fields[0].1.is_price() && quotes.count() >= 3
}

/// Whether a quarter or more of the rows repeat a date.
pub(crate) fn mostly_repeat(dates: &[Date]) -> bool {
    let mut distinct = dates.to_vec();
    distinct.sort();
    distinct.dedup();
    4 * (dates.len() - distinct.len()) >= dates.len()
}
