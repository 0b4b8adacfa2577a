//! Dates that are written as counts of days: from which day do they count?

use jiff::civil::Weekday;

use crate::{Date, DateOrigin, Warning};

/// Below this a count is before 1975 for Excel, and before 2035 for Stata.
const EARLY: f64 = 27_400.0;

/// The origin of a column's numbers if it is not the usual one, and what to say of the choice.
///
/// A wrong origin moves trading days onto weekends, and months' ends into months.
pub(crate) fn infer(numbers: &[f64]) -> (Option<DateOrigin>, Option<Warning>) {
    let latest = numbers.iter().copied().fold(f64::MIN, f64::max);
    if !(10_000.0..80_000.0).contains(&latest) {
        return (None, None);
    }
    let fits = |origin: &DateOrigin| {
        let dates = numbers.iter().map(|&number| origin.date(number));
        dates
            .collect::<Option<Vec<Date>>>()
            .is_some_and(|dates| are_usual(&dates))
    };
    let rivals: &[DateOrigin] = match latest < EARLY {
        true => &[DateOrigin::Stata, DateOrigin::Unix],
        false => &[DateOrigin::Excel1904],
    };
    let fitting: Vec<DateOrigin> = rivals.iter().copied().filter(fits).collect();
    let is_telling = numbers.len() >= 20;
    let (origin, rival) = match (fits(&DateOrigin::Excel), &fitting[..]) {
        (true, []) => return (None, None),
        (false, &[only]) if latest < EARLY && is_telling => (only, DateOrigin::Excel),
        (false, &[only]) if is_telling => (DateOrigin::Excel, only),
        _ if latest < EARLY => (
            DateOrigin::Excel,
            *fitting.first().unwrap_or(&DateOrigin::Stata),
        ),
        _ => return (None, None),
    };
    let dates = origin.date(latest).zip(rival.date(latest));
    let warning = dates.map(|(last, rival_last)| Warning::DateOrigin {
        origin,
        last,
        rival,
        rival_last,
    });
    ((origin != DateOrigin::Excel).then_some(origin), warning)
}

fn are_usual(dates: &[Date]) -> bool {
    let on_weekend = |date: &&Date| matches!(date.weekday(), Weekday::Saturday | Weekday::Sunday);
    50 * dates.iter().filter(on_weekend).count() <= dates.len()
        || dates.iter().all(|date| date.day() == 1)
        || dates.iter().all(|&date| date == date.last_of_month())
}
