//! The estimation risk of our own models, in the form that the robust tests take.

use std::ops::Range;

use ndarray::{Array2, Array3, ArrayView2, Axis, aview2, s};
use sysrisk_backtest::{
    self as backtest, EstimationRisk, Moment, MomentTest, SystemicForecasts, TestResult,
};
use sysrisk_measures::{Gradient, GradientSeries, SingleGradient};
use sysrisk_models::{Forecast, Pair, PairForecast, Sensitivity};

use crate::provenance::Provenance;
use crate::refits::{cut, names};
use crate::{Error, ForecastTable, Forecaster, Scheme, Series};

/// How the error in a model's estimates moves the violations of one run's forecasts.
///
/// Everything is evaluated at one reference fit. Under the fixed scheme that is the fit which made
/// the forecasts. Under the others it is one fit to all the days, the first window included:
/// averaging over the refits would break the cancellation between large variances and small
/// derivatives where parameters are nearly collinear, as GARCH's ω and β are.
///
/// [`Forecaster::series_risk`], [`Forecaster::pair_risk`] and [`Forecaster::joint_risk`] make one,
/// and [`Suite::run_robust`](crate::Suite::run_robust) uses it.
#[derive(Debug, Clone)]
pub struct ModelRisk {
    estimation: EstimationRisk,
    /// The derivatives in the parameters: days × [`Violation`]s × parameters.
    derivatives: Array3<f64>,
    provenance: Provenance,
}

/// What is differentiated. A single series has the first two; in a pair those are the market's.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Violation {
    Hit,
    Cumulative,
    CumulativeJoint,
    Mes,
    CovarHit,
    BandLowerHit,
    BandUpperHit,
    BandCovarHit,
}

impl ModelRisk {
    /// The robust form of a `test` that the [`Suite`](crate::Suite) does not hold, such as one with
    /// an instrument of your own. The `forecasts` must be those of the days that this risk is for.
    ///
    /// # Errors
    /// As [`MomentTest::run_robust`], or [`backtest::Error::Setting`] for a single series' risk, or for
    /// forecasts of other returns or levels.
    pub fn run_robust(
        &self,
        test: &MomentTest,
        forecasts: &SystemicForecasts<'_>,
    ) -> Result<TestResult, backtest::Error> {
        if !self.is_systemic() {
            return Err(backtest::Error::Setting {
                name: "the estimation risk",
                needed: "that of a market and a firm",
            });
        }
        let ((market, firm), ours) = (forecasts.returns(), &self.provenance);
        if !(ours.has(0, market) && ours.has(1, firm) && ours.levels == forecasts.levels()) {
            return Err(backtest::Error::Setting {
                name: "the estimation risk",
                needed: "that of the same returns and levels as the forecasts",
            });
        }
        let derivatives = self.of_moments(test.moments());
        test.run_robust(forecasts, derivatives.view(), &self.estimation)
    }

    /// Refuses a table of other returns or levels than this risk was made for.
    pub(crate) fn check(&self, table: &ForecastTable) -> Result<(), Error> {
        self.provenance.check(table)
    }

    /// The influence of each day on the estimates, with the scheme and the window.
    pub(crate) fn estimation(&self) -> &EstimationRisk {
        &self.estimation
    }

    /// Whether it has the derivatives of a firm's violations.
    pub(crate) fn is_systemic(&self) -> bool {
        self.derivatives.len_of(Axis(1)) > Violation::CumulativeJoint as usize
    }

    /// Days × parameters.
    pub(crate) fn of(&self, violation: Violation) -> ArrayView2<'_, f64> {
        self.derivatives.index_axis(Axis(1), violation as usize)
    }

    /// Days × moments × parameters.
    pub(crate) fn of_moments(&self, moments: &[Moment]) -> Array3<f64> {
        use Violation::{BandCovarHit, BandLowerHit, BandUpperHit, CovarHit, Hit, Mes};
        let beta = self.provenance.levels.firm.get();
        let (days, _, parameters) = self.derivatives.dim();
        let mut derivatives = Array3::zeros((days, moments.len(), parameters));
        for (mut sum, moment) in derivatives.axis_iter_mut(Axis(1)).zip(moments) {
            let terms: &[(f64, Violation)] = match moment {
                Moment::MarketVar => &[(1.0, Hit)],
                Moment::Mes => &[(1.0, Mes)],
                Moment::Covar => &[(1.0, CovarHit), (-beta, Hit)],
                Moment::BandMass => &[(1.0, BandUpperHit), (-1.0, BandLowerHit)],
                Moment::BandLower => &[(1.0, BandLowerHit)],
                Moment::BandUpper => &[(1.0, BandUpperHit)],
                Moment::BandCovar => &[
                    (1.0, BandCovarHit),
                    (-beta, BandUpperHit),
                    (beta, BandLowerHit),
                ],
                Moment::StressedViolation => &[(1.0, CovarHit)],
                Moment::MedianViolation => &[(1.0, BandCovarHit)],
                _ => unreachable!("the suite's tests have no other moment"),
            };
            for &(weight, violation) in terms {
                sum.scaled_add(weight, &self.of(violation));
            }
        }
        derivatives
    }
}

impl Forecaster {
    /// The estimation risk of [`series`](Self::series) with the same arguments.
    ///
    /// # Errors
    /// As [`series`](Self::series), or the reference fit does not converge.
    pub fn series_risk(&self, series: Series<'_>, days: Range<usize>) -> Result<ModelRisk, Error> {
        let (window, later) = self.reference_days(&[series], &days)?;
        let named = |error| Error::of_model(&[series.name], error);
        let fit = self.model.fit(&series.returns[window]).map_err(named)?;
        require_convergence(fit.converged(), &[series])?;
        let sensitivity = fit.sensitivity(&series.returns[later]).map_err(named)?;
        let gradients = self.single_gradients(&fit.next_day());
        self.chain(&sensitivity, &[series], &days, |forecast| {
            gradients.map(|g| {
                [
                    g.standardised_mean / forecast.volatility(),
                    g.log_volatility,
                    g.nu,
                    g.xi,
                ]
            })
        })
    }

    /// The estimation risk of [`pair`](Self::pair) with the same arguments.
    ///
    /// # Errors
    /// As [`pair`](Self::pair), or the reference fit does not converge.
    pub fn pair_risk(
        &self,
        market: Series<'_>,
        firm: Series<'_>,
        days: Range<usize>,
    ) -> Result<ModelRisk, Error> {
        Ok(self.joint_risk(market, &[firm], days)?.remove(0))
    }

    /// The estimation risk of each firm of [`joint`](Self::joint) with the same arguments.
    ///
    /// # Errors
    /// As [`joint`](Self::joint), or the reference fit does not converge.
    pub fn joint_risk(
        &self,
        market: Series<'_>,
        firms: &[Series<'_>],
        days: Range<usize>,
    ) -> Result<Vec<ModelRisk>, Error> {
        let series = [&[market], firms].concat();
        let (window, later) = self.reference_days(&series, &days)?;
        let named = |error| Error::of_model(&names(&series), error);
        let fit = self
            .multivariate()
            .fit(&cut(&series, &window))
            .map_err(named)?;
        require_convergence(fit.converged(), &series)?;
        let whole = fit.sensitivity(&cut(&series, &later)).map_err(named)?;
        let next_day = fit.process().next_pair(Pair::FIRST).map_err(named)?;
        let [_, market_violation] = self.single_gradients(&next_day.market());
        let mut gradients = GradientSeries::new(self.levels).band(self.band);
        let mut of_day = |pair: &PairForecast| {
            let moments = gradients.moments(pair);
            let mut cumulative = Gradient::default();
            cumulative.market_mean =
                market_violation.standardised_mean / pair.market().volatility();
            cumulative.market_log_volatility = market_violation.log_volatility;
            if pair.law().is_elliptical() {
                cumulative.nu = market_violation.nu;
            } else {
                cumulative.market_nu = market_violation.nu;
                cumulative.market_xi = market_violation.xi;
            }
            [
                moments.market_hit,
                cumulative,
                gradients.cumulative_violation(pair),
                moments.mes_moment,
                moments.covar_hit,
                moments.band_lower_hit,
                moments.band_upper_hit,
                moments.band_covar_hit,
            ]
            .map(Gradient::to_skewed_array)
        };
        (1..series.len())
            .map(|firm| {
                let sensitivity = whole.pair(Pair { market: 0, firm }).map_err(named)?;
                self.chain(&sensitivity, &[market, series[firm]], &days, &mut of_day)
            })
            .collect()
    }

    /// The days of the reference fit, and the days to forecast that come after them.
    fn reference_days(
        &self,
        series: &[Series<'_>],
        days: &Range<usize>,
    ) -> Result<(Range<usize>, Range<usize>), Error> {
        if self.adapt {
            return Err(Error::Setting {
                name: "the levels",
                requirement: "fixed for a robust test, not adaptive".to_owned(),
            });
        }
        series.iter().try_for_each(|series| series.check(days))?;
        let first = self.estimation.blocks(days.clone())?[0].window.start;
        let end = match self.estimation.scheme {
            Scheme::Fixed => days.start,
            _ => days.end,
        };
        Ok((first..end, end..days.end))
    }

    fn single_gradients(&self, forecast: &Forecast) -> [SingleGradient; 2] {
        [
            SingleGradient::of_hit,
            SingleGradient::of_cumulative_violation,
        ]
        .map(|gradient| gradient(forecast.innovation(), self.levels.market))
    }

    /// Multiplies the violations' derivatives in each day's state by the state's derivatives in
    /// the parameters, for the `days` of `series`, which are the last of `sensitivity`.
    fn chain<F, const VIOLATIONS: usize, const STATES: usize>(
        &self,
        sensitivity: &Sensitivity<F>,
        series: &[Series<'_>],
        days: &Range<usize>,
        mut in_state: impl FnMut(&F) -> [[f64; STATES]; VIOLATIONS],
    ) -> Result<ModelRisk, Error> {
        let provenance = Provenance::new(series, days, self.levels, self.band);
        let days = days.len();
        let (forecasts, jacobian) = (sensitivity.forecasts(), sensitivity.jacobian());
        let mut derivatives = Array3::zeros((days, VIOLATIONS, sensitivity.parameters().len()));
        for (mut daily, day) in derivatives.outer_iter_mut().zip(forecasts.len() - days..) {
            // Only a skewed pair has all the states.
            let (in_state, in_parameters) =
                (in_state(&forecasts[day]), jacobian.index_axis(Axis(0), day));
            let in_state = aview2(&in_state).slice_move(s![.., ..in_parameters.nrows()]);
            let product: Array2<f64> = in_state.dot(&in_parameters);
            daily.assign(&product);
        }
        let influence = sensitivity
            .influence()
            .slice_move(s![..sensitivity.window(), ..]);
        let (scheme, window) = (self.estimation.scheme, self.estimation.window);
        Ok(ModelRisk {
            estimation: EstimationRisk::from_influence(influence, scheme, window)?,
            derivatives,
            provenance,
        })
    }
}

fn require_convergence(converged: bool, series: &[Series<'_>]) -> Result<(), Error> {
    converged.then_some(()).ok_or_else(|| Error::ReferenceFit {
        name: names(series).join(", "),
    })
}
