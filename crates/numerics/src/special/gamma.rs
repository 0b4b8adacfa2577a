//! The logarithm of the gamma function and its first two derivatives.

/// From here on the asymptotic series below are exact to rounding.
const ASYMPTOTIC: f64 = 16.0;

/// ln |Γ(x)|.
#[inline]
pub fn ln_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}

/// The digamma function ψ(x) = d ln Γ(x)/dx, for x > 0.
pub fn digamma(x: f64) -> f64 {
    if x <= 0.0 {
        return f64::NAN;
    }
    statrs::function::gamma::digamma(x)
}

/// The trigamma function ψ′(x), for x > 0.
pub fn trigamma(mut x: f64) -> f64 {
    if x <= 0.0 {
        return f64::NAN;
    }
    let mut shift = 0.0;
    while x < ASYMPTOTIC {
        shift += 1.0 / (x * x);
        x += 1.0;
    }
    let r = 1.0 / (x * x);
    let series =
        1.0 / 6.0 - r * (1.0 / 30.0 - r * (1.0 / 42.0 - r * (1.0 / 30.0 - r * 5.0 / 66.0)));
    shift + (1.0 + 0.5 / x + r * series) / x
}

/// ln(Γ(x + ½)/Γ(x)), free of the cancellation that the plain difference suffers for large x.
pub(super) fn ln_gamma_half_step(x: f64) -> f64 {
    if x < ASYMPTOTIC {
        return ln_gamma(x + 0.5) - ln_gamma(x);
    }
    let r = 1.0 / (x * x);
    let small = 1.0 / 640.0 - r * (17.0 / 14_336.0 - r * 31.0 / 18_432.0);
    0.5 * x.ln() - (1.0 / 8.0 - r * (1.0 / 192.0 - r * small)) / x
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{EULER_GAMMA, LN_2, PI};

    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn known_values() {
        let close = |a: f64, b: f64| assert_relative_eq!(a, b, max_relative = 1e-14);
        close(digamma(1.0), -EULER_GAMMA);
        close(digamma(0.5), -EULER_GAMMA - 2.0 * LN_2);
        close(trigamma(1.0), PI * PI / 6.0);
        close(trigamma(0.5), PI * PI / 2.0);
        close(ln_gamma(0.5), 0.5 * PI.ln());
        assert!(digamma(f64::NEG_INFINITY).is_nan() && trigamma(0.0).is_nan());
    }

    #[test]
    fn the_half_step_series_joins_the_plain_difference() {
        for x in [16.0, 20.0, 50.0] {
            let plain = ln_gamma(x + 0.5) - ln_gamma(x);
            assert_relative_eq!(ln_gamma_half_step(x), plain, max_relative = 3e-14);
        }
    }
}
