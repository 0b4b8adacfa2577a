//! The next day's intervals.

use ndarray::array;
use sysrisk_pipeline::inference::ProfileLikelihood;
use sysrisk_pipeline::measures::systemic_measures;
use sysrisk_pipeline::models::{
    Correlation, DccParams, Garch, GarchParams, Innovation, Mean, MultivariateProcess, Pair,
    Volatility,
};
use sysrisk_pipeline::{
    Band, Challenger, Column, Confidence, Error, Estimation, Forecaster, IntervalMethod, Levels,
    Method, NextDayIntervals, Seed, Series,
};

const MOVING: GarchParams = GarchParams {
    mu: 0.0,
    omega: 0.05,
    alpha: 0.05,
    gamma: 0.1,
    beta: 0.85,
};

fn pair(params: GarchParams) -> MultivariateProcess {
    let target = array![[1.0, 0.6], [0.6, 1.0]];
    MultivariateProcess::new(
        &[params; 2],
        target.view(),
        DccParams::default(),
        Innovation::normal(),
    )
    .unwrap()
}

fn intervals(confidence: f64) -> NextDayIntervals {
    NextDayIntervals::new(Confidence::new(confidence).unwrap())
}

#[test]
fn a_series_gets_the_pointwise_profile_interval_of_the_day_after_its_last() {
    let returns = pair(MOVING)
        .simulate(620, &mut Seed::default().stream(0))
        .remove(0);
    let found = intervals(0.9)
        .series(
            Series::new("a", &returns),
            100..600,
            &Forecaster::new(Garch::gjr()),
        )
        .unwrap();
    let direct = ProfileLikelihood::new(Garch::gjr())
        .run(&returns[100..600], &returns[600..])
        .unwrap();
    let es = &direct.bands[1].pointwise;
    assert_eq!(found.method, IntervalMethod::ProfileLikelihood);
    assert_eq!(found.get(Column::Es), Some([es.lower[20], es.upper[20]]));
    assert_eq!(found.get(Column::Mes), None);
}

#[test]
fn the_last_window_is_that_of_the_next_days_forecast() {
    let returns = pair(MOVING)
        .simulate(540, &mut Seed::default().stream(0))
        .remove(0);
    let series = Series::new("a", &returns);
    let forecaster =
        Forecaster::new(Garch::gjr()).estimation(Estimation::new().window(500).refit_every(20));
    assert_eq!(forecaster.last_window(500..540), Ok(20..520));
    let forecaster = forecaster.refit_next_day(true);
    assert_eq!(forecaster.last_window(500..540), Ok(40..540));
    assert!(forecaster.last_window(500..500).is_err());

    // The interval is around the forecast of the same window.
    let point = intervals(0.6);
    let model = forecaster.series(series, 500..540).unwrap().next_measures;
    let filtered = Challenger::new(Method::FilteredHistorical)
        .series(series, 500..540, &forecaster)
        .unwrap()
        .next_day;
    for (measures, found) in [
        (model, point.series(series, 40..540, &forecaster)),
        (
            filtered,
            point.filtered_historical(series, 40..540, &forecaster),
        ),
    ] {
        for (column, value) in measures {
            let ends = found.as_ref().unwrap().get(column).unwrap();
            assert!(
                ends[0] < value && value < ends[1] && ends[0] / ends[1] < 1.5,
                "{column}: {value}, {ends:?}"
            );
        }
    }
}

#[test]
fn a_model_with_a_mean_gets_the_bootstrap_and_its_textbook_width() {
    let steady = GarchParams {
        omega: 1.0,
        ..GarchParams::default()
    };
    let returns = pair(steady)
        .simulate(400, &mut Seed::default().stream(0))
        .remove(0);
    let model = Garch::new(Volatility::Constant).mean(Mean::Constant);
    let found = intervals(0.9)
        .series(Series::new("a", &returns), 0..400, &Forecaster::new(model))
        .unwrap();
    assert_eq!(found.method, IntervalMethod::ApproximateBootstrap);
    // The variance of μ − 1.645σ is σ²(1 + 1.645²/2)/n. A width from 199 draws has an error of 6%.
    let deviation = model.fit(&returns).unwrap().next_day().volatility();
    let expected = 2.0 * 1.645 * deviation * (2.353_f64 / 400.0).sqrt();
    let [lower, upper] = found.get(Column::Var).unwrap();
    assert!(
        ((upper - lower) / expected - 1.0).abs() < 0.18,
        "{lower}, {upper}"
    );
}

#[test]
fn the_bootstrap_holds_the_true_mes_and_misses_a_wrong_one() {
    let forecaster = Forecaster::new(Garch::gjr()).correlation(Correlation::Static);
    let mut truth = pair(GarchParams {
        omega: 1.0,
        ..GarchParams::default()
    });
    let mes = systemic_measures(
        &truth.next_pair(Pair::FIRST).unwrap(),
        Levels::default(),
        Band::default(),
    )
    .mes;
    let mut held = [0, 0];
    for index in 0..50 {
        let returns = truth.simulate(250, &mut Seed::default().stream(index));
        let (market, firm) = (Series::new("m", &returns[0]), Series::new("f", &returns[1]));
        let found = intervals(0.9)
            .seed(Seed::new(index))
            .joint(market, &[firm], 0..250, &forecaster)
            .unwrap();
        let [lower, upper] = found[0].get(Column::Mes).unwrap();
        for (held, value) in held.iter_mut().zip([mes, 1.4 * mes]) {
            *held += usize::from((lower..=upper).contains(&value));
        }
    }
    // 45 are expected, with a standard error of 2.1.
    assert!(held[0] >= 39 && held[1] <= 10, "{held:?}");
}

#[test]
fn the_draws_filter_the_observed_returns_on_any_number_of_threads() {
    let mut returns = pair(MOVING).simulate(501, &mut Seed::default().stream(0));
    let forecaster = Forecaster::new(Garch::gjr()).correlation(Correlation::Ccc);
    let run = |returns: &[Vec<f64>], threads| {
        let (market, firm) = (Series::new("m", &returns[0]), Series::new("f", &returns[1]));
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| intervals(0.9).joint(market, &[firm], 0..500, &forecaster))
            .unwrap()
            .remove(0)
    };
    let calm = run(&returns, 1);
    assert_eq!(calm, run(&returns, 3));
    returns[1][500] = -15.0;
    let shaken = run(&returns, 2);
    assert!(shaken.get(Column::Covar).unwrap()[1] < calm.get(Column::Covar).unwrap()[0]);
    assert_eq!(shaken.get(Column::MarketVar), calm.get(Column::MarketVar));
}

#[test]
fn bad_input_is_an_error() {
    let returns = pair(MOVING).simulate(300, &mut Seed::default().stream(0));
    let (market, firm) = (Series::new("m", &returns[0]), Series::new("f", &returns[1]));
    let forecaster = Forecaster::new(Garch::gjr());
    let joint = |confidence, firms: &[Series<'_>], window| {
        intervals(confidence)
            .joint(market, firms, window, &forecaster)
            .unwrap_err()
    };
    assert!(matches!(
        joint(0.9999, &[firm], 0..300),
        Error::Setting { .. }
    ));
    assert!(matches!(joint(0.9, &[firm], 0..301), Error::Days { .. }));
    assert!(matches!(
        joint(0.9, &[Series::new("f", &returns[1][..299])], 0..200),
        Error::Days { .. }
    ));
    assert!(matches!(joint(0.9, &[], 0..300), Error::Model { .. }));
    let adaptive = forecaster.clone().adapt(true);
    assert!(matches!(
        intervals(0.9).series(firm, 0..300, &adaptive),
        Err(Error::Setting { .. })
    ));
    let with_mean = Forecaster::new(Garch::gjr().mean(Mean::Constant));
    assert!(matches!(
        intervals(0.9).filtered_historical(firm, 0..300, &with_mean),
        Err(Error::Setting { .. })
    ));
    assert_eq!(
        [0.5, 0.9, 0.95, 0.999].map(|confidence| intervals(confidence).draws()),
        [199, 199, 399, 1999]
    );
}
