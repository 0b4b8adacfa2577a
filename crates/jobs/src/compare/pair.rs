//! Two tables with one model each, tested against each other.

use anyhow::{Result, anyhow, bail};
use sysrisk_pipeline::backtest::Hac;
use sysrisk_pipeline::{Comparison, Ranking};

use super::matching::{on_shared_days, same_series};
use super::output::{Compared, Skipped, row, skipped_lines};
use crate::context::Context;
use crate::dated::DatedForecasts;
use crate::warning::Concern;

/// Adds the test of each series and measure to `document`.
pub(super) fn test(
    [first, second]: [&[DatedForecasts]; 2],
    lags: Option<usize>,
    document: &mut Compared,
    context: &Context,
) -> Result<()> {
    let files = [document.files[0].clone(), document.files[1].clone()];
    [document.a, document.b] = files.clone();
    let mut has_days = false;
    for pair in same_series(first, second, &files, context)? {
        let shared = on_shared_days(&pair, &files, context)?.unwrap_or_default();
        let [a, b] = &shared[..] else {
            context.warn(
                Concern::LeftOut,
                format!("{} has no day in both files", pair[0].name()),
            );
            continue;
        };
        has_days = true;
        // The scores of overlapping forecasts are correlated for as long as they share days.
        let overlap = a.table.overlap().or(b.table.overlap());
        let lags = lags.or(overlap
            .map(|blocks| 3 * ((blocks.horizon - 1) / blocks.step))
            .filter(|&lags| lags > 0));
        let hac = lags.into_iter().fold(Hac::default(), Hac::lags);
        let ranking = rank(
            &Comparison::new()
                .hac(hac)
                .significance(document.significance),
            [a, b],
            &files,
        )?;
        (document.comparisons).extend(ranking.measures.iter().map(|ranked| row(a, ranked)));
        document.skipped.extend(
            ranking
                .skipped
                .into_iter()
                .map(|(measure, reason)| Skipped {
                    series: a.name().to_owned(),
                    measure,
                    reason,
                }),
        );
    }
    let [a, b] = &files;
    if !has_days {
        bail!("{a} and {b} have no day in common");
    } else if document.comparisons.is_empty() {
        let reasons = skipped_lines(document);
        bail!(
            "{a} and {b} have no measure in common that can be scored\n{}",
            reasons.trim_end()
        );
    }
    Ok(())
}

fn rank(
    comparison: &Comparison,
    [a, b]: [&DatedForecasts; 2],
    files: &[String; 2],
) -> Result<Ranking> {
    let ([file_a, file_b], name) = (files, a.name());
    comparison
        .run(&a.table, &b.table)
        .map_err(|error| match error {
            sysrisk_pipeline::Error::ReturnsDiffer {
                column,
                day,
                first,
                second,
            } => anyhow!(
                "the returns differ: {column} of {name} on {} is {first} in {file_a}, row {}, but \
             {second} in {file_b}, row {}",
                a.day(day),
                a.rows[day],
                b.rows[day]
            ),
            other => anyhow!("{name} in {file_a} and {file_b}: {other}"),
        })
}
