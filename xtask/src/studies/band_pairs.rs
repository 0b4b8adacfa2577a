//! How often the bootstrap's intervals hold the next day's true systemic measures.

use anyhow::Result;
use ndarray::array;
use rand::RngExt;
use sysrisk_measures::systemic_measures;
use sysrisk_models::{DccParams, Garch, GarchParams, Innovation, MultivariateProcess, Pair};
use sysrisk_numerics::{Band, Confidence, Levels, Seed, Stream};
use sysrisk_pipeline::{Column, Error, Forecaster, NextDayIntervals, Series};

use super::band_profile::percent;
use super::inversion::skew_t;
use crate::replicate::{Rate, Run, Study};

pub(crate) const STUDY: Study = Study::extra(
    &"band-coverage-pairs",
    "Coverage of the next day's 90% bootstrap intervals",
    500,
    |run| {
        let student = Innovation::student_t(7.0)?;
        let designs = [
            (Innovation::normal(), 1000, MOVING),
            (student, 1000, MOVING),
            (student, 2500, MOVING),
            (student, 1000, DccParams::default()),
        ];
        coverage(run, &designs, None)
    },
);

pub(crate) const SKEWED: Study = Study::extra(
    &"band-coverage-skewed",
    "The next day's 90% bootstrap intervals with a skewed market",
    500,
    |run| {
        coverage(
            run,
            &[(Innovation::student_t(7.0)?, 1000, MOVING)],
            Some(skew_t()?),
        )
    },
);

const MARKET: GarchParams = GarchParams {
    mu: 0.0,
    omega: 0.03,
    alpha: 0.02,
    gamma: 0.12,
    beta: 0.89,
};
const FIRM: GarchParams = GarchParams {
    mu: 0.0,
    omega: 0.1,
    alpha: 0.04,
    gamma: 0.07,
    beta: 0.9,
};
const CORRELATION: f64 = 0.6;
const MOVING: DccParams = DccParams { a: 0.04, b: 0.93 };
const BURN_IN: usize = 500;
const COLUMNS: [Column; 5] = [
    Column::Mes,
    Column::Covar,
    Column::DeltaCovar,
    Column::Coes,
    Column::FirmVar,
];

/// Where the truth lies against one interval.
#[derive(Clone, Copy)]
struct Outcome {
    holds: bool,
    understates: bool,
    width: f64,
}

/// A design is the joint law, the window and the DCC weights. The `market` may have its own law.
fn coverage(
    run: &Run,
    designs: &[(Innovation, usize, DccParams)],
    market: Option<Innovation>,
) -> Result<()> {
    let header = [
        "law", "window", "a, b", "MES", "CoVaR", "ΔCoVaR", "CoES", "firm VaR",
    ];
    let mut sheet = run.new_sheet(header);
    let (mut failures, mut misses) = (0, Vec::new());
    for &(law, window, dynamics) in designs {
        let target = array![[1.0, CORRELATION], [CORRELATION, 1.0]];
        let truth = MultivariateProcess::new(&[MARKET, FIRM], target.view(), dynamics, law)?;
        let truth = market.into_iter().fold(truth, MultivariateProcess::skewed);
        let law = market.unwrap_or(law);
        let mut row = vec![
            law.law().to_string(),
            window.to_string(),
            format!("{}, {}", dynamics.a, dynamics.b),
        ];
        let forecaster = Forecaster::new(Garch::gjr().law(law.law()));
        let samples = run.simulate(&row.join(" "), |stream| {
            sample(truth.clone(), window, &forecaster, stream)
        })?;
        failures += samples.iter().filter(|sample| sample.is_none()).count();
        for place in 0..COLUMNS.len() {
            let outcomes = samples
                .iter()
                .map(|sample| sample.as_ref().map(|all| all[place]));
            let holds = Rate::of(
                outcomes
                    .clone()
                    .map(|outcome| outcome.is_some_and(|o| o.holds)),
            );
            let outcomes: Vec<Outcome> = outcomes.flatten().collect();
            let width = outcomes.iter().map(|o| o.width).sum::<f64>() / outcomes.len() as f64;
            misses.extend(outcomes.iter().filter(|o| !o.holds).map(|o| o.understates));
            row.push(format!("{} ({})", percent(holds.value()), percent(width)));
        }
        sheet.row(row);
    }
    sheet.note(format!(
        "In percent, from {} samples a row: the share whose interval holds the true measure, and \
         in brackets its mean width relative to the truth. The truth is a GJR-DCC pair with a \
         long-run correlation of {CORRELATION}; t has 7 degrees of freedom; both levels are 5%. Of \
         the misses, {}% understate the loss. {failures} samples got no interval, and count as \
         misses.",
        run.replications(),
        percent(Rate::of(misses).value())
    ));
    if market.is_some() {
        sheet.note(
            "The market is skew-t(6.93, 0.86), and the firm given the market is as in the t pair.",
        );
    }
    run.sheet(&sheet)
}

/// The outcome for each of the [`COLUMNS`], unless the fit fails.
fn sample(
    mut truth: MultivariateProcess,
    window: usize,
    forecaster: &Forecaster,
    stream: &mut Stream,
) -> Result<Option<Vec<Outcome>>> {
    truth.simulate(BURN_IN, stream);
    let returns = truth.simulate(window, stream);
    let (market, firm) = (
        Series::new("market", &returns[0]),
        Series::new("firm", &returns[1]),
    );
    let bootstrap = NextDayIntervals::new(Confidence::default()).seed(Seed::new(stream.random()));
    let intervals = match bootstrap.joint(market, &[firm], 0..window, forecaster) {
        Err(Error::Inference(_)) => return Ok(None),
        intervals => intervals?.remove(0),
    };
    let truth = systemic_measures(
        &truth.next_pair(Pair::FIRST)?,
        Levels::default(),
        Band::default(),
    );
    let values = [
        truth.mes,
        truth.covar,
        truth.delta_covar,
        truth.coes,
        truth.firm_var,
    ];
    let outcome = |(column, value): (Column, f64)| {
        intervals.get(column).map(|[lower, upper]| Outcome {
            holds: (lower..=upper).contains(&value),
            understates: value < lower,
            width: (upper - lower) / value.abs(),
        })
    };
    Ok(COLUMNS.into_iter().zip(values).map(outcome).collect())
}
