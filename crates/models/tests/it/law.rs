//! One set of checks for every law: closed forms against quadrature, draws against the cdf.

use approx::assert_abs_diff_eq;
use rand::RngExt;
use sysrisk_models::*;
use sysrisk_numerics::quadrature::integrate;

fn laws() -> [Innovation; 6] {
    [
        Innovation::normal(),
        Innovation::student_t(3.0).unwrap(),
        Innovation::student_t(500.0).unwrap(),
        Innovation::skew_t(6.93, 0.86).unwrap(),
        Innovation::skew_t(4.0, 1.5).unwrap(),
        Innovation::skew_t(12.0, 0.3).unwrap(),
    ]
}

#[test]
fn partial_moments_are_integrals_of_the_density() {
    for law in laws() {
        for x in [-4.0, -1.0, 0.0, 0.4, 2.5, f64::INFINITY] {
            let closed = [
                law.cdf(x),
                law.partial_mean(x),
                law.partial_second_moment(x),
            ];
            for (power, closed) in (0..).zip(closed) {
                let term = |z: f64| z.powi(power) * law.pdf(z);
                let integral = integrate(term, f64::NEG_INFINITY, x, 1e-12).unwrap();
                assert_abs_diff_eq!(closed, integral, epsilon = 1e-9);
            }
        }
    }
}

#[test]
fn quantiles_invert_the_cdf_and_describe_the_draws() {
    let n = 40_000;
    for law in laws() {
        let draws: Vec<f64> = Seed::default().stream(0).sample_iter(law).take(n).collect();
        for p in [0.001, 0.05, 0.3, 0.5, 0.8, 0.99] {
            let quantile = law.quantile(p);
            assert_abs_diff_eq!(law.cdf(quantile), p, epsilon = 1e-13);
            let share = draws.iter().filter(|&&z| z <= quantile).count() as f64 / n as f64;
            assert_abs_diff_eq!(share, p, epsilon = 4.0 * (p * (1.0 - p) / n as f64).sqrt());
        }
    }
}

#[test]
fn impossible_shapes_and_moments_are_refused() {
    let message = Innovation::student_t(2.0).unwrap_err().to_string();
    assert_eq!(message, "nu must be finite and above 2, not 2");
    assert!(Innovation::student_t(f64::NAN).is_err());
    assert!(Innovation::skew_t(5.0, 0.0).is_err());

    let (unit, normal) = (Moments::STANDARD, Innovation::normal());
    assert!(
        Forecast::new(
            Moments {
                volatility: 0.0,
                ..unit
            },
            normal
        )
        .is_err()
    );
    assert!(
        Forecast::new(
            Moments {
                mean: f64::NAN,
                ..unit
            },
            normal
        )
        .is_err()
    );
    assert!(PairForecast::new(unit, unit, 1.0, normal).is_err());
    let skewed = Innovation::skew_t(5.0, 0.9).unwrap();
    assert_eq!(
        PairForecast::new(unit, unit, 0.5, skewed),
        Err(Error::SkewedPair)
    );
}

#[test]
fn every_law_is_checked_here_and_parses_from_its_name() {
    for &law in Law::ALL {
        assert!(laws().iter().any(|checked| checked.law() == law), "{law}");
        assert_eq!(law.to_string().parse(), Ok(law));
    }
    for law in laws() {
        let values: Vec<f64> = law.parameters().map(|(_, value)| value).collect();
        assert_eq!(Innovation::new(law.law(), &values), Ok(law));
        assert!(Innovation::new(law.law(), &[&values[..], &[5.0]].concat()).is_err());
    }
    assert_eq!(
        ("GJR".parse(), "ccc".parse()),
        (Ok(Volatility::Gjr), Ok(Correlation::Ccc))
    );
    let message = "cauchy".parse::<Law>().unwrap_err().to_string();
    assert!(message.contains("\"cauchy\"; choose from normal, t, skew-t"));
}

#[test]
fn the_vectorised_paths_draw_from_the_law_however_they_are_shared_out() {
    let n = 40_000;
    for law in laws() {
        let unit = GarchParams {
            omega: 1.0,
            ..GarchParams::default()
        };
        let paths = Paths::new(&GarchProcess::new(unit, law).unwrap(), 1, Seed::default());
        let (mut draws, mut some) = (vec![9.0; n], [0.0; 3]);
        paths.totals(0, &mut draws);
        paths.totals(1000, &mut some);
        assert_eq!(some, draws[1000..1003]);
        for p in [0.001, 0.05, 0.3, 0.5, 0.8, 0.99] {
            let quantile = law.quantile(p);
            let share = draws.iter().filter(|&&z| z <= quantile).count() as f64 / n as f64;
            assert_abs_diff_eq!(share, p, epsilon = 4.0 * (p * (1.0 - p) / n as f64).sqrt());
        }
    }
}
