//! A table's date column: which it is, how its dates are spelt, and the order of its rows.

use std::collections::HashSet;

use crate::date::{ORDERS, Spelling};
use crate::grid::{Cell, Kind};
use crate::vendor::{DATE_HEADERS, PERIOD_HEADERS, TICKER_HEADERS, among, names_dates};
use crate::{Date, DateOrder, DateOrigin, Error, Intraday, Setting, Sheet, Warning, serial};

/// Gives a sheet its dates, if it has any.
pub(crate) fn dated(mut sheet: Sheet) -> Result<Sheet, Error> {
    let named = named_column(&sheet)?;
    let candidates = candidates(&sheet);
    sheet.calendars = calendars(&sheet, &candidates);
    let is_full = |&column: &usize| {
        (0..sheet.len()).all(|index| sheet.cell(index, column).kind() != Kind::Missing)
    };
    let usable = named.filter(|column| sheet.calendars.is_empty() || is_full(column));
    let Some(column) = usable.or(candidates.first().copied()) else {
        return Ok(sheet);
    };
    if usable.is_none() {
        let is_rival =
            |&&other: &&usize| is_surely_dates(&sheet, other) && differ(&sheet, column, other);
        sheet.rival = candidates[1..].iter().find(is_rival).copied();
    }
    if let (Some(rival), true) = (sheet.rival, sheet.calendars.is_empty()) {
        return Err(two_calendars(&sheet, column, rival));
    }
    let (dates, warning) = dates(&sheet, column, &sheet.all_rows())?;
    sheet.date_column = Some(column);
    sheet.layout.warnings.extend(warning);
    match sheet.options.intraday {
        Some(Intraday::Rows) if dates.iter().collect::<HashSet<_>>().len() < dates.len() => {
            sheet.keep_every_row(&dates)?
        }
        _ => sheet.dates = Some(dates),
    }
    Ok(sheet)
}

/// The column of dates by the caller's choice or by its header.
fn named_column(sheet: &Sheet) -> Result<Option<usize>, Error> {
    if sheet.is_chosen("date") {
        return sheet.find("date").map(Some);
    }
    let headers = DATE_HEADERS.split(' ').chain(PERIOD_HEADERS.split(' '));
    Ok(headers
        .filter_map(|header| sheet.names.first_of(&[header]))
        .find(|&column| {
            // A column called `date` must hold dates or day counts.
            let is_certain = among(DATE_HEADERS, sheet.names.key(column));
            let counts = counts_days(sheet, column);
            sheet.layout.date_columns.contains(&column)
                || (is_certain && sheet.kind(column) != Kind::Missing && !counts)
                || (counts && !sheet.counts_rows(column) && origin(sheet, column).0.is_some())
        }))
}

/// The columns that look like dates, the fullest first.
fn candidates(sheet: &Sheet) -> Vec<usize> {
    let is_candidate = |&column: &usize| match sheet.kind(column) {
        Kind::Missing => false,
        Kind::Number => !among(TICKER_HEADERS, sheet.names.key(column)),
        _ => true,
    };
    let mut columns: Vec<usize> = sheet
        .layout
        .date_columns
        .iter()
        .copied()
        .filter(is_candidate)
        .collect();
    // A short column of day numbers is known only by its header.
    let is_short = |column: &usize| {
        let mut cells = (0..sheet.len()).map(|index| sheet.cell(index, *column));
        !columns.is_empty()
            && !columns.contains(column)
            && has_date_header(sheet, *column)
            && sheet.kind(*column) == Kind::Number
            && cells.all(|cell| cell.kind() == Kind::Missing || cell.date().is_some())
    };
    let short: Vec<usize> = (0..sheet.columns().len()).filter(is_short).collect();
    columns.extend(short);
    if columns.len() > 1 {
        columns.sort_by_cached_key(|&column| sheet.len() - filled(sheet, column).len());
    }
    columns
}

fn has_date_header(sheet: &Sheet, column: usize) -> bool {
    let key = sheet.names.key(column);
    key.is_empty() || names_dates(key) || key.starts_with("date") || key.ends_with("date")
}

/// Numbers that rise steadily may be amounts.
fn is_surely_dates(sheet: &Sheet, column: usize) -> bool {
    sheet.kind(column) == Kind::Date || has_date_header(sheet, column)
}

/// In a table with a date column for each ticker, every column's own dates. Otherwise nothing.
fn calendars(sheet: &Sheet, candidates: &[usize]) -> Vec<Option<usize>> {
    let mut columns: Vec<usize> = candidates
        .iter()
        .copied()
        .filter(|&column| is_surely_dates(sheet, column))
        .collect();
    columns.sort_unstable();
    // A column of expiry or report dates repeats them.
    let is_calendar = |&column: &usize| {
        let rows = filled(sheet, column);
        let distinct: HashSet<String> = rows
            .iter()
            .map(|&index| sheet.cell(index, column).text())
            .collect();
        10 * distinct.len() >= 9 * rows.len()
    };
    if columns.len() < 2 || !columns.iter().all(is_calendar) {
        return Vec::new();
    }
    let is_value = |column: &usize| {
        columns.binary_search(column).is_err()
            && sheet.kind(*column) == Kind::Number
            && !sheet.counts_rows(*column)
    };
    let values: Vec<usize> = (0..sheet.columns().len()).filter(is_value).collect();
    let dates_lead = values.first() > columns.first();
    let mut owners = vec![None; sheet.columns().len()];
    for &value in &values {
        let key = sheet.names.key(value);
        let by_name = [format!("date{key}"), format!("{key}date")]
            .map(|header| sheet.names.first_of(&[&header]));
        let by_name = by_name
            .into_iter()
            .flatten()
            .find(|column| columns.contains(column));
        let before = columns.partition_point(|&column| column < value);
        owners[value] = by_name.or(columns.get(before - usize::from(dates_lead)).copied());
    }
    let all_used = columns.iter().all(|&column| owners.contains(&Some(column)));
    if !all_used || values.iter().any(|&value| owners[value].is_none()) {
        return Vec::new();
    }
    columns
        .iter()
        .for_each(|&column| owners[column] = Some(column));
    owners
}

/// The rows in which a column has something.
pub(crate) fn filled(sheet: &Sheet, column: usize) -> Vec<usize> {
    (0..sheet.len())
        .filter(|&index| sheet.cell(index, column).kind() != Kind::Missing)
        .collect()
}

/// The origin of a column of numbers, if it is not the usual one.
fn origin(sheet: &Sheet, column: usize) -> (Option<DateOrigin>, Option<Warning>) {
    if let Some(known) = sheet.options.date_origin.or(sheet.grid.origin) {
        return (Some(known), None);
    }
    let numbers = (0..sheet.len()).filter_map(|index| sheet.cell(index, column).plain_number());
    serial::infer(&numbers.collect::<Vec<_>>())
}

/// Whether a column holds small whole numbers, as the days of an undated series are counted.
pub(crate) fn counts_days(sheet: &Sheet, column: usize) -> bool {
    let numbers = || (0..sheet.len()).map(|index| sheet.cell(index, column).plain_number());
    numbers().all(|number| number.is_some_and(|number| number.fract() == 0.0))
        && numbers().flatten().any(|number| number < 10_000.0)
}

/// Whether two columns hold different days, however they spell them. A month meets any of its days.
pub(crate) fn differ(sheet: &Sheet, first: usize, second: usize) -> bool {
    let readings = |cell: Cell<'_>| ORDERS.map(|order| cell.date()?.under(order));
    let is_month_of = |month: Date, day: Date, cell: Cell<'_>| {
        month == day.last_of_month()
            && cell.text().len() <= 8
            && cell
                .plain_number()
                .is_none_or(|number| (1e5..1e6).contains(&number))
    };
    (0..sheet.len()).any(|index| {
        let (a, b) = (sheet.cell(index, first), sheet.cell(index, second));
        let meet = |x: Date| {
            readings(b)
                .into_iter()
                .flatten()
                .any(|y| x == y || is_month_of(x, y, a) || is_month_of(y, x, b))
        };
        a != b && !readings(a).into_iter().flatten().any(meet)
    })
}

pub(crate) fn two_calendars(sheet: &Sheet, first: usize, second: usize) -> Error {
    let problem = format!(
        "columns {} and {} hold different dates, and it is not clear which are the dates of the series",
        sheet.label(first),
        sheet.label(second)
    );
    Error::ambiguous(sheet.file(), Setting::Column("date"), problem)
}

/// The dates in some rows, with one origin and one order of day and month for them all.
pub(crate) fn dates(
    sheet: &Sheet,
    column: usize,
    rows: &[usize],
) -> Result<(Vec<Date>, Option<Warning>), Error> {
    let (origin, warning) = origin(sheet, column);
    let spell = |&index: &usize| {
        let cell = sheet.cell(index, column);
        let spelling = match origin.zip(cell.plain_number()) {
            Some((origin, number)) => origin.date(number).map(Spelling::certain),
            None => cell.date(),
        };
        spelling.ok_or_else(|| sheet.bad_cell(index, column, "is not a date"))
    };
    let spellings = rows
        .iter()
        .map(spell)
        .collect::<Result<Vec<Spelling>, _>>()?;
    let under = |order: DateOrder| -> Option<Vec<Date>> {
        spellings
            .iter()
            .map(|spelling| spelling.under(order))
            .collect()
    };
    let orders = sheet
        .options
        .date_order
        .map_or(ORDERS.to_vec(), |order| vec![order]);
    let mut readings: Vec<Vec<Date>> = orders.iter().filter_map(|&order| under(order)).collect();
    readings.dedup();
    readings.sort_by_cached_key(|dates| turns(dates));
    match &readings[..] {
        [] => {
            let misfits = |&order: &DateOrder| -> Vec<usize> {
                (0..rows.len())
                    .filter(|&index| spellings[index].under(order).is_none())
                    .collect()
            };
            let fewest = orders.iter().map(misfits).min_by_key(Vec::len);
            let index = fewest.and_then(|rows| rows.first().copied()).unwrap_or(0);
            let problem = "does not fit the order of day and month that the column is read in";
            Err(sheet.bad_cell(rows[index], column, problem))
        }
        // Both readings are valid, and neither is clearly the one in sequence.
        [best, next, ..] if 4 * turns(best) >= turns(next) => {
            let index = (0..best.len())
                .find(|&index| best[index] != next[index])
                .unwrap_or(0);
            let problem = format!(
                "may be {} or {}, and no row tells",
                best[index], next[index]
            );
            Err(sheet.unsettled(rows[index], column, Setting::DateOrder, &problem))
        }
        _ => Ok((readings.swap_remove(0), warning)),
    }
}

/// How many steps go against the direction of most.
fn turns(dates: &[Date]) -> usize {
    let up = dates.windows(2).filter(|pair| pair[0] < pair[1]).count();
    let down = dates.windows(2).filter(|pair| pair[0] > pair[1]).count();
    up.min(down)
}

/// Sorts rows by date. Unless they ran forwards or backwards, gives the first that was astray.
pub(crate) fn sort(rows: &mut [usize], dates: &[Date]) -> Option<usize> {
    let backwards = rows
        .first()
        .zip(rows.last())
        .is_some_and(|(&a, &b)| dates[a] > dates[b]);
    let astray = rows.windows(2).find(|pair| match backwards {
        true => dates[pair[0]] < dates[pair[1]],
        false => dates[pair[0]] > dates[pair[1]],
    });
    let astray = astray.map(|pair| pair[1]);
    rows.sort_by_key(|&row| dates[row]);
    astray
}
