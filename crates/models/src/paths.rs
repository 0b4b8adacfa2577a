//! Many paths of a process at once: a block of them advances a day at a time, in vectorised loops.

use sysrisk_numerics::Seed;
use sysrisk_numerics::simd::vectorised;

use crate::kernel::shocks::{PATHS, Shocks};
use crate::{DccParams, Error, GarchProcess, GivenMarket, MultivariateProcess, Pair};

/// The sums of a process's returns over the next days, on numbered paths.
///
/// A path depends only on the seed and its number, so threads may share the paths out in any way.
/// The process is [`stabilised`](GarchProcess::stabilised) first.
///
/// ```
/// use sysrisk_models::{GarchParams, GarchProcess, Innovation, Paths, Seed};
///
/// let params = GarchParams { omega: 0.1, alpha: 0.1, beta: 0.8, ..GarchParams::default() };
/// let process = GarchProcess::new(params, Innovation::skew_t(8.0, 0.9)?)?;
/// let mut totals = vec![0.0; 50_000];
/// Paths::new(&process, 10, Seed::default()).totals(0, &mut totals);
/// let variance = totals.iter().map(|total| total * total).sum::<f64>() / 50_000.0;
/// assert!((variance - 10.0).abs() < 0.4);
/// # Ok::<(), sysrisk_models::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Paths {
    process: GarchProcess,
    horizon: usize,
    seed: Seed,
}

impl Paths {
    /// The paths of the `horizon` days that follow the present state of `process`.
    pub fn new(process: &GarchProcess, horizon: usize, seed: Seed) -> Self {
        Self {
            process: process.stabilised(),
            horizon,
            seed,
        }
    }

    /// Fills `totals` with the summed returns of the paths from number `first` on.
    pub fn totals(&self, first: usize, totals: &mut [f64]) {
        let GarchProcess {
            params,
            innovation,
            variance,
        } = self.process;
        totals.fill(0.0);
        for (block, totals) in totals.chunks_mut(PATHS).enumerate() {
            let path = |index| first.wrapping_add(block * PATHS + index);
            let mut shocks = Shocks::new(self.seed, totals.len(), path);
            let (mut variances, count) = ([variance; PATHS], totals.len().min(PATHS));
            vectorised(
                #[inline(always)]
                || {
                    for _ in 0..self.horizon {
                        shocks.next_words();
                        innovation.draw(&mut shocks);
                        for i in 0..count {
                            let residual =
                                (variances[i] * shocks.square[i]).sqrt() * shocks.sine[i];
                            variances[i] = params.next_variance(variances[i], residual);
                            totals[i] += params.mu + residual;
                        }
                    }
                },
            );
        }
    }
}

/// The [`Paths`] of a market and a firm together.
///
/// The market does not depend on the firm. So it can be run alone on many paths, and the firm only
/// on those that turn out to matter.
#[derive(Debug, Clone, Copy)]
pub struct PairPaths {
    market: Paths,
    firm: GarchProcess,
    dcc: DccParams,
    /// The entries of Q̄ and of Q for the market, the firm and the two together.
    target: [f64; 3],
    state: [f64; 3],
    /// None for a normal or t pair, which is drawn as a whole.
    given_market: Option<GivenMarket>,
}

impl PairPaths {
    /// The paths of the `horizon` days that follow the present state of `process`.
    ///
    /// # Errors
    /// The pair does not name two different series of the process.
    pub fn new(
        process: &MultivariateProcess,
        pair: Pair,
        horizon: usize,
        seed: Seed,
    ) -> Result<Self, Error> {
        let law = process.next_pair(pair)?.law();
        let Pair { market, firm } = pair;
        let entries = [(market, market), (firm, firm), (market, firm)];
        let margins = process.margins();
        Ok(Self {
            market: Paths::new(&margins[market], horizon, seed),
            firm: margins[firm].stabilised_under(&margins[market].innovation),
            dcc: process.params(),
            target: entries.map(|entry| process.target()[entry]),
            state: entries.map(|entry| process.state()[entry]),
            given_market: (!law.is_elliptical()).then(|| law.given_market()),
        })
    }

    /// The market's paths.
    pub fn market(&self) -> &Paths {
        &self.market
    }

    /// The firm's summed returns on the `paths` with these numbers.
    pub fn firm_totals(&self, paths: &[usize]) -> Vec<f64> {
        let Paths { process, seed, .. } = self.market;
        let mut totals = vec![0.0; paths.len()];
        for (paths, totals) in paths.chunks(PATHS).zip(totals.chunks_mut(PATHS)) {
            let shocks = |seed| Shocks::new(seed, paths.len(), |index| paths[index]);
            let market = shocks(seed);
            match self.given_market {
                None => self.run(
                    market,
                    totals,
                    #[inline(always)]
                    |shocks| {
                        shocks.next_words();
                        process.innovation.draw(shocks);
                    },
                    #[inline(always)]
                    |shocks, i, rho| {
                        let (radius, sine) = (shocks.square[i].sqrt(), shocks.sine[i]);
                        let own = ((1.0 - rho * rho) * (1.0 - sine * sine)).abs().sqrt();
                        let own = f64::from_bits(own.to_bits() | shocks.words[i] << 63);
                        [radius * sine, radius * (rho * sine + own)]
                    },
                ),
                Some(given) => self.run(
                    (market, shocks(seed.derive("firm"))),
                    totals,
                    #[inline(always)]
                    |(market, own)| {
                        market.next_words();
                        process.innovation.draw(market);
                        own.next_words();
                        given.residual.draw(own);
                    },
                    #[inline(always)]
                    |(market, own), i, rho| {
                        let x = market.square[i].sqrt() * market.sine[i];
                        let square = (1.0 - rho * rho).abs() * given.variance(x) * own.square[i];
                        [x, rho * x + square.sqrt() * own.sine[i]]
                    },
                ),
            }
        }
        totals
    }

    /// Runs one block. `draw` makes a day's `shocks`, from which `standardised` gives the market's
    /// and the firm's standardised returns on one path, at its correlation.
    #[inline(always)]
    fn run<S>(
        &self,
        mut shocks: S,
        totals: &mut [f64],
        draw: impl Fn(&mut S),
        standardised: impl Fn(&S, usize, f64) -> [f64; 2],
    ) {
        let Self { dcc, target, .. } = *self;
        let (params, mut variances) = (self.firm.params, [self.firm.variance; PATHS]);
        let [mut of_market, mut of_firm, mut of_both] = self.state.map(|entry| [entry; PATHS]);
        let count = totals.len().min(PATHS);
        vectorised(
            #[inline(always)]
            || {
                for _ in 0..self.market.horizon {
                    draw(&mut shocks);
                    for i in 0..count {
                        let rho = of_both[i] / (of_market[i] * of_firm[i]).sqrt();
                        let [market, firm] = standardised(&shocks, i, rho);
                        of_market[i] = dcc.next(target[0], market * market, of_market[i]);
                        of_firm[i] = dcc.next(target[1], firm * firm, of_firm[i]);
                        of_both[i] = dcc.next(target[2], market * firm, of_both[i]);
                        let residual = variances[i].sqrt() * firm;
                        variances[i] = params.next_variance(variances[i], residual);
                        totals[i] += params.mu + residual;
                    }
                }
            },
        );
    }
}
