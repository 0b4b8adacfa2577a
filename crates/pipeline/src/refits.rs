//! Fitting a model to one window after another.

use std::ops::Range;

use rayon::prelude::*;

use crate::chain::{Attempt, CHAIN, Model};
use crate::{Block, Error, Progress, Series};

/// How the fits of a run went.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct FitCounts {
    /// The windows that were fitted.
    pub fits: usize,
    /// Those whose fit failed or did not converge.
    pub failed: usize,
    /// The days that were therefore forecast with the last good fit.
    pub stale_days: usize,
}

/// A model's parameters and state at the start of each block of days.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Refits<P> {
    /// Each block, with the process that forecasts its first day.
    pub blocks: Vec<(Block, P)>,
    /// How the fits went.
    pub counts: FitCounts,
}

/// The returns of each series on some days.
pub(crate) fn cut<'a>(series: &[Series<'a>], days: &Range<usize>) -> Vec<&'a [f64]> {
    series
        .iter()
        .map(|series| &series.returns[days.clone()])
        .collect()
}

pub(crate) fn names<'a>(series: &[Series<'a>]) -> Vec<&'a str> {
    series.iter().map(|series| series.name).collect()
}

/// Fits `model` to the window of each of the `blocks`, which lie within `series`.
pub(crate) fn refit<M: Model>(
    model: &M,
    series: &[Series<'_>],
    blocks: Vec<Block>,
    progress: &Progress,
) -> Result<Refits<M::Process>, Error> {
    let fit_chain = |(number, blocks): (usize, &[Block])| {
        let mut chain = M::Chain::default();
        let fit_block = |(block, index): (&Block, usize)| {
            let attempt = model.fit_next(&mut chain, index, &cut(series, &block.window));
            progress.advance(block.days.len());
            attempt
        };
        blocks
            .iter()
            .zip(number * CHAIN..)
            .map(fit_block)
            .collect::<Vec<_>>()
    };
    let attempts: Vec<_> = blocks
        .par_chunks(CHAIN)
        .enumerate()
        .flat_map_iter(fit_chain)
        .collect();

    let named = |error| Error::of_model(&names(series), error);
    let mut refits = Refits {
        blocks: Vec::with_capacity(blocks.len()),
        counts: FitCounts::default(),
    };
    for (block, Attempt { process, market }) in blocks.into_iter().zip(attempts) {
        // A fit for the day after the last belongs to no day of the run.
        let counted = usize::from(!block.days.is_empty());
        refits.counts.fits += counted;
        let process = match (process, refits.blocks.last()) {
            (Ok(Some(process)), _) => process,
            (Ok(None), None) => {
                return Err(Error::NotConverged {
                    name: names(series).join(", "),
                });
            }
            (Err(error), None) => return Err(named(error)),
            (_, Some((last, process))) => {
                refits.counts.failed += counted;
                refits.counts.stale_days += block.days.len();
                M::carry(M::Process::clone(process), &cut(series, &last.days), market)
                    .map_err(named)?
            }
        };
        refits.blocks.push((block, process));
    }
    Ok(refits)
}
