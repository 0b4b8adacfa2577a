//! Day-by-day derivatives of a fitted multivariate model.

use ndarray::{Array1, Array2, Array3, ArrayView1, Axis, aview1, concatenate, s};

use super::process::correlation;
use super::second_step::Derivatives;
use super::{ALL, Estimator, MultivariateFit, NU, Pair, common_length, slices};
use crate::garch::Path;
use crate::sensitivity::response;
use crate::{Boundary, Error, Forecast, PairForecast, Parameter, Sensitivity};

impl MultivariateFit {
    /// Scores, influence and forecast derivatives over the window and the `later` returns.
    ///
    /// # Errors
    /// `later` does not hold equally many finite returns for each series, or as
    /// [`GarchFit::estimates`](crate::GarchFit::estimates).
    pub fn sensitivity(
        &self,
        later: &[impl AsRef<[f64]>],
    ) -> Result<MultivariateSensitivity<'_>, Error> {
        let later = slices(later);
        common_length(&later, self.margins.len())?;
        let path =
            |(index, (fit, later))| Path::new(fit, later).map_err(|e: Error| e.in_series(index));
        let paths = self.margins.iter().zip(later).enumerate().map(path);
        let mut sensitivity = MultivariateSensitivity {
            fit: self,
            paths: paths.collect::<Result<_, _>>()?,
            scores: Array2::zeros((0, 0)),
            influence: Array2::zeros((0, 0)),
        };
        sensitivity.add_second_step()?;
        Ok(sensitivity)
    }
}

/// The derivatives of a whole [`MultivariateFit`], from which those of any pair follow.
pub struct MultivariateSensitivity<'a> {
    fit: &'a MultivariateFit,
    paths: Vec<Path>,
    /// The second step's, days × estimated parameters.
    scores: Array2<f64>,
    pub(super) influence: Array2<f64>,
}

impl std::fmt::Debug for MultivariateSensitivity<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("MultivariateSensitivity")
            .field("fit", self.fit)
            .finish_non_exhaustive()
    }
}

/// The relative step that differentiates the exact gradient once more.
const STEP: f64 = 1e-7;

impl MultivariateSensitivity<'_> {
    /// The parameters that move one pair's forecast, and its derivatives in them.
    ///
    /// # Errors
    /// The pair does not name two different series of the model.
    pub fn pair(&self, pair: Pair) -> Result<Sensitivity<PairForecast>, Error> {
        self.fit.start.check_pair(pair)?;
        let (market, firm) = (&self.paths[pair.market], &self.paths[pair.firm]);
        let shared = self.fit.model.slots().into_iter().map(|slot| ALL[slot]);
        let own = [
            &market.parameters[..],
            &firm.parameters,
            &[Parameter::Target],
        ]
        .concat();
        let parameters: Vec<Parameter> = own.into_iter().chain(shared).collect();

        let own_shapes = self.fit.margins[pair.market]
            .innovation()
            .parameters()
            .count();
        let states = if self.fit.model.is_skewed() { 8 } else { 6 };
        let mut jacobian = Array3::zeros((market.residuals.len(), states, parameters.len()));
        for shape in 0..own_shapes {
            let column = market.parameters.len() - own_shapes + shape;
            jacobian.slice_mut(s![.., 6 + shape, column]).fill(1.0);
        }
        let mut first = 0;
        for (side, path) in [market, firm].into_iter().enumerate() {
            let columns = first..first + path.parameters.len();
            jacobian
                .slice_mut(s![.., 2 + side, columns.clone()])
                .assign(&path.ln_volatility);
            if path.parameters[0] == Parameter::Mu {
                jacobian.slice_mut(s![.., side, first]).fill(1.0);
            }
            first = columns.end;
        }
        if parameters.last() == Some(&Parameter::Nu) {
            jacobian.slice_mut(s![.., 5, -1]).fill(1.0);
        }
        jacobian
            .slice_mut(s![.., 4, ..])
            .assign(&self.correlation_slopes(pair, &parameters));

        let correlations = self.correlations(pair);
        let margin = |index: usize, day: usize| Forecast {
            moments: self.paths[index].moments[day],
            innovation: self.fit.start.margins[index].innovation,
        };
        let forecast = |day: usize| PairForecast {
            market: margin(pair.market, day),
            firm: margin(pair.firm, day),
            correlation: correlations[day],
            innovation: self.fit.innovation(),
        };
        let [condition, influence] = self.target(pair).map(|column| column.insert_axis(Axis(1)));
        Ok(Sensitivity {
            parameters,
            window: self.fit.days(),
            forecasts: (0..correlations.len()).map(forecast).collect(),
            jacobian,
            scores: concatenate![Axis(1), market.scores, firm.scores, condition, self.scores],
            influence: concatenate![
                Axis(1),
                market.influence,
                firm.influence,
                influence,
                self.influence
            ],
        })
    }

    /// The pair's entries of Q on each day: the market's, the firm's, and the one between them.
    fn states(&self, pair: Pair) -> impl Iterator<Item = [f64; 3]> {
        let (params, target) = (self.fit.params(), self.long_run(pair));
        let days = self.paths[pair.market]
            .residuals
            .iter()
            .zip(&self.paths[pair.firm].residuals);
        days.scan([1.0, 1.0, target], move |state, (x, y)| {
            let today = *state;
            *state = [
                params.next(1.0, x * x, today[0]),
                params.next(1.0, y * y, today[1]),
                params.next(target, x * y, today[2]),
            ];
            Some(today)
        })
    }

    fn long_run(&self, pair: Pair) -> f64 {
        self.fit.start.target()[[pair.market, pair.firm]]
    }

    fn correlations(&self, pair: Pair) -> Vec<f64> {
        self.states(pair)
            .map(|[market, firm, cross]| correlation(cross, market, firm))
            .collect()
    }

    /// The derivative of each day's correlation in each of the pair's `parameters`.
    fn correlation_slopes(&self, pair: Pair, parameters: &[Parameter]) -> Array2<f64> {
        let (market, firm) = (&self.paths[pair.market], &self.paths[pair.firm]);
        let (params, target) = (self.fit.params(), self.long_run(pair));
        let (a, b) = (params.a, params.b);
        let firm_columns = market.parameters.len()..market.parameters.len() + firm.parameters.len();
        let mut slopes = Array2::zeros((market.residuals.len(), parameters.len()));
        let at_start = |&parameter| [0.0, 0.0, f64::from(parameter == Parameter::Target)];
        let mut state_slopes: Vec<[f64; 3]> = parameters.iter().map(at_start).collect();

        for (day, [first, second, cross]) in self.states(pair).enumerate() {
            let scale = (first * second).sqrt().recip();
            let weights = [
                -0.5 * cross * scale / first,
                -0.5 * cross * scale / second,
                scale,
            ];
            let (x, y) = (market.residuals[day], firm.residuals[day]);
            for (column, state) in state_slopes.iter_mut().enumerate() {
                slopes[[day, column]] = (0..3).map(|i| weights[i] * state[i]).sum();
                let inputs = if column < firm_columns.start {
                    [2.0 * x, 0.0, y].map(|w| a * w * market.residual_slopes[[day, column]])
                } else if column < firm_columns.end {
                    let slope = firm.residual_slopes[[day, column - firm_columns.start]];
                    [0.0, 2.0 * y, x].map(|w| a * w * slope)
                } else {
                    match parameters[column] {
                        Parameter::Target => [0.0, 0.0, 1.0 - a - b],
                        Parameter::A => [x * x - 1.0, y * y - 1.0, x * y - target],
                        Parameter::B => [first - 1.0, second - 1.0, cross - target],
                        _ => [0.0; 3],
                    }
                };
                *state = std::array::from_fn(|i| inputs[i] + b * state[i]);
            }
        }
        slopes
    }

    /// Each day's moment condition for the pair's long-run correlation, and its influence.
    fn target(&self, pair: Pair) -> [Array1<f64>; 2] {
        let paths = [&self.paths[pair.market], &self.paths[pair.firm]];
        let (params, target, window) = (self.fit.params(), self.long_run(pair), self.fit.days());
        let [x, y] = paths.map(|path| aview1(&path.residuals));
        let condition = &x * &y - (&x * &x + &y * &y) * (0.5 * target);

        // The condition is autocorrelated. What is new in it each day goes on to move later
        // correlations, by a/(1 − a − b) of itself in all, or as far as the window lasts.
        let news = &condition - (Array1::from(self.correlations(pair)) - target);
        let gap = (1.0 - params.persistence()).max(2.0 / window as f64);
        let mut influence = news * (1.0 + params.a / gap);
        for (path, own, other) in [(paths[0], x, y), (paths[1], y, x)] {
            let by_residual = (&other - &own * target) / window as f64;
            influence += &through_margin(path, by_residual.slice(s![..window]));
        }
        [condition, influence]
    }

    /// The two-step sandwich: the error of the first step shifts the second step's scores.
    fn add_second_step(&mut self) -> Result<(), Error> {
        let (fit, slots) = (self.fit, self.fit.model.slots());
        let (count, days, window) = (self.paths.len(), self.paths[0].residuals.len(), fit.days());
        self.scores = Array2::zeros((days, slots.len()));
        self.influence = self.scores.clone();
        if slots.is_empty() {
            return Ok(());
        }
        let residuals: Vec<f64> = (0..days)
            .flat_map(|day| self.paths.iter().map(move |p| p.residuals[day]))
            .collect();
        let derivatives = |days: usize, theta| {
            let of = match fit.model.estimator {
                Estimator::Full => Derivatives::new,
                Estimator::Composite => Derivatives::of_neighbours,
            };
            of(
                &residuals[..days * count],
                &fit.start.target,
                fit.model.tie(),
                theta,
            )
        };
        let base = derivatives(window, fit.theta());
        let later = (days > window).then(|| derivatives(days, fit.theta()));
        self.scores = later
            .as_ref()
            .unwrap_or(&base)
            .scores
            .select(Axis(1), &slots);

        let mut shifted = self.scores.clone();
        let mut information = Array2::zeros((slots.len(), slots.len()));
        let mut by_target = Array2::zeros((count * count, slots.len()));
        for (column, &slot) in slots.iter().enumerate() {
            let mut theta = fit.theta();
            let step = if slot == NU {
                STEP * theta[NU].powi(2)
            } else {
                -STEP
            };
            theta[slot] += step;
            let moved = derivatives(window, theta);
            let per_day = 1.0 / (step * window as f64);
            let curvature = (&base.scores - &moved.scores).sum_axis(Axis(0)) * per_day;
            information
                .column_mut(column)
                .assign(&curvature.select(Axis(0), &slots));
            let by_residual = (moved.by_residual - &base.by_residual) * per_day;
            for (path, by_residual) in self.paths.iter().zip(by_residual.columns()) {
                shifted
                    .column_mut(column)
                    .scaled_add(1.0, &through_margin(path, by_residual));
            }
            let change = (&aview1(&moved.by_target) - &aview1(&base.by_target)) * per_day;
            by_target.column_mut(column).assign(&change);
        }
        for (market, firm) in (0..count).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let weights = by_target.row(market * count + firm);
            if weights.iter().all(|&weight| weight == 0.0) {
                continue;
            }
            let [_, influence] = self.target(Pair { market, firm });
            for (mut column, weight) in shifted.columns_mut().into_iter().zip(weights) {
                column.scaled_add(2.0 * weight, &influence);
            }
        }

        let boundaries = fit.boundaries();
        let held = Array2::from_shape_fn((boundaries.len(), slots.len()), |(row, column)| {
            f64::from(match boundaries[row] {
                Boundary::Bound(parameter) => ALL[slots[column]] == parameter,
                _ => slots[column] != NU,
            })
        });
        let symmetric = (&information + &information.t()) * 0.5;
        let response = response(symmetric.view(), held.view())?;
        self.influence = shifted.dot(&response.slice(s![.., ..slots.len()]).t());
        Ok(())
    }
}

/// Each day's influence, by way of one margin's estimates, on a statistic whose derivatives in
/// the window's standardised returns are `by_residual`.
fn through_margin(path: &Path, by_residual: ArrayView1<'_, f64>) -> Array1<f64> {
    let window = path.residual_slopes.slice(s![..by_residual.len(), ..]);
    path.influence.dot(&window.t().dot(&by_residual))
}
