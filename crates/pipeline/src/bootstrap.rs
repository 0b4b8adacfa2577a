//! P-values that allow for estimation, from the parametric bootstrap.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use sysrisk_backtest::{JointNull, MonteCarlo, TestResult};
use sysrisk_numerics::Stream;

use crate::refits::{cut, names};
use crate::{
    Backtests, Combination, Error, Forecaster, Overall, Progress, Seed, Series, SeriesTests, Suite,
};

/// A sample whose first fit fails is drawn again, since the real one's did not; at most this often.
const ATTEMPTS: usize = 10;

/// Results this close, relative to their size, differ only by rounding.
const TIE_TOLERANCE: f64 = 1e-9;

/// The parametric bootstrap of a [`Suite`]'s tests.
///
/// It fits the model once, to the first window and the days forecast together. Each draw simulates
/// as many days from that fit, then estimates and forecasts on the forecaster's schedule, and tests.
/// A test's p-value is (1 + the draws at least as extreme) / (1 + the draws), where results are
/// ranked by their asymptotic p-value, or else by their statistic. So it holds both the sample's
/// size and the error of the estimates. Each draw costs as much as the forecasts themselves.
///
/// ```
/// use sysrisk_pipeline::models::{Garch, GarchParams, GarchProcess, Innovation};
/// use sysrisk_pipeline::{Bootstrap, Estimation, Forecaster, Scheme, Seed, Series, Suite};
///
/// let params = GarchParams { omega: 0.05, alpha: 0.1, beta: 0.85, ..GarchParams::default() };
/// let mut truth = GarchProcess::new(params, Innovation::normal())?;
/// let returns = truth.simulate(750, &mut Seed::default().stream(0));
/// let series = Series::new("index", &returns);
///
/// let once = Estimation::new().window(500).scheme(Scheme::Fixed);
/// let (forecaster, suite) = (Forecaster::new(Garch::gjr()).estimation(once), Suite::new());
/// let mut results = suite.run(&[forecaster.series(series, 500..750)?.table])?;
/// results.add_bootstrap(&Bootstrap::new(99).run(&[series], 500..750, &forecaster, &suite)?);
/// assert!(results.series[0].test("kupiec").unwrap().plain.bootstrap_p_value.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Bootstrap {
    draws: usize,
    seed: Seed,
    progress: Progress,
}

/// The results of each test in a [`Bootstrap`]'s samples, for [`Backtests::add_bootstrap`].
///
/// Collecting several pools their draws, as a simulation study with one draw for each replication
/// needs.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct BootstrapDraws {
    /// How extreme each draw was, in the order of the samples.
    tests: BTreeMap<Key, Vec<f64>>,
}

/// The table's name, whether the series is the market of that table, and the test's id.
type Key = (String, bool, &'static str);

fn key(series: &SeriesTests, test: &'static str) -> Key {
    let table = series.paired_with.as_ref().unwrap_or(&series.name);
    (table.clone(), series.paired_with.is_some(), test)
}

/// Larger for stronger evidence against the forecasts, and least for a sample that is not testable.
fn extremeness(result: &TestResult) -> f64 {
    let surprise = result.p_value.map(|p| -p.max(f64::MIN_POSITIVE).ln());
    (result.ranked.or(surprise).or(result.statistic)).unwrap_or(f64::NEG_INFINITY)
}

impl Bootstrap {
    /// A bootstrap of this many draws. No p-value is below 1 / (`draws` + 1).
    pub fn new(draws: usize) -> Self {
        Self {
            draws,
            seed: Seed::default(),
            progress: Progress::default(),
        }
    }

    /// The seed.
    #[must_use]
    pub fn seed(mut self, seed: Seed) -> Self {
        self.seed = seed;
        self
    }

    /// Who is told of progress. A step is one draw.
    #[must_use]
    pub fn progress(mut self, progress: Progress) -> Self {
        self.progress = progress;
        self
    }

    /// Draws the tests of one model's forecasts of `days`. `series` is a single series, or the
    /// market and then the firms of [`Forecaster::joint`].
    ///
    /// # Errors
    /// Those of [`Forecaster::joint`] and [`Suite::run`]; no series; or the fit to all the days fails.
    pub fn run(
        &self,
        series: &[Series<'_>],
        days: Range<usize>,
        forecaster: &Forecaster,
        suite: &Suite,
    ) -> Result<BootstrapDraws, Error> {
        series.iter().try_for_each(|series| series.check(&days))?;
        forecaster.estimation.blocks(days.clone())?;
        let window = forecaster.estimation.window;
        let (names, length) = (names(series), window + days.len());
        let returns = cut(series, &(days.start - window..days.end));
        let simulate = simulator(&returns, length, forecaster)
            .map_err(|error| Error::of_model(&names, error))?
            .ok_or_else(|| Error::BootstrapFit {
                name: names.join(", "),
            })?;

        let forecaster = forecaster.clone().progress(Progress::default());
        let suite =
            (suite.clone().progress(Progress::default())).monte_carlo(MonteCarlo::new().draws(1));
        let attempt = |stream: &mut Stream| {
            let sample = simulate(stream);
            let sample: Vec<_> = (names.iter().zip(&sample))
                .map(|(name, returns)| Series::new(name, returns))
                .collect();
            let tables = match sample[..] {
                [single] => vec![forecaster.series(single, window..length)?.table],
                _ => (forecaster.joint(sample[0], &sample[1..], window..length)?)
                    .into_iter()
                    .map(|run| run.table)
                    .collect(),
            };
            suite.run(&tables)
        };
        let seed = self.seed.derive("bootstrap");
        let draw = |index: usize| {
            let stream = &mut seed.stream(index as u64);
            let results =
                (1..ATTEMPTS).fold(attempt(stream), |last, _| last.or_else(|_| attempt(stream)));
            self.progress.advance(1);
            results.map(|results| BootstrapDraws::of(&results))
        };
        let draws: Vec<_> = (0..self.draws).into_par_iter().map(draw).collect();
        draws.into_iter().collect()
    }
}

/// Draws the returns of each series.
type Simulator = Box<dyn Fn(&mut Stream) -> Vec<Vec<f64>> + Sync>;

/// Samples of `length` days from the model's fit to `returns`, if it converges.
fn simulator(
    returns: &[&[f64]],
    length: usize,
    forecaster: &Forecaster,
) -> Result<Option<Simulator>, sysrisk_models::Error> {
    Ok(if let [single] = returns {
        let fit = forecaster.model.fit(single)?;
        let process = fit.process_at_start().stabilised();
        let simulate = move |stream: &mut Stream| vec![{ process }.simulate(length, stream)];
        fit.converged().then(|| Box::new(simulate) as Simulator)
    } else {
        let fit = forecaster.multivariate().fit(returns)?;
        let process = fit.process_at_start().stabilised();
        let simulate = move |stream: &mut Stream| process.clone().simulate(length, stream);
        fit.converged().then(|| Box::new(simulate) as Simulator)
    })
}

impl BootstrapDraws {
    fn of(results: &Backtests) -> Self {
        let draws = results.series.iter().flat_map(|series| {
            let draw = |row: &crate::TestRow| {
                (key(series, row.test), vec![extremeness(&row.plain.result)])
            };
            series.tests.iter().map(draw)
        });
        Self {
            tests: draws.collect(),
        }
    }

    fn p_value(&self, key: &Key, result: &TestResult) -> Option<f64> {
        let draws = self.tests.get(key).filter(|_| result.statistic.is_some())?;
        let observed = extremeness(result);
        let least = observed - TIE_TOLERANCE * observed.abs().max(1.0);
        let as_extreme = draws.iter().filter(|&&draw| draw >= least).count();
        Some((1 + as_extreme) as f64 / (1 + draws.len()) as f64)
    }

    /// The overall p-value of a series whose tests have their bootstrap p-values.
    fn overall(&self, series: &SeriesTests) -> Overall {
        let bound = Overall::bonferroni(&series.tests);
        let rows = Overall::members(&series.tests);
        let observed: Vec<f64> = (rows.clone().map(|row| extremeness(&row.plain.result))).collect();
        let draws: Option<Vec<&[f64]>> =
            (rows.map(|row| Some(&self.tests.get(&key(series, row.test))?[..]))).collect();
        let joint = draws.and_then(|draws| JointNull::new(&draws).ok()?.p_value(&observed).ok());
        match bound.p_value.and(joint) {
            Some(p_value) => Overall::new(Some(p_value), Combination::Bootstrap),
            None => bound,
        }
    }
}

impl FromIterator<Self> for BootstrapDraws {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let mut pooled = Self::default();
        for (key, draws) in parts.into_iter().flat_map(|part| part.tests) {
            pooled.tests.entry(key).or_default().extend(draws);
        }
        pooled
    }
}

impl Backtests {
    /// Gives the plain tests that `draws` cover their bootstrap p-value, which their verdicts then
    /// follow, and so does the overall verdict. Series are matched by name.
    pub fn add_bootstrap(&mut self, draws: &BootstrapDraws) {
        for series in &mut self.series {
            let covered =
                (series.tests.iter()).find_map(|row| draws.tests.get(&key(series, row.test)));
            let Some(count) = covered.map(Vec::len) else {
                continue;
            };
            self.bootstrap_draws =
                Some(self.bootstrap_draws.map_or(count, |least| least.min(count)));
            for index in 0..series.tests.len() {
                let key = key(series, series.tests[index].test);
                let plain = &mut series.tests[index].plain;
                plain.bootstrap_p_value =
                    (draws.p_value(&key, &plain.result)).or(plain.bootstrap_p_value);
            }
            series.overall = draws.overall(series);
        }
        self.judge();
    }
}
