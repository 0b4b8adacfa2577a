//! The panel study: every firm's backtests and early warning over a moving window.

mod summary;
mod warning;

use std::fmt;
use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use sysrisk_backtest::MonteCarlo;
use sysrisk_models::PairForecast;

pub use self::summary::PanelSummary;
pub use self::warning::EarlyWarning;
use crate::suite::{Nulls, p_value};
use crate::{Column, Error, Forecaster, ModelRisk, Run, Scheme, Seed, Series};

/// The fewest days in a window.
const LEAST_DAYS: usize = 20;
/// Enough null draws for Bonferroni's rule at 5% among a thousand firms.
const DRAWS: usize = 99_999;
const TESTS: usize = PanelTest::ALL.len();

/// A backtest of the panel study. It displays as its id, such as `mes-uc`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum PanelTest {
    /// Unconditional coverage of MES.
    MesUc,
    /// Independence of its violations, over five lags.
    MesInd,
    /// Unconditional coverage of ΔCoVaR.
    DeltaCovarUc,
    /// Its part for the CoVaR in stress.
    StressedCovarUc,
    /// Its part for the CoVaR in the market's median state.
    MedianCovarUc,
}

impl PanelTest {
    /// Every test.
    pub const ALL: &[Self] = &[
        Self::MesUc,
        Self::MesInd,
        Self::DeltaCovarUc,
        Self::StressedCovarUc,
        Self::MedianCovarUc,
    ];
}

impl fmt::Display for PanelTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::MesUc => "mes-uc",
            Self::MesInd => "mes-ind",
            Self::DeltaCovarUc => "delta-covar-uc",
            Self::StressedCovarUc => "stressed-covar-uc",
            Self::MedianCovarUc => "median-covar-uc",
        })
    }
}

/// Reads the id.
impl FromStr for PanelTest {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let names = Self::ALL.iter().map(|&test| (test.to_string(), test));
        Ok(sysrisk_numerics::by_name("panel test", text, names)?)
    }
}

/// The study of Banulescu-Radu, Hurlin, Leymarie and Scaillet (2020, sections 5 and 6).
///
/// Each firm is studied on its own, so firms may have different lives, and its forecasts can be
/// dropped before the next firm's are made. [`PanelSummary`] then joins the firms at each date.
///
/// P-values are Monte Carlo ones, since Bonferroni's rule reaches far into a tail where the
/// asymptotic laws fail. Keep one study for all firms and dates: they share its 99,999 null draws.
///
/// ```
/// use sysrisk_pipeline::measures::{DiffusionPair, Moments};
/// use sysrisk_pipeline::models::Garch;
/// use sysrisk_pipeline::{Estimation, Forecaster, PanelStudy, PanelSummary, Seed, Series};
///
/// let mut truth = DiffusionPair::brownian(Moments::STANDARD, Moments::STANDARD, 0.6)?;
/// let [market, firm] = truth.simulate(1000, &mut Seed::default().stream(0));
/// let forecaster = Forecaster::new(Garch::gjr()).estimation(Estimation::new().window(500));
/// let run = forecaster.pair(Series::new("market", &market), Series::new("firm", &firm), 500..1000)?;
///
/// let last_year = PanelStudy::new().window(&run, 999)?.expect("there are 250 forecasts");
/// let summary = PanelSummary::new(&[last_year], 0.05)?;
/// assert_eq!(summary.early_warning(), last_year.early_warning().indicator);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct PanelStudy {
    days: usize,
    nulls: Arc<Nulls>,
}

/// What the study found for one firm on one window.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FirmWindow {
    p_values: [Option<f64>; TESTS],
    early_warning: EarlyWarning,
}

impl FirmWindow {
    /// The test's Monte Carlo p-value, unless the window is not testable.
    pub fn p_value(&self, test: PanelTest) -> Option<f64> {
        self.p_values[test as usize]
    }

    /// The adjusted level and the indicator, on the window's last day.
    pub fn early_warning(&self) -> EarlyWarning {
        self.early_warning
    }
}

impl Default for PanelStudy {
    fn default() -> Self {
        Self::new()
    }
}

impl PanelStudy {
    /// The study of the last 250 days.
    pub fn new() -> Self {
        Self {
            days: 250,
            nulls: nulls(Seed::default()),
        }
    }

    /// The forecasts in a window, at least 20.
    #[must_use]
    pub fn days(self, days: usize) -> Self {
        Self { days, ..self }
    }

    /// The seed of the null draws.
    #[must_use]
    pub fn seed(self, seed: Seed) -> Self {
        Self {
            nulls: nulls(seed),
            ..self
        }
    }

    /// Studies the window that ends on `last_day`, a position in the returns as in [`Run::days`].
    ///
    /// It is `None` if the run does not hold the whole window.
    ///
    /// # Errors
    /// A window under 20 days, or levels at which market stress reaches into the band.
    pub fn window(
        &self,
        run: &Run<PairForecast>,
        last_day: usize,
    ) -> Result<Option<FirmWindow>, Error> {
        self.study(run, last_day, |_| Ok(None))
    }

    /// As [`window`](Self::window) with the tests that allow for estimation risk, as in the paper.
    ///
    /// `run` must be `forecaster`'s [`pair`](Forecaster::pair) of `market` and `firm`. Each window
    /// has a reference fit of its own, which uses no later day; if that fails, the tests are plain.
    ///
    /// # Errors
    /// As [`window`](Self::window), or the scheme is fixed.
    pub fn window_robust(
        &self,
        market: Series<'_>,
        firm: Series<'_>,
        run: &Run<PairForecast>,
        last_day: usize,
        forecaster: &Forecaster,
    ) -> Result<Option<FirmWindow>, Error> {
        self.study(run, last_day, |days| {
            let estimation = forecaster.estimation;
            let gained = match estimation.scheme {
                Scheme::Rolling => 0,
                Scheme::Expanding => days.start - run.days.start,
                _ => {
                    let requirement = "rolling or expanding for a robust panel study".to_owned();
                    return Err(Error::Setting {
                        name: "the scheme",
                        requirement,
                    });
                }
            };
            let then = forecaster
                .clone()
                .estimation(estimation.window(estimation.window + gained));
            Ok(then.pair_risk(market, firm, days).ok())
        })
    }

    /// `risk` is given the window's days.
    fn study(
        &self,
        run: &Run<PairForecast>,
        last_day: usize,
        risk: impl FnOnce(Range<usize>) -> Result<Option<ModelRisk>, Error>,
    ) -> Result<Option<FirmWindow>, Error> {
        if self.days < LEAST_DAYS {
            let requirement = format!("at least {LEAST_DAYS} days");
            return Err(Error::Setting {
                name: "the window of the backtests",
                requirement,
            });
        }
        let end = last_day.saturating_add(1).saturating_sub(run.days.start);
        let Some(forecasts) = end
            .checked_sub(self.days)
            .and_then(|start| run.forecasts.get(start..end))
        else {
            return Ok(None);
        };
        let table = run.table.slice(end - self.days..end);
        let (market, firm) = (
            table.require(Column::MarketReturn)?,
            table.require(Column::FirmReturn)?,
        );
        let risk = risk(last_day + 1 - self.days..last_day + 1)?;
        let mut p_values = [None; TESTS];
        for &test in PanelTest::ALL {
            p_values[test as usize] =
                p_value(&test.to_string(), &table, risk.as_ref(), &self.nulls)?;
        }
        Ok(Some(FirmWindow {
            p_values,
            early_warning: EarlyWarning::new(market, firm, forecasts, table.levels().market)?,
        }))
    }
}

fn nulls(seed: Seed) -> Arc<Nulls> {
    Arc::new(Nulls::new(Some(MonteCarlo::new().draws(DRAWS).seed(seed))))
}
