//! Firms ranked by SRISK, their expected capital shortfall in a crisis.

mod accounts;
mod output;
mod settings;

use anyhow::{Context as _, Result, bail};
use rayon::prelude::*;
use sysrisk_io::{Date, Panel, Returns};
use sysrisk_pipeline::measures::{LongRun, Pair, Ses, Unit, lrmes_of_beta, srisk};
use sysrisk_pipeline::{Forecaster, Scheme, Series};

use self::accounts::Accounts;
pub use self::output::{Row, Shortfalls, Total};
pub use self::settings::{AccountData, Method, Srisk};
use crate::context::Context;
use crate::control::Control;
use crate::dated::series;
use crate::error::Error;
use crate::model::MOST_DAYS;
use crate::months::{last_until, month_ends};
use crate::outcome::Outcome;
use crate::period::Period;
use crate::setting::{DATE, FROM, TO, UNIT, WINDOW};
use crate::warning::Concern;

/// A firm with fewer returns than the window is fitted on what it has, down to this many.
const LEAST_HISTORY: usize = 250;
/// A series whose last return is more calendar days before a date than this is not trading.
const LONGEST_PAUSE: i64 = 7;

/// An LRMES draws a warning if more than one crisis in this many has its gain capped.
const EXPLOSIVE: usize = 500;

impl Srisk {
    /// Runs the job.
    ///
    /// # Errors
    /// If the settings are wrong, the data cannot be used, or no firm has an SRISK.
    pub fn run(&self, control: &Control) -> Result<Outcome<Shortfalls>, Error> {
        Context::run_seeded(control, self.seed, |context| self.rank(context))
    }

    fn rank(&self, context: &Context) -> Result<Shortfalls> {
        self.check()?;
        let needed = match self.date {
            Some(date) => Period {
                from: Some(date),
                to: Some(date),
            },
            None => self.period,
        };
        let history = match self.schedule.scheme {
            Scheme::Rolling => self.schedule.window(),
            _ => MOST_DAYS,
        };
        let panel = self.reading.needing(needed, history).market_panel(
            &self.data,
            &self.market,
            &self.firms,
            context,
        )?;
        let (market, firms) = (&panel.names()[0], &panel.names()[1..]);
        let market_returns = panel.returns(&[market])?;
        let dates = self.dates(&market_returns, &panel)?;
        let unit = self.unit_of(&market_returns, &panel, context)?;
        let shared = Shared {
            job: self,
            accounts: Accounts::read(self, firms, context)?,
            forecaster: self.model.forecaster(&self.schedule),
            simulation: self.simulation(unit),
        };

        let stage = context.stage("simulating", firms.len() * dates.len());
        let progress = stage.progress();
        let mut rows = Vec::new();
        let mut left_out = Vec::new();
        for firm in firms {
            let outcomes: Vec<Result<Row>> = match panel.returns(&[market, firm]) {
                Ok(returns) => {
                    let outcomes: Vec<_> = (dates.par_iter())
                        .map(|&date| shared.row(&returns, date))
                        .inspect(|_| progress.advance(1))
                        .collect();
                    self.warn_of_stale_prices(&returns, &outcomes, context);
                    outcomes
                }
                Err(error) => vec![Err(error.into())],
            };
            let mut faults = Vec::new();
            for outcome in outcomes {
                outcome.map_or_else(|fault| faults.push(fault), |row| rows.push(row));
            }
            if let Some(fault) = faults.first() {
                let how_often = match faults.len() {
                    1 => String::new(),
                    count => format!(" at {count} of {} dates, first because", dates.len()),
                };
                left_out.push(format!("{firm} is left out{how_often}: {fault:#}"));
            }
        }
        drop(stage);
        if rows.is_empty() {
            bail!("no firm has an SRISK\n  {}", left_out.join("\n  "));
        }
        left_out
            .iter()
            .for_each(|reason| context.warn(Concern::LeftOut, reason));
        self.warn_of(&rows, context);

        Shortfalls::new(rows, self, unit)
    }

    fn least_history(&self) -> usize {
        self.schedule.window().min(LEAST_HISTORY)
    }

    /// The market's trading days at which to measure.
    fn dates(&self, market: &Returns, panel: &Panel) -> Result<Vec<Date>> {
        let file = panel.frame().file();
        let dates = market.dates().with_context(|| {
            format!(
                "{file} has no date column, so its days cannot be matched with the balance sheets"
            )
        })?;
        market.require(self.least_history())?;
        let first = self.least_history() - 1;
        let usable = format!(
            "{file} allows dates from {} to {}",
            dates[first],
            dates[dates.len() - 1]
        );
        if self.is_monthly() {
            let period = self.period.range(Some(dates), dates.len())?;
            let ends = month_ends(dates)
                .into_iter()
                .filter(|place| *place >= first && period.contains(place));
            let ends: Vec<Date> = ends.map(|place| dates[place]).collect();
            if ends.is_empty() {
                bail!("no month ends inside {FROM} and {TO}; {usable}");
            }
            return Ok(ends);
        }
        let date = self.date.unwrap_or(dates[dates.len() - 1]);
        match last_until(dates, date) {
            Some((place, pause)) if place >= first && pause <= LONGEST_PAUSE => {
                Ok(vec![dates[place]])
            }
            _ => bail!("there is no SRISK for {}: {usable}", DATE.is(date)),
        }
    }

    fn unit_of(&self, market: &Returns, panel: &Panel, context: &Context) -> Result<Unit> {
        Ok(match (self.unit, panel.in_percent()) {
            (Some(Unit::Percent), _) | (None, true) => Unit::Percent,
            (Some(_), true) => bail!(
                "{UNIT} does not fit {}, whose returns are in percent; leave it out",
                panel.frame().file()
            ),
            (Some(unit), false) => unit,
            (None, false) => {
                let unit = Unit::of_daily_returns(&market.columns()[0]);
                if self.method == Method::Simulation {
                    context.note(format!(
                        "the returns are taken as log returns in {unit}; if they are not, give {UNIT}"
                    ));
                }
                unit
            }
        })
    }

    /// Names the dates whose fit stale prices may have spoilt.
    fn warn_of_stale_prices(&self, returns: &Returns, rows: &[Result<Row>], context: &Context) {
        let is_stale = |row: &&Row| {
            let window = row.history.saturating_sub(self.schedule.window())..row.history;
            (series(returns).iter()).any(|series| series.is_stale(window.clone()))
        };
        let stale: Vec<&Row> = rows.iter().flatten().filter(is_stale).collect();
        let dates = match stale[..] {
            [] => return,
            [only] => format!("on {}", only.date),
            [first, .., last] => format!("from {} to {}", first.date, last.date),
        };
        let firm = &stale[0].firm;
        let warning =
            format!("{firm}: stale prices may have spoilt the LRMES {dates}; do not rely on it");
        context.warn(Concern::Fit, warning);
    }

    fn warn_of(&self, rows: &[Row], context: &Context) {
        let window = self.schedule.window();
        if let Some(shortest) = rows
            .iter()
            .map(|row| row.history)
            .filter(|&days| days < window)
            .min()
        {
            context.warn(Concern::Fit, format!("some fits use fewer returns than {}, since there are no more: as few as {shortest}", WINDOW.is(window)));
        }
        for rows in rows.chunk_by(|a, b| a.firm == b.firm) {
            let first = |file: usize| rows.iter().find_map(|row| row.stale[file].as_ref());
            (0..2)
                .filter_map(first)
                .for_each(|warning| context.warn(Concern::Stale, warning));
            if let Some(Row { firm, date, .. }) = rows.iter().find(|row| row.explosive) {
                context.warn(Concern::Fit, format!(
                    "{firm}'s volatility on {date} is so high that its LRMES rests on a few huge \
                     gains, capped at +1000%; do not rely on it"
                ));
            }
        }
    }
}

/// What every firm and date share.
struct Shared<'a> {
    job: &'a Srisk,
    accounts: Accounts,
    forecaster: Forecaster,
    simulation: LongRun,
}

/// A firm's return in the crisis, with what a [`Row`] says about it.
#[derive(Default)]
struct Loss {
    lrmes: f64,
    std_error: f64,
    beta: Option<f64>,
    market_threshold: f64,
    capped_paths: usize,
    explosive: bool,
}

impl Shared<'_> {
    fn loss(&self, market: Series<'_>, firm: Series<'_>) -> Result<Loss> {
        if let Some(fall) = self.job.beta_fall() {
            let next_day = self
                .forecaster
                .latest_pair(market, firm)?
                .next_pair(Pair::FIRST)?;
            return Ok(Loss {
                lrmes: lrmes_of_beta(next_day.beta(), fall)?,
                beta: Some(next_day.beta()),
                market_threshold: -fall,
                ..Loss::default()
            });
        }
        let forecast = self.forecaster.long_run(market, firm, &self.simulation)?;
        Ok(Loss {
            lrmes: forecast.lrmes(),
            std_error: forecast.std_error(),
            beta: None,
            market_threshold: forecast.market_threshold(),
            capped_paths: forecast.capped_paths(),
            explosive: forecast.capped_paths() * EXPLOSIVE > forecast.crisis_paths(),
        })
    }

    /// The firm of `returns` at `date`, or why it has no SRISK then.
    fn row(&self, returns: &Returns, date: Date) -> Result<Row> {
        let (firm, dates) = (&returns.names()[1], returns.dates().unwrap_or_default());
        let history = match last_until(dates, date) {
            Some((last, pause)) if pause > LONGEST_PAUSE => {
                bail!("on {date} its last return is that of {}", dates[last])
            }
            last => last.map_or(0, |(last, _)| last + 1),
        };
        if history < self.job.least_history() {
            bail!(
                "by {date} it has {history} returns, and {} are needed",
                self.job.least_history()
            );
        }
        let (sheet, stale) = self.accounts.at(firm, date)?;
        let [market, own] = [0, 1].map(|index| {
            let mut series = series(returns)[index];
            series.returns = &series.returns[..history];
            series
        });
        let loss = self
            .loss(market, own)
            .with_context(|| format!("on {date}"))?;
        let (lrmes, ratio) = (loss.lrmes, self.job.capital_ratio);
        Ok(Row {
            date,
            firm: firm.clone(),
            lrmes,
            lrmes_std_error: loss.std_error,
            beta: loss.beta,
            srisk: srisk(sheet, lrmes, ratio)?,
            share: 0.0,
            ses: Ses::new(ratio).run(sheet, lrmes)?,
            market_cap: sheet.market_cap,
            liabilities: sheet.liabilities,
            market_threshold: loss.market_threshold,
            capped_paths: loss.capped_paths,
            explosive: loss.explosive,
            history,
            stale,
        })
    }
}
