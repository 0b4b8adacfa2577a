//! The law of what the market leaves unexplained in the firm, tabulated for speed.

use sysrisk_models::GivenMarket;

/// The table's cells, which are equal in w = |k|/(`REACH` + |k|). With this many, a quintic gives
/// the cdf to 1e-13.
const CELLS: usize = 256;
const REACH: f64 = 3.0;

/// The residual's normal or t law, with variance 1.
#[derive(Debug)]
pub(crate) struct Residual {
    pub(super) given: GivenMarket,
    /// For each cell but the last, the lower tail's mass as a polynomial in the place within it.
    cells: Vec<[f64; 6]>,
}

impl Residual {
    /// The law evaluated directly, for a few integrals.
    pub(super) fn direct(given: GivenMarket) -> Self {
        Self {
            given,
            cells: Vec::new(),
        }
    }

    /// The law with a table, which costs as much as four integrals and makes each much quicker.
    pub(super) fn tabulated(given: GivenMarket) -> Self {
        // The tail's mass and its first two derivatives in the number of the cell.
        let edge = |cell: usize| {
            let left = (CELLS - cell) as f64;
            let size = REACH * cell as f64 / left;
            let (pace, density) = ((REACH + size) / left, given.residual.pdf(size));
            let decay = size * (1.0 + 3.0 * given.growth) / (1.0 + given.growth * size * size);
            let bend = density * pace * (decay * pace - 2.0 / left);
            [given.residual.cdf(-size), -density * pace, bend]
        };
        let edges: Vec<[f64; 3]> = (0..CELLS).map(edge).collect();
        let hermite = |&[[value, slope, bend], end]: &[[f64; 3]; 2]| {
            let a = end[0] - value - slope - 0.5 * bend;
            let (b, c) = (end[1] - slope - bend, end[2] - bend);
            let cubic = 10.0 * a - 4.0 * b + 0.5 * c;
            let (quartic, quintic) = (7.0 * b - 15.0 * a - c, 6.0 * a - 3.0 * b + 0.5 * c);
            [value, slope, 0.5 * bend, cubic, quartic, quintic]
        };
        Self {
            given,
            cells: edges.array_windows().map(hermite).collect(),
        }
    }

    /// The distribution function and the density at `k`.
    #[inline(always)]
    pub(super) fn at(&self, k: f64) -> (f64, f64) {
        let inverse = 1.0 / (REACH + k.abs());
        let place = CELLS as f64 * k.abs() * inverse;
        let cell = place as u32;
        let Some(&[a, b, c, d, e, f]) = self.cells.get(cell as usize).filter(|_| k.is_finite())
        else {
            return self.exactly(k);
        };
        let t = place - f64::from(cell);
        let square = t * t;
        let tail = (a + b * t) + square * ((c + d * t) + square * (e + f * t));
        let slope = (b + 2.0 * c * t) + square * ((3.0 * d + 4.0 * e * t) + square * 5.0 * f);
        let density = -slope * (CELLS as f64 * REACH) * inverse * inverse;
        (if k > 0.0 { 1.0 - tail } else { tail }.max(0.0), density)
    }

    #[inline(never)]
    fn exactly(&self, k: f64) -> (f64, f64) {
        (self.given.residual.cdf(k), self.given.residual.pdf(k))
    }

    /// E[K; K ≤ `k`], from the `density` there.
    #[inline(always)]
    pub(super) fn partial_mean(&self, k: f64, density: f64) -> f64 {
        -density * (1.0 + self.given.growth * k * k) / (1.0 + self.given.growth)
    }
}

#[cfg(test)]
mod tests {
    use sysrisk_models::{Innovation, Moments, PairForecast};

    use super::*;

    #[test]
    fn the_table_is_the_law() {
        let laws = [2.05, 4.0, 9.0, 500.0].map(|nu| Innovation::student_t(nu).unwrap());
        for tie in laws.into_iter().chain([Innovation::normal()]) {
            let pair = PairForecast::new(Moments::STANDARD, Moments::STANDARD, 0.0, tie).unwrap();
            let table = Residual::tabulated(pair.law().given_market());
            let law = table.given.residual;
            for k in (-900..900).map(|step| (f64::from(step) / 100.0).sinh()) {
                let (cdf, pdf) = table.at(k);
                assert!((cdf - law.cdf(k)).abs() < 1e-13, "{tie:?} at {k}");
                assert!((pdf - law.pdf(k)).abs() < 1e-10, "{tie:?} at {k}");
                assert!((table.partial_mean(k, pdf) - law.partial_mean(k)).abs() < 1e-9);
            }
        }
    }
}
