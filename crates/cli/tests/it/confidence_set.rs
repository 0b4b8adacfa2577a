//! `compare` of more than two models.

use serde_json::{Value, json};

use crate::desk_files::desks;

fn places(document: &Value) -> Value {
    let rows = document["confidence_set"].as_array().unwrap().iter();
    rows.map(|row| json!([row["level"], row["model"], row["kept"]]))
        .collect()
}

#[test]
fn any_number_of_files_are_ranked_by_their_scores() {
    let folder = desks();
    // Returns of ±1 in turn, and a 5% VaR that is never hit: the score is 0.05 |VaR|.
    for (name, var) in [("a", -3.0), ("b", -1.5), ("c", -2.0)] {
        let rows: String = (0..100)
            .map(|day| format!("0.05,{},{var}\n", day % 2 * 2 - 1))
            .collect();
        folder.write(name, format!("level,return,var\n{rows}"));
    }
    let found = folder.json("compare a b c");
    assert_eq!(
        places(&found),
        json!([[0.05, "b", true], [0.05, "c", false], [0.05, "a", false]])
    );
    let best = &found["confidence_set"][0];
    assert!((best["mean_score"].as_f64().unwrap() - 0.075).abs() < 1e-12);
    assert_eq!(
        (&best["series"], &best["measure"], &best["p_value"]),
        (&json!("series"), &json!("var"), &json!(1.0))
    );
    assert!(folder.json("compare a b").get("confidence_set").is_none());

    folder.write("d", folder.read("c").replacen(",-1,", ",-7,", 1));
    folder.fails("compare a b d", 1, &["the returns differ", "-7 in d"]);
    folder.fails("compare a", 1, &["two or more"]);
}

#[test]
fn the_models_of_one_file_meet_at_each_level() {
    let folder = desks();
    let found = folder.json("compare matlab-many.csv");
    let mut models: Vec<String> = (found["confidence_set"].as_array().unwrap().iter())
        .map(|row| format!("{} {}", row["level"], row["model"].as_str().unwrap()))
        .collect();
    models.sort();
    assert_eq!(
        models,
        [
            "0.01 EWMA99",
            "0.01 Normal99",
            "0.05 EWMA95",
            "0.05 Normal95"
        ]
    );
    let line = "compare forecasts-only.csv --outcomes returns-only.csv --column var=HS --column var=GARCH --level 0.01";
    assert_eq!(places(&folder.json(line)).as_array().unwrap().len(), 2);
}
