//! The setting that gets round each of the reader's errors and warnings. Following any of these
//! hints must give the right result, or another error.

use anyhow::anyhow;
use sysrisk_io::{Setting as Unclear, Warning};

use crate::setting::{
    COLUMN, DATE_ORDER, DECIMAL, ENCODING, FIRMS, FROM, INPUT, SERIES, SHEET, Setting, TO,
};

const DATE_ORIGIN: Setting = Setting("date_origin");
const INTRADAY: Setting = Setting("intraday");
const KEEP_PADDING: Setting = Setting("keep_padding");
const SKIP_NEGATIVE: Setting = Setting("skip_negative");

fn unclear(error: &anyhow::Error) -> Option<Unclear> {
    let mut causes = error.chain();
    causes
        .find_map(|cause| cause.downcast_ref::<sysrisk_io::Error>())?
        .setting()
}

/// What to add to an error, if it is the reader's and a setting settles it.
pub(crate) fn settling(error: &anyhow::Error) -> Option<String> {
    let setting = match unclear(error)? {
        Unclear::Sheet => SHEET.is("NAME"),
        Unclear::DateOrder => format!("{}, mdy or ymd", DATE_ORDER.is("dmy")),
        Unclear::Decimal => format!("{} or {}", DECIMAL.is("point"), DECIMAL.is("comma")),
        Unclear::Column(role) => COLUMN.is(format!("{role}=HEADER")),
        Unclear::Input => format!("{}, if every series holds returns", INPUT.is("returns")),
        Unclear::GrossReturns => format!(
            "{} if it is one plus the return, or {} if it is a price",
            INPUT.is("gross-returns"),
            INPUT.is("prices")
        ),
        Unclear::Intraday => format!(
            "{} for each day's last price, or {} for every row",
            INTRADAY.is("last"),
            INTRADAY.is("rows")
        ),
        Unclear::SkipNegative => format!(
            "{} {SKIP_NEGATIVE}, which takes such a price as missing, or keep clear of it with \
             {FROM} or {TO}",
            INPUT.is("prices")
        ),
        Unclear::Series => format!("{SERIES} or {FIRMS}, naming only prices or only returns"),
        _ => return None,
    };
    Some(format!("; settle it with {setting}"))
}

/// The reader's error with its advice, for one that may become a warning or part of another.
pub(super) fn with_advice(error: sysrisk_io::Error) -> anyhow::Error {
    let error = anyhow::Error::from(error);
    match settling(&error) {
        Some(advice) => anyhow!("{error}{advice}"),
        None => error,
    }
}

/// The error of a table beside the main one, whose sheet is named by `sheet` if by anything.
/// The main table's sheet and columns do not apply to it.
pub(super) fn of_side_table(error: anyhow::Error, sheet: Option<Setting>) -> anyhow::Error {
    match (unclear(&error), sheet) {
        (Some(Unclear::Sheet), Some(sheet)) => {
            anyhow!("{error}; settle it with {}", sheet.is("NAME"))
        }
        (Some(Unclear::Sheet), None) => anyhow!("{error}; save the right one as a file of its own"),
        (Some(Unclear::Column(role)), _) => anyhow!("{error}; keep one such column, headed {role}"),
        _ => error,
    }
}

/// What to add to a warning; mostly nothing.
pub(super) fn after(warning: &Warning) -> String {
    match warning {
        Warning::Encoding => format!("; if names look wrong, give {ENCODING}"),
        Warning::DateOrigin { origin, rival, .. } => format!(
            "; say which with {} or {}",
            DATE_ORIGIN.is(origin),
            DATE_ORIGIN.is(rival)
        ),
        Warning::Padded { .. } => format!(", unless {KEEP_PADDING} is given"),
        _ => String::new(),
    }
}
