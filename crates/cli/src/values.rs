//! Parsers for the values of flags. clap names the flag in their errors, and exits with status 2.
//! The ranges of the values are the jobs' to check.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use sysrisk_jobs::pipeline::models::Law;
use sysrisk_jobs::pipeline::{Band, Confidence, Level, Seed};
use sysrisk_jobs::{Sign, Tail};

/// One of several values, each under its name.
pub(crate) fn choice<T: Clone + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (impl Into<PossibleValue>, T)>,
) -> impl TypedValueParser<Value = T> {
    let (names, values): (Vec<PossibleValue>, Vec<T>) = (choices.into_iter())
        .map(|(name, value)| (name.into(), value))
        .unzip();
    PossibleValuesParser::new(names.clone()).try_map(move |typed| {
        let place = names.iter().position(|name| name.matches(&typed, false));
        place
            .map(|place| values[place].clone())
            .ok_or("unknown name")
    })
}

/// Every law of the library, so that a new one needs no line here.
pub(crate) const LAWS: [(&str, Law); Law::ALL.len()] = {
    let (mut laws, mut index) = ([("", Law::Normal); Law::ALL.len()], 0);
    while index < laws.len() {
        laws[index] = (Law::ALL[index].name(), Law::ALL[index]);
        index += 1;
    }
    laws
};

pub(crate) const SIGNS: [(&str, Sign); 2] = [("return", Sign::Return), ("loss", Sign::Loss)];
pub(crate) const TAILS: [(&str, Tail); 2] = [("lower", Tail::Lower), ("upper", Tail::Upper)];

/// A finite number.
pub(crate) fn number(text: &str) -> Result<f64, String> {
    let finite = text.parse().ok().filter(|value: &f64| value.is_finite());
    finite.ok_or_else(|| "expected a number such as 0.05".to_owned())
}

/// A lower-tail probability. For 0.95 or 5 the error says what to type.
pub(crate) fn level(text: &str) -> Result<Level, String> {
    Level::new(number(text)?).map_err(|error| error.to_string())
}

pub(crate) fn confidence(text: &str) -> Result<Confidence, String> {
    Confidence::new(number(text)?).map_err(|error| error.to_string())
}

pub(crate) fn band(text: &str) -> Result<Band, String> {
    let (lower, upper) = text
        .split_once(',')
        .ok_or("expected two probabilities such as 0.25,0.75")?;
    Band::new(number(lower)?, number(upper)?).map_err(|error| error.to_string())
}

pub(crate) fn threads(text: &str) -> Result<usize, &'static str> {
    let inside = text.parse().ok().filter(|count| (1..=1024).contains(count));
    inside.ok_or("expected a whole number from 1 to 1024")
}

pub(crate) fn seed(text: &str) -> Result<Seed, std::num::ParseIntError> {
    text.parse().map(Seed::new)
}

/// A role, and the header that is read in it.
pub(crate) fn mapping(text: &str) -> Result<(String, String), &'static str> {
    let parts = text
        .split_once('=')
        .filter(|(_, header)| !header.is_empty());
    let (role, header) = parts.ok_or("expected ROLE=HEADER, such as var=VaR99")?;
    Ok((role.to_owned(), header.to_owned()))
}
