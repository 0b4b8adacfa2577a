//! Evidence of clustering that a wrong number of hits cannot give.

use rand::seq::index;

use crate::{CumulativeViolations, Hits, MonteCarlo};

/// Hits at most this many days apart are close.
const LAGS: usize = 5;

impl Hits {
    /// The p-value of the number of pairs of hits at most five days apart, among samples with as
    /// many hits on days drawn at random. `None` with fewer than two hits.
    ///
    /// [`CumulativeInd`](crate::CumulativeInd), [`DynamicQuantile`](crate::DynamicQuantile) and
    /// [`DurationTest`](crate::DurationTest) take the level as right, so they also reject
    /// independent hits that are too many. This holds its size whatever their number.
    ///
    /// ```
    /// use sysrisk_backtest::{Hits, MonteCarlo};
    ///
    /// let one_bad_month: Hits = (0..250).map(|day| day < 24 && day % 2 == 0).collect();
    /// assert!(one_bad_month.clustering_p_value(MonteCarlo::new()).unwrap() < 0.001);
    /// ```
    pub fn clustering_p_value(&self, monte_carlo: MonteCarlo) -> Option<f64> {
        p_value(self, &vec![1.0; self.count()], monte_carlo)
    }
}

impl CumulativeViolations {
    /// As [`Hits::clustering_p_value`], with each pair weighted by the sizes of its violations.
    pub fn clustering_p_value(&self, monte_carlo: MonteCarlo) -> Option<f64> {
        p_value(self.hits(), self.sizes(), monte_carlo)
    }
}

fn p_value(hits: &Hits, sizes: &[f64], monte_carlo: MonteCarlo) -> Option<f64> {
    if hits.count() < 2 {
        return None;
    }
    let null = monte_carlo.simulate(|stream| {
        let days = index::sample(stream, hits.days(), hits.count());
        closeness(days.into_iter(), sizes)
    });
    Some(null.p_value(closeness(hits.positions().iter().copied(), sizes)))
}

/// The sum over the close pairs of the products of their sizes.
fn closeness(days: impl Iterator<Item = usize>, sizes: &[f64]) -> f64 {
    let mut hits: Vec<(usize, f64)> = days.zip(sizes.iter().copied()).collect();
    hits.sort_unstable_by_key(|hit| hit.0);
    let with_later = |(index, &(day, size)): (usize, &(usize, f64))| {
        let close = hits[index + 1..].iter().take_while(|h| h.0 <= day + LAGS);
        size * close.map(|hit| hit.1).sum::<f64>()
    };
    hits.iter().enumerate().map(with_later).sum()
}
