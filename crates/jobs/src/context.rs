//! One run of a job: its seed, what it has said so far, and its stages.

use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use sysrisk_io::{Frequency, Input, Panel};
use sysrisk_pipeline::{Progress, Seed};

use crate::control::{Control, Event};
use crate::error::{Cancelled, Error};
use crate::message::Message;
use crate::outcome::{Outcome, Read};
use crate::reading::hints::settling;
use crate::roles::ColumnRole;
use crate::warning::{Concern, Warning};

pub(crate) struct Context<'a> {
    pub(crate) seed: Seed,
    control: &'a Control,
    read: Mutex<Read>,
    warnings: Mutex<Vec<Warning>>,
    notes: Mutex<Vec<Message>>,
}

impl<'a> Context<'a> {
    /// Runs a job, and gives its findings with all that it said.
    pub(crate) fn run<T>(
        control: &'a Control,
        seed: Seed,
        job: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<Outcome<T>, Error> {
        let context = Self {
            seed,
            control,
            read: Mutex::default(),
            warnings: Mutex::default(),
            notes: Mutex::default(),
        };
        let checked = AssertUnwindSafe(|| context.check().and_then(|()| job(&context)));
        let findings = match panic::catch_unwind(checked) {
            Ok(findings) => findings,
            Err(payload) if payload.is::<Cancelled>() => Err(Cancelled.into()),
            Err(payload) => panic::resume_unwind(payload),
        };
        let findings = findings.map_err(|error| {
            let advice = settling(&error).unwrap_or_default();
            Error::new(error, &advice).reworded(context.frequency())
        })?;
        let notes = std::mem::take(&mut *locked(&context.notes));
        Ok(Outcome::new(
            findings,
            context.read(),
            context.warnings(),
            notes,
        ))
    }

    /// As [`run`](Self::run), for a job whose findings depend on the seed. The outcome names it.
    pub(crate) fn run_seeded<T>(
        control: &'a Control,
        seed: Seed,
        job: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<Outcome<T>, Error> {
        Ok(Outcome {
            seed: Some(seed),
            ..Self::run(control, seed, job)?
        })
    }

    /// Fails if the job is cancelled.
    pub(crate) fn check(&self) -> Result<()> {
        match self.control.is_cancelled() {
            true => Err(Cancelled.into()),
            false => Ok(()),
        }
    }

    /// Records what the main table was taken to hold.
    pub(crate) fn assume(&self, input: Input) {
        locked(&self.read).input.get_or_insert(input);
    }

    /// Records that and the rest of how a panel was read.
    pub(crate) fn record_panel(&self, panel: &Panel) {
        self.assume(panel.input());
        self.record_frequency(panel.frame().frequency());
        let sources = panel
            .frame()
            .sources()
            .iter()
            .filter(|source| !source.is_plain());
        locked(&self.read).sources = sources.cloned().collect();
    }

    /// Records how far apart the data's rows are.
    pub(crate) fn record_frequency(&self, frequency: Frequency) {
        locked(&self.read).frequency = frequency;
    }

    /// Records the roles of a forecast table's columns.
    pub(crate) fn record_roles(&self, roles: Vec<ColumnRole>) {
        locked(&self.read).roles.extend(roles);
    }

    /// Those records.
    pub(crate) fn read(&self) -> Read {
        locked(&self.read).clone()
    }

    pub(crate) fn frequency(&self) -> Frequency {
        locked(&self.read).frequency
    }

    /// Warns, once for each distinct message.
    pub(crate) fn warn(&self, concern: Concern, message: impl Display) {
        let message = Message::new(message).reworded(self.frequency());
        let mut warnings = locked(&self.warnings);
        if warnings.iter().all(|known| known.message != message) {
            let warning = Warning { concern, message };
            self.control.tell(Event::Warning(&warning));
            warnings.push(warning);
        }
    }

    /// Passes on the reader's warnings as they are.
    pub(crate) fn pass_on(&self, warnings: &[sysrisk_io::Warning]) {
        for warning in warnings {
            self.warn(Concern::Reading(warning.clone()), warning);
        }
    }

    /// The warnings so far.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        locked(&self.warnings).clone()
    }

    /// Says something that is no cause for concern.
    pub(crate) fn note(&self, note: impl Display) {
        let note = Message::new(note).reworded(self.frequency());
        self.control.tell(Event::Note(&note));
        locked(&self.notes).push(note);
    }

    /// Begins a stage of `steps`, which lasts until it is dropped.
    pub(crate) fn stage(&self, stage: &str, steps: usize) -> Stage<'_> {
        self.control.tell(Event::Started { stage, steps });
        Stage(self.control)
    }
}

/// A long part of a job.
pub(crate) struct Stage<'a>(&'a Control);

impl Stage<'_> {
    /// What a library tells of its steps.
    ///
    /// A cancelled job unwinds from here to [`Context::run`], without the panic hook. So every
    /// loop that reports its progress can be cancelled, and the libraries need not know of it.
    pub(crate) fn progress(&self) -> Progress {
        let control = self.0.clone();
        Progress::new(move |steps| {
            if cfg!(panic = "unwind") && control.is_cancelled() {
                panic::resume_unwind(Box::new(Cancelled));
            }
            control.tell(Event::Advanced { steps });
        })
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        self.0.tell(Event::Finished);
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
