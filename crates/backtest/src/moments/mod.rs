//! Wald tests that the moments of systemic risk forecasts have mean zero.

mod forecasts;
mod instrument;
mod moment;
mod null;
mod tally;

use ndarray::{Array1, Array2, ArrayView3};

pub use forecasts::{BandForecasts, SystemicForecasts};
pub use instrument::Instrument;
pub use moment::Moment;
pub(crate) use tally::{Tally, TallyForm};

use crate::estimation_risk::shape_error;
use crate::result::two_sided_p_value;
use crate::wald::wald;
use crate::{
    Contribution, Error, EstimationRisk, MonteCarlo, NotTestable, NullDistribution, TestResult,
};
use forecasts::Sample;
use instrument::Instrumented;

/// A Wald test of MES, CoVaR or ΔCoVaR forecasts: N m̄′Ω⁻¹m̄, which tends to a χ² law with a degree
/// of freedom for each moment (Benoit, Chen and Leymarie, eq. 11).
///
/// Each constructor names its [`Moment`]s gₜ, and an [`Instrument`] Hₜ turns them into mₜ = Hₜgₜ.
/// The covariance is the one that correct forecasts imply (the paper's proposition 1). Only the
/// variance of the MES moment is not implied, and is its mean square. A sample covariance is not
/// offered: with a year of data it rejects correct forecasts 11% to 58% of the time.
///
/// The result's contributions say which moment failed. A sample without a day of market stress is
/// not testable.
///
/// ```
/// use sysrisk_backtest::{Levels, Moment, MomentTest, SystemicForecasts, Verdict};
///
/// // The market's VaR is hit on 5% of the days, when the firm loses 5 or 6 and not 2.
/// let market: Vec<f64> = (0..500).map(|day| if day % 20 == 0 { -3.0 } else { 0.1 }).collect();
/// let firm: Vec<f64> = (0..500).map(|day| 2.0 * market[day] + (day % 40) as f64 / 20.0).collect();
/// let forecasts = SystemicForecasts::new(&market, &firm, &[-1.6; 500], Levels::default()).mes(&[-2.0; 500]);
///
/// let result = MomentTest::joint_mes().run(&forecasts)?;
/// assert_eq!(result.verdict(0.05), Verdict::Reject);
/// let failed: Vec<_> = result.contributions.iter().filter(|part| part.p_value < 0.05).collect();
/// assert_eq!((failed.len(), failed[0].moment), (1, Some(Moment::Mes)));
/// # Ok::<(), sysrisk_backtest::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct MomentTest {
    moments: &'static [Moment],
    instrument: Instrument,
    monte_carlo: Option<MonteCarlo>,
}

impl MomentTest {
    fn of(moments: &'static [Moment]) -> Self {
        Self {
            moments,
            instrument: Instrument::Constant,
            monte_carlo: None,
        }
    }

    /// The market's VaR and the firm's MES (Benoit, Chen and Leymarie, eq. 6).
    pub fn joint_mes() -> Self {
        Self::of(&[Moment::MarketVar, Moment::Mes])
    }

    /// The market's VaR and the firm's CoVaR (eq. 7).
    pub fn joint_covar() -> Self {
        Self::of(&[Moment::MarketVar, Moment::Covar])
    }

    /// ΔCoVaR: those two, the mass of the market's band, and the firm's CoVaR in the band (eq. 8).
    pub fn joint_delta_covar() -> Self {
        use Moment::{BandCovar, BandMass, Covar, MarketVar};
        Self::of(&[MarketVar, Covar, BandMass, BandCovar])
    }

    /// ΔCoVaR with five moments: one for each edge of the band in place of the one for its mass.
    /// This detects a band of the right mass in the wrong place, which the paper's test cannot.
    pub fn joint_delta_covar_edges() -> Self {
        use Moment::{BandCovar, BandLower, BandUpper, Covar, MarketVar};
        Self::of(&[MarketVar, Covar, BandLower, BandUpper, BandCovar])
    }

    /// The ΔCoVaR test on the joint violations in stress and in the band (Banulescu-Radu, Hurlin,
    /// Leymarie and Scaillet, 2020, section 4.2).
    pub fn delta_covar_uc() -> Self {
        Self::of(&[Moment::StressedViolation, Moment::MedianViolation])
    }

    /// Its sub-test of the CoVaR in stress.
    pub fn stressed_covar_uc() -> Self {
        Self::of(&[Moment::StressedViolation])
    }

    /// Its sub-test of the CoVaR in the band, the market's median state.
    pub fn median_covar_uc() -> Self {
        Self::of(&[Moment::MedianViolation])
    }

    /// The instrument; by default the constant, which gives the unconditional test.
    #[must_use]
    pub fn instrument(mut self, instrument: Instrument) -> Self {
        self.instrument = instrument;
        self
    }

    /// Adds a Monte Carlo p-value if the statistic depends on hits alone: for every test but that
    /// of MES, with a constant or lagged instrument. That of the robust test ranks its statistic
    /// among the same draws, so it allows for the rarity of hits but is exact only in the limit.
    #[must_use]
    pub fn monte_carlo(mut self, monte_carlo: MonteCarlo) -> Self {
        self.monte_carlo = Some(monte_carlo);
        self
    }

    /// The moments, in the order of the contributions and of the derivatives.
    pub fn moments(&self) -> &[Moment] {
        self.moments
    }

    /// The identification functions gₜ, with a row for each day and a column for each moment.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn values(&self, forecasts: &SystemicForecasts<'_>) -> Result<Array2<f64>, Error> {
        Ok(forecasts.sample(self.moments)?.values)
    }

    /// The plain test, which takes the forecasts' parameters as known.
    ///
    /// # Errors
    /// [`Error::MissingForecast`]; [`Error::Empty`], [`Error::Length`], [`Error::NotFinite`] or
    /// [`Error::CrossedQuantiles`] for bad series; [`Error::Shape`] for an instrument that does not
    /// fit; [`Error::Setting`] for a lag of 0 or a band that reaches into the stress region.
    pub fn run(&self, forecasts: &SystemicForecasts<'_>) -> Result<TestResult, Error> {
        let sample = forecasts.sample(self.moments)?;
        let instrumented = self.instrument.apply(&sample)?;
        Ok(self.conclude(&sample, &instrumented, &instrumented.covariance))
    }

    /// The statistic's law under correct forecasts with the days, levels and band of `forecasts`,
    /// from the Monte Carlo settings given or the default ones. `None` if it depends on more.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn null(
        &self,
        forecasts: &SystemicForecasts<'_>,
    ) -> Result<Option<NullDistribution>, Error> {
        let sample = forecasts.sample(self.moments)?;
        self.instrument.apply(&sample)?;
        Ok(null::simulate(
            &sample,
            &self.instrument,
            self.monte_carlo.unwrap_or_default(),
        ))
    }

    /// The test that allows for estimation risk (the paper's theorem 1).
    ///
    /// `derivatives` holds ∂E[gₜ | past]/∂θ, with the axes day, moment and parameter. If it is the
    /// same on all days, the first axis may have length 1.
    ///
    /// # Errors
    /// As [`run`](Self::run), and [`Error::Shape`] or [`Error::NotFinite`] if the derivatives do
    /// not fit the days, the moments or `risk`.
    pub fn run_robust(
        &self,
        forecasts: &SystemicForecasts<'_>,
        derivatives: ArrayView3<'_, f64>,
        risk: &EstimationRisk,
    ) -> Result<TestResult, Error> {
        let sample = forecasts.sample(self.moments)?;
        let daily = risk.daily(&derivatives, sample.stress.days())?;
        if daily.dim().1 != self.moments.len() {
            let needed = format!("{} moments on its middle axis", self.moments.len());
            return Err(shape_error(
                "the array of derivatives",
                derivatives.shape(),
                needed,
            ));
        }
        let instrumented = self.instrument.apply(&sample)?;
        let covariance = match instrumented.values.nrows() {
            0 => instrumented.covariance.clone(),
            days => risk.corrected(
                instrumented.covariance.clone(),
                &instrumented.sensitivity(daily),
                days,
                || instrumented.values.clone(),
            )?,
        };
        Ok(self.conclude(&sample, &instrumented, &covariance))
    }

    fn conclude(
        &self,
        sample: &Sample,
        instrumented: &Instrumented<'_>,
        covariance: &Array2<f64>,
    ) -> TestResult {
        let days = instrumented.values.nrows();
        let (events, reason) = sample.events();
        let outcome = if days == 0 {
            Err(NotTestable::TooFewDays)
        } else if events.observed == 0 {
            Err(reason)
        } else {
            let means = instrumented.means();
            wald(days, &means, covariance).map(|parts| TestResult {
                contributions: self.contributions(days, &means, covariance, &parts),
                ..TestResult::chi_squared(days, parts.sum(), parts.len())
            })
        };
        let count = match outcome {
            Ok(_) => sample.joint_hits().unwrap_or(events),
            Err(_) => events,
        };
        let result = TestResult {
            count: Some(count),
            ..outcome.unwrap_or_else(|reason| TestResult::untestable(days, reason))
        };
        let null = (self.monte_carlo.filter(|_| result.statistic.is_some()))
            .and_then(|monte_carlo| null::simulate(sample, &self.instrument, monte_carlo));
        match null {
            Some(null) => result.with_null(&null),
            None => result,
        }
    }

    fn contributions(
        &self,
        days: usize,
        means: &Array1<f64>,
        covariance: &Array2<f64>,
        parts: &Array1<f64>,
    ) -> Vec<Contribution> {
        let unmixed = !matches!(self.instrument, Instrument::Matrix(_));
        (0..means.len())
            .map(|j| {
                let z = means[j] * (days as f64).sqrt() / covariance[[j, j]].sqrt();
                Contribution {
                    moment: unmixed.then(|| self.moments[j]),
                    mean: means[j],
                    z,
                    p_value: two_sided_p_value(z),
                    part: parts[j],
                }
            })
            .collect()
    }
}
