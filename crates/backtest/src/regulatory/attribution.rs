//! The P&L attribution test (MAR32.34 to 32.44).

use super::{YEAR, Zone};
use crate::ranks::RankCorrelation;

/// How closely the risk model's own P&L follows the hypothetical one.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Attribution {
    /// The days that have both. The rules do not say what to do with the others, so they are left
    /// out.
    pub days: usize,
    /// The correlation of the ranks, with mean ranks for ties; `None` if a series is constant.
    pub spearman: Option<f64>,
    /// The largest gap between the two distribution functions (Kolmogorov–Smirnov).
    pub ks: f64,
    /// Green if `spearman` > 0.80 and `ks` < 0.09, red if `spearman` < 0.70 or `ks` > 0.12, and
    /// otherwise amber. It is `None` if there is no `spearman` and `ks` does not decide.
    pub zone: Option<Zone>,
}

impl Attribution {
    /// Of at most [`YEAR`] days; `None` if no day has both values.
    pub(super) fn new(hypothetical: &[f64], theoretical: &[f64]) -> Option<Self> {
        debug_assert!(hypothetical.len() <= YEAR);
        let pairs = hypothetical.iter().zip(theoretical);
        let (first, second): (Vec<f64>, Vec<f64>) =
            pairs.filter(|(a, b)| !a.is_nan() && !b.is_nan()).unzip();
        let (days, gap) = (first.len(), largest_gap(&first, &second)?);
        // In floating point a gap of 30 in 250 can come out above 0.12.
        let correlation = RankCorrelation::new(&first, &second);
        let zone = match correlation {
            _ if 100 * gap > 12 * days => Some(Zone::Red),
            None => None,
            Some(rho) if rho.against(70).is_lt() => Some(Zone::Red),
            Some(rho) if rho.against(80).is_gt() && 100 * gap < 9 * days => Some(Zone::Green),
            Some(_) => Some(Zone::Amber),
        };
        Some(Self {
            days,
            spearman: correlation.map(RankCorrelation::get),
            ks: gap as f64 / days as f64,
            zone,
        })
    }
}

/// The largest difference between the two samples' numbers of values at or below any x.
fn largest_gap(first: &[f64], second: &[f64]) -> Option<usize> {
    let [first, second] = [first, second].map(|sample| {
        let mut sorted = sample.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        sorted
    });
    let up_to = |sorted: &[f64], x: f64| sorted.partition_point(|&value| value <= x);
    let gap = |&x: &f64| up_to(&first, x).abs_diff(up_to(&second, x));
    first.iter().chain(&second).map(gap).max()
}
