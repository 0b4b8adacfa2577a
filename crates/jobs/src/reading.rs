//! The settings that say how a table is read, and loaders that pass its warnings on.

use anyhow::{Result, anyhow, bail};
use sysrisk_io::{DateOrder, Decimal, Input, Panel, Reader, Sheet};

use crate::builder::setters;
use crate::context::Context;
use crate::data::Data;
use crate::error::usage;
use crate::roles::{roles, spelt};
use crate::setting::{COLUMN, ENCODING, FIRMS, MARKET, Setting};
use crate::warning::Concern;

/// How a table is read. A setting is needed only where the table is ambiguous, and the error then
/// names it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Reading {
    /// Whether the columns hold prices or returns.
    pub input: Input,
    /// The sheet of a workbook; by default the only one with a table.
    pub sheet: Option<String>,
    /// Roles, such as `var`, `date` or `price`, each with the header that is read in it.
    pub column: Vec<(String, String)>,
    /// The order of day, month and year.
    pub date_order: Option<DateOrder>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// The encoding of a file that is not Unicode; `windows-1252` by default.
    pub encoding: Option<String>,
}

setters!(Reading {
    input: Input,
    date_order: DateOrder,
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

    /// Whether a header is named for `role`.
    pub(crate) fn maps(&self, role: &str) -> bool {
        self.column.iter().any(|(mapped, _)| spelt(mapped) == role)
    }

    /// What the table calls `role`.
    pub(crate) fn header<'a>(&'a self, role: &'a str) -> &'a str {
        let mapped = self
            .column
            .iter()
            .rfind(|(mapped, _)| spelt(mapped) == role);
        mapped.map_or(role, |(_, header)| header)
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
        read(&reader, data, context).map_err(|error| match (error.downcast_ref(), sheet) {
            (
                Some(sysrisk_io::Error::Ambiguous {
                    setting: sysrisk_io::Setting::Sheet,
                    ..
                }),
                Some((setting, _)),
            ) => anyhow!("{error}; settle it with {}", setting.is("NAME")),
            _ => error,
        })
    }

    /// Reads the named series.
    pub(crate) fn panel(&self, data: &Data, series: &[String], context: &Context) -> Result<Panel> {
        self.panel_of(&self.main_sheet(data, context)?, series, context)
    }

    /// Reads a market and its firms: the panel's first name, and the rest. Without `firms`, every
    /// other series in the file is one.
    pub(crate) fn market_panel(
        &self,
        data: &Data,
        market: &str,
        firms: &[String],
        context: &Context,
    ) -> Result<Panel> {
        if firms.iter().any(|firm| firm == market) {
            return Err(usage(format!(
                "{market} is the {MARKET}, and cannot be one of the {FIRMS}"
            )));
        }
        let sheet = self.main_sheet(data, context)?;
        let mut series = vec![market.to_owned()];
        series.extend_from_slice(firms);
        if firms.is_empty() {
            series.extend(sheet.series()?);
            for column in sheet.other_columns()? {
                context.warn(
                    Concern::LeftOut,
                    format!("column {column} holds no prices or returns and is left out"),
                );
            }
        }
        let panel = self.panel_of(&sheet, &series, context)?;
        if panel.names().len() < 2 {
            bail!("{} has no firm beside the market {market}", sheet.file());
        }
        Ok(panel)
    }

    fn panel_of(&self, sheet: &Sheet, series: &[String], context: &Context) -> Result<Panel> {
        let panel = sheet.panel(series, self.input)?;
        context.assume(panel.input());
        if sheet.dates().is_none() {
            context.note("there is no date column; the rows are taken as oldest first");
        }
        context.pass_on(panel.warnings());
        Ok(panel)
    }

    fn dialect(&self) -> Reader {
        let reader = self.encoding.iter().fold(Reader::new(), Reader::encoding);
        let reader = self.date_order.into_iter().fold(reader, Reader::date_order);
        self.decimal.into_iter().fold(reader, Reader::decimal)
    }
}

fn read(reader: &Reader, data: &Data, context: &Context) -> Result<Sheet> {
    let sheet = data.read(reader)?;
    for warning in sheet.warnings() {
        let advice = match warning {
            sysrisk_io::Warning::Encoding => format!("; if names look wrong, give {ENCODING}"),
            _ => String::new(),
        };
        let message = format!("{}: {warning}{advice}", sheet.file());
        context.warn(Concern::Reading(warning.clone()), message);
    }
    Ok(sheet)
}
