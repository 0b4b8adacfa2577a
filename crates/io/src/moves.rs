//! Moves that stand alone. A real crash comes with other large moves; a split or a slip does not.

use crate::stats::median;

/// The returns on either side of a move that give the size of its surroundings.
const AROUND: usize = 10;
/// Shares after and before the usual splits. The fractions are also the size of real falls, and
/// so must stand further out.
const WHOLE: [u32; 16] = [2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100];
const FRACTIONS: [(u32, u32); 4] = [(5, 4), (4, 3), (3, 2), (5, 2)];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Oddity {
    /// New shares for old ones.
    Split(u32, u32),
    Far,
}

/// The odd moves among returns, by their places. Only log returns as fractions can show a split.
pub(crate) fn odd(returns: &[f64], are_logs: bool) -> Vec<(usize, Oddity)> {
    let mut sizes: Vec<f64> = returns.iter().map(|value| value.abs()).collect();
    let usual = median(sizes.iter().copied().filter(|&size| size > 0.0).collect());
    let Some(usual) = usual.filter(|_| returns.len() > 2 * AROUND) else {
        return Vec::new();
    };
    let rank = (sizes.len() * 99 / 100).min(sizes.len() - 3);
    let range = *sizes.select_nth_unstable_by(rank, f64::total_cmp).1;
    let judge = |at: usize| {
        let size = returns[at].abs();
        let near = at.saturating_sub(AROUND)..returns.len().min(at + AROUND + 1);
        let mut near: Vec<f64> = near
            .filter(|&other| other != at)
            .map(|other| returns[other])
            .collect();
        near.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
        // The largest may be the same slip, put right.
        let largest = near.pop()?;
        let is_undone = (largest + returns[at]).abs() < 0.5 * size;
        let squares = near.iter().map(|value| value * value).sum::<f64>();
        let scale = (squares / near.len() as f64).sqrt().max(usual);
        let split = (are_logs && !is_undone)
            .then(|| split(returns[at], scale))
            .flatten();
        let is_far = size > 20.0 * scale && size > 3.0 * range;
        Some((at, split.or(is_far.then_some(Oddity::Far))?))
    };
    (0..returns.len())
        .filter(|&at| returns[at].abs() > 8.0 * usual)
        .filter_map(judge)
        .collect()
}

/// The split that leaves of a move only an ordinary return, of about the size `scale`.
fn split(change: f64, scale: f64) -> Option<Oddity> {
    let fractions = FRACTIONS
        .into_iter()
        .filter(|_| change.abs() > 18.0 * scale);
    let ratios = WHOLE.into_iter().map(|new| (new, 1)).chain(fractions);
    let miss =
        |(new, old): (u32, u32)| (change.abs() - (f64::from(new) / f64::from(old)).ln()).abs();
    let (new, old) = ratios.min_by(|&a, &b| miss(a).total_cmp(&miss(b)))?;
    let fits = scale < 0.08
        && change.abs() > 8.0 * scale
        && miss((new, old)) < (3.5 * scale).clamp(0.01, 0.1);
    fits.then_some(if change < 0.0 {
        Oddity::Split(new, old)
    } else {
        Oddity::Split(old, new)
    })
}
