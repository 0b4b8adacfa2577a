//! A DCC model with known parameters, at one point in time.

use ndarray::ArrayView2;
use rand::{Rng, RngExt};
use rand_distr::{ChiSquared, StandardNormal};
use sysrisk_numerics::matrix::in_place::cholesky;

use super::{Pair, common_length, slices};
use crate::error::require;
use crate::garch::check_returns;
use crate::{Error, GarchParams, GarchProcess, Innovation, PairForecast};

/// The weights of Q′ = (1 − a − b)Q̄ + a z z′ + bQ. The default, both zero, is CCC.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct DccParams {
    /// The weight of the last standardised returns.
    pub a: f64,
    /// The weight of the last state.
    pub b: f64,
}

impl DccParams {
    /// a + b.
    pub fn persistence(&self) -> f64 {
        self.a + self.b
    }

    /// An entry of the next Q, from that entry of the target, of z z′ and of Q.
    #[inline(always)]
    pub(crate) fn next(&self, target: f64, product: f64, state: f64) -> f64 {
        (1.0 - self.a - self.b) * target + self.a * product + self.b * state
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        require("a", self.a, self.a >= 0.0, "at least 0")?;
        require("b", self.b, self.b >= 0.0, "at least 0")?;
        require(
            "a + b",
            self.persistence(),
            self.persistence() <= 1.0 + 1e-12,
            "at most 1",
        )
    }
}

/// Correlations stay this far inside ±1, which rounding could otherwise reach.
const LARGEST_CORRELATION: f64 = 1.0 - 1e-12;

/// The correlation behind three entries of Q.
#[inline]
pub(super) fn correlation(cross: f64, first: f64, second: f64) -> f64 {
    (cross / (first * second).sqrt()).clamp(-LARGEST_CORRELATION, LARGEST_CORRELATION)
}

/// A static, CCC or DCC model with fixed parameters and the state of its next day.
///
/// It filters observed returns or simulates new ones, and moves on a day with each. See
/// [`Multivariate`](crate::Multivariate) for an example.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "super::stored::Process")
)]
pub struct MultivariateProcess {
    pub(super) margins: Vec<GarchProcess>,
    pub(super) params: DccParams,
    pub(super) innovation: Innovation,
    /// Q̄ and Q, row by row.
    pub(super) target: Vec<f64>,
    pub(super) state: Vec<f64>,
}

impl MultivariateProcess {
    /// A process that starts at its long-run variances and at the `target` correlations.
    ///
    /// # Errors
    /// Parameters outside the parameter space, a margin with persistence 1, a target that is not a
    /// positive definite correlation matrix with a row for each margin, or the skew-t law, which
    /// [`skewed`](Self::skewed) takes.
    pub fn new(
        margins: &[GarchParams],
        target: ArrayView2<'_, f64>,
        params: DccParams,
        innovation: Innovation,
    ) -> Result<Self, Error> {
        let count = margins.len();
        check_several(count)?;
        innovation.law().margin_of().ok_or(Error::SkewedPair)?;
        params.check()?;
        let entries: Vec<f64> = target.iter().copied().collect();
        if target.dim() != (count, count) || !is_correlation(&entries, count) {
            return Err(Error::Target);
        }
        let start = |(index, &params)| {
            GarchProcess::new(params, innovation).map_err(|error| error.in_series(index))
        };
        Ok(Self {
            margins: margins
                .iter()
                .enumerate()
                .map(start)
                .collect::<Result<_, _>>()?,
            params,
            innovation,
            state: entries.clone(),
            target: entries,
        })
    }

    /// Gives the first series, the market, a law of its own. The others keep their law given it, as
    /// in [`PairForecast::skewed`].
    #[must_use]
    pub fn skewed(mut self, market: Innovation) -> Self {
        self.margins[0].innovation = market;
        self
    }

    /// The same process with `market` as its first series, as when that alone was fitted again.
    #[must_use]
    pub fn with_market(mut self, market: GarchProcess) -> Self {
        self.margins[0] = market;
        self
    }

    /// The same process with each margin [`stabilised`](GarchProcess::stabilised), for long
    /// simulations. A firm takes its skew from the market, so it is given the market's.
    #[must_use]
    pub fn stabilised(&self) -> Self {
        let (mut process, market) = (self.clone(), self.margins[0].innovation);
        for margin in &mut process.margins {
            *margin = margin.stabilised_under(&market);
        }
        process
    }

    /// The same state under other parameters, as after a structural break.
    ///
    /// # Errors
    /// Parameters outside the parameter space, or another number of margins.
    pub fn with_params(&self, margins: &[GarchParams], params: DccParams) -> Result<Self, Error> {
        params.check()?;
        self.check_count(margins.len())?;
        let mut changed = Self {
            params,
            ..self.clone()
        };
        for (index, (margin, &params)) in changed.margins.iter_mut().zip(margins).enumerate() {
            *margin = GarchProcess::with_variance(params, margin.innovation, margin.variance)
                .map_err(|error| error.in_series(index))?;
        }
        Ok(changed)
    }

    /// Each series on its own, under the joint law's margin or, if skewed, under its own law.
    pub fn margins(&self) -> &[GarchProcess] {
        &self.margins
    }

    /// a and b.
    pub fn params(&self) -> DccParams {
        self.params
    }

    /// The normal or t law that ties the series together. Unless the process is skewed it is also
    /// the law of each standardised return.
    pub fn innovation(&self) -> Innovation {
        self.innovation
    }

    /// The long-run correlations Q̄.
    pub fn target(&self) -> ArrayView2<'_, f64> {
        self.square(&self.target)
    }

    /// The next day's Q, whose scaling to a unit diagonal gives the correlations.
    pub fn state(&self) -> ArrayView2<'_, f64> {
        self.square(&self.state)
    }

    /// The joint law of two series' next returns.
    ///
    /// # Errors
    /// The pair does not name two different series of this model.
    #[inline]
    pub fn next_pair(&self, pair: Pair) -> Result<PairForecast, Error> {
        self.check_pair(pair)?;
        let (Pair { market, firm }, count) = (pair, self.margins.len());
        let entry = |i: usize, j: usize| self.state[i * count + j];
        Ok(PairForecast {
            market: self.margins[market].next_day(),
            firm: self.margins[firm].next_day(),
            correlation: correlation(
                entry(market, firm),
                entry(market, market),
                entry(firm, firm),
            ),
            innovation: self.innovation,
        })
    }

    /// Takes in one day's returns, one for each series.
    ///
    /// # Errors
    /// Another number of returns, or one that is not finite. The process is then unchanged.
    pub fn update(&mut self, observed: &[f64]) -> Result<(), Error> {
        self.check_count(observed.len())?;
        for (index, &value) in observed.iter().enumerate() {
            check_returns(&[value]).map_err(|error| error.in_series(index))?;
        }
        let mut on_stack = [0.0; 16];
        let mut on_heap = Vec::new();
        let standardised = on_stack.get_mut(..observed.len()).unwrap_or_else(|| {
            on_heap.resize(observed.len(), 0.0);
            &mut on_heap
        });
        self.advance(|index| observed[index], standardised);
        Ok(())
    }

    /// Takes in all the `series`, and gives for each day the `pair`'s forecast made the day before.
    ///
    /// # Errors
    /// As [`update`](Self::update) and [`next_pair`](Self::next_pair), or unequal lengths.
    pub fn filter(
        &mut self,
        series: &[impl AsRef<[f64]>],
        pair: Pair,
    ) -> Result<Vec<PairForecast>, Error> {
        let series = slices(series);
        let days = common_length(&series, self.margins.len())?;
        self.check_pair(pair)?;
        for (index, returns) in series.iter().enumerate() {
            check_returns(returns).map_err(|error| error.in_series(index))?;
        }
        let mut standardised = vec![0.0; series.len()];
        let mut forecasts = Vec::with_capacity(days);
        #[expect(clippy::needless_range_loop, reason = "the day indexes every series")]
        for day in 0..days {
            forecasts.push(self.next_pair(pair)?);
            self.advance(|index| series[index][day], &mut standardised);
        }
        Ok(forecasts)
    }

    /// Draws the next `days` days: one vector of returns for each series.
    pub fn simulate<R: Rng + ?Sized>(&mut self, days: usize, rng: &mut R) -> Vec<Vec<f64>> {
        let count = self.margins.len();
        let law = self.next_pair(Pair::FIRST).ok().map(|pair| pair.law());
        let given_market = law
            .filter(|law| !law.is_elliptical())
            .map(|law| law.given_market());
        // A joint t is a normal whose variance is drawn, and so are the firms given the market.
        let mixed = given_market.map_or(self.innovation, |given| given.residual);
        let mixing = (mixed.degrees()).and_then(|nu| Some((nu, ChiSquared::new(nu).ok()?)));
        let mut series: Vec<Vec<f64>> = (0..count).map(|_| Vec::with_capacity(days)).collect();
        let (mut factor, mut draws) = (vec![0.0; count * count], vec![0.0; count]);
        for day in 0..days {
            if day == 0 || self.params != DccParams::default() {
                self.factor_state(&mut factor);
            }
            draws.fill_with(|| rng.sample(StandardNormal));
            let mut mix = mixing.map_or(1.0, |(nu, law)| (nu - 2.0) / rng.sample(law));
            if let Some(given) = given_market {
                let market = rng.sample(self.margins[0].innovation);
                mix *= given.variance(market);
                draws[0] = market / mix.sqrt();
            }
            // Row i of Q's factor has length √Qᵢᵢ, and needs only the draws up to i.
            for i in (0..count).rev() {
                let row = &factor[i * count..][..=i];
                let mixed: f64 = row.iter().zip(&draws).map(|(l, x)| l * x).sum();
                draws[i] = mixed * (mix / self.state[i * count + i]).sqrt();
                series[i].push(self.margins[i].realise(draws[i]));
            }
            self.advance_state(&draws);
        }
        series
    }

    /// The Cholesky factor of Q, if it has one. Should rounding have made Q singular, its diagonal
    /// is raised.
    pub(super) fn factor_state(&self, factor: &mut [f64]) -> bool {
        let count = self.margins.len();
        for ridge in [0.0, 1e-12, 1e-8, 1e-4] {
            factor.copy_from_slice(&self.state);
            (0..count).for_each(|i| factor[i * count + i] *= 1.0 + ridge);
            if cholesky(factor, count) {
                return true;
            }
        }
        false
    }

    #[inline]
    fn advance(&mut self, observed: impl Fn(usize) -> f64, standardised: &mut [f64]) {
        for (index, (margin, z)) in self.margins.iter_mut().zip(&mut *standardised).enumerate() {
            *z = margin.standardise(observed(index));
        }
        self.advance_state(standardised);
    }

    #[inline]
    pub(super) fn advance_state(&mut self, standardised: &[f64]) {
        let count = standardised.len();
        let rows = self
            .state
            .chunks_exact_mut(count)
            .zip(self.target.chunks_exact(count));
        for ((states, targets), first) in rows.zip(standardised) {
            for ((state, &target), second) in states.iter_mut().zip(targets).zip(standardised) {
                *state = self.params.next(target, first * second, *state);
            }
        }
    }

    fn square<'a>(&self, entries: &'a [f64]) -> ArrayView2<'a, f64> {
        let count = self.margins.len();
        ArrayView2::from_shape((count, count), entries).expect("a row for each margin")
    }

    fn check_count(&self, found: usize) -> Result<(), Error> {
        let expected = self.margins.len();
        (found == expected)
            .then_some(())
            .ok_or(Error::SeriesCount { found, expected })
    }

    #[inline]
    pub(super) fn check_pair(&self, Pair { market, firm }: Pair) -> Result<(), Error> {
        let count = self.margins.len();
        if market == firm || market.max(firm) >= count {
            return Err(Error::Pair {
                market,
                firm,
                count,
            });
        }
        Ok(())
    }
}

/// Whether `entries` are a symmetric matrix of `count` rows with a positive diagonal.
pub(super) fn is_symmetric(entries: &[f64], count: usize) -> bool {
    let mirrored =
        |at: usize| (entries[at] - entries[at % count * count + at / count]).abs() < 1e-12;
    entries.len() == count * count
        && entries.iter().step_by(count + 1).all(|&entry| entry > 0.0)
        && (0..entries.len()).all(mirrored)
}

/// Whether `entries` are a positive definite correlation matrix of `count` rows.
pub(super) fn is_correlation(entries: &[f64], count: usize) -> bool {
    is_symmetric(entries, count)
        && (entries.iter().step_by(count + 1)).all(|one| (one - 1.0).abs() < 1e-12)
        && cholesky(&mut entries.to_vec(), count)
}

/// A joint model needs two series.
pub(super) fn check_several(count: usize) -> Result<(), Error> {
    require(
        "the number of series",
        count as f64,
        count >= 2,
        "at least 2",
    )
}
