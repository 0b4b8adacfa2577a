use sysrisk_jobs::io::{self, Table};
use sysrisk_jobs::{
    Backtest, Concern, Control, Data, ErrorKind, Fit, Forecast, Source, parse_day, sample,
};

fn recent(data: impl Into<Data>) -> Source {
    let source = Source::prices(data).market("SP500").firms(["GE"]);
    source.from(parse_day("2022-01-03").unwrap())
}

fn forecasts(data: impl Into<Data>) -> Table {
    let job = Forecast::new(recent(data));
    job.run(&Control::new()).unwrap().table()
}

#[test]
fn columns_in_memory_give_what_their_file_gives() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("prices.csv");
    std::fs::write(&path, sample::PRICES).unwrap();
    let of_file = forecasts(&path);
    assert_eq!(forecasts(sample::table().unwrap()), of_file);
    #[cfg(feature = "polars")]
    assert_eq!(
        forecasts(sample::table().unwrap().to_data_frame().unwrap()),
        of_file
    );
}

#[test]
fn a_table_of_forecasts_is_tested_as_its_model_is() {
    let plain_statistics = |source| {
        let tests = Backtest::new(source)
            .draws(99)
            .run(&Control::new())
            .unwrap();
        let records = tests.daily().unwrap().tests.iter();
        let plain = records.filter(|record| !record.robust && record.series == "GE");
        plain
            .map(|record| (record.test, record.statistic))
            .collect::<Vec<_>>()
    };
    let of_model = plain_statistics(recent(Data::sample()));
    assert!(of_model.len() >= 6);
    let table = Source::forecasts(forecasts(Data::sample()));
    assert_eq!(plain_statistics(table), of_model);
}

#[test]
fn columns_in_memory_are_checked_and_named_in_messages() {
    let with_value = |value: f64| {
        let days = std::iter::successors(parse_day("2020-01-01").ok(), |day| day.tomorrow().ok())
            .take(400);
        let returns = (0..400).map(|day| {
            if day == 9 {
                value
            } else {
                f64::from(day * day).sin()
            }
        });
        let data = Data::from(Table::new().dates("date", days).numbers("A", returns)).named("mine");
        Fit::new(data).series(["A"]).run(&Control::new())
    };
    let fitted = with_value(f64::NAN).unwrap();
    assert_eq!(fitted.n, 399);
    let mut concerns = fitted.warnings.iter().map(|warning| &warning.concern);
    assert!(
        concerns.any(|concern| matches!(concern, Concern::Reading(io::Warning::Missing { .. })))
    );

    let error = with_value(f64::INFINITY).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Data);
    assert!(
        matches!(error.find(), Some(io::Error::Cell { file, column, .. }) if file == "mine" && column == "A")
    );
}

#[test]
fn a_file_that_is_not_there_is_the_systems_error() {
    let job = Fit::new("no such file.csv").series(["A"]);
    let error = job.run(&Control::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::System);
    assert_eq!(
        error.find::<std::io::Error>().unwrap().kind(),
        std::io::ErrorKind::NotFound
    );
}
