//! Fits to the bundled sample, on one thread.

use criterion::{Criterion, criterion_group, criterion_main};
use sysrisk_models::{Correlation, Garch, Law, Multivariate};
use xtask::sample_returns;

fn garch(criterion: &mut Criterion) {
    let market = sample_returns().remove(0);
    let window = &market[market.len() - 2500..];
    let earlier = &market[market.len() - 2501..market.len() - 1];
    for law in [Law::Normal, Law::StudentT, Law::SkewT] {
        let model = Garch::gjr().law(law);
        criterion.bench_function(&format!("models/GJR {law}, 2,500 days"), |bencher| {
            bencher.iter(|| model.fit(window).unwrap());
        });
        let fit = model.fit(earlier).unwrap();
        criterion.bench_function(&format!("models/GJR {law}, a day later"), |bencher| {
            bencher.iter(|| model.refit(window, &fit).unwrap());
        });
    }
}

fn dcc(criterion: &mut Criterion) {
    let returns = sample_returns();
    let windows: Vec<&[f64]> = returns.iter().map(|all| &all[all.len() - 1500..]).collect();
    let model = Multivariate::new(Garch::gjr().law(Law::StudentT), Correlation::Dcc);
    for count in [2, 5] {
        criterion.bench_function(&format!("models/DCC t, {count} series"), |bencher| {
            bencher.iter(|| model.fit(&windows[..count]).unwrap());
        });
    }
    let skewed = Multivariate::new(Garch::gjr().law(Law::SkewT), Correlation::Dcc);
    criterion.bench_function("models/DCC skew-t, 2 series", |bencher| {
        bencher.iter(|| skewed.fit(&windows[..2]).unwrap());
    });
    let fit = model.fit(&windows[..2]).unwrap();
    criterion.bench_function("models/two-step standard errors", |bencher| {
        bencher.iter(|| fit.estimates().unwrap());
    });
}

criterion_group!(benches, garch, dcc);
criterion_main!(benches);
