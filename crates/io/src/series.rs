//! From the names that a user gives to the series in a table.

use std::cell::LazyCell;
use std::collections::HashSet;

use crate::extract::{ALWAYS, Span};
use crate::grid::Kind;
use crate::name::{self, Names};
use crate::security::{Convention, Security};
use crate::shape::{Groups, Shape, mostly_repeat};
use crate::vendor::{Field, Holds, ID_HEADERS, MARKET_SECTORS, among};
use crate::{Error, Frame, Input, Sheet, Warning, calendar};

/// Where a series is.
#[derive(Debug, Clone)]
pub(crate) struct Located {
    pub(crate) name: String,
    column: usize,
    /// Its other columns, unless it was asked for by a column's header.
    security: Option<Security>,
    /// Its rows in a long table.
    rows: Option<Vec<usize>>,
}

impl Located {
    /// The same for two names of one series.
    pub(crate) fn identity(&self) -> (usize, Option<usize>) {
        (
            self.column,
            self.rows.as_ref().and_then(|rows| rows.first().copied()),
        )
    }
}

impl Sheet {
    /// The named series as columns on one calendar, under the file's spelling of their names.
    /// A name given twice counts once. A file's only series also answers to the file's name, and
    /// `AAA.Adjusted` and `AAA US Equity` to `AAA`.
    ///
    /// # Errors
    /// If a series is not there, a cell is not a finite number, or a date is repeated with
    /// different values.
    pub fn frame(&self, series: &[impl AsRef<str>]) -> Result<Frame, Error> {
        self.gather(&self.locate_all(series)?, &ALWAYS, None)
    }

    pub(crate) fn locate_all(&self, series: &[impl AsRef<str>]) -> Result<Vec<Located>, Error> {
        let mut located = self
            .locate(series)?
            .into_iter()
            .collect::<Result<Vec<_>, _>>()?;
        let mut taken = HashSet::new();
        located.retain(|series| taken.insert(series.identity()));
        Ok(located)
    }

    /// For each name, its series or the reason that there is none.
    pub(crate) fn locate(
        &self,
        series: &[impl AsRef<str>],
    ) -> Result<Vec<Result<Located, Error>>, Error> {
        let series: Vec<&str> = series.iter().map(AsRef::as_ref).collect();
        match self.shape()? {
            // With one row a day, a column of names does not stop a column being asked for.
            Shape::Long(..)
                if series.iter().all(|name| self.has(name))
                    && !self.dates().is_some_and(mostly_repeat) =>
            {
                Ok(self.in_wide(&series, &[]))
            }
            Shape::Long(..) if self.dates().is_none() => Err(Error::format(
                self.file(),
                "a long table needs a date column",
            )),
            Shape::Long(security, groups) => Ok(self.in_long(&series, &security, groups)),
            Shape::Wide(columns) => Ok(self.in_wide(&series, &columns)),
        }
    }

    fn in_wide(&self, series: &[&str], columns: &[usize]) -> Vec<Result<Located, Error>> {
        let plain = |name: &str, column| Located {
            name: name.to_owned(),
            column,
            security: None,
            rows: None,
        };
        let whole = |security: Security| Located {
            security: Some(security.clone()),
            ..plain(&security.name, security.column(self))
        };
        // The other names, which count only where no header matches.
        let others = LazyCell::new(|| {
            let mut others: Vec<Located> =
                self.header_securities().into_iter().map(whole).collect();
            let headers = columns
                .iter()
                .map(|&column| plain(&self.columns()[column], column));
            let short = others
                .iter()
                .cloned()
                .chain(headers)
                .filter_map(|series| Some((without_sector(&series.name)?.to_owned(), series)));
            let short: Vec<(String, Located)> = short.collect();
            others.extend(match (self.own_security(), columns) {
                (Some(own), _) => Some(whole(own)),
                (None, &[only]) => Some(plain(&name::stem(self.file()), only)),
                _ => None,
            });
            let full = others
                .into_iter()
                .map(|series| (series.name.clone(), series));
            let (names, others): (Vec<String>, Vec<Located>) = full.chain(short).unzip();
            (Names::new(names), others)
        });
        let locate = |&name: &&str| {
            let located = match self.find(name) {
                Ok(column) => plain(&self.columns()[column], column),
                Err(error) if self.has(name) => return Err(error),
                Err(error) => {
                    let (names, others) = &*others;
                    let matches: Vec<&Located> =
                        names.matches(name).iter().map(|&at| &others[at]).collect();
                    match matches[..] {
                        [first, ..] if matches.iter().all(|other| other.column == first.column) => {
                            first.clone()
                        }
                        _ => return Err(error),
                    }
                }
            };
            self.check_calendar(located.column).map(|()| located)
        };
        series.iter().map(locate).collect()
    }

    fn in_long(
        &self,
        series: &[&str],
        security: &Security,
        groups: Groups,
    ) -> Vec<Result<Located, Error>> {
        let indexed = |groups: Groups| {
            (
                Names::new(groups.iter().map(|(name, _)| name.clone()).collect()),
                groups,
            )
        };
        let tickers = indexed(groups);
        // A security also answers to its PERMNO or ISIN.
        let others = LazyCell::new(|| {
            let columns = self
                .ticker_columns()
                .filter(|_| !self.is_chosen("ticker"))
                .skip(1);
            columns
                .filter_map(|column| self.rows_by(column).ok())
                .map(indexed)
                .collect::<Vec<_>>()
        });
        let among = |(names, groups): &(Names, Groups), name: &str| {
            let (name, rows) = groups[names.find(self.file(), "series", name)?].clone();
            let security = Security {
                name: name.clone(),
                ..security.clone()
            };
            Ok(Located {
                name,
                column: security.column(self),
                security: Some(security),
                rows: Some(rows),
            })
        };
        let index = |name: &str| {
            let column = self
                .find(name)
                .ok()
                .filter(|&column| self.holds(column, Holds::IndexReturn))?;
            let dates = self.dates()?;
            let (mut rows, mut seen) = (calendar::filled(self, column), HashSet::new());
            rows.retain(|&index| seen.insert((dates[index], self.cell(index, column).text())));
            rows.sort_by_key(|&index| dates[index]);
            Some(Located {
                name: self.label(column),
                column,
                security: None,
                rows: Some(rows),
            })
        };
        let locate = |&name: &&str| {
            among(&tickers, name).or_else(|error: Error| {
                let other = others.iter().find_map(|other| among(other, name).ok());
                other.or_else(|| index(name)).ok_or(error)
            })
        };
        series.iter().map(locate).collect()
    }

    fn holds(&self, column: usize, holds: Holds) -> bool {
        Field::of(&self.label(column)).is_some_and(|field| field.holds == holds)
    }

    /// Reads series: for a panel, which says what it expects, from their best columns.
    pub(crate) fn gather(
        &self,
        series: &[Located],
        span: &Span,
        panel: Option<Input>,
    ) -> Result<Frame, Error> {
        let is_plain = |series: &Located| {
            series.rows.is_none() && (series.security.is_none() || panel.is_none())
        };
        let calendar = |series: &Located| self.own_calendar(series.column);
        let read = |run: &[Located]| {
            let rows = run[0].rows.clone().unwrap_or_else(|| self.all_rows());
            let shared = run[0]
                .rows
                .as_ref()
                .and_then(|rows| self.shared_ticker(&run[0], rows));
            let mut frame = match run[0].security.as_ref().zip(panel) {
                Some((security, input)) => security.read(self, &rows, span, input)?,
                None => {
                    let columns: Vec<_> = run
                        .iter()
                        .map(|series| (series.column, series.name.clone()))
                        .collect();
                    Frame::read_series(self, &columns, rows, span)?
                }
            };
            frame.warnings.extend(shared);
            Ok(frame)
        };
        let runs = series.chunk_by(|a, b| is_plain(a) && is_plain(b) && calendar(a) == calendar(b));
        let mut frame = match series {
            [] => Frame::read_series(self, &[], self.all_rows(), span)?,
            _ => Frame::join(self.file(), runs.map(read).collect::<Result<_, Error>>()?)?,
        };
        let own = self.own_security();
        let has_prices = own.as_ref().is_some_and(|own| own.fields[0].1.is_price());
        for (place, series) in series.iter().enumerate() {
            if panel.is_some()
                && has_prices
                && !frame.columns[place].percent
                && series.rows.is_some()
                && self.holds(series.column, Holds::IndexReturn)
            {
                Convention::SIMPLE.apply(&mut frame, place)?;
            }
        }
        frame
            .warnings
            .extend(own.and_then(|own| self.unadjusted(&own, &frame)));
        Ok(frame)
    }

    /// A warning if a quoted price was read although the table has something better.
    fn unadjusted(&self, own: &Security, frame: &Frame) -> Option<Warning> {
        let read = frame
            .sources
            .iter()
            .filter(|source| source.adjusted_by.is_empty());
        let mut read = read.filter_map(|source| Field::of(&source.column));
        let quoted = read.find(|field| matches!(field.holds, Holds::Price | Holds::SignedPrice))?;
        let is_better = |field: Field| match field.holds {
            Holds::Return => quoted.holds == Holds::SignedPrice,
            holds => matches!(holds, Holds::Adjusted | Holds::TotalReturn),
        };
        let &(column, _) = own.fields.iter().find(|&&(_, field)| is_better(field))?;
        Some(Warning::Unadjusted {
            adjusted: self.label(column),
        })
    }

    /// A warning if a ticker has passed from one security to another.
    fn shared_ticker(&self, series: &Located, rows: &[usize]) -> Option<Warning> {
        let is_id = |&column: &usize| among(ID_HEADERS, self.names.key(column));
        let column = self
            .ticker_columns()
            .find(is_id)
            .filter(|_| series.security.is_some())?;
        let ids = rows.iter().map(|&index| self.cell(index, column));
        let mut ids = ids.filter(|id| id.kind() != Kind::Missing);
        let first = ids.next()?;
        let second = ids.find(|&id| id != first)?;
        Some(Warning::SharedTicker {
            series: series.name.clone(),
            column: self.label(column),
            ids: [first.text(), second.text()],
        })
    }

    /// Refuses the date column itself, and a series after other dates that may or may not be its own.
    fn check_calendar(&self, column: usize) -> Result<(), Error> {
        let Some(dates) = self.date_column else {
            return Ok(());
        };
        if column == dates {
            return Err(Error::column(
                self.file(),
                &self.label(column),
                "it holds the dates",
            ));
        }
        if !self.calendars.is_empty() || self.is_chosen("date") {
            return Ok(());
        }
        let nearer = (self.layout.date_columns.iter())
            .filter(|&&other| dates < other && other < column && self.kind(other) == Kind::Date)
            .max();
        match nearer {
            Some(&other) if calendar::differ(self, dates, other) => {
                Err(calendar::two_calendars(self, dates, other))
            }
            _ => Ok(()),
        }
    }
}

/// `JPM` for `JPM US Equity`.
fn without_sector(name: &str) -> Option<&str> {
    let (_, sector) = name.rsplit_once(' ')?;
    name.split(' ')
        .next()
        .filter(|_| among(MARKET_SECTORS, &name::key(sector)))
}
