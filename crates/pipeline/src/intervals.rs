//! Confidence intervals for the next day's measures.

use std::ops::Range;

use rayon::prelude::*;
use sysrisk_inference::{Error as BandError, ProfileLikelihood};
use sysrisk_measures::systemic_measures;
use sysrisk_models::{
    Error as ModelError, Garch, GarchFit, GarchProcess, Multivariate, MultivariateFit,
    MultivariateProcess, Pair, Volatility,
};
use sysrisk_numerics::Stream;

use crate::refits::{cut, names};
use crate::{Column, Confidence, Error, ForecastTable, Forecaster, Progress, Seed, Series};

/// The bootstrap makes enough draws to leave this many at or beyond each end, within [`DRAWS`].
const TAIL_DRAWS: f64 = 10.0;
const DRAWS: [usize; 2] = [199, 1999];
/// A sample whose fit fails is drawn again, since the real one's did not; at most this often.
const ATTEMPTS: usize = 10;

/// Confidence intervals for the measures of the day after the last return.
///
/// They hold the error of the model's estimates, if the model is right. They say where the true
/// VaR or MES lies, not where the return will.
///
/// ```
/// use sysrisk_pipeline::models::{Garch, GarchParams, GarchProcess, Innovation};
/// use sysrisk_pipeline::{Column, Confidence, Forecaster, NextDayIntervals, Seed, Series};
///
/// let params = GarchParams { omega: 0.05, alpha: 0.1, beta: 0.85, ..GarchParams::default() };
/// let mut truth = GarchProcess::new(params, Innovation::normal())?;
/// let returns = truth.simulate(1500, &mut Seed::default().stream(0));
///
/// let (series, forecaster) = (Series::new("index", &returns), Forecaster::new(Garch::gjr()));
/// let intervals = NextDayIntervals::new(Confidence::new(0.9)?).series(series, 0..1500, &forecaster)?;
/// let [lower, upper] = intervals.get(Column::Var).unwrap();
/// assert!(lower < upper && upper < 0.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct NextDayIntervals {
    confidence: Confidence,
    seed: Seed,
    progress: Progress,
}

/// How [`Intervals`] were made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum IntervalMethod {
    /// The pointwise interval of [`ProfileLikelihood`].
    ProfileLikelihood,
    /// Percentiles of a parametric bootstrap. It covers a little less than it states, and its
    /// misses mostly understate the loss.
    ApproximateBootstrap,
}

/// The intervals of one series or one firm. Each holds for its own measure, not for all at once.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Intervals {
    /// How they were made.
    pub method: IntervalMethod,
    /// Their confidence.
    pub confidence: Confidence,
    ends: Vec<(Column, [f64; 2])>,
}

impl Intervals {
    /// The lower and the upper end for a measure. On the scale of returns the lower is the larger
    /// loss.
    pub fn get(&self, column: Column) -> Option<[f64; 2]> {
        let found = self.ends.iter().find(|(own, _)| *own == column);
        found.map(|&(_, ends)| ends)
    }
}

const OF_SERIES: [Column; 3] = [Column::Var, Column::Es, Column::Evar];

impl Forecaster {
    /// The window of the fit that forecasts the day after `days`, for [`NextDayIntervals`].
    ///
    /// # Errors
    /// `days` is empty, or leaves too few for the window.
    pub fn last_window(&self, days: Range<usize>) -> Result<Range<usize>, Error> {
        let last = self
            .blocks(days.clone())?
            .pop()
            .filter(|_| !days.is_empty());
        last.map(|block| block.window)
            .ok_or_else(|| setting("the days to forecast", "at least one"))
    }
}

fn setting(name: &'static str, requirement: &str) -> Error {
    let requirement = requirement.to_owned();
    Error::Setting { name, requirement }
}

/// Working levels follow the hits and not the model, so its errors say nothing of them.
fn check_levels(forecaster: &Forecaster) -> Result<(), Error> {
    match forecaster.adapt {
        true => Err(setting("the levels", "fixed for an interval, not adaptive")),
        false => Ok(()),
    }
}

/// One draw's measures, for each series or firm.
type Measures = Vec<Vec<(Column, f64)>>;

impl NextDayIntervals {
    /// Intervals with this confidence.
    pub fn new(confidence: Confidence) -> Self {
        Self {
            confidence,
            seed: Seed::default(),
            progress: Progress::default(),
        }
    }

    /// The bootstrap's seed.
    #[must_use]
    pub fn seed(mut self, seed: Seed) -> Self {
        self.seed = seed;
        self
    }

    /// Who is told of progress. Each model takes as many steps as the bootstrap has
    /// [`draws`](Self::draws).
    #[must_use]
    pub fn progress(mut self, progress: Progress) -> Self {
        self.progress = progress;
        self
    }

    /// The bootstrap's draws: 199 up to a confidence of 0.9, rising to 1,999 at 0.99.
    pub fn draws(&self) -> usize {
        let wanted = (2.0 * TAIL_DRAWS / self.confidence.significance()).round() as usize;
        (wanted - 1).clamp(DRAWS[0], DRAWS[1])
    }

    /// The intervals of VaR, ES and EVaR, from a fit to the `window` that filters the returns
    /// after it.
    ///
    /// They come from the profile likelihood. A model that has none, such as one with a mean, gets
    /// the bootstrap of [`joint`](Self::joint), as does a level above 0.25.
    ///
    /// # Errors
    /// The window is empty or reaches beyond the returns, a return is not finite, the fit fails, or
    /// the levels adapt.
    pub fn series(
        &self,
        series: Series<'_>,
        window: Range<usize>,
        forecaster: &Forecaster,
    ) -> Result<Intervals, Error> {
        let method = ProfileLikelihood::new(forecaster.model);
        match self.profile(method, series, &window, forecaster) {
            Err(Error::Inference(BandError::Unsupported | BandError::CentralLevel { .. })) => {}
            outcome => return outcome,
        }
        let measure = |process: &GarchProcess| {
            // The measures do not depend on the return, which is not known yet.
            let unknown = Series::new(series.name, &[0.0]);
            let level = forecaster.levels.market;
            let table = ForecastTable::of_series(unknown, &[process.next_day()], level)?;
            let value = |column| Some((column, table.get(column)?[0]));
            Ok(vec![OF_SERIES.into_iter().filter_map(value).collect()])
        };
        let mut all = self.bootstrap(&forecaster.model, &[series], window, measure)?;
        Ok(all.remove(0))
    }

    /// The same for [filtered historical simulation](crate::Method::FilteredHistorical), from the
    /// profile likelihood.
    ///
    /// # Errors
    /// As [`series`](Self::series); a filter other than GARCH or GJR with the normal law and a
    /// zero mean; a level above 0.25, or with two residuals or fewer beyond it.
    pub fn filtered_historical(
        &self,
        series: Series<'_>,
        window: Range<usize>,
        forecaster: &Forecaster,
    ) -> Result<Intervals, Error> {
        let plain = |&volatility: &Volatility| Garch::new(volatility) == forecaster.model;
        let Some(volatility) = [Volatility::Gjr, Volatility::Garch].into_iter().find(plain) else {
            return Err(setting(
                "the filter",
                "GARCH or GJR with the normal law and a zero mean",
            ));
        };
        self.profile(
            ProfileLikelihood::historical(volatility),
            series,
            &window,
            forecaster,
        )
    }

    fn profile(
        &self,
        method: ProfileLikelihood,
        series: Series<'_>,
        window: &Range<usize>,
        forecaster: &Forecaster,
    ) -> Result<Intervals, Error> {
        check_levels(forecaster)?;
        series.check(window)?;
        series.check(&(0..series.returns.len()))?;
        let method = method
            .levels(&[forecaster.levels.market])
            .confidence(self.confidence);
        let later = &series.returns[window.end..];
        let result = method.run(series.on(window).returns, later)?;
        self.progress.advance(self.draws());
        let last = later.len();
        let ends = (result.bands.iter())
            .map(|band| [band.pointwise.lower[last], band.pointwise.upper[last]]);
        Ok(Intervals {
            method: IntervalMethod::ProfileLikelihood,
            confidence: self.confidence,
            ends: OF_SERIES.into_iter().zip(ends).collect(),
        })
    }

    /// The intervals of every systemic measure of each firm, from one model of all the series,
    /// fitted to the `window`.
    ///
    /// Each draw simulates a window from the fit, fits the model to it, and filters the *observed*
    /// returns with those estimates. The ends are percentiles of the resulting forecasts: the 10th
    /// and the 190th of 199 at a confidence of 0.9.
    ///
    /// # Errors
    /// As [`series`](Self::series); no firm, or series of unequal lengths; a confidence above 0.999.
    pub fn joint(
        &self,
        market: Series<'_>,
        firms: &[Series<'_>],
        window: Range<usize>,
        forecaster: &Forecaster,
    ) -> Result<Vec<Intervals>, Error> {
        check_levels(forecaster)?;
        let series = [&[market], firms].concat();
        let measure = |process: &MultivariateProcess| {
            let of_firm = |firm| {
                let pair = (process.next_pair(Pair { market: 0, firm }))
                    .map_err(|error| Error::of_model(&names(&series), error))?;
                let measures = systemic_measures(&pair, forecaster.levels, forecaster.band);
                Ok(vec![
                    (Column::MarketVar, measures.market_var),
                    (Column::Mes, measures.mes),
                    (Column::Covar, measures.covar),
                    (Column::Coes, measures.coes),
                    (Column::BandLower, measures.band_lower),
                    (Column::BandUpper, measures.band_upper),
                    (Column::BandCovar, measures.band_covar),
                    (Column::DeltaCovar, measures.delta_covar),
                    (Column::FirmVar, measures.firm_var),
                    (Column::ReverseCovar, measures.reverse_covar),
                ])
            };
            (1..series.len()).map(of_firm).collect()
        };
        self.bootstrap(&forecaster.multivariate(), &series, window, measure)
    }

    fn bootstrap<M: Simulated>(
        &self,
        model: &M,
        series: &[Series<'_>],
        window: Range<usize>,
        measure: impl Fn(&M::Process) -> Result<Measures, Error> + Sync,
    ) -> Result<Vec<Intervals>, Error> {
        let draws = self.draws();
        let rank = (0.5 * self.confidence.significance() * (draws + 1) as f64 + 1e-9) as usize;
        if rank == 0 {
            return Err(setting("the confidence", "at most 0.999 for a bootstrap"));
        }
        let days = series.iter().map(|series| series.returns.len()).max();
        let observed = window.start..days.unwrap_or(0);
        for series in series {
            series
                .check(&window)
                .and_then(|()| series.check(&observed))?;
        }
        let named = |error| Error::of_model(&names(series), error);
        let failed = || Error::Inference(BandError::NotConverged);
        let fit = model.estimate(&cut(series, &window), None).map_err(named)?;
        let truth = M::process_at_start(&fit).ok_or_else(failed)?;

        let observed = cut(series, &observed);
        let attempt = |stream: &mut Stream| {
            let sample = M::simulate(truth.clone(), window.len(), stream);
            let sample: Vec<&[f64]> = sample.iter().map(Vec::as_slice).collect();
            let refit = model.estimate(&sample, Some(&fit)).ok()?;
            let mut process = M::process_at_start(&refit)?;
            M::advance(&mut process, &observed).ok()?;
            Some(process)
        };
        let seed = self.seed.derive("intervals");
        let draw = |index: usize| {
            let stream = &mut seed.stream(index as u64);
            let process = (0..ATTEMPTS).find_map(|_| attempt(stream));
            self.progress.advance(1);
            measure(&process.ok_or_else(failed)?)
        };
        let outcomes: Vec<_> = (0..draws).into_par_iter().map(draw).collect();
        let outcomes: Vec<Measures> = outcomes.into_iter().collect::<Result<_, _>>()?;

        let intervals = |(subject, measures): (usize, &Vec<(Column, f64)>)| {
            let ends = measures.iter().enumerate().map(|(place, &(column, _))| {
                let mut values: Vec<f64> = outcomes.iter().map(|o| o[subject][place].1).collect();
                values.sort_unstable_by(f64::total_cmp);
                (column, [values[rank - 1], values[draws - rank]])
            });
            Intervals {
                method: IntervalMethod::ApproximateBootstrap,
                confidence: self.confidence,
                ends: ends.collect(),
            }
        };
        Ok(outcomes[0].iter().enumerate().map(intervals).collect())
    }
}

/// What the bootstrap needs of a model of one series or of several.
trait Simulated: Sync {
    type Fit: Sync;
    type Process: Clone + Sync;

    fn estimate(
        &self,
        window: &[&[f64]],
        start: Option<&Self::Fit>,
    ) -> Result<Self::Fit, ModelError>;
    /// The process before the window, if the fit converged.
    fn process_at_start(fit: &Self::Fit) -> Option<Self::Process>;
    fn simulate(process: Self::Process, days: usize, stream: &mut Stream) -> Vec<Vec<f64>>;
    fn advance(process: &mut Self::Process, days: &[&[f64]]) -> Result<(), ModelError>;
}

impl Simulated for Garch {
    type Fit = GarchFit;
    type Process = GarchProcess;

    fn estimate(
        &self,
        window: &[&[f64]],
        start: Option<&GarchFit>,
    ) -> Result<GarchFit, ModelError> {
        start.map_or_else(|| self.fit(window[0]), |start| self.refit(window[0], start))
    }

    fn process_at_start(fit: &GarchFit) -> Option<GarchProcess> {
        fit.converged().then(|| fit.process_at_start())
    }

    fn simulate(process: GarchProcess, days: usize, stream: &mut Stream) -> Vec<Vec<f64>> {
        vec![process.stabilised().simulate(days, stream)]
    }

    fn advance(process: &mut GarchProcess, days: &[&[f64]]) -> Result<(), ModelError> {
        process.filter(days[0]).map(drop)
    }
}

impl Simulated for Multivariate {
    type Fit = MultivariateFit;
    type Process = MultivariateProcess;

    fn estimate(
        &self,
        window: &[&[f64]],
        start: Option<&MultivariateFit>,
    ) -> Result<MultivariateFit, ModelError> {
        start.map_or_else(|| self.fit(window), |start| self.refit(window, start))
    }

    fn process_at_start(fit: &MultivariateFit) -> Option<MultivariateProcess> {
        fit.converged().then(|| fit.process_at_start())
    }

    fn simulate(process: MultivariateProcess, days: usize, stream: &mut Stream) -> Vec<Vec<f64>> {
        process.stabilised().simulate(days, stream)
    }

    fn advance(process: &mut MultivariateProcess, days: &[&[f64]]) -> Result<(), ModelError> {
        process.filter(days, Pair::FIRST).map(drop)
    }
}
