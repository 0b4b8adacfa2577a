//! The jobs that no package does, beside our own NumPy and SciPy versions.

use anyhow::Result;
use ndarray::array;
use rand::RngExt;
use serde_json::json;
use sysrisk_inference::{GarchInversion, Grid, Point};
use sysrisk_measures::{LongRun, SystemicSeries, Unit};
use sysrisk_models::{
    Correlation, DccParams, Garch, GarchParams, Innovation, Law, Multivariate, MultivariateProcess,
    Pair,
};
use sysrisk_monitor::{Design, Measure, statistics};
use sysrisk_numerics::{Level, Levels, Seed};
use xtask::sample_returns;

use super::job::{Agreement, Case, Job, Peer};

const NUMPY: &str = "our NumPy version";
const SCIPY: &str = "our SciPy version";

/// The place in the sample's returns after that of 2020-10-23.
const OCTOBER_2020: usize = 6499;

pub(super) fn all() -> Result<Vec<Job>> {
    let returns = sample_returns();
    Ok(vec![
        covar(&returns[..2])?,
        lrmes(Innovation::normal())?,
        lrmes(Innovation::student_t(6.3)?)?,
        monitor(Measure::Covar, "covar")?,
        monitor(Measure::Coes, "coes")?,
        monitor(Measure::Mes, "mes")?,
        inversion(&returns[0][..OCTOBER_2020]),
    ])
}

/// The peer does every tenth day, and those are the answer.
fn covar(series: &[Vec<f64>]) -> Result<Job> {
    const EVERY: usize = 10;
    let series: Vec<&[f64]> = series.iter().map(|all| &all[all.len() - 5000..]).collect();
    let fit = Multivariate::new(Garch::gjr().law(Law::StudentT), Correlation::Dcc).fit(&series)?;
    let days = fit.process_at_start().filter(&series, Pair::FIRST)?;
    let some = days.iter().step_by(EVERY);
    let (volatility, correlation): (Vec<f64>, Vec<f64>) = some
        .map(|day| (day.firm().volatility(), day.correlation()))
        .unzip();
    let nu = fit.innovation().nu();
    let request = json!({ "volatility": volatility, "correlation": correlation, "nu": nu });
    // 1e-8 on the standardised scale, where the volatility reaches 15.
    let peer = Peer::new(SCIPY, "covar", Agreement::Each(2e-7));
    Ok(Job {
        name: "5,000 days of t CoVaR".to_owned(),
        peers: vec![peer.share(1.0 / EVERY as f64).targets(1000, 10_000)],
        cases: vec![Case::new("", request, move || {
            let mut series = SystemicSeries::new(Levels::default());
            let all: Vec<f64> = days.iter().map(|day| series.covar(day)).collect();
            Ok(all.into_iter().step_by(EVERY).collect())
        })],
    })
}

/// The two sides draw different paths, so the tolerance is four standard errors of their gap.
fn lrmes(law: Innovation) -> Result<Job> {
    let margin = GarchParams {
        mu: 0.0,
        omega: 0.03,
        alpha: 0.02,
        gamma: 0.1,
        beta: 0.91,
    };
    let (correlation, params) = (0.7, DccParams { a: 0.03, b: 0.95 });
    let target = array![[1.0, correlation], [correlation, 1.0]];
    let process = MultivariateProcess::new(&[margin; 2], target.view(), params, law)?;
    let simulation = LongRun::new(Unit::Percent);
    let request = json!({
        "a": params.a, "b": params.b, "correlation": correlation, "nu": law.nu(),
        "margin": {
            "omega": margin.omega, "alpha": margin.alpha, "gamma": margin.gamma,
            "beta": margin.beta, "variance": margin.long_run_variance(),
        },
    });
    let tolerance = 4.0 * 2.0_f64.sqrt() * simulation.run(&process, Pair::FIRST)?.std_error();
    Ok(Job {
        name: format!("LRMES, 500,000 paths of 22 days, {}", law.law()),
        peers: vec![Peer::new(NUMPY, "lrmes", Agreement::Each(tolerance)).targets(5, 15)],
        cases: vec![Case::new("", request, move || {
            Ok(vec![simulation.run(&process, Pair::FIRST)?.lrmes()])
        })],
    })
}

/// The peer does 40 of the paths. The answer is the four raw statistics of one window.
fn monitor(measure: Measure, name: &str) -> Result<Job> {
    let (paths, peer_paths, level) = (10_000, 40, Level::new(0.1)?);
    let mut rng = Seed::default().stream(0);
    let window: Vec<f64> = (0..250)
        .map(|_| {
            if rng.random_bool(level.get()) {
                rng.random()
            } else {
                0.0
            }
        })
        .collect();
    let request = json!({
        "measure": name, "paths": peer_paths, "level": level.get(), "window": window,
    });
    let peer = Peer::new(NUMPY, "monitor", Agreement::Each(1e-10)).targets(1000, 5000);
    Ok(Job {
        name: format!("Monitor calibration, 10,000 paths, {measure}"),
        peers: vec![peer.share(peer_paths as f64 / paths as f64)],
        cases: vec![Case::new("", request, move || {
            let design = Design::new(measure, 1000)
                .levels(Levels::both(level))
                .paths(paths);
            std::hint::black_box(design.calibrate()?);
            let hits: Vec<bool> = window.iter().map(|&violation| violation > 0.0).collect();
            Ok(vec![
                statistics::coverage(&hits, level.get())?,
                statistics::gini(&hits),
                statistics::kolmogorov_smirnov(&window, level.get())?,
                statistics::hong(&window)?,
            ])
        })],
    })
}

/// The peer does an even sample of the points. The answer is the PITs at the last of them.
fn inversion(returns: &[f64]) -> Job {
    const WINDOW: usize = 4378;
    let returns = returns[returns.len() - WINDOW - 90..].to_vec();
    let grid: Vec<Point> = Grid::default().points().collect();
    let some: Vec<Point> = grid.iter().copied().skip(300).step_by(610).collect();
    let points: Vec<[f64; 2]> = some.iter().map(|point| [point.alpha, point.beta]).collect();
    let request = json!({ "returns": returns, "window": WINDOW, "points": points });
    let peer = Peer::new(SCIPY, "inversion", Agreement::Each(1e-3)).targets(100, 500);
    Job {
        name: "Grid inversion, skew-t, 4,851 points".to_owned(),
        peers: vec![peer.share(some.len() as f64 / grid.len() as f64)],
        cases: vec![Case::new("", request, move || {
            let inversion = GarchInversion::new(WINDOW).innovations(Law::SkewT);
            std::hint::black_box(inversion.run(&returns)?);
            Ok(inversion.pits(&returns, some[some.len() - 1])?)
        })],
    }
}
