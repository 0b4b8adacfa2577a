//! The challengers, multi-day VaR, and the validator's tests with their Monte Carlo p-values, on one thread.

use criterion::{Criterion, criterion_group, criterion_main};
use sysrisk_pipeline::models::{Garch, GarchParams, GarchProcess, Innovation};
use sysrisk_pipeline::{
    Challenger, Estimation, Forecaster, Method, MultiDayForecaster, Seed, Series, Suite,
};

const WINDOW: usize = 1500;
const DAYS: usize = 5000;

fn returns(index: u64) -> Vec<f64> {
    let params = GarchParams {
        omega: 0.05,
        alpha: 0.08,
        beta: 0.88,
        ..GarchParams::default()
    };
    let mut process = GarchProcess::new(params, Innovation::student_t(6.0).unwrap()).unwrap();
    process.simulate(WINDOW + DAYS, &mut Seed::default().stream(index))
}

fn validation(criterion: &mut Criterion) {
    let one_thread = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let (returns, days) = ([0, 1].map(returns), WINDOW..WINDOW + DAYS);
    let [market, firm] = [0, 1].map(|index| Series::new("series", &returns[index]));
    let settings = Forecaster::new(Garch::gjr()).estimation(Estimation::new().window(WINDOW));

    let mut group = criterion.benchmark_group("validation/5,000 days");
    group.sample_size(10);
    for method in [
        Method::Historical,
        Method::FilteredHistorical,
        Method::Ewma,
        Method::QuantileRegression,
    ] {
        let run = || {
            Challenger::new(method)
                .pair(market, firm, days.clone(), &settings)
                .unwrap()
        };
        group.bench_function(format!("{method:?} of a pair"), |bencher| {
            bencher.iter(|| one_thread.install(run));
        });
    }
    let ten_days = MultiDayForecaster::new(10);
    let year = WINDOW..WINDOW + 259;
    group.bench_function(
        "ten-day VaR and ES of its first 250, on 10,000 paths each",
        |bencher| {
            bencher.iter(|| {
                one_thread.install(|| ten_days.run(market, year.clone(), &settings).unwrap())
            });
        },
    );
    let tables = [settings.series(market, days).unwrap().table];
    group.bench_function("every test of one series", |bencher| {
        bencher.iter(|| one_thread.install(|| Suite::new().extras(true).run(&tables).unwrap()));
    });
}

criterion_group!(benches, validation);
criterion_main!(benches);
