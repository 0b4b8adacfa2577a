//! From p-values to verdicts: the adjustment across series, and the notes.

use std::collections::HashMap;
use std::fmt;

use sysrisk_backtest::{Adjustment, Count, Verdict};

use super::findings::{Backtests, Finding, Overall};

/// Draws so few that no p-value from them can reject, so that a pass means nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct TooFewDraws {
    /// Whether they are the bootstrap's, and not those of the Monte Carlo p-values.
    pub bootstrap: bool,
    /// The draws that were made.
    pub draws: usize,
    /// The fewest that could reject after the adjustment.
    pub fewest: usize,
}

impl fmt::Display for TooFewDraws {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { draws, fewest, .. } = self;
        let kind = if self.bootstrap {
            "bootstrap"
        } else {
            "Monte Carlo"
        };
        write!(
            f,
            "with {draws} draws no {kind} p-value can reject; that takes {fewest}"
        )
    }
}

impl Backtests {
    /// The kinds of draws that were too few for the significance and the number of series.
    pub fn too_few_draws(&self) -> Vec<TooFewDraws> {
        let family = self.series.iter().filter(|s| s.paired_with.is_none());
        let fewest = (self.adjustment).fewest_draws(family.count(), self.significance);
        let too_few = |(bootstrap, draws): (bool, Option<usize>)| {
            Some(TooFewDraws {
                bootstrap,
                draws: draws.filter(|&draws| draws < fewest)?,
                fewest,
            })
        };
        let kinds = [(false, self.draws), (true, self.bootstrap_draws)];
        kinds.into_iter().filter_map(too_few).collect()
    }

    /// Derives the adjusted p-values, verdicts and notes from the results.
    pub(crate) fn judge(&mut self) {
        let (adjustment, significance) = (self.adjustment, self.significance);
        let too_few = self.too_few_draws();
        // A family is one form of one test at the same levels. The market is a family of its own.
        let mut families: HashMap<_, Vec<&mut Finding>> = HashMap::new();
        let mut wholes: HashMap<_, Vec<&mut Overall>> = HashMap::new();
        for series in &mut self.series {
            let kind = (series.level_bits(), series.paired_with.is_some());
            wholes.entry(kind).or_default().push(&mut series.overall);
            for row in &mut series.tests {
                let findings = std::iter::once(&mut row.plain).chain(&mut row.robust);
                for (form, finding) in findings.enumerate() {
                    let family = families.entry((row.test, form, kind));
                    family.or_default().push(finding);
                }
            }
        }
        for family in families.into_values() {
            let adjusted = adjust(adjustment, family.iter().map(|f| f.best_p_value()));
            for (finding, p_value) in family.into_iter().zip(adjusted) {
                finding.adjusted_p_value = p_value;
                finding.verdict = Verdict::of(p_value, significance);
                finding.note = (finding.explain(significance))
                    .or_else(|| finding.remark.clone())
                    .or_else(|| finding.shortage(&too_few));
            }
        }
        for family in wholes.into_values() {
            let adjusted = adjust(adjustment, family.iter().map(|overall| overall.p_value));
            for (overall, p_value) in family.into_iter().zip(adjusted) {
                overall.adjusted_p_value = p_value;
                overall.verdict = Verdict::of(p_value, significance);
            }
        }
    }
}

/// Adjusts those of a family that have a p-value.
fn adjust(
    adjustment: Adjustment,
    family: impl Iterator<Item = Option<f64>> + Clone,
) -> Vec<Option<f64>> {
    let p_values: Vec<f64> = family.clone().flatten().collect();
    let mut adjusted = adjustment.apply(&p_values).unwrap_or(p_values).into_iter();
    family
        .map(|p_value| p_value.and_then(|_| adjusted.next()))
        .collect()
}

impl Finding {
    /// What to say of a pass whose p-value is the least that too few draws can give.
    fn shortage(&self, too_few: &[TooFewDraws]) -> Option<String> {
        let is_floor = |shortage: &&TooFewDraws| {
            self.verdict == Verdict::Pass
                && shortage.bootstrap == self.bootstrap_p_value.is_some()
                && self.best_p_value() == Some(1.0 / (shortage.draws + 1) as f64)
        };
        too_few.iter().find(is_floor).map(TooFewDraws::to_string)
    }

    fn explain(&self, significance: f64) -> Option<String> {
        if let Some(reason) = self.result.not_testable {
            let counts = self.result.count.map(
                |Count {
                     observed, expected, ..
                 }| { format!(" ({observed} observed, {expected:.1} expected)") },
            );
            return Some(format!("{reason}{}", counts.unwrap_or_default()));
        }
        if let Some(p_value) = self
            .clustering_p_value
            .filter(|_| self.verdict == Verdict::Reject)
        {
            let finding = match p_value <= significance {
                true => "the hits cluster, given their number",
                false => "no clustering is shown, given the number of hits",
            };
            return Some(format!("{finding} (p {p_value:.3})"));
        }
        let failed: Vec<String> = (self.result.contributions.iter())
            .filter(|contribution| contribution.p_value <= significance)
            .filter_map(|contribution| Some(contribution.moment?.to_string()))
            .collect();
        let informative = self.result.contributions.len() > 1 && !failed.is_empty();
        (self.verdict == Verdict::Reject && informative)
            .then(|| format!("fails on {}", failed.join(", ")))
    }
}
