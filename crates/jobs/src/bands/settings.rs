//! The settings of the bands.

use sysrisk_io::Date;
use sysrisk_pipeline::inference::{Grid, Innovations, Law, Test};
use sysrisk_pipeline::{Confidence, Level, Seed};

use crate::builder::setters;
use crate::data::Data;
use crate::period::Period;
use crate::reading::Reading;

/// Puts confidence bands around the VaR, ES and EVaR of one series, by test inversion.
///
/// Every (α, β) of a grid forecasts the days and is backtested. The bands span the forecasts of the
/// points that pass, for all days, measures and levels at once.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Bands {
    /// Prices or returns.
    pub data: Data,
    /// The column of the one series.
    pub series: Option<String>,
    /// The days to give bands for: the last of the period, or the first if it has a start. By
    /// default 90, or all from its start.
    pub days: Option<usize>,
    /// The period.
    pub period: Period,
    /// Lower-tail probabilities of the measures; 0.05 by default.
    pub level: Vec<Level>,
    /// Confidence of the set that the bands come from; 0.9 by default.
    pub confidence: Confidence,
    /// The law of the standardised returns; t by default.
    pub dist: Innovations,
    /// Days before each forecast that give its long-run variance and its law; 1,500 by default.
    pub window: usize,
    /// The grid of α and β; its step is 0.01 by default.
    pub step: Grid,
    /// The test to invert; Pearson's by default.
    pub test: Test,
    /// VaR levels of the Pearson test, or the one ES level of U and C, if not the usual ones.
    pub test_level: Vec<Level>,
    /// Lags of the Pearson and C tests; 5 by default.
    pub lags: usize,
    /// Null draws of the Monte Carlo p-value; 999 by default.
    pub draws: usize,
    /// Whether to use the asymptotic p-value of U or C.
    pub asymptotic: bool,
    /// The seed of all simulations.
    pub seed: Seed,
    /// How the table is read.
    pub reading: Reading,
}

setters!(Bands {
    days: usize,
    from in period: Date,
    to in period: Date,
    confidence: Confidence,
    window: usize,
    step: Grid,
    test: Test,
    lags: usize,
    draws: usize,
    asymptotic: bool,
    seed: Seed,
    reading: Reading,
} into {
    series: String,
    dist: Innovations,
} lists {
    level: Level,
    test_level: Level,
});

impl Bands {
    /// The job with its defaults.
    pub fn new(data: impl Into<Data>) -> Self {
        Self {
            data: data.into(),
            series: None,
            days: None,
            period: Period::default(),
            level: vec![Level::default()],
            confidence: Confidence::default(),
            dist: Law::StudentT.into(),
            window: 1500,
            step: Grid::default(),
            test: Test::Pearson,
            test_level: Vec::new(),
            lags: 5,
            draws: 999,
            asymptotic: false,
            seed: Seed::default(),
            reading: Reading::default(),
        }
    }
}
