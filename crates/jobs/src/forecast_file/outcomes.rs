//! Outcomes from a second table, joined to the forecasts by date.

use std::collections::HashMap;

use anyhow::{Result, anyhow, bail};
use sysrisk_io::{Date, Group, Input, Panel, Sheet};
use sysrisk_pipeline::Column;
use sysrisk_pipeline::backtest::apparent_overlap;

use super::header::{Evidence, Header, Part};
use super::layout::Layout;
use super::paired::Paired;
use super::pairing::Pairing;
use super::request::ForecastFile;
use crate::context::Context;
use crate::portfolio::weighted;
use crate::setting::{COLUMN, MARKET, SERIES};

/// The header of an outcome that each desk or firm takes from the column of its own name.
const OWN_COLUMN: &str = "each series' own column";

/// A table of outcomes: P&Ls or returns under their usual names, or else a panel of prices or
/// returns with a column for each series.
pub(super) struct Outcomes {
    pub(super) file: String,
    pub(super) headers: Vec<Header>,
    /// The values under a header, for one desk in lower case, or for all under an empty name.
    values: HashMap<(String, String), Dated>,
    are_of_prices: bool,
}

type Dated = (Vec<Date>, Vec<f64>);

impl Outcomes {
    /// `given` holds the caller's roles of outcomes; `forecasts` is the other table.
    pub(super) fn read(
        request: &ForecastFile<'_>,
        sheet: &Sheet,
        given: &[(String, String)],
        forecasts: (&Layout, &[Group]),
        context: &Context,
    ) -> Result<Self> {
        let file = sheet.file().to_owned();
        let other = &forecasts.1[0].frame;
        if let Some(undated) = [(sheet.dates(), &*file), (other.dates(), other.file())]
            .iter()
            .find(|t| t.0.is_none())
        {
            bail!(
                "{} has no dates, by which outcomes and forecasts are joined",
                undated.1
            );
        }
        let mut layout = Layout::new(sheet, given, context)?;
        (layout.amounts).retain(|header| header.part.column().is_none_or(Column::is_return));
        let mut outcomes = Self {
            file,
            headers: Vec::new(),
            values: HashMap::new(),
            are_of_prices: false,
        };
        match (
            request.holdings,
            layout.amounts.iter().any(Header::is_outcome),
        ) {
            (Some((series, weights)), _) => {
                let panel = weighted(
                    outcomes.panel(request, sheet, series, context)?,
                    weights,
                    context,
                )?;
                let name = &panel.names()[0];
                outcomes.take(&panel, name, (name, ""), Column::Return)?;
            }
            (None, true) => outcomes.take_named(sheet, layout, context)?,
            (None, false) => outcomes.take_panel(request, sheet, forecasts, context)?,
        }
        Ok(outcomes)
    }

    fn take_named(&mut self, sheet: &Sheet, layout: Layout, context: &Context) -> Result<()> {
        let names: Vec<&String> = layout.amounts.iter().map(|header| &header.name).collect();
        let candidates: Vec<_> = (layout.candidates.iter())
            .filter(|key| !layout.models.contains(key))
            .collect();
        for Group { name, frame, .. } in
            sheet.select(&names).groups_by(&layout.keys, &candidates)?
        {
            context.pass_on(frame.warnings());
            for header in frame.names() {
                let dates = frame.dates().unwrap_or_default().to_vec();
                let values = frame.column(header).unwrap_or_default().to_vec();
                self.values
                    .insert((header.clone(), name.to_lowercase()), (dates, values));
            }
        }
        self.headers = layout.amounts;
        for header in &mut self.headers {
            // Which file it came from is worth telling, whatever it is called.
            header.evidence = Evidence::Given;
        }
        Ok(())
    }

    fn take_panel(
        &mut self,
        request: &ForecastFile<'_>,
        sheet: &Sheet,
        (layout, groups): (&Layout, &[Group]),
        context: &Context,
    ) -> Result<()> {
        let is_entity =
            |key: &String| !layout.models.contains(key) && layout.settings().all(|s| s != key);
        let entity =
            |group: &Group| Some(group.keys.iter().find(|key| is_entity(&key.0))?.1.clone());
        let is_wanted = |name: &String| {
            request.names.is_empty()
                || request
                    .names
                    .iter()
                    .any(|wanted| wanted.eq_ignore_ascii_case(name))
        };
        let mut series: Vec<String> = groups.iter().filter_map(entity).filter(is_wanted).collect();
        let is_keyed = !series.is_empty();
        if !is_keyed {
            series = sheet.series()?;
            series.retain(|name| Some(name.as_str()) != request.market);
            if series.iter().any(is_wanted) {
                series.retain(is_wanted);
            }
            let is_named = |name: &String| {
                let outcome = Header::new(name, Part::Plain(Column::Return), Evidence::Named);
                (layout.amounts.iter()).any(|forecast| forecast.find(&outcome.label()).is_some())
            };
            match series.len() {
                0 => bail!(
                    "{} has no column of outcomes; name it with {}",
                    self.file,
                    COLUMN.is("return=HEADER")
                ),
                1 => {}
                _ if series.iter().any(is_named) => series.retain(is_named),
                _ => bail!(
                    "{} has the series {}; say which was forecast with {}",
                    self.file,
                    series.join(", "),
                    SERIES.is("NAME")
                ),
            }
        }
        series.sort_unstable();
        series.dedup();
        let (column, market) = match (layout.is_systemic(), request.market) {
            (false, _) => (Column::Return, None),
            (true, Some(market)) => (Column::FirmReturn, Some(market.to_owned())),
            (true, None) => bail!("name the market's column in {} with {MARKET}", self.file),
        };
        series.extend(market.clone());
        let panel = self.panel(request, sheet, &series, context)?;
        for name in &series {
            match is_keyed {
                _ if Some(name) == market.as_ref() => {
                    self.take(&panel, name, (name, ""), Column::MarketReturn)?
                }
                true => self.take(&panel, name, (OWN_COLUMN, name), column)?,
                false => self.take(&panel, name, (name, ""), column)?,
            }
        }
        Ok(())
    }

    fn panel(
        &mut self,
        request: &ForecastFile<'_>,
        sheet: &Sheet,
        series: &[String],
        context: &Context,
    ) -> Result<Panel> {
        let panel = sheet.panel(series, request.reading.input)?;
        context.assume(panel.input());
        context.pass_on(panel.warnings());
        self.are_of_prices = panel.input() == Input::Prices;
        Ok(panel)
    }

    /// Keeps the returns of one of the panel's series under a header and an entity.
    fn take(
        &mut self,
        panel: &Panel,
        series: &str,
        (header, entity): (&str, &str),
        column: Column,
    ) -> Result<()> {
        let returns = panel.returns(&[series])?;
        let dated = (
            returns.dates().unwrap_or_default().to_vec(),
            returns.columns()[0].clone(),
        );
        self.values
            .insert((header.to_owned(), entity.to_lowercase()), dated);
        if self.headers.iter().all(|known| known.name != header) {
            self.headers
                .push(Header::new(header, Part::Plain(column), Evidence::Named));
        }
        Ok(())
    }

    /// Gives a series its outcomes. Between its first and last forecast, a day that only the
    /// outcomes have is a day without a forecast.
    pub(super) fn join(&self, paired: &mut Paired, pairing: &Pairing<'_>) -> Result<()> {
        let entity = paired.identity.entity.to_lowercase();
        let find = |header: &Header| {
            let under = |entity: &str| self.values.get(&(header.name.clone(), entity.to_owned()));
            let found = under(&entity).or_else(|| under(""));
            found.ok_or_else(|| anyhow!("{} has no {} for {}", self.file, header.name, paired.name))
        };
        let headers: Vec<&Header> = pairing
            .outcomes
            .iter()
            .copied()
            .chain(pairing.theoretical)
            .collect();
        let found: Vec<&Dated> = headers.iter().copied().map(find).collect::<Result<_>>()?;
        let own = paired.dates.take().unwrap_or_default();
        let mut dates = own.clone();
        if let ([first, .., last], None) = (&own[..], paired.overlap) {
            let theirs = found.iter().flat_map(|(dates, _)| dates);
            dates.extend(theirs.filter(|&date| first < date && date < last));
            dates.sort_unstable();
            dates.dedup();
        }
        for (.., values) in &mut paired.columns {
            *values = on(&dates, &own, |place| values.get(place).copied());
        }
        let next_row = |date| paired.rows[own.partition_point(|other| other < date)];
        paired.rows = dates.iter().map(next_row).collect();
        for (header, (theirs, values)) in headers.into_iter().zip(found) {
            // Daily outcomes are summed over the horizon that starts on the forecast's day.
            let is_daily = |_: &_| self.are_of_prices || apparent_overlap(values).is_none();
            let days = paired
                .overlap
                .filter(is_daily)
                .map_or(1, |blocks| blocks.horizon);
            let joined = on(&dates, theirs, |place| {
                Some(values.get(place..place + days)?.iter().sum())
            });
            if joined.iter().all(|value| value.is_nan()) {
                bail!(
                    "{} has no outcome on any date of {} in {}",
                    self.file,
                    paired.name,
                    paired.file
                );
            }
            match header.part.column() {
                Some(column) => {
                    paired.columns.retain(|other| other.0 != column);
                    paired.columns.push((column, header.name.clone(), joined));
                }
                None => paired.theoretical = Some(joined),
            }
        }
        paired.dates = Some(dates);
        Ok(())
    }
}

/// On each of `dates`, the value at its place among `own`, or NaN.
fn on(dates: &[Date], own: &[Date], value: impl Fn(usize) -> Option<f64>) -> Vec<f64> {
    let on = |date| own.binary_search(date).ok().and_then(&value);
    dates
        .iter()
        .map(|date| on(date).unwrap_or(f64::NAN))
        .collect()
}
