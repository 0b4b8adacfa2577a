//! Whether a frame holds prices or returns, and the work that makes all its columns the one kind.

use crate::security::Convention;
use crate::stats::{are_levels, median};
use crate::{Error, Frame, Input, Setting, Warning};

/// Gives [`Input::Prices`] or [`Input::Returns`].
pub(crate) fn settle(
    frame: &mut Frame,
    stated: Input,
    skip_negative: bool,
) -> Result<Input, Error> {
    let (logs, unknown): (Vec<usize>, Vec<usize>) =
        (0..frame.columns.len()).partition(|&place| frame.sources[place].as_log_returns);
    if skip_negative {
        for &place in &unknown {
            let values = &mut frame.columns[place].values;
            if stated == Input::Prices || (stated == Input::Auto && are_levels(values)) {
                values
                    .iter_mut()
                    .filter(|price| **price < 0.0)
                    .for_each(|price| *price = f64::NAN);
            }
        }
    }
    let input = match stated {
        Input::Auto if unknown.is_empty() && !logs.is_empty() => Input::Returns,
        Input::Auto => detect(frame, &unknown)?,
        stated => stated,
    };
    if input == Input::Prices {
        unknown
            .iter()
            .try_for_each(|&place| check_prices(frame, place))?;
        logs.iter()
            .for_each(|&place| compound(&mut frame.columns[place].values));
        return Ok(input);
    }
    if frame.warnings.contains(&Warning::LastOfDay) {
        let problem = "it holds returns, and a day's last return is not the day's; take every row, or give prices";
        return Err(Error::format(frame.file(), problem));
    }
    for &place in &unknown {
        let series = frame.names()[place].clone();
        let column = &mut frame.columns[place];
        if input == Input::GrossReturns {
            column.values.iter_mut().for_each(|value| *value -= 1.0);
            Convention::SIMPLE.apply(frame, place)?;
        } else if let Some(&log) = logs.first().filter(|_| !column.percent) {
            let problem = format!(
                "its unit is not known, and {} is read as log returns in percent; give its prices",
                frame.names()[log]
            );
            return Err(Error::column(&frame.sources[place].file, &series, problem));
        } else if are_levels(&column.values) {
            frame.warnings.push(Warning::Levels { series });
        }
    }
    Ok(Input::Returns)
}

/// Refuses a negative price, and takes a price of 0 as missing unless there is no other.
fn check_prices(frame: &mut Frame, place: usize) -> Result<(), Error> {
    let values = &frame.columns[place].values;
    if let Some(at) = values.iter().position(|&price| price < 0.0) {
        return Err(Error::Column {
            file: frame.sources[place].file.clone(),
            column: frame.names()[place].clone(),
            problem: format!(
                "the price at {} is {}, below zero",
                frame.day(at),
                values[at]
            ),
            setting: are_levels(values).then_some(Setting::SkipNegative),
        });
    }
    if values.iter().any(|&price| price > 0.0) {
        let zeros = frame.columns[place]
            .values
            .iter_mut()
            .filter(|price| **price == 0.0);
        zeros.for_each(|price| *price = f64::NAN);
    }
    Ok(())
}

/// Turns log returns in percent into prices, from 1 on the day before the first.
fn compound(values: &mut [f64]) {
    let first = values.iter().position(|value| !value.is_nan());
    let mut sum = 0.0;
    for value in values.iter_mut().filter(|value| !value.is_nan()) {
        sum += *value / 100.0;
        *value = sum.clamp(-700.0, 700.0).exp();
    }
    if let Some(before) = first.and_then(|first| first.checked_sub(1)) {
        values[before] = 1.0;
    }
}

/// Tells prices from returns. The series must agree.
fn detect(frame: &Frame, places: &[usize]) -> Result<Input, Error> {
    let (mut prices, mut returns) = (None, None);
    for &place in places {
        let (column, name) = (&frame.columns[place], &frame.names()[place]);
        let unclear = |setting, problem: String| {
            Err(Error::ambiguous(
                &frame.sources[place].file,
                setting,
                problem,
            ))
        };
        let values: Vec<f64> = column
            .values
            .iter()
            .copied()
            .filter(|v| v.abs() > 0.0)
            .collect();
        let negative = values.iter().filter(|&&value| value < 0.0).count();
        let Some(size) = median(values.iter().map(|value| value.abs()).collect()) else {
            continue;
        };
        if column.percent || 10 * negative >= values.len() {
            returns = returns.or(Some((name, size)));
        } else if let Some(at) = column.values.iter().position(|&value| value < 0.0) {
            let found = format!("{name} is {} at {}", column.values[at], frame.day(at));
            return match are_levels(&values) {
                true => unclear(
                    Setting::SkipNegative,
                    found + ", and a price below zero has no log return",
                ),
                false => unclear(
                    Setting::Input,
                    found + ": a price cannot be negative, and returns would be so more often",
                ),
            };
        } else if are_gross_returns(&values) {
            return unclear(
                Setting::GrossReturns,
                format!("{name} jumps about 1 like a gross return"),
            );
        } else {
            prices = prices.or(Some((name, size)));
        }
    }
    match (prices, returns) {
        (Some((prices, level)), Some((returns, size))) => {
            // An interest rate is never negative either, but is no larger than other returns.
            let setting = if level > 5.0 * size {
                Setting::Series
            } else {
                Setting::Input
            };
            let problem = format!("{prices} looks like prices but {returns} like returns");
            Err(Error::ambiguous(frame.file(), setting, problem))
        }
        (None, Some(_)) => Ok(Input::Returns),
        _ => Ok(Input::Prices),
    }
}

/// A price near 1 seldom crosses it; a gross return does so every other day.
fn are_gross_returns(values: &[f64]) -> bool {
    let crossings = values
        .windows(2)
        .filter(|pair| (pair[0] < 1.0) != (pair[1] < 1.0));
    values.len() >= 50 && 3 * crossings.count() > values.len()
}
