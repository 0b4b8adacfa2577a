use sysrisk_io::{Date, Error, Input, Panel, Reader, Setting, Sheet};

pub(crate) const CLEAN: &str = "\
Date,SPX,Bank
2024-01-11,4780.25,33.15
2024-01-12,4783.5,32.8
2024-01-15,4765.75,32.125
2024-01-16,4739,31.9
";
pub(crate) const DATES: [&str; 4] = ["2024-01-11", "2024-01-12", "2024-01-15", "2024-01-16"];
pub(crate) const SPX: [f64; 4] = [4780.25, 4783.5, 4765.75, 4739.0];
pub(crate) const BANK: [f64; 4] = [33.15, 32.8, 32.125, 31.9];

#[track_caller]
pub(crate) fn sheet(content: impl AsRef<[u8]>) -> Sheet {
    Reader::new()
        .read_bytes("in.csv", content.as_ref())
        .unwrap()
}

/// Every series of a file, as a command without `--firms` reads it.
pub(crate) fn panel(content: impl AsRef<[u8]>) -> Result<Panel, Error> {
    let sheet = Reader::new().read_bytes("in.csv", content.as_ref())?;
    sheet.panel(&sheet.series()?, Input::Auto)
}

pub(crate) fn strings(items: &[impl ToString]) -> Vec<String> {
    items.iter().map(ToString::to_string).collect()
}

/// Checks that a sheet holds exactly the series of [`CLEAN`].
#[track_caller]
pub(crate) fn assert_holds_clean(sheet: &Sheet) {
    let panel = sheet.panel(&sheet.series().unwrap(), Input::Auto).unwrap();
    let frame = panel.frame();
    assert_eq!(frame.names().len(), 2, "{:?}", frame.names());
    assert_eq!(strings(frame.dates().unwrap()), DATES);
    assert_eq!(frame.column("SPX").unwrap(), SPX);
    assert_eq!(frame.column("Bank").unwrap(), BANK);
}

#[track_caller]
pub(crate) fn assert_reads_as_clean(content: impl AsRef<[u8]>) {
    println!("{}", String::from_utf8_lossy(content.as_ref()));
    assert_holds_clean(&sheet(content));
}

#[track_caller]
pub(crate) fn assert_says<T>(result: Result<T, Error>, words: &str) {
    let message = result.err().expect("an error").to_string();
    assert!(message.contains(words), "no {words:?} in: {message}");
}

#[track_caller]
pub(crate) fn assert_needs<T>(result: Result<T, Error>, wanted: Setting) {
    let error = result.err().expect("an error");
    assert!(
        matches!(error, Error::Ambiguous { setting, .. } if setting == wanted),
        "{error}"
    );
}

/// [`CLEAN`] with each line changed. The header is line 0.
pub(crate) fn each_line(change: impl Fn(usize, &str) -> String) -> String {
    let lines = CLEAN.lines().enumerate();
    lines
        .map(|(number, line)| change(number, line) + "\n")
        .collect()
}

/// `count` weekdays from Monday 4 January 2021.
pub(crate) fn weekdays(count: usize) -> Vec<Date> {
    let days = Date::constant(2021, 1, 4).series(jiff::Span::new().days(1));
    days.filter(|day| day.weekday().to_monday_one_offset() < 6)
        .take(count)
        .collect()
}

/// A simple return of up to 2%, with no short period.
pub(crate) fn change(day: usize) -> f64 {
    0.02 * ((day * day) as f64 + 0.5).sin()
}

/// The price that has those returns.
pub(crate) fn price(day: usize) -> f64 {
    (0..=day).fold(50.0, |price, day| price * (1.0 + change(day)))
}

/// A header, and a row for each of 100 weekdays.
pub(crate) fn daily(header: &str, row: impl Fn(usize, Date) -> String) -> String {
    let rows = weekdays(100)
        .into_iter()
        .enumerate()
        .map(|(day, date)| row(day, date) + "\n");
    format!("{header}\n{}", rows.collect::<String>())
}

/// Checks that a series' returns are 100 ln(1 + [`change`]) on these days.
#[track_caller]
pub(crate) fn assert_changes(panel: &Panel, series: &str, days: impl IntoIterator<Item = usize>) {
    let (returns, days): (_, Vec<usize>) = (
        panel.returns(&[series]).unwrap(),
        days.into_iter().collect(),
    );
    let calendar = weekdays(100);
    let dates: Vec<Date> = days.iter().map(|&day| calendar[day]).collect();
    assert_eq!(returns.dates().unwrap(), dates);
    for (&day, found) in days.iter().zip(&returns.columns()[0]) {
        let expected = 100.0 * (1.0 + change(day)).ln();
        assert!(
            (found - expected).abs() < 1e-9,
            "day {day}: {found} for {expected}"
        );
    }
}
