//! Symmetric matrices inside hot loops: row-major slices, no allocation, no checks beyond
//! Rust's own. Each function panics if a slice is shorter than `order` requires.

use crate::simd::Lanes;

/// Overwrites the lower triangle of a symmetric matrix with its Cholesky factor.
///
/// Returns `false`, and leaves the triangle half done, unless the matrix is positive definite.
#[inline(always)]
#[must_use]
pub fn cholesky(matrix: &mut [f64], order: usize) -> bool {
    for i in 0..order {
        for j in 0..=i {
            let mut rest = matrix[i * order + j];
            for l in 0..j {
                rest -= matrix[i * order + l] * matrix[j * order + l];
            }
            matrix[i * order + j] = if j < i {
                rest / matrix[j * order + j]
            } else if rest > 0.0 {
                rest.sqrt()
            } else {
                return false;
            };
        }
    }
    true
}

/// Overwrites `vector` with the x of L L′ x = `vector`, given the `factor` L from [`cholesky`].
#[inline(always)]
pub fn solve(factor: &[f64], order: usize, vector: &mut [f64]) {
    for i in 0..order {
        for j in 0..i {
            vector[i] -= factor[i * order + j] * vector[j];
        }
        vector[i] /= factor[i * order + i];
    }
    for i in (0..order).rev() {
        for j in i + 1..order {
            vector[i] -= factor[j * order + i] * vector[j];
        }
        vector[i] /= factor[i * order + i];
    }
}

/// Four products of many factors, none negative, kept as `value` × 2^`exponent` so that they
/// neither underflow nor overflow.
#[derive(Debug, Clone, Copy)]
pub struct Product {
    /// The products without their powers of two.
    pub value: Lanes,
    /// Those powers.
    pub exponent: Lanes,
    factors: usize,
}

impl Product {
    /// The product of no factors.
    pub const ONE: Self = Self {
        value: Lanes::ONE,
        exponent: Lanes::ZERO,
        factors: 0,
    };

    /// Multiplies by `factor`, which is zero or within 30 orders of magnitude of 1.
    #[inline(always)]
    pub fn multiply(&mut self, factor: Lanes) {
        self.value *= factor;
        self.factors += 1;
        if self.factors.is_multiple_of(8) {
            let (exponent, mantissa) = self.value.split();
            self.exponent += exponent;
            self.value = (-self.value).if_negative(mantissa, Lanes::ZERO);
        }
    }
}

/// Inverts four symmetric matrices at once, reading the lower triangle and writing both.
///
/// Returns their determinants, with zero for a matrix that is not positive definite.
#[inline(always)]
pub fn invert_lanes(matrix: &mut [Lanes], order: usize) -> Lanes {
    let mut determinant = Lanes::ONE;
    invert(
        matrix,
        order,
        #[inline(always)]
        |pivot| determinant *= pivot,
    );
    determinant
}

/// As [`invert_lanes`], for matrices so large that their determinants could underflow.
#[inline(always)]
pub fn invert_lanes_scaled(matrix: &mut [Lanes], order: usize) -> Product {
    let mut determinant = Product::ONE;
    invert(
        matrix,
        order,
        #[inline(always)]
        |pivot| determinant.multiply(pivot),
    );
    determinant
}

/// The inner products of two slices of equal length, lane by lane.
#[inline(always)]
pub fn dot_lanes(left: &[Lanes], right: &[Lanes]) -> Lanes {
    let ((fours, rest), (others, other_rest)) = (left.as_chunks::<4>(), right.as_chunks::<4>());
    // Four sums, so that no addition waits for the one before.
    let mut sums = [Lanes::ZERO; 4];
    for (x, y) in fours.iter().zip(others) {
        sums = [
            sums[0] + x[0] * y[0],
            sums[1] + x[1] * y[1],
            sums[2] + x[2] * y[2],
            sums[3] + x[3] * y[3],
        ];
    }
    let mut sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    for (&x, &y) in rest.iter().zip(other_rest) {
        sum += x * y;
    }
    sum
}

/// Inverts the matrices, and hands each pivot to `take`, as zero if it is negative.
#[inline(always)]
fn invert(matrix: &mut [Lanes], order: usize, take: impl FnMut(Lanes)) {
    match order {
        ..=6 => sweep(matrix, order, take),
        _ => through_cholesky(matrix, order, take),
    }
}

/// For large matrices: every step is an inner product of two stretches of rows.
#[inline(always)]
fn through_cholesky(matrix: &mut [Lanes], order: usize, mut take: impl FnMut(Lanes)) {
    let at = |i: usize, j: usize| i * order + j;
    // L goes below the diagonal, and the transpose of its inverse on and above it.
    for i in 0..order {
        for j in 0..i {
            let known = dot_lanes(&matrix[at(i, 0)..][..j], &matrix[at(j, 0)..][..j]);
            matrix[at(i, j)] = (matrix[at(i, j)] - known) * matrix[at(j, j)];
        }
        let row = &matrix[at(i, 0)..][..i];
        let pivot = matrix[at(i, i)] - dot_lanes(row, row);
        take(pivot.max(Lanes::ZERO));
        let reciprocal = 1.0 / pivot.sqrt();
        matrix[at(i, i)] = reciprocal;
        for j in 0..i {
            let known = dot_lanes(&matrix[at(i, j)..][..i - j], &matrix[at(j, j)..][..i - j]);
            matrix[at(j, i)] = -(known * reciprocal);
        }
    }
    for i in 0..order {
        for j in 0..i + 1 {
            let length = order - i;
            let entry = dot_lanes(&matrix[at(i, i)..][..length], &matrix[at(j, i)..][..length]);
            matrix[at(i, j)] = entry;
            matrix[at(j, i)] = entry;
        }
    }
}

/// For small ones, whose loops unroll.
#[inline(always)]
fn sweep(matrix: &mut [Lanes], order: usize, mut take: impl FnMut(Lanes)) {
    // Sweeping each pivot in turn leaves minus the inverse.
    let at = |i: usize, j: usize| i.max(j) * order + i.min(j);
    for p in 0..order {
        let pivot = matrix[at(p, p)];
        take(pivot.max(Lanes::ZERO));
        let reciprocal = 1.0 / pivot;
        for i in 0..order {
            if i != p {
                let ratio = matrix[at(i, p)] * reciprocal;
                for j in 0..i + 1 {
                    if j != p {
                        let product = ratio * matrix[at(j, p)];
                        matrix[i * order + j] -= product;
                    }
                }
            }
        }
        for i in 0..order {
            matrix[at(i, p)] *= reciprocal;
        }
        matrix[at(p, p)] = -reciprocal;
    }
    for i in 0..order {
        for j in 0..i + 1 {
            matrix[i * order + j] = -matrix[i * order + j];
            matrix[j * order + i] = matrix[i * order + j];
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    /// L L′ for L = [2 0 0; 1 3 0; −1 2 1], so the determinant is 36.
    const MATRIX: [f64; 9] = [4.0, 2.0, -2.0, 2.0, 10.0, 5.0, -2.0, 5.0, 6.0];

    #[test]
    fn factors_and_solves_a_known_system() {
        let mut factor = MATRIX;
        assert!(cholesky(&mut factor, 3));
        assert_eq!(factor[6..], [-1.0, 2.0, 1.0]);
        let mut vector = [2.0, 37.0, 26.0];
        solve(&factor, 3, &mut vector);
        assert_abs_diff_eq!(vector[..], [1.0, 2.0, 3.0], epsilon = 1e-13);
        assert!(!cholesky(&mut [1.0, 2.0, 2.0, 1.0], 2));
        assert!(!cholesky(&mut [f64::NAN], 1));
    }

    #[test]
    fn a_large_matrix_has_the_inverse_and_the_determinant_of_the_sweep() {
        let order = 13;
        let entry = |at: usize| {
            let (i, j) = ((at / order) as f64, (at % order) as f64);
            Lanes(
                [0.3, 0.6, 0.9, 0.99]
                    .map(|rho: f64| rho.powf((i - j).abs()) * (1.0 + i) * (1.0 + j)),
            )
        };
        let mut found: Vec<Lanes> = (0..order * order).map(entry).collect();
        let (mut swept, mut determinant) = (found.clone(), Lanes::ONE);
        sweep(&mut swept, order, |pivot| determinant *= pivot);
        let ratio = invert_lanes(&mut found, order) / determinant;
        assert_abs_diff_eq!(ratio.0[..], [1.0; 4], epsilon = 1e-10);
        for (found, swept) in found.iter().zip(&swept) {
            assert_abs_diff_eq!(found.0[..], swept.0[..], epsilon = 1e-10);
        }
    }

    #[test]
    fn inverts_each_lane() {
        let scales = Lanes([1.0, 2.0, 0.5, -1.0]);
        let mut inverse = MATRIX.map(|entry| entry * scales);
        let determinants = invert_lanes(&mut inverse, 3);
        assert_abs_diff_eq!(determinants.0[..], [36.0, 288.0, 4.5, 0.0], epsilon = 1e-12);
        for (i, j) in (0..9).map(|at| (at / 3, at % 3)) {
            let entry: f64 = (0..3)
                .map(|l| 2.0 * MATRIX[i * 3 + l] * inverse[l * 3 + j].0[1])
                .sum();
            assert_abs_diff_eq!(entry, f64::from(i == j), epsilon = 1e-13);
        }
    }
}
