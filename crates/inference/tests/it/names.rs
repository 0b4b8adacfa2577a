//! Choices by name.

use sysrisk_inference::{Innovations, Law, TailMeasure, Test};

#[test]
fn choices_parse_from_their_names_and_an_unknown_name_lists_them() {
    assert_eq!("Pearson".parse(), Ok(Test::Pearson));
    assert_eq!("c".parse(), Ok(Test::C));
    assert_eq!("EVaR".parse(), Ok(TailMeasure::Evar));
    assert_eq!("fhs".parse(), Ok(Innovations::Historical));
    assert_eq!("skew_t".parse(), Ok(Innovations::Parametric(Law::SkewT)));
    let error = "cauchy".parse::<Innovations>().unwrap_err().to_string();
    assert!(error.ends_with("normal, t, skew-t, fhs"), "{error}");
}
