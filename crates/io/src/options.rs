//! What a caller says about a table's cells, where they do not show it themselves.

use crate::named::named;
use crate::{DateOrder, DateOrigin, Decimal};

#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) date_origin: Option<DateOrigin>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) intraday: Option<Intraday>,
    pub(crate) skip_negative: bool,
    pub(crate) keep_padding: bool,
    /// Each role, and the header that is read under it.
    pub(crate) columns: Vec<(String, String)>,
}

/// What to do with a table that has several times a day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Intraday {
    /// Take each day's last price.
    Last,
    /// Take every row as one step, in the order of their times. The series then have no dates.
    Rows,
}

named!(Intraday { Last = "last", Rows = "rows" });
