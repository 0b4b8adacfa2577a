//! Monitors that release 0.1.0 began go on as they would have under it.
//!
//! That release wrote every fixture here: two states that end on 2020-02-14, the forecast table of
//! the second, and its own results when it took them on to 2020-03-31.

use approx::assert_relative_eq;
use serde_json::Value;

use crate::common::{Folder, SAMPLE};

const FROM_PRICES: &str = "monitor prices.csv --market SP500 --to 2020-03-31 --state s.json";

/// Goes on with `state`, and checks the result against the release's and the stored days.
fn goes_on(folder: &Folder, line: &str, state: &str, released: &str) {
    folder.write("s.json", state);
    let found = folder.json(line);
    let [state, released, written]: [Value; 3] =
        [state, released, &folder.read("s.json")].map(|text| serde_json::from_str(text).unwrap());

    for key in ["days", "first", "last", "horizon", "critical_values"] {
        assert_eq!(found[key], released[key], "{key}");
    }
    let alarms = |document: &Value| document["alarms"].as_array().unwrap().clone();
    assert!(!alarms(&released).is_empty());
    assert_eq!(alarms(&found).len(), alarms(&released).len());
    for (found, released) in alarms(&found).iter().zip(alarms(&released)) {
        for key in ["date", "detector", "series"] {
            assert_eq!(found[key], released[key]);
        }
        let [found, released] = [found, &released].map(|alarm| alarm["ratio"].as_f64().unwrap());
        assert_relative_eq!(found, released, max_relative = 1e-12);
    }

    let [old, new] = [&state, &written].map(|state| state["history"].as_array().unwrap());
    assert_eq!((old.len(), new.len()), (31, 62));
    assert_eq!(old[..], new[..31]);
    assert_eq!(written["calibration"], state["calibration"]);
}

#[test]
fn a_released_state_goes_on_from_prices() {
    let folder = Folder::new();
    let state = include_str!("../fixtures/monitor-state-0.1.0-prices.json");
    let released = include_str!("../fixtures/monitor-0.1.0-prices-continued.json");
    goes_on(&folder, FROM_PRICES, state, released);

    // Its returns are still guarded, though its forecasts are another release's.
    folder.write("s.json", state);
    folder.write("prices.csv", SAMPLE.replace("2020-01-15,3", "2020-01-15,2"));
    folder.fails(FROM_PRICES, 1, &["revises its history", "2020-01-15"]);
}

#[test]
fn a_released_state_goes_on_from_a_forecast_table() {
    let folder = Folder::new();
    folder.write(
        "f.csv",
        include_str!("../fixtures/forecasts-0.1.0-monitored.csv"),
    );
    goes_on(
        &folder,
        "monitor --forecasts f.csv --state s.json",
        include_str!("../fixtures/monitor-state-0.1.0-table.json"),
        include_str!("../fixtures/monitor-0.1.0-table-continued.json"),
    );
}
