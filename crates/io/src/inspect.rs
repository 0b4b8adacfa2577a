//! Looks for gaps, stale values and implausible moves in a panel. It changes nothing.

use crate::date::days_between;
use crate::moves::{self, Oddity};
use crate::stats::median;
use crate::{Date, Day, Frame, Frequency, Input, Warning};

/// The shortest run of zero returns that is reported.
const STALE_RUN: usize = 5;
/// A price that moves by this factor in a day is reported.
const JUMP_FACTOR: f64 = 5.0;
/// A jump that is undone within this many observations is a spike.
const SPIKE_LENGTH: usize = 22;
/// A supplied return of this many times the median size is reported.
const OUTLIER_FACTOR: f64 = 50.0;

pub(crate) fn panel(frame: &Frame, input: Input) -> Vec<Warning> {
    let mut warnings: Vec<Warning> = frame.dates().and_then(Warning::gaps).into_iter().collect();
    // For each day, how many series have a return, and how many of those are not zero.
    let mut activity = vec![(0, 0); frame.len()];
    for (column, name) in frame.columns.iter().zip(frame.names()) {
        let series = Series { frame, name };
        let values = &column.values;
        if values.iter().all(|value| value.is_nan() || *value == 0.0) {
            continue;
        }
        let known: Vec<usize> = (0..values.len())
            .filter(|&day| !values[day].is_nan())
            .collect();
        let moves: Vec<(usize, f64)> = match input {
            Input::Prices => (known.windows(2))
                .map(|pair| (pair[1], (values[pair[1]] / values[pair[0]]).ln()))
                .collect(),
            _ => known.iter().map(|&day| (day, values[day])).collect(),
        };
        for &(day, change) in &moves {
            activity[day].0 += 1;
            activity[day].1 += usize::from(change != 0.0);
        }
        warnings.extend(series.life(values, &known));
        warnings.extend(series.unchanged(&moves));
        let said = warnings.len();
        match input {
            Input::Prices => warnings.extend(series.jumps(&moves)),
            _ => warnings.extend(series.outliers(&moves)),
        }
        let odd = series.odd_moves(&moves, input, &warnings[said..]);
        warnings.extend(odd);
    }
    // One series alone often closes unchanged.
    let stale = (0..frame.len()).filter(|&day| matches!(activity[day], (2.., 0)));
    let days: Vec<Day> = stale.map(|day| frame.day(day)).collect();
    warnings.extend((!days.is_empty()).then_some(Warning::StaleRows {
        days,
        frequency: frame.frequency,
    }));
    warnings
}

impl Warning {
    /// The [gaps](Self::Gaps) in rising dates, if there are any. A [`Panel`](crate::Panel) looks for
    /// its own.
    pub fn gaps(dates: &[Date]) -> Option<Self> {
        let step = |pair: &[Date]| days_between(pair[0], pair[1]);
        let usual = median(dates.windows(2).map(|pair| step(pair) as f64).collect())?;
        let wide = dates
            .windows(2)
            .filter(|pair| step(pair) as f64 > (3.0 * usual).max(7.0));
        let between: Vec<(Date, Date)> = wide.map(|pair| (pair[0], pair[1])).collect();
        (!between.is_empty()).then_some(Self::Gaps { between })
    }
}

struct Series<'a> {
    frame: &'a Frame,
    name: &'a str,
}

impl Series<'_> {
    /// A warning about some days, unless there are none.
    fn about(
        &self,
        days: impl IntoIterator<Item = usize>,
        warning: fn(String, Vec<Day>, Frequency) -> Warning,
    ) -> Option<Warning> {
        let days: Vec<Day> = days.into_iter().map(|day| self.frame.day(day)).collect();
        (!days.is_empty()).then(|| warning(self.name.to_owned(), days, self.frame.frequency))
    }

    fn life(&self, values: &[f64], known: &[usize]) -> Vec<Warning> {
        let Some((&first, &last)) = known.first().zip(known.last()) else {
            return Vec::new();
        };
        let late = (first > 0).then(|| Warning::StartsLate {
            series: self.name.to_owned(),
            first: self.frame.day(first),
        });
        let early = (last + 1 < values.len()).then(|| Warning::EndsEarly {
            series: self.name.to_owned(),
            last: self.frame.day(last),
        });
        let holes = (first..last).filter(|&day| values[day].is_nan());
        let missing = self.about(holes, |series, days, frequency| Warning::Missing {
            series,
            days,
            frequency,
        });
        [late, early, missing].into_iter().flatten().collect()
    }

    fn unchanged(&self, moves: &[(usize, f64)]) -> Option<Warning> {
        let runs = || {
            moves
                .split(|&(_, change)| change != 0.0)
                .filter(|run| run.len() >= STALE_RUN)
        };
        let ends = |run: &[(usize, f64)]| {
            (
                self.frame.day(run[0].0),
                self.frame.day(run[run.len() - 1].0),
            )
        };
        let count = runs().map(<[_]>::len).sum();
        (count > 0).then(|| Warning::Unchanged {
            series: self.name.to_owned(),
            runs: runs().map(ends).collect(),
            count,
        })
    }

    fn jumps(&self, moves: &[(usize, f64)]) -> impl Iterator<Item = Warning> {
        let large = (0..moves.len()).filter(|&at| moves[at].1.abs() >= JUMP_FACTOR.ln());
        let mut large = large.peekable();
        let (mut spikes, mut jumps) = (Vec::new(), Vec::new());
        while let Some(at) = large.next() {
            let undoes =
                |&next: &usize| next - at <= SPIKE_LENGTH && moves[next].1 * moves[at].1 < 0.0;
            match large.next_if(undoes) {
                Some(_) => spikes.push(moves[at].0),
                None => jumps.push(moves[at].0),
            }
        }
        let spikes = self.about(spikes, |series, days, frequency| Warning::Spikes {
            series,
            days,
            frequency,
        });
        let jumps = self.about(jumps, |series, days, frequency| Warning::Jumps {
            series,
            days,
            frequency,
        });
        spikes.into_iter().chain(jumps)
    }

    /// Splits, and far moves of which nothing has been `said`.
    fn odd_moves(&self, moves: &[(usize, f64)], input: Input, said: &[Warning]) -> Vec<Warning> {
        let changes: Vec<f64> = moves.iter().map(|&(_, change)| change).collect();
        let (mut warnings, mut far) = (Vec::new(), Vec::new());
        for (at, oddity) in moves::odd(&changes, input == Input::Prices) {
            let day = self.frame.day(moves[at].0);
            let is_said = (input == Input::Prices && changes[at].abs() >= JUMP_FACTOR.ln())
                || matches!(said, [Warning::Outliers { days, .. }] if days.contains(&day));
            match oddity {
                Oddity::Split(new, old) => {
                    let series = self.name.to_owned();
                    warnings.push(Warning::Split {
                        series,
                        day,
                        new,
                        old,
                    });
                }
                Oddity::Far if is_said => {}
                Oddity::Far => far.push(moves[at].0),
            }
        }
        warnings.extend(
            self.about(far, |series, days, frequency| Warning::FarMoves {
                series,
                days,
                frequency,
            }),
        );
        warnings
    }

    fn outliers(&self, moves: &[(usize, f64)]) -> Option<Warning> {
        let sizes = moves.iter().map(|(_, change)| change.abs());
        let usual = median(sizes.filter(|&size| size > 0.0).collect())?;
        let large = moves
            .iter()
            .filter(|(_, change)| change.abs() > OUTLIER_FACTOR * usual);
        self.about(large.map(|&(day, _)| day), |series, days, frequency| {
            Warning::Outliers {
                series,
                days,
                frequency,
            }
        })
    }
}
