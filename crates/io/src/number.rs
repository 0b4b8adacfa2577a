//! Numbers as people write them.

use unicode_normalization::UnicodeNormalization;

use crate::named::named;

/// The decimal mark of a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

named!(Decimal { Point = "point", Comma = "comma" });

/// A number's value under each decimal mark that it fits. `1,234` fits both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Reading {
    point: Option<f64>,
    comma: Option<f64>,
    pub(crate) percent: bool,
}

impl Reading {
    pub(crate) fn certain(value: f64) -> Self {
        Self {
            point: Some(value),
            comma: Some(value),
            percent: false,
        }
    }

    pub(crate) fn under(self, mark: Decimal) -> Option<f64> {
        match mark {
            Decimal::Point => self.point,
            Decimal::Comma => self.comma,
        }
    }

    /// The mark that this number proves.
    pub(crate) fn evidence(self) -> Option<Decimal> {
        match (self.point, self.comma) {
            (Some(_), None) => Some(Decimal::Point),
            (None, Some(_)) => Some(Decimal::Comma),
            _ => None,
        }
    }

    pub(crate) fn depends_on_mark(self) -> bool {
        self.point != self.comma
    }
}

/// Whether the text is one of the usual ways to say that there is no value.
pub(crate) fn is_missing(text: &str) -> bool {
    const MARKERS: [&str; 22] = [
        "na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "null", "none", "nd", "missing",
        ".", "..", "-", "--", "–", "—", "#div/0!", "#value!", "#num!", "#ref!",
    ];
    if text.ends_with(|c: char| c.is_ascii_digit()) {
        return false;
    }
    // Bloomberg writes `#N/A N/A`, and a German Excel `#NV`.
    text.starts_with("#N/A")
        || matches!(text, "#NV" | "#NA" | "#NAME?" | "#NULL!")
        || MARKERS
            .iter()
            .any(|marker| marker.eq_ignore_ascii_case(text))
}

/// Reads a number with its sign, brackets, currency symbol, grouping and percent sign.
pub(crate) fn read(text: &str) -> Option<Reading> {
    if text.is_ascii() {
        return read_ascii(text);
    }
    let plain = |c| match c {
        '−' | '–' | '‐' => '-',
        '’' => '\'',
        '€' | '£' | '¥' | '₹' | '₩' => '$',
        c => c,
    };
    // Compatibility forms would also turn a footnote's raised digit into a digit.
    if text.contains(|c: char| c.is_numeric() && !matches!(c, '0'..='9' | '０'..='９')) {
        return None;
    }
    read_ascii(&text.nfkc().map(plain).collect::<String>())
}

fn read_ascii(text: &str) -> Option<Reading> {
    if let Ok(value) = text.parse::<f64>() {
        // The common case. Only a point before exactly three digits could be grouping.
        let comma = match text.trim_start_matches(['+', '-']).split_once('.') {
            None => Some(value),
            Some((whole, rest)) => {
                let may_group = (1..=3).contains(&whole.len()) && !whole.starts_with('0');
                let is_group = rest.len() == 3 && rest.bytes().all(|byte| byte.is_ascii_digit());
                (may_group && is_group).then(|| (value * 1e3).round())
            }
        };
        let plain = Reading::certain(value);
        return (!value.is_nan()).then_some(Reading { comma, ..plain });
    }
    let start = text.find(|c: char| c.is_ascii_digit() || c == '.' || c == ',')?;
    let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    let digits = text.get(start..end)?;
    let around = text[..start]
        .chars()
        .chain(['0'])
        .chain(text[end..].chars());
    let mut frame: String = around.filter(|&c| c != ' ' && c != '$').collect();
    let percent = frame.find('%').map(|at| frame.remove(at)).is_some();
    let sign = match frame.as_str() {
        "0" | "+0" => 1.0,
        "-0" | "0-" | "(0)" => -1.0,
        _ => return None,
    };
    let point = unsigned(digits, '.', ',').map(|value| sign * value);
    let comma = unsigned(digits, ',', '.').map(|value| sign * value);
    point.or(comma).map(|_| Reading {
        point,
        comma,
        percent,
    })
}

fn unsigned(text: &str, decimal: char, grouping: char) -> Option<f64> {
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let (whole, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
    let separators = [grouping, ' ', '\''];
    if whole.contains(separators) && !(exponent.is_empty() && is_grouped(whole, separators)) {
        return None;
    }
    let mut plain = String::with_capacity(text.len() + 1);
    plain.extend(whole.split(separators));
    plain.extend([".", fraction, exponent]);
    plain.parse().ok()
}

/// Groups of three digits or, as in India, of two before the last three.
fn is_grouped(whole: &str, separators: [char; 3]) -> bool {
    let sizes: Vec<usize> = whole.split(separators).map(str::len).collect();
    let [1..=3, middle @ .., 3] = sizes.as_slice() else {
        return false;
    };
    let all = |size| middle.iter().all(|&group| group == size);
    !whole.starts_with('0') && (all(3) || all(2))
}

/// A percentage as a fraction, rounded as if it had been written as one.
pub(crate) fn fraction(percent: f64) -> f64 {
    format!("{percent}e-2").parse().unwrap_or(percent / 100.0)
}

/// The number that a single-precision value was written as: 0.025, and not 0.02500000037.
#[cfg(feature = "parquet")]
pub(crate) fn widen(single: f32) -> f64 {
    format!("{single:e}").parse().unwrap_or(single.into())
}
