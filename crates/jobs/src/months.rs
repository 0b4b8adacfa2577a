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

/// The place of the last of rising `dates` up to `end`, if it is in the same month. So a firm that
/// fails during a month still counts in it, with its last days.
pub(crate) fn last_in_month(dates: &[Date], end: Date) -> Option<usize> {
    let (last, _) = last_until(dates, end)?;
    (dates[last] >= end.first_of_month()).then_some(last)
}

/// The calendar days from `earlier` to `later`.
pub(crate) fn days_between(earlier: Date, later: Date) -> i64 {
    earlier.duration_until(later).as_hours() / 24
}

/// The weekdays after `earlier`, up to and including `later`.
pub(crate) fn weekdays_between(earlier: Date, later: Date) -> usize {
    let until = |days: i64| days / 7 * 5 + (days % 7).min(4);
    let start = i64::from(earlier.weekday().to_monday_zero_offset());
    (until(start + days_between(earlier, later).max(0)) - until(start)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weekdays_are_counted_as_by_walking_the_calendar() {
        let days: Vec<Date> = (1..=31).map(|day| Date::constant(2024, 1, day)).collect();
        let is_weekday = |day: &&Date| day.weekday().to_monday_zero_offset() < 5;
        for (first, last) in (0..7).flat_map(|first| (first..31).map(move |last| (first, last))) {
            let walked = days[first + 1..=last].iter().filter(is_weekday).count();
            assert_eq!(weekdays_between(days[first], days[last]), walked);
        }
    }
}
