//! Numbers and letters that stand for a missing value.

use crate::grid::Cell;
use crate::sheet::Numbers;
use crate::stats::median;
use crate::vendor::{self, Field, Holds, NINES, SMALL_CODES};
use crate::{Error, Sheet, Warning};

impl Sheet {
    /// The numbers of a series in some rows of a column, without the codes among them.
    pub(crate) fn series_in(
        &self,
        column: usize,
        rows: &[usize],
        series: &str,
    ) -> Result<(Numbers, Option<Warning>), Error> {
        let is_letter = |index: usize| matches!(self.cell(index, column), Cell::Text(text) if vendor::is_letter_code(text));
        let (mut coded, plain): (Vec<usize>, Vec<usize>) =
            rows.iter().partition(|&&index| is_letter(index));
        let mut numbers = self.numbers_in(column, &plain)?;
        if Field::of(&self.label(column)).is_some_and(|field| field.holds == Holds::SignedPrice) {
            numbers
                .values
                .iter_mut()
                .for_each(|price| *price = price.abs());
        }
        let codes = codes_among(&numbers.values);
        let mut values = numbers.values.iter().copied();
        let known = |&index: &usize| match (!is_letter(index)).then(|| values.next()).flatten() {
            Some(value) if codes.contains(&value) => {
                coded.push(index);
                f64::NAN
            }
            value => value.unwrap_or(f64::NAN),
        };
        numbers.values = rows.iter().map(known).collect();

        coded.sort_unstable();
        let mut codes: Vec<String> = coded
            .iter()
            .map(|&index| self.cell(index, column).text())
            .collect();
        codes.sort();
        codes.dedup();
        let warning = (!coded.is_empty()).then(|| Warning::Codes {
            series: series.to_owned(),
            codes,
            rows: coded.iter().map(|&index| self.row_number(index)).collect(),
        });
        Ok((numbers, warning))
    }
}

/// The usual codes that occur in a series and lie far outside the rest of it. A profit of -999
/// among others of its size is data, and so is one fall of 77 percent.
fn codes_among(values: &[f64]) -> Vec<f64> {
    let positive_nines = NINES[1..].iter().map(|code| -code);
    let all: Vec<f64> = NINES
        .iter()
        .chain(SMALL_CODES)
        .copied()
        .chain(positive_nines)
        .collect();
    let (found, rest): (Vec<f64>, Vec<f64>) = values
        .iter()
        .filter(|value| value.abs() > 0.0)
        .partition(|value| value.abs() >= 44.0 && all.contains(value));
    if found.is_empty() {
        return found;
    }
    let lowest = rest.iter().copied().fold(0.0, f64::min);
    let usual = median(rest.iter().map(|value| value.abs()).collect()).unwrap_or(0.0);
    let is_code = |&code: &f64| {
        let count = found.iter().filter(|&&value| value == code).count();
        let is_far = 10.0 * usual < code.abs();
        count > 0
            && match code {
                0.0.. => lowest < 0.0 && is_far,
                // Among prices, or returns as fractions.
                _ if lowest >= -1.0 => true,
                _ if SMALL_CODES.contains(&code) => is_far && count > 1 && lowest > code / 2.0,
                _ => is_far,
            }
    };
    all.into_iter().filter(is_code).collect()
}
