//! The null draws of a run, which series with the same days and levels share.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use sysrisk_backtest::{JointNull, MonteCarlo, NullDistribution};

use crate::ForecastTable;

/// The Monte Carlo settings, and what has been drawn with them.
#[derive(Debug)]
pub(crate) struct Nulls {
    pub(super) monte_carlo: Option<MonteCarlo>,
    /// By the name of the statistic.
    pub(super) single: Store<&'static str, NullDistribution>,
    /// By the ids of the tests and the number of draws.
    pub(super) joint: Store<(Vec<&'static str>, usize), JointNull>,
}

impl Nulls {
    pub(crate) fn new(monte_carlo: Option<MonteCarlo>) -> Self {
        Self {
            monte_carlo,
            single: Store(Mutex::default()),
            joint: Store(Mutex::default()),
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
