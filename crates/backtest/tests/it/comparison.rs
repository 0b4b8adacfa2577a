//! Scores, and the comparisons of two forecasters.

use approx::assert_relative_eq;
use sysrisk_backtest::score::{self, SystemicScores};
use sysrisk_backtest::*;

use crate::battery::Sample;
use crate::support::*;

#[test]
fn scores_match_hand_calculations() {
    let (returns, q) = ([1.0, -4.0], level(0.25));
    assert_eq!(
        score::expectile(&returns, &[-2.0; 2], q).unwrap(),
        [2.25, 3.0]
    );
    let forecasts = ShortfallForecasts::new(&returns, &[-0.5; 2], &[-1.0; 2], q).unwrap();
    assert_eq!(score::shortfall(&forecasts).unwrap(), [-0.5, 13.5]);
    let pair = SystemicForecasts::new(&returns, &[-9.0, -5.0], &[-2.0; 2], Levels::both(q));
    assert_eq!(
        score::mes(&pair.mes(&[-3.0; 2])).unwrap().systemic,
        [0.0, 4.0]
    );
    assert_eq!(
        score::covar(&pair.covar(&[-3.0; 2])).unwrap().systemic,
        [0.0, 1.5]
    );
    assert_eq!(
        score::covar(&pair),
        Err(Error::MissingForecast { name: "covar" })
    );
}

#[test]
fn the_comparisons_match_statsmodels() {
    let Sample {
        returns,
        var,
        volatility,
        ..
    } = Sample::fixed();
    let hac = Hac::new(Kernel::Bartlett).lags(5);
    let firm: Vec<f64> = (0..400)
        .map(|t| 0.8 * returns[t] + (t as f64).cos())
        .collect();
    let scaled = |factor: f64| -> Vec<f64> { volatility.iter().map(|s| factor * s).collect() };
    let (mes, covar) = (scaled(-1.9), scaled(-3.0));
    let levels = Levels {
        market: level(0.05),
        firm: level(0.1),
    };
    let first = SystemicForecasts::new(&returns, &firm, &var, levels)
        .mes(&mes)
        .covar(&covar);
    let second = SystemicForecasts::new(&returns, &firm, &[-1.9; 400], levels);
    let second = second.mes(&[-1.0; 400]).covar(&[-2.0; 400]);

    let of_mes = [first, second].map(|pair| score::mes(&pair).unwrap());
    let of_covar = [first, second].map(|pair| score::covar(&pair).unwrap());
    for ([a, b], statistic, p_values) in [
        (
            of_mes,
            10.148_265_460_274,
            [0.003_850_440_491_5, 0.017_157_146_707_4],
        ),
        (
            of_covar,
            10.069_515_184_806,
            [0.004_007_601_192_6, 0.017_157_146_707_4],
        ),
    ] {
        let result = FisslerHoga::new().hac(hac).run(&a, &b).unwrap();
        assert_relative_eq!(result.test.statistic.unwrap(), statistic, epsilon = 1e-9);
        for (side, expected) in [Side::First, Side::Second].into_iter().zip(p_values) {
            let p_value = result.one_and_a_half_sided_p_value(side).unwrap();
            assert_relative_eq!(p_value, expected, epsilon = 1e-9);
        }
        assert_eq!(result.preference(0.05), Preference::BetterVar(Side::First));
        assert_relative_eq!(result.var.first, 0.142_234_527_027_836, epsilon = 1e-12);
        let z = result.var.test.statistic.unwrap();
        assert_relative_eq!(z, -2.686_445_264_582_862, epsilon = 1e-10);
    }
}

#[test]
fn a_forecaster_is_not_compared_with_itself() {
    let sample = Sample::fixed();
    let pair = SystemicForecasts::new(
        &sample.returns,
        &sample.returns,
        &sample.var,
        Levels::default(),
    );
    let scores = score::mes(&pair.mes(&sample.es)).unwrap();
    let result = FisslerHoga::new().run(&scores, &scores).unwrap();
    assert_eq!(result.test.not_testable, Some(NotTestable::SameScores));
    assert_eq!(
        (result.preference(0.05), result.var.better(0.05)),
        (Preference::Undecided, None)
    );
}

/// MES scores for a firm with correlation 0.6, from the true VaR and MES times the given factors.
fn mes_scores(market: &[f64], firm: &[f64], var: &[f64], mes: &[f64]) -> SystemicScores {
    let times = |truth: f64, factors: &[f64]| -> Vec<f64> {
        (0..market.len())
            .map(|day| truth * factors[day % factors.len()])
            .collect()
    };
    let (var, mes) = (times(-1.645, var), times(-0.6 * 2.063, mes));
    score::mes(&SystemicForecasts::new(market, firm, &var, Levels::default()).mes(&mes)).unwrap()
}

fn pair(days: usize, stream: &mut Stream) -> (Vec<f64>, Vec<f64>) {
    let (market, own) = (normals(days, stream), normals(days, stream));
    let firm = market
        .iter()
        .zip(own)
        .map(|(m, e)| 0.6 * m + 0.8 * e)
        .collect();
    (market, firm)
}

#[test]
fn equally_wrong_forecasters_are_told_apart_five_times_in_a_hundred() {
    let samples = 1000;
    let sizes = rates(samples, |stream| {
        let (market, firm) = pair(1000, stream);
        let scores = |var: &[f64], mes: &[f64]| mes_scores(&market, &firm, var, mes);
        let (up, down) = ([1.2, 1.2, 0.8, 0.8], [0.8, 0.8, 1.2, 1.2]);
        let test = FisslerHoga::new();
        let both = test.run(&scores(&up, &up), &scores(&down, &down)).unwrap();
        let same_var = test
            .run(&scores(&[1.0], &up), &scores(&[1.0], &down))
            .unwrap();
        assert_eq!((both.test.df, same_var.test.df), (Some(2), Some(1)));
        [
            rejects(&both.var.test),
            rejects(&both.test),
            rejects(&same_var.test),
            both.one_and_a_half_sided_p_value(Side::First).unwrap() <= 0.05,
        ]
    });
    for size in sizes {
        assert_size(size, 0.02, samples);
    }
}

#[test]
fn the_right_forecaster_wins_on_every_score() {
    let (days, q) = (3000, level(0.05));
    let power = rates(50, |stream| {
        let (market, firm) = pair(days, stream);
        let find = |var: f64, mes: f64| {
            let wrong = mes_scores(&market, &firm, &[var], &[mes]);
            let right = mes_scores(&market, &firm, &[1.0], &[1.0]);
            FisslerHoga::new()
                .run(&wrong, &right)
                .unwrap()
                .preference(0.05)
        };
        let wins = |score: &dyn Fn(f64) -> Result<Vec<f64>, Error>| {
            let result = DieboldMariano::new().run(&score(1.0).unwrap(), &score(0.6).unwrap());
            result.unwrap().better(0.05) == Some(Side::First)
        };
        let var = vec![-1.645; days];
        [
            find(0.7, 1.0) == Preference::BetterVar(Side::Second),
            find(1.0, 0.5) == Preference::BetterSystemic(Side::Second),
            wins(&|factor| score::expectile(&market, &vec![-1.14 * factor; days], q)),
            wins(&|factor| {
                let es = vec![-2.063 / factor; days];
                score::shortfall(&ShortfallForecasts::new(&market, &var, &es, q)?)
            }),
        ]
    });
    assert!(power.iter().all(|&power| power > 0.9), "{power:?}");
}

/// Scores whose differences are uncorrelated, with these z-statistics under a bandwidth of 0.
fn with_z(var: f64, systemic: f64) -> [SystemicScores; 2] {
    let zeros = [0.0; 400];
    let mut scores = [(); 2].map(|()| mes_scores(&zeros, &zeros, &[1.0], &[1.0]));
    let sign = |day: usize| if day.is_multiple_of(2) { 1.0 } else { -1.0 };
    scores[1].var = zeros.to_vec();
    scores[1].systemic = zeros.to_vec();
    scores[0].var = (0..400).map(|day| var / 20.0 + sign(day)).collect();
    scores[0].systemic = (0..400)
        .map(|day| systemic / 20.0 + sign(day / 2))
        .collect();
    scores
}

#[test]
fn the_zones_cut_at_the_authors_critical_value() {
    let zone = |var_squared: f64, systemic_squared: f64| {
        let [first, second] = with_z(-var_squared.sqrt(), systemic_squared.sqrt());
        let test = FisslerHoga::new().hac(Hac::default().lags(0));
        test.run(&first, &second).unwrap().preference(0.05)
    };
    assert_eq!(zone(2.0, 3.13), Preference::Undecided);
    assert_eq!(zone(2.0, 3.15), Preference::BetterSystemic(Side::Second));
    assert_eq!(zone(5.13, 9.0), Preference::BetterSystemic(Side::Second));
    assert_eq!(zone(5.15, 9.0), Preference::BetterVar(Side::First));
}

#[test]
fn the_systemic_scores_do_not_change_how_the_var_is_judged() {
    let [mut first, second] = with_z(-0.5, 0.0);
    let stream = &mut Seed::default().stream(0);
    let noise = normals(400, stream).into_iter();
    first.var = noise.map(|z| z - 0.1).collect();
    // Differences with a long memory, which widen an automatic bandwidth, and go against the first.
    first.systemic = (0..400)
        .map(|day| 1.0 + (f64::from(day) / 20.0).sin())
        .collect();
    let result = FisslerHoga::new().run(&first, &second).unwrap();
    let squared = result.var.test.statistic.unwrap().powi(2);
    // With the first as the challenger, only the VaR's part of the statistic counts.
    let expected = 0.5 * (result.var.test.p_value.unwrap() + (-squared / 2.0).exp());
    let p_value = result.one_and_a_half_sided_p_value(Side::First).unwrap();
    assert_relative_eq!(p_value, expected, epsilon = 1e-9);
}
