use crate::Date;
use crate::date::days_between;
use crate::named::named;

/// How far apart the observations of a series are.
///
/// ```
/// use sysrisk_io::{Date, Frequency};
///
/// let fridays = [5, 12, 19, 26].map(|day| Date::constant(2024, 1, day));
/// assert_eq!(Frequency::of(&fridays).unit(), "week");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Frequency {
    /// A day, or a trading day. Data without dates count as daily.
    #[default]
    Daily,
    /// A week.
    Weekly,
    /// A month.
    Monthly,
    /// A quarter.
    Quarterly,
    /// A year.
    Yearly,
    /// Any other step, such as an hour or a fortnight.
    Other,
}

named!(Frequency { Daily = "daily", Weekly = "weekly", Monthly = "monthly", Quarterly = "quarterly", Yearly = "yearly", Other = "other" });

impl Frequency {
    /// By the median step between rising dates. Fewer than four dates count as daily.
    pub fn of(dates: &[Date]) -> Self {
        let steps = dates.windows(2).map(|pair| days_between(pair[0], pair[1]));
        let mut steps: Vec<i64> = steps.collect();
        if steps.len() < 3 {
            return Self::Daily;
        }
        let middle = (steps.len() - 1) / 2;
        match steps.select_nth_unstable(middle).1 {
            ..=4 => Self::Daily,
            5..=9 => Self::Weekly,
            26..=35 => Self::Monthly,
            85..=97 => Self::Quarterly,
            355..=375 => Self::Yearly,
            _ => Self::Other,
        }
    }

    /// What one observation is called: `day`, `week`, `month`, `quarter`, `year` or `period`.
    pub fn unit(self) -> &'static str {
        match self {
            Self::Daily => "day",
            Self::Weekly => "week",
            Self::Monthly => "month",
            Self::Quarterly => "quarter",
            Self::Yearly => "year",
            Self::Other => "period",
        }
    }
}
