//! Warnings of fits and forecasts that are not to be relied on.

use std::ops::Range;

use sysrisk_io::Returns;

use crate::context::Context;
use crate::dated::series;
use crate::warning::Concern;

/// A fit to fewer returns than a year's draws a warning.
const YEAR: usize = 250;

/// With more stretches of days than this, the last ones are named as one.
const MOST_STRETCHES: usize = 8;

/// Warns if a volatility model is estimated on so few `returns`.
pub(crate) fn warn_if_short(returns: usize, context: &Context) {
    if returns < YEAR {
        context.warn(
            Concern::Fit,
            format!(
                "{returns} days say little about a volatility model, and its standard errors less; \
                 a fit needs at least {YEAR}, and better 1,000"
            ),
        );
    }
}

/// Warns of each series whose stale prices may spoil a fit to these `days`.
pub(crate) fn warn_if_stale(returns: &Returns, days: Range<usize>, context: &Context) {
    for series in series(returns) {
        if series.is_stale(days.clone()) {
            context.warn(
                Concern::Fit,
                format!(
                    "{}: stale prices can spoil a fit to the days that hold them; do not use what \
                     follows from one",
                    series.name
                ),
            );
        }
    }
}

/// The days whose forecasts stale prices have made absurd, in words.
pub(crate) struct Unusable(Vec<String>);

impl Unusable {
    /// `stretches` are places in the returns, and `day` names a place.
    pub(crate) fn new(stretches: &[Range<usize>], day: impl Fn(usize) -> String) -> Self {
        let (first, others) = stretches.split_at(stretches.len().min(MOST_STRETCHES));
        let rest = (others.first().zip(others.last())).map(|(next, last)| next.start..last.end);
        let words = |days: Range<usize>| match days.len() {
            1 => day(days.start),
            _ => format!("{} to {}", day(days.start), day(days.end - 1)),
        };
        Self(first.iter().cloned().chain(rest).map(words).collect())
    }

    /// Names them, if there are any.
    pub(crate) fn warn(&self, name: &str, context: &Context) {
        if !self.0.is_empty() {
            let days = self.0.join(", ");
            context.warn(
                Concern::Fit,
                format!(
                    "{name}: stale prices have spoilt the forecasts for {days}; do not use them"
                ),
            );
        }
    }
}
