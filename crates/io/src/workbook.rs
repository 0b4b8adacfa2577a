//! Excel and OpenDocument workbooks.

use std::io::Cursor;

use calamine::{Data, Range, Reader, SheetType, SheetVisible, Sheets};
use jiff::civil::Time;

use crate::error::list;
use crate::grid::{Cell, Grid, check_size};
use crate::layout::Layout;
use crate::name::Names;
use crate::{DateOrigin, Error, Setting, date};

/// Whether the bytes start like a zip archive or an old Excel file.
pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// Reads the chosen sheet, or else the only visible one that holds a table.
pub(crate) fn read(file: &str, bytes: &[u8], chosen: Option<&str>) -> Result<Grid, Error> {
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| {
        let problem =
            "this is a damaged or password-protected workbook, or another kind of archive";
        Error::format(file, problem)
    })?;
    let counts_from_1904 = match &book {
        Sheets::Xls(book) => book.has_1904_epoch(),
        Sheets::Xlsx(book) => book.has_1904_epoch(),
        Sheets::Xlsb(book) => book.has_1904_epoch(),
        _ => false,
    };
    let origin = counts_from_1904.then_some(DateOrigin::Excel1904);
    let all = book.sheet_names();
    let visible = (book.sheets_metadata().iter()).filter(|sheet| {
        sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet
    });
    let visible: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
    let mut load = |sheet: &str| match book.worksheet_range(sheet) {
        Ok(range) => grid(file, &range, origin),
        Err(error) => Err(Error::format(file, format!("sheet {sheet:?}: {error}"))),
    };
    if let Some(name) = chosen {
        let tidied = Names::new(all.iter().map(|name| crate::name::tidy(name)).collect());
        return load(&all[tidied.find(file, "sheet", name)?]);
    }
    if let [only] = &visible[..] {
        return load(only);
    }
    let (mut tables, mut last) = (Vec::new(), None);
    for sheet in &visible {
        let grid = load(sheet)?;
        if Layout::find(&grid).is_ok() {
            tables.push(sheet);
            last = Some(grid);
        }
    }
    if tables.len() > 1 {
        let problem = format!("several sheets hold a table: {}", list(&tables, 12));
        return Err(Error::ambiguous(file, Setting::Sheet, problem));
    }
    last.ok_or_else(|| Error::format(file, "no sheet holds a table with a header and numbers"))
}

fn grid(file: &str, range: &Range<Data>, origin: Option<DateOrigin>) -> Result<Grid, Error> {
    check_size(file, range.height(), range.width())?;
    let mut grid = Grid::new(file);
    grid.origin = origin;
    let first = range.start().map_or(0, |(row, _)| row as usize) + 1;
    for (number, row) in (first..).zip(range.rows()) {
        for data in row {
            match data {
                Data::DateTime(stamp) if (0.0..1.0).contains(&stamp.as_f64()) => {
                    let seconds = (stamp.as_f64() * 86_400.0).round() as u32;
                    let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
                    grid.push(Cell::Text(&format!("{hour:02}:{minute:02}:{second:02}")));
                }
                _ => grid.push(cell(data)),
            }
        }
        grid.end_row(number)?;
    }
    Ok(grid)
}

fn cell(data: &Data) -> Cell<'_> {
    match data {
        Data::Empty | Data::Error(_) => Cell::Blank,
        Data::Int(value) => Cell::Number(*value as f64),
        Data::Float(value) => Cell::Number(*value),
        Data::Bool(value) => Cell::Text(if *value { "TRUE" } else { "FALSE" }),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            Cell::trimmed(text)
        }
        // A duration, or a serial past the year 9999, is no date.
        Data::DateTime(stamp) if stamp.is_datetime() && (1.0..3e6).contains(&stamp.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = stamp.to_ymd_hms_milli();
            let time = Time::new(hour as i8, minute as i8, second as i8, 0).unwrap_or(Time::MIN);
            date::civil(year.into(), month.into(), day.into())
                .map_or(Cell::Text("an invalid date"), |date| {
                    Cell::Date(date.to_datetime(time))
                })
        }
        Data::DateTime(_) => Cell::Text("a time"),
    }
}
