//! A table's date column: which it is, how its dates are spelt, and the order of its rows.

use crate::date::{ORDERS, Spelling};
use crate::grid::Kind;
use crate::vendor::DATE_NAMES;
use crate::{Date, DateOrder, Error, Setting, Sheet};

/// Gives a sheet its dates, if it has any.
pub(crate) fn dated(mut sheet: Sheet) -> Result<Sheet, Error> {
    sheet.date_column = date_column(&sheet)?;
    if let Some(column) = sheet.date_column {
        sheet.dates = Some(dates(&sheet, column)?);
    }
    Ok(sheet)
}

/// The column of dates, if there is one: by the caller's choice, its header, or its content.
fn date_column(sheet: &Sheet) -> Result<Option<usize>, Error> {
    if sheet.is_chosen("date") {
        return sheet.find("date").map(Some);
    }
    let by_content = &sheet.layout.date_columns;
    for (rank, &name) in DATE_NAMES.iter().enumerate() {
        let Some(column) = sheet.names.first_of(&[name]) else {
            continue;
        };
        // `DAY` and `TIME` may be tickers; a column called `date` must hold dates or day counts.
        let is_certain = rank < 10;
        if by_content.contains(&column)
            || (is_certain && sheet.kind(column) != Kind::Missing && !counts_days(sheet, column))
        {
            return Ok(Some(column));
        }
    }
    let mut candidates = by_content
        .iter()
        .filter(|&&column| sheet.kind(column) != Kind::Missing);
    let Some(&first) = candidates.next() else {
        return Ok(None);
    };
    match candidates.find(|&&other| sheet.kind(other) == Kind::Date && differ(sheet, first, other))
    {
        Some(&other) => Err(two_calendars(sheet, first, other)),
        None => Ok(Some(first)),
    }
}

/// Whether a column holds small whole numbers, as the days of an undated series are counted.
pub(crate) fn counts_days(sheet: &Sheet, column: usize) -> bool {
    let numbers = || (0..sheet.len()).map(|index| sheet.cell(index, column).plain_number());
    numbers().all(|number| number.is_some_and(|number| number.fract() == 0.0))
        && numbers().flatten().any(|number| number < 10_000.0)
}

pub(crate) fn differ(sheet: &Sheet, first: usize, second: usize) -> bool {
    (0..sheet.len()).any(|index| sheet.cell(index, first) != sheet.cell(index, second))
}

pub(crate) fn two_calendars(sheet: &Sheet, first: usize, second: usize) -> Error {
    let problem = format!(
        "columns {} and {} hold different dates, and all series must share one date column",
        first + 1,
        second + 1
    );
    Error::ambiguous(sheet.file(), Setting::Column("date"), problem)
}

/// Every row's date, with one order of day and month for the whole column.
fn dates(sheet: &Sheet, column: usize) -> Result<Vec<Date>, Error> {
    let spell = |index| {
        sheet
            .cell(index, column)
            .date()
            .ok_or_else(|| sheet.bad_cell(index, column, "is not a date"))
    };
    let spellings = (0..sheet.len())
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
                (0..sheet.len())
                    .filter(|&index| spellings[index].under(order).is_none())
                    .collect()
            };
            let fewest = orders.iter().map(misfits).min_by_key(Vec::len);
            let index = fewest.and_then(|rows| rows.first().copied()).unwrap_or(0);
            let problem = "does not fit the order of day and month that the column is read in";
            Err(sheet.bad_cell(index, column, problem))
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
            Err(sheet.unsettled(index, column, Setting::DateOrder, &problem))
        }
        _ => Ok(readings.swap_remove(0)),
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
