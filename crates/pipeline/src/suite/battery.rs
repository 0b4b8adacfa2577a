//! How the suite runs the validator's usual tests of a single series.

use ndarray::{Axis, aview1};
use sysrisk_backtest::{
    AcerbiSzekely, Berkowitz, DurationTest, DynamicQuantile, McNeilFrey, MultiDay, NoldeZiegel,
    Overlap, ShortfallForecasts, TestResult, TrafficLight, traffic_light,
};

use super::case::Case;
use crate::Column::{Es, Return, Var};
use crate::Error;

type Outcome = Result<TestResult, Error>;

pub(super) fn light(case: &Case<'_>) -> Outcome {
    Ok(traffic_light(&case.hits()?, case.level()).test)
}

pub(super) fn zone(case: &Case<'_>) -> Option<String> {
    let TrafficLight {
        zone,
        yellow_from,
        red_from,
        ..
    } = traffic_light(&case.hits().ok()?, case.level());
    Some(format!(
        "{zone} zone (yellow from {yellow_from} {}, red from {red_from})",
        if yellow_from == 1 { "hit" } else { "hits" }
    ))
}

pub(super) fn dq(case: &Case<'_>) -> Outcome {
    let hits = case.hits()?;
    let var = aview1(case.column(Var)?).insert_axis(Axis(1));
    case.drawing(
        DynamicQuantile::new(),
        DynamicQuantile::monte_carlo,
        |test| test.run_with(&hits, var, case.level()),
    )
}

pub(super) fn dq_hits(case: &Case<'_>) -> Outcome {
    let (test, level) = (DynamicQuantile::new(), case.level());
    Ok(case.exact(test.run(&case.hits()?, level), "dq", |draws| {
        test.monte_carlo(draws).null(case.days(), level)
    }))
}

pub(super) fn duration(case: &Case<'_>) -> Outcome {
    let (test, level) = (DurationTest::new(), case.level());
    Ok(
        case.exact(test.run(&case.hits()?, level), "duration", |draws| {
            test.monte_carlo(draws).null(case.days(), level)
        }),
    )
}

pub(super) fn berkowitz(case: &Case<'_>) -> Outcome {
    let test = Berkowitz::new();
    Ok(
        case.exact(test.run(&case.violations(false)?), "berkowitz", |draws| {
            test.monte_carlo(draws).null(case.days(), case.level())
        }),
    )
}

/// A table has no volatility, so the residuals are divided by −ES, which moves with it.
pub(super) fn mcneil_frey(case: &Case<'_>) -> Outcome {
    let volatility: Vec<f64> = case.column(Es)?.iter().map(|es| -es).collect();
    let forecasts = shortfall(case)?;
    case.drawing(McNeilFrey::new(), McNeilFrey::monte_carlo, |test| {
        test.run_standardised(&forecasts, &volatility)
    })
}

pub(super) fn acerbi_szekely(case: &Case<'_>) -> Outcome {
    let forecasts = shortfall(case)?;
    case.drawing(AcerbiSzekely::new(), AcerbiSzekely::monte_carlo, |test| {
        test.run(&forecasts)
    })
}

pub(super) fn nolde_ziegel(case: &Case<'_>) -> Outcome {
    let forecasts = shortfall(case)?;
    case.drawing(NoldeZiegel::new(), NoldeZiegel::monte_carlo, |test| {
        Ok(test.run(&forecasts))
    })
}

fn multi_day(case: &Case<'_>) -> Result<MultiDay, Error> {
    let one_day = Overlap {
        horizon: 1,
        step: 1,
    };
    Ok(MultiDay::new(case.table.overlap().unwrap_or(one_day))?)
}

pub(super) fn overlap_var(case: &Case<'_>) -> Outcome {
    Ok(multi_day(case)?.var(&case.hits()?, case.level()))
}

pub(super) fn overlap_pit(case: &Case<'_>) -> Outcome {
    Ok(multi_day(case)?.pit(&case.violations(false)?))
}

pub(super) fn overlap_es(case: &Case<'_>) -> Outcome {
    Ok(multi_day(case)?.es(&shortfall(case)?)?)
}

/// What the tests of ES need, if the table's ES is not a loss beyond the VaR on every day.
pub(super) fn unsound_shortfall(case: &Case<'_>) -> Option<String> {
    let (var, es) = (case.column(Var).ok()?, case.column(Es).ok()?);
    let mut unsound = var
        .iter()
        .zip(es)
        .filter(|&(var, es)| es > var || *es >= 0.0);
    let (var, es) = unsound.next()?;
    Some(format!(
        "an es that is negative and at most var on every day (it is not on {}, first with var \
         {var} and es {es})",
        1 + unsound.count()
    ))
}

pub(super) fn shortfall<'a>(case: &Case<'a>) -> Result<ShortfallForecasts<'a>, Error> {
    let (returns, var, es) = (case.column(Return)?, case.column(Var)?, case.column(Es)?);
    Ok(ShortfallForecasts::new(returns, var, es, case.level())?)
}
