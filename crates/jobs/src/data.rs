//! A table to be read: a file, or columns in memory.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sysrisk_io::{Reader, Sheet, Table};

/// A table of prices, returns, forecasts or accounts, wherever it is.
///
/// It converts from a path, where `-` is standard input; from an [`io::Table`](Table) of dated
/// columns; and, with the feature `polars`, from a `DataFrame`. All go through the same checks.
///
/// ```
/// use sysrisk_jobs::io::{Date, Table};
/// use sysrisk_jobs::Data;
///
/// let days = [2, 3, 4].map(|day| Date::constant(2024, 1, day));
/// let table = Table::new().dates("date", days).numbers("BAC", [33.9, 33.5, 33.8]);
/// assert_eq!(Data::from(table).named("closes").to_string(), "closes");
/// assert_eq!(Data::from("prices.csv").to_string(), "prices.csv");
/// ```
#[derive(Debug, Clone)]
pub struct Data(Place);

#[derive(Debug, Clone)]
enum Place {
    File(PathBuf),
    Memory { name: String, content: Content },
}

#[derive(Debug, Clone)]
enum Content {
    Bytes(Arc<[u8]>),
    Table(Arc<Table>),
    #[cfg(feature = "polars")]
    Frame(sysrisk_io::DataFrame),
}

impl Data {
    fn memory(name: &str, content: Content) -> Self {
        let name = name.to_owned();
        Self(Place::Memory { name, content })
    }

    /// The content of a file in any format that is read. `name` stands for it in messages.
    pub fn bytes(name: &str, bytes: impl Into<Arc<[u8]>>) -> Self {
        Self::memory(name, Content::Bytes(bytes.into()))
    }

    /// Gives data in memory the name that messages call them by. A file keeps its path.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        match self.0 {
            Place::Memory { content, .. } => Self::memory(name, content),
            Place::File(_) => self,
        }
    }

    /// The path, if this is a file.
    pub fn path(&self) -> Option<&Path> {
        match &self.0 {
            Place::File(path) => Some(path),
            Place::Memory { .. } => None,
        }
    }

    pub(crate) fn read(&self, reader: &Reader) -> Result<Sheet, sysrisk_io::Error> {
        match &self.0 {
            Place::File(path) => reader.read(path),
            Place::Memory { name, content } => match content {
                Content::Bytes(bytes) => reader.read_bytes(name, bytes),
                Content::Table(table) => reader.read_table(name, table),
                #[cfg(feature = "polars")]
                Content::Frame(frame) => reader.read_data_frame(name, frame),
            },
        }
    }
}

/// The path or the name.
impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Place::File(path) => path.display().fmt(f),
            Place::Memory { name, .. } => name.fmt(f),
        }
    }
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Data {
    fn from(path: &P) -> Self {
        path.as_ref().to_owned().into()
    }
}

impl From<PathBuf> for Data {
    fn from(path: PathBuf) -> Self {
        Self(Place::File(path))
    }
}

impl From<Table> for Data {
    fn from(table: Table) -> Self {
        Self::memory("the table", Content::Table(Arc::new(table)))
    }
}

#[cfg(feature = "polars")]
impl From<sysrisk_io::DataFrame> for Data {
    fn from(frame: sysrisk_io::DataFrame) -> Self {
        Self::memory("the data frame", Content::Frame(frame))
    }
}
