//! The skewed pair against reference values, the t pair, plain quadrature and its own simulation.

use approx::assert_abs_diff_eq;
use ndarray::array;
use sysrisk_measures::*;
use sysrisk_models::{DccParams, GarchParams};
use sysrisk_numerics::Bivariate;
use sysrisk_numerics::quadrature::integrate;

use crate::{FIRM, MARKET, day, law, level, levels};

fn skewed(rho: f64, nu: f64, [market_nu, xi]: [f64; 2]) -> PairForecast {
    day(rho, nu).skewed(Innovation::skew_t(market_nu, xi).unwrap())
}

fn all(m: SystemicMeasures) -> [f64; 9] {
    [
        m.market_var,
        m.mes,
        m.covar,
        m.coes,
        m.band_lower,
        m.band_upper,
        m.band_covar,
        m.firm_var,
        m.reverse_covar,
    ]
}

/// P(market between two returns, firm at or below a return), by adaptive quadrature.
fn probability(pair: &PairForecast, [lower, upper]: [f64; 2], firm: f64) -> f64 {
    let (market, rho) = (*pair.market().innovation(), pair.correlation());
    let tie = pair
        .innovation()
        .nu()
        .map(|nu| Bivariate::student_t(nu).unwrap());
    let tie = tie.map_or(Bivariate::normal(), Bivariate::standardised);
    let y = FIRM.standardise(firm);
    let [lower, upper] = [lower, upper].map(|edge| MARKET.standardise(edge));
    let step = [-0.1, -0.01, 0.0, 0.01, 0.1].map(|offset| (y / rho).clamp(-1e3, 1e3) + offset);
    let mut cuts = vec![lower, upper, market.kink().unwrap(), -30.0, 30.0];
    cuts.extend(step);
    cuts.retain(|cut| (lower..=upper).contains(cut));
    cuts.sort_by(f64::total_cmp);
    let term = |x| market.pdf(x) * tie.conditional_cdf(y, x, rho) + 1e-8 * market.pdf(x);
    let pieces = cuts.array_windows().map(|&[a, b]| {
        integrate(term, a, b, 1e-12).unwrap() - 1e-8 * (market.cdf(b) - market.cdf(a))
    });
    pieces.sum()
}

#[test]
fn measures_match_two_separate_quadratures() {
    let rows = include_str!("../fixtures/skewed-pair.csv").lines().skip(1);
    assert_eq!(rows.clone().count(), 8);
    for row in rows {
        let row: Vec<f64> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        let (pair, levels) = (
            skewed(row[3], row[2], [row[0], row[1]]),
            levels(row[4], row[5]),
        );
        let (realised, band) = (FIRM.rescale(row[6]), Band::default());
        let mut series = SystemicSeries::new(levels);
        let (own, own_pit) =
            SystemicSeries::new(Levels::default()).measures_at(&pair, realised, levels, band);
        let mut alone = own;
        alone.mes = marginal_expected_shortfall(&pair, levels.market);
        alone.covar = covar(&pair, levels);
        alone.coes = coes(&pair, levels);
        alone.band_covar = band_covar(&pair, levels.firm, band);
        for (m, pit) in [
            (series.measures(&pair), series.tail_pit(&pair, realised)),
            (own, own_pit),
            (alone, tail_pit(&pair, realised, levels.market)),
        ] {
            let firm = [
                m.mes,
                m.covar,
                m.coes,
                m.band_covar,
                point_covar(&pair, levels),
            ];
            assert_abs_diff_eq!(MARKET.standardise(m.market_var), row[7], epsilon = 1e-9);
            assert_abs_diff_eq!(
                firm.map(|x| FIRM.standardise(x))[..],
                row[8..13],
                epsilon = 1e-9
            );
            assert_abs_diff_eq!(pit, row[13], epsilon = 1e-9);
        }
    }
}

#[test]
fn without_skew_it_is_the_t_pair() {
    for nu in [2.05, 2.6, 5.0, 30.0, 500.0] {
        for rho in [
            -0.999_999,
            -0.9,
            -0.3,
            0.0,
            0.5,
            0.8,
            0.97,
            0.9995,
            1.0 - 1e-9,
        ] {
            for levels in [levels(0.05, 0.05), levels(0.001, 0.01), levels(0.5, 0.5)] {
                let [ours, closed] = [skewed(rho, nu, [nu, 1.0]), day(rho, nu)]
                    .map(|pair| all(systemic_measures(&pair, levels, Band::default())));
                for (ours, closed) in ours.into_iter().zip(closed) {
                    let error = (ours - closed).abs() / closed.abs().max(1.0);
                    assert!(error < 1e-8, "{nu} {rho} {levels:?}: {ours} for {closed}");
                }
            }
        }
    }
}

#[test]
fn each_quantile_has_its_probability() {
    let (levels, every) = (levels(0.02, 0.1), [f64::NEG_INFINITY, f64::INFINITY]);
    for shape in [[6.0, 0.85], [2.3, 0.5], [400.0, 1.6], [4.0, 0.1]] {
        for (rho, nu) in [(0.7, 7.0), (-0.6, 2.2), (0.99, 300.0), (0.4, f64::INFINITY)] {
            let pair = skewed(rho, nu, shape);
            let m = SystemicSeries::new(levels).measures(&pair);
            assert_abs_diff_eq!(
                reverse_covar(&pair, levels),
                m.reverse_covar,
                epsilon = 1e-8
            );
            for (market, firm, expected) in [
                ([every[0], m.market_var], m.covar, 0.002),
                ([m.band_lower, m.band_upper], m.band_covar, 0.05),
                (every, m.firm_var, 0.02),
                ([every[0], m.reverse_covar], m.firm_var, 0.002),
            ] {
                assert_abs_diff_eq!(
                    probability(&pair, market, firm) / expected,
                    1.0,
                    epsilon = 1e-8
                );
            }
        }
    }
}

#[test]
fn derivatives_match_finite_differences() {
    let (levels, band) = (levels(0.04, 0.1), Band::new(0.2, 0.7).unwrap());
    for (rho, nu, shape) in [(0.663, 7.0, [5.5, 0.85]), (-0.4, 3.5, [12.0, 1.2])] {
        let truth = skewed(rho, nu, shape);
        let check = |ours: Gradient, function: &dyn Fn(&PairForecast) -> f64| {
            let moved = |which: usize, step: f64| {
                let by = |index| if index == which { step } else { 0.0 };
                let shift = |moments: Moments, index| Moments {
                    mean: moments.mean + by(index),
                    volatility: moments.volatility * by(index + 2).exp(),
                };
                let pair = PairForecast::new(
                    shift(MARKET, 0),
                    shift(FIRM, 1),
                    rho + by(4),
                    law(nu + by(5)),
                );
                let market = Innovation::skew_t(shape[0] + by(6), shape[1] + by(7));
                function(&pair.unwrap().skewed(market.unwrap()))
            };
            let slopes: [f64; 8] =
                std::array::from_fn(|which| (moved(which, 5e-5) - moved(which, -5e-5)) / 1e-4);
            assert_abs_diff_eq!(ours.to_skewed_array()[..], slopes[..], epsilon = 1e-7);
        };
        let of = |pair: &PairForecast| systemic_measures(pair, levels, band);
        let below = |market, firm| probability(&truth, [f64::NEG_INFINITY, market], firm);
        let mut series = GradientSeries::new(levels).band(band);
        let (ours, market) = (series.moments(&truth), truth.market());
        check(ours.market_hit, &|pair| market.cdf(of(pair).market_var));
        check(ours.band_lower_hit, &|pair| market.cdf(of(pair).band_lower));
        check(ours.band_upper_hit, &|pair| market.cdf(of(pair).band_upper));
        check(ours.covar_hit, &|pair| {
            below(of(pair).market_var, of(pair).covar)
        });
        check(ours.band_covar_hit, &|pair| {
            let f = of(pair);
            probability(&truth, [f.band_lower, f.band_upper], f.band_covar)
        });
        check(ours.mes_moment, &|pair| {
            let (x, law) = (MARKET.standardise(of(pair).market_var), market.innovation());
            (of(pair).mes - FIRM.mean) * law.cdf(x) - FIRM.volatility * rho * law.partial_mean(x)
        });
        check(series.cumulative_violation(&truth), &|pair| {
            let stress = market.cdf(of(pair).market_var);
            let [mut happens, mut forecast] =
                [crate::levels(stress, 0.1), levels].map(SystemicSeries::new);
            let pits = |step: i32| {
                let firm = FIRM.rescale((f64::from(step) / 1000.0).sinh());
                [
                    happens.tail_pit(&truth, firm),
                    forecast.tail_pit(pair, firm),
                ]
            };
            let pits: Vec<[f64; 2]> = (-7000..7000).step_by(2).map(pits).collect();
            let strips = pits
                .array_windows()
                .map(|[a, b]| (b[0] - a[0]) * (1.0 - a[1].midpoint(b[1])));
            stress * strips.sum::<f64>()
        });
        check(market_pit_gradient(&truth, -1.2), &|pair| {
            pit(&pair.market(), -1.2)
        });
        check(tail_pit_gradient(&truth, -2.5, levels.market), &|pair| {
            tail_pit(pair, -2.5, levels.market)
        });
        check(band_pit_gradient(&truth, -2.5, band), &|pair| {
            band_pit(pair, -2.5, band)
        });
    }
}

fn process(gamma: f64, beta: f64) -> MultivariateProcess {
    let margin = GarchParams {
        omega: 0.03,
        gamma,
        beta,
        ..GarchParams::default()
    };
    let (target, dcc) = (
        array![[1.0, 0.6], [0.6, 1.0]],
        DccParams { a: 0.1, b: 0.85 },
    );
    let process = MultivariateProcess::new(&[margin; 2], target.view(), dcc, law(5.0));
    process
        .unwrap()
        .skewed(Innovation::skew_t(8.0, 0.7).unwrap())
}

#[test]
fn one_simulated_day_is_the_forecast_on_paths_and_in_the_process() {
    let process = process(0.2, 0.85);
    let pair = process.next_pair(Pair::FIRST).unwrap();
    let var = value_at_risk(&pair.market(), level(0.05));
    let paths = LongRun::new(Unit::Percent)
        .horizon(1)
        .run(&process, Pair::FIRST)
        .unwrap();
    assert!(paths.is_crisis(var - 0.02) && !paths.is_crisis(var + 0.02));

    let stream = &mut Seed::default().stream(0);
    let days = (0..200_000).map(|_| process.clone().simulate(1, stream));
    let stressed: Vec<f64> = days
        .filter(|day| day[0][0] <= var)
        .map(|day| day[1][0])
        .collect();
    assert_abs_diff_eq!(stressed.len() as f64, 10_000.0, epsilon = 400.0);
    for realised in [-3.0, -1.5, -0.7, 0.3] {
        let expected = tail_pit(&pair, realised, level(0.05));
        let below = stressed.iter().filter(|&&firm| firm <= realised).count();
        assert_abs_diff_eq!(paths.tail_pit(realised), expected, epsilon = 0.012);
        assert_abs_diff_eq!(
            below as f64 / stressed.len() as f64,
            expected,
            epsilon = 0.02
        );
    }
}

#[test]
fn a_persistence_above_one_is_simulated_at_one() {
    let explosive = process(0.38, 0.8);
    let [before, after] = [&explosive, &explosive.stabilised()].map(|p| p.margins()[0]);
    assert!(before.params().persistence() < 1.0 && before.persistence() > 1.02);
    assert_abs_diff_eq!(after.persistence(), 1.0, epsilon = 1e-12);
    assert_eq!(before.next_day(), after.next_day());
    let half_year = LongRun::new(Unit::Percent).horizon(126).paths(2000);
    assert_eq!(
        half_year.run(&explosive, Pair::FIRST),
        half_year.run(&explosive.stabilised(), Pair::FIRST)
    );
    assert_eq!(process(0.2, 0.85).stabilised(), process(0.2, 0.85));
}
