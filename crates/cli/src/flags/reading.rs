//! The flags that say how a file is read.

use sysrisk_jobs::Reading;
use sysrisk_jobs::io::{DateOrder, DateOrigin, Decimal, Input, Intraday};

use crate::values::{self, choice};

const HEADING: &str = "Reading files";

const INPUTS: [(&str, Input); 4] = [
    ("auto", Input::Auto),
    ("prices", Input::Prices),
    ("returns", Input::Returns),
    ("gross-returns", Input::GrossReturns),
];
const ORDERS: [(&str, DateOrder); 3] = [
    ("dmy", DateOrder::DayFirst),
    ("mdy", DateOrder::MonthFirst),
    ("ymd", DateOrder::YearFirst),
];
const ORIGINS: [(&str, DateOrigin); 4] = [
    ("excel", DateOrigin::Excel),
    ("1904", DateOrigin::Excel1904),
    ("stata", DateOrigin::Stata),
    ("unix", DateOrigin::Unix),
];
const RULES: [(&str, Intraday); 2] = [("last", Intraday::Last), ("rows", Intraday::Rows)];
const MARKS: [(&str, Decimal); 2] = [("point", Decimal::Point), ("comma", Decimal::Comma)];

#[derive(Debug, Clone, clap::Args)]
pub(crate) struct ReadingArgs {
    /// What the columns hold
    #[arg(long, value_name = "KIND", default_value = "auto", help_heading = HEADING, value_parser = choice(INPUTS))]
    input: Input,
    /// Sheet of a workbook, or file in a zip archive [default: the only one with a table]
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    sheet: Option<String>,
    /// Read a column in a role, such as var=VaR99, date=Day or price=Mid; may be repeated
    #[arg(long, value_name = "ROLE=HEADER", value_parser = values::mapping, help_heading = HEADING)]
    column: Vec<(String, String)>,
    /// Order of day, month and year, where the dates do not show it
    #[arg(long, value_name = "ORDER", help_heading = HEADING, value_parser = choice(ORDERS))]
    date_order: Option<DateOrder>,
    /// The program from whose first day dates that are numbers count
    #[arg(long, value_name = "ORIGIN", help_heading = HEADING, value_parser = choice(ORIGINS))]
    date_origin: Option<DateOrigin>,
    /// With several times a day: take each day's last price, or every row as a step
    #[arg(long, value_name = "RULE", help_heading = HEADING, value_parser = choice(RULES))]
    intraday: Option<Intraday>,
    /// Take a price below zero as missing
    #[arg(long, help_heading = HEADING)]
    skip_negative: bool,
    /// Keep a long run of zero returns at the start or end of a series
    #[arg(long, help_heading = HEADING)]
    keep_padding: bool,
    /// Decimal mark, where the numbers do not show it
    #[arg(long, value_name = "MARK", help_heading = HEADING, value_parser = choice(MARKS))]
    decimal: Option<Decimal>,
    /// Encoding of a file that is not Unicode, such as windows-1251 [default: windows-1252]
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    encoding: Option<String>,
}

impl From<ReadingArgs> for Reading {
    fn from(args: ReadingArgs) -> Self {
        let mut reading = Self::default();
        reading.input = args.input;
        reading.sheet = args.sheet;
        reading.column = args.column;
        reading.date_order = args.date_order;
        reading.date_origin = args.date_origin;
        reading.intraday = args.intraday;
        reading.skip_negative = args.skip_negative;
        reading.keep_padding = args.keep_padding;
        reading.decimal = args.decimal;
        reading.encoding = args.encoding;
        reading
    }
}
