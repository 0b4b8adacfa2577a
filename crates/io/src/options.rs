//! What a caller says about a table's cells, where they do not show it themselves.

use crate::{DateOrder, Decimal};

#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) decimal: Option<Decimal>,
    /// Each role, and the header that is read under it.
    pub(crate) columns: Vec<(String, String)>,
}
