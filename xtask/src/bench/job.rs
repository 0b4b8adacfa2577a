//! What is timed: a job, its cases, and the peers that do the same.

use anyhow::Result;
use serde_json::Value;

/// One task, done on each of several sets of data.
pub(super) struct Job {
    pub(super) name: String,
    pub(super) peers: Vec<Peer>,
    pub(super) cases: Vec<Case>,
}

/// A job on one set of data.
pub(super) struct Case {
    /// The series, if the job has several cases.
    pub(super) name: String,
    /// What each peer is sent.
    pub(super) request: Value,
    /// Our whole job, which returns the numbers to compare.
    pub(super) ours: Box<dyn Fn() -> Result<Vec<f64>> + Sync>,
}

impl Case {
    pub(super) fn new(
        name: &str,
        request: Value,
        ours: impl Fn() -> Result<Vec<f64>> + Sync + 'static,
    ) -> Self {
        Self {
            name: name.to_owned(),
            request,
            ours: Box::new(ours),
        }
    }
}

/// Another program that does a job.
pub(super) struct Peer {
    pub(super) name: &'static str,
    /// Its key in `benches/peers/run.py`.
    pub(super) key: &'static str,
    /// The share of the job that it does.
    pub(super) share: f64,
    pub(super) agreement: Agreement,
    /// The ratios to reach at least and to aim for: on the median case, and on the worst.
    pub(super) targets: Option<[u32; 2]>,
    pub(super) worst_targets: Option<[u32; 2]>,
}

impl Peer {
    /// One that does the whole job, and has no targets.
    pub(super) fn new(name: &'static str, key: &'static str, agreement: Agreement) -> Self {
        Self {
            name,
            key,
            share: 1.0,
            agreement,
            targets: None,
            worst_targets: None,
        }
    }

    pub(super) fn share(self, share: f64) -> Self {
        Self { share, ..self }
    }

    pub(super) fn targets(self, least: u32, aim: u32) -> Self {
        let targets = Some([least, aim]);
        Self { targets, ..self }
    }

    pub(super) fn worst_targets(self, least: u32, aim: u32) -> Self {
        let worst_targets = Some([least, aim]);
        Self {
            worst_targets,
            ..self
        }
    }
}

/// How near our answers must be to a peer's.
#[derive(Clone, Copy)]
pub(super) enum Agreement {
    /// Every number is within this of the peer's.
    Each(f64),
    /// No number is more than this below the peer's, as for the height of a maximum.
    NoLower(f64),
    /// The median case is within this. On the others a peer may have stopped at a lower maximum.
    Typical(f64),
}

impl Agreement {
    /// The gap between the two sides' answers to all the cases, and whether it is allowed.
    pub(super) fn judge<'a>(
        self,
        cases: impl Iterator<Item = (&'a [f64], &'a [f64])>,
    ) -> (f64, bool) {
        let gap = |(ours, theirs): (&[f64], &[f64])| {
            let gaps = ours.iter().zip(theirs).map(|(ours, theirs)| match self {
                Self::NoLower(_) => theirs - ours,
                _ => (theirs - ours).abs(),
            });
            match ours.len() == theirs.len() && ours.iter().all(|x| x.is_finite()) {
                true => gaps.fold(0.0, f64::max),
                false => f64::INFINITY,
            }
        };
        let gaps: Vec<f64> = cases.map(gap).collect();
        let largest = gaps.iter().copied().fold(0.0, f64::max);
        let (gap, tolerance) = match self {
            Self::Each(tolerance) | Self::NoLower(tolerance) => (largest, tolerance),
            Self::Typical(tolerance) => (median(gaps), tolerance),
        };
        (gap, gap <= tolerance && largest.is_finite())
    }
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_agreement_lets_through_only_what_it_says() {
        let judge = |agreement: Agreement, ours: [f64; 3]| {
            agreement.judge(ours.chunks(1).zip([1.0; 3].chunks(1)))
        };
        assert_eq!(judge(Agreement::Each(0.1), [1.0, 1.0, 3.0]), (2.0, false));
        assert_eq!(judge(Agreement::NoLower(0.1), [1.0, 1.0, 3.0]), (0.0, true));
        assert!(!judge(Agreement::NoLower(0.1), [1.0, 1.0, 0.5]).1);
        assert_eq!(judge(Agreement::Typical(0.1), [1.0, 1.0, 3.0]), (0.0, true));
        assert!(!judge(Agreement::Typical(0.1), [1.0, 3.0, 3.0]).1);
        assert!(!judge(Agreement::Typical(0.1), [1.0, 1.0, f64::NAN]).1);
    }
}
