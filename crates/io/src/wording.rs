//! The words of each warning.

use std::fmt;

use crate::error::list;
use crate::{DateOrigin, Warning};

const SHOWN: usize = 4;

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn tally(items: &[impl ToString], noun: &str) -> String {
    format!("{} ({})", counted(items.len(), noun), list(items, SHOWN))
}

fn rows_named(rows: &[usize]) -> String {
    let plural = if rows.len() == 1 { "" } else { "s" };
    format!("row{plural} {}", list(rows, SHOWN))
}

fn spans<T: fmt::Display>(spans: &[(T, T)]) -> Vec<String> {
    let span = |(from, to): &(T, T)| format!("{from} to {to}");
    spans.iter().map(span).collect()
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self {
            Self::Encoding => "the file is not Unicode and was read as Windows-1252".to_owned(),
            Self::SkippedRows { rows } => {
                format!("{} skipped as notes, units or totals", rows_named(rows))
            }
            Self::ShortRows { rows } => format!(
                "too few cells in {}; the last columns are read as blank there",
                rows_named(rows)
            ),
            Self::Unsorted { row } => {
                format!("the dates are out of order, first in row {row}; the rows were sorted")
            }
            Self::RepeatedRows { rows } => format!(
                "{} left out for repeating another row's date and values",
                rows_named(rows)
            ),
            Self::SimilarNames { names: [a, b] } => {
                format!("{a:?} and {b:?} look alike but are read as two series")
            }
            Self::Unadjusted { adjusted } => {
                format!("closing prices ignore dividends and splits, which {adjusted:?} includes")
            }
            Self::StartsLate { series, first } => {
                format!("{series} has no value before {first}; its results start there")
            }
            Self::EndsEarly { series, last } => {
                format!("{series} has no value after {last}; its results end there")
            }
            Self::Missing { series, days, frequency } => format!(
                "{series} has no value on {}; such {}s are left out wherever it is used",
                tally(days, frequency.unit()), frequency.unit()
            ),
            Self::Gaps { between } => format!(
                "the dates have {}; each counts as one step",
                tally(&spans(between), "gap")
            ),
            Self::StaleRows { days, frequency } => format!(
                "no series moves on {}, as on a holiday; the zero returns are kept",
                tally(days, frequency.unit())
            ),
            Self::Unchanged {
                series,
                runs,
                count,
            } => format!(
                "{series} has {count} zero returns in {}; they are kept",
                tally(&spans(runs), "run")
            ),
            Self::Spikes { series, days, frequency } => format!(
                "{series} jumps by a factor of 5 or more and back on {}; check for a slipped \
                 decimal mark, as the prices are kept",
                tally(days, frequency.unit())
            ),
            Self::Jumps { series, days, frequency } => format!(
                "{series} jumps by a factor of 5 or more on {}; check for a split or a change of \
                 unit, as the prices are kept",
                tally(days, frequency.unit())
            ),
            Self::Outliers { series, days, frequency } => format!(
                "{series} has a return over 50 times its usual size on {}; it is kept",
                tally(days, frequency.unit())
            ),
            Self::Split { series, day, new, old } => format!(
                "{series} moves on {day} as in a {new}-for-{old} {}split; the prices are kept, so give adjusted ones if it was",
                if new < old { "reverse " } else { "" }
            ),
            Self::FarMoves { series, days, frequency } => format!(
                "{series} moves far outside its own range on {}; check the values, as they are kept",
                tally(days, frequency.unit())
            ),
            Self::Codes { series, codes, rows } => format!(
                "{series} has {} in {}; such codes are read as missing values",
                list(codes, SHOWN), rows_named(rows)
            ),
            Self::Padded { series, from, to } => format!(
                "{series} does not move from {from} to {to}, as before a listing or after a \
                 failure; this padding is left out"
            ),
            Self::Levels { series } => format!("{series} is read as returns, but moves like a price or a rate"),
            Self::SharedTicker { series, column, ids: [a, b] } => format!(
                "{series} is read as one series, but has {column} {a} and {b}; to read one security, \
                 ask for it by its {column}"
            ),
            Self::FurtherTables { row } => format!("a second table starts in row {row}; only the first is read"),
            Self::DateOrigin { origin, last, rival, rival_last } => format!(
                "the dates are numbers, read as {} and so ending on {last}; as {} they would end on {rival_last}",
                counting(*origin), counting(*rival)
            ),
            Self::LastOfDay => "each day's last price is read".to_owned(),
            Self::Unneeded { problem, first, last } => format!(
                "only {first} to {last} is read, which holds all that is needed; outside it, {problem}"
            ),
        })
    }
}

fn counting(origin: DateOrigin) -> &'static str {
    match origin {
        DateOrigin::Excel => "Excel's days from 1900",
        DateOrigin::Excel1904 => "Excel's days from 1904",
        DateOrigin::Stata => "Stata's days from 1960",
        DateOrigin::Unix => "R's days from 1970",
    }
}
