//! One model's share of a panel: its series and the days to forecast.

use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context as _, Result};
use sysrisk_io::{Panel, Returns};
use sysrisk_pipeline::{FitCounts, ForecastTable, Forecaster, Run};

use crate::cautions::{Unusable, warn_if_stale};
use crate::context::Context;
use crate::dated::{DatedForecasts, Laws, Origin, WithNextDay, series};
use crate::warning::Concern;

/// One model's series, and the days to forecast.
pub(crate) struct Task {
    pub(crate) returns: Arc<Returns>,
    pub(crate) days: Range<usize>,
}

/// The outcomes that are no errors. An error is only a warning unless the firms were `named` or all fail.
pub(crate) fn keep_usable<T>(
    outcomes: Vec<Result<T>>,
    named: bool,
    context: &Context,
) -> Result<Vec<T>> {
    if named || outcomes.iter().all(Result::is_err) {
        return outcomes.into_iter().collect();
    }
    let warn = |error| {
        context.warn(
            Concern::LeftOut,
            format!("{error:#}; this firm is left out"),
        )
    };
    Ok(outcomes
        .into_iter()
        .filter_map(|outcome| outcome.map_err(warn).ok())
        .collect())
}

pub(crate) fn warn_of_failed_fits(name: &str, counts: FitCounts, context: &Context) {
    if counts.failed > 0 {
        context.warn(
            Concern::Fit,
            format!(
                "{name}: {} of {} fits failed or did not converge; {} days were forecast with the \
             last good fit",
                counts.failed, counts.fits, counts.stale_days
            ),
        );
    }
}

impl Task {
    /// `reporting` does the work, and `forecaster` is the same without its progress and its fits.
    pub(crate) fn run(
        &self,
        forecaster: &Forecaster,
        reporting: &Forecaster,
        panel: &Panel,
    ) -> Result<Vec<(WithNextDay, Unusable)>> {
        let days = self.days.clone();
        let subjects = match series(&self.returns)[..] {
            [single] => (reporting.series(single, days))
                .map(|run| vec![self.subject(run, 0, Laws::Series, forecaster, panel)]),
            ref all => reporting.joint(all[0], &all[1..], days).map(|runs| {
                let subject =
                    |(run, index)| self.subject(run, index, Laws::Pair, forecaster, panel);
                runs.into_iter().zip(1..).map(subject).collect()
            }),
        };
        subjects.with_context(|| panel.frame().file().to_owned())
    }

    fn subject<F>(
        &self,
        mut run: Run<F>,
        index: usize,
        laws: fn(Vec<F>) -> Laws,
        forecaster: &Forecaster,
        panel: &Panel,
    ) -> (WithNextDay, Unusable) {
        let unusable = self.unusable(&run.unusable, panel);
        run.forecasts.push(run.next_day);
        let subject = DatedForecasts {
            origin: Some(Origin {
                forecaster: forecaster.clone(),
                returns: Arc::clone(&self.returns),
                index,
                days: run.days,
                laws: laws(run.forecasts),
                next_measures: run.next_measures.clone(),
            }),
            ..self.dated(run.table, run.counts, panel)
        };
        ((subject, run.next_measures), unusable)
    }

    /// For a job that shows no single day's forecast: warns if stale prices may spoil any fit.
    pub(crate) fn warn_if_stale(&self, window: usize, context: &Context) {
        for end in self
            .days
            .clone()
            .step_by(window.div_ceil(4))
            .chain([self.days.end])
        {
            warn_if_stale(&self.returns, end.saturating_sub(window)..end, context);
        }
    }

    /// The `stretches` of places in the returns, by their dates or rows.
    pub(crate) fn unusable(&self, stretches: &[Range<usize>], panel: &Panel) -> Unusable {
        Unusable::new(stretches, |place| match self.returns.dates() {
            _ if place >= self.days.end => "the next day".to_owned(),
            Some(dates) => dates[place].to_string(),
            None => format!("row {}", panel.frame().rows()[self.returns.days()[place]]),
        })
    }

    /// A table of this task's days, with their dates and rows.
    pub(crate) fn dated(
        &self,
        table: ForecastTable,
        counts: FitCounts,
        panel: &Panel,
    ) -> DatedForecasts {
        let places = &self.returns.days()[self.days.clone()];
        DatedForecasts {
            table,
            dates: self
                .returns
                .dates()
                .map(|dates| dates[self.days.clone()].to_vec()),
            rows: places
                .iter()
                .map(|&place| panel.frame().rows()[place])
                .collect(),
            counts,
            simulated: Vec::new(),
            origin: None,
        }
    }
}
