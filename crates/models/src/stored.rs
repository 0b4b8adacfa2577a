//! The saved forms of laws and forecasts, which are checked when loaded.

use std::collections::BTreeMap;

use crate::law::NO_SHAPE;
use crate::{
    DiffusionPair, DiffusionParams, Error, Forecast, Innovation, Law, Moments, PairForecast,
};

/// A saved fit whose parts contradict each other.
pub(crate) const ALTERED: Error =
    Error::Mismatch("the fit's parameters and returns do not give its log-likelihood");

/// Whether two log-likelihoods of so many returns differ by no more than rounding can explain.
pub(crate) fn same_likelihood(first: f64, second: f64, returns: f64) -> bool {
    (first - second).abs() < 1e-7 * returns
}

/// An [`Innovation`]'s family and shape, without the constants.
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct Shaped {
    law: Law,
    #[serde(flatten)]
    shape: BTreeMap<String, f64>,
}

impl From<Innovation> for Shaped {
    fn from(innovation: Innovation) -> Self {
        let named = |(parameter, value): (crate::Parameter, f64)| (parameter.to_string(), value);
        Self {
            law: innovation.law(),
            shape: innovation.parameters().map(named).collect(),
        }
    }
}

impl TryFrom<Shaped> for Innovation {
    type Error = String;

    fn try_from(Shaped { law, shape }: Shaped) -> Result<Self, String> {
        let mut values = NO_SHAPE;
        for (value, wanted) in values.iter_mut().zip(law.shapes()) {
            let name = wanted.parameter.name();
            *value = *shape
                .get(name)
                .ok_or(format!("the {law} law needs {name}"))?;
        }
        Self::with_shape(law, values).map_err(|error| error.to_string())
    }
}

#[derive(serde::Deserialize)]
pub(crate) struct Single {
    moments: Moments,
    innovation: Innovation,
}

impl TryFrom<Single> for Forecast {
    type Error = Error;

    fn try_from(saved: Single) -> Result<Self, Error> {
        Self::new(saved.moments, saved.innovation)
    }
}

#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct Pair {
    market: Moments,
    firm: Moments,
    correlation: f64,
    innovation: Innovation,
    /// The market's and the firm's own laws, if they are not `innovation`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    margins: Option<[Innovation; 2]>,
}

impl From<PairForecast> for Pair {
    fn from(pair: PairForecast) -> Self {
        let margins = [pair.market.innovation, pair.firm.innovation];
        Self {
            market: pair.market.moments,
            firm: pair.firm.moments,
            correlation: pair.correlation,
            innovation: pair.innovation,
            margins: (margins != [pair.innovation; 2]).then_some(margins),
        }
    }
}

impl TryFrom<Pair> for PairForecast {
    type Error = Error;

    fn try_from(saved: Pair) -> Result<Self, Error> {
        let mut pair = Self::new(
            saved.market,
            saved.firm,
            saved.correlation,
            saved.innovation,
        )?;
        if let Some(margins) = saved.margins {
            [pair.market.innovation, pair.firm.innovation] = margins;
        }
        Ok(pair)
    }
}

#[derive(serde::Deserialize)]
pub(crate) struct Diffusions {
    params: DiffusionParams,
}

impl TryFrom<Diffusions> for DiffusionPair {
    type Error = Error;

    fn try_from(saved: Diffusions) -> Result<Self, Error> {
        Self::ornstein_uhlenbeck(saved.params)
    }
}
