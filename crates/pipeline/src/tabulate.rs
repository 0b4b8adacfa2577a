//! From each day's forecast law to the columns of the forecast table.

use rayon::prelude::*;
use sysrisk_measures::{SystemicSeries, expected_shortfall, expectile_var, value_at_risk};
use sysrisk_models::{Forecast, Moments, PairForecast};

use crate::adaptive::Working;
use crate::{Band, Column, Error, ForecastTable, Level, Levels, Series};

/// Days that one thread tabulates at a time.
const CHUNK: usize = 512;

impl ForecastTable {
    /// The table of a single series, from each day's return and the law that was forecast for it.
    ///
    /// # Errors
    /// The two differ in length, or a return is not finite.
    pub fn of_series(
        series: Series<'_>,
        forecasts: &[Forecast],
        level: Level,
    ) -> Result<Self, Error> {
        Self::of_series_at(series, forecasts, level, None)
    }

    /// The same at each day's `working` levels, if there are any.
    pub(crate) fn of_series_at(
        series: Series<'_>,
        forecasts: &[Forecast],
        level: Level,
        working: Option<&[Working]>,
    ) -> Result<Self, Error> {
        let table = Self::new(series.name, Levels::both(level))
            .with(Column::Return, series.returns.to_vec())?;
        let columns = [Column::Var, Column::Es, Column::Evar, Column::Pit];
        fill(table, columns, forecasts, || {
            let mut last = None;
            move |day, forecast: &Forecast| {
                let working = working.map(|working| working[day]);
                let at = working.map_or(level, |working| working.levels.market);
                let law = (*forecast.innovation(), at);
                // The standardised measures only change with the law's shape and the level.
                let unit = match last {
                    Some((same, unit)) if same == law => unit,
                    _ => unit_measures(forecast, at),
                };
                last = Some((law, unit));
                let [var, es, evar] = unit.map(|value| forecast.moments().rescale(value));
                let pit = forecast.cdf(series.returns[day]);
                [
                    var,
                    es,
                    evar,
                    working.map_or(pit, |working| working.nominal_pit(pit, level)),
                ]
            }
        })
    }

    /// The table of a firm, from each day's two returns and the law that was forecast for them.
    ///
    /// # Errors
    /// The three differ in length, or a return is not finite.
    pub fn of_pair(
        market: Series<'_>,
        firm: Series<'_>,
        forecasts: &[PairForecast],
        levels: Levels,
        band: Band,
    ) -> Result<Self, Error> {
        Self::of_pair_at([market, firm], forecasts, Working { levels, band }, None)
    }

    /// The same at each day's `working` levels, if there are any.
    pub(crate) fn of_pair_at(
        [market, firm]: [Series<'_>; 2],
        forecasts: &[PairForecast],
        Working { levels, band }: Working,
        working: Option<&[Working]>,
    ) -> Result<Self, Error> {
        let table = Self::new(firm.name, levels)
            .with_band(band)
            .with(Column::MarketReturn, market.returns.to_vec())?
            .with(Column::FirmReturn, firm.returns.to_vec())?;
        let columns = {
            use Column::*;
            [
                MarketVar,
                MarketPit,
                Mes,
                Covar,
                Coes,
                TailPit,
                BandLower,
                BandUpper,
                BandCovar,
                DeltaCovar,
                FirmVar,
                ReverseCovar,
            ]
        };
        fill(table, columns, forecasts, || {
            let mut series = SystemicSeries::new(levels).band(band);
            move |day, pair: &PairForecast| {
                let (pit, realised) = (pair.market().cdf(market.returns[day]), firm.returns[day]);
                let (pit, (measures, tail_pit)) = match working.map(|working| working[day]) {
                    None => (
                        pit,
                        (series.measures(pair), series.tail_pit(pair, realised)),
                    ),
                    Some(working) => (
                        working.nominal_pit(pit, levels.market),
                        series.measures_at(pair, realised, working.levels, working.band),
                    ),
                };
                [
                    measures.market_var,
                    pit,
                    measures.mes,
                    measures.covar,
                    measures.coes,
                    tail_pit,
                    measures.band_lower,
                    measures.band_upper,
                    measures.band_covar,
                    measures.delta_covar,
                    measures.firm_var,
                    measures.reverse_covar,
                ]
            }
        })
    }
}

/// VaR, ES and EVaR of the forecast's standardised return.
fn unit_measures(forecast: &Forecast, level: Level) -> [f64; 3] {
    let unit = Forecast::new(Moments::STANDARD, *forecast.innovation()).unwrap_or(*forecast);
    [
        value_at_risk(&unit, level),
        expected_shortfall(&unit, level),
        expectile_var(&unit, level),
    ]
}

/// Adds `columns`, computed in parallel by row makers that may remember the days before.
fn fill<F: Sync, R: FnMut(usize, &F) -> [f64; N], const N: usize>(
    table: ForecastTable,
    columns: [Column; N],
    forecasts: &[F],
    row_maker: impl Fn() -> R + Sync,
) -> Result<ForecastTable, Error> {
    if forecasts.len() != table.len() {
        let (found, expected) = (forecasts.len(), table.len());
        return Err(Error::Length {
            column: columns[0],
            found,
            expected,
        });
    }
    let mut rows = vec![[0.0; N]; forecasts.len()];
    rows.par_chunks_mut(CHUNK)
        .enumerate()
        .for_each(|(chunk, rows)| {
            let mut make_row = row_maker();
            for (row, day) in rows.iter_mut().zip(chunk * CHUNK..) {
                *row = make_row(day, &forecasts[day]);
            }
        });
    columns
        .into_iter()
        .enumerate()
        .try_fold(table, |table, (index, column)| {
            table.with(column, rows.iter().map(|row| row[index]).collect())
        })
}
