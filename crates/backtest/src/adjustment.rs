//! P-values that allow for testing many firms at once.

use std::fmt;

use crate::{Error, check};

/// A way to keep the chance of any false rejection in a family of tests at the nominal level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Adjustment {
    /// Each test on its own.
    None,
    /// Each of m p-values is multiplied by m.
    Bonferroni,
    /// The i-th smallest of m p-values is multiplied by m − i + 1, and raised to the largest before
    /// it. This rejects whatever Bonferroni's rule does, under the same guarantee.
    #[default]
    Holm,
}

impl Adjustment {
    /// The adjusted p-values, in the order given and at most 1.
    ///
    /// ```
    /// use sysrisk_backtest::Adjustment;
    ///
    /// let p_values = [0.25, 0.01, 0.5, 0.02];
    /// assert_eq!(Adjustment::Bonferroni.apply(&p_values)?, [1.0, 0.04, 1.0, 0.08]);
    /// assert_eq!(Adjustment::Holm.apply(&p_values)?, [0.5, 0.04, 0.5, 0.06]);
    /// # Ok::<(), sysrisk_backtest::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Probability`] for a value outside [0, 1].
    pub fn apply(self, p_values: &[f64]) -> Result<Vec<f64>, Error> {
        check::probabilities("the p-value", p_values)?;
        let tests = p_values.len();
        let mut order: Vec<usize> = (0..tests).collect();
        order.sort_by(|&i, &j| p_values[i].total_cmp(&p_values[j]));
        let (mut adjusted, mut floor) = (vec![0.0; tests], 0.0);
        for (rank, test) in order.into_iter().enumerate() {
            let factor = match self {
                Self::None => 1,
                Self::Bonferroni => tests,
                Self::Holm => tests - rank,
            };
            floor = (factor as f64 * p_values[test]).clamp(floor, 1.0);
            adjusted[test] = floor;
        }
        Ok(adjusted)
    }

    /// The fewest draws with which a simulated p-value can reject at `significance` among so many
    /// `tests`. With B draws none is below 1 / (B + 1).
    pub fn fewest_draws(self, tests: usize, significance: f64) -> usize {
        let factor = if self == Self::None { 1 } else { tests };
        ((factor as f64 / significance).ceil() as usize).saturating_sub(1)
    }
}

impl fmt::Display for Adjustment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::None => "none",
            Self::Bonferroni => "Bonferroni",
            Self::Holm => "Holm",
        })
    }
}
