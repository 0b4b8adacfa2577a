//! From a source to its dated forecasts: the run over a panel, or the reading of a table.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Result, bail};
use rayon::prelude::*;
use sysrisk_io::Returns;
use sysrisk_pipeline::{Forecaster, Method, Progress};

use crate::cautions::warn_if_short;
use crate::context::Context;
use crate::dated::{DatedForecasts, WithNextDay, series};
use crate::forecast_file::Purpose;
use crate::frequency::reworded;
use crate::horizon::Horizon;
use crate::roles::Tail;
use crate::setting::{FROM, TO, WINDOW};
use crate::source::Source;
use crate::task::{Task, keep_usable, warn_of_failed_fits};

impl Source {
    /// Each series or firm of a settled source, with its forecasts. There is at least one, with at
    /// least one day.
    pub(crate) fn load(&self, context: &Context) -> Result<Vec<DatedForecasts>> {
        if self.is_table {
            return self.load_table(Purpose::Tests, Horizon::default(), context);
        }
        let subjects = self.forecast(context)?.into_iter();
        Ok(subjects.map(|(subject, _)| subject).collect())
    }

    pub(crate) fn forecaster(&self) -> Forecaster {
        (self.model.forecaster(&self.schedule))
            .levels(self.levels.levels())
            .band(self.levels.band())
            .adapt(self.adapt)
            .refit_next_day(true)
    }

    /// The same for `tasks`, with the market fitted once for all the firms on its commonest calendar.
    pub(crate) fn forecaster_of(&self, tasks: &[Task], progress: Progress) -> Result<Forecaster> {
        let forecaster = self.forecaster().progress(progress);
        let mut firms = HashMap::new();
        let calendar = |task: &Task| (task.returns.days()[0], task.returns.days()[task.days.start]);
        for task in tasks.iter().filter(|task| task.returns.names().len() == 2) {
            *firms.entry(calendar(task)).or_insert(0) += 1;
        }
        let shared = |task: &Task| firms.get(&calendar(task)).copied().unwrap_or(0);
        match tasks
            .iter()
            .max_by_key(|task| (shared(task), task.days.len()))
        {
            Some(task) if shared(task) > 1 && self.method.is_none() => {
                Ok(forecaster.share_market(series(&task.returns)[0], task.days.clone())?)
            }
            _ => Ok(forecaster),
        }
    }

    /// Where the forecasts come from, in words.
    pub(crate) fn describe(&self) -> String {
        let short = match self.tail {
            Tail::Lower => "",
            Tail::Upper => "; the upper tail, as the returns of a short position",
        };
        if self.is_table {
            return format!("Forecasts from {}{short}", self.data);
        }
        let joint = if self.joint {
            ", all series jointly"
        } else {
            ""
        };
        let challenger = self.describe_challenger();
        let model = challenger.unwrap_or_else(|| self.model.describe(self.market.is_some()));
        let adapt = match self.adapt {
            true => "; adaptive levels, so the hit count passes by construction",
            false => "",
        };
        let frequency = self.prices.as_ref().map(|panel| panel.frame().frequency());
        let schedule = reworded(&self.schedule.describe(), frequency.unwrap_or_default());
        format!("{model}{joint}; {schedule}{adapt}{short}")
    }

    /// Runs the model or the challenger on the prices or returns.
    pub(crate) fn forecast(&self, context: &Context) -> Result<Vec<WithNextDay>> {
        let (panel, tasks) = (self.panel()?, self.tasks(context)?);
        let states = self.states(context)?;
        let stage = context.stage(
            "forecasting",
            tasks.iter().map(|task| task.days.len()).sum(),
        );
        let (forecaster, reporting) = (
            self.forecaster(),
            self.forecaster_of(&tasks, stage.progress())?,
        );
        let run = |task: &Task| match self.method {
            None => task.run(&forecaster, &reporting, panel),
            Some(method) => {
                let run = self.challenge(method, task, states.as_ref(), &reporting, context)?;
                let unusable = task.unusable(&run.unusable, panel);
                let subject = task.dated(run.table, run.counts, panel);
                Ok(vec![((subject, run.next_day), unusable)])
            }
        };
        let outcomes: Vec<_> = tasks.par_iter().map(run).collect();
        drop(stage);

        let mut subjects = Vec::new();
        for ((subject, next), unusable) in
            self.keep_usable(outcomes, context)?.into_iter().flatten()
        {
            warn_of_failed_fits(subject.name(), subject.counts, context);
            unusable.warn(subject.name(), context);
            subjects.push((subject, next));
        }
        if matches!(self.method, None | Some(Method::FilteredHistorical)) {
            warn_if_short(self.schedule.window(), context);
        }
        Ok(subjects)
    }

    /// The models to run: one a series, one a firm with the market, or one for all.
    pub(crate) fn tasks(&self, context: &Context) -> Result<Vec<Task>> {
        let panel = self.panel()?;
        let task = |group: Vec<&str>| {
            let returns = Arc::new(panel.returns(&group)?);
            let days = self.days(&returns, panel.frame().file())?;
            Ok(Task { returns, days })
        };
        let tasks = self.groups(panel).into_iter().map(task);
        if self.market.is_none() || self.joint {
            let tasks: Vec<Task> = tasks.collect::<Result<_>>()?;
            tasks.iter().try_for_each(|task| self.check_start(task))?;
            return Ok(tasks);
        }
        // What the market lacks, every firm lacks. A firm that is listed late just starts later.
        self.check_start(&task(vec![&panel.names()[0]])?)?;
        self.keep_usable(tasks.collect(), context)
    }

    /// The days of the period that have a whole window before them.
    fn days(&self, returns: &Returns, file: &str) -> Result<Range<usize>> {
        let window = self.schedule.window();
        let period = self.period.range(returns.dates(), returns.len())?;
        let names = returns.names().join(" with ");
        if let (true, Some([first, .., last])) = (period.is_empty(), returns.dates()) {
            bail!(
                "{file}: the returns of {names} run from {first} to {last}, and none is inside {FROM} and {TO}"
            );
        }
        if period.end <= window {
            let until = if period.end < returns.len() {
                format!(" up to {TO}")
            } else {
                String::new()
            };
            bail!(
                "{file} has {} returns for {names}{until}, but {} needs at least {}",
                period.end,
                WINDOW.is(window),
                window + 1
            );
        }
        Ok(period.start.max(window)..period.end)
    }

    /// Refuses a first day that leaves too little history for the window.
    fn check_start(&self, Task { returns, days }: &Task) -> Result<()> {
        let before = self.period.range(returns.dates(), returns.len())?.start;
        match (self.period.from, returns.dates()) {
            (Some(from), Some(dates)) if before < days.start => bail!(
                "{} has {before} returns before {}, but {WINDOW} needs {}; start from \
                 {} or shorten the window",
                returns.names().join(" with "),
                FROM.is(from),
                days.start,
                dates[days.start]
            ),
            _ => Ok(()),
        }
    }

    /// A firm that nobody named is left out with a warning if it fails, unless all of them do.
    pub(crate) fn keep_usable<T>(
        &self,
        outcomes: Vec<Result<T>>,
        context: &Context,
    ) -> Result<Vec<T>> {
        keep_usable(outcomes, self.names_some(), context)
    }
}
