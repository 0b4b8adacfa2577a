//! From a polars `DataFrame` of prices to dated forecasts, verdicts and an HTML report.
//!
//! `cargo run --release -p sysrisk-jobs --features polars --example data_frame`

use sysrisk_jobs::io::{DataFrame, Destination};
use sysrisk_jobs::{Backtest, Control, Forecast, Report, Source, sample};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Any frame with a column of dates and a column for each series will do.
    let prices: DataFrame = sample::table()?.to_data_frame()?;
    let source = Source::prices(prices)
        .market("SP500")
        .from("2019-01-02".parse()?);
    let control = Control::new();

    let forecasts = Forecast::new(source.clone()).run(&control)?;
    let forecasts: DataFrame = forecasts.table().to_data_frame()?;
    println!("{:?}", forecasts.get_column_names());

    let tests = Backtest::new(source.clone()).run(&control)?;
    let verdicts: DataFrame = tests.table().to_data_frame()?;
    println!(
        "{} forecasts, {} verdicts",
        forecasts.height(),
        verdicts.height()
    );

    let report = Report::new(source).title("Four firms").run(&control)?;
    Destination::new("report.html")?.write(&report.html)?;
    println!("{}", report.text());
    Ok(())
}
