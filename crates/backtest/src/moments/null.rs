//! The finite-sample law of the Wald statistics that depend on hits alone.
//!
//! Such a statistic needs only the number of days of each kind, so a draw is a few binomial
//! variates and not a whole sample.

use rand::RngExt;
use rand_distr::Binomial;

use super::forecasts::Sample;
use super::moment::Outcomes;
use super::{Instrument, Moment};
use crate::wald::precision;
use crate::{Hits, MonteCarlo, NullDistribution, Stream};

/// Days that share a value of the instrument.
struct Group {
    instrument: f64,
    days: usize,
    stress_days: usize,
}

/// `None` if the statistic's law depends on more than the levels and the number of days.
pub(super) fn simulate(
    sample: &Sample,
    instrument: &Instrument,
    monte_carlo: MonteCarlo,
) -> Option<NullDistribution> {
    let lag = match *instrument {
        _ if sample.moments.contains(&Moment::Mes) => return None,
        Instrument::Constant => None,
        Instrument::Lagged(lag) if lag < sample.stress.days() => Some(lag),
        _ => return None,
    };
    let (days, level) = (sample.stress.days(), sample.levels.market);
    let precision = precision(&sample.outcomes.covariance()).ok()?;
    Some(monte_carlo.simulate(|stream| {
        let (stress_days, groups) = match lag {
            None => {
                let stress_days = binomial(days, level.get(), stream);
                let all = Group {
                    instrument: 1.0,
                    days,
                    stress_days,
                };
                (stress_days, vec![all])
            }
            Some(lag) => {
                let stress = Hits::simulate(days, level, stream);
                (stress.count(), split(&stress, lag, level.get()))
            }
        };
        if stress_days == 0 && sample.needs_stress() {
            return None;
        }
        let (sums, squares) = draw_sums(&groups, &sample.outcomes, stream);
        let form: f64 = (precision.indexed_iter())
            .map(|((i, j), entry)| sums[i] * entry * sums[j])
            .sum();
        Some(form / squares)
    }))
}

/// The days that come `lag` days after stress, and the other days that have an instrument.
fn split(stress: &Hits, lag: usize, level: f64) -> Vec<Group> {
    let [first, last] = stress.ends(lag);
    let mut repeats = 0;
    stress.for_each_close_pair(lag, |_, _, gap| repeats += usize::from(gap == lag));
    let after_stress = Group {
        instrument: 1.0 - level,
        days: stress.count() - last.len(),
        stress_days: repeats,
    };
    let others = Group {
        instrument: -level,
        days: stress.days() - lag - after_stress.days,
        stress_days: stress.count() - first.len() - repeats,
    };
    vec![after_stress, others]
}

/// Deals each group's days among the kinds of day, and returns Σ zₜgₜ and Σ zₜ².
fn draw_sums(groups: &[Group], outcomes: &Outcomes, stream: &mut Stream) -> (Vec<f64>, f64) {
    let (kinds, moments) = outcomes.values.dim();
    let (mut sums, mut squares) = (vec![0.0; moments], 0.0);
    for group in groups {
        squares += group.instrument.powi(2) * group.days as f64;
        for (mut left, kinds) in [
            (group.stress_days, 0..Outcomes::STRESSED),
            (group.days - group.stress_days, Outcomes::STRESSED..kinds),
        ] {
            for kind in kinds.clone() {
                let rest: f64 = (kind..kinds.end).map(|k| outcomes.probabilities[k]).sum();
                let count = binomial(left, outcomes.probabilities[kind] / rest, stream);
                left -= count;
                for (j, sum) in sums.iter_mut().enumerate() {
                    *sum += group.instrument * count as f64 * outcomes.values[[kind, j]];
                }
            }
        }
    }
    (sums, squares)
}

pub(super) fn binomial(trials: usize, probability: f64, stream: &mut Stream) -> usize {
    Binomial::new(trials as u64, probability).map_or(trials, |law| stream.sample(law) as usize)
}
