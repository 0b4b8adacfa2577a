//! The days that a job is about.

use std::ops::Range;

use anyhow::{Result, bail};
use sysrisk_io::Date;

use crate::error::{Error, usage};
use crate::setting::{FROM, TO};

/// Reads a day, such as `2008-09-15`.
///
/// # Errors
/// If the text is not one certain day. A month or quarter could mean its first day or its last.
pub fn parse_day(text: &str) -> Result<Date, Error> {
    let refused = |reason: String| Error::new(usage(reason), "");
    let date = sysrisk_io::parse_date(text).map_err(|error| refused(error.to_string()))?;
    let parts = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|part| !part.is_empty());
    if parts.count() < 3 && text != date.strftime("%Y%m%d").to_string() {
        return Err(refused(format!("expected a day such as {date}")));
    }
    Ok(date)
}

/// The days from one to another, both included. Either end may be open.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Period {
    /// The first day.
    pub from: Option<Date>,
    /// The last day.
    pub to: Option<Date>,
}

impl Period {
    /// Refuses a period that ends before it starts.
    pub(crate) fn check(&self) -> Result<()> {
        match self.from.zip(self.to) {
            Some((from, to)) if from > to => {
                Err(usage(format!("{} is after {}", FROM.is(from), TO.is(to))))
            }
            _ => Ok(()),
        }
    }

    /// The places inside the period, among `len` days with rising `dates`. There may be none.
    pub(crate) fn range(&self, dates: Option<&[Date]>, len: usize) -> Result<Range<usize>> {
        self.check()?;
        match dates {
            Some(dates) => {
                let start = self
                    .from
                    .map_or(0, |from| dates.partition_point(|&day| day < from));
                let end = self
                    .to
                    .map_or(len, |to| dates.partition_point(|&day| day <= to));
                Ok(start..end)
            }
            None if self.from.or(self.to).is_none() => Ok(0..len),
            None => bail!("{FROM} and {TO} need dates, and the file has no date column"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_period_includes_both_ends() {
        let dates = ["2024-01-02", "2024-01-03", "2024-01-05"].map(|day| parse_day(day).unwrap());
        let period = |from, to| Period {
            from: parse_day(from).ok(),
            to: parse_day(to).ok(),
        };
        let range = |from, to| period(from, to).range(Some(&dates), 3).ok();
        assert_eq!(range("2024-01-03", "2024-01-05"), Some(1..3));
        assert_eq!(range("", "20240104"), Some(0..2));
        assert_eq!(range("2024-01-05", "2024-01-03"), None);
        assert!(period("2024-01-03", "").range(None, 3).is_err());
    }

    #[test]
    fn a_date_is_one_certain_day() {
        for vague in ["2008-09", "Q3 2008", "01/02/2008", "2008", "2008-02-30"] {
            assert!(parse_day(vague).is_err(), "{vague}");
        }
    }
}
