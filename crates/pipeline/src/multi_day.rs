//! Out-of-sample forecasts of a series' return over several days.

use std::ops::Range;

use rayon::prelude::*;
use sysrisk_backtest::Overlap;
use sysrisk_measures::{MultiDayLaw, MultiDayRisk, MultiDaySimulation};
use sysrisk_models::GarchProcess;

use crate::{Block, Column, Error, FitCounts, ForecastTable, Forecaster, Refits, Seed, Series};

/// Forecasts the VaR, ES and PIT of the sum of the returns over a horizon, by simulating the fitted
/// model from each day on.
///
/// A row holds the forecast made before its first day, and the sum from that day on. The table says
/// that its rows [overlap](ForecastTable::overlap), so a [`Suite`](crate::Suite) allows for it.
///
/// ```
/// use sysrisk_pipeline::models::{Garch, GarchParams, GarchProcess, Innovation};
/// use sysrisk_pipeline::{Forecaster, MultiDayForecaster, Seed, Series};
///
/// let params = GarchParams { omega: 0.05, alpha: 0.1, beta: 0.85, ..GarchParams::default() };
/// let mut truth = GarchProcess::new(params, Innovation::normal())?;
/// let returns = truth.simulate(1600, &mut Seed::default().stream(0));
/// let (series, forecaster) = (Series::new("index", &returns), Forecaster::new(Garch::gjr()));
///
/// let ten_days = MultiDayForecaster::new(10).paths(1000);
/// assert_eq!(ten_days.run(series, 1500..1600, &forecaster)?.table.len(), 91);
/// let next = ten_days.next(series, 1500..1600, &forecaster)?;
/// assert!(next.es < next.var && next.var < 0.0);
/// # Ok::<(), sysrisk_pipeline::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MultiDayForecaster {
    blocks: Overlap,
    paths: Option<usize>,
    seed: Seed,
}

/// What a [`MultiDayForecaster`] made.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MultiDayRun {
    /// Each row's first day, as a position in the returns.
    pub starts: Vec<usize>,
    /// Each row's summed return, VaR, ES and PIT.
    pub table: ForecastTable,
    /// Each row's measures with their Monte Carlo errors.
    pub risks: Vec<MultiDayRisk>,
    /// How the fits went.
    pub counts: FitCounts,
}

impl MultiDayForecaster {
    /// A forecast over `horizon` days from each day on.
    pub fn new(horizon: usize) -> Self {
        Self {
            blocks: Overlap { horizon, step: 1 },
            paths: None,
            seed: Seed::default(),
        }
    }

    /// The days from one forecast to the next. The default is 1.
    #[must_use]
    pub fn step(mut self, step: usize) -> Self {
        self.blocks.step = step;
        self
    }

    /// The paths behind each forecast. The default is [`MultiDaySimulation`]'s.
    #[must_use]
    pub fn paths(mut self, paths: usize) -> Self {
        self.paths = Some(paths);
        self
    }

    /// The seed of the simulations. Each day has paths of its own, so their errors average out.
    #[must_use]
    pub fn seed(self, seed: Seed) -> Self {
        Self { seed, ..self }
    }

    /// Forecasts each block that lies inside `days`, at the forecaster's market level. Its progress
    /// counts each day twice: once fitted, once simulated.
    ///
    /// # Errors
    /// As [`Forecaster::series`] and [`MultiDaySimulation::check`]; a step of zero; fewer days than
    /// the horizon; adaptive levels.
    pub fn run(
        &self,
        series: Series<'_>,
        days: Range<usize>,
        forecaster: &Forecaster,
    ) -> Result<MultiDayRun, Error> {
        let Overlap { horizon, step } = self.blocks;
        let simulation = self.simulation(forecaster)?;
        crate::horizon::check_blocks(self.blocks, days.len())?;
        let Refits { blocks, counts } = forecaster.refit_series(series, days.clone())?;
        let starts: Vec<usize> = (days.start..=days.end - horizon).step_by(step).collect();
        let states = states(series, blocks)?;
        let total = |start: usize| series.returns[start..start + horizon].iter().sum::<f64>();
        let forecast = |&start: &usize| {
            let law = self.law(simulation, start, &states[start - days.start])?;
            forecaster.progress.advance(step.min(days.end - start));
            Ok((law.risk(), law.pit(total(start))))
        };
        let rows: Result<Vec<_>, Error> = starts.par_iter().map(forecast).collect();
        let (risks, pits): (Vec<MultiDayRisk>, Vec<f64>) = rows?.into_iter().unzip();
        let table = ForecastTable::new(series.name, forecaster.levels)
            .with_overlap(self.blocks)
            .with(Column::Return, starts.iter().copied().map(total).collect())?
            .with(Column::Var, risks.iter().map(|risk| risk.var).collect())?
            .with(Column::Es, risks.iter().map(|risk| risk.es).collect())?
            .with(Column::Pit, pits)?;
        Ok(MultiDayRun {
            starts,
            table,
            risks,
            counts,
        })
    }

    /// Forecasts the block that follows the last of `days`, under the last fit of that run.
    ///
    /// # Errors
    /// As [`Forecaster::series`] and [`MultiDaySimulation::check`]; adaptive levels.
    pub fn next(
        &self,
        series: Series<'_>,
        days: Range<usize>,
        forecaster: &Forecaster,
    ) -> Result<MultiDayRisk, Error> {
        let simulation = self.simulation(forecaster)?;
        let states = states(
            series,
            forecaster.refit_series(series, days.clone())?.blocks,
        )?;
        Ok(self.law(simulation, days.end, &states[days.len()])?.risk())
    }

    fn simulation(&self, forecaster: &Forecaster) -> Result<MultiDaySimulation, Error> {
        crate::horizon::check_fixed_levels(forecaster)?;
        let usual = MultiDaySimulation::new(self.blocks.horizon, forecaster.levels.market);
        let simulation = self.paths.map_or(usual, |paths| usual.paths(paths));
        simulation.check()?;
        Ok(simulation)
    }

    fn law(
        &self,
        simulation: MultiDaySimulation,
        start: usize,
        process: &GarchProcess,
    ) -> Result<MultiDayLaw, Error> {
        let seed = self.seed.derive(&start.to_string());
        Ok(simulation.seed(seed).run(process)?)
    }
}

/// The process before each day of the `blocks`, and after their last.
fn states(
    series: Series<'_>,
    blocks: Vec<(Block, GarchProcess)>,
) -> Result<Vec<GarchProcess>, Error> {
    let mut states = Vec::new();
    for (block, mut process) in blocks {
        // The last block's view of this block's first day gives way to the new fit's.
        states.pop();
        states.push(process);
        for &realised in &series.returns[block.days] {
            (process.update(realised)).map_err(|error| Error::of_model(&[series.name], error))?;
            states.push(process);
        }
    }
    Ok(states)
}
