//! The derivatives of expected violations, day after day.

use sysrisk_models::{PairForecast, PairLaw};
use sysrisk_numerics::{Band, Levels};

use super::steps::{Steps, joined};
use super::{Gradient, expected};
use crate::curve::{Accuracy, Curve};
use crate::pair::state::{Joint, MarketState, StateQuantile};

/// The last two coefficients overstate the error, which the tests hold under 1e-7.
const ACCURACY: Accuracy = Accuracy {
    points: 9,
    tolerance: 1e-6,
};

/// The derivatives of the expected hits and of the expected MES moment.
///
/// With m the market's return and r the firm's, the identification functions of Benoit, Chen and
/// Leymarie are combinations of these. For CoVaR, 1(m ≤ VaR)(1(r ≤ CoVaR) − firm level) has the
/// derivative `covar_hit` − firm level × `market_hit`. The band's mass has `band_upper_hit` −
/// `band_lower_hit`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MomentGradients {
    /// Of 1(m ≤ VaR).
    pub market_hit: Gradient,
    /// Of 1(m ≤ VaR)(MES − r).
    pub mes_moment: Gradient,
    /// Of 1(m ≤ VaR, r ≤ CoVaR).
    pub covar_hit: Gradient,
    /// Of 1(m ≤ the band's lower quantile).
    pub band_lower_hit: Gradient,
    /// Of 1(m ≤ the band's upper quantile).
    pub band_upper_hit: Gradient,
    /// Of 1(m in the band, r ≤ band CoVaR).
    pub band_covar_hit: Gradient,
}

/// The derivatives in the forecast of a day's expected violations, where the forecast is the truth.
///
/// Multiplied by the forecast's derivatives in a model's parameters and averaged over the days,
/// they are the matrices through which estimation error enters a backtest: R in Banulescu-Radu,
/// Hurlin, Leymarie and Scaillet (2020) and A in Benoit, Chen and Leymarie. They need no kernel
/// and no bandwidth. As in [`SystemicSeries`](crate::SystemicSeries), days with one shape share an
/// interpolant in the correlation, here to within 1e-7.
///
/// ```
/// use sysrisk_measures::{GradientSeries, Innovation, Levels, Moments, PairForecast};
///
/// let day = PairForecast::new(Moments::STANDARD, Moments::STANDARD, 0.663, Innovation::normal())?;
/// let slopes = GradientSeries::new(Levels::default()).cumulative_violation(&day);
/// assert!((slopes.correlation + 0.036744).abs() < 1e-6); // too high a correlation: fewer violations
/// # Ok::<(), sysrisk_measures::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct GradientSeries {
    levels: Levels,
    band: Band,
    current: Option<Shape>,
}

impl GradientSeries {
    /// Derivatives at these levels, with the default band.
    pub fn new(levels: Levels) -> Self {
        Self {
            levels,
            band: Band::default(),
            current: None,
        }
    }

    /// The market's ordinary state, for the band's hits.
    #[must_use]
    pub fn band(self, band: Band) -> Self {
        Self {
            band,
            current: None,
            ..self
        }
    }

    /// The derivatives of the expected hits and of the expected MES moment.
    pub fn moments(&mut self, pair: &PairForecast) -> MomentGradients {
        let (shape, rho) = (self.shape(pair), pair.correlation());
        let joint_hit = |curve: &mut Curve<8>, quantile: &StateQuantile, steps| {
            curve.at(rho, |rho, _| {
                expected::joint_hit(&quantile.state, steps, quantile.solve(rho, None), rho)
            })
        };
        let covar_hit = joint_hit(&mut shape.stress_curve, &shape.stress, &shape.stress_steps);
        let band_covar_hit = joint_hit(&mut shape.band_curve, &shape.band, &shape.band_steps);
        let mes_moment = shape
            .mes_moment(rho)
            .map(|slope| slope * pair.firm().volatility());
        let rescaled = |standard| Gradient::rescaled(standard, pair);
        MomentGradients {
            market_hit: rescaled(shape.market_hit),
            mes_moment: rescaled(mes_moment),
            covar_hit: rescaled(covar_hit),
            band_lower_hit: rescaled(shape.band_lower_hit),
            band_upper_hit: rescaled(shape.band_upper_hit),
            band_covar_hit: rescaled(band_covar_hit),
        }
    }

    /// The derivatives of the expected cumulative joint violation H = 1(m ≤ VaR)(1 − tail PIT).
    pub fn cumulative_violation(&mut self, pair: &PairForecast) -> Gradient {
        let shape = self.shape(pair);
        let integral =
            |rho, _| expected::cumulative_violation(&shape.stress.state, &shape.stress_steps, rho);
        Gradient::rescaled(shape.violation_curve.at(pair.correlation(), integral), pair)
    }

    fn shape(&mut self, pair: &PairForecast) -> &mut Shape {
        let law = pair.law();
        self.current.take_if(|shape| shape.law != law);
        self.current
            .get_or_insert_with(|| Shape::new(law, self.levels, self.band))
    }
}

/// What all days with one law share.
#[derive(Debug, Clone)]
struct Shape {
    law: PairLaw,
    stress_steps: Steps<MarketState>,
    band_steps: Steps<MarketState>,
    stress: StateQuantile,
    band: StateQuantile,
    /// The market's standardised ES.
    shortfall: f64,
    /// The derivatives in the shape of E[ES − X; X ≤ VaR] as the forecast of both moves.
    shortfall_slopes: [f64; 3],
    market_hit: [f64; 8],
    band_lower_hit: [f64; 8],
    band_upper_hit: [f64; 8],
    stress_curve: Curve<8>,
    band_curve: Curve<8>,
    violation_curve: Curve<8>,
}

impl Shape {
    fn new(law: PairLaw, levels: Levels, band: Band) -> Self {
        let (joint, market) = (Joint::tabulated(&law), law.market());
        let (stress, band) = (joint.stress(levels.market), joint.band(band));
        let steps = Steps::new(&law, |law| *law.market());
        let steps_in = |state| Steps::new(&law, |law| Joint::tabulated(law).within(state));
        let var = stress.upper;
        let shortfall = market.partial_mean(var) / stress.mass;
        let hit = |x| expected::market_hit(market, &steps, x);
        Self {
            law,
            stress_steps: steps_in(&stress),
            band_steps: steps_in(&band),
            shortfall,
            shortfall_slopes: steps.slopes(|law| law.partial_mean(var) - shortfall * law.cdf(var)),
            market_hit: hit(var),
            band_lower_hit: band.lower.map_or([0.0; 8], hit),
            band_upper_hit: hit(band.upper),
            stress: stress.quantile(levels.firm),
            band: band.quantile(levels.firm),
            stress_curve: Curve::new(ACCURACY),
            band_curve: Curve::new(ACCURACY),
            violation_curve: Curve::new(ACCURACY),
        }
    }

    /// The derivatives of E[ρ ES − Y; X ≤ VaR], in which E[Y given X] = ρX.
    fn mes_moment(&self, rho: f64) -> [f64; 8] {
        let MarketState {
            upper: var, mass, ..
        } = self.stress.state;
        let market_edge = self.market_hit[0] * rho * (self.shortfall - var);
        let partial_mean = mass * self.shortfall;
        joined(
            [
                market_edge,
                mass,
                var * market_edge,
                rho * partial_mean,
                partial_mean,
            ],
            self.shortfall_slopes.map(|slope| rho * slope),
        )
    }
}
