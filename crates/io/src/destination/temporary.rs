//! The files that content goes to before it gets its name.
//!
//! A writer holds the system's lock on its file. The lock ends with the process, so a file that can
//! be locked is one that a killed run has left.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;

use tempfile::NamedTempFile;

const PREFIX: &str = ".sysrisk-";
const RANDOM_CHARACTERS: usize = 12;
const SUFFIX: &str = ".tmp";

/// A new, locked file in the folder of `target`.
pub(super) fn beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = folder_of(target);
    if !folder.is_dir() {
        let problem = format!("there is no folder {}", folder.display());
        return Err(io::Error::new(io::ErrorKind::NotFound, problem));
    }
    let mut builder = tempfile::Builder::new();
    builder
        .prefix(PREFIX)
        .rand_bytes(RANDOM_CHARACTERS)
        .suffix(SUFFIX);
    builder.make_in(folder, |path| {
        // Created like any new file, so that it gets the usual permissions and not private ones.
        let file = File::create_new(path)?;
        // Another run may sweep it up before it is locked. This error asks for another name.
        match matches!(file.try_lock(), Err(TryLockError::WouldBlock)) || !path.exists() {
            true => Err(io::ErrorKind::AlreadyExists.into()),
            false => Ok(file),
        }
    })
}

/// Removes the abandoned files in the folder of `target`, as far as it may.
pub(super) fn sweep_beside(target: &Path) {
    for entry in fs::read_dir(folder_of(target))
        .into_iter()
        .flatten()
        .flatten()
    {
        if entry.file_name().to_str().is_some_and(is_ours)
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(file) = File::options().read(true).write(true).open(entry.path())
            && file.try_lock().is_ok()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn is_ours(name: &str) -> bool {
    let random = (name.strip_prefix(PREFIX)).and_then(|rest| rest.strip_suffix(SUFFIX));
    random.is_some_and(|random| {
        random.len() == RANDOM_CHARACTERS && random.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}

fn folder_of(target: &Path) -> &Path {
    let folder = (target.parent()).filter(|folder| !folder.as_os_str().is_empty());
    folder.unwrap_or(Path::new("."))
}
