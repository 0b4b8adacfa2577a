//! Month ends, and gaps between dates.

use sysrisk_io::Date;

/// The places in rising `dates` of each month's last one. The last month may be incomplete.
pub(crate) fn month_ends(dates: &[Date]) -> Vec<usize> {
    let month = |place: usize| dates.get(place).map(|date| date.first_of_month());
    (0..dates.len())
        .filter(|&place| month(place) != month(place + 1))
        .collect()
}

/// The place of the last of rising `dates` that is on or before `date`, with the days between them.
pub(crate) fn last_until(dates: &[Date], date: Date) -> Option<(usize, i64)> {
    let place = dates
        .partition_point(|&other| other <= date)
        .checked_sub(1)?;
    Some((place, days_between(dates[place], date)))
}

/// The calendar days from `earlier` to `later`.
pub(crate) fn days_between(earlier: Date, later: Date) -> i64 {
    earlier.duration_until(later).as_hours() / 24
}
