//! One day's law of a return.

use crate::error::require;
use crate::{Error, Innovation};

/// The mean and the standard deviation of a return.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Moments {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub volatility: f64,
}

impl Moments {
    /// Mean 0 and volatility 1.
    pub const STANDARD: Self = Self {
        mean: 0.0,
        volatility: 1.0,
    };

    /// (`value` − mean)/volatility.
    #[inline]
    pub fn standardise(self, value: f64) -> f64 {
        (value - self.mean) / self.volatility
    }

    /// mean + volatility × `standardised`.
    #[inline]
    pub fn rescale(self, standardised: f64) -> f64 {
        self.mean + self.volatility * standardised
    }

    #[inline]
    pub(crate) fn check(self) -> Result<(), Error> {
        require("the mean", self.mean, true, "finite")?;
        require(
            "the volatility",
            self.volatility,
            self.volatility > 0.0,
            "positive and finite",
        )
    }
}

/// One day's law of a return: mean + volatility × innovation.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "crate::stored::Single")
)]
pub struct Forecast {
    pub(crate) moments: Moments,
    pub(crate) innovation: Innovation,
}

impl Forecast {
    /// The law with these moments and this shape.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the moments are finite and the volatility is positive.
    #[inline]
    pub fn new(moments: Moments, innovation: Innovation) -> Result<Self, Error> {
        moments.check()?;
        Ok(Self {
            moments,
            innovation,
        })
    }

    /// The mean and the volatility.
    pub const fn moments(&self) -> Moments {
        self.moments
    }

    /// The mean.
    pub const fn mean(&self) -> f64 {
        self.moments.mean
    }

    /// The standard deviation.
    pub const fn volatility(&self) -> f64 {
        self.moments.volatility
    }

    /// The law of the standardised return.
    pub const fn innovation(&self) -> &Innovation {
        &self.innovation
    }

    /// The density of the return.
    pub fn pdf(&self, value: f64) -> f64 {
        self.innovation.pdf(self.moments.standardise(value)) / self.moments.volatility
    }

    /// The probability of a return at or below `value`.
    pub fn cdf(&self, value: f64) -> f64 {
        self.innovation.cdf(self.moments.standardise(value))
    }

    /// The return with probability `p` below it: infinite at 0 and 1, NaN outside them.
    pub fn quantile(&self, p: f64) -> f64 {
        self.moments.rescale(self.innovation.quantile(p))
    }
}
