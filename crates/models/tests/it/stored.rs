//! Saving and loading fits, processes and forecasts.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use sysrisk_models::*;

use crate::sample::five_years;

fn reloaded<T: Serialize + DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}

/// The error of loading `value` once the entry at `pointer` has been replaced.
fn refusal<T: Serialize + DeserializeOwned>(value: &T, pointer: &str, entry: Value) -> String {
    let mut saved = serde_json::to_value(value).unwrap();
    *saved.pointer_mut(pointer).unwrap() = entry;
    serde_json::from_value::<T>(saved)
        .err()
        .expect(pointer)
        .to_string()
}

#[test]
fn fits_and_processes_come_back_whole() {
    let series = ["SP500", "JPM"].map(five_years);
    for &law in Law::ALL {
        let model = Garch::gjr().law(law).mean(Mean::Constant);
        let fit = model.fit(&series[0]).unwrap();
        assert_eq!(reloaded(&fit).process(), fit.process());
        assert_eq!(reloaded(&fit).estimates(), fit.estimates());
        assert_eq!(reloaded(&fit.process()), fit.process());
        assert_eq!(reloaded(&fit.next_day()), fit.next_day());
        for &correlation in Correlation::ALL {
            let fit = Multivariate::new(model, correlation).fit(&series).unwrap();
            let (loaded, process) = (reloaded(&fit), fit.process());
            assert_eq!((loaded.process(), loaded.bic()), (fit.process(), fit.bic()));
            assert_eq!(reloaded(&process), process);
            let tomorrow = process.next_pair(Pair::FIRST).unwrap();
            assert_eq!(reloaded(&tomorrow), tomorrow);
        }
    }
    let brownian = DiffusionPair::brownian(Moments::STANDARD, Moments::STANDARD, 0.5).unwrap();
    assert_eq!(reloaded(&brownian), brownian);
    assert!(refusal(&brownian, "/params/correlation", json!(2)).contains("correlation"));
}

#[test]
fn a_law_is_saved_as_its_name_and_shape() {
    let saved = serde_json::to_string(&Innovation::skew_t(5.0, 0.9).unwrap()).unwrap();
    assert_eq!(saved, r#"{"law":"skew-t","nu":5.0,"xi":0.9}"#);
    let load = |text| serde_json::from_str::<Innovation>(text).map_err(|error| error.to_string());
    assert_eq!(load(r#"{"nu":5,"law":"t"}"#).unwrap().nu(), Some(5.0));
    assert!(load(r#"{"law":"t"}"#).unwrap_err().contains("needs nu"));
}

#[test]
fn damaged_files_are_refused() {
    let model = Multivariate::new(Garch::gjr().law(Law::StudentT), Correlation::Dcc);
    let fit = model.fit(&["SP500", "JPM"].map(five_years)).unwrap();
    for (pointer, entry, words) in [
        ("/margins/0/params/beta", json!(1.5), "persistence"),
        ("/margins/0/params/beta", json!(0.5), "log-likelihood"),
        ("/margins/0/params/mu", json!(0.1), "model"),
        ("/margins/1/returns/7", json!(9.0), "log-likelihood"),
        ("/margins/1/returns", json!([1.0]), "at least 30"),
        ("/margins", json!([]), "at least 2"),
        ("/params/b", json!(0.1), "log-likelihood"),
        ("/innovation", json!({"law": "normal"}), "model"),
    ] {
        let message = refusal(&fit, pointer, entry);
        assert!(message.contains(words), "{pointer}: {message}");
    }
    for (pointer, entry, words) in [
        ("/margins/0/variance", json!(-1), "variance"),
        ("/innovation/nu", json!(2), "nu"),
        ("/target/1", json!(0.1), "target"),
        ("/state", json!([1, 2, 2, 1]), "state"),
        ("/state", json!([1]), "state"),
        ("/params/a", json!(0.9), "a + b"),
    ] {
        let message = refusal(&fit.process(), pointer, entry);
        assert!(message.contains(words), "{pointer}: {message}");
    }
}
