//! Bands for 90 days on one thread: the paper's grid inversion, with 4,851 points and a window of
//! 4,378 days, and the profile likelihood on windows of 1,000 and 2,500.

use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use sysrisk_inference::{GarchInversion, Innovations, Law, ProfileLikelihood, Seed};
use sysrisk_models::{Garch, GarchParams, GarchProcess, Innovation, Volatility};

const WINDOW: usize = 4378;

fn sample() -> Vec<f64> {
    let params = GarchParams {
        omega: 0.02,
        alpha: 0.1,
        beta: 0.88,
        ..GarchParams::default()
    };
    let mut process = GarchProcess::new(params, Innovation::skew_t(6.93, 0.86).unwrap()).unwrap();
    process.simulate(WINDOW + 90, &mut Seed::default().stream(0))
}

fn profile(criterion: &mut Criterion) {
    let returns = sample();
    let mut group = criterion.benchmark_group("profile band");
    let methods = [Law::Normal, Law::StudentT, Law::SkewT].map(|law| {
        (
            law.to_string(),
            ProfileLikelihood::new(Garch::gjr().law(law)),
        )
    });
    let historical = (
        "fhs".to_owned(),
        ProfileLikelihood::historical(Volatility::Gjr),
    );
    for (name, method) in methods.into_iter().chain([historical]) {
        for days in [1000, 2500] {
            let (window, later) = returns[..days + 90].split_at(days);
            group.bench_function(format!("{name}/{days}"), |bencher| {
                bencher.iter(|| method.run(window, later).unwrap())
            });
        }
    }
    group.finish();
}

fn grid(criterion: &mut Criterion) {
    let returns = sample();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();

    let mut group = criterion.benchmark_group("grid inversion");
    group
        .sampling_mode(SamplingMode::Flat)
        .sample_size(10)
        .measurement_time(Duration::from_secs(15));
    let laws = [Law::Normal, Law::StudentT, Law::SkewT].map(|law| (law.to_string(), law.into()));
    for (name, innovations) in laws
        .into_iter()
        .chain([("fhs".to_owned(), Innovations::Historical)])
    {
        let inversion = GarchInversion::new(WINDOW).innovations(innovations);
        group.bench_function(name, |bencher| {
            bencher.iter(|| pool.install(|| inversion.run(&returns).unwrap()))
        });
    }
    group.finish();
}

criterion_group!(benches, profile, grid);
criterion_main!(benches);
