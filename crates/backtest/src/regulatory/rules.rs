//! The numbers and names that the rules lay down.

use std::fmt;

use crate::{Error, Level, check};

/// The trading days that are counted: the most recent 250.
pub const YEAR: usize = 250;

/// For 4 or fewer exceptions, 5, …, 9, and 10 or more: the multiplier of MAR32.9, and that of the
/// older regime, which is 3 and an add-on.
const MULTIPLIERS: [[f64; 2]; 7] = [
    [1.50, 3.00],
    [1.70, 3.40],
    [1.76, 3.50],
    [1.83, 3.65],
    [1.88, 3.75],
    [1.92, 3.85],
    [2.00, 4.00],
];

/// A UCITS fund reports more exceptions than this (CESR/10-788, Box 18).
pub(super) const FUND_TRIGGER: usize = 4;

/// The days over which the older regime averages the VaR.
pub(super) const CAPITAL_DAYS: usize = 60;

pub(super) fn multipliers(exceptions: usize) -> [f64; 2] {
    MULTIPLIERS[exceptions.clamp(4, 10) - 4]
}

/// A zone of the count of exceptions, or of the P&L attribution test.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Zone {
    /// No consequence.
    Green,
    /// More capital.
    Amber,
    /// The highest multiplier, or the loss of the internal model.
    Red,
}

impl From<crate::Zone> for Zone {
    fn from(zone: crate::Zone) -> Self {
        match zone {
            crate::Zone::Green => Self::Green,
            crate::Zone::Yellow => Self::Amber,
            crate::Zone::Red => Self::Red,
        }
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Green => "green",
            Self::Amber => "amber",
            Self::Red => "red",
        })
    }
}

/// Which P&L a VaR is held against.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Basis {
    /// With intraday trading, and without fees and commissions.
    Actual,
    /// Yesterday's closing positions at today's prices.
    Hypothetical,
    /// A return or a P&L that is not said to be either.
    Unstated,
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Actual => "actual",
            Self::Hypothetical => "hypothetical",
            Self::Unstated => "unstated",
        })
    }
}

/// One of the two VaRs that the rules test.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Standard {
    /// The 99% VaR, which sets the zone and the multiplier.
    #[cfg_attr(feature = "serde", serde(rename = "99%"))]
    Var99,
    /// The 97.5% VaR, which only the desk test reads.
    #[cfg_attr(feature = "serde", serde(rename = "97.5%"))]
    Var975,
}

impl Standard {
    /// The standard at this level, if there is one.
    pub fn of(level: Level) -> Option<Self> {
        let is_at = |standard: &Self| (standard.probability() - level.get()).abs() < 1e-8;
        [Self::Var99, Self::Var975].into_iter().find(is_at)
    }

    /// The chance of an exception on one day, if the VaR is correct.
    pub const fn probability(self) -> f64 {
        match self {
            Self::Var99 => 0.01,
            Self::Var975 => 0.025,
        }
    }

    /// The most exceptions with which a desk keeps its internal model (MAR32.19).
    pub const fn desk_limit(self) -> usize {
        match self {
            Self::Var99 => 12,
            Self::Var975 => 30,
        }
    }
}

impl fmt::Display for Standard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Var99 => "99%",
            Self::Var975 => "97.5%",
        })
    }
}

/// A fund's monthly 99% VaR against the limits of UCITS and of the SEC's Rule 18f-4.
///
/// ```
/// use sysrisk_backtest::regulatory::FundLimits;
///
/// let fund = FundLimits::new(-0.14, -0.06)?;
/// assert!(fund.within_absolute && !fund.within_relative);
/// assert_eq!((100.0 * fund.ratio).round(), 233.0);
/// # Ok::<(), sysrisk_backtest::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct FundLimits {
    /// Whether the VaR is at most 20% of net assets.
    pub within_absolute: bool,
    /// Whether it is at most twice the reference portfolio's.
    pub within_relative: bool,
    /// The fund's VaR over the reference portfolio's.
    pub ratio: f64,
}

impl FundLimits {
    /// From the fund's VaR and its reference portfolio's, as fractions of net assets.
    ///
    /// # Errors
    /// [`Error::Setting`] unless both are from −1 to below 0.
    pub fn new(var: f64, reference_var: f64) -> Result<Self, Error> {
        for (name, value) in [("the VaR", var), ("the reference VaR", reference_var)] {
            let needed = "a negative fraction of net assets, such as -0.14";
            check::setting((-1.0..0.0).contains(&value), name, needed)?;
        }
        Ok(Self {
            within_absolute: var >= -0.2,
            within_relative: var >= 2.0 * reference_var,
            ratio: var / reference_var,
        })
    }
}
