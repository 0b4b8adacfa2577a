//! Several columns about one security, and which of them to read: a total return or an adjusted
//! price before a quoted one.

use crate::extract::Span;
use crate::stats::median;
use crate::vendor::{ADJUSTMENTS, Field, Holds};
use crate::{Error, Frame, Input, Sheet, Source};

/// A security's known columns, the best first. At least one is a price or a return.
#[derive(Debug, Clone)]
pub(crate) struct Security {
    pub(crate) name: String,
    pub(crate) fields: Vec<(usize, Field)>,
}

/// How a column writes its returns.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Convention {
    /// What a return of 100% is written as.
    scale: f64,
    is_log: bool,
}

/// A day's return that is this far from the quoted price's, in percent, shows a split.
const SPLIT: f64 = 15.0;

impl Security {
    pub(crate) fn new(name: String, mut fields: Vec<(usize, Field)>) -> Option<Self> {
        fields.sort_by_key(|(_, field)| field.rank);
        fields.first().filter(|(_, field)| field.is_series())?;
        Some(Self { name, fields })
    }

    fn find(&self, wanted: impl Fn(Field) -> bool) -> Option<(usize, Field)> {
        self.fields
            .iter()
            .copied()
            .find(|&(_, field)| wanted(field))
    }

    /// The column that is read where values are wanted as they stand.
    pub(crate) fn column(&self, sheet: &Sheet) -> usize {
        let chosen = ["price", "return"]
            .into_iter()
            .filter(|role| sheet.is_chosen(role));
        let mut chosen = chosen.filter_map(|role| self.find(|field| field.key == role));
        chosen.next().unwrap_or(self.fields[0]).0
    }

    /// The best series for a panel. Returns that take the place of a price are given as log
    /// returns in percent, which is what the price would have given.
    pub(crate) fn read(
        &self,
        sheet: &Sheet,
        rows: &[usize],
        span: &Span,
        input: Input,
    ) -> Result<Frame, Error> {
        let read =
            |column| Frame::read_series(sheet, &[(column, self.name.clone())], rows.to_vec(), span);
        let price = self
            .find(Field::is_price)
            .filter(|_| !sheet.is_chosen("price"));
        let Some((price, quoted)) = price else {
            return read(self.column(sheet));
        };
        let is_asked =
            sheet.is_chosen("return") || matches!(input, Input::Returns | Input::GrossReturns);
        let returns = (self.find(|field| sheet.is_chosen("return") && field.key == "return"))
            .or_else(|| self.find(|field| field.holds == Holds::TotalReturn))
            .or_else(|| self.find(Field::is_return));
        if let Some((column, field)) =
            returns.filter(|_| is_asked || quoted.holds != Holds::Adjusted)
        {
            let is_total = field.holds == Holds::TotalReturn || quoted.holds == Holds::SignedPrice;
            match read(column) {
                Ok(mut frame) => {
                    let prices = read(price).ok().filter(|prices| prices.rows == frame.rows);
                    let pairs = prices.map_or(Vec::new(), |prices| beside(&prices, &frame));
                    let unchecked = (is_total
                        && pairs.is_empty()
                        && frame.columns[0].values.iter().any(|value| !value.is_nan()))
                    .then_some(Convention::SIMPLE);
                    let convention = Convention::of(&pairs).or(unchecked);
                    let shows_split = |convention: &Convention| {
                        pairs.iter().any(|&pair| convention.miss(pair) > SPLIT)
                    };
                    match convention
                        .filter(|convention| is_asked || is_total || shows_split(convention))
                    {
                        Some(convention) => return convention.apply(&mut frame, 0).map(|()| frame),
                        None if is_asked => return Ok(frame),
                        None => {}
                    }
                }
                Err(error) if is_asked || is_total => return Err(error),
                Err(_) => {}
            }
        }
        self.adjust(read(price)?, quoted, read)
    }

    /// Divides a quoted price by its factor for splits, and multiplies it by that for dividends.
    fn adjust(
        &self,
        mut prices: Frame,
        quoted: Field,
        read: impl Fn(usize) -> Result<Frame, Error>,
    ) -> Result<Frame, Error> {
        let Some([_, splits, dividends]) = ADJUSTMENTS.iter().find(|row| row[0] == quoted.key)
        else {
            return Ok(prices);
        };
        for (key, power) in [(splits, -1), (dividends, 1)] {
            let Some((column, _)) = self.find(|field| field.key == *key) else {
                continue;
            };
            let factors = read(column)?;
            let (values, by) = (&mut prices.columns[0].values, &factors.columns[0].values);
            // Compustat has no factor for a firm that never paid a dividend.
            if by.iter().any(|&factor| factor > 0.0) {
                for (value, &factor) in values.iter_mut().zip(by) {
                    *value *= if factor > 0.0 {
                        factor.powi(power)
                    } else {
                        f64::NAN
                    };
                }
                prices.sources[0]
                    .adjusted_by
                    .push(factors.sources[0].column.clone());
            }
        }
        Ok(prices)
    }
}

/// For each day on which the price moved: its log return in percent, and the return as written.
fn beside(prices: &Frame, returns: &Frame) -> Vec<(f64, f64)> {
    let moves = prices.columns[0]
        .values
        .windows(2)
        .map(|pair| 100.0 * (pair[1] / pair[0]).ln());
    let pairs = moves.zip(returns.columns[0].values.iter().skip(1).copied());
    pairs
        .filter(|&(change, written)| change.is_normal() && !written.is_nan())
        .collect()
}

impl Convention {
    pub(crate) const SIMPLE: Self = Self {
        scale: 1.0,
        is_log: false,
    };

    /// The convention under which returns follow the price on most days, if there is one.
    fn of(pairs: &[(f64, f64)]) -> Option<Self> {
        let usual = median(pairs.iter().map(|(change, _)| change.abs()).collect())?;
        let miss = |convention: Self| {
            median(pairs.iter().map(|&pair| convention.miss(pair)).collect()).unwrap_or(f64::NAN)
        };
        [1.0, 100.0].into_iter().find_map(|scale| {
            let [simple, log] = [false, true].map(|is_log| Self { scale, is_log });
            // Rounding can hide the difference, and vendors give simple returns.
            let best = if 2.0 * miss(log) < miss(simple) {
                log
            } else {
                simple
            };
            (miss(best) < 0.3 * usual).then_some(best)
        })
    }

    fn log_percent(self, written: f64) -> f64 {
        let fraction = written / self.scale;
        100.0
            * if self.is_log {
                fraction
            } else {
                fraction.ln_1p()
            }
    }

    fn miss(self, (change, written): (f64, f64)) -> f64 {
        (self.log_percent(written) - change)
            .abs()
            .min(f64::INFINITY)
    }

    /// Turns a column into log returns in percent. A total loss is missing, like a price of 0.
    pub(crate) fn apply(self, frame: &mut Frame, place: usize) -> Result<(), Error> {
        for at in 0..frame.len() {
            let written = frame.columns[place].values[at];
            let value = self.log_percent(written);
            if value.is_nan() && !written.is_nan() {
                let Source { file, column, .. } = &frame.sources[place];
                return Err(Error::cell(
                    file,
                    frame.rows[at],
                    column,
                    "this is a loss of more than everything",
                ));
            }
            frame.columns[place].values[at] = if value.is_finite() { value } else { f64::NAN };
        }
        frame.columns[place].percent = true;
        frame.sources[place].as_log_returns = true;
        Ok(())
    }
}

/// A header such as `AAA.Adjusted` or `Close_AAA`, as the security and its field.
pub(crate) fn split_header(header: &str) -> Option<(String, Field)> {
    let is_joint = |c: char| " ._-:|,'()".contains(c);
    let cuts = || {
        header
            .match_indices(is_joint)
            .map(|(at, _)| header.split_at(at))
    };
    // The longest field first: `AAA Adj Close` is not the close of `AAA Adj`.
    let mut readings = cuts().chain(cuts().rev().map(|(field, name)| (name, field)));
    readings.find_map(|(name, field)| {
        let name = name.trim_matches(is_joint);
        Some((
            name.to_owned(),
            Field::of(field).filter(|_| !name.is_empty())?,
        ))
    })
}
