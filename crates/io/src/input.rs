use crate::named::named;

/// What the columns of a panel hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Input {
    /// Returns if a tenth or more of each series is negative or it has percent signs; prices if
    /// nothing is negative; otherwise an error.
    #[default]
    Auto,
    /// Prices, which become log returns in percent. A price of 0 is missing.
    Prices,
    /// Returns, which keep their unit.
    Returns,
    /// One plus the simple return, such as 1.02. They become log returns in percent.
    GrossReturns,
}

named!(Input { Auto = "auto", Prices = "prices", Returns = "returns",
    GrossReturns = "gross-returns" });
