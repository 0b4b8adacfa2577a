//! Every firm backtested over a moving window, and the early-warning indicator.

mod chart;
mod horizon;
mod output;

use anyhow::{Context as _, Result, bail};
use rayon::prelude::*;
use sysrisk_io::Date;
use sysrisk_pipeline::{Forecaster, PanelStudy, Run, Scheme, Seed};

use self::output::{Firm, FirmPaths};
pub use self::output::{FirmMonth, FirmWarning, Month, Study};
use crate::builder::setters;
use crate::context::Context;
use crate::control::Control;
use crate::dated::series;
use crate::error::{Error, usage};
use crate::horizon::Horizon;
use crate::months::{last_in_month, month_ends};
use crate::outcome::Outcome;
use crate::setting::{
    BAND, DAYS, FROM, HORIZON, JOINT, LEVEL, MARKET, METHOD, ROBUST, SCHEME, SIGNIFICANCE, Setting,
    TO, WINDOW,
};
use crate::source::{ADAPT, Source};
use crate::task::{Task, warn_of_failed_fits};

const CHART_FIRM: Setting = Setting("chart_firm");

/// Backtests every firm at each month end, and gives the early-warning indicator.
///
/// The source's period bounds the days that are forecast, so the first result is `days` after its
/// start. Its window is 500 days unless one is given.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Panel {
    /// The prices, the market and the model.
    pub source: Source,
    /// Forecasts in the window that is tested at each month end: by default 250, or 100 over
    /// several days.
    pub days: Option<usize>,
    /// Test the firms' MES over several days, in place of the daily forecasts.
    pub multi_day: Horizon,
    /// The firm whose measures the chart shows, with its rejected months, in place of the panel.
    pub chart_firm: Option<String>,
    /// The chance of any false rejection among a month's firms; 0.05 by default.
    pub significance: f64,
    /// Whether to allow for estimation risk, at the price of one more fit for each firm and month.
    pub robust: bool,
    /// The seed of all simulations.
    pub seed: Seed,
}

setters!(Panel {
    days: usize,
    significance: f64,
    robust: bool,
    horizon in multi_day: usize,
    step in multi_day: usize,
    paths in multi_day: usize,
    seed: Seed,
} into {
    chart_firm: String,
});

impl Panel {
    /// The job with its defaults.
    pub fn new(source: Source) -> Self {
        Self {
            source,
            days: None,
            multi_day: Horizon::default(),
            chart_firm: None,
            significance: 0.05,
            robust: false,
            seed: Seed::default(),
        }
    }

    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong, or the data cannot be used, have no dates or are too short.
    pub fn run(&self, control: &Control) -> Result<Outcome<Study>, Error> {
        Context::run_seeded(control, self.seed, |context| self.study(context))
    }

    fn tested(&self) -> usize {
        self.days
            .unwrap_or(self.multi_day.days().map_or(250, |_| 100))
    }

    fn check(&self) -> Result<()> {
        self.multi_day.check()?;
        let of_days = [
            (ROBUST, self.robust),
            (CHART_FIRM, self.chart_firm.is_some()),
        ];
        HORIZON.excludes(self.multi_day.days().is_some(), &of_days)?;
        let (source, levels) = (&self.source, &self.source.levels);
        DAYS.count(self.days, 20, 1_000_000)?;
        SIGNIFICANCE.size(self.significance)?;
        ROBUST.excludes(self.robust, &[(JOINT, source.joint), (ADAPT, source.adapt)])?;
        let fault = if source.market.is_none() {
            format!("name the market's column with {MARKET}")
        } else if source.method.is_some() {
            format!("the adjusted level needs a model's whole law; leave out {METHOD}")
        } else if levels.levels().market.get() >= levels.band().lower() {
            format!("{LEVEL} must be below the {BAND}, so that stress is not an ordinary state")
        } else if self.robust && source.schedule.scheme == Scheme::Fixed {
            format!("{ROBUST} needs a rolling or expanding {SCHEME}")
        } else {
            return Ok(());
        };
        Err(usage(fault))
    }

    fn study(&self, context: &Context) -> Result<Study> {
        self.check()?;
        let source = self.source.settled_for(500, self.tested(), context)?;
        let panel = source.panel()?;
        let (file, market) = (panel.frame().file(), panel.returns(&panel.names()[..1])?);
        let dates = market
            .dates()
            .with_context(|| format!("{file} has no date column, so it has no month ends"))?;
        let until = source.period.range(Some(dates), dates.len())?.end;
        let ends: Vec<Date> = month_ends(&dates[..until])
            .into_iter()
            .map(|place| dates[place])
            .collect();

        let (count, horizon) = (self.tested(), self.multi_day.days());
        let tested = horizon.map_or(format!("{count} days"), |horizon| {
            let step = self.multi_day.firms_step(horizon);
            format!("{count} blocks of {horizon} days, which start every {step},")
        });
        let description = format!(
            "{}\nThe last {tested} at each month end: the share of firms rejected at {} after Bonferroni.",
            source.describe(),
            self.significance
        );
        let mut study = Study::new(description, self.significance, horizon);
        match horizon {
            Some(days) => study.add_blocks(
                &self.multi_day.simulate_firms(days, &source, context)?,
                &ends,
                count,
            )?,
            None => study.add_days(self.all_firms(&source, &ends, context)?, &ends)?,
        }
        if let (Some(firm), None) = (&self.chart_firm, &study.featured) {
            bail!(
                "{} is none of the firms that were studied",
                CHART_FIRM.is(firm)
            );
        }
        Ok(study)
    }

    fn all_firms(&self, source: &Source, ends: &[Date], context: &Context) -> Result<Vec<Firm>> {
        let (file, tasks) = (source.panel()?.frame().file(), source.tasks(context)?);
        tasks
            .iter()
            .for_each(|task| task.warn_if_stale(source.schedule.window(), context));
        let stage = context.stage("studying", tasks.iter().map(|task| task.days.len()).sum());
        let forecaster = source.forecaster_of(&tasks, stage.progress())?;
        let tests = PanelStudy::new().days(self.tested()).seed(context.seed);
        let outcomes = tasks
            .par_iter()
            .map(|task| {
                self.firms(task, &forecaster, &tests, ends)
                    .with_context(|| file.to_owned())
            })
            .collect();
        drop(stage);

        let firms: Vec<Firm> = source
            .keep_usable(outcomes, context)?
            .into_iter()
            .flatten()
            .collect();
        for firm in &firms {
            warn_of_failed_fits(&firm.name, firm.counts, context);
        }
        Ok(firms)
    }

    /// Forecasts the firms of one model, and keeps only their windows.
    fn firms(
        &self,
        task: &Task,
        forecaster: &Forecaster,
        tests: &PanelStudy,
        ends: &[Date],
    ) -> Result<Vec<Firm>> {
        let days = self.tested();
        let (series, dates) = (
            series(&task.returns),
            task.returns.dates().unwrap_or_default(),
        );
        if task.days.len() < days {
            bail!(
                "{} has {} days to forecast, within {FROM} and {TO} and after the {WINDOW}, but {DAYS} needs {days}",
                task.returns.names().join(" with "),
                task.days.len()
            );
        }
        let runs = forecaster.joint(series[0], &series[1..], task.days.clone())?;
        let firm = |run: Run<_>| {
            let window = |&end: &Date| match (last_in_month(dates, end), self.robust) {
                (Some(last), true) => {
                    tests.window_robust(series[0], series[1], &run, last, forecaster)
                }
                (Some(last), false) => tests.window(&run, last),
                (None, _) => Ok(None),
            };
            let windows = ends.iter().map(window).collect::<Result<_, _>>()?;
            let name = run.table.name().to_owned();
            let is_drawn = self
                .chart_firm
                .iter()
                .any(|firm| firm.eq_ignore_ascii_case(&name));
            Ok(Firm {
                name,
                paths: is_drawn.then(|| FirmPaths {
                    dates: dates[run.days].to_vec(),
                    table: run.table,
                }),
                windows,
                counts: run.counts,
            })
        };
        runs.into_iter().map(firm).collect()
    }
}
