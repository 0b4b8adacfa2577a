//! All that is particular to a vendor or a program, as data. Headers are given by their
//! [keys](crate::name::key), separated by spaces.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::name;

/// What a column of one security holds, the best to read first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    /// A price that allows for splits and dividends.
    Adjusted,
    /// A price as it was quoted.
    Price,
    /// The same, with a minus sign where it is the mean of bid and ask.
    SignedPrice,
    /// A return of any kind and unit.
    Return,
    /// A return that allows for splits and dividends.
    TotalReturn,
    /// A price or a return.
    Value,
    /// An index's simple return, as a fraction, repeated beside every security.
    IndexReturn,
    /// Open, high, low or volume: three of them make a table a download.
    Quote,
    /// Anything else that is no series of its own.
    Other,
}

/// Headers, what they hold, and whose they are.
#[rustfmt::skip]
const FIELDS: &[(Holds, &str)] = &[
    (Holds::Adjusted, "adjclose adjustedclose adjusted"),                 // Yahoo, Tiingo, quantmod
    (Holds::Adjusted, "closeadj adjprice adjustedprice adjprc adjprcwd"), // Sharadar, CSMAR
    (Holds::Adjusted, "totreturnindexgrossdvds totalreturnindex"),        // Bloomberg
    (Holds::Price, "close closelast pxlast last price"),                  // Nasdaq, Bloomberg
    (Holds::SignedPrice, "prc altprc"),                                   // CRSP
    (Holds::Price, "dlyprc dlyclose mthprc"),                             // CRSP, from 2022
    (Holds::Price, "prccd prccm"),                                        // Compustat
    (Holds::Price, "clsprc mclsprc"),                                     // CSMAR
    (Holds::Price, "closeprice closingprice priceclose lastprice"),
    (Holds::Return, "return returns ret"),
    (Holds::TotalReturn, "dlyret mthret"),                                // CRSP, from 2022
    (Holds::TotalReturn, "trt1m dretwd mretwd totalreturn totret"),       // Compustat, CSMAR
    (Holds::Value, "value"),
    (Holds::IndexReturn, "vwretd vwretx ewretd ewretx sprtrn"),           // CRSP
    (Holds::Quote, "open high low volume"),
    (Holds::Other, "vol change openint dividends stocksplits capitalgains dividendamount"),
    (Holds::Other, "splitcoefficient divcash splitfactor adjopen adjhigh adjlow adjvolume"),
    (Holds::Other, "pxopen pxhigh pxlow pxvolume"),
    (Holds::Other, "retx shrout cfacpr cfacshr bidlo askhi dlyretx mthretx dlycumfacpr"),
    (Holds::Other, "ajexdi ajexm trfd trfm cshtrd cshoc"),
];

/// A quoted price, the column that divides it for splits, and one that multiplies it for dividends.
pub(crate) const ADJUSTMENTS: &[[&str; 3]] = &[
    ["prc", "cfacpr", ""],
    ["dlyprc", "dlycumfacpr", ""],
    ["prccd", "ajexdi", "trfd"],
    ["prccm", "ajexm", "trfm"],
];

/// Headers that always stand over dates, likeliest first.
pub(crate) const DATE_HEADERS: &str = "date dates datum fecha datetime timestamp tradedate \
    datadate caldt observationdate dlycaldt mthcaldt trddt trdmnt yyyymmdd yyyymm";
/// Headers that may: `DAY` and `TIME` are also tickers.
pub(crate) const PERIOD_HEADERS: &str =
    "day time quarter month period 日期 timeperiod yearmonth ym";
/// Headers of a column with the time of day.
pub(crate) const TIME_HEADERS: &str = "time hour uhrzeit";
/// Headers over the securities of a long table, likeliest first.
pub(crate) const TICKER_HEADERS: &str =
    "ticker symbol tic firm series name company asset ric isin permno id stkcd gvkey cusip";
/// Those that stay with a security when its ticker changes.
pub(crate) const ID_HEADERS: &str = "permno stkcd isin gvkey cusip";
/// The last words of Bloomberg's tickers, such as `JPM US Equity`.
pub(crate) const MARKET_SECTORS: &str = "equity index comdty curncy govt corp";

/// Codes for a missing value that no one means as a return: French's, and the usual nines.
pub(crate) const NINES: &[f64] = &[-99.99, -999.0, -999.9, -999.99, -9999.0, -9999.99, -99999.0];
/// CRSP's codes, which could be returns in percent.
pub(crate) const SMALL_CODES: &[f64] = &[-44.0, -55.0, -66.0, -77.0, -88.0, -99.0];

/// Whether text stands for a missing value in a series: CRSP's letters, Stata's and SAS's `.a`,
/// and Datastream's errors.
pub(crate) fn is_letter_code(text: &str) -> bool {
    match text.as_bytes() {
        [letter] => b"ABCDEPST".contains(letter),
        [b'.', letter] => letter.is_ascii_alphabetic(),
        _ => text.starts_with("$$ER"),
    }
}

/// Whether `key` is among some `headers`.
pub(crate) fn among(headers: &str, key: &str) -> bool {
    headers.split(' ').any(|header| header == key)
}

pub(crate) fn names_dates(key: &str) -> bool {
    among(DATE_HEADERS, key) || among(PERIOD_HEADERS, key)
}

/// A known header. The lowest rank is the best to read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) rank: usize,
    pub(crate) key: &'static str,
    pub(crate) holds: Holds,
}

impl Field {
    pub(crate) fn of(header: &str) -> Option<Self> {
        static BY_KEY: LazyLock<HashMap<&str, Field>> = LazyLock::new(|| {
            let keys = FIELDS
                .iter()
                .flat_map(|&(holds, keys)| keys.split(' ').map(move |key| (key, holds)));
            let field = |(rank, (key, holds))| (key, Field { rank, key, holds });
            keys.enumerate().map(field).collect()
        });
        // Alpha Vantage numbers its headers: `5. adjusted close`.
        let numbered = header
            .split_once(". ")
            .filter(|(number, _)| number.parse::<u8>().is_ok());
        BY_KEY
            .get(&*name::key(numbered.map_or(header, |(_, rest)| rest)))
            .copied()
    }

    pub(crate) fn is_price(self) -> bool {
        matches!(
            self.holds,
            Holds::Adjusted | Holds::Price | Holds::SignedPrice
        )
    }

    pub(crate) fn is_return(self) -> bool {
        matches!(self.holds, Holds::Return | Holds::TotalReturn)
    }

    /// Whether it can be a security's series.
    pub(crate) fn is_series(self) -> bool {
        self.is_price() || self.is_return() || self.holds == Holds::Value
    }
}
