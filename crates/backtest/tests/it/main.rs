//! Statistics against hand calculations and plain formulas; sizes and power by simulation.

mod battery;
mod comparison;
mod confidence_set;
mod cumulative;
mod hac;
mod hits;
mod joint;
mod moments;
mod monte_carlo;
mod multi_day;
mod regulatory;
mod robust;
mod support;
