//! Integration tests of the measures.

mod analytical;
mod gradient;
mod long_run;
mod multi_day;
mod oracles;
mod pair;
mod single;
mod skewed;

use sysrisk_measures::{Innovation, Level, Levels, Moments, PairForecast};

const MARKET: Moments = Moments {
    mean: 0.03,
    volatility: 0.85,
};
const FIRM: Moments = Moments {
    mean: -0.1,
    volatility: 1.9,
};

fn level(value: f64) -> Level {
    Level::new(value).unwrap()
}

fn levels(market: f64, firm: f64) -> Levels {
    Levels {
        market: level(market),
        firm: level(firm),
    }
}

/// The t law, or the normal for an infinite `nu`.
fn law(nu: f64) -> Innovation {
    Innovation::student_t(nu).unwrap_or(Innovation::normal())
}

fn day(correlation: f64, nu: f64) -> PairForecast {
    PairForecast::new(MARKET, FIRM, correlation, law(nu)).unwrap()
}
