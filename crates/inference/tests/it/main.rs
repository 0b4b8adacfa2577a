//! Tests of the public interface.

mod garch;
mod names;
mod profile;
mod set;
