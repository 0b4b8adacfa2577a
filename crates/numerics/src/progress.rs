//! Word of a long job's progress, for a caller who wants to show it.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

/// A function that is told, from any thread, how many more steps of a job are done.
///
/// The default tells nobody.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<dyn Fn(usize) + Send + Sync>>);

impl Progress {
    /// Calls `done` with each number of further steps.
    pub fn new(done: impl Fn(usize) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(done)))
    }

    /// Tells of `steps` further steps.
    pub fn advance(&self, steps: usize) {
        if let Some(done) = &self.0 {
            done(steps);
        }
    }
}

// The function only listens, so no result depends on a state that a panic left it in. The settings
// that hold one can thus cross `catch_unwind`.
impl UnwindSafe for Progress {}
impl RefUnwindSafe for Progress {}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").finish_non_exhaustive()
    }
}
