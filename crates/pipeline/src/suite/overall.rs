//! One p-value for all the main tests of a series.

use sysrisk_backtest::{JointNull, MonteCarlo, Statistic};

use super::case::Case;
use super::catalogue::Test;
use super::findings::{Combination, Overall, TestRow};
use crate::Error;

/// The overall p-value of a series from its `rows`, before the adjustment across series.
///
/// The tests of a single series have a joint law, and so have those of a firm. Bonferroni's rule
/// joins those two, and any test that is in neither.
pub(super) fn of_series(case: &Case<'_>, rows: &[TestRow]) -> Result<Overall, Error> {
    let Some(monte_carlo) = case.monte_carlo() else {
        return Ok(Overall::bonferroni(rows));
    };
    let (mut groups, mut p_values) = ([Vec::new(), Vec::new()], Vec::new());
    for row in Overall::members(rows) {
        match Test::find(row.test).and_then(|test| Some((test, test.joint?))) {
            Some((test, joint)) => {
                groups[usize::from(test.is_systemic())].push((row, joint(case)?))
            }
            None => p_values.extend(row.mildest_p_value().map(|p| (p, Combination::Bonferroni))),
        }
    }
    for group in groups {
        p_values.extend(of_group(case, group, monte_carlo));
    }
    Ok(match p_values[..] {
        [(p_value, combination)] => Overall::new(Some(p_value), combination),
        _ => Overall::of_least(p_values.iter().map(|entry| entry.0)),
    })
}

fn of_group(
    case: &Case<'_>,
    group: Vec<(&TestRow, Statistic<'_>)>,
    monte_carlo: MonteCarlo,
) -> Option<(f64, Combination)> {
    let (rows, statistics): (Vec<_>, Vec<_>) = group.into_iter().unzip();
    let p_values = || rows.iter().filter_map(|row| row.mildest_p_value());
    let bound = Overall::of_least(p_values()).p_value?;
    let draws = monte_carlo.draw_count();
    if bound <= 1.0 / (draws + 1) as f64 {
        // The draws could show no p-value this small.
        return Some((bound, Combination::Bonferroni));
    }

    let mildest = |(row, statistic): (&&TestRow, &Statistic<'_>)| {
        let values = row.findings().map(|f| statistic.extremeness(&f.result));
        (values.filter(|value| value.is_finite()).reduce(f64::min)).unwrap_or(f64::NEG_INFINITY)
    };
    let observed: Vec<f64> = rows.iter().zip(&statistics).map(mildest).collect();
    let joint = |settings: Option<MonteCarlo>| {
        let (table, settings) = (case.table, settings?);
        let (days, levels, band) = (table.len(), table.levels(), table.band());
        let simulate = || JointNull::simulate(&statistics, days, levels, band, settings).ok();
        let null = match statistics.iter().any(Statistic::depends_on_forecasts) {
            true => simulate()?.into(),
            false => {
                let ids = rows.iter().map(|row| row.test).collect();
                case.nulls
                    .joint
                    .get((ids, settings.draw_count()), table, simulate)?
            }
        };
        null.p_value(&observed).ok()
    };
    Some(match case.nulls.sparingly(joint, |p_value| *p_value) {
        // The tests have draws of their own, and their noise must not let the whole reject alone.
        Some(p_value) => (
            p_values().fold(1.0, f64::min).max(p_value),
            Combination::JointNull,
        ),
        None => (bound, Combination::Bonferroni),
    })
}
