//! The window to take when none is given and the data are too short for the usual one.

use crate::context::Context;
use crate::setting::WINDOW;

const ROUND: [usize; 5] = [1000, 750, 500, 250, 100];
const YEAR: usize = 250;

/// The returns that a window and its forecasts can use.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Room {
    /// Those up to the last day to forecast.
    pub(crate) until_end: usize,
    /// Those before the first, if that day is given.
    pub(crate) before_start: Option<usize>,
}

impl Room {
    /// The `usual` window if it leaves `needed` days to forecast. Otherwise, with a note, the
    /// longest round one that also leaves a year or a third of the data. If none does, the usual.
    pub(crate) fn window(self, usual: usize, needed: usize, context: &Context) -> usize {
        let window = self.longest(usual, needed);
        if window != usual {
            context.note(format!(
                "{} returns are too few for the usual window of {usual}, so {} is taken",
                self.until_end,
                WINDOW.is(window)
            ));
        }
        window
    }

    fn longest(self, usual: usize, needed: usize) -> usize {
        let fits = |window: usize, days: usize| match self.before_start {
            Some(before) => window <= before && window < self.until_end,
            None => window + days <= self.until_end,
        };
        let ample = needed.max(YEAR.min(self.until_end / 3));
        let shorter = ROUND
            .into_iter()
            .find(|&round| round < usual && fits(round, ample));
        shorter
            .filter(|_| usual + needed > self.until_end)
            .unwrap_or(usual)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_window_gives_way_only_when_it_cannot_be_had() {
        let window = |until_end, before_start| {
            Room {
                until_end,
                before_start,
            }
            .longest(1500, 1)
        };
        assert_eq!(
            [1501, 1500, 1257, 1249, 300, 149, 148].map(|days| window(days, None)),
            [1500, 1000, 1000, 750, 100, 100, 1500]
        );
        assert_eq!(
            [1200, 600, 99].map(|before| window(1257, Some(before))),
            [1000, 500, 1500]
        );
        assert_eq!(window(5000, Some(600)), 1500);
    }
}
