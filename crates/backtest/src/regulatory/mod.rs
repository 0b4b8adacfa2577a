//! The supervisor's backtest of a trading desk, a bank or a fund (Basel MAR32).
//!
//! It differs from the [`traffic_light`](crate::traffic_light()) in four ways. Only the last 250
//! days count. An *exception* is a loss that exceeds the VaR, so one that equals it is none. A day
//! whose P&L or VaR is missing is an exception. Actual and hypothetical P&L are counted apart, and
//! the larger count stands.
//!
//! As everywhere in this crate, a loss and a VaR are negative. NaN marks a missing value.
//!
//! ```
//! use sysrisk_backtest::regulatory::{Basis, Desk, Standard, Zone};
//!
//! let losses_on = |days: &[usize]| -> Vec<f64> {
//!     (0..250).map(|day| if days.contains(&day) { -3.0 } else { 0.5 }).collect()
//! };
//! let (actual, hypothetical) = (losses_on(&[1, 2, 3]), losses_on(&[4, 5, 6, 7]));
//! let mut var = vec![-2.0; 250];
//! var[100] = f64::NAN;
//!
//! let found = Desk::new()
//!     .pnl(Basis::Actual, &actual)
//!     .pnl(Basis::Hypothetical, &hypothetical)
//!     .var(Standard::Var99, &var)
//!     .assess()?;
//! assert_eq!(found.count(Standard::Var99).unwrap().exceptions, 5);
//! assert_eq!((found.zone, found.multiplier), (Some(Zone::Amber), Some(1.70)));
//! # Ok::<(), sysrisk_backtest::Error>(())
//! ```

mod attribution;
mod desk;
mod rules;

pub use attribution::Attribution;
pub use desk::{Assessment, Desk, Exception, Tally};
pub use rules::{Basis, FundLimits, Standard, YEAR, Zone};
