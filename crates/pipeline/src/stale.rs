//! Forecasts that stale prices have made absurd.
//!
//! A price that is carried forward gives a run of zero returns. A variance recursion decays towards
//! zero during the run. A likelihood rewards that so richly that the whole fit can be spoilt, and
//! residuals divided by such a variance are enormous.

use std::ops::Range;

use sysrisk_numerics::special::normal_quantile;

use crate::{Block, Column, ForecastTable, Series};

/// A return under this share of the root mean square return is no move.
const STILL: f64 = 1e-3;

/// A window is stale if this many of its days without a move follow another such day.
const LEAST_REPEATS: usize = 4;

/// From this share of such days, the window can spoil a fit.
const SPOILING_SHARE: f64 = 0.02;

/// The latest moves, which show the present scale of the returns.
const RECENT_MOVES: usize = 60;

/// A VaR under this share of what the moves imply is absurd.
const TOO_SMALL: f64 = 0.25;

/// A measure over this multiple of the window's largest move is absurd.
const TOO_LARGE: f64 = 5.0;

/// Above this level a quantile is too near the median to show a scale.
const HIGHEST_LEVEL: f64 = 0.25;

/// The days after a stale price on which a small forecast is the recursion's doing, not the fit's.
const WAKE: usize = 5;

impl Series<'_> {
    /// Whether stale prices may spoil a fit to these `days`, or the forecast that follows them: a
    /// fiftieth of them, or the last five, are days without a move that follow another.
    ///
    /// ```
    /// use sysrisk_pipeline::Series;
    ///
    /// let price_moves = |day: i32| if (100..130).contains(&day) { 0.0 } else { f64::from(day).cos() };
    /// let returns: Vec<f64> = (0..600).map(price_moves).collect();
    /// let series = Series::new("desk", &returns);
    /// assert!(series.is_stale(0..500) && !series.is_stale(130..600));
    /// ```
    pub fn is_stale(&self, days: Range<usize>) -> bool {
        let Some(returns) = self.returns.get(days) else {
            return false;
        };
        let (history, end) = (History::new(returns), returns.len());
        history.can_spoil(0..end) || history.repeats(end.saturating_sub(WAKE)..end) == WAKE
    }
}

/// A run of forecasts with what it was made from.
pub(crate) struct Audit<'a> {
    /// One series, or the market and then the firm.
    pub(crate) series: &'a [Series<'a>],
    /// The blocks of the days in `table`.
    pub(crate) blocks: &'a [Block],
    pub(crate) table: &'a ForecastTable,
    /// The measures of the day after the last.
    pub(crate) next_day: &'a [(Column, f64)],
    /// Whether a likelihood was maximised on each window.
    pub(crate) fitted: bool,
}

impl Audit<'_> {
    /// The stretches of days whose forecasts are not to be used, as positions in the returns.
    pub(crate) fn unusable(&self) -> Vec<Range<usize>> {
        use Column::{Coes, Covar, Es, FirmVar, MarketVar, Mes, ReverseCovar, Var};
        let roles: &[(Column, &[Column])] = match self.series.len() {
            1 => &[(Var, &[Var, Es])],
            _ => &[
                (MarketVar, &[MarketVar, ReverseCovar]),
                (FirmVar, &[FirmVar, Mes, Covar, Coes]),
            ],
        };
        let mut days: Vec<usize> = (self.series.iter().zip(roles))
            .flat_map(|(series, &(var, measures))| self.of_series(series.returns, var, measures))
            .collect();
        days.sort_unstable();
        days.dedup();
        (days.chunk_by(|day, next| day + 1 == *next))
            .map(|stretch| stretch[0]..stretch[stretch.len() - 1] + 1)
            .collect()
    }

    fn of_series(&self, returns: &[f64], var: Column, measures: &[Column]) -> Vec<usize> {
        let Some((first, last)) = self.blocks.first().zip(self.blocks.last()) else {
            return Vec::new();
        };
        let (start, end) = (first.days.start, last.days.end);
        let history = History::new(&returns[..end]);
        let forecast = |column: Column, day: usize| match day == end {
            true => Some(self.next_day.iter().find(|entry| entry.0 == column)?.1),
            false => Some(self.table.get(column)?[day - start]),
        };
        let level = self.table.levels().market.get();
        let depth = (level <= HIGHEST_LEVEL).then(|| -TOO_SMALL * normal_quantile(level));

        let mut unusable = Vec::new();
        // The days of consecutive fits that stale prices may have spoilt, and whether one shows it.
        let (mut suspects, mut spoilt) = (Vec::new(), false);
        for block in self.blocks {
            let days = block.days.start..block.days.end + usize::from(block.days.end == end);
            let is_suspect = self.fitted && history.can_spoil(block.window.clone());
            if is_suspect {
                suspects.extend(days.clone());
            } else {
                unusable.extend(suspects.drain(..).filter(|_| spoilt));
                spoilt = false;
            }
            if history.repeats(block.window.start..block.days.end) < LEAST_REPEATS {
                continue;
            }
            let usual = Spread::of(history.moves(block.window.clone()));
            let mut largest = (returns[block.window.clone()].iter())
                .fold(0.0_f64, |largest, value| largest.max(value.abs()));
            for day in days {
                largest = largest.max(returns[day - 1].abs());
                let too_small = forecast(var, day).zip(depth).is_some_and(|(var, depth)| {
                    let is_inside = |spread: Spread| spread.centre - var < depth * spread.scale;
                    let recent = || Spread::of(history.moves(0..day).rev().take(RECENT_MOVES));
                    // Without moves there is nothing that a forecast could rest on.
                    usual.is_none_or(is_inside) && recent().is_none_or(is_inside)
                });
                let too_large = (measures.iter().filter_map(|&column| forecast(column, day)))
                    .any(|value| value.abs() > TOO_LARGE * largest);
                if (too_small || too_large)
                    && history.repeats(block.window.start..day) >= LEAST_REPEATS
                {
                    unusable.push(day);
                    spoilt |= is_suspect && history.repeats(day.saturating_sub(WAKE)..day) == 0;
                }
            }
        }
        unusable.extend(suspects.into_iter().filter(|_| spoilt));
        unusable
    }
}

/// Returns, with the days on which the price stood still.
struct History<'a> {
    returns: &'a [f64],
    still: f64,
    /// Before each day, the number of days without a move that followed another.
    repeats: Vec<usize>,
}

impl<'a> History<'a> {
    fn new(returns: &'a [f64]) -> Self {
        let mean_square = returns.iter().map(|r| r * r).sum::<f64>() / returns.len() as f64;
        let still = STILL * mean_square.sqrt();
        let mut repeats = vec![0, 0];
        for pair in returns.windows(2) {
            let is_repeat = pair.iter().all(|value| value.abs() <= still);
            repeats.push(repeats[repeats.len() - 1] + usize::from(is_repeat));
        }
        Self {
            returns,
            still,
            repeats,
        }
    }

    fn repeats(&self, days: Range<usize>) -> usize {
        self.repeats[days.end] - self.repeats[days.start]
    }

    fn can_spoil(&self, window: Range<usize>) -> bool {
        let repeats = self.repeats(window.clone());
        repeats >= LEAST_REPEATS && repeats as f64 >= SPOILING_SHARE * window.len() as f64
    }

    fn moves(&self, days: Range<usize>) -> impl DoubleEndedIterator<Item = f64> {
        (self.returns[days].iter().copied()).filter(|value| value.abs() > self.still)
    }
}

/// The mean and standard deviation of the normal law with a sample's quartiles.
#[derive(Clone, Copy)]
struct Spread {
    centre: f64,
    scale: f64,
}

impl Spread {
    /// The distance between the standard normal law's quartiles.
    const QUARTILES: f64 = 1.349;

    fn of(values: impl Iterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.collect();
        let last = values.len().checked_sub(1)?;
        let [lower, upper] = [last / 4, last - last / 4]
            .map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1);
        Some(Self {
            centre: 0.5 * (lower + upper),
            scale: (upper - lower) / Self::QUARTILES,
        })
    }
}
