//! A series' levels, band and horizon: from the caller, from columns, or from headers.

use anyhow::{Result, anyhow, bail};
use sysrisk_io::{Date, Frame, Group};
use sysrisk_pipeline::backtest::regulatory::Standard;
use sysrisk_pipeline::backtest::{Overlap, apparent_overlap};
use sysrisk_pipeline::{Band, Column, Level, Levels};

use super::header::{Part, tail_of};
use super::layout::Layout;
use super::paired::{Paired, Settings};
use super::pairing::{Pairing, Wanted, leave_out, no_var_at};
use super::request::{ForecastFile, Purpose};
use crate::context::Context;
use crate::months::weekdays_between;
use crate::roles::{FIRM_LEVEL_COLUMN, LEVEL_COLUMN};
use crate::setting::{BAND, FIRM_LEVEL, HORIZON, LEVEL, STEP, Setting};
use crate::warning::Concern;

impl ForecastFile<'_> {
    /// The settings of a pairing in a group of rows; `None` if the caller wants another level or
    /// horizon of a long table. `headers_rule` if a column of levels is to be passed over.
    pub(super) fn settings(
        &self,
        Group { frame, keys, .. }: &Group,
        layout: &Layout,
        pairing: &Pairing<'_>,
        headers_rule: bool,
        context: &Context,
    ) -> Result<Option<Settings>> {
        let (file, forecast) = (frame.file(), pairing.forecasts[0]);
        let is_key =
            |column: &Option<String>| keys.iter().any(|key| Some(&key.0) == column.as_ref());
        let listed = level_in(frame, layout.level.as_deref().filter(|_| !headers_rule))?;
        let horizon = constant(frame, layout.horizon.as_deref())?.map(|(_, days)| days as usize);
        let asked = self.multi_day.horizon;
        let of_other_level = listed
            .zip(self.levels.level)
            .is_some_and(|(a, b)| !is_same(a.1, b));
        let of_other_horizon = horizon.is_some_and(|days| days != asked.unwrap_or(1));
        if (is_key(&layout.level) && of_other_level)
            || (is_key(&layout.horizon) && of_other_horizon)
        {
            let message = format!("{file}: rows of another {LEVEL} or {HORIZON} are left out");
            context.warn(Concern::LeftOut, message);
            return Ok(None);
        }
        let stated = horizon.or(forecast.horizon);
        if let Some((stated, asked)) = stated.zip(asked).filter(|(a, b)| a != b) {
            let message = format!(
                "{file} gives a horizon of {stated}, but {} is used",
                HORIZON.is(asked)
            );
            context.warn(Concern::Doubtful, message);
        }

        let market = settle(file, listed, (LEVEL, self.levels.level), context)?;
        if let Some((used, stated)) = market.zip(pairing.level).filter(|(a, b)| !is_same(*a, *b)) {
            let by = self
                .levels
                .level
                .map_or("its column of levels".to_owned(), |_| LEVEL.to_string());
            let name = &forecast.name;
            let message = format!(
                "{file}: the header {name} says level {stated}, but it is tested at {used}, as {by} says"
            );
            context.warn(Concern::Doubtful, message);
        }
        let firm = level_in(frame, layout.firm_level.as_deref())?;
        let firm = settle(file, firm, (FIRM_LEVEL, self.levels.firm_level), context)?;
        let assume = |column: &str, setting: Setting, level: Level| {
            let message = format!(
                "{file} has no column {column} and no header says it, so {level} is assumed; give \
                 {setting} if it is another"
            );
            context.warn(Concern::Assumed, message);
            level
        };
        let usual = match self.purpose {
            Purpose::Count => Level::new(Standard::Var99.probability())?,
            _ => Level::default(),
        };
        let has_covar = (pairing.forecasts.iter()).any(|h| h.part == Part::Plain(Column::Covar));
        let levels = Levels {
            market: (market.or(pairing.level))
                .unwrap_or_else(|| assume(LEVEL_COLUMN, LEVEL, usual)),
            firm: match firm {
                None if has_covar => assume(FIRM_LEVEL_COLUMN, FIRM_LEVEL, Level::default()),
                firm => firm.unwrap_or_default(),
            },
        };
        Ok(Some(Settings {
            levels,
            band: self.band(frame, layout)?,
            horizon: asked.or(stated).filter(|&days| days > 1),
        }))
    }

    fn band(&self, frame: &Frame, layout: &Layout) -> Result<Band> {
        let (file, [lower, upper]) = (frame.file(), &layout.band);
        let band =
            match constant(frame, lower.as_deref())?.zip(constant(frame, upper.as_deref())?) {
                Some(((row, lower), (_, upper))) => Band::new(lower, upper)
                    .map_err(|error| anyhow!("{file}, row {row}: {error}"))?,
                None => self.levels.band(),
            };
        if self.levels.band.is_some_and(|typed| typed != band) {
            bail!(
                "{file} has the band {},{}; leave out {BAND}",
                band.lower(),
                band.upper()
            );
        }
        Ok(band)
    }

    /// Takes out an ES whose level has turned out not to be its VaR's.
    pub(super) fn settle_es(
        &self,
        paired: &mut Paired,
        pairing: &Pairing<'_>,
        wanted: Wanted<'_>,
        context: &Context,
    ) -> Result<()> {
        let of_var = pairing.level.unwrap_or(paired.levels.market);
        let es = pairing.forecasts[1..]
            .iter()
            .find(|h| h.part == Part::Plain(Column::Es));
        if let Some((es, level)) = es
            .zip(pairing.es_level)
            .filter(|(_, l)| !is_same(*l, of_var))
        {
            leave_out(es, &no_var_at(level), wanted, context)?;
            paired.columns.retain(|(column, ..)| *column != Column::Es);
        }
        Ok(())
    }

    /// Finds the step of multi-day forecasts, and warns if the outcomes say otherwise.
    pub(super) fn settle_overlap(&self, paired: &mut Paired, context: &Context) -> Result<()> {
        let column = [Column::Return, Column::MarketReturn]
            .into_iter()
            .find(|&c| paired.get(c).is_some());
        let outcomes = column
            .and_then(|column| paired.get(column))
            .unwrap_or_default();
        let outcomes: Vec<f64> = outcomes
            .iter()
            .copied()
            .filter(|value| !value.is_nan())
            .collect();
        let (apparent, file) = (apparent_overlap(&outcomes), &paired.file);
        let header = paired.header(column.unwrap_or(Column::Return));
        let Some(Overlap { horizon, .. }) = paired.overlap else {
            if let Some(days) = apparent {
                let advice = match self.purpose {
                    Purpose::Count => "the rules count one-day losses".to_owned(),
                    Purpose::Watch => {
                        "correct forecasts then raise alarms, as a monitor is for one-day forecasts"
                            .to_owned()
                    }
                    _ => format!(
                        "correct forecasts then fail these tests, so give {}",
                        HORIZON.is(days)
                    ),
                };
                let message = format!(
                    "{file}: the returns in column {header} overlap, as sums over {days} days do; {advice}"
                );
                context.warn(Concern::Doubtful, message);
            }
            return Ok(());
        };
        // Rows that overlap more than their dates allow are of longer periods, such as months.
        let explains = |step: &usize| apparent.is_none_or(|rows| rows <= horizon.div_ceil(*step));
        let spacing = paired
            .dates
            .as_deref()
            .and_then(usual_spacing)
            .filter(explains);
        let step = self.multi_day.step.or(spacing).unwrap_or(1);
        if let Some(rows) = apparent.filter(|_| !explains(&step)) {
            let message = format!(
                "{file}: the returns in column {header} overlap over {rows} rows, which is more than {} explains",
                HORIZON.is(horizon)
            );
            context.warn(Concern::Doubtful, message);
        }
        let is_tested = matches!(self.purpose, Purpose::Tests | Purpose::Report);
        if is_tested && self.multi_day.horizon.is_none() && step < horizon {
            let message = format!(
                "{file} has forecasts over {horizon} days, whose returns overlap; it is read as under {}",
                HORIZON.is(horizon)
            );
            context.warn(Concern::Assumed, message);
        }
        // Sums over a quarter of the sample or more cannot be told by their pattern.
        if step == 1 && apparent.is_none() && outcomes.len() >= (8 * horizon).max(150) {
            let message = format!(
                "{file}: the returns in column {header} do not look like sums over {horizon} days \
                 that move on by one; a VaR over {horizon} days would pass against daily returns \
                 whatever it is worth. If the rows are further apart, give {STEP}"
            );
            context.warn(Concern::Doubtful, message);
        }
        paired.overlap = Some(Overlap { horizon, step });
        Ok(())
    }
}

/// The weekdays from one row to the next that a quarter of the rows do not exceed. Holidays
/// lengthen the others.
fn usual_spacing(dates: &[Date]) -> Option<usize> {
    let mut gaps: Vec<usize> = dates
        .windows(2)
        .map(|two| weekdays_between(two[0], two[1]))
        .collect();
    gaps.sort_unstable();
    gaps.get(gaps.len() / 4).map(|&gap| gap.max(1))
}

fn is_same(first: Level, second: Level) -> bool {
    (first.get() / second.get() - 1.0).abs() <= 1e-6
}

/// The level of a column and of a setting. The caller's overrules a column that we only took for
/// one of levels, and must agree with a column of our own name.
fn settle(
    file: &str,
    listed: Option<(&str, Level)>,
    (setting, typed): (Setting, Option<Level>),
    context: &Context,
) -> Result<Option<Level>> {
    match (listed, typed) {
        (Some((column, level)), Some(typed)) if !is_same(level, typed) => {
            if column.eq_ignore_ascii_case(setting.0) {
                bail!("{file} has {column} {level}, but {setting} is {typed}; leave it out");
            }
            let message = format!(
                "{file}: column {column} says level {level}, but {} is used",
                setting.is(typed)
            );
            context.warn(Concern::Doubtful, message);
            Ok(Some(typed))
        }
        _ => Ok(listed.map(|(_, level)| level).or(typed)),
    }
}

/// The level in a column of levels or of confidences, such as 0.01, 0.99 or 99.
fn level_in<'a>(frame: &Frame, column: Option<&'a str>) -> Result<Option<(&'a str, Level)>> {
    let Some((column, (row, value))) = column.zip(constant(frame, column)?) else {
        return Ok(None);
    };
    let tail = match value {
        _ if 0.5 < value && value < 1.0 => tail_of(value),
        _ if 50.0 < value && value < 100.0 => tail_of(value / 100.0),
        _ => value,
    };
    let file = frame.file();
    let level =
        Level::new(tail).map_err(|error| anyhow!("{file}, row {row}, column {column}: {error}"))?;
    Ok(Some((column, level)))
}

/// The one value of a column that has to be constant, with its first row.
fn constant(frame: &Frame, column: Option<&str>) -> Result<Option<(usize, f64)>> {
    let Some(column) = column else {
        return Ok(None);
    };
    let values = frame.column(column).unwrap_or_default().iter().copied();
    let mut given = (frame.rows().iter().copied().zip(values)).filter(|(_, value)| !value.is_nan());
    let first = given.next();
    if let Some((_, value)) = first
        && let Some((row, other)) = given.find(|&(_, other)| other != value)
    {
        bail!(
            "{}, row {row}, column {column}: {other} follows {value}, but a series has one \
             {column}; put each in a file of its own",
            frame.file()
        );
    }
    Ok(first)
}
