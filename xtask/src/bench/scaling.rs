//! How our time grows with the days, the firms and the series, and falls with a second core.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};
use ndarray::Array2;
use sysrisk_models::{
    Correlation, DccParams, Garch, GarchParams, Innovation, Law, Multivariate, MultivariateProcess,
};
use sysrisk_numerics::Seed;
use sysrisk_pipeline::{Estimation, Forecaster, Series};

use super::timing::{Clock, best_of, duration};
use crate::files::in_workspace;
use crate::replicate::Sheet;

/// The seconds that each entry is repeated for.
const BUDGET: f64 = 1.0;
const MODEL: Garch = Garch::gjr().law(Law::StudentT);

pub(super) fn measure() -> Result<Sheet> {
    let mut sheet = Sheet::new(
        "scaling",
        "Scaling",
        ["Job", "Change", "Before", "After", "Factor"],
    );
    let mut row = |job: &str, change: &str, before: f64, after: f64| {
        let factor = format!(
            "{:.1}× {}",
            (after / before).max(before / after),
            if after > before { "slower" } else { "faster" }
        );
        sheet.row([job, change, &duration(before), &duration(after), &factor]);
    };
    let (long, wide) = (simulate(2, 25_000)?, simulate(50, 2500)?);

    let fit = |days| {
        best_of(Clock::Cpu, BUDGET, || Ok(MODEL.fit(&long[0][..days])?)).map(|timed| timed.0)
    };
    row(
        "GJR t fit",
        "2,500 to 25,000 days",
        fit(2500)?,
        fit(25_000)?,
    );

    let days = |days: usize| forecast(&long, days, Clock::Cpu);
    row(
        "Forecasts of one firm",
        "1,000 to 10,000 days",
        days(1000)?,
        days(10_000)?,
    );

    let firms = |firms: usize, clock| forecast(&wide[..=firms], 1000, clock);
    row(
        "Forecasts of 1,000 days",
        "4 to 40 firms",
        firms(4, Clock::Cpu)?,
        firms(40, Clock::Cpu)?,
    );
    row(
        "Forecasts of 40 firms",
        "1 to 2 threads",
        firms(40, Clock::Wall { threads: 1 })?,
        firms(40, Clock::Wall { threads: 2 })?,
    );

    let model = Multivariate::new(MODEL, Correlation::Dcc);
    let joint =
        |count| best_of(Clock::Cpu, BUDGET, || Ok(model.fit(&wide[..count])?)).map(|timed| timed.0);
    row(
        "Joint DCC t fit, 2,500 days",
        "5 to 50 series",
        joint(5)?,
        joint(50)?,
    );

    row(
        "Replication of the joint tables, 200 runs a cell",
        "1 to 2 threads",
        replicate(1)?,
        replicate(2)?,
    );
    Ok(sheet)
}

/// Returns of a GJR-DCC t model whose series all have a long-run correlation of 0.5.
pub(super) fn simulate(count: usize, days: usize) -> Result<Vec<Vec<f64>>> {
    let margin = GarchParams {
        mu: 0.0,
        omega: 0.03,
        alpha: 0.03,
        gamma: 0.1,
        beta: 0.9,
    };
    let target = Array2::from_shape_fn((count, count), |(i, j)| if i == j { 1.0 } else { 0.5 });
    let (params, law) = (DccParams { a: 0.02, b: 0.95 }, Innovation::student_t(7.0)?);
    let mut process = MultivariateProcess::new(&vec![margin; count], target.view(), params, law)?;
    Ok(process.simulate(days, &mut Seed::default().stream(0)))
}

/// The seconds to forecast each firm with the market, the first series, under the defaults.
fn forecast(returns: &[Vec<f64>], days: usize, clock: Clock) -> Result<f64> {
    use rayon::prelude::*;
    let (forecaster, window) = (Forecaster::new(MODEL), Estimation::new().window);
    let market = Series::new("market", &returns[0]);
    let firm = |returns: &Vec<f64>| {
        forecaster
            .pair(market, Series::new("firm", returns), window..window + days)
            .map(drop)
    };
    Ok(best_of(clock, BUDGET, || {
        Ok(returns[1..].par_iter().try_for_each(firm)?)
    })?
    .0)
}

fn replicate(threads: usize) -> Result<f64> {
    let start = Instant::now();
    let status = Command::new(std::env::current_exe()?)
        .args(["replicate", "joint", "--reps", "200", "--out"])
        .arg(in_workspace("target/bench-replication"))
        .env("RAYON_NUM_THREADS", threads.to_string())
        .stdout(Stdio::null())
        .status()?;
    ensure!(status.success(), "the replication failed");
    Ok(start.elapsed().as_secs_f64())
}
