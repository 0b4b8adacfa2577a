//! Starts a monitor, and resumes it from its saved state when later days have come.
//!
//! `cargo run --release -p sysrisk-jobs --example daily_monitor`

use sysrisk_jobs::{Control, Data, Monitor, Source};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let state = folder.path().join("monitor.json");
    let prices = Source::prices(Data::sample()).market("SP500");

    // The first run sets the first day and the horizon, and calibrates.
    let so_far = prices.clone().from("2005-09-23".parse()?);
    let first = Monitor::new(so_far.to("2006-12-29".parse()?)).days(1000);
    let found = first.state(&state).run(&Control::new())?;
    println!("{} days, {} alarms", found.days, found.alarms.len());

    // A later run needs only the longer data and the state.
    let later = Monitor::new(prices.to("2008-12-31".parse()?));
    let found = later.state(&state).run(&Control::new())?;
    println!("{} days, {} alarms", found.days, found.alarms.len());
    for alarm in &found.alarms {
        println!("day {}: {} of {}", alarm.day, alarm.detector, alarm.series);
    }
    Ok(())
}
