use std::fmt;

/// The column from which a series was read.
///
/// It is shown as `AAA: column RET of crsp.csv, as log returns in percent`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Source {
    /// The series.
    pub series: String,
    /// The file's name.
    pub file: String,
    /// The column's header.
    pub column: String,
    /// The columns by which a quoted price was adjusted for splits and dividends.
    pub adjusted_by: Vec<String>,
    /// Whether the column's returns were turned into log returns in percent.
    pub as_log_returns: bool,
}

impl Source {
    /// A column that is read as it stands.
    pub(crate) fn plain(series: &str, file: &str, column: String) -> Self {
        Self {
            series: series.to_owned(),
            file: file.to_owned(),
            column,
            adjusted_by: Vec::new(),
            as_log_returns: false,
        }
    }

    /// Whether the series is simply the column of its own name.
    pub fn is_plain(&self) -> bool {
        self.series == self.column && self.adjusted_by.is_empty() && !self.as_log_returns
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: column {} of {}",
            self.series, self.column, self.file
        )?;
        if !self.adjusted_by.is_empty() {
            write!(f, ", adjusted by {}", self.adjusted_by.join(" and "))?;
        }
        if self.as_log_returns {
            f.write_str(", as log returns in percent")?;
        }
        Ok(())
    }
}
