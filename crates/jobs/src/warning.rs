//! What a job wants its user to know, though it went on.

use std::fmt;

use crate::message::Message;

/// Something that may make a result mean less than it seems to.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub concern: Concern,
    /// What was found, and what was done about it.
    pub message: Message,
}

/// What a [`Warning`] is about.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Concern {
    /// What the reader noticed in a table, with its days or rows.
    Reading(sysrisk_io::Warning),
    /// Something that the data do not say was assumed.
    Assumed,
    /// The data can be read, but may not mean what they seem to.
    Doubtful,
    /// A column, a series or some days are left out.
    LeftOut,
    /// A setting has no effect.
    Unused,
    /// A fit or a simulation failed, or is not to be relied on.
    Fit,
    /// A test or a monitor can hardly reject.
    Power,
    /// An old figure is carried forward.
    Stale,
    /// A monitor's state cannot take some days later.
    State,
}

impl Concern {
    /// Its name in lower case, such as `left_out`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Reading(_) => "reading",
            Self::Assumed => "assumed",
            Self::Doubtful => "doubtful",
            Self::LeftOut => "left_out",
            Self::Unused => "unused",
            Self::Fit => "fit",
            Self::Power => "power",
            Self::Stale => "stale",
            Self::State => "state",
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(f)
    }
}

/// A warning is its text in JSON.
impl serde::Serialize for Warning {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.message.serialize(serializer)
    }
}
