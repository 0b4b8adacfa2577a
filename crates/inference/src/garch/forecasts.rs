//! One point's forecasts for every day, and the risk measures that follow from them.

use std::fmt;
use std::str::FromStr;

use sysrisk_models::{Innovation, Law, RollingShape, ShapePath};

use super::filter::Filter;
use super::historical;
use crate::measure::{measure, targets};
use crate::{Error, Level};

/// Where the law of the standardised returns comes from. A [`Law`] converts into it.
///
/// It displays and parses as the law's name, or as `fhs`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Innovations {
    /// A family whose shape is fitted to the window's residuals, for each point and day.
    Parametric(Law),
    /// Filtered historical simulation: the empirical law of those residuals.
    Historical,
}

impl From<Law> for Innovations {
    fn from(law: Law) -> Self {
        Self::Parametric(law)
    }
}

impl fmt::Display for Innovations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Parametric(law) => law.fmt(f),
            Self::Historical => f.pad("fhs"),
        }
    }
}

impl FromStr for Innovations {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let all = (Law::ALL.iter().copied().map(Self::from)).chain([Self::Historical]);
        let choices = all.map(|choice| (choice.to_string(), choice));
        Ok(sysrisk_numerics::by_name("law", text, choices)?)
    }
}

/// The volatility and the innovation's law on each day.
pub(super) struct Forecasts<'a> {
    filter: &'a Filter<'a>,
    volatilities: Vec<f64>,
    /// `None` for filtered historical simulation.
    shapes: Option<ShapePath>,
}

impl<'a> Forecasts<'a> {
    /// The search for the first day's shape starts from a `neighbour`'s.
    pub(super) fn new(
        filter: &'a Filter<'a>,
        innovations: Innovations,
        neighbour: Option<Innovation>,
    ) -> Result<Self, Error> {
        let sample = filter.sample;
        let shapes = match innovations {
            Innovations::Historical => None,
            Innovations::Parametric(law) => {
                let cold = RollingShape::new(law, sample.window);
                let refit = neighbour.map_or(cold, |start| cold.start(&start));
                Some(refit.fit(sample.returns, filter.variances())?)
            }
        };
        Ok(Self {
            filter,
            volatilities: filter.volatilities(),
            shapes,
        })
    }

    pub(super) fn first_shape(&self) -> Option<Innovation> {
        self.shapes.as_ref().map(|shapes| shapes.innovations[0])
    }

    pub(super) fn unconverged(&self) -> usize {
        self.shapes.as_ref().map_or(0, |shapes| shapes.unconverged)
    }

    /// Each day's forecast probability of a return as low as the one that came.
    pub(super) fn pits(&self) -> Vec<f64> {
        let outcomes = self.filter.sample.outcomes().iter().zip(&self.volatilities);
        let residuals = outcomes.map(|(r, volatility)| r / volatility).enumerate();
        let pit = |(day, residual)| match &self.shapes {
            Some(shapes) => Innovation::cdf(&shapes.innovations[day], residual),
            None => historical::pit(self.filter, day, residual),
        };
        residuals.map(pit).collect()
    }

    /// All the days of the first of the [`targets`], then those of the second, and so on.
    pub(super) fn path(&self, levels: &[Level]) -> Result<Vec<f64>, Error> {
        let days = self.volatilities.len();
        let mut path = vec![0.0; targets(levels).count() * days];
        let mut set = |day: usize, units: &[f64]| {
            for (target, unit) in units.iter().enumerate() {
                path[target * days + day] = self.volatilities[day] * unit;
            }
        };
        if let Some(ShapePath { innovations, .. }) = &self.shapes {
            let mut units = Vec::new();
            for (day, law) in innovations.iter().enumerate() {
                if day == 0 || *law != innovations[day - 1] {
                    units = measure(law, levels);
                }
                set(day, &units);
            }
        } else {
            for (day, law) in historical::laws(self.filter).enumerate() {
                set(day, &measure(&law?, levels));
            }
        }
        Ok(path)
    }
}
