use std::collections::HashSet;

use crate::grid::check_size;
use crate::name::Names;
use crate::sheet::Numbers;
use crate::{Date, Day, Error, Frequency, Source, Warning};

/// Columns of numbers, oldest row first, with no date twice. A value is finite, or NaN where it
/// is missing. Without dates the rows keep the file's order.
///
/// ```
/// use sysrisk_io::{Reader, parse_date};
///
/// let text = "Date,BAC\nQ1 2002,571814\nQ4 2001,573309\n";
/// let liabilities = Reader::new().read_bytes("debt.csv", text.as_bytes())?.frame(&["BAC"])?;
/// let known = liabilities.as_of("BAC", parse_date("2002-03-30")?)?;
/// assert_eq!(known, Some((parse_date("2001-12-31")?, 573309.0)));
/// # Ok::<(), sysrisk_io::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Frame {
    pub(crate) file: String,
    pub(crate) names: Names,
    pub(crate) dates: Option<Vec<Date>>,
    pub(crate) rows: Vec<usize>,
    pub(crate) columns: Vec<Numbers>,
    pub(crate) sources: Vec<Source>,
    pub(crate) frequency: Frequency,
    pub(crate) warnings: Vec<Warning>,
}

impl Frame {
    /// Joins frames by date, never by position. Frames without dates must share their rows.
    pub(crate) fn join(file: &str, mut parts: Vec<Self>) -> Result<Self, Error> {
        if parts.len() == 1 {
            return Ok(parts.swap_remove(0));
        }
        let mut calendar: Vec<(Date, usize)> = Vec::new();
        for part in &parts {
            calendar.extend(
                part.dates
                    .iter()
                    .flatten()
                    .copied()
                    .zip(part.rows.iter().copied()),
            );
        }
        calendar.sort_by_key(|&(date, _)| date);
        calendar.dedup_by_key(|&mut (date, _)| date);
        check_size(
            file,
            calendar.len(),
            parts.iter().map(|part| part.columns.len()).sum(),
        )?;
        let (dates, rows): (Vec<Date>, Vec<usize>) = calendar.into_iter().unzip();
        let undated = parts.iter().find(|part| part.dates.is_none());
        let mut joined = Self {
            file: file.to_owned(),
            names: Names::new(parts.iter().flat_map(Self::names).cloned().collect()),
            frequency: undated.map_or(Frequency::of(&dates), |part| part.frequency),
            rows: undated.map_or(rows, |part| part.rows.clone()),
            dates: undated.is_none().then_some(dates),
            columns: Vec::new(),
            sources: Vec::new(),
            warnings: Vec::new(),
        };
        let mut said = HashSet::new();
        for part in parts {
            for mut column in part.columns {
                if let Some((own, all)) = part.dates.as_ref().zip(joined.dates.as_ref()) {
                    let mut values = vec![f64::NAN; all.len()];
                    for (date, &value) in own.iter().zip(&column.values) {
                        values[all.partition_point(|other| other < date)] = value;
                    }
                    column.values = values;
                }
                joined.columns.push(column);
            }
            joined.sources.extend(part.sources);
            let warnings = part.warnings.into_iter();
            joined
                .warnings
                .extend(warnings.filter(|warning| said.insert(warning.to_string())));
        }
        Ok(joined)
    }

    /// The file's name, as messages give it.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The names of the columns, in the order asked for.
    pub fn names(&self) -> &[String] {
        self.names.all()
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The dates, rising, if the table has dates.
    pub fn dates(&self) -> Option<&[Date]> {
        self.dates.as_deref()
    }

    /// Each row's number in the file, for messages. For a long table, that of the date's first
    /// series.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// A column's values, NaN where one is missing; `None` if there is no such column.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        let column = *self.names.matches(name).first()?;
        Some(&self.columns[column].values)
    }

    /// The latest value dated `date` or earlier, with its own date; `None` before the first.
    ///
    /// # Errors
    /// If there is no such column, or the table has no dates.
    pub fn as_of(&self, name: &str, date: Date) -> Result<Option<(Date, f64)>, Error> {
        let values = &self.columns[self.names.find(&self.file, "series", name)?].values;
        let dates = self
            .dates()
            .ok_or_else(|| Error::format(&self.file, "there is no date column"))?;
        let known = dates.partition_point(|&other| other <= date);
        let latest = values[..known].iter().rposition(|value| !value.is_nan());
        Ok(latest.map(|at| (dates[at], values[at])))
    }

    /// The column from which each of the [`names`](Self::names) was read.
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// How far apart the rows are.
    pub fn frequency(&self) -> Frequency {
        self.frequency
    }

    /// What was noticed about these rows. The file's own are in [`crate::Sheet::warnings`].
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn day(&self, index: usize) -> Day {
        match &self.dates {
            Some(dates) => Day::Date(dates[index]),
            None => Day::Row(self.rows[index]),
        }
    }
}
