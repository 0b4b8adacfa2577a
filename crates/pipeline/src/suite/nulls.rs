//! The null draws of a run, which series with the same days and levels share.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use sysrisk_backtest::{JointNull, MonteCarlo, NullDistribution};

use crate::ForecastTable;

/// A p-value that rests on this many draws needs no more.
const AMPLE: f64 = 20.0;

/// The Monte Carlo settings, and what has been drawn with them.
#[derive(Debug)]
pub(crate) struct Nulls {
    pub(super) monte_carlo: Option<MonteCarlo>,
    /// Those for a law that no other series shares. See [`Nulls::sparingly`].
    first: Option<MonteCarlo>,
    /// By the name of the statistic.
    pub(super) single: Store<&'static str, NullDistribution>,
    /// By the ids of the tests and the number of draws.
    pub(super) joint: Store<(Vec<&'static str>, usize), JointNull>,
}

impl Nulls {
    pub(crate) fn new(monte_carlo: Option<MonteCarlo>) -> Self {
        Self {
            monte_carlo,
            first: monte_carlo,
            single: Store(Mutex::default()),
            joint: Store(Mutex::default()),
        }
    }

    /// Raises the draws to those of `ample`, which a large panel needs for its smallest p-values.
    pub(super) fn raised_to(self, ample: Option<MonteCarlo>) -> Self {
        Self {
            monte_carlo: ample,
            ..self
        }
    }

    /// What `simulate` finds from the usual draws, or from the raised ones if its p-value rests on
    /// few of those. A panel's time then grows with its series, and not with their square.
    pub(super) fn sparingly<T>(
        &self,
        simulate: impl Fn(Option<MonteCarlo>) -> T,
        p_value: impl Fn(&T) -> Option<f64>,
    ) -> T {
        let found = simulate(self.first);
        let [first, all] = [self.first, self.monte_carlo].map(|s| s.map_or(0, |s| s.draw_count()));
        match p_value(&found) {
            Some(p_value) if all > first && p_value * (first as f64) < AMPLE => {
                simulate(self.monte_carlo)
            }
            _ => found,
        }
    }
}

/// The number of days, and the bits of the two levels and of the band.
type Design = (usize, [u64; 4]);

/// Laws that depend on nothing but a key and a table's [`Design`].
#[derive(Debug)]
pub(super) struct Store<K, N>(Mutex<HashMap<(K, Design), Arc<N>>>);

impl<K: Eq + Hash, N> Store<K, N> {
    /// The law for `table`. `draw` is called unless it has been drawn already.
    pub(super) fn get(
        &self,
        key: K,
        table: &ForecastTable,
        draw: impl FnOnce() -> Option<N>,
    ) -> Option<Arc<N>> {
        let (levels, band) = (table.levels(), table.band());
        let probabilities = [
            levels.market.get(),
            levels.firm.get(),
            band.lower(),
            band.upper(),
        ];
        let key = (key, (table.len(), probabilities.map(f64::to_bits)));
        let drawn = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // No lock is held while drawing: that runs on the thread pool, which may take up another
        // series meanwhile. At worst two threads make the same draws.
        let known = drawn().get(&key).cloned();
        let null = known.or_else(|| draw().map(Arc::new))?;
        drawn().insert(key, Arc::clone(&null));
        Some(null)
    }
}
