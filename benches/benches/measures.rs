//! The special functions under the measures, a series of CoVaR, and LRMES, on one thread.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use ndarray::array;
use sysrisk_measures::{
    GradientSeries, Innovation, Levels, LongRun, Moments, MultiDaySimulation, Pair, PairForecast,
    SystemicSeries, Unit,
};
use sysrisk_models::{DccParams, GarchParams, GarchProcess, MultivariateProcess};
use sysrisk_numerics::Bivariate;

/// The market's law, and the law that ties the firm to it.
fn laws() -> [(Innovation, Innovation); 3] {
    let (normal, t) = (Innovation::normal(), Innovation::student_t(6.3).unwrap());
    let skewed = Innovation::skew_t(6.9, 0.86).unwrap();
    [(normal, normal), (t, t), (skewed, t)]
}

fn special(criterion: &mut Criterion) {
    let (law, pair) = (laws()[1].0, Bivariate::student_t(6.3).unwrap());
    criterion.bench_function("numerics/t cdf", |bencher| {
        bencher.iter(|| law.cdf(black_box(-1.7)))
    });
    criterion.bench_function("numerics/t quantile", |bencher| {
        bencher.iter(|| law.quantile(black_box(0.05)))
    });
    criterion.bench_function("numerics/bivariate t cdf", |bencher| {
        bencher.iter(|| pair.cdf(-1.9, black_box(-3.0), 0.66))
    });
}

fn series(criterion: &mut Criterion) {
    for (law, tie) in laws() {
        let day = |day: i32| {
            let correlation = 0.6 + 0.3 * (f64::from(day) / 100.0).sin();
            let pair = PairForecast::new(Moments::STANDARD, Moments::STANDARD, correlation, tie);
            pair.unwrap().skewed(law)
        };
        let days: Vec<PairForecast> = (0..5000).map(day).collect();
        let mut group = criterion.benchmark_group(format!("measures/{}", law.law()));
        group.bench_function("CoVaR of 5,000 days", |bencher| {
            bencher.iter(|| {
                let mut series = SystemicSeries::new(Levels::default());
                days.iter().map(|day| series.covar(day)).sum::<f64>()
            });
        });
        group.bench_function("every measure and the tail PIT of 22 days", |bencher| {
            bencher.iter(|| {
                let mut series = SystemicSeries::new(Levels::default());
                let row = |day| (series.measures(day), series.tail_pit(day, -1.0));
                days[..22].iter().map(row).collect::<Vec<_>>()
            });
        });
        group.bench_function("every derivative of 22 days", |bencher| {
            bencher.iter(|| {
                let mut series = GradientSeries::new(Levels::default());
                let row = |day| (series.moments(day), series.cumulative_violation(day));
                days[..22].iter().map(row).collect::<Vec<_>>()
            });
        });
    }
}

fn long_run(criterion: &mut Criterion) {
    let one_thread = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let margin = GarchParams {
        mu: 0.0,
        omega: 0.03,
        alpha: 0.02,
        gamma: 0.1,
        beta: 0.91,
    };
    let (target, dynamics) = (
        array![[1.0, 0.7], [0.7, 1.0]],
        DccParams { a: 0.03, b: 0.95 },
    );
    let mut group = criterion.benchmark_group("measures/LRMES, 500,000 paths of 22 days");
    group.sample_size(10);
    for (law, tie) in laws() {
        let model = MultivariateProcess::new(&[margin; 2], target.view(), dynamics, tie);
        let model = model.unwrap().skewed(law);
        group.bench_function(law.law().to_string(), |bencher| {
            bencher.iter(|| {
                one_thread.install(|| {
                    LongRun::new(Unit::Percent)
                        .run(&model, Pair::FIRST)
                        .unwrap()
                })
            });
        });
    }
}

fn multi_day(criterion: &mut Criterion) {
    let one_thread = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let params = GarchParams {
        omega: 0.03,
        alpha: 0.02,
        gamma: 0.1,
        beta: 0.91,
        ..GarchParams::default()
    };
    let simulation = MultiDaySimulation::new(10, Levels::default().market).paths(10_000);
    let mut group = criterion.benchmark_group("measures/ten-day VaR, 10,000 paths");
    for (law, _) in laws() {
        let process = GarchProcess::new(params, law).unwrap();
        group.bench_function(law.law().to_string(), |bencher| {
            bencher.iter(|| one_thread.install(|| simulation.run(&process).unwrap().risk()));
        });
    }
}

criterion_group!(benches, special, series, long_run, multi_day);
criterion_main!(benches);
