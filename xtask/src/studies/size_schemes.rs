//! The size of the backtests under schemes and innovations that the papers never simulated.
//!
//! Returns come from the papers' GJR-DCC process. The forecasts and the tests are those of
//! `sysrisk backtest`, with a correct model. The skewed pair is the exception: the firm's own law is
//! not quite the skew-t by which its volatility is fitted.

use anyhow::Result;
use rand::RngExt;
use sysrisk_backtest::{MonteCarlo, TestResult};
use sysrisk_models::{Garch, Innovation};
use sysrisk_numerics::{Seed, Stream};
use sysrisk_pipeline::{Backtests, Estimation, Forecaster, Scheme, Series, Suite, TestRow};

use super::calibrated_pair::Process;
use crate::replicate::{Rate, Run, Study, Table};

pub(super) const STUDY: Study = Study::extra(
    &"size-schemes",
    "Size of the robust tests under every scheme, with normal, t and skew-t innovations",
    1000,
    design,
);

const SIZE: f64 = 0.05;
const NU: f64 = 6.0;
/// About the S&P 500's.
const XI: f64 = 0.85;
const BURN_IN: usize = 500;
const DAYS: usize = 1000;
/// Few draws cost power but not size, and each replication has its own.
const DRAWS: usize = 199;

/// The market's tests, and then the firm's.
const TESTS: [&str; 9] = [
    "kupiec",
    "du-escanciano-u",
    "du-escanciano-c",
    "mes-uc",
    "mes-ind",
    "delta-covar-uc",
    "joint-mes",
    "joint-covar",
    "joint-delta-covar",
];

type PValue = fn(&TestRow) -> Option<f64>;

const PANELS: [(&str, PValue); 3] = [
    ("Robust, by the p-value of the verdict", |row| {
        robust(row)?.best_p_value()
    }),
    ("Robust, by the asymptotic p-value", |row| {
        robust(row)?.p_value
    }),
    ("Plain, by the p-value of the verdict", |row| {
        row.plain.result.best_p_value()
    }),
];

fn robust(row: &TestRow) -> Option<&TestResult> {
    row.robust.as_ref().map(|finding| &finding.result)
}

fn design(run: &Run) -> Result<()> {
    let (normal, t) = (Innovation::normal(), Innovation::student_t(NU)?);
    let skewed = Innovation::skew_t(NU, XI)?;
    let mut columns = vec![
        ("default".to_owned(), t, Estimation::new()),
        ("skew-t default".to_owned(), skewed, Estimation::new()),
    ];
    for (name, innovation) in [("normal", normal), ("t", t), ("skew-t", skewed)] {
        for scheme in [Scheme::Rolling, Scheme::Expanding, Scheme::Fixed] {
            let estimation = Estimation::new()
                .window(DAYS)
                .scheme(scheme)
                .refit_every(50);
            columns.push((format!("{name} {scheme}"), innovation, estimation));
        }
    }

    let mut table = Table::new("size-schemes", "Size at 5% on the GJR-DCC process");
    let (mut failed, mut untested) = (0, 0);
    for (column, innovation, estimation) in columns {
        let outcomes = run.simulate(&column, |stream| replicate(innovation, estimation, stream))?;
        let results: Vec<&Backtests> = outcomes.iter().flatten().collect();
        failed += outcomes.len() - results.len();
        for test in TESTS {
            let rows = (results.iter())
                .filter_map(|results| results.series.iter().find_map(|series| series.test(test)));
            untested += rows
                .clone()
                .filter(|row| PANELS[0].1(row).is_none())
                .count();
            for (panel, p_value) in PANELS {
                let rejections = rows.clone().filter_map(p_value).map(|p| p <= SIZE);
                table.set(panel, test, &column, Rate::of(rejections));
            }
        }
    }
    table.note(format!(
        "{DAYS} days are tested at the levels 0.05, and t has {NU} degrees of freedom. Skew-t is the \
         same pair with a market of asymmetry {XI}. The default is the binary's: t, and a rolling \
         window of 1500 days refitted every 22. The others start from a window of {DAYS} days and \
         refit every 50."
    ));
    table.note(format!(
        "Left out: {failed} samples whose first fit failed, and {untested} robust tests without a \
         p-value."
    ));
    run.table(table)
}

/// `None` if the first window cannot be fitted.
fn replicate(
    innovation: Innovation,
    estimation: Estimation,
    stream: &mut Stream,
) -> Result<Option<Backtests>> {
    let tie = (innovation.nu()).map_or(Ok(Innovation::normal()), Innovation::student_t)?;
    let mut process = Process::Conditional.start(tie)?.skewed(innovation);
    process.simulate(BURN_IN, stream);
    let days = estimation.window..estimation.window + DAYS;
    let returns = process.simulate(days.end, stream);
    let (market, firm) = (
        Series::new("market", &returns[0]),
        Series::new("firm", &returns[1]),
    );

    let forecaster = Forecaster::new(Garch::gjr().law(innovation.law())).estimation(estimation);
    let forecasts = match forecaster.pair(market, firm, days.clone()) {
        Err(sysrisk_pipeline::Error::NotConverged { .. }) => return Ok(None),
        outcome => outcome?.table,
    };
    let draws = MonteCarlo::new()
        .draws(DRAWS)
        .seed(Seed::new(stream.random()));
    let risk = |_| forecaster.pair_risk(market, firm, days.clone());
    Ok(Some(
        Suite::new()
            .monte_carlo(draws)
            .run_robust(&[forecasts], risk)?,
    ))
}
