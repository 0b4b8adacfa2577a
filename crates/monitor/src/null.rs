//! The suprema of the detectors when the forecasts are right: steps 1 to 3 of Algorithms 1 to 3 of
//! Dimitriadis and Hoga (2026).

use rand::RngExt;
use rayon::prelude::*;
use sysrisk_numerics::{Progress, Stream, simd};

use crate::Design;
use crate::events::Events;
use crate::score::{ByKind, Score};
use crate::search::Search;

/// The paths that are searched in full to place the floors.
const PILOT: usize = 400;
/// The paths that a thread takes at a time.
const BATCH: usize = 100;

/// The suprema of the VaR detector and of the systemic one on a path.
pub(crate) type Suprema = [f64; 2];

const NO_FLOORS: Suprema = [f64::NEG_INFINITY; 2];

/// Each path's suprema. Those that are not among the largest `kept` of their kind may be replaced
/// by a floor below all that are, which spares the search most of its work.
pub(crate) fn simulate(
    design: &Design,
    scores: &ByKind<Score>,
    kept: usize,
    progress: &Progress,
) -> Vec<Suprema> {
    let paths = design.path_count();
    let mut suprema = vec![NO_FLOORS; paths];
    let (pilot, rest) = suprema.split_at_mut(PILOT.min(paths));
    fill(design, scores, NO_FLOORS, 0, pilot, progress);

    // Four standard deviations more of the pilot than is needed lie above a floor.
    let expected = kept as f64 / paths as f64 * pilot.len() as f64;
    let rank = (expected + 4.0 * expected.sqrt()) as usize + 4;
    let floors = [0, 1].map(|kind| {
        let mut values: Vec<f64> = pilot.iter().map(|suprema| suprema[kind]).collect();
        values.sort_unstable_by(|a, b| b.total_cmp(a));
        values
            .get(rank)
            .map_or(f64::NEG_INFINITY, |value| value.next_down())
    });
    fill(design, scores, floors, pilot.len(), rest, progress);

    let too_high = |kind: usize| {
        floors[kind].is_finite()
            && suprema
                .iter()
                .filter(|path| path[kind] > floors[kind])
                .count()
                < kept
    };
    if too_high(0) || too_high(1) {
        fill(design, scores, NO_FLOORS, 0, &mut suprema, progress);
    }
    suprema
}

/// Simulates the paths from number `first` on.
fn fill(
    design: &Design,
    scores: &ByKind<Score>,
    floors: Suprema,
    first: usize,
    suprema: &mut [Suprema],
    progress: &Progress,
) {
    let seed = design.seed.derive("monitor paths");
    (suprema.par_chunks_mut(BATCH).enumerate()).for_each(|(batch, suprema)| {
        progress.advance(suprema.len());
        let mut var_search = Search::new(&scores.var);
        let mut systemic_search = scores.systemic.as_ref().map(Search::new);
        let (mut stress, mut systemic) = (Events::default(), Events::default());
        for (path, suprema) in (first + batch * BATCH..).zip(suprema) {
            draw(
                design,
                &mut seed.stream(path as u64),
                &mut stress,
                &mut systemic,
            );
            suprema[0] = var_search.supremum(&stress, floors[0]);
            if let Some(search) = &mut systemic_search {
                suprema[1] = search.supremum(&systemic, floors[1]);
            }
        }
    });
}

/// Draws the days of stress by their geometric gaps, and a uniform tail PIT for each.
fn draw(design: &Design, stream: &mut Stream, stress: &mut Events, systemic: &mut Events) {
    /// Gaps are drawn in blocks, so that their logarithms are taken side by side.
    const BLOCK: usize = 16;
    stress.reset(design.horizon);
    systemic.reset(design.horizon);
    let gap_scale = 1.0 / (-design.levels.market.get()).ln_1p();
    let (tail, horizon) = (design.tail_mass(), design.horizon as f64);
    let mut day = 0;
    loop {
        let mut gaps: [f64; BLOCK] = std::array::from_fn(|_| 1.0 - stream.random::<f64>());
        simd::vectorised(
            #[inline(always)]
            || {
                for gap in &mut gaps {
                    *gap = (simd::ln(*gap) * gap_scale).min(horizon);
                }
            },
        );
        for gap in gaps {
            day += gap as u32 as usize + 1;
            if day > design.horizon {
                return;
            }
            stress.mark(day, 1.0);
            let pit: f64 = stream.random();
            if pit < tail {
                systemic.mark(day, (tail - pit) / tail);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Measure;

    #[test]
    fn floors_leave_the_largest_suprema_as_they_are() {
        for measure in [Measure::Covar, Measure::Coes, Measure::Mes] {
            let design = Design::new(measure, 600).paths(3000);
            let scores = ByKind::new(&design).scores(&design);
            let mut full = vec![NO_FLOORS; 3000];
            fill(
                &design,
                &scores,
                NO_FLOORS,
                0,
                &mut full,
                &Progress::default(),
            );
            let floored = simulate(&design, &scores, 300, &Progress::default());
            assert_ne!(floored, full);
            for kind in [0, 1] {
                let largest = |suprema: &[Suprema]| {
                    let mut values: Vec<_> =
                        suprema.iter().map(|path| path[kind]).zip(0..).collect();
                    values.sort_by(|a, b| b.0.total_cmp(&a.0));
                    values[..300].to_vec()
                };
                assert_eq!(largest(&floored), largest(&full));
            }
        }
    }
}
