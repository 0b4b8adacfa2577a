//! The returns and forecasts of a market and a firm, and the moments that they give.

use ndarray::Array2;

use super::moment::{Day, Moment, Outcomes};
use crate::{Band, Count, Error, Hits, Levels, NotTestable, check};

/// The returns of a market and a firm with their forecasts, all on the scale of returns.
///
/// Add the forecasts that you have. A [`MomentTest`](crate::MomentTest) checks those that it reads.
#[derive(Debug, Clone, Copy)]
pub struct SystemicForecasts<'a> {
    pub(crate) market: &'a [f64],
    pub(crate) firm: &'a [f64],
    pub(crate) market_var: &'a [f64],
    pub(crate) levels: Levels,
    pub(crate) mes: Option<&'a [f64]>,
    pub(crate) covar: Option<&'a [f64]>,
    band: Option<(BandForecasts<'a>, Band)>,
}

/// The forecasts for the market's ordinary state, which ΔCoVaR compares with stress.
#[derive(Debug, Clone, Copy)]
pub struct BandForecasts<'a> {
    /// The market's quantile at the band's lower probability.
    pub lower: &'a [f64],
    /// The market's quantile at the band's upper probability.
    pub upper: &'a [f64],
    /// The firm's quantile given that the market is between the two.
    pub covar: &'a [f64],
}

impl<'a> SystemicForecasts<'a> {
    /// The returns, and the market's VaR at `levels.market`.
    pub fn new(market: &'a [f64], firm: &'a [f64], market_var: &'a [f64], levels: Levels) -> Self {
        Self {
            market,
            firm,
            market_var,
            levels,
            mes: None,
            covar: None,
            band: None,
        }
    }

    /// The firm's expected return given market stress.
    #[must_use]
    pub fn mes(mut self, mes: &'a [f64]) -> Self {
        self.mes = Some(mes);
        self
    }

    /// The firm's quantile at `levels.firm` given market stress.
    #[must_use]
    pub fn covar(mut self, covar: &'a [f64]) -> Self {
        self.covar = Some(covar);
        self
    }

    /// The forecasts for the market's `band`.
    #[must_use]
    pub fn band(mut self, forecasts: BandForecasts<'a>, band: Band) -> Self {
        self.band = Some((forecasts, band));
        self
    }

    /// The returns of the market and of the firm.
    pub fn returns(&self) -> (&'a [f64], &'a [f64]) {
        (self.market, self.firm)
    }

    /// The levels of the forecasts.
    pub fn levels(&self) -> Levels {
        self.levels
    }

    pub(super) fn sample(&self, moments: &'static [Moment]) -> Result<Sample, Error> {
        let days = check::days("market_return", self.market)?;
        check::finite("market_return", self.market)?;
        check::series("firm_return", self.firm, days)?;
        check::series("market_var", self.market_var, days)?;
        let read = |needed: bool, name, forecast: Option<&'a [f64]>| match forecast {
            _ if !needed => Ok(None),
            Some(values) => check::series(name, values, days).map(|()| Some(values)),
            None => Err(Error::MissingForecast { name }),
        };
        let mes = read(moments.contains(&Moment::Mes), "mes", self.mes)?;
        let covar = read(moments.iter().any(|m| m.needs_covar()), "covar", self.covar)?;
        let (in_band, band) = if moments.iter().any(|moment| moment.needs_band()) {
            let (forecasts, band) = self.checked_band(days)?;
            (Some(forecasts), band)
        } else {
            (None, Band::default())
        };

        let (mut values, mut band_days) = (Vec::with_capacity(days * moments.len()), 0);
        let stress = (0..days)
            .map(|t| {
                let (market, firm) = (self.market[t], self.firm[t]);
                let day = Day {
                    stress: market <= self.market_var[t],
                    below_band: in_band.is_some_and(|band| market < band.lower[t]),
                    above_band: in_band.is_some_and(|band| market > band.upper[t]),
                    covar_hit: covar.is_some_and(|covar| firm <= covar[t]),
                    band_covar_hit: in_band.is_some_and(|band| firm <= band.covar[t]),
                    shortfall: mes.map_or(0.0, |mes| mes[t] - firm),
                };
                values.extend(moments.iter().map(|m| m.value(day, self.levels, band)));
                band_days += usize::from(day.in_band());
                day.stress
            })
            .collect();
        Ok(Sample {
            moments,
            values: Array2::from_shape_vec((days, moments.len()), values)
                .expect("each day gave each moment"),
            outcomes: Outcomes::new(moments, self.levels, band),
            stress,
            band_days,
            levels: self.levels,
            band,
        })
    }

    fn checked_band(&self, days: usize) -> Result<(BandForecasts<'a>, Band), Error> {
        let (forecasts, band) = self.band.ok_or(Error::MissingForecast { name: "band" })?;
        check::series("band_lower", forecasts.lower, days)?;
        check::series("band_upper", forecasts.upper, days)?;
        check::series("band_covar", forecasts.covar, days)?;
        check::setting(
            self.levels.market.get() < band.lower(),
            "the market's level",
            "below the band's lower probability",
        )?;
        match (forecasts.lower.iter().zip(forecasts.upper)).position(|(lower, upper)| lower > upper)
        {
            Some(index) => Err(Error::CrossedQuantiles { index }),
            None => Ok((forecasts, band)),
        }
    }
}

/// The moments of each day, and their law under correct forecasts.
#[derive(Debug)]
pub(super) struct Sample {
    pub(super) moments: &'static [Moment],
    /// A row for each day and a column for each moment.
    pub(super) values: Array2<f64>,
    pub(super) outcomes: Outcomes,
    pub(super) stress: Hits,
    band_days: usize,
    pub(super) levels: Levels,
    band: Band,
}

impl Sample {
    /// Whether the moments say anything of days with market stress.
    pub(super) fn needs_stress(&self) -> bool {
        self.moments != [Moment::MedianViolation]
    }

    /// The days on which the firm's forecast is put to the test, and what to say if there is none.
    pub(super) fn events(&self) -> (Count, NotTestable) {
        let (observed, probability, reason) = if self.needs_stress() {
            let level = self.levels.market.get();
            (self.stress.count(), level, NotTestable::NoStressDays)
        } else {
            (self.band_days, self.band.mass(), NotTestable::NoBandDays)
        };
        let expected = self.stress.days() as f64 * probability;
        (Count { observed, expected }, reason)
    }

    /// The hits of the first CoVaR among the moments: those in stress, or else those in the band.
    pub(super) fn joint_hits(&self) -> Option<Count> {
        let column = (self.moments.iter())
            .position(|&moment| moment.needs_covar() || moment == Moment::MedianViolation)?;
        Some(Count {
            observed: self
                .values
                .column(column)
                .iter()
                .filter(|&&g| g > 0.0)
                .count(),
            expected: self.events().0.expected * self.levels.firm.get(),
        })
    }
}
