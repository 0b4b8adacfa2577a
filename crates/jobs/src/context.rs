//! One run of a job: its seed, what it has said so far, and its stages.

use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use anyhow::Result;
use sysrisk_io::Input;
use sysrisk_pipeline::{Progress, Seed};

use crate::control::{Control, Event};
use crate::error::{Cancelled, Error};
use crate::message::Message;
use crate::outcome::Outcome;
use crate::setting::{COLUMN, DATE_ORDER, DECIMAL, INPUT, SHEET};
use crate::warning::{Concern, Warning};

pub(crate) struct Context<'a> {
    pub(crate) seed: Seed,
    control: &'a Control,
    input: OnceLock<Input>,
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
            input: OnceLock::new(),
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
            let advice = settling(&error).map(|setting| format!("; settle it with {setting}"));
            Error::new(error, &advice.unwrap_or_default())
        })?;
        let notes = std::mem::take(&mut *locked(&context.notes));
        let (input, warnings) = (context.input(), context.warnings());
        Ok(Outcome::new(findings, input, warnings, notes))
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
        self.input.get_or_init(|| input);
    }

    /// That record.
    pub(crate) fn input(&self) -> Option<Input> {
        self.input.get().copied()
    }

    /// Warns, once for each distinct message.
    pub(crate) fn warn(&self, concern: Concern, message: impl Display) {
        let message = Message::new(message);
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
        let note = Message::new(note);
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

/// The setting that settles an ambiguous file, if that is the error.
fn settling(error: &anyhow::Error) -> Option<String> {
    use sysrisk_io::Setting;
    let reading = error.chain().find_map(|cause| cause.downcast_ref())?;
    let sysrisk_io::Error::Ambiguous { setting, .. } = reading else {
        return None;
    };
    Some(match setting {
        Setting::Sheet => SHEET.is("NAME"),
        Setting::DateOrder => format!("{}, mdy or ymd", DATE_ORDER.is("dmy")),
        Setting::Decimal => format!("{} or {}", DECIMAL.is("point"), DECIMAL.is("comma")),
        Setting::Input => format!("{} or {}", INPUT.is("prices"), INPUT.is("returns")),
        Setting::Column(role) => COLUMN.is(format!("{role}=HEADER")),
        _ => return None,
    })
}
