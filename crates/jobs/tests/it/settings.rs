use sysrisk_jobs::pipeline::Method;
use sysrisk_jobs::{
    Backtest, Bands, Control, Data, Error, ErrorKind, Measure, Monitor, Panel, Source,
};

fn prices() -> Source {
    Source::prices(Data::sample()).market("SP500")
}

#[test]
fn a_wrong_setting_is_named_by_its_field() {
    let control = Control::new();
    let backtest = |job: Backtest| job.run(&control).err();
    let refusals: [(&str, Option<Error>); 11] = [
        ("window", backtest(Backtest::new(prices().window(0)))),
        (
            "refit_every",
            backtest(Backtest::new(prices().refit_every(0))),
        ),
        ("series", backtest(Backtest::new(prices().series(["GE"])))),
        (
            "decay",
            backtest(Backtest::new(prices().method(Method::Ewma).decay(f64::NAN))),
        ),
        (
            "forecasts",
            backtest(Backtest::new(Source::forecasts("f.csv").window(500))),
        ),
        (
            "significance",
            backtest(Backtest::new(prices()).significance(5.0)),
        ),
        ("horizon", backtest(Backtest::new(prices()).horizon(0))),
        (
            "lags",
            Bands::new(Data::sample())
                .series(["GE"])
                .lags(0)
                .run(&control)
                .err(),
        ),
        ("nu", Measure::new().nu(2.0).run(&control).err()),
        (
            "weight",
            Monitor::new(prices()).weight(2.0).run(&control).err(),
        ),
        ("days", Panel::new(prices()).days(0).run(&control).err()),
    ];
    for (field, error) in refusals {
        let error = error.unwrap();
        assert_eq!(error.kind(), ErrorKind::Usage, "{error}");
        assert_eq!(error.message().mentions().next().unwrap().setting, field);
    }
}

#[test]
fn a_name_that_looks_like_a_setting_stays_as_it_is() {
    let job = Backtest::new(Source::prices(Data::sample()).market("--window=3"));
    let error = job.run(&Control::new()).unwrap_err();
    assert!(error.to_string().contains("--window=3"));
    assert_eq!(error.message().mentions().count(), 0);
}

/// A flag written out in a message would reach Rust and Python users as a flag.
#[test]
fn no_message_spells_a_flag() {
    let mut folders = vec![std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src")];
    while let Some(folder) = folders.pop() {
        for path in folder
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
        {
            if path.is_dir() {
                folders.push(path);
                continue;
            }
            let source = std::fs::read_to_string(&path).unwrap();
            for line in source.lines().filter(|line| !line.trim().starts_with("//")) {
                let mut after_dashes = line.split("--").skip(1);
                let is_flag = after_dashes.any(|rest| rest.starts_with(char::is_alphabetic));
                assert!(!is_flag, "{}: {line}", path.display());
            }
        }
    }
}
