//! A firm's simulated sample, cut down to what all the tests without an instrument read of it.

use ndarray::Array2;
use sysrisk_numerics::special::normal_quantile;

use super::moment::{Moment, Outcomes};
use super::null::binomial;
use super::{Instrument, MomentTest};
use crate::wald::precision;
use crate::{Band, CumulativeViolations, Error, Levels, Stream, check};

/// The days of each kind in [`Outcomes::with_band`], and the sums of the MES moment.
pub(crate) struct Tally {
    counts: [usize; Outcomes::KINDS],
    shortfall: f64,
    shortfall_squares: f64,
}

impl Tally {
    /// Completes a sample whose joint violations have been drawn.
    pub(crate) fn simulate(
        violations: &CumulativeViolations,
        levels: Levels,
        band: Band,
        stream: &mut Stream,
    ) -> Self {
        let mut tally = Self {
            counts: [0; Outcomes::KINDS],
            shortfall: 0.0,
            shortfall_squares: 0.0,
        };
        for &size in violations.sizes() {
            let is_covar_hit = 1.0 - size <= levels.firm.get();
            tally.counts[usize::from(!is_covar_hit)] += 1;
            let shortfall = normal_quantile(size);
            tally.shortfall += shortfall;
            tally.shortfall_squares += shortfall * shortfall;
        }
        let probabilities = Outcomes::with_band(levels, band).map(|kind| kind.0.max(0.0));
        let mut left = violations.days() - violations.sizes().len();
        for kind in Outcomes::STRESSED..Outcomes::KINDS {
            let rest: f64 = probabilities[kind..].iter().sum();
            tally.counts[kind] = binomial(left, probabilities[kind] / rest, stream);
            left -= tally.counts[kind];
        }
        tally
    }
}

/// A [`MomentTest`]'s statistic as a function of a [`Tally`].
pub(crate) struct TallyForm {
    /// For each moment but that of MES, its value on each kind of day.
    values: Vec<[f64; Outcomes::KINDS]>,
    precision: Option<Array2<f64>>,
    has_mes: bool,
    needs_stress: bool,
}

impl TallyForm {
    pub(crate) fn new(test: &MomentTest, levels: Levels, band: Band) -> Result<Self, Error> {
        let is_constant = matches!(test.instrument, Instrument::Constant);
        check::setting(is_constant, "a joint law's instrument", "the constant")?;
        let of_hits = (test.moments.iter().copied()).filter(|&moment| moment != Moment::Mes);
        let moments: Vec<Moment> = of_hits.collect();
        check::setting(
            levels.market.get() < band.lower() || !moments.iter().any(|m| m.needs_band()),
            "the market's level",
            "below the band's lower probability",
        )?;
        let kinds = Outcomes::with_band(levels, band);
        Ok(Self {
            values: (moments.iter())
                .map(|moment| kinds.map(|(_, day)| moment.value(day, levels, band)))
                .collect(),
            precision: precision(&Outcomes::new(&moments, levels, band).covariance()).ok(),
            has_mes: moments.len() < test.moments.len(),
            needs_stress: moments != [Moment::MedianViolation],
        })
    }

    pub(crate) fn statistic(&self, tally: &Tally) -> Option<f64> {
        let stress_days: usize = tally.counts[..Outcomes::STRESSED].iter().sum();
        if self.needs_stress && stress_days == 0 {
            return None;
        }
        let sum = |values: &[f64; Outcomes::KINDS]| -> f64 {
            let terms = values.iter().zip(tally.counts);
            terms.map(|(value, count)| value * count as f64).sum()
        };
        let sums: Vec<f64> = self.values.iter().map(sum).collect();
        let form: f64 = (self.precision.as_ref()?.indexed_iter())
            .map(|((i, j), entry)| sums[i] * entry * sums[j])
            .sum();
        // The moment of MES is uncorrelated with the others, and its variance is its mean square.
        let of_mes = match self.has_mes {
            true => tally.shortfall.powi(2) / tally.shortfall_squares,
            false => 0.0,
        };
        Some(form / tally.counts.iter().sum::<usize>() as f64 + of_mes)
    }
}
