//! How often each test rejects correct forecasts, by its asymptotic, exact and bootstrap p-values.

use anyhow::{Result, bail};
use rand::RngExt;
use rayon::prelude::*;
use sysrisk_backtest::{
    AcerbiSzekely, MonteCarlo, NoldeZiegel, Scheme, ShortfallForecasts, Verdict,
};
use sysrisk_models::{Garch, GarchProcess, Innovation, Pair};
use sysrisk_numerics::{Level, Levels, Seed, Stream};
use sysrisk_pipeline::{
    Backtests, Band, Bootstrap, BootstrapDraws, Column, Estimation, Finding, ForecastTable,
    Forecaster, Series, SeriesTests, Suite, TestRow,
};

use super::calibrated_pair::Process;
use crate::replicate::{Rate, Run, Study, Table};

pub(super) const STUDY: Study = Study::extra(
    &"size-exact",
    "Size of every test by its asymptotic, exact and bootstrap p-values",
    4000,
    |run| {
        let mut table = Table::new("size-exact", "Rejections of correct forecasts at 5%");
        known_parameters(run, &mut table)?;
        overall(run, &mut table)?;
        reference_tail(run, &mut table)?;
        estimated_parameters(run, &mut table)?;
        table.note("A sample that is not testable counts as not rejected.");
        run.table(table)
    },
);

const SIZE: f64 = 0.05;
const DAYS: [usize; 3] = [90, 250, 1000];
const BURN_IN: usize = 500;

/// A Monte Carlo test has the same size with any number of draws B that makes 5% of B + 1 whole.
const DRAWS: usize = 39;

/// The overall p-value is never below that of a single test, which with few draws makes it timid.
const MORE_DRAWS: usize = 199;

/// The days to estimate on, and the days to test, under the bootstrap.
const ESTIMATED_DAYS: usize = 250;

/// One of a finding's p-values.
type PValue = fn(&Finding) -> Option<f64>;

const ASYMPTOTIC: (&str, PValue) = ("asymptotic", |finding| finding.result.p_value);
const EXACT: (&str, PValue) = ("exact", |finding| finding.result.exact_p_value);
const BOOTSTRAP: (&str, PValue) = ("bootstrap", |finding| finding.bootstrap_p_value);

/// Makes a table of correct forecasts.
type Design = fn(&mut Stream) -> Result<ForecastTable>;

fn known_parameters(run: &Run, table: &mut Table) -> Result<()> {
    let designs: [(&str, Design); 3] = [
        ("Known GJR, normal, level 0.05", |stream| {
            series(Innovation::normal(), 0.05, stream)
        }),
        ("Known GJR, t(5), level 0.01", |stream| {
            series(Innovation::student_t(5.0)?, 0.01, stream)
        }),
        ("Known GJR-DCC, normal, levels 0.05", |stream| {
            pair(0.05, stream)
        }),
    ];
    for (panel, design) in designs {
        let replications = run.simulate(panel, |stream| {
            let (forecasts, seed) = (design(stream)?, Seed::new(stream.random()));
            let suite = Suite::new()
                .extras(true)
                .monte_carlo(MonteCarlo::new().draws(DRAWS).seed(seed));
            let test = |&days: &usize| Ok(suite.run(&[forecasts.slice(0..days)])?);
            DAYS.iter().map(test).collect::<Result<Vec<_>>>()
        })?;
        for (index, days) in DAYS.into_iter().enumerate() {
            let results: Vec<_> = replications.iter().map(|results| &results[index]).collect();
            tabulate(table, panel, days, &results, &[ASYMPTOTIC, EXACT]);
        }
    }
    Ok(())
}

/// The overall verdict, beside the rule that rejects if any main test does.
fn overall(run: &Run, table: &mut Table) -> Result<()> {
    let panel = "Overall verdict, known parameters";
    let designs: [(&str, Design); 5] = [
        ("series, normal, 0.05", |stream| {
            series(Innovation::normal(), 0.05, stream)
        }),
        ("series, t(3), 0.025", |stream| {
            series(Innovation::student_t(3.0)?, 0.025, stream)
        }),
        ("series, t(5), 0.01", |stream| {
            series(Innovation::student_t(5.0)?, 0.01, stream)
        }),
        ("firm, normal, 0.05", |stream| pair(0.05, stream)),
        ("firm, normal, 0.01", |stream| pair(0.01, stream)),
    ];
    for (row, design) in designs {
        let samples = run.simulate(&format!("overall {row}"), |stream| {
            let (forecasts, seed) = (design(stream)?, Seed::new(stream.random()));
            let suite = Suite::new().monte_carlo(MonteCarlo::new().draws(MORE_DRAWS).seed(seed));
            let test = |&days: &usize| {
                let results = suite.run(&[forecasts.slice(0..days)])?;
                let series = &results.series[results.series.len() - 1];
                Ok([
                    is_rejected(series),
                    series.tests.iter().any(TestRow::rejects),
                ])
            };
            DAYS[1..].iter().map(test).collect::<Result<Vec<_>>>()
        })?;
        for (kind, rule) in ["overall", "any main test"].into_iter().enumerate() {
            for (index, days) in DAYS[1..].iter().enumerate() {
                let rate = Rate::of(samples.iter().map(|sample| sample[index][kind]));
                table.set(panel, row, format!("{rule} {days}"), rate);
            }
        }
    }
    Ok(())
}

fn is_rejected(series: &SeriesTests) -> bool {
    series.overall.verdict == Verdict::Reject
}

/// The two tests that simulate from a reference tail, when the true tail is another.
fn reference_tail(run: &Run, table: &mut Table) -> Result<()> {
    let panel = "Tests of ES by the true tail, 250 days, level 0.025, at 5% and at 1%";
    for (column, law) in [
        ("normal", Innovation::normal()),
        ("t(5)", Innovation::student_t(5.0)?),
        ("t(3)", Innovation::student_t(3.0)?),
    ] {
        let samples = run.simulate(&format!("tail {column}"), |stream| {
            let year = series(law, 0.025, stream)?.slice(0..250);
            let [returns, var, es] =
                [Column::Return, Column::Var, Column::Es].map(|column| year.require(column));
            let forecasts = ShortfallForecasts::new(returns?, var?, es?, year.levels().market)?;
            let draws = MonteCarlo::new()
                .draws(MORE_DRAWS)
                .seed(Seed::new(stream.random()));
            Ok([
                AcerbiSzekely::new().monte_carlo(draws).run(&forecasts)?,
                NoldeZiegel::new().monte_carlo(draws).run(&forecasts),
            ])
        })?;
        for (index, test) in ["acerbi-szekely", "nolde-ziegel"].into_iter().enumerate() {
            for size in [SIZE, 0.01] {
                let verdicts = samples.iter().map(|results| results[index].verdict(size));
                let rate = Rate::of(verdicts.map(|verdict| verdict == Verdict::Reject));
                table.set(panel, format!("{test} at {size}"), column, rate);
            }
        }
    }
    Ok(())
}

/// The bank of the calibrated pair on its own, under this law.
fn series(law: Innovation, level: f64, stream: &mut Stream) -> Result<ForecastTable> {
    let mut process =
        GarchProcess::new(Process::Conditional.start(law)?.margins()[1].params(), law)?;
    process.simulate(BURN_IN, stream);
    let returns = { process }.simulate(DAYS[2], stream);
    let forecasts = process.filter(&returns)?;
    Ok(ForecastTable::of_series(
        Series::new("firm", &returns),
        &forecasts,
        Level::new(level)?,
    )?)
}

fn pair(level: f64, stream: &mut Stream) -> Result<ForecastTable> {
    let mut process = Process::Conditional.after(BURN_IN, stream)?;
    let returns = process.clone().simulate(DAYS[2], stream);
    let [market, firm] = named(&returns);
    Ok(ForecastTable::of_pair(
        market,
        firm,
        &process.filter(&returns, Pair::FIRST)?,
        Levels::both(Level::new(level)?),
        Band::default(),
    )?)
}

fn named(returns: &[Vec<f64>]) -> [Series<'_>; 2] {
    [
        Series::new("market", &returns[0]),
        Series::new("firm", &returns[1]),
    ]
}

/// Each replication makes one bootstrap draw, and is then ranked among the draws of all of them.
/// That measures the size of a full bootstrap at the cost of two samples.
fn estimated_parameters(run: &Run, table: &mut Table) -> Result<()> {
    let panel = "GJR-DCC estimated once on 250 days, normal, levels 0.05";
    let once = Estimation::new()
        .window(ESTIMATED_DAYS)
        .scheme(Scheme::Fixed);
    let forecaster = Forecaster::new(Garch::gjr()).estimation(once);
    let replicate = |stream: &mut Stream| -> Result<Option<(Backtests, BootstrapDraws)>> {
        let days = ESTIMATED_DAYS..2 * ESTIMATED_DAYS;
        let mut process = Process::Conditional.after(BURN_IN, stream)?;
        let returns = process.simulate(days.end, stream);
        let (series, seed) = (named(&returns), Seed::new(stream.random()));
        let suite = Suite::new().monte_carlo(MonteCarlo::new().draws(DRAWS).seed(seed));
        let forecasts = forecaster.pair(series[0], series[1], days.clone());
        let draws = Bootstrap::new(1)
            .seed(seed)
            .run(&series, days, &forecaster, &suite);
        match forecasts.ok().zip(draws.ok()) {
            Some((forecasts, draws)) => Ok(Some((suite.run(&[forecasts.table])?, draws))),
            None => Ok(None),
        }
    };
    let (mut results, draws): (Vec<_>, Vec<_>) = run
        .simulate(panel, replicate)?
        .into_iter()
        .flatten()
        .unzip();
    if results.is_empty() {
        bail!("no replication of `{panel}` could be fitted");
    }
    let draws: BootstrapDraws = draws.into_iter().collect();
    let overall = |results: &[Backtests]| {
        Rate::of(
            results
                .iter()
                .map(|results| results.series.last().is_some_and(is_rejected)),
        )
    };
    let plain = overall(&results);
    (results.par_iter_mut()).for_each(|results| results.add_bootstrap(&draws));
    let bootstrapped = overall(&results);
    let results: Vec<_> = results.iter().collect();
    tabulate(
        table,
        panel,
        ESTIMATED_DAYS,
        &results,
        &[ASYMPTOTIC, EXACT, BOOTSTRAP],
    );
    for (kind, rate) in [(EXACT.0, plain), (BOOTSTRAP.0, bootstrapped)] {
        table.set(panel, "overall", format!("{kind} {ESTIMATED_DAYS}"), rate);
    }
    let failed = run.replications() - results.len();
    table.note(format!(
        "{failed} replications of the last panel are left out because a fit failed."
    ));
    Ok(())
}

/// A row for each test of the last series, which is the firm, and a cell for each p-value it has.
fn tabulate(
    table: &mut Table,
    panel: &str,
    days: usize,
    results: &[&Backtests],
    kinds: &[(&str, PValue)],
) {
    let series: Vec<_> = results
        .iter()
        .filter_map(|results| results.series.last())
        .collect();
    for test in series[0].tests.iter().map(|row| row.test) {
        for (kind, p_value) in kinds {
            let p_values: Vec<_> = series
                .iter()
                .map(|series| p_value(&series.test(test)?.plain))
                .collect();
            if p_values.iter().any(Option::is_some) {
                let rejections = p_values.iter().map(|p| p.is_some_and(|p| p <= SIZE));
                table.set(panel, test, format!("{kind} {days}"), Rate::of(rejections));
            }
        }
    }
}
