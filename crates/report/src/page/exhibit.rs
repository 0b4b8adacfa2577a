//! The tables of the page.

use crate::format;

/// A table of text with a caption and notes, such as a model's estimates. Columns of numbers are
/// aligned right.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Exhibit {
    pub(super) caption: String,
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Vec<Entry>>,
    pub(super) notes: Vec<String>,
}

/// A cell.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Entry {
    pub(super) text: String,
    /// A second line, in smaller type.
    pub(super) aside: String,
    /// The id that it links to.
    pub(super) anchor: Option<String>,
    pub(super) tone: Option<Tone>,
    /// The length of a bar beside it, from 0 to 100.
    pub(super) bar: Option<u8>,
}

/// A badge's style. Its text says the same, so nothing rests on colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Tone {
    Good,
    Warning,
    Bad,
    Neutral,
}

impl Tone {
    pub(super) fn class(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Warning => "warning",
            Self::Bad => "bad",
            Self::Neutral => "neutral",
        }
    }
}

impl<T: Into<String>> From<T> for Entry {
    fn from(text: T) -> Self {
        Self {
            text: text.into(),
            aside: String::new(),
            anchor: None,
            tone: None,
            bar: None,
        }
    }
}

impl Entry {
    pub(super) fn link(self, anchor: &str) -> Self {
        Self {
            anchor: Some(anchor.to_owned()),
            ..self
        }
    }

    pub(super) fn aside(self, aside: String) -> Self {
        Self { aside, ..self }
    }

    pub(super) fn badge(text: impl Into<String>, tone: Tone) -> Self {
        Self {
            tone: Some(tone),
            ..Self::from(text)
        }
    }
}

impl Exhibit {
    /// A table without rows.
    pub fn new(caption: impl Into<String>, header: impl IntoIterator<Item: Into<String>>) -> Self {
        Self {
            caption: caption.into(),
            header: header.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Adds a row.
    pub fn row(mut self, cells: impl IntoIterator<Item: Into<String>>) -> Self {
        self.rows.push(cells.into_iter().map(Entry::from).collect());
        self
    }

    /// Adds a note under the table.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Drops the columns in which no row has anything to show.
    pub(super) fn without_empty_columns(mut self) -> Self {
        for column in (0..self.header.len()).rev() {
            if self
                .rows
                .iter()
                .all(|row| ["", format::ABSENT].contains(&row[column].text.as_str()))
            {
                self.header.remove(column);
                self.rows
                    .iter_mut()
                    .for_each(|row| drop(row.remove(column)));
            }
        }
        self
    }

    /// For each column, whether it holds numbers.
    pub(super) fn numeric(&self) -> Vec<bool> {
        let width = self
            .rows
            .iter()
            .map(Vec::len)
            .fold(self.header.len(), usize::max);
        let is_numeric = |column: usize| {
            let mut cells = self.rows.iter().filter_map(|row| row.get(column));
            cells.all(|cell| cell.anchor.is_none() && format::is_number(&cell.text))
        };
        (0..width).map(is_numeric).collect()
    }
}
