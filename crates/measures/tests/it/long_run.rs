//! LRMES against a closed form and a plain simulation; SRISK and SES.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use ndarray::array;
use sysrisk_measures::*;
use sysrisk_models::{DccParams, GarchParams, MultivariateProcess};
use sysrisk_numerics::special::{normal_cdf, normal_quantile};

use crate::{law, level};

fn process(margins: [GarchParams; 2], dcc: DccParams, nu: f64) -> MultivariateProcess {
    MultivariateProcess::new(
        &margins,
        array![[1.0, 0.6], [0.6, 1.0]].view(),
        dcc,
        law(nu),
    )
    .unwrap()
}

/// Independent days with volatilities of 1% and 2% and a correlation of 0.6.
fn constant(nu: f64) -> MultivariateProcess {
    let margins = [(0.02, 1.0), (0.05, 4.0)].map(|(mu, omega)| GarchParams {
        mu,
        omega,
        ..GarchParams::default()
    });
    process(margins, DccParams::default(), nu)
}

/// A GJR-DCC pair just after a bad day, in a unit of which `scale` make one percent.
fn dynamic(scale: f64, nu: f64) -> MultivariateProcess {
    let margin = |omega: f64, alpha, gamma| GarchParams {
        mu: 0.03 * scale,
        omega: omega * scale * scale,
        alpha,
        gamma,
        beta: 0.88,
    };
    let mut process = process(
        [margin(0.03, 0.01, 0.16), margin(0.1, 0.06, 0.06)],
        DccParams { a: 0.1, b: 0.85 },
        nu,
    );
    process.update(&[-3.0 * scale, -5.0 * scale]).unwrap();
    process
}

/// The lognormal LRMES of `constant`, for a crisis below `z` standard deviations.
fn lognormal(z: f64) -> f64 {
    let (mean, spread) = (22.0 * 0.0005, 0.02 * 22.0_f64.sqrt());
    (mean + 0.5 * spread * spread).exp() * normal_cdf(z - 0.6 * spread) / normal_cdf(z) - 1.0
}

#[test]
fn independent_normal_days_have_a_lognormal_answer() {
    let (model, settings) = (constant(f64::INFINITY), LongRun::new(Unit::Percent));
    let at_quantile = settings.run(&model, Pair::FIRST).unwrap();
    assert_eq!(
        (at_quantile.crisis_paths(), at_quantile.capped_paths()),
        (25_000, 0)
    );
    assert_abs_diff_eq!(
        at_quantile.lrmes(),
        lognormal(normal_quantile(0.05)),
        epsilon = 3.0 * at_quantile.std_error()
    );

    let at_fall = settings
        .crisis(Crisis::Fall(0.1))
        .run(&model, Pair::FIRST)
        .unwrap();
    let z = (100.0 * 0.9_f64.ln() - 0.44) / 22.0_f64.sqrt();
    assert_abs_diff_eq!(
        at_fall.lrmes(),
        lognormal(z),
        epsilon = 3.0 * at_fall.std_error()
    );
    assert_abs_diff_eq!(at_fall.crisis_probability(), normal_cdf(z), epsilon = 5e-4);
    assert_abs_diff_eq!(at_fall.market_threshold(), -0.1, epsilon = 1e-15);
}

#[test]
fn one_day_of_a_t_pair_is_its_forecast() {
    let model = constant(4.0);
    let (day, pair) = (
        LongRun::new(Unit::Percent)
            .horizon(1)
            .run(&model, Pair::FIRST)
            .unwrap(),
        model.next_pair(Pair::FIRST).unwrap(),
    );
    let var = value_at_risk(&pair.market(), level(0.05));
    assert!(day.is_crisis(var - 0.02) && !day.is_crisis(var + 0.02));
    for realised in [-8.0, -3.0, 0.0] {
        assert_abs_diff_eq!(
            day.tail_pit(realised),
            tail_pit(&pair, realised, level(0.05)),
            epsilon = 0.01
        );
    }
}

#[test]
fn the_kernel_agrees_with_the_models_own_simulation() {
    for nu in [7.0, f64::INFINITY] {
        let model = dynamic(1.0, nu);
        let fast = LongRun::new(Unit::Percent)
            .crisis(Crisis::Fall(0.1))
            .run(&model, Pair::FIRST)
            .unwrap();
        let (paths, mut rng) = (100_000, Seed::new(1).stream(0));
        let crisis_return = |_| {
            let series = model.clone().simulate(22, &mut rng);
            let [market, firm] = [0, 1].map(|i| (series[i].iter().sum::<f64>() / 100.0).exp_m1());
            (market <= -0.1).then_some(firm)
        };
        let plain: Vec<f64> = (0..paths).filter_map(crisis_return).collect();
        assert_abs_diff_eq!(
            plain.len() as f64 / f64::from(paths),
            fast.crisis_probability(),
            epsilon = 0.003
        );
        let mean = plain.iter().sum::<f64>() / plain.len() as f64;
        assert_abs_diff_eq!(
            mean,
            fast.lrmes(),
            epsilon = 3.0 * 6.0_f64.sqrt() * fast.std_error()
        );
    }
}

#[test]
fn the_standard_error_is_the_spread_over_seeds() {
    // So close a pair that a third of the variance comes from the simulated threshold.
    let margin = GarchParams {
        omega: 1.0,
        ..GarchParams::default()
    };
    let target = array![[1.0, 0.99], [0.99, 1.0]];
    let model = MultivariateProcess::new(
        &[margin; 2],
        target.view(),
        DccParams::default(),
        Innovation::normal(),
    )
    .unwrap();
    let settings = LongRun::new(Unit::Percent).horizon(2).paths(10_000);
    let runs: Vec<_> = (0..500)
        .map(|seed| {
            settings
                .seed(Seed::new(seed))
                .run(&model, Pair::FIRST)
                .unwrap()
        })
        .collect();
    let mean = |of: &dyn Fn(&LongRunForecast) -> f64| runs.iter().map(of).sum::<f64>() / 500.0;
    let centre = mean(&|run| run.lrmes());
    assert_relative_eq!(
        mean(&|run| (run.lrmes() - centre).powi(2)).sqrt(),
        mean(&|run| run.std_error()),
        max_relative = 0.1
    );
}

#[test]
fn neither_the_unit_nor_the_threads_matter() {
    let run = |unit, scale| {
        LongRun::new(unit)
            .paths(20_001)
            .run(&dynamic(scale, 5.0), Pair::FIRST)
            .unwrap()
    };
    let percent = run(Unit::Percent, 1.0);
    for (unit, scale) in [(Unit::Fraction, 0.01), (Unit::BasisPoints, 100.0)] {
        assert_relative_eq!(
            run(unit, scale).lrmes(),
            percent.lrmes(),
            max_relative = 1e-12
        );
        assert_eq!(
            Unit::of_daily_returns(&[scale, f64::NAN, -2.0 * scale]),
            unit
        );
    }
    for threads in [1, 5] {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        assert_eq!(pool.install(|| run(Unit::Percent, 1.0)), percent);
    }
}

#[test]
fn explosive_paths_are_capped_and_counted() {
    let wild = LongRun::new(Unit::Percent)
        .paths(100_000)
        .run(&dynamic(10.0, 3.0), Pair::FIRST)
        .unwrap();
    assert!(
        wild.capped_paths() > 0 && wild.lrmes() < 0.0 && wild.std_error() < 0.02,
        "{}",
        wild.lrmes()
    );
}

#[test]
fn bad_settings_are_errors() {
    let (model, settings) = (constant(5.0), LongRun::new(Unit::Percent).paths(1000));
    for bad in [
        settings.horizon(0),
        settings.paths(20),
        settings.paths(usize::MAX),
        settings.crisis(Crisis::Fall(40.0)),
    ] {
        assert!(matches!(
            bad.run(&model, Pair::FIRST),
            Err(Error::Setting { .. })
        ));
    }
    assert!(matches!(
        settings.crisis(Crisis::Fall(0.9)).run(&model, Pair::FIRST),
        Err(Error::NoCrisis { .. })
    ));
    assert!(settings.run(&model, Pair { market: 0, firm: 2 }).is_err());
}

#[test]
fn ses_nests_srisk_and_both_refuse_a_percentage() {
    let (bank, ratio) = (
        BalanceSheet {
            market_cap: 50.0,
            liabilities: 900.0,
        },
        CapitalRatio::default(),
    );
    assert_abs_diff_eq!(
        srisk(bank, -0.4, ratio).unwrap(),
        72.0 - 27.6,
        epsilon = 1e-12
    );
    assert_abs_diff_eq!(
        Ses::new(ratio)
            .severity(0.92)
            .offset(0.1)
            .run(bank, -0.4)
            .unwrap(),
        44.4 + 5.0,
        epsilon = 1e-12
    );
    assert!(srisk(bank, -40.0, ratio).is_err() && CapitalRatio::new(8.0).is_err());
    assert_eq!(
        SystemShortfall::new(&[-1.0, 0.0]).unwrap().shares,
        [0.0, 0.0]
    );
}

#[test]
fn a_unit_parses_from_its_display() {
    for unit in [Unit::Fraction, Unit::Percent, Unit::BasisPoints] {
        assert_eq!(unit.to_string().parse(), Ok(unit));
    }
    assert!("dollars".parse::<Unit>().is_err());
}
