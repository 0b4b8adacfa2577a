//! Text for a person, in which the settings that it names are still data.

use std::fmt;

/// What stands around a mention in a message's text. Unicode keeps these two noncharacters for a
/// program's own use, so a mention can pass through `format!` beside any name from a file.
pub(crate) const OPEN: char = '\u{fdd0}';
pub(crate) const CLOSE: char = '\u{fdd1}';

/// Text that may name settings. Each front end spells them in its own way.
///
/// `Display` spells them as the fields that they are.
///
/// ```
/// use sysrisk_jobs::{Control, Data, Fit};
///
/// let job = Fit::new(Data::sample());
/// let error = job.series(["BAC"]).from("2020-01-02".parse()?).to("2019-01-02".parse()?);
/// let error = error.run(&Control::new()).unwrap_err();
/// assert_eq!(error.to_string(), "`from = 2020-01-02` is after `to = 2019-01-02`");
/// assert_eq!(error.message().with_flags(), "--from 2020-01-02 is after --to 2019-01-02");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message(String);

/// A setting as a message names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention<'a> {
    /// The setting's field, such as `firm_level`.
    pub setting: &'a str,
    /// The value that it has or should be given, if the message says.
    pub value: Option<&'a str>,
}

impl<'a> Mention<'a> {
    fn new(marked: &'a str) -> Self {
        let parts = marked.split_once('=');
        Self {
            setting: parts.map_or(marked, |(setting, _)| setting),
            value: parts.map(|(_, value)| value),
        }
    }
}

impl Message {
    pub(crate) fn new(text: impl fmt::Display) -> Self {
        Self(text.to_string())
    }

    /// The text with its mentions still marked, to be made part of another message.
    pub(crate) fn marked(&self) -> &str {
        &self.0
    }

    /// Each run of plain text, after the mention that comes before it.
    fn parts(&self) -> impl Iterator<Item = (Option<Mention<'_>>, &str)> {
        self.0.split(OPEN).map(|part| match part.split_once(CLOSE) {
            Some((marked, text)) => (Some(Mention::new(marked)), text),
            None => (None, part),
        })
    }

    /// The settings that the text names, in order.
    pub fn mentions(&self) -> impl Iterator<Item = Mention<'_>> {
        self.parts().filter_map(|(mention, _)| mention)
    }

    /// The text, with each setting as `spelling` gives it.
    pub fn spell(&self, spelling: impl Fn(Mention<'_>) -> String) -> String {
        self.parts()
            .map(|(mention, text)| mention.map(&spelling).unwrap_or_default() + text)
            .collect()
    }

    /// The text with settings as flags, such as `--firm-level 0.05`. JSON documents and the HTML
    /// page spell them so, whoever asked for them.
    pub fn with_flags(&self) -> String {
        self.spell(|Mention { setting, value }| {
            let flag = format!("--{}", setting.replace('_', "-"));
            value.map_or(flag.clone(), |value| format!("{flag} {value}"))
        })
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spell(|Mention { setting, value }| match value {
            Some(value) => format!("`{setting} = {value}`"),
            None => format!("`{setting}`"),
        }))
    }
}

impl serde::Serialize for Message {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.with_flags())
    }
}
