//! The statistics that can be computed from one simulated sample.

use ndarray::{Axis, aview1};

use crate::christoffersen::ExactLaw;
use crate::kupiec::coverage_ratio;
use crate::moments::{Tally, TallyForm};
use crate::{
    Band, CumulativeInd, CumulativeUc, CumulativeViolations, DynamicQuantile, Error, Levels,
    MomentTest, ShortfallForecasts, Stream, TestResult, check,
};

/// A test's statistic, as one of several in a [`JointNull`](crate::JointNull).
///
/// All the statistics of one joint law see the same hits: those of a series' VaR, or for a firm
/// the days of market stress.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Statistic<'a> {
    /// The number of hits, of [`traffic_light`](crate::traffic_light()).
    TrafficLight,
    /// That of [`kupiec`](crate::kupiec()).
    Kupiec,
    /// That of [`christoffersen_ind`](crate::christoffersen_ind).
    ChristoffersenInd,
    /// That of [`christoffersen_cc`](crate::christoffersen_cc).
    ChristoffersenCc,
    /// That of [`DynamicQuantile`] with its usual lags and this VaR, which is held fixed.
    DynamicQuantile(&'a [f64]),
    /// That of [`CumulativeUc`].
    CumulativeUc,
    /// That of [`CumulativeInd`] with its usual settings.
    CumulativeInd,
    /// That of [`AcerbiSzekely`](crate::AcerbiSzekely) under the reference tail of these forecasts.
    AcerbiSzekely(ShortfallForecasts<'a>),
    /// That of a test without an instrument. The moment of MES has no known law, and is drawn as if
    /// the firm's return were normal given stress; its scale cancels.
    Moments(MomentTest),
}

/// A statistic as a function of a sample; `None` if that is not testable.
type Formula<'a> = Box<dyn Fn(&Draw) -> Option<f64> + Sync + 'a>;

/// A sample of correct forecasts.
pub(super) struct Draw {
    violations: CumulativeViolations,
    /// What the tests of a firm know of it, if any is to be run.
    tally: Option<Tally>,
}

impl Draw {
    pub(super) fn new(
        days: usize,
        levels: Levels,
        band: Option<Band>,
        stream: &mut Stream,
    ) -> Self {
        let violations = CumulativeViolations::simulate(days, levels.market, stream);
        Self {
            tally: band.map(|band| Tally::simulate(&violations, levels, band, stream)),
            violations,
        }
    }
}

impl Statistic<'_> {
    /// This test's `result` on the scale of the draws, where more speaks against the forecasts. It
    /// is minus infinity for a sample that is not testable.
    pub fn extremeness(&self, result: &TestResult) -> f64 {
        (result.statistic).map_or(f64::NEG_INFINITY, |statistic| match self {
            Self::CumulativeUc => statistic.abs(),
            Self::AcerbiSzekely(_) => -statistic,
            _ => statistic,
        })
    }

    /// Whether its law depends on the forecasts, and not on the days, levels and band alone.
    pub fn depends_on_forecasts(&self) -> bool {
        matches!(self, Self::DynamicQuantile(_) | Self::AcerbiSzekely(_))
    }

    pub(super) fn formula(
        &self,
        days: usize,
        levels: Levels,
        band: Band,
    ) -> Result<Formula<'_>, Error> {
        let level = levels.market;
        let coverage =
            move |draw: &Draw| coverage_ratio(draw.violations.hits().count(), days, level.get());
        Ok(match self {
            Self::TrafficLight => Box::new(|draw| Some(draw.violations.hits().count() as f64)),
            Self::Kupiec => Box::new(move |draw| Some(coverage(draw))),
            Self::ChristoffersenInd => {
                let law = ExactLaw::new(days);
                Box::new(move |draw| law.independence(draw.violations.hits()).ok())
            }
            Self::ChristoffersenCc => {
                let law = ExactLaw::new(days);
                Box::new(move |draw| {
                    let independence = law.independence(draw.violations.hits());
                    (days >= 2).then(|| coverage(draw) + independence.unwrap_or(0.0))
                })
            }
            Self::DynamicQuantile(var) => {
                check::series("var", var, days)?;
                let regressors = aview1(var).insert_axis(Axis(1));
                let formula = DynamicQuantile::new().formula(regressors, level);
                Box::new(move |draw| formula(draw.violations.hits()))
            }
            Self::CumulativeUc => {
                Box::new(|draw| Some(CumulativeUc::new().statistic(&draw.violations)?.abs()))
            }
            Self::CumulativeInd => {
                Box::new(|draw| CumulativeInd::new().statistic(&draw.violations))
            }
            Self::AcerbiSzekely(forecasts) => {
                check::length("es", forecasts.es.len(), days)?;
                forecasts.check_negative()?;
                Box::new(move |draw| {
                    let tail = forecasts.tail_of(&draw.violations);
                    Some(tail.map(|hit| forecasts.share_of_es(hit)).sum::<f64>() - 1.0)
                })
            }
            Self::Moments(test) => {
                let form = TallyForm::new(test, levels, band)?;
                Box::new(move |draw| form.statistic(draw.tally.as_ref()?))
            }
        })
    }
}
