mod temporary;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::format::Format;
use crate::{Error, Table};

/// A file to be written whole or not at all, and known not to be an input.
///
/// The content goes to a temporary file in the same folder, which is flushed to disk and then
/// renamed. A link is followed, and a replaced file keeps its permissions. The path `-` is
/// standard output; a device or pipe is written to directly. Temporary files that a killed program
/// has left in the folder are removed.
///
/// ```
/// use sysrisk_io::Destination;
///
/// let folder = tempfile::tempdir()?;
/// let prices = folder.path().join("prices.csv");
/// Destination::new(&prices)?.write("date,A\n2024-01-02,10\n")?;
/// assert!(Destination::new(&prices)?.protect(&prices).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Destination {
    path: PathBuf,
}

impl Destination {
    /// Checks that a file can be made there, so that a long job does not fail at its end.
    ///
    /// # Errors
    /// [`Error::Write`] if the path is a folder or read-only, or its folder is missing or closed.
    pub fn new(path: impl Into<PathBuf>) -> Result<Self, Error> {
        let destination = Self { path: path.into() };
        let checked = destination.replaced_file().and_then(|target| match target {
            Some(target) => {
                temporary::sweep_beside(&target);
                temporary::beside(&target).map(drop)
            }
            None => Ok(()),
        });
        checked.map_err(|source| destination.failed(source))?;
        Ok(destination)
    }

    /// Checks that this is not the file `input` under any name or link. `-` is standard input.
    ///
    /// # Errors
    /// [`Error::Overwrite`] if it is.
    pub fn protect(self, input: impl AsRef<Path>) -> Result<Self, Error> {
        // Only regular files are opened: opening a pipe would wait for its other end.
        let regular = |path: &Path| {
            path.is_file()
                .then(|| Handle::from_path(path).ok())
                .flatten()
        };
        let input = match input.as_ref() {
            input if is_dash(input) => Handle::stdin().ok(),
            input => regular(input),
        };
        if !is_dash(&self.path) && input.is_some() && input == regular(&self.path) {
            let file = self.path.display().to_string();
            return Err(Error::Overwrite { file });
        }
        Ok(self)
    }

    /// Checks ahead of [`write_table`](Self::write_table) that the extension suits a table.
    ///
    /// # Errors
    /// [`Error::Format`] for an extension such as `.xlsx`, or Parquet without the `polars` feature.
    pub fn for_table(self) -> Result<Self, Error> {
        Format::of(&self.path)?;
        Ok(self)
    }

    /// The path as given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes any content.
    ///
    /// # Errors
    /// [`Error::Write`]. What stood under the name is then unchanged.
    pub fn write(&self, content: impl AsRef<[u8]>) -> Result<(), Error> {
        self.fill(|out| out.write_all(content.as_ref()))
    }

    /// Writes a table: Parquet for `.parquet`, tab-separated for `.tsv`, otherwise CSV.
    ///
    /// # Errors
    /// Those of [`for_table`](Self::for_table), [`Table::to_csv`] and [`write`](Self::write).
    pub fn write_table(&self, table: &Table) -> Result<(), Error> {
        let format = Format::of(&self.path)?;
        table.check()?;
        self.fill(|out| format.write(table, out))
    }

    fn failed(&self, source: io::Error) -> Error {
        let file = self.path.display().to_string();
        Error::Write { file, source }
    }

    /// The regular file that writing makes or replaces; `None` for a stream.
    fn replaced_file(&self) -> io::Result<Option<PathBuf>> {
        if is_dash(&self.path) || self.path == Path::new("/dev/stdout") {
            return Ok(None);
        }
        match fs::metadata(&self.path) {
            Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => Ok(None),
            Ok(found) if found.permissions().readonly() => Err(io::Error::new(
                io::ErrorKind::PermissionDenied,
                "it is read-only",
            )),
            Ok(_) => fs::canonicalize(&self.path).map(Some),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Some(self.path.clone())),
            Err(error) => Err(error),
        }
    }

    fn fill(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
        let written = self.replaced_file().and_then(|target| match target {
            Some(target) => {
                let mut temporary = temporary::beside(&target)?;
                content(temporary.as_file_mut())?;
                if let Ok(replaced) = fs::metadata(&target) {
                    temporary
                        .as_file()
                        .set_permissions(replaced.permissions())?;
                }
                temporary.as_file().sync_all()?;
                temporary.persist(&target)?;
                Ok(())
            }
            None if is_dash(&self.path) => {
                let mut out = io::stdout().lock();
                content(&mut out).and_then(|()| out.flush())
            }
            None => content(&mut File::options().append(true).open(&self.path)?),
        });
        written.map_err(|source| self.failed(source))
    }
}

fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}
