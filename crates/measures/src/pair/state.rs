//! The law of the standardised firm return while the market is in a given state.

use std::sync::Arc;

use sysrisk_models::{Innovation, PairLaw};
use sysrisk_numerics::{Band, Bivariate, Level, Levels, roots};

use super::integral::Integral;
use super::residual::Residual;

/// The law of the standardised pair, ready to be conditioned on the market.
#[derive(Debug, Clone)]
pub(crate) struct Joint {
    pub(crate) market: Innovation,
    /// The normal or t pair whose conditional law the firm follows.
    pub(crate) conditional: Bivariate,
    /// None if `conditional` is the whole law, which has closed forms.
    residual: Option<Arc<Residual>>,
}

impl Joint {
    /// For a few evaluations.
    pub(crate) fn new(law: &PairLaw) -> Self {
        Self {
            market: *law.market(),
            conditional: law.conditional(),
            residual: (!law.is_elliptical())
                .then(|| Arc::new(Residual::direct(law.given_market()))),
        }
    }

    /// For many evaluations.
    pub(crate) fn tabulated(law: &PairLaw) -> Self {
        let mut joint = Self::new(law);
        if let Some(residual) = &mut joint.residual {
            *residual = Arc::new(Residual::tabulated(residual.given));
        }
        joint
    }

    /// The market at or below its VaR.
    pub(crate) fn stress(&self, level: Level) -> MarketState {
        let mass = level.get();
        self.between(None, self.market.quantile(mass), mass, 0.5 * mass)
    }

    /// The market inside a band.
    pub(crate) fn band(&self, band: Band) -> MarketState {
        let [lower, upper] = [band.lower(), band.upper()].map(|p| self.market.quantile(p));
        self.between(
            Some(lower),
            upper,
            band.mass(),
            band.lower().midpoint(band.upper()),
        )
    }

    /// The market anywhere, for a skewed pair. In any other the firm's margin is the market's.
    pub(crate) fn anywhere(&self) -> Option<MarketState> {
        (self.residual.is_some()).then(|| self.between(None, f64::INFINITY, 1.0, 0.5))
    }

    /// The market between the edges that `state` has under another law.
    pub(crate) fn within(&self, state: &MarketState) -> MarketState {
        self.between(state.lower, state.upper, state.mass, state.middle)
    }

    fn between(&self, lower: Option<f64>, upper: f64, mass: f64, middle: f64) -> MarketState {
        let ends = [lower.unwrap_or(f64::NEG_INFINITY), upper];
        let integral = |residual| Arc::new(Integral::new(self.market, residual, ends, mass));
        MarketState {
            market: self.market,
            conditional: self.conditional,
            integral: self.residual.clone().map(integral),
            lower,
            upper,
            mass,
            middle,
        }
    }
}

/// The event that the standardised market return X lies between two of its quantiles.
#[derive(Debug, Clone)]
pub(crate) struct MarketState {
    pub(crate) market: Innovation,
    pub(crate) conditional: Bivariate,
    /// None if `conditional` is the whole law.
    integral: Option<Arc<Integral>>,
    /// None for stress, which has no lower edge.
    pub(crate) lower: Option<f64>,
    pub(crate) upper: f64,
    /// The event's probability.
    pub(crate) mass: f64,
    /// The probability below the event's median.
    middle: f64,
}

impl MarketState {
    /// A function of the market's threshold at the upper edge, less its value at the lower.
    pub(crate) fn across(&self, function: impl Fn(f64) -> f64) -> f64 {
        function(self.upper) - self.lower.map_or(0.0, function)
    }

    /// The market's density.
    pub(crate) fn market_pdf(&self, x: f64) -> f64 {
        match self.integral {
            None => self.conditional.margin_pdf(x),
            Some(_) => self.market.pdf(x),
        }
    }

    /// P(the state, Y ≤ y).
    pub(crate) fn joint_cdf(&self, y: f64, correlation: f64) -> f64 {
        match &self.integral {
            None => self.across(|x| self.conditional.cdf(x, y, correlation)),
            Some(integral) => {
                integral
                    .below::<false>(self.upper, y, correlation)
                    .probability
            }
        }
    }

    /// Its derivative in y.
    pub(crate) fn joint_pdf(&self, y: f64, correlation: f64) -> f64 {
        let law = &self.conditional;
        match &self.integral {
            None => law.margin_pdf(y) * self.across(|x| law.conditional_cdf(x, y, correlation)),
            Some(integral) => integral.below::<false>(self.upper, y, correlation).density,
        }
    }

    /// Its derivative in the correlation.
    pub(crate) fn correlation_slope(&self, y: f64, correlation: f64) -> f64 {
        match &self.integral {
            None => self.across(|x| self.conditional.correlation_slope(x, y, correlation)),
            Some(integral) => {
                integral
                    .below::<true>(self.upper, y, correlation)
                    .correlation_slope
            }
        }
    }

    /// E[Y; the state, Y ≤ y].
    fn partial_mean(&self, y: f64, correlation: f64) -> f64 {
        match &self.integral {
            None => self.across(|x| self.conditional.partial_mean(x, y, correlation)),
            Some(integral) => {
                integral
                    .below::<true>(self.upper, y, correlation)
                    .partial_mean
            }
        }
    }

    /// The firm's distribution function given the state.
    pub(crate) fn cdf(&self, y: f64, correlation: f64) -> f64 {
        (self.joint_cdf(y, correlation) / self.mass).clamp(0.0, 1.0)
    }

    /// The firm's density given the state.
    pub(crate) fn pdf(&self, y: f64, correlation: f64) -> f64 {
        self.joint_pdf(y, correlation) / self.mass
    }

    /// Both, in one pass if they are integrals.
    fn cdf_and_pdf(&self, y: f64, correlation: f64) -> (f64, f64) {
        let Some(integral) = &self.integral else {
            return (self.cdf(y, correlation), self.pdf(y, correlation));
        };
        let sums = integral.below::<false>(self.upper, y, correlation);
        (sums.probability / self.mass, sums.density / self.mass)
    }

    /// The firm's quantile given the state, were the market at the state's median.
    pub(crate) fn rough_quantile(&self, p: f64, correlation: f64) -> f64 {
        self.conditional
            .conditional_quantile(p, self.market.quantile(self.middle), correlation)
    }

    /// What is needed to find the firm's quantile at `level` for any correlation.
    pub(crate) fn quantile(self, level: Level) -> StateQuantile {
        // Whatever the dependence, P(Y ≤ y) is from P(state, Y ≤ y) to 1 − P(state, Y > y).
        let level = level.get();
        let beyond = |share: f64| {
            let p = (0.5 * self.mass * share).max(1e-290);
            match self.integral {
                None => self.market.quantile(p),
                // Chebyshev's bound on the quantile.
                Some(_) => -p.sqrt().recip(),
            }
        };
        StateQuantile {
            level,
            bracket: [beyond(level), -beyond(1.0 - level)],
            state: self,
        }
    }
}

/// The firm's VaR and the market's quantile given the firm at or below it, in a skewed pair.
#[derive(Debug, Clone)]
pub(crate) struct Reverse {
    firm_var: StateQuantile,
    /// The probability of the firm below its VaR and the market below its quantile.
    mass: f64,
    bracket: [f64; 2],
}

impl Reverse {
    /// `anywhere` is the state of [`Joint::anywhere`].
    pub(crate) fn new(anywhere: MarketState, levels: Levels) -> Self {
        let (stress, level) = (levels.market.get(), levels.firm.get());
        let ends = [0.5 * stress * level, 1.0 - 0.5 * stress * (1.0 - level)];
        Self {
            mass: stress * level,
            bracket: ends.map(|p| anywhere.market.quantile(p.clamp(1e-290, 1.0 - 1e-16))),
            firm_var: anywhere.quantile(levels.market),
        }
    }

    /// The same at other levels.
    pub(crate) fn at(&self, levels: Levels) -> Self {
        Self::new(self.firm_var.state.clone(), levels)
    }

    /// The VaR and the quantile, both standardised, from a `guess` at them.
    pub(crate) fn solve(&self, correlation: f64, guess: [f64; 2]) -> [f64; 2] {
        let state = &self.firm_var.state;
        let var = self.firm_var.solve(correlation, Some(guess[0]));
        let excess = |x| {
            let below = |integral: &Integral| integral.below::<false>(x, var, correlation);
            let probability = state
                .integral
                .as_deref()
                .map_or(f64::NAN, |i| below(i).probability);
            let density =
                state.market.pdf(x) * state.conditional.conditional_cdf(var, x, correlation);
            ((probability / self.mass).ln(), density / probability)
        };
        let [lower, upper] = self.bracket;
        [
            var,
            roots::newton(excess, guess[1], lower, upper, tolerance(correlation)),
        ]
    }
}

/// The last step's square is the error, on the scale over which a conditional cdf bends.
fn tolerance(correlation: f64) -> f64 {
    1e-6 * (1.0 - correlation * correlation).sqrt()
}

/// A quantile of the firm given a state of the market, as a function of the correlation.
#[derive(Debug, Clone)]
pub(crate) struct StateQuantile {
    pub(crate) state: MarketState,
    level: f64,
    bracket: [f64; 2],
}

impl StateQuantile {
    /// Newton's method on the logarithm of the conditional cdf, which is nearly straight.
    pub(crate) fn solve(&self, correlation: f64, guess: Option<f64>) -> f64 {
        let state = &self.state;
        let start = guess.unwrap_or_else(|| state.rough_quantile(self.level, correlation));
        let excess = |y| {
            let (probability, density) = state.cdf_and_pdf(y, correlation);
            ((probability / self.level).ln(), density / probability)
        };
        let [lower, upper] = self.bracket;
        roots::newton(excess, start, lower, upper, tolerance(correlation))
    }

    /// The firm's mean given the state and a return at or below `quantile`.
    pub(crate) fn tail_mean(&self, quantile: f64, correlation: f64) -> f64 {
        self.state.partial_mean(quantile, correlation) / self.state.mass / self.level
    }
}
