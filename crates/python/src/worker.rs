//! Runs a job on other threads, while the calling one lets go of the GIL and watches for Ctrl-C.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyList;
use rayon::{ThreadPool, ThreadPoolBuilder};
use sysrisk_jobs::{Control, Error, Event};

use crate::answer::Answer;
use crate::failure::{UsageError, internal, of_panic, raised, spelt};

pub(crate) type Job = Box<dyn FnOnce(&Control) -> Result<Answer, Error> + Send>;

/// How often signals are checked and progress is shown.
const POLL: Duration = Duration::from_millis(50);
/// How long an interrupted job is waited for. One that takes longer ends unwatched at its next step.
const GRACE: Duration = Duration::from_millis(600);

/// What the job has told so far.
#[derive(Default)]
struct News {
    /// The stage, its steps done, and all its steps.
    stage: Option<(String, usize, usize)>,
    /// Each warning's concern and text.
    warnings: Vec<(&'static str, String)>,
}

impl News {
    fn take_in(&mut self, event: Event<'_>) {
        match (event, &mut self.stage) {
            (Event::Started { stage, steps, .. }, _) => {
                self.stage = Some((stage.to_owned(), 0, steps))
            }
            (Event::Advanced { steps, .. }, Some((_, done, _))) => *done += steps,
            (Event::Finished, _) => self.stage = None,
            (Event::Warning(warning), _) => {
                (self.warnings).push((warning.concern.name(), spelt(&warning.message)))
            }
            _ => {}
        }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A pool of `threads`, or else this process's pool of all cores.
///
/// A child after `fork` has none of its parent's threads, so it makes a pool of its own. The GIL is
/// held here, so no fork can come while the lock is taken.
fn pool(_: Python<'_>, threads: Option<usize>) -> PyResult<Arc<ThreadPool>> {
    static SHARED: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);
    let build = |threads| {
        let built = ThreadPoolBuilder::new().num_threads(threads).build();
        built.map(Arc::new).map_err(internal)
    };
    match threads {
        Some(threads @ 1..=1024) => return build(threads),
        Some(_) => {
            return Err(UsageError::new_err(
                "`threads` must be a whole number from 1 to 1024",
            ));
        }
        None => {}
    }
    let (mut shared, process) = (locked(&SHARED), std::process::id());
    if let Some((_, pool)) = shared.as_ref().filter(|(owner, _)| *owner == process) {
        return Ok(Arc::clone(pool));
    }
    let pool = build(0)?;
    // Dropping the parent's pool would signal threads that are not there.
    std::mem::forget(shared.replace((process, Arc::clone(&pool))));
    Ok(pool)
}

pub(crate) fn run(
    py: Python<'_>,
    job: Job,
    threads: Option<usize>,
    progress: &Bound<'_, PyAny>,
    warnings: &Bound<'_, PyList>,
) -> PyResult<Answer> {
    let news = Arc::new(Mutex::new(News::default()));
    let inbox = Arc::clone(&news);
    let control = Control::new().listen(move |event| locked(&inbox).take_in(event));
    let (stopper, (sender, receiver)) = (control.clone(), mpsc::channel());
    let pool = pool(py, threads)?;
    pool.spawn(move || {
        // Nobody listens if the job was given up.
        let _ = sender.send(panic::catch_unwind(AssertUnwindSafe(|| job(&control))));
    });

    let receiver = Mutex::new(receiver);
    let wait = |time| py.detach(|| locked(&receiver).recv_timeout(time));
    let attend = || {
        py.check_signals()?;
        let stage = locked(&news).stage.clone();
        stage.map_or(Ok(()), |stage| progress.call1(stage).map(drop))
    };
    let ended = loop {
        match wait(POLL) {
            Ok(ended) => break ended,
            Err(RecvTimeoutError::Timeout) => {}
            Err(error) => return Err(internal(error)),
        }
        if let Err(interruption) = attend() {
            stopper.cancel();
            drop(wait(GRACE));
            return Err(interruption);
        }
    };
    let said = std::mem::take(&mut locked(&news).warnings);
    said.into_iter()
        .try_for_each(|warning| warnings.append(warning))?;
    ended
        .map_err(|payload| of_panic(&*payload))?
        .map_err(raised)
}
