//! Prices or returns of several series, and the returns of any of them on their common days.

use crate::extract::ALWAYS;
use crate::name::Names;
use crate::options::Options;
use crate::sheet::Numbers;
use crate::{Date, Error, Frame, Input, Sheet, Source, Warning, inspect, meaning, padding};

const CONSTANT: &str = "it is constant, so it has no risk to model";

/// Prices or returns of several series, each with its own life and calendar.
///
/// There is one rule for missing values: [`returns`](Self::returns) keeps the days on which all
/// the series asked for have a value, and fills nothing in. Prices are aligned first, so the
/// return after a missing day spans it, for every series alike. Series that are not asked for
/// have no effect.
#[derive(Debug, Clone)]
pub struct Panel {
    pub(crate) frame: Frame,
    input: Input,
}

impl Sheet {
    /// The named series as a panel. [`series`](Self::series) lists all that there are.
    ///
    /// A security that is named by its ticker or its file is read from its best column: a total
    /// return or an adjusted price before a quoted one. [`Frame::sources`] says which.
    ///
    /// # Errors
    /// Those of [`frame`](Self::frame); [`Error::Ambiguous`] if [`Input::Auto`] cannot tell prices
    /// from returns; [`Error::Column`] for a negative price.
    pub fn panel(&self, series: &[impl AsRef<str>], input: Input) -> Result<Panel, Error> {
        let frame = self.gather(&self.locate_all(series)?, &ALWAYS, Some(input))?;
        Panel::new(frame, input, &self.options)
    }
}

impl Panel {
    pub(crate) fn new(mut frame: Frame, input: Input, options: &Options) -> Result<Self, Error> {
        let input = meaning::settle(&mut frame, input, options.skip_negative)?;
        if !options.keep_padding {
            padding::remove(&mut frame, input);
        }
        let noticed = inspect::panel(&frame, input);
        frame.warnings.extend(noticed);
        Ok(Self { frame, input })
    }

    /// The series, in the order asked for and as the file spells them.
    pub fn names(&self) -> &[String] {
        self.frame.names()
    }

    /// The file's spelling of a series' name.
    ///
    /// # Errors
    /// [`Error::NotFound`] if the panel has no such series.
    pub fn name(&self, series: &str) -> Result<&str, Error> {
        Ok(&self.names()[self.place(series)?])
    }

    /// What the columns were taken to hold: [`Input::Prices`] or [`Input::Returns`].
    pub fn input(&self) -> Input {
        self.input
    }

    /// Whether the returns are known to be in percent: made from prices or in their place, or written with `%`.
    pub fn in_percent(&self) -> bool {
        self.input == Input::Prices || self.frame.columns.iter().all(|column| column.percent)
    }

    /// The prices or returns as read, before any alignment. A price of 0 and the padding
    /// around a series' life have become NaN.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// What was noticed about these series. The file's own are in [`Sheet::warnings`].
    pub fn warnings(&self) -> &[Warning] {
        self.frame.warnings()
    }

    /// A panel of returns that were worked out from this one's, such as a portfolio's. Each series
    /// has a name and a return for each of the `days`, which are as in [`Returns::days`].
    ///
    /// It has this panel's calendar and unit. A day that has no finite return is missing.
    pub fn derived(&self, days: &[usize], series: Vec<(String, Vec<f64>)>) -> Self {
        let frame = &self.frame;
        let column = |(_, returns): &(String, Vec<f64>)| {
            let mut values = vec![f64::NAN; frame.len()];
            for (&day, &value) in days.iter().zip(returns) {
                if let Some(place) = values.get_mut(day).filter(|_| value.is_finite()) {
                    *place = value;
                }
            }
            let percent = self.in_percent();
            Numbers { values, percent }
        };
        let source = |(name, _): &(String, _)| Source::plain(name, frame.file(), name.clone());
        let frame = Frame {
            file: frame.file.clone(),
            dates: frame.dates.clone(),
            rows: frame.rows.clone(),
            columns: series.iter().map(column).collect(),
            sources: series.iter().map(source).collect(),
            names: Names::new(series.into_iter().map(|(name, _)| name).collect()),
            frequency: frame.frequency,
            warnings: Vec::new(),
        };
        let input = Input::Returns;
        Self { frame, input }
    }

    fn place(&self, series: &str) -> Result<usize, Error> {
        self.frame.names.find(self.frame.file(), "series", series)
    }

    /// The returns of some series on the days that they share: 100 ln(Pₜ / Pₛ) for prices, where
    /// s is the shared day before t.
    ///
    /// # Errors
    /// If a series is not in the panel, has no values or is constant, or if there is no return.
    pub fn returns(&self, series: &[impl AsRef<str>]) -> Result<Returns, Error> {
        let places = series.iter().map(|name| self.place(name.as_ref()));
        let places = places.collect::<Result<Vec<_>, _>>()?;
        let values = |place: usize| &self.frame.columns[place].values;
        let unusable = |place: usize, problem: &str| {
            Err(Error::column(
                &self.frame.sources[place].file,
                &self.names()[place],
                problem,
            ))
        };
        if let Some(&place) = places
            .iter()
            .find(|&&p| values(p).iter().all(|v| v.is_nan()))
        {
            return unusable(place, "it has no values");
        }
        let is_zero =
            |&&place: &&usize| self.input == Input::Prices && values(place).contains(&0.0);
        if let Some(&place) = places.iter().find(is_zero) {
            return unusable(place, CONSTANT);
        }
        let is_shared = |&day: &usize| places.iter().all(|&place| !values(place)[day].is_nan());
        let mut days: Vec<usize> = (0..self.frame.len()).filter(is_shared).collect();
        let column = |&place: &usize| -> Vec<f64> {
            let values = values(place);
            let log_return = |pair: &[usize]| log_return(values[pair[0]], values[pair[1]]);
            match self.input {
                Input::Prices => days.windows(2).map(log_return).collect(),
                _ => days.iter().map(|&day| values[day]).collect(),
            }
        };
        let columns: Vec<Vec<f64>> = places.iter().map(column).collect();
        for (&place, column) in places.iter().zip(&columns) {
            let flat = if self.input == Input::Prices {
                Some(&0.0)
            } else {
                column.first()
            };
            if column.len() > 1 && column.iter().all(|value| Some(value) == flat) {
                return unusable(place, CONSTANT);
            }
        }
        if self.input == Input::Prices && !days.is_empty() {
            days.remove(0);
        }
        let returns = Returns {
            file: self.frame.file().to_owned(),
            names: places
                .iter()
                .map(|&place| self.names()[place].clone())
                .collect(),
            dates: self
                .frame
                .dates()
                .map(|dates| days.iter().map(|&day| dates[day]).collect()),
            days,
            columns,
        };
        returns.require(1)?;
        Ok(returns)
    }
}

fn log_return(from: f64, to: f64) -> f64 {
    let ratio = to / from;
    100.0
        * if ratio.is_normal() {
            ratio.ln()
        } else {
            to.ln() - from.ln()
        }
}

/// Finite returns of one or more series on the same days, oldest first.
#[derive(Debug, Clone, PartialEq)]
pub struct Returns {
    file: String,
    names: Vec<String>,
    dates: Option<Vec<Date>>,
    days: Vec<usize>,
    columns: Vec<Vec<f64>>,
}

impl Returns {
    /// The series, in the order asked for and as the file spells them.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of days.
    pub fn len(&self) -> usize {
        self.days.len()
    }

    /// Whether there are no days.
    pub fn is_empty(&self) -> bool {
        self.days.is_empty()
    }

    /// The date on which each return ends, if the table has dates.
    pub fn dates(&self) -> Option<&[Date]> {
        self.dates.as_deref()
    }

    /// Each day's index in [`Panel::frame`]: a calendar that all subsets share, dated or not.
    pub fn days(&self) -> &[usize] {
        &self.days
    }

    /// One column of returns for each name.
    pub fn columns(&self) -> &[Vec<f64>] {
        &self.columns
    }

    /// Checks that there are enough days.
    ///
    /// # Errors
    /// [`Error::TooShort`], which says how many there are and how many are needed.
    pub fn require(&self, needed: usize) -> Result<(), Error> {
        if self.len() >= needed {
            return Ok(());
        }
        Err(Error::TooShort {
            file: self.file.clone(),
            series: self.names.clone(),
            found: self.len(),
            needed,
        })
    }
}
