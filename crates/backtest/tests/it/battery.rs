//! The validator's usual tests. The reference values come from the textbook formulas in SciPy and
//! statsmodels, with general-purpose optimisers and regressions, on the sample of [`Sample::fixed`].

use approx::assert_relative_eq;
use ndarray::{Array1, Array2, ArrayView1, Axis};
use rand::RngExt;
use rand_distr::StudentT;
use sysrisk_backtest::*;
use sysrisk_numerics::matrix;
use sysrisk_numerics::special::{normal_cdf, normal_quantile};

use crate::support::*;

/// Returns with the 5% VaR and ES of a normal law.
pub(crate) struct Sample {
    pub(crate) volatility: Vec<f64>,
    pub(crate) returns: Vec<f64>,
    pub(crate) var: Vec<f64>,
    pub(crate) es: Vec<f64>,
}

impl Sample {
    pub(crate) fn new(shocks: &[f64]) -> Self {
        let volatility: Vec<f64> = (0..shocks.len())
            .map(|day| 1.0 + 0.5 * (day as f64 / 17.0).sin())
            .collect();
        Self {
            returns: volatility.iter().zip(shocks).map(|(s, z)| s * z).collect(),
            var: volatility.iter().map(|s| -1.645 * s).collect(),
            es: volatility.iter().map(|s| -2.063 * s).collect(),
            volatility,
        }
    }

    /// 400 days, 15% more volatile than forecast.
    pub(crate) fn fixed() -> Self {
        let pit = |t: i32| (f64::from((37 * t * t + 101 * t + 13) % 1009) + 0.5) / 1009.0;
        let shocks: Vec<f64> = (0..400).map(|t| 1.15 * normal_quantile(pit(t))).collect();
        Self::new(&shocks)
    }

    fn hits(&self) -> Hits {
        Hits::new(&self.returns, &self.var).unwrap()
    }

    pub(crate) fn shortfall(&self) -> ShortfallForecasts<'_> {
        ShortfallForecasts::new(&self.returns, &self.var, &self.es, level(0.05)).unwrap()
    }

    fn violations(&self) -> CumulativeViolations {
        let pairs = self.returns.iter().zip(&self.volatility);
        let pits: Vec<f64> = pairs.map(|(r, s)| normal_cdf(r / s)).collect();
        CumulativeViolations::from_pits(&pits, level(0.05)).unwrap()
    }
}

#[track_caller]
fn assert_statistic(result: &TestResult, expected: f64) {
    assert_relative_eq!(result.statistic.unwrap(), expected, max_relative = 1e-9);
}

fn first_days(count: usize, days: usize) -> Hits {
    (0..days).map(|day| day < count).collect()
}

#[test]
fn the_zones_are_basels_at_250_days_and_scipys_elsewhere() {
    for (count, zone, probability) in [
        (4, Zone::Green, 0.892_187_63),
        (5, Zone::Yellow, 0.958_816_82),
        (9, Zone::Yellow, 0.999_749_81),
        (10, Zone::Red, 0.999_946_10),
    ] {
        let light = traffic_light(&first_days(count, 250), level(0.01));
        assert_eq!(light.zone, zone);
        assert_relative_eq!(light.cumulative_probability, probability, epsilon = 1e-8);
    }
    let seven = traffic_light(&first_days(7, 250), level(0.01)).test;
    assert_relative_eq!(
        seven.exact_p_value.unwrap(),
        0.013_701_447_855,
        epsilon = 1e-11
    );
    for (days, q, thresholds) in [(1000, 0.025, (33, 45)), (90, 0.05, (8, 14))] {
        let light = traffic_light(&first_days(0, days), level(q));
        assert_eq!((light.yellow_from, light.red_from), thresholds);
    }
    assert_eq!(
        traffic_light(&first_days(0, 3), level(0.01)).zone,
        Zone::Green
    );
}

#[test]
fn statistics_match_scipy_and_statsmodels() {
    let (sample, q) = (Sample::fixed(), level(0.05));
    let (hits, forecasts) = (sample.hits(), sample.shortfall());
    assert_statistic(&DynamicQuantile::new().run(&hits, q), 7.469_343_770_962_246);
    let var = ArrayView1::from(&sample.var).insert_axis(Axis(1));
    let with_var = DynamicQuantile::new().run_with(&hits, var, q).unwrap();
    assert_statistic(&with_var, 7.669_067_480_402_293);
    assert_relative_eq!(
        with_var.p_value.unwrap(),
        0.263_364_416_733_55,
        epsilon = 1e-9
    );
    assert_statistic(&DurationTest::new().run(&hits, q), 0.858_295_590_498_357_8);
    assert_statistic(
        &Berkowitz::new().run(&sample.violations()),
        16.775_328_854_233_635,
    );
    assert_statistic(&McNeilFrey::new().run(&forecasts), 2.662_949_916_802_051);
    let standardised = McNeilFrey::new().run_standardised(&forecasts, &sample.volatility);
    assert_statistic(&standardised.unwrap(), 2.516_165_081_777_818_7);
    let z2 = AcerbiSzekely::new().run(&forecasts).unwrap();
    assert_statistic(&z2, -0.788_326_140_631_417);
    assert_relative_eq!(z2.p_value.unwrap(), 0.005_763_301_688_821, epsilon = 1e-12);
    assert_statistic(&NoldeZiegel::new().run(&forecasts), 7.355_107_958_710_217);
}

#[test]
fn the_sparse_dq_is_the_dense_regression_whatever_the_rank() {
    for case in 0..300 {
        let stream = &mut Seed::default().stream(case);
        let (days, lags) = (stream.random_range(15..40), stream.random_range(0..6));
        let q = level(stream.random_range(0.02..0.5));
        let hits = Hits::simulate(days, q, stream);
        let other = if case % 3 == 0 {
            vec![-1.7; days]
        } else {
            normals(days, stream)
        };
        let y = Array1::from(hits.residuals(q));
        let x = Array2::from_shape_fn((days - lags, lags + 2), |(row, j)| match j {
            0 => 1.0,
            1 => other[row + lags],
            _ => y[row + lags - (j - 1)],
        });
        let moments = x.t().dot(&y.slice(ndarray::s![lags..]));
        let eigen = matrix::symmetric_eigen(x.t().dot(&x).view()).unwrap();
        let parts: Vec<f64> = (eigen.values.iter().zip(eigen.vectors.t().dot(&moments)))
            .filter(|(value, _)| **value > 1e-9)
            .map(|(value, along)| along * along / value / (q.get() * (1.0 - q.get())))
            .collect();

        let column = ArrayView1::from(&other).insert_axis(Axis(1));
        let result = DynamicQuantile::new()
            .lags(lags)
            .run_with(&hits, column, q)
            .unwrap();
        assert_relative_eq!(
            result.statistic.unwrap(),
            parts.iter().sum(),
            epsilon = 1e-7
        );
        assert_eq!(result.df, Some(parts.len()));
    }
}

#[test]
fn extreme_samples_give_finite_results_or_a_reason() {
    let (q, draws) = (level(0.01), MonteCarlo::new().draws(19));
    for (days, tail) in [
        (250, 0..0),
        (250, 0..250),
        (250, 249..250),
        (250, 0..2),
        (1, 0..1),
    ] {
        for pit in [0.0, 0.004, 0.01] {
            let on_hits = |hit, other| -> Vec<f64> {
                (0..days)
                    .map(|day| if tail.contains(&day) { hit } else { other })
                    .collect()
            };
            let (returns, var, es) = (on_hits(-3.0, 0.0), vec![-2.0; days], vec![-2.5; days]);
            let forecasts = ShortfallForecasts::new(&returns, &var, &es, q).unwrap();
            let violations = CumulativeViolations::from_pits(&on_hits(pit, 0.5), q).unwrap();
            for result in [
                traffic_light(forecasts.hits(), q).test,
                DynamicQuantile::new()
                    .monte_carlo(draws)
                    .run(forecasts.hits(), q),
                DurationTest::new()
                    .monte_carlo(draws)
                    .run(forecasts.hits(), q),
                Berkowitz::new().monte_carlo(draws).run(&violations),
                McNeilFrey::new().monte_carlo(draws).run(&forecasts),
                AcerbiSzekely::new()
                    .monte_carlo(draws)
                    .run(&forecasts)
                    .unwrap(),
                NoldeZiegel::new().monte_carlo(draws).run(&forecasts),
            ] {
                let numbers = [result.statistic, result.p_value, result.exact_p_value];
                assert!(
                    numbers.iter().flatten().all(|x| x.is_finite()),
                    "{result:?}"
                );
                assert_eq!(
                    result.not_testable.is_none(),
                    result.exact_p_value.is_some()
                );
            }
        }
    }
    let quiet = CumulativeViolations::from_pits(&[0.5; 250], q).unwrap();
    // Without a hit the tail test is Kupiec's.
    assert_statistic(&Berkowitz::new().run(&quiet), 5.025_167_926_750_753);
}

#[test]
fn swapped_or_positive_shortfalls_are_refused() {
    let swapped = ShortfallForecasts::new(&[0.0], &[-2.5], &[-2.0], level(0.05));
    assert_eq!(swapped.unwrap_err(), Error::ShortfallAboveVar { index: 0 });
    let gain = ShortfallForecasts::new(&[0.0], &[2.5], &[2.0], level(0.05)).unwrap();
    let refused = Error::ShortfallNotNegative { index: 0 };
    assert_eq!(AcerbiSzekely::new().run(&gain).unwrap_err(), refused);
    assert!(gain.tail_shape(0.5).is_err());
}

#[test]
fn tests_of_hits_and_pits_have_their_size() {
    let (days, q, samples) = (250, level(0.05), 3000);
    let dq = DynamicQuantile::new().null(days, q);
    let duration = DurationTest::new().null(days, q);
    let tail = Berkowitz::new().null(days, q);
    let [light, sizes @ ..] = rates(samples, |stream| {
        let violations = CumulativeViolations::from_pits(&uniforms(days, stream), q).unwrap();
        let hits = violations.hits();
        [
            traffic_light(hits, q).test,
            DynamicQuantile::new().run(hits, q).with_null(&dq),
            DurationTest::new().run(hits, q).with_null(&duration),
            Berkowitz::new().run(&violations).with_null(&tail),
        ]
        .map(|result| rejects(&result))
    });
    assert_size(light, 0.03, samples);
    for size in sizes {
        assert_rate(size, 0.05, samples);
    }
}

fn shortfall_rejections(sample: &Sample, stream: &mut Stream) -> [bool; 3] {
    let draws = MonteCarlo::new().draws(39).seed(Seed::new(stream.random()));
    let forecasts = sample.shortfall();
    let residuals = McNeilFrey::new().monte_carlo(draws);
    [
        residuals
            .run_standardised(&forecasts, &sample.volatility)
            .unwrap(),
        AcerbiSzekely::new()
            .monte_carlo(draws)
            .run(&forecasts)
            .unwrap(),
        NoldeZiegel::new().monte_carlo(draws).run(&forecasts),
    ]
    .map(|result| rejects(&result))
}

/// Student t shocks with 4 degrees of freedom and the normal law's 5% quantile. Their ES is −2.471.
fn heavy_tailed(days: usize, stream: &mut Stream) -> Sample {
    let law = StudentT::new(4.0).unwrap();
    let shocks: Vec<f64> = (0..days).map(|_| 0.771_631 * stream.sample(law)).collect();
    Sample::new(&shocks)
}

#[test]
fn tests_of_es_keep_their_size_under_light_and_heavy_tails() {
    let samples = 2000;
    let light = rates(samples, |stream| {
        shortfall_rejections(&Sample::new(&normals(250, stream)), stream)
    });
    let heavy = rates(samples, |stream| {
        let mut sample = heavy_tailed(250, stream);
        sample.es = sample.volatility.iter().map(|s| -2.471 * s).collect();
        shortfall_rejections(&sample, stream)
    });
    for size in light.into_iter().chain(heavy) {
        assert_size(size, 0.015, samples);
    }
}

#[test]
fn a_right_var_with_too_thin_a_tail_is_rejected() {
    let power = rates(100, |stream| {
        let sample = heavy_tailed(4000, stream);
        let [residuals, z2, calibration] = shortfall_rejections(&sample, stream);
        let tail = Berkowitz::new().run(&sample.violations());
        [residuals, z2, calibration, rejects(&tail)]
    });
    assert!(power.iter().all(|&power| power > 0.6), "{power:?}");
}

#[test]
fn a_constant_var_is_rejected_when_volatility_moves() {
    let (days, q) = (2000, level(0.05));
    let (dq, duration) = (DynamicQuantile::new(), DurationTest::new());
    let nulls = [dq.null(days, q), duration.null(days, q)];
    let power = rates(100, |stream| {
        let returns = Sample::new(&normals(days, stream)).returns;
        let hits = Hits::new(&returns, &vec![-1.75; days]).unwrap();
        let too_small = Hits::new(&returns, &vec![-1.3; days]).unwrap();
        [
            rejects(&dq.run(&hits, q).with_null(&nulls[0])),
            rejects(&duration.run(&hits, q).with_null(&nulls[1])),
            traffic_light(&too_small, q).zone == Zone::Red,
        ]
    });
    assert!(power.iter().all(|&power| power > 0.6), "{power:?}");
}

#[test]
fn the_calibration_test_rejects_a_tripled_volatility_within_a_year() {
    let (var, es) = ([-2.326_348; 250], [-2.665_214; 250]);
    let [power] = rates(50, |stream| {
        let returns: Vec<f64> = normals(250, stream).iter().map(|z| 3.0 * z).collect();
        let forecasts = ShortfallForecasts::new(&returns, &var, &es, level(0.01)).unwrap();
        let test = NoldeZiegel::new().monte_carlo(MonteCarlo::new().draws(199));
        [rejects(&test.run(&forecasts))]
    });
    assert!(power > 0.999, "{power}");
}

#[test]
fn the_tail_test_reads_a_tiny_pit_as_it_is() {
    let statistic = |tiny: [f64; 2]| {
        let mut pits = vec![0.5; 100];
        pits[..4].copy_from_slice(&[tiny[0], tiny[1], 0.01, 0.03]);
        let violations = CumulativeViolations::from_pits(&pits, level(0.05)).unwrap();
        Berkowitz::new().run(&violations).statistic.unwrap()
    };
    // From a direct search of the censored normal likelihood.
    assert_relative_eq!(statistic([1e-30, 1e-20]), 189.616_465, epsilon = 1e-5);
    assert_eq!(statistic([1e-30, 0.0]), statistic([1e-30, 1e-30]));
    assert!(statistic([5e-324, 0.0]).is_finite());
}
