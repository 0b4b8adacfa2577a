//! Zeros or a flat price, with which vendors fill the days before a listing and after a failure.

use crate::{Frame, Input, Warning};

/// The fewest zero returns at either end of a series that are padding.
const SHORTEST: usize = 10;

/// Ends each series at its last move, and starts it at its first. A series that often stands still
/// keeps a run that is at most twice its longest, and a constant one keeps everything.
pub(crate) fn remove(frame: &mut Frame, input: Input) {
    for place in 0..frame.columns.len() {
        let values = &frame.columns[place].values;
        let known: Vec<usize> = (0..values.len())
            .filter(|&day| !values[day].is_nan())
            .collect();
        // A return is zero if the price stays; the first price has no return.
        let lag = usize::from(input == Input::Prices);
        let moved =
            |at: usize| values[known[at]] != if lag == 1 { values[known[at - 1]] } else { 0.0 };
        let moves: Vec<usize> = (lag..known.len()).filter(|&at| moved(at)).collect();
        let [first, .., last] = moves[..] else {
            continue;
        };
        let longest = moves.windows(2).map(|pair| pair[1] - pair[0] - 1).max();
        for run in [&known[..first - lag], &known[last + 1..]] {
            if run.len() >= SHORTEST && run.len() > 2 * longest.unwrap_or(0) {
                let (from, to) = (frame.day(run[0]), frame.day(run[run.len() - 1]));
                let series = frame.names()[place].clone();
                frame.warnings.push(Warning::Padded { series, from, to });
                run.iter()
                    .for_each(|&day| frame.columns[place].values[day] = f64::NAN);
            }
        }
    }
}
