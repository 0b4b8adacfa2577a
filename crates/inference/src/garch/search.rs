//! The walk over the grid, and its result.

use rayon::prelude::*;

use super::backtest::Backtest;
use super::filter::{Filter, Sample};
use super::forecasts::Forecasts;
use super::likelihood::{Fits, fit_daily};
use super::{Edges, GarchInversion, Point};
use crate::measure::targets;
use crate::projection::Projector;
use crate::{ConfidenceSet, Error, Level, Projection, TailMeasure};

/// The result of [`GarchInversion::run`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct GarchBands {
    /// Every point's p-value. If the set is empty, the model is rejected.
    pub set: ConfidenceSet<Point>,
    /// The sides of the grid that the set reaches.
    pub edges: Edges,
    /// The least-rejected point; among ties, the one nearest to their centre.
    pub estimate: Option<Point>,
    /// The maximum-likelihood estimate on the last window whose fit converged.
    pub maximum_likelihood: Option<Point>,
    /// For each level in turn, the bands of VaR, ES and EVaR.
    pub bands: Vec<MeasureBand>,
    /// The points and days whose shape is only the best that an unfinished search found.
    pub unconverged_shapes: usize,
    /// The days whose maximum-likelihood fit did not converge. They use the last that did.
    pub unconverged_fits: usize,
    /// Whether the test can hardly reject any point: C, where a correct model too often has no hit.
    pub powerless: bool,
}

/// One measure at one level, with an entry for each day after the first window.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct MeasureBand {
    /// The measure.
    pub measure: TailMeasure,
    /// Its level.
    pub level: Level,
    /// The band, unless the set is empty.
    pub projection: Option<Projection>,
    /// The path of [`GarchBands::estimate`].
    pub estimate: Option<Vec<f64>>,
    /// The path of the daily maximum-likelihood fits. A day has `None` until one has converged,
    /// and every day has if they were turned off.
    pub maximum_likelihood: Vec<Option<f64>>,
}

/// What is kept of the points that have been tested. Their forecasts are not.
#[derive(Default)]
struct Tally {
    tested: Vec<(Point, f64)>,
    projector: Projector,
    unconverged: usize,
}

impl Tally {
    fn join(mut self, later: Self) -> Result<Self, Error> {
        self.tested.extend(later.tested);
        self.projector = self.projector.join(later.projector)?;
        self.unconverged += later.unconverged;
        Ok(self)
    }
}

impl GarchInversion {
    pub(super) fn search(&self, sample: &Sample<'_>) -> Result<GarchBands, Error> {
        let days = sample.days();
        let backtest = Backtest::new(self, days)?;
        let fits = match self.maximum_likelihood {
            true => fit_daily(sample, self.innovations, &self.levels)?,
            false => Fits {
                days: vec![None; days],
                ..Fits::default()
            },
        };
        let rows = self.grid.rows().into_par_iter().with_max_len(1);
        let tally = rows
            .map(|row| self.search_row(row, sample, &backtest))
            .try_reduce(Tally::default, Tally::join)?;

        let set = ConfidenceSet::new(tally.tested, self.confidence)?;
        let projection = tally.projector.finish();
        let estimate = central(&set.least_rejected().copied().collect::<Vec<_>>());
        let estimated_path = match estimate.zip(projection.as_ref()) {
            Some((point, projection)) => Some(self.estimated_path(sample, point, projection)?),
            None => None,
        };
        let bands = targets(&self.levels)
            .enumerate()
            .map(|(target, (level, measure))| {
                let entries = target * days..(target + 1) * days;
                MeasureBand {
                    measure,
                    level,
                    projection: projection.as_ref().map(|whole| whole.part(entries.clone())),
                    estimate: estimated_path.as_ref().map(|whole| whole[entries].to_vec()),
                    maximum_likelihood: fits
                        .days
                        .iter()
                        .map(|day| Some(day.as_ref()?[target]))
                        .collect(),
                }
            });
        Ok(GarchBands {
            edges: self.grid.edges(set.accepted()),
            set,
            estimate,
            maximum_likelihood: fits.last,
            bands: bands.collect(),
            unconverged_shapes: tally.unconverged,
            unconverged_fits: fits.unconverged,
            powerless: self.is_powerless(days),
        })
    }

    /// The points of one β share a filter, and each starts its shape from the one before.
    fn search_row(
        &self,
        row: usize,
        sample: &Sample<'_>,
        backtest: &Backtest,
    ) -> Result<Tally, Error> {
        let mut filter = Filter::new(sample, self.grid.value(row));
        let (mut tally, mut neighbour) = (Tally::default(), None);
        for point in self.grid.row(row) {
            filter.set_alpha(point.alpha);
            let forecasts = Forecasts::new(&filter, self.innovations, neighbour)?;
            let p_value = backtest.p_value(&forecasts.pits())?;
            if self.confidence.accepts(p_value) {
                let path = Projector::of(forecasts.path(&self.levels)?, p_value)?;
                tally.projector = tally.projector.join(path)?;
            }
            tally.tested.push((point, p_value));
            tally.unconverged += forecasts.unconverged();
            neighbour = forecasts.first_shape();
            self.progress.advance(1);
        }
        Ok(tally)
    }

    fn estimated_path(
        &self,
        sample: &Sample<'_>,
        point: Point,
        projection: &Projection,
    ) -> Result<Vec<f64>, Error> {
        let path = self.at_point(sample, point, |forecasts| forecasts.path(&self.levels))?;
        // Without its neighbour's start the shape differs in the last digits, which must not take
        // the path outside an envelope that it belongs to.
        let ties = &projection.least_rejected;
        let edges = ties.lower.iter().zip(&ties.upper);
        Ok(path
            .iter()
            .zip(edges)
            .map(|(value, (&lower, &upper))| value.clamp(lower, upper))
            .collect())
    }
}

/// The point nearest to the points' mean.
fn central(points: &[Point]) -> Option<Point> {
    let mean = |of: fn(&Point) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
    let (alpha, beta) = (mean(|point| point.alpha), mean(|point| point.beta));
    let distance = |point: &Point| (point.alpha - alpha).hypot(point.beta - beta);
    points
        .iter()
        .copied()
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
}
