use approx::{assert_abs_diff_eq, assert_relative_eq};
use sysrisk_models::*;

use crate::sample::{five_years, model, returns, rows, spread_over_error};

const TRUTH: GarchParams = GarchParams {
    mu: 0.05,
    omega: 0.1,
    alpha: 0.06,
    gamma: 0.08,
    beta: 0.8,
};

#[test]
fn fits_are_at_least_as_good_as_archs() {
    for row in rows(include_str!("../fixtures/fits.csv")) {
        let fit = model(&row)
            .fit(&returns(row["series"], row["first"], row["last"]))
            .unwrap();
        let number = |name| row[name].parse::<f64>().unwrap();
        assert!(fit.converged(), "{row:?}");
        assert_eq!(fit.days() as f64, number("n"));
        assert!(
            fit.log_likelihood() >= number("loglik") - 0.01,
            "{row:?} {:?}",
            fit.params()
        );
        if fit.log_likelihood() < number("loglik") + 0.01 {
            assert_abs_diff_eq!(fit.params().beta, number("beta"), epsilon = 0.005);
        }
    }
}

#[test]
fn the_reported_likelihood_and_next_day_are_those_of_the_filter() {
    let returns = five_years("JPM");
    for law in [Law::Normal, Law::StudentT, Law::SkewT] {
        let fit = Garch::gjr()
            .law(law)
            .mean(Mean::Constant)
            .fit(&returns)
            .unwrap();
        let mut process = fit.process_at_start();
        let forecasts = process.filter(&returns).unwrap();
        let total: f64 = forecasts
            .iter()
            .zip(&returns)
            .map(|(f, &r)| f.pdf(r).ln())
            .sum();
        assert_relative_eq!(fit.log_likelihood(), total, max_relative = 1e-12);
        assert_relative_eq!(
            fit.process().variance(),
            process.variance(),
            max_relative = 1e-13
        );
        let count = fit.estimates().unwrap().len() as f64;
        assert_relative_eq!(fit.aic(), 2.0 * count - 2.0 * total, max_relative = 1e-12);
        assert_relative_eq!(
            fit.bic() - fit.aic(),
            count * (1258_f64.ln() - 2.0),
            epsilon = 1e-9
        );
    }
}

#[test]
fn the_unit_of_the_returns_only_rescales() {
    let returns = five_years("BAC");
    let fit = |unit: f64| {
        let scaled: Vec<f64> = returns.iter().map(|r| r * unit).collect();
        Garch::gjr()
            .law(Law::StudentT)
            .mean(Mean::Constant)
            .fit(&scaled)
            .unwrap()
    };
    let base = fit(1.0).estimates().unwrap();
    for unit in [0.01_f64, 100.0] {
        for (scaled, base) in fit(unit).estimates().unwrap().iter().zip(&base) {
            let factor = match base.parameter {
                Parameter::Mu => unit,
                Parameter::Omega => unit * unit,
                _ => 1.0,
            };
            assert_relative_eq!(scaled.value, factor * base.value, max_relative = 1e-8);
            let error = factor * base.std_error.unwrap();
            assert_relative_eq!(scaled.std_error.unwrap(), error, max_relative = 1e-6);
        }
    }
}

#[test]
fn persistence_one_is_flagged_and_still_forecasts() {
    let fit = Garch::gjr()
        .law(Law::StudentT)
        .fit(&returns("BAC", "1995", "2023"))
        .unwrap();
    assert!(fit.converged());
    assert_eq!(fit.boundaries(), [Boundary::Persistence]);
    assert_eq!(fit.params().long_run_variance(), None);
    assert!(fit.next_day().quantile(0.05).is_finite());
    assert!(
        fit.estimates()
            .unwrap()
            .iter()
            .all(|estimate| estimate.std_error.is_some())
    );
}

#[test]
fn a_parameter_on_its_bound_has_no_standard_error() {
    let fit = Garch::gjr().fit(&five_years("SP500")).unwrap();
    assert_eq!(fit.boundaries(), [Boundary::Bound(Parameter::Alpha)]);
    for estimate in fit.estimates().unwrap() {
        assert_eq!(
            estimate.std_error.is_none(),
            estimate.parameter == Parameter::Alpha
        );
    }
}

#[test]
fn gamma_may_be_negative_unless_forbidden() {
    let mirrored: Vec<f64> = five_years("SP500").iter().map(|r| -r).collect();
    let free = Garch::gjr().fit(&mirrored).unwrap();
    assert!(free.params().gamma < -0.1);
    assert_eq!(free.boundaries(), [Boundary::AlphaPlusGamma]);
    let held = Garch::gjr().nonnegative_gamma(true).fit(&mirrored).unwrap();
    let symmetric = Garch::symmetric().fit(&mirrored).unwrap();
    assert_abs_diff_eq!(
        held.log_likelihood(),
        symmetric.log_likelihood(),
        epsilon = 1e-5
    );
}

#[test]
fn targeting_and_constant_variance_match_the_mean_square() {
    let returns = five_years("GE");
    let square = returns.iter().map(|r| r * r).sum::<f64>() / 1258.0;
    for model in [
        Garch::gjr().variance_targeting(true),
        Garch::new(Volatility::Constant),
    ] {
        let long_run = model
            .fit(&returns)
            .unwrap()
            .params()
            .long_run_variance()
            .unwrap();
        assert_relative_eq!(long_run, square, max_relative = 1e-10);
    }
    // The standard error of a mean square.
    let spread = returns
        .iter()
        .map(|r| (r * r - square).powi(2))
        .sum::<f64>()
        .sqrt()
        / 1258.0;
    let estimates = Garch::new(Volatility::Constant)
        .fit(&returns)
        .unwrap()
        .estimates()
        .unwrap();
    assert_relative_eq!(estimates[0].std_error.unwrap(), spread, max_relative = 1e-8);
}

#[test]
fn standard_errors_match_the_spread_of_estimates_under_a_wrong_law() {
    let model = Garch::gjr().mean(Mean::Constant);
    for model in [model, model.variance_targeting(true)] {
        let estimate = |replication| {
            let mut process =
                GarchProcess::new(TRUTH, Innovation::student_t(9.0).unwrap()).unwrap();
            let returns = process.simulate(6000, &mut Seed::default().stream(replication));
            model.fit(&returns).unwrap().estimates().unwrap()
        };
        let fits: Vec<Vec<Estimate>> = (0..200).map(estimate).collect();
        for index in 0..5 {
            let ratio = spread_over_error(&fits.iter().map(|fit| fit[index]).collect::<Vec<_>>());
            assert!((0.8..1.25).contains(&ratio), "{index}: {ratio}");
        }
    }
}

#[test]
fn a_warm_start_ends_where_a_cold_one_does() {
    let returns = returns("GE", "2003", "2011");
    let model = Garch::gjr().law(Law::SkewT);
    let mut fit = model.fit(&returns[..1000]).unwrap();
    for window in returns.windows(1000).step_by(40) {
        fit = model.refit(window, &fit).unwrap();
        let cold = model.fit(window).unwrap();
        assert_abs_diff_eq!(fit.log_likelihood(), cold.log_likelihood(), epsilon = 1e-4);
    }
}

/// From the usual start, these windows end on a maximum that is about 4 lower.
#[test]
fn strong_evidence_with_heavy_residuals_hides_no_higher_maximum() {
    let returns = returns("GE", "1990", "2023");
    for (days, end) in [(1000, 6087), (1500, 6207)] {
        let window = &returns[end - days..end];
        let best = Garch::gjr().exhaustive(true).fit(window).unwrap();
        let fit = Garch::gjr().fit(window).unwrap();
        assert_abs_diff_eq!(fit.log_likelihood(), best.log_likelihood(), epsilon = 1e-4);
    }
}

#[test]
fn a_search_that_is_cut_short_says_so() {
    let fit = Garch::gjr()
        .max_evaluations(2)
        .fit(&five_years("JPM"))
        .unwrap();
    assert!(!fit.converged());
}

#[test]
fn zero_returns_and_outliers_leave_a_positive_variance() {
    for (days, value) in [(600..660, 0.0), (1198..1258, 0.0), (700..701, -300.0)] {
        let mut returns = five_years("UNH");
        returns[days].fill(value);
        for law in [Law::Normal, Law::StudentT, Law::SkewT] {
            let fit = Garch::gjr().law(law).fit(&returns).unwrap();
            assert!(
                fit.converged() && fit.log_likelihood().is_finite(),
                "{law:?} {value}"
            );
            assert!(fit.next_day().volatility() > 0.0);
        }
    }
}

#[test]
fn bad_series_are_refused() {
    let fit = |returns: &[f64]| Garch::gjr().fit(returns).unwrap_err();
    assert_eq!(fit(&[0.5; 100]), Error::Constant);
    assert_eq!(
        fit(&[1.0, 2.0]),
        Error::TooFewDays {
            days: 2,
            needed: 30
        }
    );
    for bad in [f64::NAN, f64::INFINITY, 1e200] {
        let mut returns = five_years("GE");
        returns[77] = bad;
        assert!(matches!(fit(&returns), Error::Return { day: 77, .. }));
    }
    let explosive = GarchParams {
        beta: 0.95,
        ..TRUTH
    };
    assert!(GarchProcess::with_variance(explosive, Innovation::normal(), 1.0).is_err());
}

#[test]
fn ljung_box_matches_a_hand_calculation_and_holds_its_size() {
    // Deviations −2 … 2: r₁ = 4/10, r₂ = −1/10, so Q = 35(0.16/4 + 0.01/3).
    let test = LjungBox::new(&[1.0, 2.0, 3.0, 4.0, 5.0], 2).unwrap();
    assert_relative_eq!(test.statistic, 35.0 * (0.04 + 0.01 / 3.0), epsilon = 1e-12);
    assert_relative_eq!(test.p_value, (-test.statistic / 2.0).exp(), epsilon = 1e-12);
    assert_eq!(LjungBox::new(&[0.1; 50], 5), None);

    let noise = GarchParams {
        omega: 1.0,
        ..GarchParams::default()
    };
    let rejects = |&replication: &u64| {
        let mut process = GarchProcess::new(noise, Innovation::normal()).unwrap();
        let series = process.simulate(500, &mut Seed::default().stream(replication));
        LjungBox::new(&series, 10).unwrap().p_value < 0.05
    };
    assert!((70..=130).contains(&(0..2000).filter(rejects).count()));

    let squares = |model: Garch| {
        model
            .fit(&five_years("SP500"))
            .unwrap()
            .ljung_box_squares(10)
    };
    assert!(squares(Garch::new(Volatility::Constant)).unwrap().p_value < 1e-6);
    assert!(squares(Garch::gjr()).unwrap().p_value > 0.01);
}

#[test]
fn beta_is_unidentified_when_no_return_moves_the_variance() {
    // A large return is always followed by a small one, so the best weight of news is 0.
    let returns = [2.0, 0.1, -2.0, -0.1].repeat(100);
    let fit = Garch::gjr().fit(&returns).unwrap();
    assert_eq!(fit.unidentified(), [Parameter::Beta]);
    assert_eq!(fit.estimates().unwrap()[3].std_error, None);
    let constant = Garch::new(Volatility::Constant).fit(&returns).unwrap();
    assert_eq!(constant.unidentified(), []);
    assert_eq!(
        Garch::gjr()
            .fit(&five_years("SP500"))
            .unwrap()
            .unidentified(),
        []
    );
}
