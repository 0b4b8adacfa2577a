//! Where a search starts, and when one start is not enough.
//!
//! A GARCH likelihood can have several maxima: an ARCH-like one with β near 0, one that follows a
//! slow trend with β near 1, and others built around an outlier. On real returns they compete
//! only where the evidence of moving variance is weak, the residuals are heavy, or prices are
//! stale. The starts are in order of how often they then win. `cargo xtask fits` checks the rule.

use super::likelihood::Evidence;
use crate::Law;
use crate::law::Tails;

/// A starting point.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    /// The weight of the squared residual after a rise and after a fall.
    pub(super) news: [f64; 2],
    pub(super) beta: f64,
    /// ω, as a multiple of the value that makes the long-run variance the mean square.
    pub(super) level: f64,
    pub(super) tails: Tails,
}

/// Near where daily returns usually end up.
pub(super) const USUAL: Guess = Guess {
    news: [0.04, 0.18],
    beta: 0.86,
    level: 1.0,
    tails: Tails::Usual,
};

/// Weights after a rise and after a fall, as multiples of 1 − β.
const NONE: [f64; 2] = [0.0, 0.0];
const LOW: [f64; 2] = [0.15, 0.15];
const FULL: [f64; 2] = [0.95, 0.95];
const RISES: [f64; 2] = [1.6, 0.0];
const FALLS: [f64; 2] = [0.0, 1.6];

const RIVALS: [(f64, [f64; 2]); 16] = [
    (0.0, FULL),
    (0.99, FULL),
    (0.0, LOW),
    (0.99, NONE),
    (0.6, FULL),
    (0.0, FALLS),
    (0.3, RISES),
    (0.0, NONE),
    (0.3, LOW),
    (0.999, NONE),
    (0.9, FULL),
    (0.6, LOW),
    (0.0, RISES),
    (0.96, FALLS),
    (0.99, FALLS),
    (0.96, RISES),
];

/// A window with fewer days is short.
const SHORT: usize = 200;
/// In one with this many, a few odd returns weigh little.
const LONG: usize = 1000;
/// Residuals with a kurtosis above this are ruled by a few days.
const WILD: f64 = 12.0;
/// Above this, a few days can still tilt the likelihood towards another memory.
const HEAVY: f64 = 6.0;
/// With this [`strength`], only heavy residuals leave room for a rival; with twice as much, only
/// wild ones.
const STRONG: f64 = 50.0;

/// Half the robust likelihood-ratio statistic against a constant variance.
fn strength(Evidence { gain, kurtosis }: Evidence) -> f64 {
    gain / (0.5 * (kurtosis - 1.0)).max(1.0)
}

fn guess((beta, news): (f64, [f64; 2])) -> Guess {
    Guess {
        news: news.map(|weight| weight * (1.0 - beta)),
        beta,
        // With no news, only a start away from the mean square has a trend to follow.
        level: if news == NONE { 0.3 } else { 1.0 },
        ..USUAL
    }
}

/// Whether so many returns are zero, or so many in a row the same, that new maxima come and go from
/// one window to the next.
pub(super) fn is_rough(returns: &[f64]) -> bool {
    has_many_zeros(returns) || has_long_run(returns)
}

fn has_many_zeros(returns: &[f64]) -> bool {
    5 * returns.iter().filter(|&&r| r == 0.0).count() > returns.len()
}

/// Whether a run of equal returns can hold a maximum of its own, at which the variance collapses.
///
/// Under the normal law the return that ends a short run costs more than the run gains.
fn is_stale(returns: &[f64], law: Law) -> bool {
    let is_flat = |&[a, b, c, d]: &[f64; 4]| a == b && b == c && c == d;
    match law.shapes().is_empty() && returns.len() >= LONG {
        true => returns.last_chunk().is_some_and(is_flat) || has_long_run(returns),
        false => returns.as_chunks().0.iter().any(is_flat),
    }
}

fn has_long_run(returns: &[f64]) -> bool {
    let is_flat = |days: &[f64; 8]| days.iter().all(|&r| r == days[0]);
    returns.as_chunks().0.iter().any(is_flat)
}

/// The values of β at which a walk looks for other maxima.
pub(super) const SLICES: [f64; 7] = [0.0, 0.45, 0.75, 0.9, 0.96, 0.985, 0.996];

/// Whether a higher maximum may exist, and a walk along β will find it: the evidence is strong but
/// the residuals heavy; or they are wild, but the variances explain more than twice what their
/// largest could cost.
pub(super) fn suits_a_walk(evidence: Option<Evidence>, returns: &[f64], law: Law) -> bool {
    evidence.is_some_and(|evidence @ Evidence { gain, kurtosis }| {
        let suits = if kurtosis < WILD {
            kurtosis >= HEAVY && (STRONG..2.0 * STRONG).contains(&strength(evidence))
        } else {
            // No squared residual is above the root of the sum of the fourth powers.
            returns.len() >= LONG && gain > (kurtosis * returns.len() as f64).sqrt()
        };
        suits && !is_stale(returns, law) && !has_many_zeros(returns)
    })
}

/// The further starts that a first maximum with this `evidence` calls for.
pub(super) fn rivals(
    evidence: Option<Evidence>,
    returns: &[f64],
    law: Law,
    warm: bool,
) -> Vec<Guess> {
    let stale = || is_stale(returns, law);
    let count = match evidence {
        Some(evidence) if evidence.kurtosis < WILD && !stale() => match strength(evidence) {
            STRONG.. => return Vec::new(),
            20.0.. => 3,
            4.0.. => 9,
            _ => RIVALS.len(),
        },
        _ => RIVALS.len(),
    };
    let usual = warm.then_some(USUAL);
    let mut starts: Vec<Guess> = usual
        .into_iter()
        .chain(RIVALS[..count].iter().copied().map(guess))
        .collect();
    // Here the maxima are too many and too odd for a short list.
    if count == RIVALS.len() && (returns.len() < SHORT || has_many_zeros(returns) || stale()) {
        starts.extend(grid());
    }
    starts
}

/// Starts all over the parameter space.
pub(super) fn grid() -> Vec<Guess> {
    let betas = [
        0.0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 0.96, 0.98, 0.99, 0.999,
    ];
    let points = betas
        .into_iter()
        .flat_map(|beta| [NONE, LOW, FULL, RISES, FALLS].map(|news| (beta, news)));
    let shapes = [Tails::Usual, Tails::Heavy, Tails::Usual, Tails::Light]
        .into_iter()
        .cycle();
    points
        .zip(shapes)
        .map(|(point, tails)| Guess {
            tails,
            ..guess(point)
        })
        .collect()
}
