//! The clocks, and how a time is written.

use std::time::Instant;

use anyhow::Result;
use cpu_time::ProcessTime;

#[derive(Clone, Copy)]
pub(super) enum Clock {
    /// The CPU time of one thread, which other programs on the machine hardly move.
    Cpu,
    Wall {
        threads: usize,
    },
}

/// The least time in seconds of as many runs as the `budget` of seconds allows, and the answer.
pub(super) fn best_of<T: Send>(
    clock: Clock,
    budget: f64,
    work: impl Fn() -> Result<T> + Sync,
) -> Result<(f64, T)> {
    let threads = match clock {
        Clock::Cpu => 1,
        Clock::Wall { threads } => threads,
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    pool.build()?.install(|| {
        let (mut spent, mut best) = (0.0, f64::INFINITY);
        loop {
            let (wall, cpu) = (Instant::now(), ProcessTime::now());
            let answer = std::hint::black_box(work()?);
            let seconds = match clock {
                Clock::Cpu => cpu.elapsed().as_secs_f64(),
                Clock::Wall { .. } => wall.elapsed().as_secs_f64(),
            };
            (spent, best) = (spent + seconds, best.min(seconds));
            if spent > budget {
                return Ok((best, answer));
            }
        }
    })
}

pub(super) fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        ..1e-3 => (seconds * 1e6, "µs"),
        ..1.0 => (seconds * 1e3, "ms"),
        _ => (seconds, "s"),
    };
    format!("{value:.*} {unit}", usize::from(value < 10.0))
}
