//! Cumulative violations: the hits of a tail's quantiles, integrated over their levels.

use rand::RngExt;

use crate::{Error, Hits, Level, NotTestable, Stream, TestResult, check};

/// The series Hₜ on which the tests of ES and of MES rest.
///
/// Under correct forecasts at level α, Hₜ is independent over time: 0 with probability 1 − α, and
/// otherwise uniform on [0, 1]. Its mean is α / 2 and its variance α (1/3 − α/4). That is so for
/// both ways of building it, so the same tests serve both.
#[derive(Debug, Clone, PartialEq)]
pub struct CumulativeViolations {
    hits: Hits,
    /// Hₜ on each day with a hit.
    sizes: Vec<f64>,
    /// 1 − Hₜ on those days, since Hₜ rounds to 1 far out in the tail. Empty if simulated.
    complements: Vec<f64>,
    level: Level,
    joint: bool,
}

impl CumulativeViolations {
    /// Du and Escanciano's violations of one series' ES: Hₜ = (α − uₜ) 1{uₜ ≤ α} / α, where uₜ is
    /// the forecast distribution function at the return.
    ///
    /// # Errors
    /// [`Error::Empty`] or [`Error::Probability`].
    pub fn from_pits(pits: &[f64], level: Level) -> Result<Self, Error> {
        let hits = Hits::from_pits(pits, level)?;
        Ok(Self::observed(hits, level, false, |day| {
            pits[day] / level.get()
        }))
    }

    /// The cumulative joint violations of a firm's MES: Hₜ = (1 − tail PITₜ) 1{market PITₜ ≤ α}
    /// (Banulescu-Radu, Hurlin, Leymarie and Scaillet, 2020, section 3).
    ///
    /// The tail PIT is the firm's forecast distribution function, given market stress, at its
    /// return. It is read on days of stress only, and may be NaN on the others.
    ///
    /// # Errors
    /// [`Error::Empty`], [`Error::Length`] or [`Error::Probability`].
    pub fn joint(market_pits: &[f64], tail_pits: &[f64], level: Level) -> Result<Self, Error> {
        Self::joint_from_hits(Hits::from_pits(market_pits, level)?, tail_pits, level)
    }

    /// As [`joint`](Self::joint), with the days of stress given as the hits of the market's VaR.
    ///
    /// # Errors
    /// [`Error::Length`] or [`Error::Probability`].
    pub fn joint_from_hits(stress: Hits, tail_pits: &[f64], level: Level) -> Result<Self, Error> {
        check::length("tail_pit", tail_pits.len(), stress.days())?;
        for &day in stress.positions() {
            check::probability("tail_pit", day, tail_pits[day])?;
        }
        Ok(Self::observed(stress, level, true, |day| tail_pits[day]))
    }

    /// The violations of correct forecasts.
    pub fn simulate(days: usize, level: Level, stream: &mut Stream) -> Self {
        let hits = Hits::simulate(days, level, stream);
        Self {
            sizes: (0..hits.count()).map(|_| stream.random()).collect(),
            complements: Vec::new(),
            hits,
            level,
            joint: false,
        }
    }

    fn observed(hits: Hits, level: Level, joint: bool, complement: impl Fn(usize) -> f64) -> Self {
        let complements: Vec<f64> = hits.positions().iter().copied().map(complement).collect();
        Self {
            sizes: complements.iter().map(|share| 1.0 - share).collect(),
            complements,
            hits,
            level,
            joint,
        }
    }

    /// The number of days.
    pub fn days(&self) -> usize {
        self.hits.days()
    }

    /// The level α.
    pub fn level(&self) -> Level {
        self.level
    }

    /// The days in the tail: the hits of the series' VaR, or of the market's.
    pub fn hits(&self) -> &Hits {
        &self.hits
    }

    /// The mean of Hₜ; 0 if there is no day. Above α / 2, risk was understated.
    pub fn mean(&self) -> f64 {
        self.sizes.iter().fold(0.0, |sum, size| sum + size) / self.days().max(1) as f64
    }

    /// Hₜ − α / 2 for each day: the centred integrated violations of Khalaf, Leccadito and
    /// Loccisano (2024, eq. 13).
    pub fn residuals(&self) -> Vec<f64> {
        self.hits
            .spread(self.sizes.iter().copied(), self.null_mean())
    }

    pub(crate) fn sizes(&self) -> &[f64] {
        &self.sizes
    }

    /// 1 − Hₜ on each day with a hit, to full relative precision.
    pub(crate) fn complements(&self) -> impl Iterator<Item = f64> {
        let exact =
            |(hit, size): (usize, &f64)| *self.complements.get(hit).unwrap_or(&(1.0 - size));
        self.sizes.iter().enumerate().map(exact)
    }

    pub(crate) fn null_mean(&self) -> f64 {
        self.level.get() / 2.0
    }

    pub(crate) fn null_variance(&self) -> f64 {
        self.level.get() * (1.0 / 3.0 - self.level.get() / 4.0)
    }

    /// The reason to give if no day is in the tail.
    pub(crate) fn empty_tail(&self) -> Option<NotTestable> {
        (self.hits.count() == 0).then_some(if self.joint {
            NotTestable::NoStressDays
        } else {
            NotTestable::NoHits
        })
    }

    /// The result for `outcome`, with the count of days in the tail.
    pub(crate) fn report(&self, outcome: Result<TestResult, NotTestable>) -> TestResult {
        outcome
            .unwrap_or_else(|reason| TestResult::untestable(self.days(), reason))
            .with_count(self.hits.count(), self.level.get())
    }
}
