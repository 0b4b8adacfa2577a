//! One day's law of the market's and a firm's returns together.

use sysrisk_numerics::Bivariate;

use crate::error::require;
use crate::{Error, Forecast, Innovation, Moments};

/// One day's joint law of the market's return and a firm's: bivariate normal or t, or
/// [`skewed`](Self::skewed).
///
/// ```
/// use sysrisk_models::{Innovation, Moments, PairForecast};
///
/// let market = Moments { mean: 0.0, volatility: 0.85 };
/// let firm = Moments { mean: 0.0, volatility: 1.87 };
/// let pair = PairForecast::new(market, firm, 0.66, Innovation::student_t(6.0)?)?;
/// assert_eq!(pair.swapped().market(), pair.firm());
///
/// let skewed = pair.skewed(Innovation::skew_t(6.0, 0.85)?);
/// assert!(skewed.market().quantile(0.05) < pair.market().quantile(0.05));
/// # Ok::<(), sysrisk_models::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "crate::stored::Pair", into = "crate::stored::Pair")
)]
pub struct PairForecast {
    pub(crate) market: Forecast,
    pub(crate) firm: Forecast,
    pub(crate) correlation: f64,
    /// Normal or t.
    pub(crate) innovation: Innovation,
}

impl PairForecast {
    /// The joint law whose margins have these moments and the shape of `innovation`.
    ///
    /// # Errors
    /// [`Error::Parameter`] for moments that [`Forecast::new`] refuses or a correlation outside
    /// (−1, 1); [`Error::SkewedPair`] for a skew-t law, which [`skewed`](Self::skewed) takes.
    #[inline]
    pub fn new(
        market: Moments,
        firm: Moments,
        correlation: f64,
        innovation: Innovation,
    ) -> Result<Self, Error> {
        let market = Forecast::new(market, innovation)?;
        let firm = Forecast::new(firm, innovation)?;
        require(
            "the correlation",
            correlation,
            correlation.abs() < 1.0,
            "above -1 and below 1",
        )?;
        innovation.law().margin_of().ok_or(Error::SkewedPair)?;
        Ok(Self {
            market,
            firm,
            correlation,
            innovation,
        })
    }

    /// Gives the market a law of its own, and keeps the firm's law given the market.
    ///
    /// In a t pair the standardised firm is then y = ρx + s(x)ε, where x is the standardised
    /// market, s(x)² = (1 − ρ²)(ν − 2 + x²)/(ν + 1), and ε is an independent textbook t with ν + 1
    /// degrees of freedom. The firm's moments and the correlation stay as they are.
    #[must_use]
    pub const fn skewed(mut self, market: Innovation) -> Self {
        self.market.innovation = market;
        self
    }

    /// The market's own law.
    #[inline]
    pub const fn market(&self) -> Forecast {
        self.market
    }

    /// The firm's own law.
    ///
    /// In a skewed pair that is the law fitted to the firm alone. Only its moments enter the joint
    /// law, whose margin for the firm has no closed form.
    #[inline]
    pub const fn firm(&self) -> Forecast {
        self.firm
    }

    /// The correlation of the two returns.
    pub const fn correlation(&self) -> f64 {
        self.correlation
    }

    /// The firm's conditional beta: the correlation times its volatility over the market's.
    pub const fn beta(&self) -> f64 {
        self.correlation * self.firm.volatility() / self.market.volatility()
    }

    /// The normal or t law that ties the two together. Unless the pair is skewed it is also the law
    /// of each standardised return.
    pub const fn innovation(&self) -> &Innovation {
        &self.innovation
    }

    /// The joint law of the standardised returns, for any correlation.
    #[inline]
    pub const fn law(&self) -> PairLaw {
        PairLaw {
            market: self.market.innovation,
            tie: self.innovation,
        }
    }

    /// The market and the firm in each other's places.
    ///
    /// For a normal or t pair that is the same law. A skewed pair becomes the one in which the
    /// firm keeps its own law and the market follows it.
    #[must_use]
    pub const fn swapped(&self) -> Self {
        Self {
            market: self.firm,
            firm: self.market,
            ..*self
        }
    }
}

/// The joint law of a standardised market and firm, for any correlation.
///
/// Every pair is made of two parts: the market's law, and the firm's law given the market, which is
/// that of a normal or t pair.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PairLaw {
    market: Innovation,
    tie: Innovation,
}

impl PairLaw {
    /// The market's law.
    pub const fn market(&self) -> &Innovation {
        &self.market
    }

    /// The normal or t pair whose conditional law the firm follows, given the market.
    pub fn conditional(&self) -> Bivariate {
        let pair = self.tie.bivariate();
        pair.expect("a pair is tied by a normal or t law")
    }

    /// The same conditional law, as a residual and its variance.
    pub fn given_market(&self) -> GivenMarket {
        let (residual, [constant, growth]) = match self.tie.degrees() {
            None => (Innovation::normal(), [1.0, 0.0]),
            Some(nu) => (
                Innovation::student_t(nu + 1.0).expect("ν is finite and above 2"),
                [nu - 2.0, 1.0].map(|weight| weight / (nu - 1.0)),
            ),
        };
        GivenMarket {
            residual,
            constant,
            growth,
        }
    }

    /// Whether the market's law is the margin of [`conditional`](Self::conditional), which is then
    /// the whole joint law.
    pub fn is_elliptical(&self) -> bool {
        self.market == self.tie
    }

    /// The same law with one shape parameter a little lower and a little higher, and the gap
    /// between the two values, for central differences. `None` if it has no such parameter.
    ///
    /// Number 0 is the pair's ν, which in a t pair is the market's too. Numbers 1 and 2 are the
    /// market's own [`parameters`](Innovation::parameters) in a skewed pair.
    pub fn neighbours(&self, index: usize) -> Option<([Self; 2], f64)> {
        let elliptical = self.is_elliptical();
        let (moved, index) = match index {
            0 => (&self.tie, 0),
            _ if elliptical => return None,
            _ => (&self.market, index - 1),
        };
        let (moved_laws, _) = moved.neighbours(index)?;
        let laws = moved_laws.map(|law| Self {
            market: if *moved == self.market {
                law
            } else {
                self.market
            },
            tie: if *moved == self.tie { law } else { self.tie },
        });
        Some((
            laws,
            moved_laws[1].shape()[index] - moved_laws[0].shape()[index],
        ))
    }
}

/// The law of a standardised firm when the standardised market is x:
/// ρx + √((1 − ρ²)(`constant` + `growth` x²)) × `residual`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct GivenMarket {
    /// Normal, or t with one more degree of freedom than the pair.
    pub residual: Innovation,
    /// (ν − 2)/(ν − 1), or 1 for a normal pair.
    pub constant: f64,
    /// 1/(ν − 1), or 0 for a normal pair.
    pub growth: f64,
}

impl GivenMarket {
    /// `constant` + `growth` x², at x = `market`.
    #[inline(always)]
    pub fn variance(&self, market: f64) -> f64 {
        self.constant + self.growth * market * market
    }
}
