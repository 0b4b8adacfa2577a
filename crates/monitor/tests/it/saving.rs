//! A monitor that is saved and loaded.

use rand::RngExt;
use serde_json::{Value, json};
use sysrisk_monitor::{Design, Measure, Monitor, Outcome, Seed};

/// Two firms whose market is in stress far too often from day 100 on, with some days missing.
fn days() -> Vec<[Outcome; 2]> {
    let stream = &mut Seed::default().stream(0);
    let day = |day: usize| {
        let stressed = stream.random_bool(if day < 100 { 0.05 } else { 0.4 });
        [0, 1].map(|firm| match stressed {
            _ if firm == 1 && day.is_multiple_of(17) => Outcome::Missing,
            true => Outcome::TailPit(stream.random()),
            false => Outcome::Calm,
        })
    };
    (0..200).map(day).collect()
}

fn monitor() -> Monitor {
    let design = Design::new(Measure::Mes, 200).firms(2).window(50);
    Monitor::new(design.paths(2000).calibrate().unwrap())
}

#[test]
fn a_monitor_saved_every_day_gives_the_readings_of_one_that_never_stopped() {
    let mut steady = monitor();
    let mut saved = serde_json::to_string(&steady).unwrap();
    for (day, outcomes) in days().iter().enumerate() {
        let mut resumed: Monitor = serde_json::from_str(&saved).unwrap();
        assert_eq!(resumed.push(day, outcomes), steady.push(day, outcomes));
        assert_eq!(resumed.alarms(), steady.alarms());
        saved = serde_json::to_string(&resumed).unwrap();
    }
    assert_eq!(steady.alarms().len(), 3);
}

#[test]
fn a_damaged_monitor_is_refused() {
    let mut monitor = monitor();
    for (day, outcomes) in days().iter().enumerate() {
        monitor.push(day, outcomes).unwrap();
    }
    let whole = serde_json::to_value(&monitor).unwrap();
    for (place, value, fault) in [
        ("/version", json!(2), "version"),
        ("/days", json!(201), "horizon"),
        ("/days", json!(150), "hits"),
        ("/last_date", Value::Null, "last date"),
        ("/histories", json!([]), "detectors"),
        ("/histories/0/events/1/0", json!(0), "hits"),
        ("/histories/0/events/1/1", json!(0.5), "hits"),
        ("/alarms/0/date", json!(500), "alarm"),
    ] {
        let mut damaged = whole.clone();
        *damaged.pointer_mut(place).unwrap() = value;
        let error = serde_json::from_value::<Monitor>(damaged).unwrap_err();
        assert!(error.to_string().contains(fault), "{place}: {error}");
    }
}
