//! Keeps two runs from working on one state at once.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, bail};
use same_file::Handle;

use crate::context::Context;

const PATIENCE: Duration = Duration::from_secs(300);
const RETRY: Duration = Duration::from_millis(50);

/// The system's lock on `STATE.lock`. The state itself cannot carry it, since it is replaced by
/// renaming. The lock ends with the process, so a file that a crash leaves behind does no harm.
pub(super) struct Lock {
    path: PathBuf,
    _held: Handle,
}

impl Lock {
    /// Waits until no other run holds the lock of `state`.
    pub(super) fn acquire(state: &Path, context: &Context) -> Result<Self> {
        let real = fs::canonicalize(state).unwrap_or_else(|_| state.to_owned());
        let path = real.with_added_extension("lock");
        let failed = || format!("cannot lock {}", path.display());
        let (start, mut has_waited) = (Instant::now(), false);
        while start.elapsed() < PATIENCE {
            let file = open(&path).with_context(failed)?;
            match file.try_lock() {
                Ok(()) => {
                    // The run before us may have removed the file after we opened it.
                    let held = Handle::from_file(file).with_context(failed)?;
                    if Handle::from_path(&path).is_ok_and(|current| current == held) {
                        return Ok(Self { path, _held: held });
                    }
                }
                Err(TryLockError::WouldBlock) if has_waited => {}
                Err(TryLockError::WouldBlock) => {
                    has_waited = true;
                    context.note(format!(
                        "waiting for another run to finish with {}",
                        state.display()
                    ));
                }
                Err(TryLockError::Error(error)) => return Err(error).with_context(failed),
            }
            context.check()?;
            sleep(RETRY);
        }
        bail!(
            "another run has held {} for {} seconds; try again when it has ended",
            state.display(),
            PATIENCE.as_secs()
        )
    }
}

/// Opens the file for reading and writing: Windows cannot lock one that is open for appending only.
fn open(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false);
    // Windows denies access to a file for the moment in which the run before us removes it.
    let retries = if cfg!(windows) { 40 } else { 0 };
    for _ in 0..retries {
        match options.open(path) {
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => sleep(RETRY),
            opened => return opened,
        }
    }
    options.open(path)
}

impl Drop for Lock {
    fn drop(&mut self) {
        // A file with content is not one that we made. One that stays is used again.
        if fs::metadata(&self.path).is_ok_and(|file| file.len() == 0) {
            let _ = fs::remove_file(&self.path);
        }
    }
}
