//! Working levels that follow the hits.
//!
//! After each day the working level of a quantile at p moves by η(p − hit). Over n days the share of
//! hits then differs from p by the working level's whole move over ηn, whatever the model.

use crate::{Band, Level, Levels};

/// η for the VaR, as a share of its level.
const VAR_PACE: f64 = 0.1;
/// η for the edges of the band.
const EDGE_PACE: f64 = 0.005;
/// A working level is used at no less than this share of its nominal one, and so is a band's width.
const LEAST_SHARE: f64 = 0.05;
/// Nor at more than this, unless its nominal one is above 0.9.
const HIGHEST: f64 = 0.95;

/// The levels at which one day's measures are evaluated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Working {
    pub(crate) levels: Levels,
    pub(crate) band: Band,
}

impl Working {
    /// The working levels of each day, from these nominal ones and the PITs of the market or the
    /// single series. There is one more than there are PITs, for the day after them.
    pub(crate) fn path(self, pits: impl Iterator<Item = f64>) -> Vec<Self> {
        let nominal = self.probabilities();
        let paces = [VAR_PACE * nominal[0], EDGE_PACE, EDGE_PACE];
        let (mut free, mut path) = (nominal, vec![self]);
        for pit in pits {
            let used = path[path.len() - 1].probabilities();
            free = std::array::from_fn(|i| {
                free[i] + paces[i] * (nominal[i] - f64::from(pit <= used[i]))
            });
            path.push(self.confine(free));
        }
        path
    }

    /// The PIT under which this day's working level becomes the `nominal` one.
    pub(crate) fn nominal_pit(self, pit: f64, nominal: Level) -> f64 {
        let (working, nominal) = (self.levels.market.get(), nominal.get());
        if pit <= working {
            pit / working * nominal
        } else {
            1.0 - (1.0 - pit) / (1.0 - working) * (1.0 - nominal)
        }
    }

    fn probabilities(self) -> [f64; 3] {
        [
            self.levels.market.get(),
            self.band.lower(),
            self.band.upper(),
        ]
    }

    /// The `free` levels, within their ranges and in the order of these nominal ones.
    fn confine(self, free: [f64; 3]) -> Self {
        let nominal = self.probabilities();
        let [level, lower, upper] = std::array::from_fn(|i| {
            free[i].clamp(
                LEAST_SHARE * nominal[i],
                HIGHEST.max(nominal[i].midpoint(1.0)),
            )
        });
        let level = level.min(0.5);
        let width = LEAST_SHARE * self.band.mass();
        let lower = lower.max(if nominal[0] <= nominal[1] { level } else { 0.0 });
        Self {
            levels: Levels {
                market: Level::new(level).unwrap_or(self.levels.market),
                ..self.levels
            },
            band: Band::new(lower, upper.max(lower + width)).unwrap_or(self.band),
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    fn path(pits: &[f64]) -> Vec<[f64; 3]> {
        let nominal = Working {
            levels: Levels::default(),
            band: Band::default(),
        };
        let path = nominal.path(pits.iter().copied());
        path.into_iter().map(Working::probabilities).collect()
    }

    #[test]
    fn the_levels_move_as_by_hand() {
        let expected = [
            [0.05, 0.25, 0.75],
            [0.04525, 0.24625, 0.74875],
            [0.0455, 0.2475, 0.7475],
        ];
        assert_abs_diff_eq!(
            path(&[0.01, 0.5]).as_flattened(),
            expected.as_flattened(),
            epsilon = 1e-15
        );
    }

    #[test]
    fn the_levels_stay_in_range_and_in_order() {
        assert_abs_diff_eq!(
            path(&[0.0; 5000])[5000][..],
            [0.0025, 0.0125, 0.0375],
            epsilon = 1e-15
        );
        assert_abs_diff_eq!(
            path(&[1.0; 5000])[5000][..],
            [0.5, 0.95, 0.975],
            epsilon = 1e-15
        );
    }
}
