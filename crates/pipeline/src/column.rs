//! The columns of a forecast table.

use std::fmt;
use std::str::FromStr;

use sysrisk_numerics::by_name;

use crate::Error;

macro_rules! columns {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// A column of a [`ForecastTable`](crate::ForecastTable).
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(
            feature = "serde",
            derive(serde::Serialize, serde::Deserialize),
            serde(rename_all = "snake_case")
        )]
        #[non_exhaustive]
        pub enum Column {
            $($(#[$doc])* $variant,)*
        }

        impl Column {
            /// Every column, in the order in which files hold them.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The header in a file, such as `market_var`.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

columns! {
    /// A single series' return.
    Return "return",
    /// Its value at risk.
    Var "var",
    /// Its expected shortfall.
    Es "es",
    /// Its expectile VaR.
    Evar "evar",
    /// The forecast probability of a return at or below the one that came.
    Pit "pit",
    /// The market's return.
    MarketReturn "market_return",
    /// The firm's return.
    FirmReturn "firm_return",
    /// The market's value at risk. At or below it the market is in stress.
    MarketVar "market_var",
    /// The PIT of the market's return.
    MarketPit "market_pit",
    /// The firm's mean return given market stress.
    Mes "mes",
    /// The firm's quantile, at the firm level, given market stress.
    Covar "covar",
    /// The firm's mean return below its CoVaR given market stress.
    Coes "coes",
    /// The PIT of the firm's return given market stress.
    TailPit "tail_pit",
    /// The market's quantile at the bottom of the band.
    BandLower "band_lower",
    /// The market's quantile at the top of the band.
    BandUpper "band_upper",
    /// The firm's quantile given that the market is in the band.
    BandCovar "band_covar",
    /// CoVaR less band CoVaR.
    DeltaCovar "delta_covar",
    /// The firm's value at risk at the market level.
    FirmVar "firm_var",
    /// The market's quantile, at the firm level, given that the firm is at or below its VaR.
    ReverseCovar "reverse_covar",
    /// The firm's quantile, at the firm level, given that the market is exactly at its VaR.
    PointCovar "point_covar",
    /// Point CoVaR less the same quantile with the market at its median.
    PointDeltaCovar "point_delta_covar",
    /// The market's quantile, at the firm level, given that the firm is exactly at its VaR.
    ReversePointCovar "reverse_point_covar",
    /// Reverse point CoVaR less the same quantile with the firm at its median: the firm's
    /// contribution to systemic risk.
    ReversePointDeltaCovar "reverse_point_delta_covar",
}

impl Column {
    /// Whether it holds probabilities.
    pub const fn is_pit(self) -> bool {
        matches!(self, Self::Pit | Self::MarketPit | Self::TailPit)
    }

    /// Whether it holds realised returns.
    pub const fn is_return(self) -> bool {
        matches!(self, Self::Return | Self::MarketReturn | Self::FirmReturn)
    }

    /// Whether it holds forecasts on the scale of returns.
    pub const fn is_measure(self) -> bool {
        !self.is_pit() && !self.is_return()
    }

    /// Whether it belongs to a market and a firm, and not to a single series.
    pub const fn is_systemic(self) -> bool {
        !matches!(
            self,
            Self::Return | Self::Var | Self::Es | Self::Evar | Self::Pit
        )
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Reads the [name](Column::name).
impl FromStr for Column {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let names = Self::ALL.iter().map(|&column| (column.name(), column));
        Ok(by_name("column", text, names)?)
    }
}
