//! The formats in which a table is written.

use std::io::{self, Write};
use std::path::Path;

use crate::{Error, Table};

#[cfg(not(feature = "parquet"))]
pub(crate) const NO_PARQUET: &str = "this build has no Parquet support, which is a Cargo feature";

/// The format of a table on disk.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Format {
    Delimited(u8),
    #[cfg(feature = "parquet")]
    Parquet,
}

impl Format {
    /// By extension. Any that promises no other format gets CSV.
    pub(crate) fn of(path: &Path) -> Result<Self, Error> {
        let refuse = |problem| Err(Error::format(&path.display().to_string(), problem));
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str().unwrap_or_default() {
            #[cfg(feature = "parquet")]
            "parquet" | "pq" => Ok(Self::Parquet),
            #[cfg(not(feature = "parquet"))]
            "parquet" | "pq" => refuse(NO_PARQUET),
            "tsv" | "tab" => Ok(Self::Delimited(b'\t')),
            "xlsx" | "xls" | "ods" | "json" | "html" | "gz" | "zip" | "feather" | "arrow" => {
                refuse("tables are written as .csv, .tsv or .parquet")
            }
            _ => Ok(Self::Delimited(b',')),
        }
    }

    /// Writes a table that has passed [`Table::check`].
    pub(crate) fn write(self, table: &Table, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Delimited(separator) => table.write_delimited(separator, out),
            #[cfg(feature = "parquet")]
            Self::Parquet => crate::parquet::write(table, out),
        }
    }
}
