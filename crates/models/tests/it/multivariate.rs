use approx::{assert_abs_diff_eq, assert_relative_eq};
use ndarray::array;
use sysrisk_models::*;

use crate::sample::{five_years, model, returns, rows, spread_over_error};

#[test]
fn dcc_fits_match_a_direct_two_step_fit() {
    for row in rows(include_str!("../fixtures/dcc.csv")) {
        let names = row["series"].split(' ');
        let series: Vec<_> = names
            .map(|name| returns(name, row["first"], row["last"]))
            .collect();
        let fit = Multivariate::new(model(&row), Correlation::Dcc)
            .fit(&series)
            .unwrap();
        let number = |name| row[name].parse::<f64>().unwrap();
        assert!(fit.converged());
        assert_abs_diff_eq!(fit.params().a, number("a"), epsilon = 0.002);
        assert_abs_diff_eq!(fit.params().b, number("b"), epsilon = 0.002);
        assert_abs_diff_eq!(fit.log_likelihood(), number("loglik"), epsilon = 0.05);

        let mut process = fit.process_at_start();
        let last = *process
            .filter(&series, Pair::FIRST)
            .unwrap()
            .last()
            .unwrap();
        assert_abs_diff_eq!(last.correlation(), number("last_rho"), epsilon = 0.002);
        assert_abs_diff_eq!(
            process.state().as_slice().unwrap(),
            fit.process().state().as_slice().unwrap(),
            epsilon = 1e-12
        );
    }
}

#[test]
fn the_static_normal_fit_is_the_sample_covariance_with_textbook_errors() {
    let margins = [0.722, 3.506].map(|omega| GarchParams {
        omega,
        ..GarchParams::default()
    });
    let target = array![[1.0, 0.663], [0.663, 1.0]];
    let series = MultivariateProcess::new(
        &margins,
        target.view(),
        DccParams::default(),
        Innovation::normal(),
    )
    .unwrap()
    .simulate(20_000, &mut Seed::default().stream(0));
    let moment = |i: usize, j: usize| {
        series[i]
            .iter()
            .zip(&series[j])
            .map(|(x, y)| x * y)
            .sum::<f64>()
            / 20_000.0
    };
    let fit = Multivariate::new(Garch::gjr(), Correlation::Static)
        .fit(&series)
        .unwrap();
    let next = fit.process().next_pair(Pair::FIRST).unwrap();
    assert_relative_eq!(
        next.firm().volatility(),
        moment(1, 1).sqrt(),
        max_relative = 1e-10
    );
    let rho = moment(0, 1) / (moment(0, 0) * moment(1, 1)).sqrt();
    assert_relative_eq!(next.correlation(), rho, max_relative = 1e-10);
    assert_abs_diff_eq!(rho, 0.663, epsilon = 0.015);

    let none: [&[f64]; 2] = [&[], &[]];
    let covariance = fit
        .sensitivity(&none)
        .unwrap()
        .pair(Pair::FIRST)
        .unwrap()
        .covariance()
        * 2e4;
    assert_relative_eq!(
        covariance[[1, 1]],
        2.0 * 3.506_f64.powi(2),
        max_relative = 0.1
    );
    assert_relative_eq!(
        covariance[[2, 2]],
        (1.0 - rho * rho).powi(2),
        max_relative = 0.1
    );
    assert_relative_eq!(
        covariance[[1, 2]],
        3.506 * rho * (1.0 - rho * rho),
        max_relative = 0.1
    );
}

#[test]
fn two_step_standard_errors_match_the_spread_of_estimates() {
    let margin = GarchParams {
        omega: 0.1,
        alpha: 0.1,
        beta: 0.8,
        ..GarchParams::default()
    };
    let target = array![[1.0, 0.6], [0.6, 1.0]];
    let (dynamics, law) = (
        DccParams { a: 0.08, b: 0.86 },
        Innovation::student_t(8.0).unwrap(),
    );
    let truth = MultivariateProcess::new(&[margin; 2], target.view(), dynamics, law).unwrap();
    let model = Multivariate::new(Garch::symmetric().law(Law::StudentT), Correlation::Dcc);
    let fits: Vec<Vec<Estimate>> = (0..200)
        .map(|replication| {
            let series = truth
                .clone()
                .simulate(3000, &mut Seed::default().stream(replication));
            let fit = model.fit(&series).unwrap();
            let mut estimates = fit.estimates().unwrap();
            let none: [&[f64]; 2] = [&[], &[]];
            let pair = fit.sensitivity(&none).unwrap().pair(Pair::FIRST).unwrap();
            let mut long_run = estimates[0];
            long_run.value = fit.process().target()[[0, 1]];
            long_run.std_error = Some(pair.covariance()[[6, 6]].sqrt());
            estimates.push(long_run);
            estimates
        })
        .collect();
    for index in 0..4 {
        let ratio = spread_over_error(&fits.iter().map(|fit| fit[index]).collect::<Vec<_>>());
        assert!((0.8..1.25).contains(&ratio), "{index}: {ratio}");
    }
}

/// To first order, more days move an estimate by their influence over the number of all days.
#[test]
fn a_skewed_pairs_influence_is_the_difference_that_more_days_make() {
    let (window, extra, stretches) = (30_000, 100, 12);
    let margin = GarchParams {
        mu: 0.0,
        omega: 0.1,
        alpha: 0.06,
        gamma: 0.1,
        beta: 0.78,
    };
    let target = array![[1.0, 0.6], [0.6, 1.0]];
    let (dynamics, tie) = (
        DccParams { a: 0.08, b: 0.6 },
        Innovation::student_t(8.0).unwrap(),
    );
    let series = MultivariateProcess::new(&[margin; 2], target.view(), dynamics, tie)
        .unwrap()
        .skewed(Innovation::skew_t(7.0, 0.8).unwrap())
        .simulate(window + extra * stretches, &mut Seed::default().stream(0));
    let days = |days: std::ops::Range<usize>| [0, 1].map(|index| &series[index][days.clone()]);
    let model = Multivariate::new(Garch::gjr().law(Law::SkewT), Correlation::Dcc);
    let theta = |fit: &MultivariateFit| -> ndarray::Array1<f64> {
        let own = fit
            .margins()
            .iter()
            .flat_map(|fit| fit.estimates().unwrap());
        let shared = [
            fit.params().a,
            fit.params().b,
            fit.innovation().nu().unwrap(),
        ];
        (own.map(|estimate| estimate.value))
            .chain([fit.process().target()[[0, 1]]])
            .chain(shared)
            .collect()
    };

    let fit = model.fit(&days(0..window)).unwrap();
    let later = days(window..series[0].len());
    let sensitivity = fit.sensitivity(&later).unwrap().pair(Pair::FIRST).unwrap();
    let mut before = theta(&fit);
    let (mut errors, mut moves) = (&before * 0.0, &before * 0.0);
    for end in (1..=stretches).map(|stretch| window + extra * stretch) {
        let after = theta(&model.refit(&days(0..end), &fit).unwrap());
        let influence = sensitivity.influence();
        let influence = influence.slice(ndarray::s![end - extra..end, ..]);
        let foreseen = influence.sum_axis(ndarray::Axis(0)) / end as f64;
        errors += &(&after - &before - foreseen).pow2();
        moves += &(&after - &before).pow2();
        before = after;
    }
    for (parameter, share) in sensitivity.parameters().iter().zip((errors / moves).sqrt()) {
        assert!(share < 0.15, "{parameter}: {share}");
    }
}

#[test]
fn richer_models_fit_better_and_warm_starts_agree() {
    let series = ["SP500", "JPM", "GE"].map(five_years);
    let model = |correlation| Multivariate::new(Garch::gjr().law(Law::StudentT), correlation);
    let fits = [Correlation::Static, Correlation::Ccc, Correlation::Dcc]
        .map(|correlation| model(correlation).fit(&series).unwrap());
    assert!(fits.iter().map(MultivariateFit::log_likelihood).is_sorted());
    assert_eq!(
        fits.each_ref().map(MultivariateFit::parameter_count),
        [7, 16, 18]
    );
    let warm = model(Correlation::Dcc).refit(&series, &fits[1]).unwrap();
    assert_abs_diff_eq!(
        warm.log_likelihood(),
        fits[2].log_likelihood(),
        epsilon = 0.01
    );
}

#[test]
fn bad_panels_are_refused_with_the_series_at_fault() {
    let model = Multivariate::new(Garch::gjr(), Correlation::Dcc);
    let (market, firm) = (five_years("SP500"), five_years("GE"));
    let fault = |third: Vec<f64>| match model.fit(&[&market, &firm, &third]).unwrap_err() {
        Error::Series { index: 2, cause } => *cause,
        other => panic!("{other}"),
    };
    assert_eq!(fault(vec![0.0; 1258]), Error::Constant);
    assert_eq!(
        fault(market.iter().map(|r| -2.0 * r).collect()),
        Error::Collinear
    );
    assert_eq!(
        fault(firm[1..].to_vec()),
        Error::Length {
            found: 1257,
            expected: 1258
        }
    );
    assert!(model.fit(&[&market]).is_err());
    let process = model.fit(&[&market, &firm]).unwrap().process();
    assert!(process.next_pair(Pair { market: 0, firm: 2 }).is_err());
}

#[test]
fn a_determinant_too_small_for_a_float_is_summed_in_logarithms() {
    // The determinant of these correlations is about 1e-330.
    let (count, rho) = (56, 1.0 - 1e-6);
    let target =
        ndarray::Array2::from_shape_fn((count, count), |(i, j)| if i == j { 1.0 } else { rho });
    let margins = vec![
        GarchParams {
            omega: 1.0,
            ..GarchParams::default()
        };
        count
    ];
    let truth = MultivariateProcess::new(
        &margins,
        target.view(),
        DccParams::default(),
        Innovation::normal(),
    );
    let series = truth.unwrap().simulate(150, &mut Seed::default().stream(0));
    let fit = Multivariate::new(Garch::gjr(), Correlation::Static)
        .fit(&series)
        .unwrap();
    assert!(fit.converged());

    // At the sample's own covariance the squared distances average the number of series.
    let moments = ndarray::Array2::from_shape_fn((count, count), |(i, j)| {
        ndarray::aview1(&series[i]).dot(&ndarray::aview1(&series[j])) / 150.0
    });
    let factor = sysrisk_numerics::matrix::cholesky(moments.view()).unwrap();
    let ln_determinant = 2.0 * factor.diag().ln().sum();
    assert!(ln_determinant < f64::MIN_POSITIVE.ln());
    let expected = -75.0 * (ln_determinant + count as f64 * (1.0 + std::f64::consts::TAU.ln()));
    assert_relative_eq!(fit.log_likelihood(), expected, max_relative = 1e-6);
}

#[test]
fn arrays_and_a_market_fitted_beforehand_give_the_same_fit() {
    let series = ["SP500", "JPM"].map(five_years);
    let matrix = ndarray::Array2::from_shape_fn((1258, 2), |(day, index)| series[index][day]);
    for &law in Law::ALL {
        let model = Multivariate::new(Garch::gjr().law(law), Correlation::Dcc);
        let expected = model.fit(&series).unwrap().process();
        assert_eq!(model.fit_array(&matrix).unwrap().process(), expected);
        let market = model.first_step().fit_array(matrix.column(0)).unwrap();
        assert_eq!(
            model
                .fit_beside(&market, &series[1..], None)
                .unwrap()
                .process(),
            expected
        );
        let other = Garch::symmetric().fit(&series[0]).unwrap();
        assert!(model.fit_beside(&other, &series[1..], None).is_err());
    }
}

#[test]
fn a_skewed_fit_has_the_markets_own_law_and_the_conditional_likelihood() {
    let series = ["SP500", "JPM"].map(five_years);
    let margins = Garch::gjr().law(Law::SkewT);
    let fit = Multivariate::new(margins, Correlation::Dcc)
        .fit(&series)
        .unwrap();
    let tomorrow = fit.process().next_pair(Pair::FIRST).unwrap();
    assert!(fit.converged());
    assert_eq!(
        tomorrow.market(),
        margins.fit(&series[0]).unwrap().next_day()
    );

    let nu = fit.innovation().nu().unwrap();
    let residual = sysrisk_numerics::special::StudentT::new(nu + 1.0).unwrap();
    let forecasts = fit.process_at_start().filter(&series, Pair::FIRST).unwrap();
    let day = |(day, pair): (usize, &PairForecast)| {
        let x = pair.market().moments().standardise(series[0][day]);
        let y = pair.firm().moments().standardise(series[1][day]);
        let rho = pair.correlation();
        let scale = ((1.0 - rho * rho) * (nu - 2.0 + x * x) / (nu + 1.0)).sqrt();
        let firm = residual.pdf((y - rho * x) / scale) / (scale * pair.firm().volatility());
        (pair.market().pdf(series[0][day]) * firm).ln()
    };
    let expected: f64 = forecasts.iter().enumerate().map(day).sum();
    assert_relative_eq!(fit.log_likelihood(), expected, max_relative = 1e-10);
}
