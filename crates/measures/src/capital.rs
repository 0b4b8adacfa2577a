//! Capital shortfalls in a crisis: SRISK and SES.

use crate::Error;
use crate::error::require;

/// A firm's equity and debt, in one currency unit.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BalanceSheet {
    /// The market value of its equity, W.
    pub market_cap: f64,
    /// The book value of its debt, L.
    pub liabilities: f64,
}

impl BalanceSheet {
    fn check(self) -> Result<(), Error> {
        require(
            "the market capitalisation",
            self.market_cap,
            self.market_cap >= 0.0,
            "finite and at least 0",
        )?;
        require(
            "the liabilities",
            self.liabilities,
            self.liabilities >= 0.0,
            "finite and at least 0",
        )
    }
}

/// The prudential ratio k: the share of its assets that a firm must hold as equity. The default is 8%.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct CapitalRatio(f64);

impl CapitalRatio {
    /// Checks a ratio.
    ///
    /// # Errors
    /// [`Error::Setting`] outside (0, 1).
    pub fn new(ratio: f64) -> Result<Self, Error> {
        require(
            "the capital ratio",
            ratio,
            ratio > 0.0 && ratio < 1.0,
            "a fraction between 0 and 1, such as 0.08",
        )?;
        Ok(Self(ratio))
    }

    /// The ratio, as a fraction.
    pub const fn get(self) -> f64 {
        self.0
    }
}

impl Default for CapitalRatio {
    fn default() -> Self {
        Self(0.08)
    }
}

/// SRISK, the expected capital shortfall in a crisis: kL − (1 − k)W(1 + LRMES).
///
/// `lrmes` is an arithmetic return as a fraction, negative for a loss. A negative result is a
/// surplus (Banulescu-Radu, Hurlin, Leymarie and Scaillet 2020, equation 6).
///
/// ```
/// use sysrisk_measures::{BalanceSheet, CapitalRatio, srisk};
///
/// let bank = BalanceSheet { market_cap: 100.0, liabilities: 2000.0 };
/// assert!((srisk(bank, -0.25, CapitalRatio::default())? - (160.0 - 69.0)).abs() < 1e-12);
/// # Ok::<(), sysrisk_measures::Error>(())
/// ```
///
/// # Errors
/// [`Error::Setting`] for a negative amount, an LRMES below −1, or a number that is not finite.
pub fn srisk(sheet: BalanceSheet, lrmes: f64, ratio: CapitalRatio) -> Result<f64, Error> {
    check(sheet, lrmes)?;
    Ok(ratio.0 * sheet.liabilities - (1.0 - ratio.0) * sheet.market_cap * (1.0 + lrmes))
}

/// The LRMES of a firm whose log return is `beta` times the market's, when the market loses the
/// fraction `fall`: (1 − `fall`)^`beta` − 1, which is negative for a loss.
///
/// With a fall of 0.4 and a conditional beta it is the approximation behind published SRISK figures.
///
/// ```
/// use sysrisk_measures::{BalanceSheet, CapitalRatio, lrmes_of_beta, srisk};
///
/// let lrmes = lrmes_of_beta(1.2, 0.4)?;
/// let bank = BalanceSheet { market_cap: 100.0, liabilities: 900.0 };
/// assert!((lrmes + 0.458272).abs() < 1e-6);
/// assert!((srisk(bank, lrmes, CapitalRatio::default())? - 22.161).abs() < 1e-3);
/// # Ok::<(), sysrisk_measures::Error>(())
/// ```
///
/// # Errors
/// [`Error::Setting`] for a fall that is not between 0 and 1, or a beta that gives no finite result.
pub fn lrmes_of_beta(beta: f64, fall: f64) -> Result<f64, Error> {
    let between = "a fraction between 0 and 1, such as 0.4";
    require("the market's fall", fall, fall > 0.0 && fall < 1.0, between)?;
    let lrmes = (beta * (-fall).ln_1p()).exp_m1();
    require("beta", beta, lrmes.is_finite(), "of ordinary size")?;
    Ok(lrmes)
}

/// The systemic expected shortfall (SES): (k (L + W)/W − 1 − Π LRMES + Δ) W.
///
/// The form is that of Banulescu-Radu, Hurlin, Leymarie and Scaillet (2020, section 4.1), who give
/// no values for the constants. With the defaults, Π = 1 and Δ = 0, it is the amount by which
/// equity after the crisis falls short of k times today's assets. With Π = 1 − k it is [`srisk`].
///
/// ```
/// use sysrisk_measures::{BalanceSheet, CapitalRatio, Ses};
///
/// let bank = BalanceSheet { market_cap: 100.0, liabilities: 2000.0 };
/// assert!((Ses::new(CapitalRatio::default()).run(bank, -0.25)? - (168.0 - 75.0)).abs() < 1e-12);
/// # Ok::<(), sysrisk_measures::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ses {
    ratio: CapitalRatio,
    severity: f64,
    offset: f64,
}

impl Ses {
    /// The measure for a prudential ratio.
    pub const fn new(ratio: CapitalRatio) -> Self {
        Self {
            ratio,
            severity: 1.0,
            offset: 0.0,
        }
    }

    /// Π, above 0: how much worse a systemic crisis is than the one behind the LRMES.
    #[must_use]
    pub const fn severity(self, severity: f64) -> Self {
        Self { severity, ..self }
    }

    /// Δ: a further shortfall, as a fraction of the market capitalisation.
    #[must_use]
    pub const fn offset(self, offset: f64) -> Self {
        Self { offset, ..self }
    }

    /// A firm's SES, in the currency of its balance sheet.
    ///
    /// # Errors
    /// As [`srisk`], or a severity that is not positive.
    pub fn run(&self, sheet: BalanceSheet, lrmes: f64) -> Result<f64, Error> {
        check(sheet, lrmes)?;
        require(
            "the severity",
            self.severity,
            self.severity > 0.0,
            "finite and above 0",
        )?;
        require("the offset", self.offset, true, "finite")?;
        let required = self.ratio.0 * (sheet.liabilities + sheet.market_cap);
        Ok(required - sheet.market_cap * (1.0 + self.severity * lrmes - self.offset))
    }
}

/// The shortfall of a whole system. One firm's surplus does not offset another's shortfall.
///
/// ```
/// let system = sysrisk_measures::SystemShortfall::new(&[30.0, -50.0, 10.0])?;
/// assert_eq!((system.total, system.shares), (40.0, vec![0.75, 0.0, 0.25]));
/// # Ok::<(), sysrisk_measures::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SystemShortfall {
    /// The sum of the positive shortfalls.
    pub total: f64,
    /// Each firm's fraction of the total, in the order given: zero for a firm without a shortfall.
    pub shares: Vec<f64>,
}

impl SystemShortfall {
    /// Adds up the firms' SRISK or SES.
    ///
    /// # Errors
    /// [`Error::NotFinite`] for a NaN or an infinity.
    pub fn new(shortfalls: &[f64]) -> Result<Self, Error> {
        crate::error::check_sample("the list of shortfalls", shortfalls, 0)?;
        let total = shortfalls
            .iter()
            .fold(0.0, |sum, value| sum + value.max(0.0));
        let share = |&value: &f64| if value > 0.0 { value / total } else { 0.0 };
        Ok(Self {
            total,
            shares: shortfalls.iter().map(share).collect(),
        })
    }
}

fn check(sheet: BalanceSheet, lrmes: f64) -> Result<(), Error> {
    sheet.check()?;
    require(
        "the LRMES",
        lrmes,
        lrmes >= -1.0,
        "a fraction of at least -1, not a percentage",
    )
}
