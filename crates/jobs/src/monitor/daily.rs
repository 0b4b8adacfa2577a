//! The daily job: start a state, or add a file's new days to it.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::Path;

use anyhow::{Context as _, Result, bail, ensure};
use sysrisk_io::{Date, Day, Destination};
use sysrisk_pipeline::Column;
use sysrisk_pipeline::models::Estimator;

use super::history::History;
use super::lock::Lock;
use super::output::Monitored;
use super::settings::Monitor;
use super::state::{PROGRAM, Settings, State};
use crate::context::Context;
use crate::dated::{DatedForecasts, calendars, with_days};
use crate::error::usage;
use crate::months::days_between;
use crate::roles::Tail;
use crate::setting::{
    DAYS, ESTIMATOR, FALSE_ALARM_RATE, FIRM_LEVEL, FORECASTS, FROM, JOINT, LEVEL, MARKET, MEASURE,
    MONITOR_WINDOW, PATHS, SEED, STATE, Setting, TAIL, TO, WEIGHT, WEIGHTS, WINDOW,
};
use crate::source::{ADAPT, Source};
use crate::warning::Concern;

/// The state is written last, and only if there is a new day, so any error leaves it as it was.
pub(super) fn run(
    job: &Monitor,
    path: &Path,
    keep: impl FnOnce(&Monitored) -> Result<(), sysrisk_io::Error>,
    context: &Context,
) -> Result<Monitored> {
    if path == Path::new("-") || path.metadata().is_ok_and(|found| !found.is_file()) {
        return Err(usage(format!(
            "{STATE} needs a regular file, not {}",
            path.display()
        )));
    }
    let file =
        (job.source.files().iter()).try_fold(Destination::new(path)?, Destination::protect)?;
    let _lock = Lock::acquire(path, context)?;
    let stored = State::read(path)?;
    let known = stored.as_ref().map_or(0, |state| state.history.len());
    let (state, source) = match stored {
        None => start(job, context)?,
        Some(state) => resume(state, job, context)
            .with_context(|| format!("{} is left as it was", path.display()))?,
    };
    let calibration = &state.calibration;
    let surveillance = state
        .history
        .surveillance(calibration.measure(), calibration.levels())?;
    let findings = Monitored::new(&source, surveillance, calibration.clone())?;
    keep(&findings)?;
    context.check()?;

    let days = state.history.len();
    if days > known {
        file.write(state.to_text()?)?;
        for name in state.history.absent_at_end() {
            context.warn(
                Concern::State,
                format!("{name} has no forecast on the last day, which cannot be added later"),
            );
        }
    }
    context.note(format!(
        "{}: {}",
        path.display(),
        findings.news_since(known)
    ));
    if days == calibration.horizon() {
        context.warn(Concern::State, format!(
            "the horizon of {days} days is used up, so {} takes no later day; a monitor that will \
             go on needs a longer one, with {DAYS} on its first call",
            path.display()
        ));
    }
    Ok(findings)
}

/// A new state, and the settled source of its forecasts.
fn start(job: &Monitor, context: &Context) -> Result<(State, Source)> {
    let source = job.source.settled(context)?;
    let subjects = source.load_watched(context)?;
    let surveillance = job.surveillance(&subjects)?;
    let calendars = calendars(&subjects)?;
    let state = State {
        created_by: PROGRAM.to_owned(),
        settings: settings(&source),
        calibration: job.calibrate(&surveillance, context)?,
        history: History::new(
            surveillance.names(),
            surveillance.columns(),
            &with_days(&subjects, &calendars),
        )?,
    };
    Ok((state, source))
}

fn resume(mut state: State, job: &Monitor, context: &Context) -> Result<(State, Source)> {
    let mut source = job.source.clone();
    let window = state
        .settings
        .get(WINDOW.0)
        .and_then(|days| days.parse().ok());
    source.schedule.window = source
        .schedule
        .window
        .or(window.filter(|_| !source.is_table));
    check_settings(&state, job, &source, context)?;
    let subjects = load(&state, &source, context)?;
    let (stored, file) = (&state.history, &job.source.data);
    let levels = state.calibration.levels();
    for subject in &subjects {
        same(LEVEL, levels.market, Some(subject.table.levels().market))?;
        same(FIRM_LEVEL, levels.firm, Some(subject.table.levels().firm))?;
    }
    let later = History::new(
        &stored.series,
        &stored.columns,
        &with_days(&subjects, &calendars(&subjects)?),
    )?;

    let is_modelled = !job.source.is_table;
    if let (true, Some(first), Some(found)) = (is_modelled, stored.day(0), later.day(0)) {
        ensure!(
            first == found,
            "it starts on {first}, but this call's forecasts start on {found}; leave out {FROM}, \
             and keep all the rows of the first call"
        );
    }
    // Another release may fit a model slightly differently. The stored forecasts stand either way.
    let is_reproducible = !is_modelled || state.created_by == PROGRAM;
    if let Some(revision) = stored.revision(&later, |column: Column| {
        is_reproducible || column.is_return()
    }) {
        let cause = match is_modelled && revision.forecasts_only {
            true => ", so the returns that the model was estimated on have changed",
            false => "",
        };
        bail!(
            "{file} revises its history: {}{cause}. Restore the earlier data, or start a new {STATE}",
            revision.change
        );
    }

    let seam = stored.day(stored.len().saturating_sub(1)).zip(later.day(0));
    state.history.extend(later);
    if let Some((Day::Date(last), Day::Date(next))) = seam.filter(|(last, next)| last < next) {
        check_seam(&state.history, [last, next], &file, context)?;
    }
    let horizon = state.calibration.horizon();
    if let (Some(last), Some(beyond)) = (state.history.day(horizon - 1), state.history.day(horizon))
    {
        bail!(
            "{beyond} is past its horizon of {horizon} days, beyond which the false-alarm rate is not \
             held; stop with {TO} at {last}, and start a new {STATE} for later days"
        );
    }
    Ok((state, source))
}

/// Looks for missed runs between the `last` stored day and the `next`, with which `file` starts.
/// A file that reaches back to the last day shows by itself that nothing lies between.
fn check_seam(
    history: &History,
    [last, next]: [Date; 2],
    file: &impl Display,
    context: &Context,
) -> Result<()> {
    let dates = history.dates();
    if let Some(sysrisk_io::Warning::Gaps { between, .. }) = sysrisk_io::Warning::gaps(&dates) {
        ensure!(
            !between.contains(&(last, next)),
            "it ends on {last}, but {file} starts on {next}, and days between them could not be \
             added later; give a file that reaches back to {last}"
        );
    }
    let is_daily = dates
        .windows(2)
        .any(|pair| days_between(pair[0], pair[1]) == 1);
    let between = std::iter::successors(last.tomorrow().ok(), |day| day.tomorrow().ok());
    let is_weekday = |day: &Date| day.weekday().to_monday_zero_offset() < 5;
    if let Some(day) = between
        .take_while(|&day| day < next)
        .find(is_weekday)
        .filter(|_| is_daily)
    {
        context.warn(
            Concern::State,
            format!(
                "{file} starts on {next}, so {day} is taken as a holiday, and cannot be added later"
            ),
        );
    }
    Ok(())
}

/// The forecasts of a later call.
///
/// A model's fits are scheduled from the first forecast day, and each uses only the days before
/// it. So the same first day and firms give the same forecasts however long the file has grown.
fn load(state: &State, source: &Source, context: &Context) -> Result<Vec<DatedForecasts>> {
    let series = &state.history.series;
    let mut pinned = source.clone();

    let names_some = source.names_some() || source.market.is_none();
    let subjects = if source.is_table {
        source.load_watched(context)?
    } else {
        if !names_some && pinned.market.is_some() {
            pinned.firms.clone_from(series);
        }
        if let (None, Some(Day::Date(first))) = (pinned.period.from, state.history.day(0)) {
            pinned.period.from = Some(first);
        }
        let subjects = pinned
            .settled(context)
            .and_then(|source| source.load(context));
        subjects.context("its forecasts cannot be made again from their first day")?
    };
    let found: Vec<&str> = subjects.iter().map(DatedForecasts::name).collect();
    if names_some && !source.is_table {
        let stored: BTreeSet<&str> = series.iter().map(String::as_str).collect();
        let is_same = stored == found.iter().copied().collect();
        ensure!(
            is_same,
            "it has other settings: it watches {}, not {}",
            series.join(","),
            found.join(",")
        );
    }
    Ok(subjects)
}

/// The settings that decide the forecasts, other than the levels, the firms and the first day.
fn settings(source: &Source) -> Settings {
    let mut settings = vec![(FORECASTS, source.is_table.to_string())];
    let weights = source.series.iter().zip(&source.weights);
    let weights: Vec<String> = weights
        .map(|(name, weight)| format!("{name}:{weight}"))
        .collect();
    settings.extend((!weights.is_empty()).then(|| (WEIGHTS, weights.join(","))));
    settings.extend((source.tail == Tail::Upper).then(|| (TAIL, "upper".to_owned())));
    if !source.is_table {
        settings.extend(source.market.clone().map(|market| (MARKET, market)));
        settings.push((JOINT, source.joint.to_string()));
        settings.extend(source.adapt.then(|| (ADAPT, true.to_string())));
        let estimator = Some(source.model.estimator).filter(|&chosen| chosen != Estimator::Full);
        settings.extend(estimator.map(|chosen| (ESTIMATOR, chosen.to_string())));
        settings.extend(source.model.settings());
        settings.extend(source.schedule.settings());
    }
    let stored = |(setting, value): (Setting, _)| (setting.0.replace('_', "-"), value);
    settings.into_iter().map(stored).collect()
}

fn check_settings(state: &State, job: &Monitor, source: &Source, context: &Context) -> Result<()> {
    let (stored, given) = (&state.settings, settings(source));
    let describe = |settings: &Settings, key: &str| {
        let setting = Setting(&key.replace('-', "_"));
        match settings.get(key).map(String::as_str) {
            None | Some("false") => format!("no {setting}"),
            Some("true") => setting.to_string(),
            Some(value) => setting.is(value),
        }
    };
    // Another source explains every other difference, so it comes first.
    for key in ["forecasts"]
        .into_iter()
        .chain(stored.keys().chain(given.keys()).map(String::as_str))
    {
        let (old, new) = (describe(stored, key), describe(&given, key));
        ensure!(
            old.eq_ignore_ascii_case(&new),
            "it has other settings: {old}, where this call has {new}"
        );
    }
    let calibration = &state.calibration;
    same(MEASURE, calibration.measure(), job.measure)?;
    same(DAYS, calibration.horizon(), job.days)?;
    same(MONITOR_WINDOW, calibration.window(), job.monitor_window)?;
    same(
        FALSE_ALARM_RATE,
        calibration.false_alarm_rate(),
        job.false_alarm_rate,
    )?;
    same(WEIGHT, calibration.weight(), job.weight)?;
    same(PATHS, calibration.paths(), job.paths)?;
    same(SEED, calibration.seed(), Some(context.seed))
}

/// Refuses a setting that is given, and not as it is stored.
fn same<T: PartialEq + Display>(setting: Setting, stored: T, given: Option<T>) -> Result<()> {
    match given {
        Some(given) if given != stored => {
            bail!(
                "it has other settings: {}, where this call has {given}",
                setting.is(stored)
            )
        }
        _ => Ok(()),
    }
}
