//! Each job from its keywords.

use pyo3::prelude::*;
use sysrisk_jobs::backtest::Part;
use sysrisk_jobs::pipeline::Seed;
use sysrisk_jobs::srisk::AccountData;
use sysrisk_jobs::{
    Analytical, Backtest, Bands, Compare, Data, Filter, Fit, Forecast, Measure, Monitor, Panel,
    Regulatory, Report, Srisk,
};

use crate::answer::Answer;
use crate::failure::{UsageError, internal};
use crate::keywords::{Keywords, take};
use crate::worker::Job;

/// A job whose answer is its outcome alone.
macro_rules! plain {
    ($job:ident) => {
        Box::new(move |control| Ok(Answer::new(&$job.run(control)?)))
    };
}

pub(crate) fn named(name: &str, keywords: &Keywords<'_, '_>) -> PyResult<Job> {
    // Every command takes a seed, whether or not it draws.
    let seed = keywords.take("seed")?.unwrap_or_default();
    match name {
        "analytical" => analytical(keywords),
        "backtest" => backtest(keywords, seed),
        "bands" => bands(keywords, seed),
        "compare" => compare(keywords, seed),
        "filter" => filter(keywords),
        "fit" => fit(keywords),
        "forecast" => forecast(keywords, seed),
        "gather" => gather(keywords),
        "measure" => measure(keywords),
        "monitor" => monitor(keywords, seed),
        "panel" => panel(keywords, seed),
        "regulatory" => regulatory(keywords),
        "report" => report(keywords, seed),
        "srisk" => srisk(keywords, seed),
        _ => Err(internal(format!("no job is called {name}"))),
    }
}

fn analytical(keywords: &Keywords<'_, '_>) -> PyResult<Job> {
    let mut job = Analytical::new(
        keywords.needed_table("data")?,
        keywords.require::<String>("market")?,
    );
    take!(keywords, job => firms, portfolio, weights, window, level, firm_level, interval, confidence);
    job.period = keywords.group()?;
    job.reading = keywords.group()?;
    Ok(plain!(job))
}

fn backtest(keywords: &Keywords<'_, '_>, seed: Seed) -> PyResult<Job> {
    let mut job = Backtest::new(keywords.source()?).seed(seed);
    take!(keywords, job => all);
    job.tests = keywords.group()?;
    job.multi_day = keywords.group()?;
    Ok(Box::new(move |control| {
        let outcome = job.run(control)?;
        let part = outcome
            .part()
            .and_then(|part| serde_json::to_string(&part).ok());
        Ok(Answer::new(&outcome).content(part))
    }))
}

fn gather(keywords: &Keywords<'_, '_>) -> PyResult<Job> {
    let read = |json: &String| serde_json::from_str::<Part>(json);
    let parts: Result<Vec<Part>, _> = keywords
        .require::<Vec<String>>("results")?
        .iter()
        .map(read)
        .collect();
    let parts = parts.map_err(|_| {
        UsageError::new_err("`results` must be those of backtests of one-day forecasts")
    })?;
    Ok(Box::new(move |_| Ok(Answer::new(&Backtest::merge(parts)?))))
}

fn bands(keywords: &Keywords<'_, '_>, seed: Seed) -> PyResult<Job> {
    let mut job = Bands::new(keywords.needed_table("data")?).seed(seed);
    take!(keywords, job => series, weights, days, level, confidence, method, volatility, dist, window);
    take!(keywords, job => step, test, test_level, lags, draws, asymptotic);
    job.period = keywords.group()?;
    job.reading = keywords.group()?;
    Ok(Box::new(move |control| {
        let outcome = job.run(control)?;
        Ok(Answer::new(&outcome).table("grid", outcome.grid_table()))
    }))
}

fn compare(keywords: &Keywords<'_, '_>, seed: Seed) -> PyResult<Job> {
    let mut job = Compare::new(keywords.require::<Vec<Data>>("tables")?).seed(seed);
    take!(keywords, job => firms, es_level, sign, tail, horizon, column_a, column_b, significance, lags, draws);
    job.firms.extend(
        keywords
            .take::<Vec<String>>("series")?
            .into_iter()
            .flatten(),
    );
    job.outcomes = keywords.table("outcomes")?;
    job.period = keywords.group()?;
    job.levels = keywords.group()?;
    job.reading = keywords.group()?;
    Ok(plain!(job))
}

fn fit(keywords: &Keywords<'_, '_>) -> PyResult<Job> {
    let mut job = Fit::new(keywords.needed_table("data")?);
    take!(keywords, job => series, weights);
    job.period = keywords.group()?;
    job.model = keywords.group()?;
    job.reading = keywords.group()?;
    Ok(Box::new(move |control| {
        let outcome = job.run(control)?;
        outcome.require_converged()?;
        Ok(Answer::new(&outcome).held(outcome.findings.held))
    }))
}

fn filter(keywords: &Keywords<'_, '_>) -> PyResult<Job> {
    let mut job = Filter::new(keywords.require("held")?);
    take!(keywords, job => to, market, next);
    job.data = keywords.table("data")?;
    job.levels = keywords.group()?;
    job.reading = keywords.group()?;
    Ok(Box::new(move |control| {
        let outcome = job.run(control)?;
        Ok(Answer::new(&outcome).held(outcome.findings.held))
    }))
}

fn forecast(keywords: &Keywords<'_, '_>, seed: Seed) -> PyResult<Job> {
    let mut job = Forecast::new(keywords.source()?).seed(seed);
    take!(keywords, job => next, confidence);
    job.multi_day = keywords.group()?;
    Ok(plain!(job))
}

fn measure(keywords: &Keywords<'_, '_>) -> PyResult<Job> {
    let mut job = Measure::new();
    take!(keywords, job => dist, nu, xi, rho, pair_nu, sigma, market_sigma);
    job.levels = keywords.group()?;
    Ok(plain!(job))
}

fn monitor(keywords: &Keywords<'_, '_>, seed: Seed) -> PyResult<Job> {
    let mut job = Monitor::new(keywords.source()?).seed(seed);
    take!(keywords, job => measure, state, days, monitor_window, false_alarm_rate, weight, paths);
    Ok(plain!(job))
}

fn panel(keywords: &Keywords<'_, '_>, seed: Seed) -> PyResult<Job> {
    let mut job = Panel::new(keywords.source()?).seed(seed);
    take!(keywords, job => days, significance, robust, chart_firm);
    job.multi_day = keywords.group()?;
    Ok(Box::new(move |control| {
        let outcome = job.run(control)?;
        Ok(Answer::new(&outcome).table("summary", outcome.month_table()))
    }))
}

fn regulatory(keywords: &Keywords<'_, '_>) -> PyResult<Job> {
    let job = Regulatory::new(keywords.source()?);
    Ok(plain!(job))
}

fn report(keywords: &Keywords<'_, '_>, seed: Seed) -> PyResult<Job> {
    let mut job = Report::new(keywords.source()?).seed(seed);
    take!(keywords, job => title, command);
    job.tests = keywords.group()?;
    Ok(Box::new(move |control| {
        let outcome = job.run(control)?;
        Ok(Answer::new(&outcome).content(Some(outcome.findings.html)))
    }))
}

fn srisk(keywords: &Keywords<'_, '_>, seed: Seed) -> PyResult<Job> {
    let accounts = AccountData {
        market_caps: keywords.needed_table("market_caps")?,
        liabilities: keywords.needed_table("liabilities")?,
    };
    let market: String = keywords.require("market")?;
    let mut job = Srisk::new(keywords.needed_table("data")?, market, accounts).seed(seed);
    take!(keywords, job => firms, reporting_lag, market_caps_sheet, liabilities_sheet, date, monthly);
    take!(keywords, job => method, horizon, paths, level, fall, capital_ratio, unit);
    job.period = keywords.group()?;
    job.model = keywords.group()?;
    job.schedule = keywords.group()?;
    job.reading = keywords.group()?;
    Ok(plain!(job))
}
