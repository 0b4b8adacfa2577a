//! All the systemic measures of a day, and the same for many days at little cost.

use sysrisk_models::{PairForecast, PairLaw};
use sysrisk_numerics::{Band, Levels};

use super::on_firm_scale;
use super::state::{Joint, Reverse, StateQuantile};
use crate::curve::{Accuracy, Curve};

/// The last two coefficients overstate the error, which the tests hold under 1e-9.
const ACCURACY: Accuracy = Accuracy {
    points: 13,
    tolerance: 2e-9,
};

/// One day's systemic measures, on the scale of returns.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SystemicMeasures {
    /// The market's VaR at the market level.
    pub market_var: f64,
    /// The firm's [`marginal_expected_shortfall`](crate::marginal_expected_shortfall).
    pub mes: f64,
    /// The firm's [`covar`](crate::covar).
    pub covar: f64,
    /// The firm's [`coes`](crate::coes).
    pub coes: f64,
    /// The market's quantile at the bottom of the band.
    pub band_lower: f64,
    /// The market's quantile at the top of the band.
    pub band_upper: f64,
    /// The firm's [`band_covar`](crate::band_covar).
    pub band_covar: f64,
    /// `covar` less `band_covar`.
    pub delta_covar: f64,
    /// The firm's VaR at the market level: the threshold on which `reverse_covar` conditions.
    pub firm_var: f64,
    /// The market's [`reverse_covar`](crate::reverse_covar).
    pub reverse_covar: f64,
}

/// Every systemic measure of one day, solved directly.
///
/// From about five days with one shape, [`SystemicSeries`] is quicker.
pub fn systemic_measures(pair: &PairForecast, levels: Levels, band: Band) -> SystemicMeasures {
    Shape::new(pair.law(), levels, band).solver.measures(pair)
}

/// Systemic measures for day after day.
///
/// While the law's shape stays the same, standardised CoVaR, CoES and band CoVaR are smooth functions of the
/// correlation alone. They are solved at a few fixed correlations, when first needed, and
/// interpolated to within 1e-9 (relatively, if above 1); where that accuracy is not met each day
/// is solved directly. A day's result does not depend on which days came before it. Forecasts
/// with a new shape may follow at any time.
///
/// ```
/// use sysrisk_measures::{Innovation, Levels, Moments, PairForecast, SystemicSeries, covar};
///
/// let (law, levels) = (Innovation::student_t(6.0)?, Levels::default());
/// let mut series = SystemicSeries::new(levels);
/// for correlation in [0.61, 0.63, 0.66] {
///     let day = PairForecast::new(Moments::STANDARD, Moments::STANDARD, correlation, law)?;
///     assert!((series.measures(&day).covar - covar(&day, levels)).abs() < 1e-9);
/// }
/// # Ok::<(), sysrisk_measures::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct SystemicSeries {
    levels: Levels,
    band: Band,
    current: Option<Shape>,
}

impl SystemicSeries {
    /// Measures at these levels, with the default band.
    pub fn new(levels: Levels) -> Self {
        Self {
            levels,
            band: Band::default(),
            current: None,
        }
    }

    /// The market's ordinary state, for band CoVaR and ΔCoVaR.
    #[must_use]
    pub fn band(self, band: Band) -> Self {
        Self {
            band,
            current: None,
            ..self
        }
    }

    /// Every measure of a day.
    pub fn measures(&mut self, pair: &PairForecast) -> SystemicMeasures {
        let (shape, rho) = (self.shape(pair), pair.correlation());
        let stressed = shape.stressed(rho);
        let solver = &shape.solver;
        let solve = |rho, guess: Option<[f64; 1]>| [solver.band.solve(rho, guess.map(|[y]| y))];
        let [ordinary] = shape.band_curve.at(rho, solve);
        let reversed = solver.reverse.as_ref().map(|reverse| {
            shape.reverse_curve.at(rho, |rho, guess| {
                let rough = || [solver.stress.state.upper, solver.stress.solve(rho, None)];
                reverse.solve(rho, guess.unwrap_or_else(rough))
            })
        });
        solver.rescale(pair, stressed, ordinary, reversed)
    }

    /// Every measure of a day and the [`tail_pit`](crate::tail_pit) of `firm_return`, at levels and
    /// a band of that day's own. They are solved directly.
    pub fn measures_at(
        &mut self,
        pair: &PairForecast,
        firm_return: f64,
        levels: Levels,
        band: Band,
    ) -> (SystemicMeasures, f64) {
        let shape = self.shape(pair);
        let reverse = shape
            .solver
            .reverse
            .as_ref()
            .map(|reverse| reverse.at(levels));
        let solver = Solver::new(&shape.joint, reverse, levels, band);
        (solver.measures(pair), solver.tail_pit(pair, firm_return))
    }

    /// A day's [`covar`](crate::covar) alone.
    pub fn covar(&mut self, pair: &PairForecast) -> f64 {
        on_firm_scale(pair, self.shape(pair).stressed(pair.correlation())[0])
    }

    /// A day's [`tail_pit`](crate::tail_pit) at the market level. It is not interpolated.
    pub fn tail_pit(&mut self, pair: &PairForecast, firm_return: f64) -> f64 {
        self.shape(pair).solver.tail_pit(pair, firm_return)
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
    joint: Joint,
    solver: Solver,
    stress_curve: Curve<2>,
    band_curve: Curve<1>,
    reverse_curve: Curve<2>,
}

impl Shape {
    fn new(law: PairLaw, levels: Levels, band: Band) -> Self {
        let joint = Joint::tabulated(&law);
        let reverse = joint.anywhere().map(|state| Reverse::new(state, levels));
        Self {
            law,
            solver: Solver::new(&joint, reverse, levels, band),
            joint,
            stress_curve: Curve::new(ACCURACY),
            band_curve: Curve::new(ACCURACY),
            reverse_curve: Curve::new(ACCURACY),
        }
    }

    fn stressed(&mut self, correlation: f64) -> [f64; 2] {
        self.stress_curve.at(correlation, |rho, guess| {
            covar_and_coes(&self.solver.stress, rho, guess)
        })
    }
}

/// One law at one set of levels.
#[derive(Debug, Clone)]
struct Solver {
    shortfall: f64,
    stress: StateQuantile,
    band: StateQuantile,
    /// None for a normal or t pair, whose two series are interchangeable.
    reverse: Option<Reverse>,
}

impl Solver {
    fn new(joint: &Joint, reverse: Option<Reverse>, levels: Levels, band: Band) -> Self {
        let stress = joint.stress(levels.market);
        Self {
            shortfall: joint.market.partial_mean(stress.upper) / stress.mass,
            stress: stress.quantile(levels.firm),
            band: joint.band(band).quantile(levels.firm),
            reverse,
        }
    }

    fn measures(&self, pair: &PairForecast) -> SystemicMeasures {
        let rho = pair.correlation();
        let stressed = covar_and_coes(&self.stress, rho, None);
        let rough = [self.stress.state.upper, stressed[0]];
        let reversed = self
            .reverse
            .as_ref()
            .map(|reverse| reverse.solve(rho, rough));
        self.rescale(pair, stressed, self.band.solve(rho, None), reversed)
    }

    fn tail_pit(&self, pair: &PairForecast, firm_return: f64) -> f64 {
        let standardised = pair.firm().moments().standardise(firm_return);
        self.stress.state.cdf(standardised, pair.correlation())
    }

    fn rescale(
        &self,
        pair: &PairForecast,
        [covar, coes]: [f64; 2],
        ordinary: f64,
        reversed: Option<[f64; 2]>,
    ) -> SystemicMeasures {
        let (market, firm) = (pair.market().moments(), pair.firm().moments());
        let (var, band) = (self.stress.state.upper, &self.band.state);
        let [firm_var, reverse_covar] = reversed.unwrap_or([var, covar]);
        SystemicMeasures {
            market_var: market.rescale(var),
            mes: firm.rescale(pair.correlation() * self.shortfall),
            covar: firm.rescale(covar),
            coes: firm.rescale(coes),
            band_lower: market.rescale(band.lower.unwrap_or(f64::NEG_INFINITY)),
            band_upper: market.rescale(band.upper),
            band_covar: firm.rescale(ordinary),
            delta_covar: firm.rescale(covar) - firm.rescale(ordinary),
            firm_var: firm.rescale(firm_var),
            reverse_covar: market.rescale(reverse_covar),
        }
    }
}

fn covar_and_coes(stress: &StateQuantile, correlation: f64, guess: Option<[f64; 2]>) -> [f64; 2] {
    let covar = stress.solve(correlation, guess.map(|[covar, _]| covar));
    [covar, stress.tail_mean(covar, correlation)]
}
