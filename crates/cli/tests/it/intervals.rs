//! Confidence intervals for the next day.

use crate::common::Folder;

const NEXT: &str = "forecast prices.csv --from 2022-11-01 --next";

#[test]
fn each_measure_lies_inside_its_interval_which_widens_with_the_confidence() {
    let folder = Folder::new();
    for (flags, method, measures) in [
        ("--series BAC", "profile-likelihood", ["var", "es", "evar"]),
        (
            "--market SP500 --firms GE",
            "approximate-bootstrap",
            ["mes", "covar", "delta_covar"],
        ),
    ] {
        let next = |confidence| {
            folder.json(&format!("{NEXT} {flags} --confidence {confidence}"))["next"][0].clone()
        };
        let [narrow, wide] = [0.6, 0.9].map(next);
        assert_eq!(wide["interval_method"], method);
        for measure in measures {
            let order = [
                (&wide, "_lower"),
                (&narrow, "_lower"),
                (&wide, ""),
                (&narrow, "_upper"),
                (&wide, "_upper"),
            ];
            let values = order.map(|(day, end)| day[format!("{measure}{end}")].as_f64().unwrap());
            assert!(values.is_sorted_by(|a, b| a < b), "{measure}: {values:?}");
        }
    }
}

#[test]
fn a_forecaster_without_intervals_is_refused() {
    let folder = Folder::new();
    for (flags, named) in [
        ("--adapt", "--adapt"),
        ("--method ewma", "--method garch"),
        ("--method fhs", "--dist normal"),
        ("--horizon 5", "--horizon"),
    ] {
        folder.fails(
            &format!("{NEXT} --series BAC --confidence 0.9 {flags}"),
            2,
            &[named],
        );
    }
    folder.fails(
        "forecast prices.csv --series BAC --confidence 0.9",
        2,
        &["--next"],
    );
    let filtered = folder.stdout(&format!(
        "{NEXT} --series BAC --confidence 0.9 --method fhs --dist normal"
    ));
    assert!(filtered.contains("profile likelihood"));
}
