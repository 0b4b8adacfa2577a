//! The identification functions, and their law under correct forecasts.

use std::fmt;

use ndarray::{Array1, Array2, Axis};

use crate::{Band, Levels};

/// A function of a day's returns and forecasts whose mean is 0 if the forecasts are correct.
///
/// Below, α is the market's level, β the firm's, S the indicator of stress (market ≤ VaR) and B
/// that of the market's being inside its band.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Moment {
    /// S − α.
    MarketVar,
    /// S (MES − firm): positive if the firm lost more than forecast.
    Mes,
    /// S (1{firm ≤ CoVaR} − β).
    Covar,
    /// B less the band's probability.
    BandMass,
    /// 1{market < the band's lower edge} less its probability.
    BandLower,
    /// 1{market ≤ the band's upper edge} less its probability.
    BandUpper,
    /// B (1{firm ≤ band CoVaR} − β).
    BandCovar,
    /// S 1{firm ≤ CoVaR} − αβ.
    StressedViolation,
    /// B 1{firm ≤ band CoVaR} less β times the band's probability.
    MedianViolation,
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::MarketVar => "market VaR",
            Self::Mes => "MES",
            Self::Covar | Self::StressedViolation => "CoVaR",
            Self::BandMass => "band mass",
            Self::BandLower => "lower band edge",
            Self::BandUpper => "upper band edge",
            Self::BandCovar | Self::MedianViolation => "band CoVaR",
        })
    }
}

/// All that the moments know of one day.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Day {
    pub(super) stress: bool,
    pub(super) below_band: bool,
    pub(super) above_band: bool,
    pub(super) covar_hit: bool,
    pub(super) band_covar_hit: bool,
    /// MES less the firm's return.
    pub(super) shortfall: f64,
}

impl Day {
    pub(super) fn in_band(self) -> bool {
        !self.below_band && !self.above_band
    }
}

impl Moment {
    #[inline]
    pub(super) fn value(self, day: Day, levels: Levels, band: Band) -> f64 {
        let (alpha, beta) = (levels.market.get(), levels.firm.get());
        let (stress, in_band) = (f64::from(day.stress), f64::from(day.in_band()));
        match self {
            Self::MarketVar => stress - alpha,
            Self::Mes if day.stress => day.shortfall,
            Self::Mes => 0.0,
            Self::Covar => stress * (f64::from(day.covar_hit) - beta),
            Self::BandMass => in_band - band.mass(),
            Self::BandLower => f64::from(day.below_band) - band.lower(),
            Self::BandUpper => f64::from(!day.above_band) - band.upper(),
            Self::BandCovar => in_band * (f64::from(day.band_covar_hit) - beta),
            Self::StressedViolation => stress * f64::from(day.covar_hit) - alpha * beta,
            Self::MedianViolation => in_band * f64::from(day.band_covar_hit) - band.mass() * beta,
        }
    }

    pub(super) fn needs_covar(self) -> bool {
        matches!(self, Self::Covar | Self::StressedViolation)
    }

    pub(super) fn needs_band(self) -> bool {
        !self.needs_covar() && !matches!(self, Self::MarketVar | Self::Mes)
    }
}

/// The kinds of day that correct forecasts allow. The MES moment is 0 in all of them.
#[derive(Debug)]
pub(super) struct Outcomes {
    /// The probability of each kind, those with market stress first.
    pub(super) probabilities: Array1<f64>,
    /// The moments, with a row for each kind.
    pub(super) values: Array2<f64>,
}

impl Outcomes {
    /// The number of kinds with market stress.
    pub(super) const STRESSED: usize = 2;

    /// The number of kinds if the band is told apart.
    pub(super) const KINDS: usize = 6;

    /// Each of those with its probability. The first has a CoVaR hit.
    pub(super) fn with_band(levels: Levels, band: Band) -> [(f64, Day); Self::KINDS] {
        let (alpha, beta) = (levels.market.get(), levels.firm.get());
        let day = |stress, below_band, above_band, hit| Day {
            stress,
            below_band,
            above_band,
            covar_hit: hit,
            band_covar_hit: hit,
            shortfall: 0.0,
        };
        [
            (alpha * beta, day(true, true, false, true)),
            (alpha * (1.0 - beta), day(true, true, false, false)),
            (band.lower() - alpha, day(false, true, false, false)),
            (band.mass() * beta, day(false, false, false, true)),
            (band.mass() * (1.0 - beta), day(false, false, false, false)),
            (1.0 - band.upper(), day(false, false, true, false)),
        ]
    }

    pub(super) fn new(moments: &[Moment], levels: Levels, band: Band) -> Self {
        let mut kinds = Self::with_band(levels, band).to_vec();
        if !moments.iter().any(|moment| moment.needs_band()) {
            kinds.truncate(Self::STRESSED);
            kinds.push((1.0 - levels.market.get(), Day::default()));
        }
        Self {
            probabilities: kinds.iter().map(|kind| kind.0).collect(),
            values: Array2::from_shape_fn((kinds.len(), moments.len()), |(kind, j)| {
                moments[j].value(kinds[kind].1, levels, band)
            }),
        }
    }

    /// The covariance of the moments: proposition 1 of Benoit, Chen and Leymarie, and the γ of
    /// Banulescu-Radu, Hurlin, Leymarie and Scaillet (2020).
    pub(super) fn covariance(&self) -> Array2<f64> {
        let weighted = &self.values * &self.probabilities.view().insert_axis(Axis(1));
        weighted.t().dot(&self.values)
    }
}
