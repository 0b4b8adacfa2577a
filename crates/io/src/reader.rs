use std::fs::File;
use std::io::{self, Read};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use encoding_rs::Encoding;

use crate::grid::Grid;
use crate::name::STANDARD_INPUT;
use crate::options::Options;
use crate::{
    DateOrder, DateOrigin, Decimal, Error, Intraday, Sheet, Table, Warning, archive, calendar,
    delimited, limits, workbook,
};

/// Reads a table from CSV or similar text, an Excel or OpenDocument workbook, or Parquet, each
/// also packed with gzip or zip.
///
/// The format is told from the content, not the extension. The options are needed only where a
/// file is ambiguous, and [`Error::Ambiguous`] then says which.
///
/// ```
/// use sysrisk_io::{DateOrder, Reader};
///
/// let text = "Datum;VaR99\n01.02.2024;(2,5)\n";
/// let sheet = Reader::new()
///     .date_order(DateOrder::DayFirst)
///     .column("var", "VaR99")
///     .read_bytes("forecasts.csv", text.as_bytes())?;
/// assert_eq!(sheet.numbers("var")?, [Some(-2.5)]);
/// # Ok::<(), sysrisk_io::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Reader {
    sheet: Option<String>,
    encoding: Option<String>,
    options: Options,
}

impl Reader {
    /// A reader that works everything out from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// The sheet of a workbook, or one of several files in a zip archive. Without it, the only
    /// sheet that holds a table is read.
    #[must_use]
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.sheet = Some(name.into());
        self
    }

    /// The encoding of text without a byte-order mark, such as `windows-1251` or `shift_jis`.
    #[must_use]
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.encoding = Some(label.into());
        self
    }

    /// The order of day, month and year. Without it the whole column decides.
    #[must_use]
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.options.date_order = Some(order);
        self
    }

    /// The day from which dates that are numbers count. Without it they are Excel's, unless only
    /// Stata's or R's keep them off weekends; a warning then says so.
    #[must_use]
    pub fn date_origin(mut self, origin: DateOrigin) -> Self {
        self.options.date_origin = Some(origin);
        self
    }

    /// What to do with several times a day. Without it they are an error.
    #[must_use]
    pub fn intraday(mut self, rule: Intraday) -> Self {
        self.options.intraday = Some(rule);
        self
    }

    /// Whether a price below zero, which has no log return, is missing. Otherwise it is an error.
    #[must_use]
    pub fn skip_negative(mut self, skip: bool) -> Self {
        self.options.skip_negative = skip;
        self
    }

    /// Whether a long run of zero returns at either end of a series is data. Otherwise it is taken
    /// as padding before a listing or after a failure, and left out with a warning.
    #[must_use]
    pub fn keep_padding(mut self, keep: bool) -> Self {
        self.options.keep_padding = keep;
        self
    }

    /// The decimal mark. Without it the whole column decides, and then the other columns.
    #[must_use]
    pub fn decimal(mut self, mark: Decimal) -> Self {
        self.options.decimal = Some(mark);
        self
    }

    /// Reads the column headed `header` under the name `role`, in place of any other of that name.
    ///
    /// The roles `date`, `ticker`, `price` and `return` have a meaning to the reader.
    #[must_use]
    pub fn column(mut self, role: impl Into<String>, header: impl Into<String>) -> Self {
        self.options.columns.push((role.into(), header.into()));
        self
    }

    /// Reads a file, or standard input if the path is `-`.
    ///
    /// # Errors
    /// [`Error::Read`], and those of [`read_bytes`](Self::read_bytes).
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Sheet, Error> {
        let path = path.as_ref();
        let is_stdin = path == Path::new("-");
        let file = match is_stdin {
            true => STANDARD_INPUT.to_owned(),
            false => path.display().to_string(),
        };
        let failed = |source| Error::Read {
            file: file.clone(),
            source,
        };
        let source: Box<dyn Read> = if is_stdin {
            Box::new(io::stdin())
        } else {
            let opened = File::open(path).map_err(failed)?;
            let size = opened.metadata().map_err(failed)?.len();
            limits::check(
                &file,
                size.try_into().unwrap_or(usize::MAX),
                limits::BYTES,
                "bytes",
            )?;
            Box::new(opened)
        };
        let mut bytes = Vec::new();
        let mut bounded = source.take(limits::BYTES as u64 + 1);
        bounded.read_to_end(&mut bytes).map_err(failed)?;
        self.read_bytes(&file, &bytes)
    }

    /// Reads a file's content. `name` stands for it in messages.
    ///
    /// # Errors
    /// If the content is too large, is damaged or holds no table; if a row has too many or too few
    /// cells; if the dates are invalid or ambiguous; or if an option names what is not there.
    /// Other columns are checked only when they are asked for.
    pub fn read_bytes(&self, name: &str, bytes: &[u8]) -> Result<Sheet, Error> {
        limits::check(name, bytes.len(), limits::BYTES, "bytes")?;
        let encoding = self.encoding.as_ref().map(|label| {
            let known = Encoding::for_label_no_replacement(label.as_bytes());
            known.ok_or_else(|| Error::Encoding {
                label: label.clone(),
            })
        });
        let encoding = encoding.transpose()?;
        let mut sheet = self.sheet.as_deref();
        let unpacked = contained(name, || archive::unpack(name, bytes, sheet))?;
        sheet.take_if(|_| unpacked.as_ref().is_some_and(|inner| inner.was_chosen));
        let bytes = unpacked.as_ref().map_or(bytes, |inner| &inner.bytes);
        let (grid, warning) = if workbook::is_workbook(bytes) {
            (
                contained(name, || workbook::read(name, bytes, sheet))?,
                None,
            )
        } else if bytes.starts_with(b"PAR1") && bytes.contains(&0) {
            (contained(name, || read_parquet(name, bytes))?, None)
        } else {
            delimited::read(name, bytes, encoding)?
        };
        self.interpret(grid, warning)
    }

    /// Reads columns that are in memory, with the same checks as a file. `name` stands for them in
    /// messages, which number the rows from 1.
    ///
    /// ```
    /// use sysrisk_io::{Date, Input, Reader, Table};
    ///
    /// let table = Table::new()
    ///     .dates("date", [Date::constant(2024, 1, 2), Date::constant(2024, 1, 3)])
    ///     .numbers("A", [10.0, 11.0]);
    /// let panel = Reader::new().read_table("prices", &table)?.panel(&["A"], Input::Auto)?;
    /// assert_eq!(panel.returns(&["A"])?.columns()[0], [100.0 * 1.1_f64.ln()]);
    /// # Ok::<(), sysrisk_io::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`read_bytes`](Self::read_bytes), or if the columns differ in length or share a name.
    pub fn read_table(&self, name: &str, table: &Table) -> Result<Sheet, Error> {
        self.interpret(table.grid(name)?, None)
    }

    /// Reads a polars data frame. `name` stands for it in messages.
    ///
    /// # Errors
    /// As for [`read_bytes`](Self::read_bytes).
    #[cfg(feature = "polars")]
    pub fn read_data_frame(&self, name: &str, frame: &crate::DataFrame) -> Result<Sheet, Error> {
        self.interpret(
            contained(name, || crate::data_frame::grid(name, frame))?,
            None,
        )
    }

    fn interpret(&self, grid: Grid, warning: Option<Warning>) -> Result<Sheet, Error> {
        calendar::dated(Sheet::new(grid, warning, &self.options)?)
    }
}

/// The parsers of binary formats can panic on a damaged file.
fn contained<T>(file: &str, parse: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    panic::catch_unwind(AssertUnwindSafe(parse))
        .unwrap_or_else(|_| Err(Error::format(file, "the file is damaged")))
}

#[cfg(feature = "parquet")]
use crate::parquet::read as read_parquet;

#[cfg(not(feature = "parquet"))]
fn read_parquet(file: &str, _: &[u8]) -> Result<Grid, Error> {
    Err(Error::format(file, crate::format::NO_PARQUET))
}
