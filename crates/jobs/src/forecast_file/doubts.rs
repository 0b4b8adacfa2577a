//! Warnings about a forecast table that can be read but may not mean what it seems to.

use sysrisk_io::Frame;
use sysrisk_pipeline::{Column, ForecastTable};

use crate::context::Context;
use crate::roles::Sign;
use crate::text::counted;
use crate::warning::Concern;

/// Each return with its VaR and its PIT.
const SERIES: [[Column; 3]; 2] = [
    [Column::Return, Column::Var, Column::Pit],
    [Column::MarketReturn, Column::MarketVar, Column::MarketPit],
];

/// Warns of the `days` that a missing value takes out, and of the hits that go with them.
pub(super) fn warn_of_lost_days(
    name: &str,
    frame: &Frame,
    columns: &[(Column, Vec<f64>)],
    days: &[usize],
    sign: Sign,
    context: &Context,
) {
    let Some(&first) = days.first() else { return };
    let Some((blank, _)) = columns.iter().find(|(_, values)| values[first].is_nan()) else {
        return;
    };
    let get = |wanted| Some(&columns.iter().find(|(column, _)| *column == wanted)?.1);
    let is_hit = |day: usize| {
        let mut pairs = SERIES
            .iter()
            .filter_map(|&[returns, var, _]| get(returns).zip(get(var)));
        pairs.any(|(returns, var)| returns[day] <= sign.factor() * var[day])
    };
    let hits = match days.iter().filter(|&&day| is_hit(day)).count() {
        0 => String::new(),
        hits => format!(", and so {} of the VaR", counted(hits, "hit")),
    };
    context.warn(Concern::LeftOut, format!(
        "{}: every test of {name} leaves out {} with a missing value{hits}; the first is row {}, \
         column {blank}",
        frame.file(),
        counted(days.len(), "day"),
        frame.rows()[first],
    ));
}

/// Warns when the PITs and the VaR disagree on more hits than rounding explains.
pub(super) fn warn_of_pits(table: &ForecastTable, file: &str, context: &Context) {
    let level = table.levels().market.get();
    for columns @ [_, var_column, pit_column] in SERIES {
        let [Some(returns), Some(var), Some(pit)] = columns.map(|column| table.get(column)) else {
            continue;
        };
        let days = || (0..table.len()).map(|day| (returns[day] <= var[day], pit[day] <= level));
        let either = days().filter(|&(by_var, by_pit)| by_var || by_pit).count();
        let differing = days().filter(|&(by_var, by_pit)| by_var != by_pit).count();
        if differing > 2 && 2 * differing > either {
            context.warn(Concern::Doubtful, format!(
                "{file}: {var_column} and {pit_column} of {} disagree on {differing} of {either} \
                 hits; check the level, and that the PIT is the chance of a return at or below \
                 the one that came",
                table.name()
            ));
        }
    }
}

/// Warns when a VaR is so far from its returns that one is likely in percent and the other not.
pub(super) fn warn_of_units(table: &ForecastTable, file: &str, context: &Context) {
    const PLAUSIBLE: std::ops::Range<f64> = 0.07..30.0;
    let size = |column| {
        table
            .get(column)
            .map(|values| values.iter().map(|v| v.abs()).sum::<f64>())
    };
    for (returns, measure) in [
        (Column::Return, Column::Var),
        (Column::MarketReturn, Column::MarketVar),
        (Column::FirmReturn, Column::Covar),
    ] {
        if let Some(ratio) = size(measure).zip(size(returns)).map(|(m, r)| m / r)
            && ratio.is_normal()
            && !PLAUSIBLE.contains(&ratio)
            && table.levels().market.get() < 0.4
        {
            context.warn(Concern::Doubtful, format!(
                "{file}: column {measure} of {} is {ratio:.2} times the size of {returns}; check \
                 that both are in the same unit",
                table.name()
            ));
        }
    }
}
