//! Section 4 of Dimitriadis and Hoga (2026): the monitors on five US banks, Figures 5 and 6.

use anyhow::{Context, Result};
use sysrisk_jobs::{Control, Monitor, Source};
use sysrisk_models::{Correlation, Law, Volatility};
use sysrisk_monitor::Measure;
use sysrisk_pipeline::Scheme;

use crate::replicate::{Run, Study};

pub(crate) const BANKS: Study = Study::extra(
    &"banks",
    "Alarms on five banks and the S&P 500 Financials; needs --data with the authors' returns",
    1,
    banks,
);

/// The paper's fourth period ends after the authors' published data do.
const PERIODS: [[&str; 3]; 3] = [
    ["crisis", "2005-09-23", "2009-09-14"],
    ["calm", "2013-01-14", "2016-12-30"],
    ["covid", "2017-03-23", "2021-03-12"],
];
const MODELS: [(&str, Correlation, Law); 2] = [
    ("ccc-normal", Correlation::Ccc, Law::Normal),
    ("dcc-t", Correlation::Dcc, Law::StudentT),
];
const MEASURES: [(&str, Measure); 2] = [
    ("covar", Measure::Covar),
    ("reverse-covar", Measure::ReverseCovar),
];

fn banks(run: &Run) -> Result<()> {
    let file = run
        .data()
        .context("give --data with the daily returns of SPF, BAC, C, GS, JPM and WFC")?;
    let returns = Source::prices(file)
        .market("SPF")
        .firms(["BAC", "C", "GS", "JPM", "WFC"])
        .joint(true)
        .volatility(Volatility::Garch)
        .scheme(Scheme::Fixed)
        .window(1500);
    let mut sheet = run.new_sheet([
        "period",
        "model",
        "measure",
        "first alarm",
        "detector",
        "series",
    ]);
    for [period, from, to] in PERIODS {
        let days = returns.clone().from(from.parse()?).to(to.parse()?);
        for (model, correlation, law) in MODELS {
            for (name, measure) in MEASURES {
                let job = Monitor::new(days.clone().correlation(correlation).dist(law));
                let found = job
                    .measure(measure)
                    .seed(run.seed(name))
                    .run(&Control::new())?;
                for alarm in &found.alarms {
                    let date = alarm.date.map(|date| date.to_string()).unwrap_or_default();
                    sheet.row([period, model, name, &date, alarm.detector, &alarm.series]);
                }
                if found.alarms.is_empty() {
                    sheet.row([period, model, name, "none", "", ""]);
                }
                run.picture(
                    &format!("banks-{period}-{model}-{name}"),
                    &found.chart().unwrap_or_default(),
                )?;
            }
        }
    }
    sheet.note("GARCH(1,1) margins with a zero mean, fitted jointly once, on the 1,500 days before each period.");
    run.sheet(&sheet)
}
