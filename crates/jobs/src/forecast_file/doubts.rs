//! Warnings about a forecast table that can be read but may not mean what it seems to.

use sysrisk_pipeline::measures::{expected_shortfall, value_at_risk};
use sysrisk_pipeline::models::{Forecast, Innovation, Moments};
use sysrisk_pipeline::{Column, Doubt, ForecastTable};

use super::paired::Paired;
use crate::context::Context;
use crate::setting::ES_LEVEL;
use crate::text::counted;
use crate::warning::Concern;

/// Warns of the days that a missing value takes out, and of the hits that go with them.
pub(super) fn warn_of_lost_days(paired: &Paired, kept: &[usize], context: &Context) {
    let is_lost = |day: &usize| kept.binary_search(day).is_err();
    let lost: Vec<usize> = (0..paired.rows.len()).filter(is_lost).collect();
    let Some(&first) = lost.first() else { return };
    let Some((_, blank, _)) = paired.filled().find(|(.., values)| values[first].is_nan()) else {
        return;
    };
    let is_hit = |day: usize| {
        let pairs = [
            [Column::Return, Column::Var],
            [Column::MarketReturn, Column::MarketVar],
        ];
        let mut pairs = pairs
            .iter()
            .filter_map(|pair| paired.get(pair[0]).zip(paired.get(pair[1])));
        pairs.any(|(returns, var)| returns[day] <= var[day])
    };
    let hits = match lost.iter().filter(|&&day| is_hit(day)).count() {
        0 => String::new(),
        hits => format!(", and so {} of the VaR", counted(hits, "hit")),
    };
    let date = paired
        .dates
        .as_ref()
        .map(|dates| format!("{}, at ", dates[first]));
    let (Paired { file, name, .. }, row) = (paired, paired.rows[first]);
    let (days, date) = (counted(lost.len(), "day"), date.unwrap_or_default());
    let message = format!(
        "{file}: every test of {name} leaves out {days} with a missing value{hits}; the first is \
         {date}row {row}, column {blank}"
    );
    context.warn(Concern::LeftOut, message);
}

/// Passes on the table's own doubts, and warns of an ES that looks as if it had another level.
pub(super) fn warn_of_table(paired: &Paired, table: &ForecastTable, context: &Context) {
    let Paired { file, name, .. } = paired;
    for doubt in table.doubts() {
        // Only a sign that the caller has stated leaves a measure positive.
        if !matches!(doubt, Doubt::Positive { .. }) {
            context.warn(Concern::Doubtful, format!("{file}: in {name}, {doubt}"));
        }
    }
    if let Some([found, normal]) = es_ratios(table)
        && (0.95..(1.0 + normal) / 2.0).contains(&found)
    {
        let (es, var) = (paired.header(Column::Es), paired.header(Column::Var));
        let message = format!(
            "{file}: the ES in column {es} of {name} is about equal to the VaR in column {var} \
             ({found:.2} times it, against {normal:.2} for a normal tail), as a 97.5% ES is to a \
             99% VaR; if it has a level of its own, give {}",
            ES_LEVEL.is(0.025)
        );
        context.warn(Concern::Doubtful, message);
    }
}

/// The median of ES / VaR, and what it is under the normal law.
fn es_ratios(table: &ForecastTable) -> Option<[f64; 2]> {
    let level = Some(table.levels().market).filter(|level| level.get() < 0.025)?;
    let days = table.get(Column::Es)?.iter().zip(table.get(Column::Var)?);
    let mut ratios: Vec<f64> = days.map(|(es, var)| es / var).collect();
    let middle = ratios.len() / 2;
    let median = *ratios.select_nth_unstable_by(middle, f64::total_cmp).1;
    let normal = Forecast::new(Moments::STANDARD, Innovation::normal()).ok()?;
    Some([
        median,
        expected_shortfall(&normal, level) / value_at_risk(&normal, level),
    ])
}
