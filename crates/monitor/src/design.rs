//! What is monitored, for how long, and how strictly.

use std::fmt;
use std::str::FromStr;

use sysrisk_numerics::{Levels, Seed, by_name};

use crate::Error;

const WINDOWS: (usize, usize) = (10, 10_000);
const HORIZONS: (usize, usize) = (1, 100_000);
const FIRMS: (usize, usize) = (1, 10_000);
const PATHS: (usize, usize) = (100, 20_000_000);
const DEFAULT_PATHS: (f64, f64) = (1e5, 5e6);
/// The limit on paths times the steps of one: about half an hour on one core.
const MAX_WORK: f64 = 1e12;

/// The risk measure whose forecasts are monitored.
///
/// ```
/// use sysrisk_monitor::Measure;
///
/// assert_eq!("reverse-covar".parse(), Ok(Measure::ReverseCovar));
/// assert_eq!(Measure::Coes.to_string().parse(), Ok(Measure::Coes));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Measure {
    /// The VaR of each series alone, at the market level.
    Var,
    /// The market's VaR, and each firm's quantile given market stress.
    Covar,
    /// Each firm's VaR, and the market's quantile given that firm's stress.
    ReverseCovar,
    /// The market's VaR, and each firm's tail beyond its CoVaR.
    Coes,
    /// The market's VaR, and each firm's whole distribution given market stress.
    Mes,
}

impl Measure {
    /// Whether all firms are conditioned on the market, so that one VaR detector serves them all.
    pub(crate) fn shares_var(self) -> bool {
        matches!(self, Self::Covar | Self::Coes | Self::Mes)
    }

    /// Whether the systemic detector watches cumulative violations rather than hits.
    #[inline]
    pub(crate) fn is_cumulative(self) -> bool {
        matches!(self, Self::Coes | Self::Mes)
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Var => "VaR",
            Self::Covar => "CoVaR",
            Self::ReverseCovar => "reverse CoVaR",
            Self::Coes => "CoES",
            Self::Mes => "MES",
        })
    }
}

/// Reads one of `var` `covar` `reverse-covar` `coes` `mes`.
impl FromStr for Measure {
    type Err = sysrisk_numerics::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let names = [
            ("var", Self::Var),
            ("covar", Self::Covar),
            ("reverse-covar", Self::ReverseCovar),
            ("coes", Self::Coes),
            ("mes", Self::Mes),
        ];
        by_name("measure", text, names)
    }
}

/// The settings of a monitor. [`Design::calibrate`] checks them and finds the critical values.
///
/// ```
/// use sysrisk_monitor::{Design, Level, Levels, Measure};
///
/// let calibration = Design::new(Measure::Mes, 500)
///     .firms(3)
///     .levels(Levels::both(Level::new(0.1)?))
///     .false_alarm_rate(0.05)
///     .paths(5_000)
///     .calibrate()?;
/// assert!(calibration.bound() <= 0.05);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Design {
    pub(crate) measure: Measure,
    pub(crate) horizon: usize,
    pub(crate) firms: usize,
    pub(crate) levels: Levels,
    pub(crate) window: usize,
    pub(crate) false_alarm_rate: f64,
    pub(crate) weight: f64,
    pub(crate) paths: Option<usize>,
    pub(crate) seed: Seed,
}

impl Design {
    /// Monitors `measure` for `horizon` days (the paper's n, at most 100,000), the first window
    /// included.
    pub fn new(measure: Measure, horizon: usize) -> Self {
        Self {
            measure,
            horizon,
            firms: 1,
            levels: Levels::default(),
            window: 250,
            false_alarm_rate: 0.1,
            weight: 0.5,
            paths: None,
            seed: Seed::default(),
        }
    }

    /// The number of firms (K), or of series for [`Measure::Var`], from 1 to 10,000. The default
    /// is 1.
    #[must_use]
    pub fn firms(self, firms: usize) -> Self {
        Self { firms, ..self }
    }

    /// The levels of the forecasts. Both default to 0.05.
    ///
    /// `market` is the level of the VaR that defines stress, which for the reverse CoVaR is the
    /// firm's. VaR and MES do not use `firm`.
    #[must_use]
    pub fn levels(self, levels: Levels) -> Self {
        Self { levels, ..self }
    }

    /// The days in the moving window (m), from 10 to 10,000. The default is 250.
    #[must_use]
    pub fn window(self, window: usize) -> Self {
        Self { window, ..self }
    }

    /// The most that the chance of any alarm within the horizon may be when the forecasts are
    /// right (ι), above 0 and at most 0.5. The default is 0.1.
    #[must_use]
    pub fn false_alarm_rate(self, false_alarm_rate: f64) -> Self {
        Self {
            false_alarm_rate,
            ..self
        }
    }

    /// The weight of a detector's coverage part (a), from 0 to 1; its independence part has the
    /// rest. The default is 0.5.
    #[must_use]
    pub fn weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// The simulated paths behind the critical values (B), from 100 to 20 million.
    ///
    /// The true bound of a calibration has a standard deviation of about √(ιK/B). The default,
    /// 1,000 K/ι between 100,000 and 5 million, keeps that near 3% of the rate.
    #[must_use]
    pub fn paths(self, paths: usize) -> Self {
        Self {
            paths: Some(paths),
            ..self
        }
    }

    /// The seed of the simulation.
    #[must_use]
    pub fn seed(self, seed: Seed) -> Self {
        Self { seed, ..self }
    }

    /// The paths to simulate: those that were set, or else the default for this design.
    pub fn path_count(&self) -> usize {
        self.paths.unwrap_or_else(|| {
            let advised = 1000.0 * self.firms as f64 / self.false_alarm_rate;
            advised.clamp(DEFAULT_PATHS.0, DEFAULT_PATHS.1).round() as usize
        })
    }

    /// The share of the firm's distribution under stress that the systemic detector watches.
    #[inline]
    pub(crate) fn tail_mass(&self) -> f64 {
        match self.measure {
            Measure::Mes => 1.0,
            _ => self.levels.firm.get(),
        }
    }

    /// The chance that a day is a systemic event when the forecasts are right.
    pub(crate) fn systemic_rate(&self) -> f64 {
        self.levels.market.get() * self.tail_mass()
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let count = |name, value: usize, (least, most): (usize, usize)| {
            let range = format_args!("from {least} to {most}");
            Error::unless((least..=most).contains(&value), name, range, value as f64)
        };
        let Self {
            horizon,
            window,
            weight,
            false_alarm_rate: rate,
            ..
        } = *self;
        let valid_rate = rate > 0.0 && rate <= 0.5;
        Error::unless(
            valid_rate,
            "false-alarm rate",
            "above 0 and at most 0.5",
            rate,
        )?;
        Error::unless(
            (0.0..=1.0).contains(&weight),
            "weight",
            "from 0 to 1",
            weight,
        )?;
        count("monitoring window", window, WINDOWS)?;
        count("horizon", horizon, HORIZONS)?;
        count("number of firms", self.firms, FIRMS)?;
        let paths = self.path_count();
        count("number of paths", paths, PATHS)?;
        if horizon < window {
            return Err(Error::ShortHorizon { horizon, window });
        }
        // Each hit is compared with the others in its window.
        let level = self.levels.market.get();
        let steps = horizon as f64 * level * (window as f64 * level + 16.0);
        let limit = (MAX_WORK / steps) as usize;
        if paths > limit {
            return Err(Error::TooMuchWork { paths, limit });
        }
        Ok(())
    }
}
