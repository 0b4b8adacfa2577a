//! The monitor through its public interface.

mod calibration;
mod monitoring;
#[cfg(feature = "serde")]
mod saving;
mod statistics;

use rand::RngExt;
use sysrisk_monitor::{Level, Levels, Outcome, Seed};

fn levels(level: f64) -> Levels {
    Levels::both(Level::new(level).unwrap())
}

/// Outcomes drawn day by day: stress with probability `level`, and independent uniform tail PITs.
fn null_outcomes(level: f64, firms: usize, days: usize, index: u64) -> Vec<Vec<Outcome>> {
    let mut stream = Seed::new(7).stream(index);
    let stress: Vec<bool> = (0..days).map(|_| stream.random_bool(level)).collect();
    let mut outcome = |&stress: &bool| match stress {
        true => Outcome::TailPit(stream.random()),
        false => Outcome::Calm,
    };
    (0..firms)
        .map(|_| stress.iter().map(&mut outcome).collect())
        .collect()
}
