//! Which forecasts a result belongs to.

use std::ops::Range;

use crate::{Band, Column, Error, ForecastTable, Levels, Series};

/// Two returns are the same if they differ by less than this share of their column's root mean
/// square, which allows for percentages rounded to four places.
const ROUNDING: f64 = 1e-4;

/// The first day on which two series of returns differ by more than rounding.
pub(crate) fn first_difference(ours: &[f64], theirs: &[f64]) -> Option<usize> {
    let size = (ours.iter().map(|r| r * r).sum::<f64>() / ours.len() as f64).sqrt();
    let differ = |(a, b): (&f64, &f64)| (a - b).abs() > ROUNDING * size;
    ours.iter().zip(theirs).position(differ)
}

/// The returns and levels of the forecasts that a [`ModelRisk`](crate::ModelRisk) was made for.
#[derive(Debug, Clone)]
pub(crate) struct Provenance {
    name: String,
    /// Those of a single series, or of the market and then the firm.
    returns: Vec<Vec<f64>>,
    pub(crate) levels: Levels,
    band: Band,
}

impl Provenance {
    pub(crate) fn new(
        series: &[Series<'_>],
        days: &Range<usize>,
        levels: Levels,
        band: Band,
    ) -> Self {
        Self {
            name: series.last().map_or("", |series| series.name).to_owned(),
            returns: (series.iter().map(|series| series.on(days).returns.to_vec())).collect(),
            levels,
            band,
        }
    }

    /// Refuses a table of other returns or levels. Its name does not count.
    pub(crate) fn check(&self, table: &ForecastTable) -> Result<(), Error> {
        let returns = [
            (0, Column::Return),
            (0, Column::MarketReturn),
            (1, Column::FirmReturn),
        ];
        let returns = returns.map(|(index, column)| Some((index, table.get(column)?)));
        let is_pair = table.is_systemic() && self.returns.len() > 1;
        let (ours, theirs) = (self.levels, table.levels());
        let reason = if table.len() != self.returns[0].len() {
            format!("{} days, not {}", self.returns[0].len(), table.len())
        } else if ours.market != theirs.market {
            format!("the level {}, not {}", ours.market, theirs.market)
        } else if is_pair && ours.firm != theirs.firm {
            format!("the firm level {}, not {}", ours.firm, theirs.firm)
        } else if is_pair && table.get(Column::BandLower).is_some() && self.band != table.band() {
            "another band".to_owned()
        } else if !(returns.into_iter().flatten()).all(|(index, values)| self.has(index, values)) {
            format!("other returns, of {}", self.name)
        } else {
            return Ok(());
        };
        Err(Error::ForeignRisk {
            name: table.name().to_owned(),
            reason,
        })
    }

    /// Whether these are the returns of the series at `index`, if there is one.
    pub(crate) fn has(&self, index: usize, returns: &[f64]) -> bool {
        self.returns.get(index).is_none_or(|ours| {
            ours.len() == returns.len() && first_difference(ours, returns).is_none()
        })
    }
}
