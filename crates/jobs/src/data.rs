//! A table to be read: a file, or columns in memory.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use sysrisk_io::{Reader, Sheet, Table};

use crate::error::usage;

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
    Memory {
        name: String,
        content: Content,
    },
    /// Two or more, none of which is itself several.
    Several(Vec<Data>),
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

    /// Several tables of prices or returns, whose series are joined by date. A download's one
    /// series is named after its file.
    ///
    /// ```
    /// use sysrisk_jobs::{Data, Source};
    ///
    /// let source = Source::prices(Data::joined(["JPM.csv", "GSPC.csv"])).market("GSPC");
    /// assert_eq!(source.files().len(), 2);
    /// ```
    pub fn joined(tables: impl IntoIterator<Item: Into<Self>>) -> Self {
        let parts = tables
            .into_iter()
            .flat_map(|table| table.into().parts().to_vec());
        match <[Self; 1]>::try_from(parts.collect::<Vec<_>>()) {
            Ok([only]) => only,
            Err(parts) => Self(Place::Several(parts)),
        }
    }

    /// The tables one by one.
    pub(crate) fn parts(&self) -> &[Self] {
        match &self.0 {
            Place::Several(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// Gives data in memory the name that messages call them by. A file keeps its path.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        match self.0 {
            Place::Memory { content, .. } => Self::memory(name, content),
            Place::File(_) | Place::Several(_) => self,
        }
    }

    /// The path, if this is one file.
    pub fn path(&self) -> Option<&Path> {
        match &self.0 {
            Place::File(path) => Some(path),
            Place::Memory { .. } | Place::Several(_) => None,
        }
    }

    /// The path of each file among the tables.
    pub fn paths(&self) -> Vec<&Path> {
        self.parts().iter().filter_map(Self::path).collect()
    }

    pub(crate) fn read(&self, reader: &Reader) -> Result<Sheet> {
        Ok(match &self.0 {
            Place::File(path) => reader.read(path),
            Place::Memory { name, content } => match content {
                Content::Bytes(bytes) => reader.read_bytes(name, bytes),
                Content::Table(table) => reader.read_table(name, table),
                #[cfg(feature = "polars")]
                Content::Frame(frame) => reader.read_data_frame(name, frame),
            },
            Place::Several(_) => {
                return Err(usage(format!(
                    "{self}: only prices or returns can come in several tables"
                )));
            }
        }?)
    }
}

/// The path or the name.
impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Place::File(path) => path.display().fmt(f),
            Place::Memory { name, .. } => name.fmt(f),
            Place::Several(parts) => {
                let names: Vec<String> = parts.iter().map(Self::to_string).collect();
                names.join(" + ").fmt(f)
            }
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
