//! Our forecasts of a series' return over several days.

use anyhow::{Context as _, Result};
use sysrisk_pipeline::measures::{MultiDayRisk, MultiDaySimulation};
use sysrisk_pipeline::{MultiDayForecaster, MultiDayRun};

use crate::context::Context;
use crate::dated::{DatedForecasts, Origin, series};
use crate::error::usage;
use crate::forecast_file::Purpose;
use crate::horizon::Horizon;
use crate::setting::{HORIZON, MARKET, METHOD, PATHS, SERIES};
use crate::source::{ADAPT, Source};

/// The paths behind a single forecast, whose error no other day's averages out.
const PATHS_OF_NEXT: usize = 500_000;

impl Source {
    /// Each series with its forecasts over the horizon, which may be one day.
    pub(crate) fn load_over(
        &self,
        multi_day: Horizon,
        context: &Context,
    ) -> Result<Vec<DatedForecasts>> {
        multi_day.check()?;
        if self.is_table {
            return self.load_table(Purpose::Tests, multi_day, context);
        } else if multi_day.days().is_none() {
            return self.load(context);
        }
        let simulation = self.simulation(multi_day, context)?;
        // The daily run settles each series' days, and says what is wrong with its fits.
        let daily = self.load(context)?;
        let stage = context.stage(
            "simulating",
            daily.iter().map(|daily| 2 * daily.table.len()).sum(),
        );
        let run = |(daily, origin): (&DatedForecasts, &Origin)| {
            let forecaster = origin.forecaster.clone().progress(stage.progress());
            let run = simulation.run(series(&origin.returns)[0], origin.days.clone(), &forecaster);
            let MultiDayRun {
                starts,
                table,
                risks,
                counts,
                ..
            } = run.with_context(|| format!("{}: {}", self.data, daily.name()))?;
            let places = || starts.iter().map(|start| start - origin.days.start);
            Ok(DatedForecasts {
                table,
                dates: (daily.dates.as_ref())
                    .map(|dates| places().map(|place| dates[place]).collect()),
                rows: places().map(|place| daily.rows[place]).collect(),
                counts,
                simulated: risks,
                origin: None,
            })
        };
        let modelled = daily
            .iter()
            .filter_map(|daily| Some((daily, daily.origin.as_ref()?)));
        modelled.map(run).collect()
    }

    /// The simulation of the days after the last, if the horizon is longer than one day.
    pub(crate) fn simulation_of_next(
        &self,
        multi_day: Horizon,
        context: &Context,
    ) -> Result<Option<MultiDayForecaster>> {
        multi_day.check()?;
        let least = MultiDaySimulation::least_paths(self.levels.levels().market);
        let paths = multi_day.paths.or(Some(PATHS_OF_NEXT.max(least)));
        let simulation = |_| self.simulation(Horizon { paths, ..multi_day }, context);
        multi_day.days().map(simulation).transpose()
    }

    fn simulation(&self, multi_day: Horizon, context: &Context) -> Result<MultiDayForecaster> {
        if self.market.is_some() {
            return Err(usage(format!(
                "{HORIZON} gives the VaR and ES of single series here, so give {SERIES} in place of \
                 {MARKET}; the firms' MES over several days is SRISK's"
            )));
        } else if self.method.is_some() {
            return Err(usage(format!(
                "{HORIZON} simulates a model; leave out {METHOD}"
            )));
        }
        HORIZON.excludes(true, &[(ADAPT, self.adapt)])?;
        let least = MultiDaySimulation::least_paths(self.levels.levels().market);
        PATHS.count(multi_day.paths, least, 50_000_000)?;
        let simulation = MultiDayForecaster::new(multi_day.horizon.unwrap_or(1))
            .step(multi_day.step.unwrap_or(1))
            .seed(context.seed);
        Ok(multi_day
            .paths
            .into_iter()
            .fold(simulation, MultiDayForecaster::paths))
    }
}

impl DatedForecasts {
    /// The measures of the block of days that follows these one-day forecasts of ours.
    pub(crate) fn simulate_next(&self, simulation: MultiDayForecaster) -> Result<MultiDayRisk> {
        let Origin {
            forecaster,
            returns,
            days,
            ..
        } = self.origin.as_ref().context("there is no model")?;
        let risk = simulation.next(series(returns)[0], days.clone(), forecaster);
        risk.with_context(|| self.name().to_owned())
    }
}
