//! Christoffersen's tests of independence and conditional coverage, with their exact laws.
//!
//! Both statistics depend on a hit sequence only through its number of hits, its number of runs of
//! hits, and whether it starts and ends with one. The sequences that share those four can be
//! counted, so the exact p-values are short sums.

use statrs::function::factorial::ln_factorial;

use crate::kupiec::coverage_ratio;
use crate::monte_carlo::tie_range;
use crate::{Count, Hits, Level, NotTestable, TestResult};

/// The sums stop at terms below this, so exact p-values are good to about 1e-15 and to the rounding
/// of the log factorials.
const NEGLIGIBLE: f64 = 1e-18;

/// Christoffersen's test of independence: is a hit as likely after a hit as after any other day?
///
/// The likelihood ratio compares a first-order Markov chain with independent hits, over the n − 1
/// transitions, and tends to χ²(1). The exact p-value is conditional on the number of hits, so it
/// holds whether or not the coverage is right. The count in the result is that of hits that follow
/// a hit. Without a day after a hit, or after a day without one, the sample is not testable.
///
/// ```
/// use sysrisk_backtest::{Hits, Verdict, christoffersen_ind};
///
/// let one_bad_week: Hits = (0..250).map(|day| (100..105).contains(&day)).collect();
/// assert_eq!(christoffersen_ind(&one_bad_week).verdict(0.01), Verdict::Reject);
/// ```
pub fn christoffersen_ind(hits: &Hits) -> TestResult {
    let (days, count) = (hits.days(), hits.count());
    let (pattern, law) = (Pattern::of(hits), ExactLaw::new(days));
    let mut result = match law.independence(hits) {
        Ok(statistic) => {
            let p_value = law.tail_given_count(count, tie_range(statistic).0, NEGLIGIBLE);
            TestResult::chi_squared(days, statistic, 1).with_exact(p_value)
        }
        Err(reason) => TestResult::untestable(days, reason),
    };
    result.count = Some(Count {
        observed: count - pattern.runs,
        expected: count as f64 * count.saturating_sub(1) as f64 / days.max(1) as f64,
    });
    result
}

/// Christoffersen's test of conditional coverage: are the hits independent, with probability q?
///
/// The statistic is the sum of the ratios of [`kupiec`](crate::kupiec()) and
/// [`christoffersen_ind`], and tends to χ²(2). Where independence is not testable its ratio is 0.
/// The exact p-value sums over all hit sequences of this length.
pub fn christoffersen_cc(hits: &Hits, level: Level) -> TestResult {
    let (days, q) = (hits.days(), level.get());
    if days < 2 {
        return TestResult::untestable(days, NotTestable::TooFewDays).with_count(hits.count(), q);
    }
    let law = ExactLaw::new(days);
    let statistic =
        coverage_ratio(hits.count(), days, q) + law.independence_ratio(Pattern::of(hits));
    let binomial = |count: usize| {
        let ln_sequence = count as f64 * q.ln() + (days - count) as f64 * (-q).ln_1p();
        (law.ln_choose(days, count) + ln_sequence).exp()
    };
    let mode = ((days + 1) as f64 * q) as usize;
    let p_value = around_mode(0, mode, days, NEGLIGIBLE, binomial)
        .map(|(count, probability)| {
            let rest = tie_range(statistic).0 - coverage_ratio(count, days, q);
            probability * law.tail_given_count(count, rest, NEGLIGIBLE / probability)
        })
        .sum();
    TestResult::chi_squared(days, statistic, 2)
        .with_exact(p_value)
        .with_count(hits.count(), q)
}

/// All that the statistics know of a hit sequence.
#[derive(Clone, Copy)]
struct Pattern {
    count: usize,
    runs: usize,
    starts_with_hit: bool,
    ends_with_hit: bool,
}

impl Pattern {
    fn of(hits: &Hits) -> Self {
        let positions = hits.positions();
        let repeats = positions.windows(2).filter(|w| w[1] == w[0] + 1).count();
        Self {
            count: hits.count(),
            runs: hits.count() - repeats,
            starts_with_hit: positions.first() == Some(&0),
            ends_with_hit: positions.last().is_some_and(|day| day + 1 == hits.days()),
        }
    }
}

/// Tables for the patterns of a given number of days.
pub(crate) struct ExactLaw {
    days: usize,
    ln_factorial: Vec<f64>,
    x_ln_x: Vec<f64>,
}

impl ExactLaw {
    pub(crate) fn new(days: usize) -> Self {
        let x_ln_x = |x: usize| x as f64 * (x.max(1) as f64).ln();
        Self {
            days,
            ln_factorial: (0..=days as u64).map(ln_factorial).collect(),
            x_ln_x: (0..=days).map(x_ln_x).collect(),
        }
    }

    /// The statistic of [`christoffersen_ind`], for hits on these days.
    pub(crate) fn independence(&self, hits: &Hits) -> Result<f64, NotTestable> {
        let pattern = Pattern::of(hits);
        match pattern.count - usize::from(pattern.ends_with_hit) {
            _ if self.days < 2 => Err(NotTestable::TooFewDays),
            _ if pattern.count == 0 => Err(NotTestable::NoHits),
            0 => Err(NotTestable::NoDayAfterHit),
            before_last_day if before_last_day == self.days - 1 => Err(NotTestable::OnlyHits),
            _ => Ok(self.independence_ratio(pattern)),
        }
    }

    fn ln_choose(&self, n: usize, k: usize) -> f64 {
        self.ln_factorial[n] - self.ln_factorial[k] - self.ln_factorial[n - k]
    }

    /// The likelihood ratio of the 2 × 2 table of transitions; nᵢⱼ counts state i followed by j.
    fn independence_ratio(&self, pattern: Pattern) -> f64 {
        let n11 = pattern.count - pattern.runs;
        let n01 = pattern.runs - usize::from(pattern.starts_with_hit);
        let n10 = pattern.runs - usize::from(pattern.ends_with_hit);
        let n00 = self.days - 1 - n11 - n01 - n10;
        let f = |x: usize| self.x_ln_x[x];
        let cells = f(n00) + (f(n01) + f(n10)) + f(n11);
        let margins = (f(n00 + n01) + f(n10 + n11)) + (f(n00 + n10) + f(n01 + n11));
        (2.0 * (cells - margins + f(self.days - 1))).max(0.0)
    }

    /// P(independence ratio ≥ `threshold`) when `count` hits fall on the days at random.
    fn tail_given_count(&self, count: usize, threshold: f64, negligible: f64) -> f64 {
        let quiet_days = self.days - count;
        if threshold <= 0.0 {
            return 1.0;
        } else if count == 0 || quiet_days == 0 {
            return 0.0;
        }
        let ln_sequences = self.ln_choose(self.days, count);
        let mut tail = 0.0;
        for (starts_with_hit, ends_with_hit) in
            [(false, false), (false, true), (true, false), (true, true)]
        {
            // Runs of hits alternate with runs of quiet days, of which there are runs + 1 − ends.
            let ends = usize::from(starts_with_hit) + usize::from(ends_with_hit);
            let (fewest, most) = (ends.max(1), count.min(quiet_days + ends - 1));
            if fewest > most {
                continue;
            }
            let probability = |runs: usize| {
                let ln_splits = self.ln_choose(count - 1, runs - 1)
                    + self.ln_choose(quiet_days - 1, runs - ends);
                (ln_splits - ln_sequences).exp()
            };
            let mode = (count * (quiet_days + ends - 1) / (self.days + ends - 1) + 1).min(most);
            for (runs, probability) in
                around_mode(fewest, mode.max(fewest), most, negligible, probability)
            {
                let pattern = Pattern {
                    count,
                    runs,
                    starts_with_hit,
                    ends_with_hit,
                };
                if self.independence_ratio(pattern) >= threshold {
                    tail += probability;
                }
            }
        }
        tail
    }
}

/// The values from `low` to `high` of a unimodal law, with their probabilities, as far on each side
/// of `mode` as those stay above `negligible`.
fn around_mode(
    low: usize,
    mode: usize,
    high: usize,
    negligible: f64,
    probability: impl Fn(usize) -> f64 + Copy,
) -> impl Iterator<Item = (usize, f64)> {
    let weigh = move |value| Some((value, probability(value))).filter(|term| term.1 > negligible);
    ((low..mode).rev().map_while(weigh)).chain((mode..=high).map_while(weigh))
}
