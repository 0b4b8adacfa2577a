//! The model confidence set against Python's arch, and its coverage and power.

use approx::assert_abs_diff_eq;
use sysrisk_backtest::{ModelConfidenceSet, score};

use crate::support::{assert_size, level, normals, rates};

/// Five autocorrelated scores from a linear congruential generator, which Python repeats.
fn scores() -> Vec<Vec<f64>> {
    let mut state = 1_u64;
    let mut uniform = || {
        state =
            (state.wrapping_mul(6_364_136_223_846_793_005)).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / 2_f64.powi(53)
    };
    let models = [
        (0.0, 1.0),
        (0.02, 0.5),
        (0.05, 1.0),
        (0.09, 2.0),
        (0.2, 1.0),
    ];
    let (mut scores, mut noise) = (vec![Vec::new(); 5], [0.0; 5]);
    for _ in 0..400 {
        let common = uniform();
        for (model, (offset, spread)) in models.into_iter().enumerate() {
            noise[model] = 0.5 * noise[model] + spread * (uniform() - 0.5);
            scores[model].push(common + offset + noise[model]);
        }
    }
    scores
}

/// `arch.bootstrap.MCS(scores, 0.05, reps=100000, method="max")` of arch 9.0.0. Both sides have a
/// standard error of at most 0.0016.
#[test]
fn p_values_agree_with_arch() {
    let set = ModelConfidenceSet::new().draws(100_000);
    for (set, arch) in [
        (set, [0.40679, 1.0, 0.51868, 0.51868, 0.0]),
        (set.block(3), [0.2755, 1.0, 0.46618, 0.46618, 0.0]),
    ] {
        assert_abs_diff_eq!(set.run(&scores()).unwrap()[..], arch[..], epsilon = 0.007);
    }
}

#[test]
fn a_copy_of_a_model_shares_its_p_value_and_changes_no_other() {
    let (set, mut scores) = (ModelConfidenceSet::new().draws(500), scores());
    let mut expected = set.run(&scores).unwrap();
    scores.push(scores[2].clone());
    expected.push(expected[2]);
    assert_eq!(set.run(&scores).unwrap(), expected);
    assert_eq!(set.run(&[&scores[0], &scores[0]]).unwrap(), [1.0, 1.0]);
}

#[test]
fn a_model_that_is_worse_by_a_constant_is_dropped() {
    let p_values = ModelConfidenceSet::new().run(&[[2.0; 20], [1.0; 20]]);
    assert_eq!(p_values.unwrap(), [0.0, 1.0]);
    assert!(
        ModelConfidenceSet::new()
            .run(&[[2.0; 9], [1.0; 9]])
            .is_err()
    );
}

#[test]
fn in_a_year_the_true_var_is_kept_and_one_of_half_the_size_is_dropped() {
    let [true_dropped, halved_dropped] = rates(400, |stream| {
        let returns = normals(250, stream);
        let scores = [1.0, 1.1, 0.9, 0.5].map(|factor| {
            score::quantile(&returns, &[-1.644_854 * factor; 250], level(0.05)).unwrap()
        });
        let p_values = ModelConfidenceSet::new().draws(200).run(&scores).unwrap();
        [p_values[0] <= 0.05, p_values[3] <= 0.05]
    });
    assert_size(true_dropped, 0.0, 400);
    assert!(halved_dropped > 0.7, "{halved_dropped}");
}
