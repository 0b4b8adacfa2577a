//! Adrian and Brunnermeier's VaR, CoVaR and ΔCoVaR from quantile regressions.

use rayon::prelude::*;

use super::{Job, simplex};
use crate::chain::CHAIN;
use crate::{Block, Column, Error, ForecastTable, Series};

const OF_PAIR: [Column; 6] = [
    Column::MarketVar,
    Column::PointCovar,
    Column::PointDeltaCovar,
    Column::FirmVar,
    Column::ReversePointCovar,
    Column::ReversePointDeltaCovar,
];

/// A quantile of one series, linear in a constant, the lagged states and perhaps the other series.
struct Regression<'a> {
    response: &'a [f64],
    states: &'a [Series<'a>],
    other: Option<&'a [f64]>,
    probability: f64,
    /// Those of the last fit, from which the next one starts.
    coefficients: Vec<f64>,
}

impl Regression<'_> {
    fn fit(&mut self, block: &Block) -> Option<()> {
        // The very first day has no lagged state.
        let start = block.window.start.max(usize::from(!self.states.is_empty()));
        let days = start..block.window.end;
        let constant = vec![1.0; days.len()];
        let mut columns = vec![&constant[..]];
        columns.extend((self.states.iter()).map(|state| &state.returns[start - 1..days.end - 1]));
        columns.extend(self.other.map(|other| &other[days.clone()]));
        self.coefficients.resize(columns.len(), 0.0);
        let response = &self.response[days];
        self.coefficients =
            simplex::solve(response, &columns, self.probability, &self.coefficients)?;
        Some(())
    }

    /// The quantile on `day`, leaving out the other series.
    fn at(&self, day: usize) -> f64 {
        (self.states.iter().zip(&self.coefficients[1..]))
            .fold(self.coefficients[0], |sum, (state, slope)| {
                sum + slope * state.returns[day - 1]
            })
    }

    /// The coefficient of the other series.
    fn slope(&self) -> f64 {
        self.coefficients[1 + self.states.len()]
    }
}

pub(super) fn table(job: &Job<'_>, states: &[Series<'_>]) -> Result<ForecastTable, Error> {
    let (levels, is_pair) = (job.forecaster.levels, job.names.len() == 2);
    let regression = |response: usize, other: Option<usize>, probability: f64| Regression {
        response: &job.returns[response],
        states,
        other: other.map(|other| &job.returns[other][..]),
        probability,
        coefficients: Vec::new(),
    };
    // A series' VaR and median, and the other's quantile given this one.
    let given = |series: usize| {
        [
            regression(series, None, levels.market.get()),
            regression(series, None, 0.5),
            regression(1 - series, Some(series), levels.firm.get()),
        ]
    };
    let rows_of_chain = |chain: &[Block]| -> Vec<Option<Vec<f64>>> {
        let mut regressions: Vec<_> = match is_pair {
            true => [0, 1].into_iter().flat_map(given).collect(),
            false => vec![regression(0, None, levels.market.get())],
        };
        let rows = |block: &Block| {
            (regressions.iter_mut()).try_for_each(|regression| regression.fit(block))?;
            job.finish(block);
            let mut rows = Vec::new();
            for day in block.days.clone() {
                for group in regressions.chunks(3) {
                    let var = group[0].at(day);
                    rows.push(var);
                    if let [_, median, other] = group {
                        rows.push(other.at(day) + other.slope() * var);
                        rows.push(other.slope() * (var - median.at(day)));
                    }
                }
            }
            Some(rows)
        };
        chain.iter().map(rows).collect()
    };
    let blocks: Option<Vec<_>> = job
        .blocks
        .par_chunks(CHAIN)
        .flat_map_iter(rows_of_chain)
        .collect();
    let blocks = blocks.ok_or_else(|| Error::Regression {
        name: job.names.join(", "),
    })?;
    job.table(if is_pair { &OF_PAIR } else { &[Column::Var] }, &blocks)
}
