//! How the t pair, the skewed pair and its adaptive form hold on a file of prices or returns.
//!
//! `cargo run --release -p sysrisk-jobs --example compare_laws -- data/sample-prices.csv SP500`

use sysrisk_jobs::pipeline::backtest::{Adjustment, MonteCarlo, Verdict};
use sysrisk_jobs::pipeline::models::Law;
use sysrisk_jobs::pipeline::{Column, ForecastTable, Level, Suite};
use sysrisk_jobs::{Control, Forecast, Source};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A block is about four years. One starts every year, so that no one cut decides the share.
const BLOCK: usize = 1000;
const YEAR: usize = 250;

fn main() -> Result<()> {
    let [_, file, market] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("give a file and the name of its market".into());
    };
    println!("model            level  rejected  market hits   MES ratio  blocks rejected");
    for (name, law, adapt, level) in [
        ("t", Law::StudentT, false, 0.05),
        ("skew-t", Law::SkewT, false, 0.05),
        ("skew-t, adapted", Law::SkewT, true, 0.05),
        ("t", Law::StudentT, false, 0.01),
        ("skew-t", Law::SkewT, false, 0.01),
    ] {
        let source = Source::prices(file.as_str()).market(market).dist(law);
        let job = Forecast::new(source.adapt(adapt).level(Level::new(level)?));
        let dated = job.run(&Control::new())?.findings.dated;
        let tables: Vec<_> = dated.into_iter().map(|firm| firm.table).collect();
        println!("{name:<16} {level}   {}", figures(&tables)?);
    }
    Ok(())
}

/// One line of the table, from the plain main tests.
fn figures(tables: &[ForecastTable]) -> Result<String> {
    let suite = Suite::new().extras(false);
    let whole = suite.run(tables)?;
    let hits = whole.series[0].hits.ok_or("the market has no hits")?;
    let [rejected, tested] = rejections(&suite, tables)?;

    let unadjusted = (suite.adjustment(Adjustment::None)).monte_carlo(MonteCarlo::new().draws(999));
    let mut blocks = [0, 0];
    for end in (BLOCK..=whole.series[0].days).step_by(YEAR) {
        let alive = tables.iter().filter(|table| table.len() >= end);
        let block: Vec<_> = alive.map(|table| table.slice(end - BLOCK..end)).collect();
        let [rejected, tested] = rejections(&unadjusted, &block)?;
        blocks = [blocks[0] + rejected, blocks[1] + tested];
    }
    Ok(format!(
        "{:<9} {:<13} {:<10.3} {:.0}%",
        format!("{rejected} of {tested}"),
        format!("{} for {:.0}", hits.observed, hits.expected),
        realised_over_forecast_mes(tables)?,
        100.0 * blocks[0] as f64 / blocks[1] as f64
    ))
}

/// How many tests reject, and how many could.
fn rejections(suite: &Suite, tables: &[ForecastTable]) -> Result<[usize; 2]> {
    let results = suite.run(tables)?;
    let rows = results.series.iter().flat_map(|series| &series.tests);
    let count = |verdict| {
        rows.clone()
            .filter(|row| row.plain.verdict == verdict)
            .count()
    };
    let rejected = count(Verdict::Reject);
    Ok([rejected, rejected + count(Verdict::Pass)])
}

/// The firms' returns on the days of market stress over their MES, each summed over all firms.
fn realised_over_forecast_mes(tables: &[ForecastTable]) -> Result<f64> {
    let (mut realised, mut forecast) = (0.0, 0.0);
    for table in tables {
        let market = table.require(Column::MarketReturn)?;
        let var = table.require(Column::MarketVar)?;
        for day in (0..table.len()).filter(|&day| market[day] <= var[day]) {
            realised += table.require(Column::FirmReturn)?[day];
            forecast += table.require(Column::Mes)?[day];
        }
    }
    Ok(realised / forecast)
}
