//! Confidence intervals for the next day's measures of a source's series.

use std::collections::HashMap;

use anyhow::{Context as _, Result};
use rayon::prelude::*;
use sysrisk_pipeline::models::{Law, Mean, Volatility};
use sysrisk_pipeline::{Confidence, Intervals, Method, NextDayIntervals, Series};

use crate::challenger::method_is;
use crate::context::Context;
use crate::dated::series;
use crate::error::usage;
use crate::setting::{DIST, MARKET, SERIES, Setting};
use crate::source::{ADAPT, Source};
use crate::task::Task;
use crate::warning::Concern;

pub(crate) const CONFIDENCE: Setting = Setting("confidence");

impl Source {
    /// Refuses a forecaster that has no intervals.
    pub(crate) fn check_intervals(&self) -> Result<()> {
        CONFIDENCE.excludes(true, &[(ADAPT, self.adapt)])?;
        let filtered = method_is(Some(Method::FilteredHistorical));
        let model = &self.model;
        let has_plain_filter = model.dist == Law::Normal
            && model.mean == Mean::Zero
            && !model.variance_targeting
            && matches!(model.volatility, Volatility::Garch | Volatility::Gjr);
        let fault = match self.method {
            None => return Ok(()),
            Some(Method::FilteredHistorical) if self.market.is_some() => {
                format!("{CONFIDENCE} with {filtered} needs {SERIES} in place of {MARKET}")
            }
            Some(Method::FilteredHistorical) if has_plain_filter => return Ok(()),
            Some(Method::FilteredHistorical) => format!(
                "{CONFIDENCE} with {filtered} needs a GARCH or GJR filter with a zero mean and {}",
                DIST.is(Law::Normal)
            ),
            Some(_) => format!("{CONFIDENCE} needs {} or {filtered}", method_is(None)),
        };
        Err(usage(fault))
    }

    /// The intervals of each series or firm of a settled source. One that has none is warned of.
    pub(crate) fn intervals(
        &self,
        confidence: Confidence,
        context: &Context,
    ) -> Result<HashMap<String, Intervals>> {
        let tasks = self.tasks(context)?;
        let method = NextDayIntervals::new(confidence).seed(context.seed);
        let stage = context.stage("bounding", tasks.len() * method.draws());
        let (method, forecaster) = (method.progress(stage.progress()), self.forecaster());
        let first = usize::from(self.market.is_some());
        let run = |Task { returns, days }: &Task| -> Result<Vec<Intervals>> {
            let known = series(returns).into_iter();
            let all: Vec<Series<'_>> = known
                .map(|all| Series::new(all.name, &all.returns[..days.end]))
                .collect();
            let window = forecaster.last_window(days.clone())?;
            Ok(match (&all[..], self.method) {
                (&[one], None) => vec![method.series(one, window, &forecaster)?],
                (&[one], _) => vec![method.filtered_historical(one, window, &forecaster)?],
                _ => method.joint(all[0], &all[1..], window, &forecaster)?,
            })
        };
        let outcomes: Vec<_> = tasks.par_iter().map(run).collect();
        let mut intervals = HashMap::new();
        for (task, outcome) in tasks.iter().zip(outcomes) {
            let names = &task.returns.names()[first..];
            match outcome.with_context(|| format!("{} has no interval", names.join(", "))) {
                Ok(found) => intervals.extend(names.iter().cloned().zip(found)),
                Err(error) => context.warn(Concern::Fit, format!("{error:#}")),
            }
        }
        Ok(intervals)
    }
}
