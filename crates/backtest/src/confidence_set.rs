//! Hansen, Lunde and Nason's model confidence set.

use rand::RngExt;
use rand_distr::Exp1;
use rayon::prelude::*;

use crate::{Error, Seed, Stream, check};

/// Scores that differ by less than this share of their size differ by rounding alone.
const ROUNDING: f64 = 1e-9;

/// Resampling fewer days means nothing.
const FEWEST_DAYS: usize = 10;

/// The model confidence set of Hansen, Lunde and Nason (2011), by their statistic T_max.
///
/// With dᵢ the mean score of model i less the mean over the models that remain, and sᵢ its standard
/// error under the stationary bootstrap, each round tests max dᵢ / sᵢ and drops the model that
/// attains it. A model's p-value is the largest up to its round, and the last model's is 1. Those
/// with a p-value above 0.05 form a set that holds the best model with probability 95% in a long
/// sample.
///
/// ```
/// use sysrisk_backtest::{Level, ModelConfidenceSet, score};
///
/// let returns: Vec<f64> = (0..500).map(|day| f64::from(day).sin()).collect();
/// let level = Level::new(0.05)?;
/// let scores = [-3.0, -0.99, -2.0].map(|var| score::quantile(&returns, &[var; 500], level).unwrap());
///
/// let p_values = ModelConfidenceSet::new().run(&scores)?;
/// assert_eq!(p_values.iter().map(|&p| p > 0.05).collect::<Vec<_>>(), [false, true, false]);
/// # Ok::<(), sysrisk_backtest::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ModelConfidenceSet {
    draws: usize,
    block: Option<usize>,
    seed: Seed,
}

impl Default for ModelConfidenceSet {
    fn default() -> Self {
        Self {
            draws: 10_000,
            block: None,
            seed: Seed::default(),
        }
    }
}

impl ModelConfidenceSet {
    /// 10,000 draws with the default seed, in blocks of ⌊√n⌋ days on average.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of bootstrap draws, which is kept from 100 to 1,000,000.
    #[must_use]
    pub fn draws(mut self, draws: usize) -> Self {
        self.draws = draws.clamp(100, 1_000_000);
        self
    }

    /// The mean length of a resampled block of days, at least 1.
    #[must_use]
    pub fn block(mut self, days: usize) -> Self {
        self.block = Some(days.max(1));
        self
    }

    /// The seed of the draws.
    #[must_use]
    pub fn seed(mut self, seed: Seed) -> Self {
        self.seed = seed;
        self
    }

    /// Each model's p-value, from its daily [scores](crate::score). Models with the same scores
    /// count as one, and share their p-value.
    ///
    /// # Errors
    /// [`Error::Empty`], [`Error::Length`] or [`Error::NotFinite`]; [`Error::Setting`] for fewer
    /// than ten days, or a block of more than half of them.
    pub fn run(&self, scores: &[impl AsRef<[f64]>]) -> Result<Vec<f64>, Error> {
        let first = scores.first().map(AsRef::as_ref).unwrap_or_default();
        let days = check::days("the scores", first)?;
        check::setting(days >= FEWEST_DAYS, "the number of days", "at least 10")?;
        let block = self.block.unwrap_or(days.isqrt());
        check::setting(block <= days / 2, "the block", "at most half the days")?;

        let mut distinct: Vec<&[f64]> = Vec::new();
        let mut places = Vec::with_capacity(scores.len());
        for scores in scores.iter().map(AsRef::as_ref) {
            check::series("the scores", scores, days)?;
            let close = |(a, b): (&f64, &f64)| (a - b).abs() <= ROUNDING * a.abs();
            let twin = (distinct.iter()).position(|other| other.iter().zip(scores).all(close));
            places.push(twin.unwrap_or_else(|| {
                distinct.push(scores);
                distinct.len() - 1
            }));
        }
        let means: Vec<f64> = (distinct.iter())
            .map(|scores| scores.iter().sum::<f64>() / days as f64)
            .collect();
        let sums: Vec<Vec<f64>> = distinct.iter().zip(&means).map(running_sums).collect();
        let seed = self.seed.derive("confidence set");
        let errors: Vec<Vec<f64>> = (0..self.draws)
            .into_par_iter()
            .with_min_len(256)
            .map(|draw| resampled_errors(&sums, block, &mut seed.stream(draw as u64)))
            .collect();
        let p_values = eliminate(&means, &errors);
        Ok(places.into_iter().map(|place| p_values[place]).collect())
    }
}

/// The sums of the first 0, 1, …, n centred scores, so that a block costs two look-ups.
fn running_sums((scores, mean): (&&[f64], &f64)) -> Vec<f64> {
    let sums = scores.iter().scan(0.0, |sum, score| {
        *sum += score - mean;
        Some(*sum)
    });
    std::iter::once(0.0).chain(sums).collect()
}

/// Each model's mean centred score on one resample: blocks of geometric length from a circle.
fn resampled_errors(sums: &[Vec<f64>], block: usize, stream: &mut Stream) -> Vec<f64> {
    let days = sums[0].len() - 1;
    let rate = -(-1.0 / block as f64).ln_1p();
    let (mut errors, mut left) = (vec![0.0; sums.len()], days);
    while left > 0 {
        let start = stream.random_range(0..days);
        let length = 1 + ((stream.sample::<f64, _>(Exp1) / rate) as usize).min(left - 1);
        // Centred scores sum to zero, so a block may wrap round at no cost.
        let end = (start + length) % days;
        for (error, sums) in errors.iter_mut().zip(sums) {
            *error += (sums[end] - sums[start]) / days as f64;
        }
        left -= length;
    }
    errors
}

/// The rounds of elimination, all on the same draws.
fn eliminate(means: &[f64], errors: &[Vec<f64>]) -> Vec<f64> {
    let mut p_values = vec![1.0; means.len()];
    let mut remaining: Vec<usize> = (0..means.len()).collect();
    let (mut largest, draws) = (0.0_f64, errors.len() as f64);
    while remaining.len() > 1 {
        let relative = |values: &[f64], out: &mut Vec<f64>| {
            let centre = remaining.iter().map(|&i| values[i]).sum::<f64>() / remaining.len() as f64;
            out.clear();
            out.extend(remaining.iter().map(|&i| values[i] - centre));
        };
        let (mut row, mut squares) = (Vec::new(), vec![0.0; remaining.len()]);
        for draw in errors {
            relative(draw, &mut row);
            (squares.iter_mut().zip(&row)).for_each(|(sum, error)| *sum += error * error);
        }
        let deviation = |sum: &f64| (sum / draws).sqrt().max(f64::MIN_POSITIVE);
        let deviations: Vec<f64> = squares.iter().map(deviation).collect();
        let mut worst_of = |values: &[f64]| {
            relative(values, &mut row);
            let ratios = row.iter().zip(&deviations).map(|(d, s)| d / s).enumerate();
            ratios
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .unwrap_or((0, 0.0))
        };
        let (worst, statistic) = worst_of(means);
        let beyond = errors.iter().filter(|draw| worst_of(draw).1 >= statistic);
        largest = largest.max(beyond.count() as f64 / draws);
        p_values[remaining.remove(worst)] = largest;
    }
    p_values
}
