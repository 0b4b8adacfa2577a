use std::fmt;

use crate::{Date, DateOrigin, Frequency};

/// Where an observation stands: its date or, in a file without dates, its row.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(untagged)
)]
#[non_exhaustive]
pub enum Day {
    /// The observation's date.
    Date(Date),
    /// Its row in the file.
    Row(usize),
}

impl Day {
    /// The date, if it is one.
    pub fn date(self) -> Option<Date> {
        match self {
            Self::Date(date) => Some(date),
            Self::Row(_) => None,
        }
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Date(date) => date.fmt(f),
            Self::Row(row) => write!(f, "row {row}"),
        }
    }
}

/// Something about the data that the user should know. Its `Display` says what was done about it.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize),
    serde(tag = "kind", rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Warning {
    /// The file is not Unicode, and was read as Windows-1252.
    Encoding,
    /// Rows under the header that hold no observation: units, notes, totals.
    #[non_exhaustive]
    SkippedRows {
        /// The rows.
        rows: Vec<usize>,
    },
    /// Rows that end before the last column.
    #[non_exhaustive]
    ShortRows {
        /// The rows.
        rows: Vec<usize>,
    },
    /// The dates run neither forwards nor backwards.
    #[non_exhaustive]
    Unsorted {
        /// The first row that is out of order.
        row: usize,
    },
    /// Rows that repeat another's date and values.
    #[non_exhaustive]
    RepeatedRows {
        /// The repeats.
        rows: Vec<usize>,
    },
    /// Two names in a column of firms differ only in punctuation.
    #[non_exhaustive]
    SimilarNames {
        /// The names.
        names: [String; 2],
    },
    /// Closing prices were asked for although adjusted ones are there.
    #[non_exhaustive]
    Unadjusted {
        /// The column of adjusted prices.
        adjusted: String,
    },
    /// A series starts after the table does.
    #[non_exhaustive]
    StartsLate {
        /// The series.
        series: String,
        /// The day of its first value.
        first: Day,
    },
    /// A series ends before the table does.
    #[non_exhaustive]
    EndsEarly {
        /// The series.
        series: String,
        /// The day of its last value.
        last: Day,
    },
    /// Days without a value inside a series' life.
    #[non_exhaustive]
    Missing {
        /// The series.
        series: String,
        /// The days.
        days: Vec<Day>,
        /// What to call them.
        #[cfg_attr(feature = "serde", serde(skip))]
        frequency: Frequency,
    },
    /// The table's dates skip more than a week and more than three of their usual steps.
    #[non_exhaustive]
    Gaps {
        /// The dates on either side of each gap.
        between: Vec<(Date, Date)>,
    },
    /// Days on which no series moved.
    #[non_exhaustive]
    StaleRows {
        /// The days.
        days: Vec<Day>,
        /// What to call them.
        #[cfg_attr(feature = "serde", serde(skip))]
        frequency: Frequency,
    },
    /// Runs of five or more zero returns.
    #[non_exhaustive]
    Unchanged {
        /// The series.
        series: String,
        /// The first and last day of each run.
        runs: Vec<(Day, Day)>,
        /// The zero returns in all the runs.
        count: usize,
    },
    /// A price moves by a factor of five or more in a day, and back within a month.
    #[non_exhaustive]
    Spikes {
        /// The series.
        series: String,
        /// The day on which each spike starts.
        days: Vec<Day>,
        /// What to call them.
        #[cfg_attr(feature = "serde", serde(skip))]
        frequency: Frequency,
    },
    /// A price moves by a factor of five or more in a day, and stays.
    #[non_exhaustive]
    Jumps {
        /// The series.
        series: String,
        /// The days.
        days: Vec<Day>,
        /// What to call them.
        #[cfg_attr(feature = "serde", serde(skip))]
        frequency: Frequency,
    },
    /// Supplied returns of more than 50 times the series' median size.
    #[non_exhaustive]
    Outliers {
        /// The series.
        series: String,
        /// The days.
        days: Vec<Day>,
        /// What to call them.
        #[cfg_attr(feature = "serde", serde(skip))]
        frequency: Frequency,
    },
    /// A price moves by about the ratio of a stock split, on a day among calm ones.
    #[non_exhaustive]
    Split {
        /// The series.
        series: String,
        /// The first day after it.
        day: Day,
        /// The shares after the split.
        new: u32,
        /// The shares before it.
        old: u32,
    },
    /// Moves far outside both the series' own range and the days around them.
    #[non_exhaustive]
    FarMoves {
        /// The series.
        series: String,
        /// The days.
        days: Vec<Day>,
        /// What to call them.
        #[cfg_attr(feature = "serde", serde(skip))]
        frequency: Frequency,
    },
    /// Numbers or letters that stand for a missing value, such as -99.99.
    #[non_exhaustive]
    Codes {
        /// The series.
        series: String,
        /// The codes, as written.
        codes: Vec<String>,
        /// Their rows.
        rows: Vec<usize>,
    },
    /// Zero returns before a series' first move or after its last, which are left out.
    #[non_exhaustive]
    Padded {
        /// The series.
        series: String,
        /// The first day left out.
        from: Day,
        /// The last.
        to: Day,
    },
    /// Values that are read as returns move like prices.
    #[non_exhaustive]
    Levels {
        /// The series.
        series: String,
    },
    /// One ticker stands for several securities.
    #[non_exhaustive]
    SharedTicker {
        /// The ticker.
        series: String,
        /// The column that tells them apart.
        column: String,
        /// Its first two values.
        ids: [String; 2],
    },
    /// The file holds further tables under the one that was read.
    #[non_exhaustive]
    FurtherTables {
        /// The row in which the next one starts.
        row: usize,
    },
    /// The dates are numbers, and may not count from Excel's usual day.
    #[non_exhaustive]
    DateOrigin {
        /// The origin that was taken.
        origin: DateOrigin,
        /// The last date under it.
        last: Date,
        /// The next likeliest.
        rival: DateOrigin,
        /// The last date under that.
        rival_last: Date,
    },
    /// Of several times a day, the last was taken.
    LastOfDay,
    /// A fault on a day that is not needed.
    #[non_exhaustive]
    Unneeded {
        /// The fault.
        problem: String,
        /// The first date that was read.
        first: Date,
        /// The last.
        last: Date,
    },
}
