//! One series under test: its table, and the data that the tests derive from it.

use std::borrow::Cow;

use sysrisk_backtest::{
    self as backtest, BandForecasts, CumulativeViolations, Hits, MonteCarlo, NullDistribution,
    SystemicForecasts, TestResult,
};

use super::nulls::Nulls;
use crate::{Column, Error, ForecastTable, Level, Levels};

/// The columns of a single series, and the market's columns that hold the same.
pub(super) const MARKET: [(Column, Column); 3] = [
    (Column::Return, Column::MarketReturn),
    (Column::Var, Column::MarketVar),
    (Column::Pit, Column::MarketPit),
];

/// The market of a firm's table, as a single series.
pub(super) fn market_of(table: &ForecastTable, name: &str) -> Result<ForecastTable, Error> {
    let empty =
        ForecastTable::new(name, Levels::both(table.levels().market)).with_overlap(table.overlap());
    MARKET
        .iter()
        .try_fold(empty, |market, &(single, systemic)| {
            match table.get(systemic) {
                Some(values) => market.with(single, values.to_vec()),
                None => Ok(market),
            }
        })
}

/// A table under test.
pub(super) struct Case<'a> {
    pub(super) table: &'a ForecastTable,
    /// For the market, the firm whose table it was taken from.
    pub(super) paired_with: Option<&'a str>,
    pub(super) nulls: &'a Nulls,
}

impl<'a> Case<'a> {
    pub(super) fn new(
        table: &'a ForecastTable,
        paired_with: Option<&'a str>,
        nulls: &'a Nulls,
    ) -> Self {
        Self {
            table,
            paired_with,
            nulls,
        }
    }

    pub(super) fn days(&self) -> usize {
        self.table.len()
    }

    /// The level of the series, or of the market.
    pub(super) fn level(&self) -> Level {
        self.table.levels().market
    }

    pub(super) fn column(&self, column: Column) -> Result<&'a [f64], Error> {
        self.table.require(column)
    }

    pub(super) fn monte_carlo(&self) -> Option<MonteCarlo> {
        self.nulls.monte_carlo
    }

    /// Adds the Monte Carlo p-value, for a statistic whose law depends on nothing but the number of
    /// days and the levels. `draw` is called unless `statistic` has been drawn for those already.
    pub(super) fn exact<N: Into<Option<NullDistribution>>>(
        &self,
        result: TestResult,
        statistic: &'static str,
        draw: impl FnOnce(MonteCarlo) -> N,
    ) -> TestResult {
        let Some(monte_carlo) = self.monte_carlo().filter(|_| result.statistic.is_some()) else {
            return result;
        };
        match (self.nulls.single).get(statistic, self.table, || draw(monte_carlo).into()) {
            Some(null) => result.with_null(&null),
            None => result,
        }
    }

    /// The hits of a single series' VaR.
    pub(super) fn hits(&self) -> Result<Hits, Error> {
        self.hits_of(Column::Return, Column::Var, Column::Pit)
    }

    /// The days of market stress.
    pub(super) fn stress(&self) -> Result<Hits, Error> {
        self.hits_of(Column::MarketReturn, Column::MarketVar, Column::MarketPit)
    }

    fn hits_of(&self, returns: Column, var: Column, pit: Column) -> Result<Hits, Error> {
        Ok(match self.table.get(returns).zip(self.table.get(var)) {
            Some((returns, var)) => Hits::new(returns, var)?,
            None => Hits::from_pits(self.column(pit)?, self.level())?,
        })
    }

    /// Of the firm's MES if `joint`, and otherwise of the series' ES.
    pub(super) fn violations(&self, joint: bool) -> Result<CumulativeViolations, Error> {
        Ok(if joint {
            let tail_pits = self.column(Column::TailPit)?;
            CumulativeViolations::joint_from_hits(self.stress()?, tail_pits, self.level())?
        } else {
            CumulativeViolations::from_pits(self.column(Column::Pit)?, self.level())?
        })
    }

    /// Calls `test` with whichever of the firm's forecasts the table has.
    pub(super) fn with_pair<T>(
        &self,
        test: impl FnOnce(&SystemicForecasts<'_>) -> Result<T, backtest::Error>,
    ) -> Result<T, Error> {
        let (table, get) = (self.table, |column| self.table.get(column));
        let mut pair = SystemicForecasts::new(
            self.column(Column::MarketReturn)?,
            self.column(Column::FirmReturn)?,
            self.column(Column::MarketVar)?,
            table.levels(),
        );
        if let Some(mes) = get(Column::Mes) {
            pair = pair.mes(mes);
        }
        if let Some(covar) = get(Column::Covar) {
            pair = pair.covar(covar);
        }
        let band_covar: Option<Cow<'_, [f64]>> =
            get(Column::BandCovar).map(Cow::from).or_else(|| {
                let (covar, delta) = get(Column::Covar).zip(get(Column::DeltaCovar))?;
                Some(
                    covar
                        .iter()
                        .zip(delta)
                        .map(|(covar, delta)| covar - delta)
                        .collect(),
                )
            });
        if let (Some(lower), Some(upper), Some(covar)) = (
            get(Column::BandLower),
            get(Column::BandUpper),
            band_covar.as_deref(),
        ) {
            pair = pair.band(
                BandForecasts {
                    lower,
                    upper,
                    covar,
                },
                table.band(),
            );
        }
        Ok(test(&pair)?)
    }

    /// The firm in the market's place, and the market in the firm's.
    pub(super) fn reversed(&self) -> Result<SystemicForecasts<'a>, Error> {
        let pair = SystemicForecasts::new(
            self.column(Column::FirmReturn)?,
            self.column(Column::MarketReturn)?,
            self.column(Column::FirmVar)?,
            self.table.levels(),
        );
        Ok(pair.covar(self.column(Column::ReverseCovar)?))
    }

    /// Runs a test whose law depends on the forecasts, given its setter of the Monte Carlo draws.
    pub(super) fn drawing<T: Clone>(
        &self,
        test: T,
        monte_carlo: fn(T, MonteCarlo) -> T,
        run: impl Fn(T) -> Result<TestResult, backtest::Error>,
    ) -> Result<TestResult, Error> {
        let simulate =
            |draws: Option<MonteCarlo>| run(draws.into_iter().fold(test.clone(), monte_carlo));
        Ok((self.nulls).sparingly(simulate, |result| result.as_ref().ok()?.exact_p_value)?)
    }
}
