//! Signs that a forecast table may not mean what it seems to.

use std::fmt;
use std::ops::Range;

use crate::Column::{self, *};
use crate::{Error, ForecastTable};

/// Each return with its VaR and its PIT.
const SERIES: [[Column; 3]; 2] = [[Return, Var, Pit], [MarketReturn, MarketVar, MarketPit]];

/// The usual size of a VaR over that of its returns.
const PLAUSIBLE: Range<f64> = 0.07..30.0;

/// From this level on, a VaR may rightly be tiny.
const NEAR_MEDIAN: f64 = 0.4;

/// Above this level, a right VaR of a few days may be hit on most of them.
const TAIL: f64 = 0.25;

/// A reason to look at a table again. The table may yet be right, so this is no error.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(tag = "kind", rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Doubt {
    /// A lower-tail measure is positive on most days, as that of a steady gain rightly is.
    #[non_exhaustive]
    Positive {
        /// The measure.
        column: Column,
    },
    /// The PITs and the VaR disagree on more hits than rounding explains.
    #[non_exhaustive]
    PitsDisagree {
        /// The column of the VaR.
        var: Column,
        /// The column of the PITs.
        pit: Column,
        /// The days that are a hit by one of the two only.
        differing: usize,
        /// The days that are a hit by either.
        hits: usize,
    },
    /// A measure is so far from its returns that one is likely in percent and the other not.
    #[non_exhaustive]
    Units {
        /// The measure.
        measure: Column,
        /// Its returns.
        returns: Column,
        /// The measure's mean size over that of the returns.
        ratio: f64,
    },
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Positive { column } => write!(
                f,
                "column {column} is positive on most days, and is read as a gain; check that it is \
                 not signed as a loss"
            ),
            Self::PitsDisagree {
                var,
                pit,
                differing,
                hits,
            } => write!(
                f,
                "{var} and {pit} disagree on {differing} of {hits} hits; check the level, and \
                 that the PIT is the chance of a return at or below the one that came"
            ),
            Self::Units {
                measure,
                returns,
                ratio,
            } => write!(
                f,
                "column {measure} is {ratio:.2} times the size of {returns}; check that both are \
                 in the same unit"
            ),
        }
    }
}

impl ForecastTable {
    /// What is odd about the table. A [`Suite`](crate::Suite) gives these with its results.
    ///
    /// ```
    /// use sysrisk_pipeline::{Column, Doubt, ForecastTable, Levels};
    ///
    /// let table = ForecastTable::new("desk", Levels::default())
    ///     .with(Column::Return, vec![0.004, -0.029, 0.011])?
    ///     .with(Column::Var, vec![-2.3, -2.2, -2.8])?;
    /// assert!(matches!(table.doubts()[..], [Doubt::Units { .. }]));
    /// # Ok::<(), sysrisk_pipeline::Error>(())
    /// ```
    pub fn doubts(&self) -> Vec<Doubt> {
        let positive = match self.check_sign() {
            Err(Error::Sign { column }) => Some(Doubt::Positive { column }),
            _ => None,
        };
        let pits = SERIES.map(|columns| self.doubt_of_pits(columns));
        let units = [
            (Return, Var),
            (MarketReturn, MarketVar),
            (FirmReturn, Covar),
        ]
        .map(|(returns, measure)| self.doubt_of_units(returns, measure));
        let all = [positive].into_iter().chain(pits).chain(units);
        all.flatten().collect()
    }

    /// Refuses a VaR that can only be a loss with the wrong sign: one that is positive, and above
    /// its return, on most days. Whatever tests, compares or monitors a table calls this.
    ///
    /// Unlike [`check_sign`](Self::check_sign), it lets a positive quantile pass.
    ///
    /// # Errors
    /// [`Error::Sign`].
    pub fn check_not_losses(&self) -> Result<(), Error> {
        let is_loss = |&(returns, column): &(Column, Column)| {
            let Some((returns, values)) = self.get(returns).zip(self.get(column)) else {
                return false;
            };
            let days = returns.iter().zip(values);
            2 * days.filter(|&(r, v)| *v > 0.0 && r <= v).count() > self.len()
        };
        let forecasts = [
            (Return, Var),
            (Return, Evar),
            (MarketReturn, MarketVar),
            (FirmReturn, FirmVar),
        ];
        match forecasts.into_iter().find(is_loss) {
            Some((_, column)) if self.levels().market.get() <= TAIL => Err(Error::Sign { column }),
            _ => Ok(()),
        }
    }

    fn doubt_of_pits(&self, [returns, var, pit]: [Column; 3]) -> Option<Doubt> {
        let (returns, quantiles, pits) = (self.get(returns)?, self.get(var)?, self.get(pit)?);
        let level = self.levels().market.get();
        let days = (0..self.len()).map(|day| (returns[day] <= quantiles[day], pits[day] <= level));
        let hits = days.clone().filter(|&(a, b)| a || b).count();
        let differing = days.filter(|&(by_var, by_pit)| by_var != by_pit).count();
        (differing > 2 && 2 * differing > hits).then_some(Doubt::PitsDisagree {
            var,
            pit,
            differing,
            hits,
        })
    }

    fn doubt_of_units(&self, returns: Column, measure: Column) -> Option<Doubt> {
        let size = |column| Some(self.get(column)?.iter().map(|v| v.abs()).sum::<f64>());
        let ratio = size(measure)? / size(returns)?;
        let is_odd = ratio.is_normal() && !PLAUSIBLE.contains(&ratio);
        (is_odd && self.levels().market.get() < NEAR_MEDIAN).then_some(Doubt::Units {
            measure,
            returns,
            ratio,
        })
    }
}
