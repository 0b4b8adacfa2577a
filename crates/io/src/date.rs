//! Dates as people write them. A time or zone is ignored: the date counts as written.

use jiff::Span;
use jiff::civil::date;

use crate::named::named;
use crate::{Date, Error, name};

/// The order of the parts of a date such as `01/02/03`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    DayFirst,
    /// Month, day, year.
    MonthFirst,
    /// Year, month, day.
    YearFirst,
}

named!(DateOrder { DayFirst = "dmy", MonthFirst = "mdy", YearFirst = "ymd" });

pub(crate) const UNIX_EPOCH: Date = date(1970, 1, 1);

pub(crate) const ORDERS: [DateOrder; 3] = [
    DateOrder::DayFirst,
    DateOrder::MonthFirst,
    DateOrder::YearFirst,
];

/// Reads one date that can be read in only one way. A month or quarter stands for its last day.
///
/// ```
/// use sysrisk_io::parse_date;
///
/// assert_eq!(parse_date("15 Sep 2008")?, parse_date("2008-09-15")?);
/// assert_eq!(parse_date("Q4 2001")?.to_string(), "2001-12-31");
/// assert!(parse_date("01/02/2008").is_err());
/// # Ok::<(), sysrisk_io::Error>(())
/// ```
///
/// # Errors
/// [`Error::Date`] if the text is no date, or if its day and month could be swapped.
pub fn parse_date(text: &str) -> Result<Date, Error> {
    let only = spelling(text.trim()).and_then(Spelling::only);
    only.ok_or_else(|| Error::Date {
        text: text.to_owned(),
    })
}

/// The date that a cell means under each of the [`ORDERS`]. At least one is there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Spelling([Option<Date>; 3]);

impl Spelling {
    pub(crate) fn certain(date: Date) -> Self {
        Self([Some(date); 3])
    }

    /// The date, if every order that fits gives the same.
    pub(crate) fn only(self) -> Option<Date> {
        let mut readings = self.0.into_iter().flatten();
        let first = readings.next()?;
        readings.all(|other| other == first).then_some(first)
    }

    pub(crate) fn under(self, order: DateOrder) -> Option<Date> {
        self.0[order as usize]
    }
}

/// The day from which dates that are written as numbers count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum DateOrigin {
    /// Excel's usual days, from 1900.
    Excel,
    /// Excel's days from 1904, as in workbooks from older Macs.
    Excel1904,
    /// Stata's and SAS's days, seconds or milliseconds, from 1960.
    Stata,
    /// R's days and Unix's seconds or finer, from 1970.
    Unix,
}

named!(DateOrigin { Excel = "excel", Excel1904 = "1904", Stata = "stata", Unix = "unix" });

impl DateOrigin {
    /// `YYYYMM`, `YYYYMMDD` and MATLAB's days mean the same under every origin.
    pub(crate) fn date(self, number: f64) -> Option<Date> {
        let zero = match self {
            Self::Excel => date(1899, 12, 30),
            Self::Excel1904 => date(1904, 1, 1),
            Self::Stata => date(1960, 1, 1),
            Self::Unix => UNIX_EPOCH,
        };
        match seconds(number) {
            Some(seconds) if self == Self::Stata => after(zero, seconds as i64 / 86_400),
            None if number.abs() < 80_000.0 => after(zero, number.floor() as i64),
            _ => from_number(number),
        }
    }
}

/// An Excel serial day from 1927 on, `YYYYMM`, a MATLAB day from 1800 to 2199, `YYYYMMDD`, or Unix
/// time in seconds or finer.
pub(crate) fn from_number(number: f64) -> Option<Date> {
    const MATLAB_UNIX_EPOCH: i64 = 719_529;

    let whole = number as i64;
    let exact = number.fract() == 0.0;
    match whole {
        10_000..80_000 => DateOrigin::Excel.date(number),
        180_001..=220_012 if exact => month_end(whole / 100, whole % 100),
        657_438..803_535 => after(UNIX_EPOCH, whole - MATLAB_UNIX_EPOCH),
        18_000_101..=22_001_231 if exact => civil(whole / 10_000, whole / 100 % 100, whole % 100),
        _ => after(UNIX_EPOCH, seconds(number)? as i64 / 86_400),
    }
}

/// A count of seconds, or of their thousandths, millionths or billionths, as seconds.
pub(crate) fn seconds(number: f64) -> Option<f64> {
    let mut scaled = [1.0, 1e3, 1e6, 1e9].into_iter().map(|unit| number / unit);
    scaled
        .find(|&seconds| seconds < 4e9)
        .filter(|&seconds| seconds >= 1e8)
}

pub(crate) fn after(origin: Date, days: i64) -> Option<Date> {
    origin.checked_add(Span::new().try_days(days).ok()?).ok()
}

pub(crate) fn days_between(from: Date, to: Date) -> i64 {
    to.duration_since(from).as_hours() / 24
}

pub(crate) fn civil(year: i64, month: i64, day: i64) -> Option<Date> {
    let year = i16::try_from(year).ok().filter(|&year| year >= 1000)?;
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

pub(crate) fn month_end(year: i64, month: i64) -> Option<Date> {
    civil(year, month, 1).map(Date::last_of_month)
}

#[derive(Debug, Clone, Copy)]
enum Part {
    /// A value and its count of digits.
    Digits(i64, usize),
    Month(i64),
    Quarter,
    /// The `m` of Stata's `1990m1` and Eurostat's `1990M01`.
    MonthMark,
}

/// Reads a date written as text.
pub(crate) fn spelling(text: &str) -> Option<Spelling> {
    use Part::{Digits, Month, MonthMark, Quarter};

    let year = |value: i64, digits: usize| match digits {
        4 => Some(value),
        2 => Some(value + if value < 50 { 2000 } else { 1900 }),
        _ => None,
    };
    let quarter = |year: Option<i64>, quarter: i64| month_end(year?, 3 * quarter);
    let certain = match parts(text)?[..] {
        [Digits(y, 4), Digits(m, 1..=2) | Month(m), Digits(d, 1..=2)] => civil(y, m, d),
        [Digits(a, first @ 1..=2), Digits(b, 1..=2), Digits(c, last)] => {
            let y = year(c, last)?;
            let leading_year = year(a, first).filter(|_| last == 2);
            let readings = [
                civil(y, b, a),
                civil(y, a, b),
                leading_year.and_then(|y| civil(y, b, c)),
            ];
            return readings
                .iter()
                .any(Option::is_some)
                .then_some(Spelling(readings));
        }
        [Digits(d, 1..=2), Month(m), Digits(y, n)] | [Month(m), Digits(d, 1..=2), Digits(y, n)] => {
            civil(year(y, n)?, m, d)
        }
        [Digits(y, 4), Quarter, Digits(q, 1)] => quarter(Some(y), q),
        [Quarter, Digits(q, 1), Digits(y, n)] | [Digits(q, 1), Quarter, Digits(y, n)] => {
            quarter(year(y, n), q)
        }
        [Digits(y, 4), Digits(m, 2) | Month(m)]
        | [Digits(y, 4), MonthMark, Digits(m, 1..=2)]
        | [Digits(m, 1..=2) | Month(m), Digits(y, 4)] => month_end(y, m),
        [Digits(v, 8)] => civil(v / 10_000, v / 100 % 100, v % 100),
        _ => None,
    };
    certain.map(Spelling::certain)
}

fn parts(text: &str) -> Option<Vec<Part>> {
    if text.len() > 80 {
        return None;
    }
    let folded;
    let mut rest = text;
    if !text.is_ascii() {
        folded = name::fold(text);
        rest = &folded;
    }
    if let Some(colon) = rest.find(':') {
        // The hour goes with the time, and must be set off from the date.
        rest = rest[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        rest = rest.strip_suffix(['T', 't', ' ', '_'])?;
    } else if rest.len() >= 13 && rest.as_bytes()[8] == b'T' {
        rest = &rest[..8];
    }
    let mut parts = Vec::with_capacity(3);
    while let Some(first) = rest.chars().next() {
        let run = |inside: fn(char) -> bool| rest.find(|c| !inside(c)).unwrap_or(rest.len());
        let len = if first.is_ascii_digit() {
            let len = run(|c| c.is_ascii_digit());
            parts.push(Part::Digits(rest[..len].parse().ok()?, len));
            len
        } else if first.is_alphabetic() {
            let len = run(char::is_alphabetic);
            match rest[..len].to_lowercase().as_str() {
                "m" => parts.push(Part::MonthMark),
                "q" => parts.push(Part::Quarter),
                word if FILLERS.split(' ').any(|filler| filler == word) => {}
                word => parts.push(Part::Month(month(word)?)),
            }
            len
        } else if "-/., '‐–".contains(first) {
            first.len_utf8()
        } else {
            return None;
        };
        rest = &rest[len..];
    }
    Some(parts)
}

/// Words in a date that add nothing to it.
const FILLERS: &str = "st nd rd th of de z utc gmt 年 月 日 년 월 일 mon tue wed thu fri sat sun \
    monday tuesday wednesday thursday friday saturday sunday";

/// A month's name, or three or more of its first letters, in English, German, French, Spanish,
/// Italian, Portuguese or Dutch.
fn month(word: &str) -> Option<i64> {
    const NAMES: [&str; 12] = [
        "january januar jänner janvier enero gennaio janeiro januari",
        "february februar février febrero febbraio fevereiro februari",
        "march märz mrz mars marzo março maart mrt",
        "april avril abril aprile",
        "may mai mayo maggio maio mei",
        "june juni juin junio giugno junho",
        "july juli juillet julio luglio julho",
        "august août agosto augustus",
        "september septembre septiembre settembre setembro",
        "october oktober octobre octubre ottobre outubro",
        "november novembre noviembre novembro",
        "december dezember décembre diciembre dicembre dezembro",
    ];
    let mut months = (1..).zip(NAMES).filter(|(_, names)| {
        word.len() >= 3 && names.split(' ').any(|name| name.starts_with(word))
    });
    let (month, _) = months.next()?;
    months.next().is_none().then_some(month)
}
