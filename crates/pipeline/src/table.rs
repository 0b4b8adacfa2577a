//! The forecast table: what forecasters write and what tests read.

use std::collections::BTreeMap;
use std::ops::Range;

use sysrisk_backtest::Overlap;

use crate::{Band, Column, Error, Levels};

/// The forecasts of one series, or of one firm with its market, and the returns that came.
///
/// A row is a day, oldest first: the forecast made before that day, and the day's return. Any
/// subset of the columns may be there. Every value is finite. With the `serde` feature it can be
/// saved, and is checked when it is loaded.
///
/// ```
/// use sysrisk_pipeline::{Column, ForecastTable, Level, Levels};
///
/// let table = ForecastTable::new("desk", Levels::both(Level::new(0.01)?))
///     .with(Column::Return, vec![0.4, -2.9, 1.1])?
///     .with(Column::Var, vec![-2.3, -2.2, -2.8])?;
/// table.check_sign()?;
/// assert_eq!((table.len(), table.get(Column::Es)), (3, None));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Unchecked")
)]
pub struct ForecastTable {
    name: String,
    levels: Levels,
    band: Band,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    overlap: Option<Overlap>,
    columns: BTreeMap<Column, Vec<f64>>,
}

impl ForecastTable {
    /// A table without columns. A single series has the market level of `levels`.
    pub fn new(name: impl Into<String>, levels: Levels) -> Self {
        Self {
            name: name.into(),
            levels,
            band: Band::default(),
            overlap: None,
            columns: BTreeMap::new(),
        }
    }

    /// The same table under another name.
    #[must_use]
    pub fn renamed(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Says which band the band columns refer to, if not the default.
    #[must_use]
    pub fn with_band(mut self, band: Band) -> Self {
        self.band = band;
        self
    }

    /// Says that each row is about the sum of the returns over `horizon` days, and that the rows
    /// are `step` days apart. Tests and comparisons then allow for the days that rows share.
    #[must_use]
    pub fn with_overlap(mut self, overlap: impl Into<Option<Overlap>>) -> Self {
        self.overlap = overlap.into().filter(|blocks| blocks.horizon > 1);
        self
    }

    /// Adds or replaces a column.
    ///
    /// # Errors
    /// Another length than the other columns have, a value that is not finite, or a PIT outside
    /// 0 to 1.
    pub fn with(mut self, column: Column, values: Vec<f64>) -> Result<Self, Error> {
        if !self.columns.is_empty() && values.len() != self.len() {
            return Err(Error::Length {
                column,
                found: values.len(),
                expected: self.len(),
            });
        }
        let (range, requirement) = match column.is_pit() {
            true => (0.0..=1.0, "a probability from 0 to 1"),
            false => (-1e100..=1e100, "a finite number of ordinary size"),
        };
        if let Some(day) = values.iter().position(|value| !range.contains(value)) {
            return Err(Error::Value {
                column,
                day,
                value: values[day],
                requirement,
            });
        }
        self.columns.insert(column, values);
        Ok(self)
    }

    /// The series or firm.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The levels of the forecasts.
    pub fn levels(&self) -> Levels {
        self.levels
    }

    /// The market's ordinary state.
    pub fn band(&self) -> Band {
        self.band
    }

    /// The horizon and the step, if the forecasts are over several days.
    pub fn overlap(&self) -> Option<Overlap> {
        self.overlap
    }

    /// Whether neighbouring rows share days.
    pub fn overlaps(&self) -> bool {
        self.overlap
            .is_some_and(|blocks| blocks.step < blocks.horizon)
    }

    /// The number of days.
    pub fn len(&self) -> usize {
        self.columns.values().next().map_or(0, Vec::len)
    }

    /// Whether there are no days.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether it describes a market and a firm, and not a single series.
    pub fn is_systemic(&self) -> bool {
        self.columns.keys().any(|column| column.is_systemic())
    }

    /// A column, if it is there.
    pub fn get(&self, column: Column) -> Option<&[f64]> {
        self.columns.get(&column).map(Vec::as_slice)
    }

    /// A column that has to be there.
    ///
    /// # Errors
    /// [`Error::MissingColumn`].
    pub fn require(&self, column: Column) -> Result<&[f64], Error> {
        self.get(column).ok_or(Error::MissingColumn { column })
    }

    /// The columns that are there, in the order of [`Column::ALL`].
    pub fn columns(&self) -> impl Iterator<Item = (Column, &[f64])> {
        self.columns
            .iter()
            .map(|(&column, values)| (column, values.as_slice()))
    }

    /// The table of those of `days` that it has.
    #[must_use]
    pub fn slice(&self, days: Range<usize>) -> Self {
        let end = days.end.min(self.len());
        let cut = |(column, values): (Column, &[f64])| {
            (column, values[days.start.min(end)..end].to_vec())
        };
        Self {
            name: self.name.clone(),
            columns: self.columns().map(cut).collect(),
            ..*self
        }
    }

    /// Turns measures given as positive losses to the scale of returns. Returns and PITs stay.
    #[must_use]
    pub fn negate_measures(mut self) -> Self {
        let measures = self
            .columns
            .iter_mut()
            .filter(|(column, _)| column.is_measure());
        measures
            .flat_map(|(_, values)| values)
            .for_each(|value| *value = -*value);
        // The lower of two losses is the upper of the two returns.
        let ends = [Column::BandLower, Column::BandUpper];
        if let [Some([lower, ..]), Some([upper, ..])] = ends.map(|end| self.get(end))
            && lower > upper
            && let [Some(lower), Some(upper)] = ends.map(|end| self.columns.remove(&end))
        {
            self.columns.extend(ends.into_iter().zip([upper, lower]));
        }
        self
    }

    /// Checks that the lower-tail measures are not given as positive losses.
    ///
    /// # Errors
    /// [`Error::Sign`] if a measure that must be negative at its level is mostly positive.
    pub fn check_sign(&self) -> Result<(), Error> {
        // Near the median the sign says nothing, and MES is positive for a firm that hedges.
        const TAIL: f64 = 0.25;
        let of_market = [
            Column::Var,
            Column::Es,
            Column::Evar,
            Column::MarketVar,
            Column::FirmVar,
        ];
        let of_firm = [Column::Covar, Column::Coes, Column::ReverseCovar];
        let mostly = |column, test: fn(&f64) -> bool| {
            self.get(column).is_some_and(|values| {
                2 * values.iter().filter(|value| test(value)).count() > values.len()
            })
        };
        let market_is_right = mostly(Column::MarketVar, |&value| value < 0.0);
        let mut suspects = Vec::new();
        if self.levels.market.get() <= TAIL {
            suspects.extend(of_market);
        }
        if self.levels.firm.get() <= TAIL && !market_is_right {
            suspects.extend(of_firm);
        }
        match suspects
            .into_iter()
            .find(|&column| mostly(column, |&value| value > 0.0))
        {
            Some(column) => Err(Error::Sign { column }),
            None => Ok(()),
        }
    }
}

/// A table as it was saved.
#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Unchecked {
    name: String,
    levels: Levels,
    band: Band,
    overlap: Option<Overlap>,
    columns: BTreeMap<Column, Vec<f64>>,
}

#[cfg(feature = "serde")]
impl TryFrom<Unchecked> for ForecastTable {
    type Error = Error;

    fn try_from(saved: Unchecked) -> Result<Self, Error> {
        let empty = Self::new(saved.name, saved.levels)
            .with_band(saved.band)
            .with_overlap(saved.overlap);
        (saved.columns.into_iter())
            .try_fold(empty, |table, (column, values)| table.with(column, values))
    }
}
