//! Puts a series on the scale of returns, with the tail to be tested at the bottom.

use anyhow::{Result, bail};
use sysrisk_pipeline::{Column, Error, ForecastTable};

use super::header::Part;
use super::paired::Paired;
use super::pairing::Pairing;
use super::request::ForecastFile;
use crate::context::Context;
use crate::error::usage;
use crate::roles::{Sign, Tail};
use crate::setting::{SIGN, TAIL};
use crate::warning::Concern;

impl ForecastFile<'_> {
    pub(super) fn orient(
        &self,
        paired: &mut Paired,
        pairing: &Pairing<'_>,
        context: &Context,
    ) -> Result<()> {
        let loss = (pairing.outcomes.iter()).find(|outcome| matches!(outcome.part, Part::Loss(_)));
        for outcome in &pairing.outcomes {
            if let Part::Loss(column) = outcome.part {
                paired.change(|other| other == column, |loss| -loss);
            }
        }
        if self.tail == Tail::Upper {
            if let Some(loss) = loss {
                return Err(usage(format!(
                    "column {} holds losses, whose upper tail is tested as it is; leave out {TAIL}",
                    loss.name
                )));
            } else if paired
                .columns
                .iter()
                .any(|(column, ..)| column.is_systemic())
            {
                return Err(usage(format!("{} is for single series", TAIL.is("upper"))));
            }
            paired.change(Column::is_return, |gain| -gain);
            paired.change(Column::is_pit, |pit| 1.0 - pit);
            paired
                .theoretical
                .iter_mut()
                .flatten()
                .for_each(|gain| *gain = -*gain);
        }
        let (written, _) = paired.table(|column| !column.is_pit())?;
        if self.are_losses(paired, written, loss.is_some(), context)? {
            paired.negate_measures();
        }
        paired.fill_calm_tail_pits();
        Ok(())
    }

    /// Whether the measures of a table, whose returns are right, have the opposite sign.
    fn are_losses(
        &self,
        paired: &Paired,
        written: ForecastTable,
        beside_losses: bool,
        context: &Context,
    ) -> Result<bool> {
        let file = &paired.file;
        let culprit = |checked: Result<(), Error>| match checked {
            Err(Error::Sign { column }) => Some(paired.header(column)),
            _ => None,
        };
        let negated = written.clone().negate_measures();
        let (positive, negative) = (culprit(written.check_sign()), culprit(negated.check_sign()));
        if let (Some(header), Some(_)) = (positive, negative) {
            bail!(
                "{file}: column {header} is positive on most days; other measures are not, so sign them all alike"
            );
        }
        let (upper, loss) = (TAIL.is("upper"), SIGN.is("loss"));
        let is_loss = written.check_not_losses().is_err();
        let is_no_loss = negated.check_not_losses().is_err();
        match (self.tail, self.sign, positive, negative) {
            (Tail::Upper, sign, _, Some(header)) if is_no_loss || sign.is_none() => bail!(
                "{file}: column {header} is negative on most days, so it is no bound of the upper \
                 tail; leave out {upper}"
            ),
            (Tail::Upper, ..) => Ok(true),
            (_, Some(Sign::Return), Some(header), _) if is_loss => bail!(
                "{file}: column {header} is positive and above the return on most days, so it is \
                 no lower quantile; give {loss} if it is a loss, or {upper} if it bounds the gains"
            ),
            (_, Some(Sign::Loss), _, Some(header)) if is_no_loss || !has_var(&written) => bail!(
                "{file}: column {header} is negative on most days; as that is no positive loss, \
                 leave out {loss}"
            ),
            (_, Some(sign), ..) => Ok(sign == Sign::Loss),
            (_, None, None, _) => Ok(false),
            (_, None, Some(header), _) if has_var(&written) && !is_loss && !beside_losses => bail!(
                "{file}: column {header} is positive but below the return on most days; give {} if \
                 it is a quantile of steady gains, or {loss} if it is a loss",
                SIGN.is("return")
            ),
            (_, None, Some(_), _) => {
                let other = match beside_losses || written.is_systemic() {
                    true => String::new(),
                    false => {
                        format!("; if they bound the gains, as for a short position, give {upper}")
                    }
                };
                let message = format!(
                    "{file}: the forecasts are positive, so they are read as losses, as under {loss}{other}"
                );
                context.warn(Concern::Assumed, message);
                Ok(true)
            }
        }
    }
}

/// Whether a VaR stands beside its return.
fn has_var(table: &ForecastTable) -> bool {
    let pairs = [
        [Column::Return, Column::Var],
        [Column::MarketReturn, Column::MarketVar],
    ];
    pairs
        .iter()
        .any(|pair| pair.iter().all(|&column| table.get(column).is_some()))
}

impl Paired {
    fn change(&mut self, which: impl Fn(Column) -> bool, change: fn(f64) -> f64) {
        let columns = self
            .columns
            .iter_mut()
            .filter(|(column, ..)| which(*column));
        columns
            .flat_map(|(.., values)| values)
            .for_each(|value| *value = change(*value));
    }

    fn negate_measures(&mut self) {
        self.change(Column::is_measure, |measure| -measure);
        // The lower of two losses is the upper of the two returns.
        let ends = self.get(Column::BandLower).zip(self.get(Column::BandUpper));
        if ends.is_some_and(|(lower, upper)| lower.iter().zip(upper).any(|(l, u)| l > u)) {
            for (column, ..) in &mut self.columns {
                *column = match *column {
                    Column::BandLower => Column::BandUpper,
                    Column::BandUpper => Column::BandLower,
                    other => other,
                };
            }
        }
    }

    /// A tail PIT only counts on days of market stress, so on others it may be blank.
    fn fill_calm_tail_pits(&mut self) {
        if self.filled().all(|(column, ..)| *column != Column::TailPit) {
            return;
        }
        let is_calm = |day: usize| {
            let get = |wanted| Some(self.filled().find(|column| column.0 == wanted)?.2[day]);
            let by_var = get(Column::MarketReturn).zip(get(Column::MarketVar));
            let by_var = by_var.map(|(market, var)| market > var);
            let by_pit = get(Column::MarketPit).map(|pit| pit > self.levels.market.get());
            by_var.or(by_pit).is_some() && by_var != Some(false) && by_pit != Some(false)
        };
        let pits = self
            .get(Column::TailPit)
            .unwrap_or_default()
            .iter()
            .enumerate();
        let blanks = pits.filter(|&(day, pit)| pit.is_nan() && is_calm(day));
        let blanks: Vec<usize> = blanks.map(|(day, _)| day).collect();
        for (.., pits) in self
            .columns
            .iter_mut()
            .filter(|column| column.0 == Column::TailPit)
        {
            blanks.iter().for_each(|&day| pits[day] = 1.0);
        }
    }
}
