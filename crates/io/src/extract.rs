//! From some rows and columns of a sheet to a frame: in order of date, and with one row a day.

use std::ops::RangeInclusive;

use crate::grid::Kind;
use crate::name::Names;
use crate::vendor::{ID_HEADERS, among};
use crate::{Date, Error, Frame, Frequency, Intraday, Setting, Sheet, Source, Warning, calendar};

/// The dates that are read.
pub(crate) type Span = RangeInclusive<Date>;
pub(crate) const ALWAYS: Span = Date::MIN..=Date::MAX;

/// Rows of a sheet, oldest first.
struct Days {
    rows: Vec<usize>,
    dates: Option<Vec<Date>>,
    warnings: Vec<Warning>,
}

impl Frame {
    /// Reads `columns`, each a place and the name to give it, as they stand in some rows.
    pub(crate) fn read(
        sheet: &Sheet,
        columns: &[(usize, String)],
        rows: Vec<usize>,
    ) -> Result<Self, Error> {
        if let Some((main, rival)) = sheet.date_column.zip(sheet.rival) {
            return Err(calendar::two_calendars(sheet, main, rival));
        }
        let days = Days::new(sheet, rows, sheet.dates(), &ALWAYS);
        days.read(sheet, columns, false)
    }

    /// The like for series, which may hold codes for a missing value. All `columns` must have the
    /// same [`own_calendar`](Sheet::own_calendar).
    pub(crate) fn read_series(
        sheet: &Sheet,
        columns: &[(usize, String)],
        rows: Vec<usize>,
        span: &Span,
    ) -> Result<Self, Error> {
        let Some(own) = columns
            .first()
            .and_then(|&(column, _)| sheet.own_calendar(column))
        else {
            return Days::new(sheet, rows, sheet.dates(), span).read(sheet, columns, true);
        };
        let (rows, undated): (Vec<usize>, Vec<usize>) = rows
            .iter()
            .partition(|&&index| sheet.cell(index, own).kind() != Kind::Missing);
        for &(column, _) in columns {
            if let Some(&index) = undated
                .iter()
                .find(|&&index| sheet.cell(index, column).kind() != Kind::Missing)
            {
                return Err(sheet.bad_cell(index, column, "has no date beside it"));
            }
        }
        let (known, warning) = calendar::dates(sheet, own, &rows)?;
        let mut dates = vec![Date::MIN; sheet.len()];
        rows.iter()
            .zip(known)
            .for_each(|(&index, date)| dates[index] = date);
        let mut days = Days::new(sheet, rows, Some(&dates), span);
        days.warnings.extend(warning);
        days.read(sheet, columns, true)
    }
}

impl Sheet {
    /// A series' column of dates, if it is not the table's main one.
    pub(crate) fn own_calendar(&self, column: usize) -> Option<usize> {
        let own = self.calendars.get(column).copied().flatten();
        own.filter(|&own| self.dates.is_some() && Some(own) != self.date_column)
    }
}

impl Days {
    fn new(sheet: &Sheet, mut rows: Vec<usize>, dates: Option<&[Date]>, span: &Span) -> Self {
        let mut warnings = Vec::new();
        if let Some(dates) = dates {
            rows.retain(|&index| span.contains(&dates[index]));
            let astray = calendar::sort(&mut rows, dates).map(|index| sheet.row_number(index));
            warnings.extend(astray.map(|row| Warning::Unsorted { row }));
            if sheet.options.intraday.is_some() {
                let times = sheet.times();
                rows.sort_by(|&a, &b| dates[a].cmp(&dates[b]).then(times[a].total_cmp(&times[b])));
            }
        }
        let dates = dates.map(|dates| rows.iter().map(|&index| dates[index]).collect());
        Self {
            rows,
            dates,
            warnings,
        }
    }

    fn read(
        self,
        sheet: &Sheet,
        columns: &[(usize, String)],
        has_codes: bool,
    ) -> Result<Frame, Error> {
        let Self {
            rows,
            dates,
            mut warnings,
        } = self;
        let mut read = |(column, name): &(usize, String)| {
            let (numbers, codes) = match has_codes {
                true => sheet.series_in(*column, &rows, name)?,
                false => (sheet.numbers_in(*column, &rows)?, None),
            };
            warnings.extend(codes);
            match numbers.values.iter().position(|value| value.is_infinite()) {
                Some(at) => Err(sheet.bad_cell(rows[at], *column, "is not a finite number")),
                None => Ok(numbers),
            }
        };
        let source = |(column, name): &(usize, String)| {
            Source::plain(name, sheet.file(), sheet.label(*column))
        };
        let mut frame = Frame {
            file: sheet.file().to_owned(),
            names: Names::new(columns.iter().map(|(_, name)| name.clone()).collect()),
            dates,
            rows: rows.iter().map(|&index| sheet.row_number(index)).collect(),
            columns: columns.iter().map(&mut read).collect::<Result<_, _>>()?,
            sources: columns.iter().map(source).collect(),
            frequency: Frequency::Daily,
            warnings,
        };
        drop_repeats(&mut frame, sheet, &rows)?;
        frame.frequency = match frame.dates() {
            Some(dates) => Frequency::of(dates),
            // The dates were set aside, to keep several times a day.
            None if sheet.date_column.is_some() => Frequency::Other,
            None => Frequency::Daily,
        };
        Ok(frame)
    }
}

/// Leaves one row a day. `indices` are the frame's rows in the sheet.
fn drop_repeats(frame: &mut Frame, sheet: &Sheet, indices: &[usize]) -> Result<(), Error> {
    let Some(dates) = &mut frame.dates else {
        return Ok(());
    };
    let repeats: Vec<usize> = (1..dates.len())
        .filter(|&i| dates[i] == dates[i - 1])
        .collect();
    if repeats.is_empty() {
        return Ok(());
    }
    let is_later = |at: usize| sheet.times()[indices[at]] != sheet.times()[indices[at - 1]];
    let takes_last = |at| sheet.options.intraday == Some(Intraday::Last) && is_later(at);
    for (name, column) in frame.names.all().iter().zip(&mut frame.columns) {
        for &at in &repeats {
            let (earlier, later) = (column.values[at - 1], column.values[at]);
            if !takes_last(at) && earlier != later && !(earlier.is_nan() && later.is_nan()) {
                return Err(clash(
                    sheet,
                    name,
                    dates[at],
                    [indices[at - 1], indices[at]],
                ));
            }
        }
        // Each day's first row stays, with the day's last value.
        for &at in repeats.iter().rev() {
            if !column.values[at].is_nan() {
                column.values[at - 1] = column.values[at];
            }
        }
        remove(&mut column.values, &repeats);
    }
    let copies = repeats.iter().filter(|&&at| !takes_last(at));
    let rows: Vec<usize> = copies.map(|&at| frame.rows[at]).collect();
    frame
        .warnings
        .extend((rows.len() < repeats.len()).then_some(Warning::LastOfDay));
    frame
        .warnings
        .extend((!rows.is_empty()).then_some(Warning::RepeatedRows { rows }));
    remove(dates, &repeats);
    remove(&mut frame.rows, &repeats);
    Ok(())
}

/// The error for two rows with one date and different values, by what tells them apart.
fn clash(sheet: &Sheet, series: &str, date: Date, [first, second]: [usize; 2]) -> Error {
    let (earlier, later) = (sheet.row_number(first), sheet.row_number(second));
    let is_id = |&column: &usize| {
        among(ID_HEADERS, sheet.names.key(column))
            && sheet.cell(first, column) != sheet.cell(second, column)
    };
    let (setting, cause) = if let Some(id) = (0..sheet.columns().len()).find(is_id) {
        (
            Setting::Column("ticker"),
            format!("two securities, which {} tells apart", sheet.label(id)),
        )
    } else if sheet.times()[first] != sheet.times()[second] {
        (Setting::Intraday, "times within the day".to_owned())
    } else {
        let problem = format!(
            "{date} is also the date of row {earlier}, with another value; keep one row a day"
        );
        return Error::cell(sheet.file(), later, series, problem);
    };
    let problem = format!("rows {earlier} and {later} both give {series} on {date}, for {cause}");
    Error::ambiguous(sheet.file(), setting, problem)
}

/// Removes the items at `places`, which rise.
fn remove<T>(items: &mut Vec<T>, places: &[usize]) {
    let mut places = places.iter().copied().peekable();
    let mut indices = 0..;
    items.retain(|_| {
        indices
            .next()
            .is_some_and(|index| places.next_if_eq(&index).is_none())
    });
}
