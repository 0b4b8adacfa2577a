//! The caller's hold on a running job.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::message::Message;
use crate::warning::Warning;

type Listener = dyn Fn(Event<'_>) + Send + Sync;

/// Follows a job as it runs, and can cancel it. Clones share one cancellation.
///
/// ```
/// use sysrisk_jobs::{Backtest, Control, Data, ErrorKind, Event, Source};
///
/// let control = Control::new();
/// let stopper = control.clone();
/// let control = control.listen(move |event| {
///     if let Event::Advanced { .. } = event {
///         stopper.cancel();
///     }
/// });
/// let job = Backtest::new(Source::prices(Data::sample()).market("SP500"));
/// assert_eq!(job.run(&control).unwrap_err().kind(), ErrorKind::Cancelled);
/// ```
#[derive(Clone, Default)]
pub struct Control {
    listener: Option<Arc<Listener>>,
    cancelled: Arc<AtomicBool>,
}

/// What a running job tells its [`Control`]. Stages come one after another.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A long stage begins.
    #[non_exhaustive]
    Started {
        /// What it does, such as `forecasting`.
        stage: &'a str,
        /// The steps that it will take.
        steps: usize,
    },
    /// Further steps of the stage are done.
    #[non_exhaustive]
    Advanced {
        /// How many.
        steps: usize,
    },
    /// The stage is over.
    Finished,
    /// A warning, as soon as it arises. The outcome holds it too.
    Warning(&'a Warning),
    /// Something that is no cause for concern. The outcome holds it too.
    Note(&'a Message),
}

impl Control {
    /// A control that tells nobody.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `listener` with each event, from any of the job's threads.
    #[must_use]
    pub fn listen(mut self, listener: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        self.listener = Some(Arc::new(listener));
        self
    }

    /// Ends the jobs of this control at their next step, with an error of kind
    /// [`Cancelled`](crate::ErrorKind::Cancelled). A monitor's state is then as it was.
    ///
    /// The job's threads stop by unwinding. In a program built with `panic = "abort"`, a job that
    /// has started therefore runs to its end.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    pub(crate) fn tell(&self, event: Event<'_>) {
        if let Some(listener) = &self.listener {
            listener(event);
        }
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control")
            .field("cancelled", &self.is_cancelled())
            .finish_non_exhaustive()
    }
}
