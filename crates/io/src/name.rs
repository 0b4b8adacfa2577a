//! Names of columns, series and sheets: tidying, loose matching, and the guard against formulas.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use crate::Error;

/// What messages call the file `-`.
pub(crate) const STANDARD_INPUT: &str = "standard input";

/// A file's name without its folder and extensions: `BRK.B` for `data/BRK.B.csv.gz`.
pub(crate) fn stem(file: &str) -> String {
    let mut path = Path::new(file);
    if path
        .extension()
        .is_some_and(|end| end.eq_ignore_ascii_case("gz") || end.eq_ignore_ascii_case("zip"))
    {
        path = Path::new(path.file_stem().unwrap_or_default());
    }
    tidy(&path.file_stem().unwrap_or_default().to_string_lossy())
}

/// A name with composed accents and single spaces.
pub(crate) fn tidy(name: &str) -> String {
    let words: Vec<&str> = name.split_whitespace().collect();
    words.join(" ").nfc().collect()
}

/// A name without letter case or full-width forms.
pub(crate) fn fold(name: &str) -> String {
    name.nfkc().flat_map(char::to_lowercase).collect()
}

/// A name's letters and digits alone, so that `Market VaR` meets `market_var`.
pub(crate) fn key(name: &str) -> String {
    let mut key = fold(name);
    key.retain(char::is_alphanumeric);
    key
}

/// Names with their keys, for look-up.
#[derive(Debug, Clone, Default)]
pub(crate) struct Names {
    names: Vec<String>,
    keys: Vec<String>,
    places: HashMap<String, Vec<usize>>,
}

impl Names {
    pub(crate) fn new(names: Vec<String>) -> Self {
        let keys: Vec<String> = names.iter().map(|name| key(name)).collect();
        let mut places: HashMap<String, Vec<usize>> = HashMap::new();
        for (place, key) in keys.iter().enumerate() {
            places.entry(key.clone()).or_default().push(place);
        }
        Self {
            names,
            keys,
            places,
        }
    }

    pub(crate) fn all(&self) -> &[String] {
        &self.names
    }

    pub(crate) fn key(&self, index: usize) -> &str {
        &self.keys[index]
    }

    pub(crate) fn rename(&mut self, index: usize, name: String) {
        self.names[index] = name;
        *self = Self::new(std::mem::take(&mut self.names));
    }

    /// The places of the names equal to `name` or, failing that, of those with its key.
    pub(crate) fn matches(&self, name: &str) -> Vec<usize> {
        let (name, key) = (tidy(name), key(name));
        let alike = self.places.get(&key).map_or(&[][..], Vec::as_slice);
        let is_exact = |place: &usize| !name.is_empty() && self.names[*place] == name;
        let exact: Vec<usize> = alike.iter().copied().filter(is_exact).collect();
        if exact.is_empty() && !key.is_empty() {
            alike.to_vec()
        } else {
            exact
        }
    }

    /// The place of the earliest of `keys` that is here.
    pub(crate) fn first_of(&self, keys: &[&str]) -> Option<usize> {
        keys.iter()
            .find_map(|wanted| self.places.get(*wanted)?.first().copied())
    }

    /// The one place of `name`, or an error with a suggestion.
    pub(crate) fn find(&self, file: &str, kind: &'static str, name: &str) -> Result<usize, Error> {
        match self.matches(name)[..] {
            [index] => Ok(index),
            [] => Err(self.not_found(file, kind, name)),
            [first, second, ..] => Err(Error::format(
                file,
                format!(
                    "the name {name:?} stands twice, in places {} and {}; rename one",
                    first + 1,
                    second + 1
                ),
            )),
        }
    }

    pub(crate) fn not_found(&self, file: &str, kind: &'static str, name: &str) -> Error {
        let wanted = key(name);
        let suggestion = (self.keys.iter().zip(&self.names))
            .filter(|(key, _)| !key.is_empty() && key.len() < 200)
            .map(|(key, name)| (strsim::osa_distance(key, &wanted), key, name))
            .filter(|&(distance, key, _)| {
                let longer = key.chars().count().max(wanted.chars().count());
                3 * distance <= longer || (wanted.len() >= 3 && key.starts_with(&wanted))
            })
            .min_by_key(|&(distance, ..)| distance);
        let named = self.names.iter().filter(|name| !name.is_empty());
        Error::NotFound {
            file: file.to_owned(),
            kind,
            name: name.to_owned(),
            suggestion: suggestion.map(|(.., name)| name.clone()),
            available: named.cloned().collect(),
        }
    }
}

fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches(|c: char| c == '\'' || c.is_whitespace())
        .starts_with(['=', '+', '-', '@'])
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
pub(crate) fn guard(text: &str) -> Cow<'_, str> {
    if looks_like_formula(text) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Undoes [`guard`].
pub(crate) fn unguard(text: &str) -> &str {
    match text.strip_prefix('\'') {
        Some(rest) if looks_like_formula(rest) => rest,
        _ => text,
    }
}
