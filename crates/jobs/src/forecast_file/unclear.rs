//! What to say of a table whose headers do not show its forecasts or its outcomes.

use anyhow::Result;
use sysrisk_io::Sheet;
use sysrisk_pipeline::Column;

use super::header::Header;
use super::layout::Layout;
use crate::error::remedy;
use crate::setting::Setting;

/// The most columns that a message lists or proposes.
const MOST: usize = 30;

/// Refuses a layout without a forecast, or with a VaR of single series but no outcome, and
/// proposes the columns whose values look like those.
pub(super) fn check(
    sheet: &Sheet,
    layout: &Layout,
    has_outcomes: bool,
    setting: Setting<'static>,
) -> Result<()> {
    let has = |test: fn(Column) -> bool| {
        layout
            .amounts
            .iter()
            .filter_map(|h| h.part.column())
            .any(test)
    };
    let lacks_forecast = !has(|column| !column.is_return());
    let lacks_outcome =
        !has_outcomes && !has(Column::is_return) && !has(Column::is_pit) && !layout.is_systemic();
    if !lacks_forecast && !lacks_outcome {
        return Ok(());
    }
    let is_free = |name: &&str| {
        let mut known = layout
            .amounts
            .iter()
            .map(|header| &header.name)
            .chain(layout.settings());
        known.all(|known| known != name) && !Header::is_neither(name)
    };
    let (mut outcomes, mut forecasts) = (Vec::new(), Vec::new());
    for name in sheet
        .numeric_columns()
        .into_iter()
        .filter(is_free)
        .take(MOST)
    {
        let values: Vec<f64> = sheet
            .numbers(name)
            .into_iter()
            .flatten()
            .flatten()
            .collect();
        let share = |test: fn(&&f64) -> bool| {
            values.iter().filter(test).count() as f64 / values.len() as f64
        };
        let counts_rows = values.windows(2).all(|two| two[0] < two[1]);
        match (share(|value| **value < 0.0), share(|value| **value > 0.0)) {
            (0.2.., 0.2..) => outcomes.push(name),
            (0.98.., _) | (_, 0.98..) if !counts_rows => forecasts.push(name),
            _ => {}
        }
    }
    let (mut lacking, mut proposed, mut is_whole) = (Vec::new(), Vec::new(), true);
    let mut advice = Vec::new();
    if lacks_forecast {
        lacking.push("no column of forecasts, such as var, es, pit, market_var, covar or mes");
        advice.push(format!("Name each VaR with {}", setting.is("var=HEADER")));
        proposed.extend(
            forecasts
                .iter()
                .map(|name| (setting.0, format!("var={name}"))),
        );
        is_whole &= !forecasts.is_empty();
    }
    if lacks_outcome {
        lacking.push("no column of outcomes, such as return, pnl or loss");
        advice.push(format!(
            "Name the outcome with {}, or with {} if a loss is positive in it, or give a file of \
             returns or prices as well",
            setting.is("return=HEADER"),
            setting.is("loss=HEADER"),
        ));
        proposed.extend(
            outcomes
                .first()
                .map(|name| (setting.0, format!("return={name}"))),
        );
        is_whole &= !outcomes.is_empty();
    }
    let named = sheet.columns().iter().filter(|name| !name.is_empty());
    let columns: Vec<&str> = named.take(MOST).map(String::as_str).collect();
    let (file, lacking) = (sheet.file(), lacking.join(", and "));
    let message = format!(
        "{file} has {lacking}; its columns are {}. {}",
        columns.join(", "),
        advice.join(". ")
    );
    proposed.retain(|_| is_whole);
    Err(remedy(message, proposed))
}
