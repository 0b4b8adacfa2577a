//! Integrals of functions of one variable.

use crate::Error;

/// The positive nodes of the 16-point Gauss–Legendre rule on [−1, 1].
pub(crate) const NODES: [f64; 8] = [
    0.09501250983763744,
    0.2816035507792589,
    0.45801677765722737,
    0.6178762444026438,
    0.755404408355003,
    0.8656312023878318,
    0.9445750230732326,
    0.9894009349916499,
];
/// The weights of [`NODES`] and of their mirror images.
pub(crate) const WEIGHTS: [f64; 8] = [
    0.1894506104550685,
    0.18260341504492358,
    0.16915651939500254,
    0.14959598881657674,
    0.12462897125553388,
    0.09515851168249279,
    0.062253523938647894,
    0.027152459411754096,
];

/// The most pieces into which [`integrate`] cuts a range.
const MAX_PIECES: usize = 1000;

/// The 16-point Gauss–Legendre rule on a finite range: exact for polynomials up to degree 31.
pub fn gauss_legendre(mut function: impl FnMut(f64) -> f64, lower: f64, upper: f64) -> f64 {
    let (centre, radius) = (lower.midpoint(upper), 0.5 * (upper - lower));
    let terms = NODES.iter().zip(WEIGHTS).map(|(node, weight)| {
        weight * (function(centre - radius * node) + function(centre + radius * node))
    });
    radius * terms.sum::<f64>()
}

/// The points and the weights of [`gauss_legendre`], for several integrals over one range.
pub fn gauss_legendre_nodes(lower: f64, upper: f64) -> [(f64, f64); 16] {
    let (centre, radius) = (lower.midpoint(upper), 0.5 * (upper - lower));
    std::array::from_fn(|index| {
        let side = if index % 2 == 0 { -radius } else { radius };
        (
            centre + side * NODES[index / 2],
            radius * WEIGHTS[index / 2],
        )
    })
}

/// The integral of `function` from `lower` to `upper`, either of which may be infinite.
///
/// The piece with the largest error is halved until the errors sum to less than `tolerance`
/// times the sum of the pieces' absolute values. On an infinite range the function's features
/// should be of the order of 1 in width, and near the finite end or zero.
///
/// ```
/// use sysrisk_numerics::quadrature::integrate;
///
/// let one = integrate(|x| x.exp(), f64::NEG_INFINITY, 0.0, 1e-12)?;
/// assert!((one - 1.0).abs() < 1e-12);
/// # Ok::<(), sysrisk_numerics::Error>(())
/// ```
///
/// # Errors
/// [`Error::Quadrature`] if the function is not finite or the tolerance is not reached.
pub fn integrate(
    mut function: impl FnMut(f64) -> f64,
    lower: f64,
    upper: f64,
    tolerance: f64,
) -> Result<f64, Error> {
    let integral = if lower.is_finite() && upper.is_finite() {
        adaptive(&mut function, &[lower, upper], tolerance)
    } else if lower.is_nan() || upper.is_nan() {
        None
    } else if lower == upper {
        Some(0.0)
    } else {
        // x = origin ± (1/t − 1) puts infinity at t = 0, where floats are dense.
        let origin = [lower, upper].into_iter().find(|end| end.is_finite());
        let mut folded = |t: f64| {
            let ends = [lower, upper].into_iter().filter(|end| end.is_infinite());
            let at = |end: f64| function(origin.unwrap_or(0.0) + (1.0 / t - 1.0).copysign(end));
            ends.map(at).sum::<f64>() / t / t
        };
        adaptive(&mut folded, &[0.0, 0.5, 1.0], tolerance).map(|sum| sum * (upper - lower).signum())
    };
    integral.ok_or(Error::Quadrature { lower, upper })
}

/// A part of the range, with the rule applied to each of its halves.
struct Piece {
    ends: [f64; 2],
    halves: [f64; 2],
    error: f64,
}

impl Piece {
    fn new(function: &mut dyn FnMut(f64) -> f64, ends: [f64; 2], whole: f64) -> Self {
        let middle = ends[0].midpoint(ends[1]);
        let left = gauss_legendre(&mut *function, ends[0], middle);
        let right = gauss_legendre(function, middle, ends[1]);
        Self {
            ends,
            halves: [left, right],
            error: (left + right - whole).abs(),
        }
    }
}

fn adaptive(function: &mut dyn FnMut(f64) -> f64, cuts: &[f64], tolerance: f64) -> Option<f64> {
    let mut pieces = Vec::new();
    for &ends in cuts.array_windows() {
        let whole = gauss_legendre(&mut *function, ends[0], ends[1]);
        pieces.push(Piece::new(function, ends, whole));
    }
    while pieces.len() <= MAX_PIECES {
        let halves = || pieces.iter().flat_map(|piece| piece.halves);
        let error: f64 = pieces.iter().map(|piece| piece.error).sum();
        if !error.is_finite() {
            return None;
        }
        if error <= tolerance.max(4.0 * f64::EPSILON) * halves().map(f64::abs).sum::<f64>() {
            return Some(halves().sum());
        }
        let worst =
            (0..pieces.len()).max_by(|&i, &j| pieces[i].error.total_cmp(&pieces[j].error))?;
        let Piece { ends, halves, .. } = pieces.swap_remove(worst);
        let middle = ends[0].midpoint(ends[1]);
        pieces.push(Piece::new(function, [ends[0], middle], halves[0]));
        pieces.push(Piece::new(function, [middle, ends[1]], halves[1]));
    }
    None
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn the_rule_is_exact_up_to_degree_31() {
        assert_relative_eq!(
            gauss_legendre(|x| x.powi(31), 0.0, 1.0),
            1.0 / 32.0,
            epsilon = 1e-15
        );
    }

    #[test]
    fn infinite_ranges_kinks_and_singular_ends() {
        let check = |function: fn(f64) -> f64, lower, upper, expected: f64| {
            let integral = integrate(function, lower, upper, 1e-12).unwrap();
            assert_relative_eq!(integral, expected, max_relative = 1e-11);
        };
        check(
            |x| 1.0 / (1.0 + x * x),
            f64::NEG_INFINITY,
            f64::INFINITY,
            PI,
        );
        check(|x| x.powf(-1.5), f64::INFINITY, 1.0, -2.0);
        check(|x| x.abs(), -1.0, 2.0, 2.5);
        check(f64::ln, 0.0, 1.0, -1.0);
    }

    #[test]
    fn a_divergent_integral_is_an_error() {
        assert!(integrate(|x| 1.0 / x, 0.0, 1.0, 1e-10).is_err());
        assert!(integrate(|_| f64::NAN, 0.0, 1.0, 1e-10).is_err());
    }
}
