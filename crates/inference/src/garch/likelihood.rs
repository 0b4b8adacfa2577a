//! The usual estimate, to set beside the bands: maximum likelihood, refitted each day.

use sysrisk_measures::Empirical;
use sysrisk_models::{Garch, GarchFit, GarchProcess, Law};

use super::filter::Sample;
use super::{Innovations, Point};
use crate::measure::measure;
use crate::{Error, Level};

/// The forecasts of the daily fits.
#[derive(Default)]
pub(super) struct Fits {
    /// Each day's measures; `None` until a fit has converged.
    pub(super) days: Vec<Option<Vec<f64>>>,
    /// The coefficients of the last fit that converged.
    pub(super) last: Option<Point>,
    pub(super) unconverged: usize,
}

/// Fits each window with its variance targeted: by Gaussian quasi-likelihood for filtered
/// historical simulation. A day whose fit does not converge goes on with the last that did.
pub(super) fn fit_daily(
    sample: &Sample<'_>,
    innovations: Innovations,
    levels: &[Level],
) -> Result<Fits, Error> {
    let law = match innovations {
        Innovations::Parametric(law) => law,
        Innovations::Historical => Law::Normal,
    };
    let model = Garch::symmetric().law(law).variance_targeting(true);
    let mut fits = Fits::default();
    let mut good: Option<(GarchFit, GarchProcess, Vec<f64>)> = None;
    for (window, &outcome) in sample.returns.windows(sample.window).zip(sample.outcomes()) {
        let fit = match &good {
            Some((earlier, ..)) => model.refit(window, earlier)?,
            None => model.fit(window)?,
        };
        if fit.converged() {
            let units = match innovations {
                Innovations::Parametric(_) => measure(&fit.innovation(), levels),
                Innovations::Historical => measure(&Empirical::new(&fit.residuals())?, levels),
            };
            let (params, process) = (fit.params(), fit.process());
            fits.last = Some(Point {
                alpha: params.alpha,
                beta: params.beta,
            });
            good = Some((fit, process, units));
        } else {
            fits.unconverged += 1;
        }
        let mut measures = None;
        if let Some((_, process, units)) = &mut good {
            measures = Some(
                units
                    .iter()
                    .map(|unit| process.variance().sqrt() * unit)
                    .collect(),
            );
            process.update(outcome)?;
        }
        fits.days.push(measures);
    }
    Ok(fits)
}
