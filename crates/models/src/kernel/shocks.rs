//! One day's draws for a block of paths, made in vectorised loops.
//!
//! An uncorrelated normal or t pair is a uniform angle and a radius whose quantile has a closed
//! form. So a day of a path takes one random word and no branch, and the market's shock is the
//! same whether or not the firm's is computed.

use std::array::from_fn;
use std::f64::consts::PI;

use rand::Rng;
use sysrisk_numerics::simd::ln;
use sysrisk_numerics::{Seed, ShortStream};

/// The paths that advance together. Their state fits the first-level cache.
pub(crate) const PATHS: usize = 128;

/// A block's draws, each √`square` × `sine`.
///
/// Under a normal or t law those are the squared radius of an uncorrelated pair and the sine of its
/// angle. Of a random word, the top 38 bits give the radius, the next 25 an angle within a half
/// turn, and the last the side on which the pair's other member lies. Any other law may split its
/// draw between the two as it likes.
pub(crate) struct Shocks {
    streams: [ShortStream; PATHS],
    /// The paths in use, at most [`PATHS`].
    pub(crate) count: usize,
    pub(crate) words: [u64; PATHS],
    pub(crate) square: [f64; PATHS],
    pub(crate) sine: [f64; PATHS],
}

impl Shocks {
    /// The draws of `count` paths, whose numbers `path` gives.
    pub(crate) fn new(seed: Seed, count: usize, path: impl Fn(usize) -> usize) -> Self {
        let count = count.clamp(1, PATHS);
        Self {
            streams: from_fn(|index| seed.short_stream(path(index.min(count - 1)) as u64)),
            count,
            words: [0; PATHS],
            square: [0.0; PATHS],
            sine: [0.0; PATHS],
        }
    }

    /// Takes each path's next random word.
    #[inline(always)]
    pub(crate) fn next_words(&mut self) {
        for (word, stream) in self.words[..self.count].iter_mut().zip(&mut self.streams) {
            *word = stream.next_u64();
        }
    }

    #[inline(always)]
    pub(crate) fn normal_radii(&mut self) {
        for (square, word) in self.square[..self.count].iter_mut().zip(&self.words) {
            *square = -2.0 * ln(uniform::<38>(word >> 26));
        }
    }

    #[inline(always)]
    pub(crate) fn uniform_angles(&mut self) {
        for (value, &word) in self.sine[..self.count].iter_mut().zip(&self.words) {
            *value = sine(PI * (angle_share(word) - 0.5));
        }
    }
}

/// The uniform number in a word's bits for the angle.
#[inline(always)]
pub(crate) fn angle_share(word: u64) -> f64 {
    uniform::<25>(word >> 1)
}

/// The middle of one of 2^`BITS` equal parts of (0, 1), chosen by the low bits of `word`.
#[inline(always)]
fn uniform<const BITS: u32>(word: u64) -> f64 {
    let odd = (word & ((1 << BITS) - 1)) << 1 | 1;
    f64::from_bits(1.0_f64.to_bits() | odd << (51 - BITS)) - 1.0
}

/// The sine of an angle within ±π/2, to 1e-11, without a branch.
#[inline(always)]
pub(crate) fn sine(angle: f64) -> f64 {
    let square = angle * angle;
    let fourth = square * square;
    let plus = 1.0
        + fourth * (1.0 / 120.0 + fourth * (1.0 / 362_880.0 + fourth * (1.0 / 6_227_020_800.0)));
    let minus = 1.0 / 6.0
        + fourth
            * (1.0 / 5_040.0
                + fourth * (1.0 / 39_916_800.0 + fourth * (1.0 / 1_307_674_368_000.0)));
    angle * (plus - square * minus)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sine_and_the_uniform_are_what_they_claim() {
        for angle in (-100..=100).map(|step| f64::from(step) * PI / 200.0) {
            assert!((sine(angle) - angle.sin()).abs() < 1e-11);
        }
        assert_eq!([0, 1, 7].map(uniform::<2>), [0.125, 0.375, 0.875]);
    }
}
