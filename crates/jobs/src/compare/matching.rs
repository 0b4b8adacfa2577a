//! The series and days that tables share.

use anyhow::{Result, bail};
use sysrisk_io::Date;
use sysrisk_pipeline::ForecastTable;

use crate::context::Context;
use crate::dated::DatedForecasts;
use crate::forecast_file::UNNAMED;
use crate::setting::FIRMS;
use crate::warning::Concern;

/// The series that both files have. A file of one series need not name it.
pub(super) fn same_series<'a>(
    first: &'a [DatedForecasts],
    second: &'a [DatedForecasts],
    files: &[String; 2],
    context: &Context,
) -> Result<Vec<[&'a DatedForecasts; 2]>> {
    if let ([a], [b]) = (first, second)
        && [a.name(), b.name()].contains(&UNNAMED)
    {
        return Ok(vec![[a, b]]);
    }
    let twin = |subject: &DatedForecasts, others: &'a [DatedForecasts]| {
        let named =
            |same: fn(&str, &str) -> bool| others.iter().find(|o| same(o.name(), subject.name()));
        named(str::eq).or_else(|| named(str::eq_ignore_ascii_case))
    };
    let pairs: Vec<_> = (first.iter().filter_map(|a| Some([a, twin(a, second)?]))).collect();
    if pairs.is_empty() {
        let names = |subjects: &[DatedForecasts]| {
            subjects
                .iter()
                .map(DatedForecasts::name)
                .collect::<Vec<_>>()
                .join(", ")
        };
        let [a, b] = files;
        bail!(
            "{a} has {} and {b} has {}, so they have no series in common; if one of them has a \
             single series without a name, name it with {FIRMS}",
            names(first),
            names(second)
        );
    }
    for (subjects, others, file) in [(first, second, &files[0]), (second, first, &files[1])] {
        for subject in subjects.iter().filter(|s| twin(s, others).is_none()) {
            context.warn(
                Concern::LeftOut,
                format!("{} is only in {file} and is left out", subject.name()),
            );
        }
    }
    Ok(pairs)
}

/// Each series on the days that all share, if there are any. `sources` says where each is from.
pub(super) fn on_shared_days(
    all: &[&DatedForecasts],
    sources: &[String],
    context: &Context,
) -> Result<Option<Vec<DatedForecasts>>> {
    let calendars: Option<Vec<&Vec<Date>>> = all.iter().map(|dated| dated.dates.as_ref()).collect();
    let days = all[0].table.len();
    let places: Vec<Vec<usize>> = match (
        calendars,
        all.iter().position(|other| other.table.len() != days),
    ) {
        (Some(calendars), _) => {
            let in_all = |date| {
                calendars
                    .iter()
                    .map(|dates| dates.binary_search(date).ok())
                    .collect()
            };
            calendars[0].iter().filter_map(in_all).collect()
        }
        (None, None) => {
            context.warn(
                Concern::Assumed,
                "without dates in both files, the rows are matched in order",
            );
            (0..days).map(|place| vec![place; all.len()]).collect()
        }
        (None, Some(other)) => bail!(
            "{} has {days} days of {} and {} has {}, and without dates in both they cannot be matched",
            sources[0],
            all[0].name(),
            sources[other],
            all[other].table.len()
        ),
    };
    if places.is_empty() {
        return Ok(None);
    }
    let keep = |(side, subject): (usize, &&DatedForecasts)| -> Result<DatedForecasts> {
        let kept = || places.iter().map(move |place| place[side]);
        let alone = subject.table.len() - places.len();
        if alone > 0 {
            let (name, source) = (subject.name(), &sources[side]);
            let rest = if all.len() == 2 {
                "the other file"
            } else {
                "all the others"
            };
            let message = format!(
                "{name}: {alone} of the days in {source} are not in {rest} and are left out"
            );
            context.warn(Concern::LeftOut, message);
        }
        let empty = ForecastTable::new(subject.name(), subject.table.levels());
        let mut table = empty.with_overlap(subject.table.overlap());
        for (column, values) in subject.table.columns() {
            table = table.with(column, kept().map(|place| values[place]).collect())?;
        }
        Ok(DatedForecasts {
            table,
            dates: (subject.dates.as_ref()).map(|dates| kept().map(|place| dates[place]).collect()),
            rows: kept().map(|place| subject.rows[place]).collect(),
            ..(*subject).clone()
        })
    };
    all.iter()
        .enumerate()
        .map(keep)
        .collect::<Result<_>>()
        .map(Some)
}
