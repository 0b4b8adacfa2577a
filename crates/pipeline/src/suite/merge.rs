//! Joining the results of separate runs.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::findings::{Backtests, SeriesTests};
use crate::Error;

impl Backtests {
    /// Joins the results of separate runs on different series, and adjusts across them all.
    ///
    /// The result is that of one run on all the tables in this order, if each had the same settings.
    /// Over a hundred series take more draws than the default, so for such a panel name
    /// [that number](sysrisk_backtest::MonteCarlo::for_family) in every run, or look at
    /// [`too_few_draws`](Self::too_few_draws). The market is kept once: as it was forecast with the
    /// first of the firms with the most days.
    ///
    /// ```
    /// use sysrisk_pipeline::{Backtests, Column, ForecastTable, Levels, Suite};
    ///
    /// let desk = |name, every: usize| {
    ///     let pits = (0..500).map(|day| if day % every == 0 { 0.02 } else { 0.5 });
    ///     ForecastTable::new(name, Levels::default()).with(Column::Pit, pits.collect())
    /// };
    /// let (tables, suite) = ([desk("rates", 13)?, desk("credit", 21)?], Suite::new());
    /// let merged = Backtests::merge([suite.run(&tables[..1])?, suite.run(&tables[1..])?])?;
    /// assert_eq!(merged, suite.run(&tables)?);
    /// # Ok::<(), sysrisk_pipeline::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Merge`] without a part; if they differ in the significance, the adjustment, the
    /// draws or the market's name; or if two hold the same series at the same levels.
    pub fn merge(parts: impl IntoIterator<Item = Self>) -> Result<Self, Error> {
        let mut parts = parts.into_iter();
        let mut whole = parts.next().ok_or_else(|| refusal("there are none"))?;
        let mut known: HashSet<_> = whole.identities().collect();
        for part in parts {
            whole.check_alike(&part)?;
            if let Some((name, _)) = part.identities().find(|series| known.contains(series)) {
                return Err(refusal(format!("{name} is in more than one")));
            }
            known.extend(part.identities());
            let bootstraps = whole.bootstrap_draws.into_iter();
            whole.bootstrap_draws = bootstraps.chain(part.bootstrap_draws).min();
            whole.series.extend(part.series);
        }
        let (markets, others): (Vec<_>, Vec<_>) =
            (whole.series.into_iter()).partition(|series| series.paired_with.is_some());
        whole.series = longest_at_each_level(&markets)?;
        whole.series.extend(others);
        whole.judge();
        Ok(whole)
    }

    /// The name and the bits of the levels of each series but the market.
    fn identities(&self) -> impl Iterator<Item = (String, [u64; 2])> {
        let series = self.series.iter().filter(|s| s.paired_with.is_none());
        series.map(|series| (series.name.clone(), series.level_bits()))
    }

    fn check_alike(&self, other: &Self) -> Result<(), Error> {
        let settings = |part: &Self| {
            [
                ("significance", part.significance.to_string()),
                ("adjustment", part.adjustment.to_string()),
                ("number of draws", part.draws.unwrap_or(0).to_string()),
            ]
        };
        let mut pairs = settings(self).into_iter().zip(settings(other));
        match pairs.find(|(ours, theirs)| ours != theirs) {
            None => Ok(()),
            Some(((name, ours), (_, theirs))) => Err(refusal(format!(
                "the {name} is {ours} in one and {theirs} in another"
            ))),
        }
    }
}

fn longest_at_each_level(markets: &[SeriesTests]) -> Result<Vec<SeriesTests>, Error> {
    if let Some([one, other]) = markets.windows(2).find(|two| two[0].name != two[1].name) {
        let (one, other) = (&one.name, &other.name);
        return Err(refusal(format!(
            "the market is {one} in one and {other} in another"
        )));
    }
    let is_longest = |&(index, market): &(usize, &SeriesTests)| {
        let alike = (markets.iter().enumerate()).filter(|(_, other)| other.levels == market.levels);
        (alike.min_by_key(|(_, other)| Reverse(other.days))).is_some_and(|first| first.0 == index)
    };
    let longest = markets.iter().enumerate().filter(is_longest);
    Ok(longest.map(|(_, market)| market.clone()).collect())
}

fn refusal(reason: impl Into<String>) -> Error {
    Error::Merge {
        reason: reason.into(),
    }
}
