use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use sysrisk_jobs::{Control, Data, ErrorKind, Event, Monitor, Report, Source, parse_day};

fn recent() -> Source {
    let source = Source::prices(Data::sample()).series(["BAC"]);
    source.from(parse_day("2021-06-01").unwrap())
}

/// A control that cancels when `stage` begins, and the steps that it is told of after that.
fn cancelling_at(stage: &'static str) -> (Control, Arc<AtomicUsize>) {
    let (control, late) = (Control::new(), Arc::new(AtomicUsize::new(0)));
    let (stopper, counter) = (control.clone(), Arc::clone(&late));
    let control = control.listen(move |event| match event {
        Event::Started { stage: begun, .. } if begun == stage => stopper.cancel(),
        Event::Advanced { steps, .. } if stopper.is_cancelled() => {
            counter.fetch_add(steps, Ordering::Relaxed);
        }
        _ => {}
    });
    (control, late)
}

#[test]
fn each_stage_of_a_report_takes_the_steps_that_it_announces() {
    let stages = Arc::new(Mutex::new(Vec::new()));
    let record = Arc::clone(&stages);
    let control = Control::new().listen(move |event| {
        let mut stages = record.lock().unwrap();
        match event {
            Event::Started { stage, steps, .. } => stages.push((stage.to_owned(), steps, 0)),
            Event::Advanced { steps, .. } => stages.last_mut().unwrap().2 += steps,
            _ => {}
        }
    });
    Report::new(recent()).draws(99).run(&control).unwrap();
    let stages = stages.lock().unwrap();
    for name in ["forecasting", "testing", "calibrating"] {
        assert!(stages.iter().any(|stage| stage.0 == name), "{name}");
    }
    for (name, announced, taken) in stages.iter() {
        assert_eq!(announced, taken, "{name}");
    }
}

#[test]
fn a_report_can_be_cancelled_in_any_stage() {
    for stage in ["forecasting", "testing", "calibrating"] {
        let (control, late) = cancelling_at(stage);
        let error = Report::new(recent()).draws(99).run(&control).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled, "{stage}");
        assert_eq!(late.load(Ordering::Relaxed), 0, "{stage}");
    }
}

#[test]
fn a_cancelled_monitor_leaves_no_state_and_no_lock() {
    let folder = tempfile::tempdir().unwrap();
    let job = Monitor::new(recent()).state(folder.path().join("s.json"));
    let error = job.run(&cancelling_at("calibrating").0).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
