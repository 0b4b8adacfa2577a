//! The settings that say how a table is read, and loaders that pass its warnings on.

pub(crate) mod hints;
mod prices;

use anyhow::Result;
use sysrisk_io::{DateOrder, DateOrigin, Decimal, Input, Intraday, Reader, Sheet};

use crate::builder::setters;
use crate::context::Context;
use crate::data::Data;
use crate::error::usage;
use crate::period::Period;
use crate::roles::{roles, spelt};
use crate::setting::{COLUMN, Setting};
use crate::warning::Concern;

/// How a table is read. A setting is needed only where the table is ambiguous, and the error then
/// names it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Reading {
    /// Whether the columns hold prices or returns.
    pub input: Input,
    /// The sheet of a workbook, or the file in a zip archive; by default the only one with a table.
    pub sheet: Option<String>,
    /// Roles, such as `var`, `date` or `price`, each with the header that is read in it.
    pub column: Vec<(String, String)>,
    /// The order of day, month and year.
    pub date_order: Option<DateOrder>,
    /// The day from which dates that are numbers count.
    pub date_origin: Option<DateOrigin>,
    /// What to do with several times a day.
    pub intraday: Option<Intraday>,
    /// Whether a price below zero is missing, and not an error.
    pub skip_negative: bool,
    /// Whether a long run of zero returns at either end of a series is kept.
    pub keep_padding: bool,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// The encoding of a file that is not Unicode; `windows-1252` by default.
    pub encoding: Option<String>,
    /// The days whose returns the job needs, and how many before them.
    needs: (Period, usize),
}

setters!(Reading {
    input: Input,
    date_order: DateOrder,
    date_origin: DateOrigin,
    intraday: Intraday,
    skip_negative: bool,
    keep_padding: bool,
    decimal: Decimal,
} into {
    sheet: String,
    encoding: String,
});

impl Reading {
    /// Works everything out from the table.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the column `header` in a `role`.
    #[must_use]
    pub fn column(mut self, role: impl Into<String>, header: impl Into<String>) -> Self {
        self.column.push((role.into(), header.into()));
        self
    }

    /// The same with further `columns`, which take the place of any for the same role.
    pub(crate) fn with_columns(&self, columns: &[(String, String)]) -> Self {
        let mut reading = self.clone();
        reading
            .column
            .retain(|(role, _)| columns.iter().all(|(other, _)| spelt(other) != spelt(role)));
        reading.column.extend_from_slice(columns);
        reading
    }

    /// Reads the job's main table.
    pub(crate) fn main_sheet(&self, data: &Data, context: &Context) -> Result<Sheet> {
        let mut reader = self.sheet.iter().fold(self.dialect(), Reader::sheet);
        for (typed, header) in &self.column {
            let role = spelt(typed);
            if roles().all(|known| known != role) {
                let known = roles().collect::<Vec<_>>().join(", ");
                return Err(usage(format!(
                    "{COLUMN} has no role {typed}; expected ROLE=HEADER, with one of the roles {known}"
                )));
            }
            reader = reader.column(role, header);
        }
        read(&reader, data, context)
    }

    /// Reads a further table, such as liabilities, to which `sheet` and `column` do not apply.
    /// `sheet` is the setting that names its own sheet, if there is one, with its value.
    pub(crate) fn side_sheet(
        &self,
        data: &Data,
        sheet: Option<(Setting, &Option<String>)>,
        context: &Context,
    ) -> Result<Sheet> {
        let name = sheet.and_then(|(_, name)| name.as_ref());
        let reader = name.into_iter().fold(self.dialect(), Reader::sheet);
        // Figures that are looked up by date must keep their dates.
        let reader = self
            .intraday
            .iter()
            .fold(reader, |reader, _| reader.intraday(Intraday::Last));
        read(&reader, data, context)
            .map_err(|error| hints::of_side_table(error, sheet.map(|(setting, _)| setting)))
    }

    fn dialect(&self) -> Reader {
        let reader = self.encoding.iter().fold(Reader::new(), Reader::encoding);
        let reader = self.date_order.into_iter().fold(reader, Reader::date_order);
        let reader = self
            .date_origin
            .into_iter()
            .fold(reader, Reader::date_origin);
        let reader = self.intraday.into_iter().fold(reader, Reader::intraday);
        let reader = self.decimal.into_iter().fold(reader, Reader::decimal);
        reader
            .skip_negative(self.skip_negative)
            .keep_padding(self.keep_padding)
    }
}

fn read(reader: &Reader, data: &Data, context: &Context) -> Result<Sheet> {
    let sheet = data.read(reader)?;
    for warning in sheet.warnings() {
        let message = format!("{}: {warning}{}", sheet.file(), hints::after(warning));
        context.warn(Concern::Reading(warning.clone()), message);
    }
    Ok(sheet)
}
