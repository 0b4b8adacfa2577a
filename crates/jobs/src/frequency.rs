//! Weekly and monthly data are called so: all text is written of days, and reworded here.

use sysrisk_io::Frequency;

use crate::message::{CLOSE, Message, OPEN};

impl Message {
    /// The same text, of data that need not be daily.
    pub(crate) fn reworded(&self, frequency: Frequency) -> Self {
        Self::new(reworded(self.marked(), frequency))
    }
}

/// `text`, plain or HTML, with its days called weeks, months and so on.
///
/// Only the words of sentences change: not a flag, a setting, a file's name or a calendar day.
pub(crate) fn reworded(text: &str, frequency: Frequency) -> String {
    if frequency == Frequency::Daily {
        return text.to_owned();
    }
    let unit = frequency.unit();
    let adjective = match frequency {
        Frequency::Other => "periodic".to_owned(),
        _ => format!("{unit}ly"),
    };
    let (mut result, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(start) = rest.find(char::is_alphabetic) {
        let (gap, tail) = rest.split_at(start);
        let (word, after) = tail.split_at(
            tail.find(|c: char| !c.is_alphabetic())
                .unwrap_or(tail.len()),
        );
        result += gap;
        let other = match word {
            "day" | "days" => Some(word.replace("day", unit)),
            "Day" | "Days" => Some(unit[..1].to_uppercase() + &unit[1..] + &word[3..]),
            "daily" => Some(adjective.clone()),
            _ => None,
        };
        let other = other.filter(|_| is_in_a_sentence(&result, after));
        result += other.as_deref().unwrap_or(word);
        rest = after;
    }
    result + rest
}

/// Whether a word between `before` and `after` is one of ours, and about the data's steps.
fn is_in_a_sentence(before: &str, after: &str) -> bool {
    let is_edge = |c: char| c.is_whitespace() || "<>()".contains(c);
    let starts = match before.strip_suffix('-') {
        Some(compound) => {
            compound.ends_with(|c: char| c.is_ascii_digit()) || compound.ends_with("one")
        }
        None => before.chars().next_back().is_none_or(is_edge),
    };
    let next = after.trim_start_matches(['.', ',', ';', ':']);
    let ends = next.chars().next().is_none_or(is_edge)
        || ["'s", "&#39;s"].iter().any(|s| after.starts_with(s));
    let is_mentioned = before
        .rfind([OPEN, CLOSE])
        .is_some_and(|at| before[at..].starts_with(OPEN));
    starts && ends && !before.ends_with("calendar ") && !is_mentioned
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::setting::DAYS;

    #[test]
    fn days_become_weeks_in_sentences_alone() {
        let ours = "22 days; a one-day VaR (daily), the next day's. <th>Days</th>";
        let weekly = "22 weeks; a one-week VaR (weekly), the next week's. <th>Weeks</th>";
        assert_eq!(reworded(ours, Frequency::Weekly), weekly);
        assert_eq!(reworded(ours, Frequency::Daily), ours);
        let kept = format!(
            "{} days.csv my-days \"day\" Friday 45 calendar days {DAYS} {}",
            Message::new(DAYS).with_flags(),
            DAYS.is("a day ")
        );
        assert_eq!(reworded(&kept, Frequency::Monthly), kept);
    }
}
