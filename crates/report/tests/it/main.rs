//! Tests of the public interface.

mod chart;
mod regulatory;
mod verdict;
