//! One p-value for several tests of the same forecasts.

mod statistic;

pub use statistic::Statistic;

use rayon::prelude::*;

use crate::monte_carlo::tie_range;
use crate::{Band, Error, Levels, MonteCarlo, check};
use statistic::Draw;

/// The joint law of several statistics under correct forecasts, which gives one p-value for all.
///
/// Among many tests one will often reject by chance. Bonferroni's rule mends that at a needless
/// cost, since tests of the same hits mostly reject together. Here each draw is one sample that all
/// the statistics are computed from. Every sample, the observed one included, gets its p-value for
/// each statistic from its rank among the others. The joint p-value is the share of samples whose
/// smallest p-value is at most the observed one's; the second smallest breaks a tie, and so on. As
/// the observed sample is treated like the draws, the size holds for any number of them.
///
/// ```
/// use sysrisk_backtest::{Band, Hits, JointNull, Levels, MonteCarlo, Statistic, christoffersen_ind, kupiec};
///
/// let (hits, levels): (Hits, _) = ((0..500).map(|day| day % 13 == 0).collect(), Levels::default());
/// let results = [kupiec(&hits, levels.market), christoffersen_ind(&hits)];
/// let statistics = [Statistic::Kupiec, Statistic::ChristoffersenInd];
///
/// let null = JointNull::simulate(&statistics, 500, levels, Band::default(), MonteCarlo::new())?;
/// let observed = [0, 1].map(|test| statistics[test].extremeness(&results[test]));
/// assert!(null.p_value(&observed)? < 0.05);
/// # Ok::<(), sysrisk_backtest::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct JointNull {
    draws: usize,
    /// For each statistic, each draw's place.
    columns: Vec<Vec<Place>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
struct Place {
    value: f64,
    /// The draws that are at least as extreme, this one included.
    rank: usize,
}

impl JointNull {
    /// From draws of one's own, such as a bootstrap's: a slice for each statistic, with the samples
    /// in the same order. Large values speak against the forecasts; NaN ranks below all others.
    ///
    /// # Errors
    /// [`Error::Empty`] without a statistic or a draw, or [`Error::Length`].
    pub fn new(draws: &[&[f64]]) -> Result<Self, Error> {
        const NAME: &str = "the draws of a statistic";
        let count = check::days(NAME, draws.first().copied().unwrap_or_default())?;
        (draws.iter()).try_for_each(|draws| check::length(NAME, draws.len(), count))?;
        Ok(Self {
            draws: count,
            columns: draws.par_iter().map(|draws| places(draws)).collect(),
        })
    }

    /// Simulates `days` of correct forecasts at `levels`. Only the statistics of a firm read the
    /// firm's level, and only those of ΔCoVaR the `band`.
    ///
    /// # Errors
    /// [`Error::Empty`] without a statistic; [`Error::Length`] or [`Error::NotFinite`] for the
    /// forecasts that a statistic holds; [`Error::Setting`] for a [`MomentTest`](crate::MomentTest)
    /// with an instrument, or a band that reaches into the stress region.
    pub fn simulate(
        statistics: &[Statistic<'_>],
        days: usize,
        levels: Levels,
        band: Band,
        monte_carlo: MonteCarlo,
    ) -> Result<Self, Error> {
        let formulas = (statistics.iter())
            .map(|statistic| statistic.formula(days, levels, band))
            .collect::<Result<Vec<_>, _>>()?;
        let of_firm = (statistics.iter()).any(|s| matches!(s, Statistic::Moments(_)));
        let rows = monte_carlo.map("joint draws", |stream| {
            let draw = Draw::new(days, levels, of_firm.then_some(band), stream);
            let values = formulas
                .iter()
                .map(|formula| formula(&draw).unwrap_or(f64::NAN));
            values.collect::<Vec<_>>()
        });
        let column = |index: usize| -> Vec<f64> { rows.iter().map(|row| row[index]).collect() };
        let columns: Vec<_> = (0..statistics.len()).map(column).collect();
        Self::new(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    /// The joint p-value of a value for each statistic. It is at least 1 / (draws + 1).
    ///
    /// # Errors
    /// [`Error::Length`].
    pub fn p_value(&self, observed: &[f64]) -> Result<f64, Error> {
        check::length("the statistics", observed.len(), self.columns.len())?;
        let observed: Vec<f64> = observed.iter().copied().map(ordered).collect();
        let rank = |(column, &value): (&Vec<Place>, &f64)| {
            let least = tie_range(value).0;
            1 + column.iter().filter(|place| place.value >= least).count()
        };
        let mut ours: Vec<usize> = self.columns.iter().zip(&observed).map(rank).collect();
        ours.sort_unstable();

        let mut theirs = ours.clone();
        let is_as_extreme = |&draw: &usize| {
            for ((rank, column), &value) in theirs.iter_mut().zip(&self.columns).zip(&observed) {
                let place = column[draw];
                *rank = place.rank + usize::from(value >= tie_range(place.value).0);
            }
            theirs.sort_unstable();
            theirs <= ours
        };
        let as_extreme = (0..self.draws).filter(is_as_extreme).count();
        Ok((1 + as_extreme) as f64 / (1 + self.draws) as f64)
    }
}

fn ordered(value: f64) -> f64 {
    match value.is_nan() {
        true => f64::NEG_INFINITY,
        false => value,
    }
}

fn places(draws: &[f64]) -> Vec<Place> {
    let mut order: Vec<(f64, usize)> = draws.iter().copied().map(ordered).zip(0..).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut places, mut milder) = (vec![Place::default(); draws.len()], 0);
    for &(value, draw) in &order {
        while order[milder].0 < tie_range(value).0 {
            milder += 1;
        }
        let rank = draws.len() - milder;
        places[draw] = Place { value, rank };
    }
    places
}
