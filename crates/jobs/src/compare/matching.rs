//! The series and days that two tables share.

use anyhow::{Result, bail};
use sysrisk_pipeline::ForecastTable;

use crate::context::Context;
use crate::dated::DatedForecasts;
use crate::forecast_file::ForecastFile;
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
        && [a.name(), b.name()].contains(&ForecastFile::UNNAMED)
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

/// Both series on the days that they share, if there are any.
pub(super) fn same_days(
    [a, b]: [&DatedForecasts; 2],
    files: &[String; 2],
    context: &Context,
) -> Result<Option<[DatedForecasts; 2]>> {
    let places: Vec<[usize; 2]> = match (&a.dates, &b.dates) {
        (Some(ours), Some(theirs)) => (ours.iter().enumerate())
            .filter_map(|(place, date)| Some([place, theirs.binary_search(date).ok()?]))
            .collect(),
        _ if a.table.len() == b.table.len() => {
            context.warn(
                Concern::Assumed,
                "without dates in both files, the rows are matched in order",
            );
            (0..a.table.len()).map(|place| [place; 2]).collect()
        }
        _ => bail!(
            "{} has {} days of {} and {} has {}, and without dates in both they cannot be matched",
            files[0],
            a.table.len(),
            a.name(),
            files[1],
            b.table.len()
        ),
    };
    if places.is_empty() {
        return Ok(None);
    }
    let keep = |subject: &DatedForecasts, side: usize| -> Result<DatedForecasts> {
        let kept = || places.iter().map(move |place| place[side]);
        let alone = subject.table.len() - places.len();
        if alone > 0 {
            let (name, file) = (subject.name(), &files[side]);
            context.warn(Concern::LeftOut, format!(
                "{name}: {alone} of the days in {file} are not in the other file and are left out"
            ));
        }
        let mut table = ForecastTable::new(subject.name(), subject.table.levels());
        for (column, values) in subject.table.columns() {
            table = table.with(column, kept().map(|place| values[place]).collect())?;
        }
        Ok(DatedForecasts {
            table,
            dates: (subject.dates.as_ref()).map(|dates| kept().map(|place| dates[place]).collect()),
            rows: kept().map(|place| subject.rows[place]).collect(),
            counts: subject.counts,
            origin: None,
        })
    };
    Ok(Some([keep(a, 0)?, keep(b, 1)?]))
}
