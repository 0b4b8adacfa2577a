use std::io;

/// What can go wrong in this crate. Rows are numbered as an editor or a spreadsheet shows them.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system would not open or read a file.
    #[error("cannot read {file}")]
    #[non_exhaustive]
    Read {
        /// The file's name.
        file: String,
        /// The system's reason.
        source: io::Error,
    },
    /// A file could not be written. What stood under its name is unchanged.
    #[error("cannot write {file}")]
    #[non_exhaustive]
    Write {
        /// The file's name.
        file: String,
        /// The reason.
        source: io::Error,
    },
    /// The output would replace an input.
    #[error("{file} is an input of this run and will not be overwritten; choose another name")]
    #[non_exhaustive]
    Overwrite {
        /// The output's name.
        file: String,
    },
    /// A file is damaged, of an unknown format, or holds no table.
    #[error("{file}: {problem}")]
    #[non_exhaustive]
    Format {
        /// The file's name.
        file: String,
        /// What is wrong.
        problem: String,
    },
    /// A file is past one of the [`limits`](crate::limits).
    #[error("{file} is past the limit of {limit} {unit}")]
    #[non_exhaustive]
    TooLarge {
        /// The file's name.
        file: String,
        /// The limit.
        limit: usize,
        /// What the limit counts.
        unit: &'static str,
    },
    /// A file can be read in more than one way.
    #[error("{file}: {problem}")]
    #[non_exhaustive]
    Ambiguous {
        /// The file's name.
        file: String,
        /// The readings, and where they part.
        problem: String,
        /// The option that settles it.
        setting: Setting,
    },
    /// No column, series or sheet has the name asked for.
    #[error("{file} has no {kind} named {name:?}{}", offer(suggestion.as_deref(), available))]
    #[non_exhaustive]
    NotFound {
        /// The file's name.
        file: String,
        /// What was looked for: `column`, `series`, `sheet` or `file`.
        kind: &'static str,
        /// The name asked for.
        name: String,
        /// The nearest name, if one is near.
        suggestion: Option<String>,
        /// The names that the file has.
        available: Vec<String>,
    },
    /// A row does not fit the table.
    #[error("{file}, row {row}: {problem}")]
    #[non_exhaustive]
    Row {
        /// The file's name.
        file: String,
        /// The row.
        row: usize,
        /// What is wrong.
        problem: String,
    },
    /// A column cannot be used.
    #[error("{file}, column {column}: {problem}")]
    #[non_exhaustive]
    Column {
        /// The file's name.
        file: String,
        /// The column's name.
        column: String,
        /// What is wrong.
        problem: String,
        /// The option that gets round it, if there is one.
        setting: Option<Setting>,
    },
    /// A cell does not hold what its column needs.
    #[error("{file}, row {row}, column {column}: {problem}")]
    #[non_exhaustive]
    Cell {
        /// The file's name.
        file: String,
        /// The row.
        row: usize,
        /// The column's name.
        column: String,
        /// What is wrong.
        problem: String,
    },
    /// Too few returns.
    #[error("{file} has {found} returns for {}, but at least {needed} are needed", series.join(" with "))]
    #[non_exhaustive]
    TooShort {
        /// The file's name.
        file: String,
        /// The series that were aligned.
        series: Vec<String>,
        /// The returns that they have in common.
        found: usize,
        /// The returns needed.
        needed: usize,
    },
    /// Text that is not one certain date.
    #[error("{text:?} is not a date that can be read in only one way; write it as 2008-09-15")]
    #[non_exhaustive]
    Date {
        /// The refused text.
        text: String,
    },
    /// An unknown name of a character encoding.
    #[error("{label:?} is not an encoding; examples are windows-1250, shift_jis and utf-16le")]
    #[non_exhaustive]
    Encoding {
        /// The refused name.
        label: String,
    },
    /// A [`Table`](crate::Table) whose columns differ in length or share a name.
    #[error("the table cannot be written: {problem}")]
    #[non_exhaustive]
    Table {
        /// What is wrong.
        problem: String,
    },
    /// Text that names none of an option's values.
    #[error("{text:?} is not one of {}", names.join(", "))]
    #[non_exhaustive]
    Name {
        /// The refused text.
        text: String,
        /// The names that there are.
        names: &'static [&'static str],
    },
}

/// The option that settles an [`Error::Ambiguous`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Setting {
    /// [`Reader::sheet`](crate::Reader::sheet).
    Sheet,
    /// [`Reader::date_order`](crate::Reader::date_order).
    DateOrder,
    /// [`Reader::decimal`](crate::Reader::decimal).
    Decimal,
    /// The [`Input`](crate::Input) given to [`Sheet::panel`](crate::Sheet::panel).
    Input,
    /// [`Reader::column`](crate::Reader::column), with this role.
    Column(&'static str),
    /// [`Reader::intraday`](crate::Reader::intraday).
    Intraday,
    /// [`Reader::skip_negative`](crate::Reader::skip_negative).
    SkipNegative,
    /// [`Input::GrossReturns`](crate::Input::GrossReturns).
    GrossReturns,
    /// The series that are asked for, which must be all prices or all returns.
    Series,
}

impl Error {
    /// The option that settles this error, if one does.
    pub fn setting(&self) -> Option<Setting> {
        match self {
            Self::Ambiguous { setting, .. } => Some(*setting),
            Self::Column { setting, .. } => *setting,
            _ => None,
        }
    }

    pub(crate) fn format(file: &str, problem: impl Into<String>) -> Self {
        Self::Format {
            file: file.to_owned(),
            problem: problem.into(),
        }
    }

    pub(crate) fn ambiguous(file: &str, setting: Setting, problem: impl Into<String>) -> Self {
        Self::Ambiguous {
            file: file.to_owned(),
            problem: problem.into(),
            setting,
        }
    }

    pub(crate) fn row(file: &str, row: usize, problem: impl Into<String>) -> Self {
        Self::Row {
            file: file.to_owned(),
            row,
            problem: problem.into(),
        }
    }

    pub(crate) fn column(file: &str, column: &str, problem: impl Into<String>) -> Self {
        Self::Column {
            file: file.to_owned(),
            column: column.to_owned(),
            problem: problem.into(),
            setting: None,
        }
    }

    pub(crate) fn cell(file: &str, row: usize, column: &str, problem: impl Into<String>) -> Self {
        Self::Cell {
            file: file.to_owned(),
            row,
            column: column.to_owned(),
            problem: problem.into(),
        }
    }
}

fn offer(suggestion: Option<&str>, available: &[String]) -> String {
    match suggestion {
        Some(name) => format!("; did you mean {name:?}?"),
        None if available.is_empty() => String::new(),
        None => format!("; it has {}", list(available, 12)),
    }
}

/// The first `most` items, and how many are left out.
pub(crate) fn list(items: &[impl ToString], most: usize) -> String {
    let shown: Vec<String> = items.iter().take(most).map(ToString::to_string).collect();
    match items.len() - shown.len() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}
