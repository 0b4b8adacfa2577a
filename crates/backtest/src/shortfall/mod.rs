//! Tests of ES that need no PIT: only the returns, the VaR and the ES.

mod acerbi_szekely;
mod mcneil_frey;
mod nolde_ziegel;

use rand::RngExt;
use rand_distr::Exp1;

pub use acerbi_szekely::AcerbiSzekely;
pub use mcneil_frey::McNeilFrey;
pub use nolde_ziegel::NoldeZiegel;

use crate::{CumulativeViolations, Error, Hits, Level, NotTestable, Stream, TestResult, check};

/// About the shape of a Student t tail with 4 degrees of freedom, beyond its 2.5% quantile.
const DEFAULT_TAIL_SHAPE: f64 = 0.2;

/// Returns with their VaR and ES forecasts at one level, all on the scale of returns.
///
/// VaR and ES do not fix the law of the losses beyond the VaR, so no test of them alone has an
/// exact p-value. The Monte Carlo p-values of [`AcerbiSzekely`] and [`NoldeZiegel`] draw those
/// losses from a reference tail: the generalised Pareto law that has each day's VaR and ES, and the
/// shape [`tail_shape`](Self::tail_shape). A heavier true tail makes small p-values too small, by a
/// third or more under a t law with 3 degrees of freedom. Near a threshold, try other shapes.
#[derive(Debug, Clone)]
pub struct ShortfallForecasts<'a> {
    pub(crate) returns: &'a [f64],
    pub(crate) var: &'a [f64],
    pub(crate) es: &'a [f64],
    pub(crate) level: Level,
    hits: Hits,
    tail_shape: f64,
}

impl<'a> ShortfallForecasts<'a> {
    /// Checks the three series.
    ///
    /// # Errors
    /// [`Error::Empty`], [`Error::Length`], [`Error::NotFinite`] or [`Error::ShortfallAboveVar`].
    pub fn new(
        returns: &'a [f64],
        var: &'a [f64],
        es: &'a [f64],
        level: Level,
    ) -> Result<Self, Error> {
        let hits = Hits::new(returns, var)?;
        check::series("es", es, hits.days())?;
        if let Some(index) = es.iter().zip(var).position(|(es, var)| es > var) {
            return Err(Error::ShortfallAboveVar { index });
        }
        Ok(Self {
            returns,
            var,
            es,
            level,
            hits,
            tail_shape: DEFAULT_TAIL_SHAPE,
        })
    }

    /// The shape ξ of the reference tail: 0.2 by default, 0 for an exponential tail, and about 1/ν
    /// far out in a Student t tail.
    ///
    /// # Errors
    /// [`Error::Setting`] unless it is at least −0.5 and below 0.5, where the variance ends.
    pub fn tail_shape(mut self, tail_shape: f64) -> Result<Self, Error> {
        let in_range = (-0.5..0.5).contains(&tail_shape);
        check::setting(in_range, "the tail's shape", "at least -0.5 and below 0.5")?;
        self.tail_shape = tail_shape;
        Ok(self)
    }

    /// The hits of the VaR.
    pub fn hits(&self) -> &Hits {
        &self.hits
    }

    /// Refuses an ES that is not a loss, for the formulas that divide by it.
    pub(crate) fn check_negative(&self) -> Result<(), Error> {
        match self.es.iter().position(|&es| es >= 0.0) {
            Some(index) => Err(Error::ShortfallNotNegative { index }),
            None => Ok(()),
        }
    }

    /// Each day with a hit, and its return.
    fn tail(&self) -> impl Iterator<Item = (usize, f64)> {
        (self.hits.positions().iter()).map(|&day| (day, self.returns[day]))
    }

    /// A [`tail`](Self::tail) under correct forecasts and the reference law.
    fn simulate_tail(&self, stream: &mut Stream) -> impl Iterator<Item = (usize, f64)> {
        let hits = Hits::simulate(self.hits.days(), self.level, stream);
        (0..hits.count()).map(move |index| self.hit(hits.positions()[index], stream.sample(Exp1)))
    }

    /// The [`tail`](Self::tail) that the reference law gives to these violations.
    pub(crate) fn tail_of(
        &self,
        violations: &CumulativeViolations,
    ) -> impl Iterator<Item = (usize, f64)> {
        let hits = violations.hits().positions().iter().zip(violations.sizes());
        hits.map(|(&day, size)| self.hit(day, -(-size).ln_1p()))
    }

    /// A hit on `day` whose depth has the rank of this standard exponential draw.
    fn hit(&self, day: usize, exponential: f64) -> (usize, f64) {
        // A generalised Pareto draw with mean 1.
        let excess = match self.tail_shape {
            0.0 => exponential,
            shape => (shape * exponential).exp_m1() * (1.0 - shape) / shape,
        };
        (day, self.var[day] + excess * (self.es[day] - self.var[day]))
    }

    /// The mean square of that generalised Pareto draw.
    fn excess_square(&self) -> f64 {
        2.0 * (1.0 - self.tail_shape) / (1.0 - 2.0 * self.tail_shape)
    }

    /// A hit's return over its ES, as a share of the hits expected: its term in Z₂.
    pub(crate) fn share_of_es(&self, (day, value): (usize, f64)) -> f64 {
        value / self.es[day] / (self.hits.days() as f64 * self.level.get())
    }

    /// The result for `outcome`, with the count of hits.
    fn report(&self, outcome: Result<TestResult, NotTestable>) -> TestResult {
        outcome
            .unwrap_or_else(|reason| TestResult::untestable(self.hits.days(), reason))
            .with_count(self.hits.count(), self.level.get())
    }
}
