//! The headers that vendors give their columns.

/// Keys of the headers that name a date column, likeliest first.
pub(crate) const DATE_NAMES: [&str; 16] = [
    "date",
    "dates",
    "datum",
    "fecha",
    "datetime",
    "timestamp",
    "tradedate",
    "datadate",
    "caldt",
    "observationdate",
    "day",
    "time",
    "quarter",
    "month",
    "period",
    "日期",
];
/// Keys of the headers of a download's price, best first.
pub(crate) const PRICE_FIELDS: [&str; 9] = [
    "adjclose",
    "adjustedclose",
    "adjusted",
    "close",
    "closelast",
    "pxlast",
    "last",
    "price",
    "prc",
];
/// Keys of its other headers.
pub(crate) const DOWNLOAD_FIELDS: [&str; 4] = ["open", "high", "low", "volume"];
pub(crate) const VALUE_FIELDS: [&str; 4] = ["return", "returns", "ret", "value"];
pub(crate) const TICKER_FIELDS: [&str; 12] = [
    "ticker", "symbol", "tic", "firm", "series", "name", "company", "asset", "ric", "isin",
    "permno", "id",
];
