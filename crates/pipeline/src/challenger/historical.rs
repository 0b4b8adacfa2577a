//! Historical simulation, of the returns themselves or of a model's residuals.

use rayon::prelude::*;
use sysrisk_measures::{Empirical, expected_shortfall, expectile_var, pit, value_at_risk};
use sysrisk_models::{Error as ModelError, Garch, GarchFit, GarchProcess, Moments};

use super::Job;
use crate::chain::{Attempt, Model};
use crate::refits::refit;
use crate::{Block, Column, Error, FitCounts, ForecastTable, Series};

const OF_SERIES: [Column; 4] = [Column::Var, Column::Es, Column::Evar, Column::Pit];

const OF_PAIR: [Column; 12] = [
    Column::MarketVar,
    Column::MarketPit,
    Column::Mes,
    Column::Covar,
    Column::Coes,
    Column::TailPit,
    Column::BandLower,
    Column::BandUpper,
    Column::BandCovar,
    Column::DeltaCovar,
    Column::FirmVar,
    Column::ReverseCovar,
];

/// One series in one block.
struct Scenarios {
    /// The window's returns or residuals.
    window: Vec<f64>,
    /// What turns them into returns on each day of the block.
    moments: Vec<Moments>,
}

pub(super) fn plain(job: &Job<'_>) -> Result<ForecastTable, Error> {
    tabulate(job, |index, series| {
        let block = &job.blocks[index];
        if series == 0 {
            job.finish(block);
        }
        Ok(Scenarios {
            window: job.returns[series][block.window.clone()].to_vec(),
            moments: vec![Moments::STANDARD; block.days.len()],
        })
    })
}

pub(super) fn filtered(job: &Job<'_>) -> Result<(ForecastTable, FitCounts), Error> {
    let series: Vec<_> = (job.names.iter().zip(&job.returns))
        .map(|(name, returns)| Series::new(name, returns))
        .collect();
    let (settings, days) = (job.forecaster, job.days.start..job.days.end - 1);
    let blocks = settings.schedule(&series, days, settings.model.least_days())?;
    let refits = refit(
        &Margins(settings.model),
        &series,
        blocks,
        &settings.progress,
    )?;
    let table = tabulate(job, |index, series| {
        let (block, returns) = (&job.blocks[index], &job.returns[series]);
        let moments = |mut process: GarchProcess, returns| -> Result<Vec<Moments>, Error> {
            let named = |error| Error::of_model(&job.names[series..=series], error);
            let forecasts = process.filter(returns).map_err(named)?;
            Ok(forecasts.iter().map(|day| day.moments()).collect())
        };
        let (filters, window) = (
            refits.blocks[index].1[series],
            &returns[block.window.clone()],
        );
        Ok(Scenarios {
            window: (moments(filters.of_window, window)?.iter().zip(window))
                .map(|(moments, &value)| moments.standardise(value))
                .collect(),
            moments: moments(filters.of_block, &returns[block.days.clone()])?,
        })
    })?;
    Ok((table, refits.counts))
}

/// The table from the `scenarios` of each block and series, both given by their index.
fn tabulate(
    job: &Job<'_>,
    scenarios: impl Fn(usize, usize) -> Result<Scenarios, Error> + Sync,
) -> Result<ForecastTable, Error> {
    let is_pair = job.names.len() == 2;
    let rows = |(index, block)| match is_pair {
        true => pair_rows(job, block, &scenarios(index, 0)?, &scenarios(index, 1)?),
        false => series_rows(job, block, &scenarios(index, 0)?),
    };
    let blocks: Vec<_> = job.blocks.par_iter().enumerate().map(rows).collect();
    let blocks = blocks.into_iter().collect::<Result<Vec<_>, _>>()?;
    job.table(if is_pair { &OF_PAIR } else { &OF_SERIES }, &blocks)
}

fn series_rows(job: &Job<'_>, block: &Block, series: &Scenarios) -> Result<Vec<f64>, Error> {
    let (law, level) = (
        Empirical::new(&series.window)?,
        job.forecaster.levels.market,
    );
    let measures = [
        value_at_risk(&law, level),
        expected_shortfall(&law, level),
        expectile_var(&law, level),
    ];
    let row = |(day, moments): (usize, &Moments)| {
        let [var, es, evar] = measures.map(|measure| moments.rescale(measure));
        let realised = moments.standardise(job.returns[0][day]);
        [var, es, evar, rank_pit(&law, series.window.len(), realised)]
    };
    Ok(block
        .days
        .clone()
        .zip(&series.moments)
        .flat_map(row)
        .collect())
}

fn pair_rows(
    job: &Job<'_>,
    block: &Block,
    market: &Scenarios,
    firm: &Scenarios,
) -> Result<Vec<f64>, Error> {
    let (levels, band) = (job.forecaster.levels, job.forecaster.band);
    let market_law = Empirical::new(&market.window)?;
    let market_var = value_at_risk(&market_law, levels.market);
    let firm_var = value_at_risk(&Empirical::new(&firm.window)?, levels.market);
    let [lower, upper] = market_law.band(band);

    let in_stress = given(firm, market, f64::NEG_INFINITY..=market_var);
    let stressed = Empirical::new(&in_stress)?;
    let mes = in_stress.iter().sum::<f64>() / in_stress.len() as f64;
    let covar = value_at_risk(&stressed, levels.firm);
    let coes = expected_shortfall(&stressed, levels.firm);
    let quantile =
        |sample: Vec<f64>| Empirical::new(&sample).map(|law| value_at_risk(&law, levels.firm));
    let band_covar = quantile(given(firm, market, lower..=upper))?;
    let reverse_covar = quantile(given(market, firm, f64::NEG_INFINITY..=firm_var))?;

    let row = |(day, (of_market, of_firm)): (usize, (&Moments, &Moments))| {
        let market_return = of_market.standardise(job.returns[0][day]);
        let firm_return = of_firm.standardise(job.returns[1][day]);
        [
            of_market.rescale(market_var),
            rank_pit(&market_law, market.window.len(), market_return),
            of_firm.rescale(mes),
            of_firm.rescale(covar),
            of_firm.rescale(coes),
            rank_pit(&stressed, in_stress.len(), firm_return),
            of_market.rescale(lower),
            of_market.rescale(upper),
            of_firm.rescale(band_covar),
            of_firm.rescale(covar) - of_firm.rescale(band_covar),
            of_firm.rescale(firm_var),
            of_market.rescale(reverse_covar),
        ]
    };
    let moments = market.moments.iter().zip(&firm.moments);
    Ok(block.days.clone().zip(moments).flat_map(row).collect())
}

/// The values of `series` on the days when `other` is in `range`.
fn given(series: &Scenarios, other: &Scenarios, range: std::ops::RangeInclusive<f64>) -> Vec<f64> {
    (series.window.iter().zip(&other.window))
        .filter_map(|(&value, other)| range.contains(other).then_some(value))
        .collect()
}

/// The middle of the value's rank among itself and the `size` values of `law`; ties count half.
fn rank_pit(law: &Empirical, size: usize, value: f64) -> f64 {
    let share_below = 0.5 * (pit(law, value.next_down()) + pit(law, value));
    (share_below * size as f64 + 0.5) / (size as f64 + 1.0)
}

/// A GARCH model of each series on its own.
struct Margins(Garch);

/// One fit's process on the first day of its window, and on the first day to forecast.
#[derive(Clone, Copy)]
struct Filters {
    of_window: GarchProcess,
    of_block: GarchProcess,
}

impl Model for Margins {
    /// The last fits that all converged.
    type Chain = Vec<GarchFit>;
    type Process = Vec<Filters>;

    fn fit_next(
        &self,
        chain: &mut Vec<GarchFit>,
        _: usize,
        window: &[&[f64]],
    ) -> Attempt<Vec<Filters>> {
        let fit = |(index, returns): (usize, &&[f64])| {
            let fit = match chain.get(index) {
                Some(earlier) => self.0.refit(returns, earlier),
                None => self.0.fit(returns),
            };
            fit.map_err(|cause| ModelError::Series {
                index,
                cause: Box::new(cause),
            })
        };
        let fits: Result<Vec<GarchFit>, _> = window.iter().enumerate().map(fit).collect();
        let filters = |fit: &GarchFit| Filters {
            of_window: fit.process_at_start(),
            of_block: fit.process(),
        };
        let process = fits.map(|fits| {
            fits.iter().all(GarchFit::converged).then(|| {
                *chain = fits;
                chain.iter().map(filters).collect()
            })
        });
        Attempt {
            process,
            market: None,
        }
    }

    fn carry(
        mut filters: Vec<Filters>,
        days: &[&[f64]],
        _: Option<GarchProcess>,
    ) -> Result<Vec<Filters>, ModelError> {
        for (filters, days) in filters.iter_mut().zip(days) {
            filters.of_block.filter(days)?;
        }
        Ok(filters)
    }
}
