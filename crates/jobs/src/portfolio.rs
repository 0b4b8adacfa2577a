//! Several series as one: a portfolio, or a short position.

use anyhow::{Result, bail};
use sysrisk_io::{Day, Input, Panel};
use sysrisk_pipeline::measures::{Error, Unit, rebalanced_returns};

use crate::context::Context;
use crate::error::usage;
use crate::setting::{SERIES, WEIGHTS};
use crate::warning::Concern;

/// What the weighted series are called.
const NAME: &str = "portfolio";

/// Refuses weights that do not go with these series. There may be none.
pub(crate) fn check(weights: &[f64], series: &[String]) -> Result<()> {
    let sum: f64 = weights.iter().sum();
    let refusal = match (weights.len(), series.len()) {
        (0, _) => return Ok(()),
        (given, needed) if given != needed => {
            format!("{WEIGHTS} takes one weight for each of {SERIES}, but has {given} for {needed}")
        }
        _ if !sum.is_finite() || weights.iter().all(|&weight| weight == 0.0) => {
            format!("{WEIGHTS} must be finite numbers, and not all 0")
        }
        _ if sum.abs() > 20.0 => {
            let shares: Vec<String> = weights
                .iter()
                .map(|w| (w / sum.abs()).to_string())
                .collect();
            format!(
                "weights are shares of the portfolio's value, such as {}",
                WEIGHTS.is(shares.join(","))
            )
        }
        _ => return Ok(()),
    };
    Err(usage(refusal))
}

/// The panel of the one series `portfolio`, on the days that all its holdings share; without
/// `weights`, the panel itself.
pub(crate) fn weighted(panel: Panel, weights: &[f64], context: &Context) -> Result<Panel> {
    if weights.is_empty() {
        return Ok(panel);
    } else if weights.len() != panel.names().len() {
        return Err(usage(format!(
            "{SERIES} names a series twice; give it once, with its whole weight"
        )));
    }
    let returns = panel.returns(panel.names())?;
    let unit = match panel.in_percent() {
        true => Unit::Percent,
        false => Unit::of_daily_returns(&returns.columns().concat()),
    };
    if panel.input() == Input::Returns {
        context.note(format!(
            "the portfolio takes its holdings' returns for log returns in {unit}"
        ));
    }
    let sum: f64 = weights.iter().sum();
    if (sum - 1.0).abs() > 0.005 {
        let message = format!(
            "{WEIGHTS} sum to {sum:.3}, so {:.3} is cash that earns nothing",
            1.0 - sum
        );
        context.warn(Concern::Assumed, message);
    }
    let values = match rebalanced_returns(returns.columns(), weights, unit) {
        Err(Error::Ruin { day }) => {
            let row = || Day::Row(panel.frame().rows()[returns.days()[day]]);
            let day = returns
                .dates()
                .map_or_else(row, |dates| Day::Date(dates[day]));
            bail!(
                "{}: with these {WEIGHTS} the portfolio loses all its value on {day}",
                panel.frame().file()
            )
        }
        other => other?,
    };
    Ok(panel.derived(returns.days(), vec![(NAME.to_owned(), values)]))
}

/// The panel of each series' returns with the opposite sign, whose lower tail is their upper one.
pub(crate) fn mirrored(panel: &Panel) -> Result<Panel> {
    let days: Vec<usize> = (0..panel.frame().len()).collect();
    let mirror = |name: &String| {
        let (returns, mut values) = (panel.returns(&[name])?, vec![f64::NAN; days.len()]);
        for (&day, gain) in returns.days().iter().zip(&returns.columns()[0]) {
            values[day] = -gain;
        }
        Ok((name.clone(), values))
    };
    Ok(panel.derived(
        &days,
        panel.names().iter().map(mirror).collect::<Result<_>>()?,
    ))
}
