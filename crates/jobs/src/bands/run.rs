//! The days, the checks of the settings, and the run.

use std::ops::Range;

use anyhow::{Context as _, Result, bail};
use sysrisk_io::{Panel, Returns};
use sysrisk_pipeline::inference::{self, GarchInversion, Grid, Innovations, Test, Thresholds};
use sysrisk_pipeline::models::Volatility;

use super::output::{Banded, Inverted};
use super::settings::{BandMethod, Bands};
use crate::context::Context;
use crate::error::usage;
use crate::portfolio;
use crate::setting::{
    ASYMPTOTIC, DAYS, DIST, DRAWS, FROM, LAGS, LEVEL, METHOD, SERIES, STEP, TEST, TEST_LEVEL, TO,
    VOLATILITY, WEIGHTS, WINDOW, typed,
};
use crate::warning::Concern;
use crate::window::Room;

const DEFAULT_DAYS: usize = 90;
const MOST_DAYS: usize = 20_000;
const MOST_LEVELS: usize = 20;

impl Bands {
    pub(super) fn invert(&self, context: &Context) -> Result<Banded> {
        self.inversion()?;
        portfolio::check(&self.weights, &self.series)?;
        if self.series.len() > 1 && self.weights.is_empty() {
            return Err(usage(format!(
                "bands are of one of the {SERIES}, or of their portfolio with {WEIGHTS}"
            )));
        }
        let reading = self.reading.needing(self.period, self.history());
        let panel = reading.panel(&self.data, &self.series, context)?;
        let panel = portfolio::weighted(panel, &self.weights, context)?;
        let returns = panel.returns(panel.names())?;
        let period = self.period.range(returns.dates(), returns.len());
        let room = period
            .ok()
            .filter(|_| self.window.is_none())
            .map(|period| Room {
                until_end: period.end,
                before_start: self.period.from.map(|_| period.start),
            });
        let days = self.days.unwrap_or(DEFAULT_DAYS);
        let window = room.map_or(self.history(), |room| {
            room.window(self.history(), days, context)
        });
        self.clone().window(window).bound(&panel, &returns, context)
    }

    fn bound(&self, panel: &Panel, returns: &Returns, context: &Context) -> Result<Banded> {
        let inversion = self.inversion()?.seed(context.seed);
        let name = &returns.names()[0];
        let place = || format!("{}: {name}", panel.frame().file());
        let days = self.places(returns).with_context(place)?;
        let sample = &returns.columns()[0][days.start - self.history()..days.end];

        if inversion.is_powerless(days.len()) {
            context.warn(Concern::Power, format!("the C test can hardly reject any point, as a correct model too often has no hit; raise {DAYS} or {TEST_LEVEL}"));
        }
        let result = match self.method {
            BandMethod::Backtest => self
                .search(sample, inversion, context)
                .map(Inverted::Backtest),
            BandMethod::Likelihood => (self.profile(sample, &inversion, context))
                .map(|profiled| Inverted::Likelihood(Box::new(profiled))),
        };
        let result = result.map_err(|error| match error.downcast_ref() {
            Some(inference::Error::TooFewDraws { .. }) => usage(format!("{DRAWS}: {error}")),
            _ => error.context(place()),
        })?;

        let rows = returns.days()[days.clone()]
            .iter()
            .map(|&day| panel.frame().rows()[day]);
        Ok(Banded {
            settings: self.clone(),
            name: name.clone(),
            dates: returns.dates().map(|dates| dates[days].to_vec()),
            rows: rows.collect(),
            returns: sample[self.history()..].to_vec(),
            in_percent: panel.in_percent(),
            result,
        })
    }

    /// The library's settings, once ours are known to go together.
    fn inversion(&self) -> Result<GarchInversion> {
        self.period.check()?;
        DAYS.count(self.days, 1, MOST_DAYS)?;
        WINDOW.count(self.history(), 30, 100_000)?;
        LAGS.count(self.lags, 1, 100)?;
        DRAWS.count(self.draws, 1, 1_000_000)?;
        let [test_u, test_c] = [TEST.is("u"), TEST.is("c")];
        let pearson = self.test == Test::Pearson;
        let (likelihood, equation) = (self.method == BandMethod::Likelihood, self.equation());
        let faults = [
            (
                !matches!(equation, Volatility::Garch | Volatility::Gjr),
                format!(
                    "bands take {} or {}",
                    VOLATILITY.is("garch"),
                    VOLATILITY.is("gjr")
                ),
            ),
            (
                !likelihood && equation != Volatility::Garch,
                format!(
                    "{} needs {}: the backtest's grid is of GARCH(1,1)",
                    VOLATILITY.is(typed(equation)),
                    METHOD.is("likelihood")
                ),
            ),
            (
                likelihood && self.step != Grid::default(),
                format!(
                    "{STEP} is for {}: the likelihood needs no grid",
                    METHOD.is("backtest")
                ),
            ),
            (
                self.innovations() == Innovations::Historical && !pearson,
                format!(
                    "{} goes with {} only: U and C need a continuous law",
                    DIST.is("fhs"),
                    TEST.is("pearson")
                ),
            ),
            (
                self.asymptotic && pearson,
                format!(
                    "{ASYMPTOTIC} is for {test_u} and {test_c}: the Pearson test has no usable limit"
                ),
            ),
            (
                self.test_level.len() > 1 && !pearson,
                format!("{test_u} and {test_c} take one {TEST_LEVEL}"),
            ),
            (
                self.days
                    .and(self.period.from)
                    .and(self.period.to)
                    .is_some(),
                format!("give at most two of {DAYS}, {FROM} and {TO}"),
            ),
            (
                self.days.is_some_and(|days| days < self.least_days()),
                format!("{DAYS} must be more than {LAGS}"),
            ),
        ];
        if let Some((_, message)) = faults.iter().find(|(found, _)| *found) {
            return Err(usage(message));
        }
        for (setting, levels) in [(LEVEL, &self.level), (TEST_LEVEL, &self.test_level)] {
            let repeated = (1..levels.len()).any(|index| levels[..index].contains(&levels[index]));
            if levels.len() > MOST_LEVELS || repeated {
                return Err(usage(format!(
                    "{setting} takes up to {MOST_LEVELS} different levels"
                )));
            }
        }

        let inversion = GarchInversion::new(self.history())
            .innovations(self.innovations())
            .test(self.test)
            .grid(self.step)
            .levels(&self.level)
            .confidence(self.confidence)
            .lags(self.lags)
            .draws(self.draws)
            .asymptotic(self.asymptotic);
        Ok(match self.test_level[..] {
            [] => inversion,
            [level] if !pearson => inversion.test_level(level),
            _ => inversion.thresholds(Thresholds::new(&self.test_level)?),
        })
    }

    fn least_days(&self) -> usize {
        if self.test == Test::U {
            1
        } else {
            self.lags + 1
        }
    }

    /// The places of the days to test. Each has a whole window before it.
    fn places(&self, returns: &Returns) -> Result<Range<usize>> {
        let Range { start, end } = self.period.range(returns.dates(), returns.len())?;
        let window = self.history();
        let Some(from) = self.period.from else {
            let days = self.days.unwrap_or(DEFAULT_DAYS);
            if end < window + days {
                let until = self
                    .period
                    .to
                    .map(|to| format!(" up to {to}"))
                    .unwrap_or_default();
                bail!(
                    "{} and {} need {} returns, and there are {end}{until}",
                    WINDOW.is(window),
                    DAYS.is(days),
                    window + days
                );
            }
            return Ok(end - days..end);
        };
        let (found, needed) = (end - start, self.days.unwrap_or(self.least_days()));
        if start < window {
            bail!(
                "{} needs that many returns before {}, and there are {start}",
                WINDOW.is(window),
                FROM.is(from)
            );
        }
        if found < needed {
            bail!("the period from {from} has {found} days, and {needed} are needed");
        }
        match self.days.unwrap_or(found) {
            days if days > MOST_DAYS => {
                bail!("the period has {days} days, and the limit is {MOST_DAYS}")
            }
            days => Ok(start..start + days),
        }
    }
}
