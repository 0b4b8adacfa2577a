//! Text files: the encoding, the separator and the cells.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::grid::{Cell, Grid, Kind, check_size};
use crate::{Error, Warning};

const SEPARATORS: [u8; 4] = *b",\t;|";
/// How much of a file's start is searched for its separator and for binary data.
const PROBE: usize = 1 << 18;

pub(crate) fn read(
    file: &str,
    bytes: &[u8],
    encoding: Option<&'static Encoding>,
) -> Result<(Grid, Option<Warning>), Error> {
    let (mut text, warning) = decode(bytes, encoding);
    let start = &text[..text.floor_char_boundary(PROBE)];
    let controls = start.bytes().filter(|byte| *byte < 9).count();
    if controls * 100 > start.len() && controls > 8 {
        let problem = "this is not a CSV, Excel or Parquet file; if it is compressed, unpack it";
        return Err(Error::format(file, problem));
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    let separator = match declared_separator(&text) {
        Some(separator) => separator,
        None => match likeliest_separator(&text) {
            (_, share) if share < 0.1 && is_spaced(&text) => {
                text = tabbed(&text).into();
                b'\t'
            }
            (separator, _) => separator,
        },
    };
    Ok((split(file, &text, separator)?, warning))
}

fn decode<'a>(
    bytes: &'a [u8],
    chosen: Option<&'static Encoding>,
) -> (Cow<'a, str>, Option<Warning>) {
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    if let Some(encoding) = marked.or(chosen).or_else(|| unmarked_utf16(bytes)) {
        return (encoding.decode(bytes).0, None);
    }
    if let Ok(text) = str::from_utf8(bytes) {
        return (text.into(), None);
    }
    // Piece by piece, so that one stray byte does not garble a file that is otherwise UTF-8.
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    (text.into(), Some(Warning::Encoding))
}

/// Digits in UTF-16 leave every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(1000);
    let mostly_zero = |at: usize| {
        let zeros = pairs().filter(|pair| pair[at] == 0 && pair[1 - at] != 0);
        2 * zeros.count() > pairs().count()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find_map(|(at, encoding)| mostly_zero(at).then_some(encoding))
}

/// Excel's `sep=;` line. It is then passed over like any title.
fn declared_separator(text: &str) -> Option<u8> {
    match text.lines().next()?.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] => Some(*separator),
        _ => None,
    }
}

fn records(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes())
}

/// The separator that leaves the largest share of cells as numbers and dates, with that share.
fn likeliest_separator(text: &str) -> (u8, f64) {
    let start = &text[..text.floor_char_boundary(8 * PROBE)];
    let score = |separator: u8| {
        let (mut data, mut words, mut splits, mut splits_header) = (0, 0, false, false);
        for record in records(start, separator).records().take(120).flatten() {
            let before = words;
            for field in &record {
                match cell(field).kind() {
                    Kind::Word => words += 1,
                    Kind::Number | Kind::Date => data += 1,
                    Kind::Missing => {}
                }
            }
            splits |= record.len() > 1;
            splits_header |= record.len() > 1 && words > before;
        }
        // One column of decimal commas splits into numbers too, but its header does not.
        let weight = if splits && !splits_header { 0.5 } else { 1.0 };
        (
            weight * f64::from(data) / f64::from(data + words + 1),
            splits,
        )
    };
    let scored = SEPARATORS.map(|separator| (score(separator), separator));
    let best = scored
        .into_iter()
        .reduce(|a, b| if b.0 > a.0 { b } else { a });
    best.map_or((b',', 0.0), |((share, _), separator)| (separator, share))
}

/// Whether spaces part the columns, as R's `write.table` and fixed-width printouts have it.
fn is_spaced(text: &str) -> bool {
    let start = tabbed(&text[..text.floor_char_boundary(PROBE)]);
    matches!(likeliest_separator(&start), (b'\t', share) if share > 0.4)
}

/// The text with a tab for each run of spaces between two cells.
fn tabbed(text: &str) -> String {
    let mut tabbed = String::with_capacity(text.len());
    for line in text.lines() {
        let mut quoted = false;
        let mut parts = line.split(|c| {
            quoted ^= c == '"';
            c == ' ' && !quoted
        });
        tabbed.extend(parts.find(|part| !part.is_empty()));
        tabbed.extend(
            parts
                .filter(|part| !part.is_empty())
                .flat_map(|part| ["\t", part]),
        );
        tabbed.push('\n');
    }
    tabbed
}

fn cell(field: &str) -> Cell<'_> {
    // After `, ` the CSV parser leaves the quotes on; `="0123"` is a way to keep text in Excel.
    let quoted = field.strip_prefix([' ', '=']).and_then(|rest| {
        let inner = rest.trim().strip_prefix('"')?;
        inner.strip_suffix('"')
    });
    Cell::trimmed(quoted.unwrap_or(field))
}

fn split(file: &str, text: &str, separator: u8) -> Result<Grid, Error> {
    let mut grid = Grid::new(file);
    grid.separator = Some(separator);
    // Counting first refuses an oversized file before any of it is stored.
    let lines = || text.split('\n').filter(|line| !line.is_empty());
    let separators = |line: &str| line.bytes().filter(|&byte| byte == separator).count();
    check_size(file, lines().count(), lines().next().map_or(0, separators))?;

    let mut reader = records(text, separator);
    let mut record = csv::StringRecord::new();
    loop {
        // The parser's position is before the empty lines that it is about to skip.
        let position = reader.position();
        let ahead = &text.as_bytes()[position.byte() as usize..];
        let row = position.line() as usize + ahead.iter().take_while(|&&b| b == b'\n').count();
        let read = reader.read_record(&mut record);
        if !read.map_err(|error| Error::row(file, row, error.to_string()))? {
            return Ok(grid);
        }
        check_size(file, 1, record.len())?;
        if record.as_slice().contains('\n') && record.iter().any(|f| holds_rows(f, separator)) {
            let problem = "a quotation mark is not closed, and swallows the rows below";
            return Err(Error::row(file, row, problem));
        }
        record.iter().for_each(|field| grid.push(cell(field)));
        grid.end_row(row)?;
    }
}

/// Whether a field of several lines has rows of data inside it.
fn holds_rows(field: &str, separator: u8) -> bool {
    field.lines().skip(1).any(|line| {
        let kinds = || {
            line.split(char::from(separator))
                .map(|part| cell(part).kind())
        };
        kinds().filter(|kind| kind.is_data()).count() >= kinds().count().min(2)
    })
}
