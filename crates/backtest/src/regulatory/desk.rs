//! One desk's P&L and VaR, and what the rules make of them.

use std::collections::BTreeMap;
use std::ops::Range;

use super::rules::{CAPITAL_DAYS, FUND_TRIGGER, multipliers};
use super::{Attribution, Basis, Standard, YEAR, Zone};
use crate::{Error, Hits, Level, check, traffic_light};

/// The daily series of one desk, bank or fund, oldest first. See the [module](super).
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Desk<'a> {
    pnl: BTreeMap<Basis, &'a [f64]>,
    var: BTreeMap<Standard, &'a [f64]>,
    risk_theoretical: Option<&'a [f64]>,
}

/// What the rules make of a [`Desk`]. Whatever its series cannot decide is `None`.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Assessment {
    /// The days that were counted: the last 250, or all if there are fewer.
    pub window: Range<usize>,
    /// The count of each VaR against each P&L.
    pub tallies: Vec<Tally>,
    /// The zone of the count at 99%. For fewer than 250 days its limits are those of the
    /// [`traffic_light`](crate::traffic_light()).
    pub zone: Option<Zone>,
    /// The capital multiplier of MAR32.9, from 1.5 to 2. It is tabulated for 250 days only.
    pub multiplier: Option<f64>,
    /// The multiplier of the older regime, from 3 to 4.
    pub older_multiplier: Option<f64>,
    /// The older regime's capital for VaR, as a positive amount: the larger of the last 99% VaR
    /// and `older_multiplier` times the mean of the last 60. It has the horizon of the VaR given.
    pub older_capital: Option<f64>,
    /// Whether the desk has at most 12 exceptions at 99% and at most 30 at 97.5%. A pass needs
    /// both VaRs and 250 days; a failure needs only the exceptions.
    pub passes_desk_test: Option<bool>,
    /// Whether there are more than 4 exceptions at 99%, which a UCITS fund has to report. "No"
    /// needs 250 days.
    pub fund_trigger: Option<bool>,
    /// The attribution test, given a hypothetical and a risk-theoretical P&L.
    pub attribution: Option<Attribution>,
    /// Every exception in the window, by day.
    pub exceptions: Vec<Exception>,
    /// For each day of the whole sample, the count at 99% over the 250 days up to it, or over all
    /// days so far. It is empty without a 99% VaR.
    pub rolling_count: Vec<usize>,
}

/// The exceptions of one VaR against one P&L.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Tally {
    /// The VaR.
    pub standard: Standard,
    /// The P&L.
    pub basis: Basis,
    /// The number of exceptions, with the missing days.
    pub exceptions: usize,
    /// How many of them are days without a P&L or a VaR.
    pub missing: usize,
    /// The binomial probability that a correct VaR has at least as many against this P&L.
    pub p_value: f64,
}

/// A day on which a loss exceeded the VaR, or on which either is missing.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Exception {
    /// The day's place in the whole sample, from 0.
    pub day: usize,
    /// The VaR that it counts against.
    pub standard: Standard,
    /// The P&L that it counts against.
    pub basis: Basis,
    /// The P&L, unless it is missing.
    pub pnl: Option<f64>,
    /// The VaR, unless it is missing.
    pub var: Option<f64>,
}

impl Exception {
    /// Whether it counts because a value is missing.
    pub fn is_missing(&self) -> bool {
        self.pnl.is_none() || self.var.is_none()
    }
}

impl Assessment {
    /// The count that stands for a VaR: the largest among the P&Ls.
    pub fn count(&self, standard: Standard) -> Option<&Tally> {
        standing(&self.tallies, standard)
    }
}

fn standing(tallies: &[Tally], standard: Standard) -> Option<&Tally> {
    let of_standard = tallies.iter().filter(|tally| tally.standard == standard);
    of_standard.max_by_key(|tally| tally.exceptions)
}

fn is_exception(pnl: f64, var: f64) -> bool {
    pnl < var || pnl.is_nan() || var.is_nan()
}

impl<'a> Desk<'a> {
    /// A desk without series. It needs a P&L and a VaR.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets one of the P&Ls. A loss is negative.
    pub fn pnl(mut self, basis: Basis, values: &'a [f64]) -> Self {
        self.pnl.insert(basis, values);
        self
    }

    /// Sets one of the one-day VaRs, on the scale of the P&L: it is negative.
    pub fn var(mut self, standard: Standard, values: &'a [f64]) -> Self {
        self.var.insert(standard, values);
        self
    }

    /// Sets the P&L that the risk model's own valuation gives, for the attribution test.
    pub fn risk_theoretical(mut self, values: &'a [f64]) -> Self {
        self.risk_theoretical = Some(values);
        self
    }

    /// Applies the rules to the last 250 days.
    ///
    /// # Errors
    /// [`Error::Empty`] without a P&L, [`Error::MissingForecast`] without a VaR, [`Error::Length`],
    /// [`Error::NotFinite`] for an infinity, and [`Error::Setting`] for a VaR that is positive and
    /// above the P&L on most days.
    pub fn assess(&self) -> Result<Assessment, Error> {
        let days = self.check()?;
        let window = days.saturating_sub(YEAR)..days;
        let is_year = window.len() == YEAR;
        let (mut tallies, mut exceptions, mut zone) = (Vec::new(), Vec::new(), None);
        for (&standard, var) in &self.var {
            for (&basis, pnl) in &self.pnl {
                let counted = window.clone().map(|day| is_exception(pnl[day], var[day]));
                let hits: Hits = counted.collect();
                let known = |value: f64| (!value.is_nan()).then_some(value);
                let days = hits.positions().iter().map(|day| window.start + day);
                let listed = exceptions.len();
                exceptions.extend(days.map(|day| Exception {
                    day,
                    standard,
                    basis,
                    pnl: known(pnl[day]),
                    var: known(var[day]),
                }));
                let light = traffic_light(&hits, Level::new(standard.probability())?);
                if standard == Standard::Var99 {
                    zone = zone.max(Some(Zone::from(light.zone)));
                }
                let missing = exceptions[listed..].iter().filter(|e| e.is_missing());
                tallies.push(Tally {
                    standard,
                    basis,
                    exceptions: hits.count(),
                    missing: missing.count(),
                    p_value: light.test.exact_p_value.unwrap_or(1.0),
                });
            }
        }
        exceptions.sort_by_key(|exception| exception.day);

        let count = |standard| standing(&tallies, standard).map(|tally| tally.exceptions);
        let within = [Standard::Var99, Standard::Var975]
            .map(|standard| count(standard).map(|count| count <= standard.desk_limit()));
        let passes_desk_test = match within {
            [Some(false), _] | [_, Some(false)] => Some(false),
            [Some(true), Some(true)] if is_year => Some(true),
            _ => None,
        };
        let at_99 = count(Standard::Var99);
        let factors = at_99.filter(|_| is_year).map(multipliers);
        let older_multiplier = factors.map(|[_, older]| older);
        let triggered = at_99.map(|count| count > FUND_TRIGGER);
        Ok(Assessment {
            zone,
            multiplier: factors.map(|[current, _]| current),
            older_multiplier,
            older_capital: older_multiplier.and_then(|factor| self.older_capital(factor)),
            passes_desk_test,
            fund_trigger: triggered.filter(|&triggered| triggered || is_year),
            attribution: self.attribution(&window),
            rolling_count: self.rolling_count(days),
            window,
            tallies,
            exceptions,
        })
    }

    /// The number of days.
    fn check(&self) -> Result<usize, Error> {
        let first = self.pnl.values().next().copied();
        let days = check::days("the P&L", first.unwrap_or_default())?;
        if self.var.is_empty() {
            return Err(Error::MissingForecast { name: "VaR" });
        }
        let pnl = self.pnl.values().chain(&self.risk_theoretical);
        let named = pnl.map(|values| ("the P&L", values));
        for (name, values) in named.chain(self.var.values().map(|values| ("the VaR", values))) {
            check::length(name, values.len(), days)?;
            if let Some(index) = values.iter().position(|value| value.is_infinite()) {
                return Err(Error::NotFinite { name, index });
            }
        }
        for var in self.var.values() {
            let pairs = var.iter().zip(first.unwrap_or_default());
            let positive = pairs.filter(|&(&var, &pnl)| var > pnl.max(0.0)).count();
            let needed = "on the scale of the P&L, where a loss is negative";
            check::setting(2 * positive <= days, "the VaR", needed)?;
        }
        Ok(days)
    }

    fn attribution(&self, window: &Range<usize>) -> Option<Attribution> {
        let hypothetical = self.pnl.get(&Basis::Hypothetical)?;
        let theoretical = self.risk_theoretical?;
        Attribution::new(&hypothetical[window.clone()], &theoretical[window.clone()])
    }

    fn older_capital(&self, multiplier: f64) -> Option<f64> {
        let recent = self
            .var
            .get(&Standard::Var99)?
            .last_chunk::<CAPITAL_DAYS>()?;
        let mean = recent.iter().sum::<f64>() / CAPITAL_DAYS as f64;
        (!mean.is_nan()).then(|| -recent[CAPITAL_DAYS - 1].min(multiplier * mean))
    }

    fn rolling_count(&self, days: usize) -> Vec<usize> {
        let Some(var) = self.var.get(&Standard::Var99) else {
            return Vec::new();
        };
        let mut largest = vec![0; days];
        for pnl in self.pnl.values() {
            let on = |day: usize| usize::from(is_exception(pnl[day], var[day]));
            let mut count = 0;
            for (day, largest) in largest.iter_mut().enumerate() {
                count = count + on(day) - day.checked_sub(YEAR).map_or(0, on);
                *largest = count.max(*largest);
            }
        }
        largest
    }
}
