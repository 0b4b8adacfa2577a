//! Chains of fits, in which each starts from the last that converged.

use std::ops::Range;

use rayon::prelude::*;
use sysrisk_models::{
    Error as ModelError, Garch, GarchFit, GarchProcess, Multivariate, MultivariateFit,
    MultivariateProcess, Pair,
};

use crate::Block;

/// Each fit starts from the one before it in a chain of this many. Chains run in parallel, and
/// their length is fixed so that results do not depend on the number of threads.
pub(crate) const CHAIN: usize = 64;

/// The most returns that the windows of [`MarketFits`] may hold, which keeps them under 140 MB.
const MOST_KEPT: usize = 1 << 24;

/// How the fit to one window went.
pub(crate) struct Attempt<P> {
    /// The process after the window, if the fit converged.
    pub(crate) process: Result<Option<P>, ModelError>,
    /// The market's, if it has a law of its own and its fit converged.
    pub(crate) market: Option<GarchProcess>,
}

/// What a run needs from a model of one series or of several.
pub(crate) trait Model: Sync {
    /// What a chain carries from one fit to the next.
    type Chain: Default;
    type Process: Clone + Send;

    /// Fits the `window` of the run's block number `index`.
    fn fit_next(
        &self,
        chain: &mut Self::Chain,
        index: usize,
        window: &[&[f64]],
    ) -> Attempt<Self::Process>;
    /// Runs an old process over `days`, and gives it the `market`'s new fit if there is one.
    fn carry(
        process: Self::Process,
        days: &[&[f64]],
        market: Option<GarchProcess>,
    ) -> Result<Self::Process, ModelError>;
}

/// Fits `window` from the `earlier` fit, which the new one replaces if it converges.
fn fit_series<'a>(
    model: &Garch,
    earlier: &'a mut Option<GarchFit>,
    window: &[f64],
) -> Result<Option<&'a GarchFit>, ModelError> {
    let fit = match earlier {
        Some(earlier) => model.refit(window, earlier)?,
        None => model.fit(window)?,
    };
    Ok(fit.converged().then(|| &*earlier.insert(fit)))
}

impl Model for Garch {
    type Chain = Option<GarchFit>;
    type Process = GarchProcess;

    fn fit_next(
        &self,
        chain: &mut Self::Chain,
        _: usize,
        window: &[&[f64]],
    ) -> Attempt<GarchProcess> {
        Attempt {
            process: fit_series(self, chain, window[0]).map(|fit| fit.map(GarchFit::process)),
            market: None,
        }
    }

    fn carry(
        mut process: GarchProcess,
        days: &[&[f64]],
        _: Option<GarchProcess>,
    ) -> Result<GarchProcess, ModelError> {
        process.filter(days[0]).map(|_| process)
    }
}

/// The first step's fits to a market, for all the firms on its calendar.
#[derive(Debug)]
pub(crate) struct MarketFits {
    model: Garch,
    returns: Vec<f64>,
    windows: Vec<Range<usize>>,
    fits: Vec<Result<Option<GarchFit>, ModelError>>,
}

impl MarketFits {
    /// The fits to the windows of `blocks`, unless they would take too much memory.
    pub(crate) fn new(
        model: Garch,
        returns: &[f64],
        blocks: &[Block],
        tick: impl Fn() + Sync,
    ) -> Option<Self> {
        let windows: Vec<Range<usize>> = blocks.iter().map(|block| block.window.clone()).collect();
        let fit_chain = |windows: &[Range<usize>]| {
            let mut earlier = None;
            let fit = |window: &Range<usize>| {
                tick();
                fit_series(&model, &mut earlier, &returns[window.clone()]).map(|fit| fit.cloned())
            };
            windows.iter().map(fit).collect::<Vec<_>>()
        };
        (windows.iter().map(Range::len).sum::<usize>() <= MOST_KEPT).then(|| Self {
            model,
            returns: returns.to_vec(),
            fits: windows.par_chunks(CHAIN).flat_map_iter(fit_chain).collect(),
            windows,
        })
    }

    /// The fits of `blocks`, if they are the ones that `model` would give on these `returns`.
    pub(crate) fn of(&self, model: Garch, returns: &[f64], blocks: &[Block]) -> Option<&Self> {
        let end = blocks.last()?.window.end;
        let windows = self.windows.get(..blocks.len())?;
        let same = model == self.model
            && blocks.iter().map(|block| &block.window).eq(windows)
            && returns.get(..end) == self.returns.get(..end);
        same.then_some(self)
    }
}

/// A model of a market and firms. The market's margin has a chain of its own, on which the firms
/// have no say.
pub(crate) struct WithMarket<'a> {
    pub(crate) model: Multivariate,
    pub(crate) shared: Option<&'a MarketFits>,
}

#[derive(Default)]
pub(crate) struct MarketChain {
    market: Option<GarchFit>,
    whole: Option<MultivariateFit>,
    has_failed: bool,
}

impl Model for WithMarket<'_> {
    type Chain = MarketChain;
    type Process = MultivariateProcess;

    fn fit_next(
        &self,
        chain: &mut MarketChain,
        index: usize,
        window: &[&[f64]],
    ) -> Attempt<MultivariateProcess> {
        let (model, earlier) = (&self.model, chain.whole.as_ref());
        let mut own_law = None;
        // In a normal or t model the market's law comes from the whole fit. So after a failure every
        // margin starts from the last whole fit that converged.
        let fit = if (chain.has_failed && !model.is_skewed()) || window.len() < 2 {
            let fit =
                earlier.map_or_else(|| model.fit(window), |earlier| model.refit(window, earlier));
            fit.map(Some)
        } else {
            let market = match self.shared {
                Some(shared) => shared.fits[index]
                    .as_ref()
                    .map(Option::as_ref)
                    .map_err(Clone::clone),
                None => fit_series(&model.first_step(), &mut chain.market, window[0]),
            };
            match market {
                Ok(Some(market)) => {
                    own_law = model.is_skewed().then(|| market.process());
                    model.fit_beside(market, &window[1..], earlier).map(Some)
                }
                Ok(None) => Ok(None),
                Err(cause) => Err(ModelError::Series {
                    index: 0,
                    cause: Box::new(cause),
                }),
            }
        };
        let process = fit.map(|fit| {
            let converged = fit.filter(MultivariateFit::converged)?;
            Some(chain.whole.insert(converged).process())
        });
        chain.has_failed |= !matches!(process, Ok(Some(_)));
        Attempt {
            process,
            market: own_law,
        }
    }

    fn carry(
        mut process: MultivariateProcess,
        days: &[&[f64]],
        market: Option<GarchProcess>,
    ) -> Result<MultivariateProcess, ModelError> {
        process.filter(days, Pair::FIRST)?;
        Ok(market
            .into_iter()
            .fold(process, MultivariateProcess::with_market))
    }
}
