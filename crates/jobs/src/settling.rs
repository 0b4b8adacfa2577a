//! What a source's prices decide: its only series, its portfolio and its window.

use std::sync::Arc;

use anyhow::Result;
use sysrisk_io::Panel;
use sysrisk_pipeline::models::Estimator;

use crate::context::Context;
use crate::error::usage;
use crate::portfolio;
use crate::roles::Tail;
use crate::setting::{ESTIMATOR, FORECASTS, JOINT, MARKET, SERIES};
use crate::source::{ADAPT, Source};
use crate::warning::Concern;
use crate::window::Room;

impl Source {
    /// The same with its prices read and its window chosen. A table of forecasts is left as it is.
    pub(crate) fn settled(&self, context: &Context) -> Result<Self> {
        self.settled_for(self.schedule.window(), 1, context)
    }

    /// The like for a job with a `usual` window of its own, which needs so many `days` after it.
    pub(crate) fn settled_for(&self, usual: usize, days: usize, context: &Context) -> Result<Self> {
        let mut source = self.clone();
        if self.is_table || self.prices.is_some() {
            return Ok(source);
        }
        let panel = self.read_prices(self.schedule.window.unwrap_or(usual), context)?;
        if self.schedule.window.is_none() {
            let room = self.room(&panel);
            source.schedule.window =
                Some(room.map_or(usual, |room| room.window(usual, days, context)));
        }
        source.prices = Some(Arc::new(panel));
        Ok(source)
    }

    /// The prices or returns of a settled source: the market first, if there is one.
    pub(crate) fn panel(&self) -> Result<&Panel> {
        self.prices.as_deref().ok_or_else(|| {
            usage(format!(
                "this job runs a model, so it needs prices or returns and not {FORECASTS}"
            ))
        })
    }

    fn read_prices(&self, window: usize, context: &Context) -> Result<Panel> {
        self.check()?;
        self.check_method(context)?;
        if self.adapt {
            let warning = format!(
                "with {ADAPT} the hit count passes by construction, so a pass says little about the model"
            );
            context.warn(Concern::Power, warning);
        }
        if self.model.estimator != Estimator::Full && !self.joint {
            context.warn(
                Concern::Unused,
                format!("{ESTIMATOR} makes no difference without {JOINT}"),
            );
        }
        let reading = self.reading.needing(self.period, window);
        if let Some(market) = &self.market {
            return reading.market_panel(&self.data, market, &self.firms, context);
        }
        self.levels.warn_without(MARKET, context);
        let ask = format!(
            "name the market's column with {MARKET}, or a single series with {SERIES}; a file of \
             forecasts goes after {FORECASTS}"
        );
        let panel = reading.panel_or_ask(&self.data, &self.series, &ask, context)?;
        let panel = portfolio::weighted(panel, &self.weights, context)?;
        match self.tail {
            Tail::Lower => Ok(panel),
            Tail::Upper => portfolio::mirrored(&panel),
        }
    }

    /// The names of each model's series: one, a firm with the market, or all.
    pub(crate) fn groups<'a>(&self, panel: &'a Panel) -> Vec<Vec<&'a str>> {
        let names: Vec<&str> = panel.names().iter().map(String::as_str).collect();
        match (&self.market, self.joint) {
            (_, true) => vec![names],
            (None, _) => names.iter().map(|&name| vec![name]).collect(),
            (Some(_), _) => names[1..]
                .iter()
                .map(|&firm| vec![names[0], firm])
                .collect(),
        }
    }

    /// The room that every named series has, or the most that any firm has if none is named.
    fn room(&self, panel: &Panel) -> Option<Room> {
        let period = |names: &Vec<&str>| {
            let returns = panel.returns(names).ok()?;
            self.period.range(returns.dates(), returns.len()).ok()
        };
        let periods: Vec<_> = self.groups(panel).iter().filter_map(period).collect();
        let ends = periods.iter().map(|period| period.end);
        // A firm that is listed late just starts later.
        let start = match self.market.is_some() && !self.joint {
            true => period(&vec![&panel.names()[0]])?.start,
            false => periods.iter().map(|period| period.start).min()?,
        };
        Some(Room {
            until_end: if self.names_some() {
                ends.min()?
            } else {
                ends.max()?
            },
            before_start: self.period.from.map(|_| start),
        })
    }
}
