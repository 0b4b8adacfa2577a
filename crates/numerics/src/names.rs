//! Reading a choice from its name.

use crate::Error;

/// The choice that `text` names, for a `FromStr`. Case, hyphens, underscores and spaces do not
/// count. `kind` says what is chosen, for the error.
///
/// ```
/// use sysrisk_numerics::by_name;
///
/// let tails = [("lower-tail", -1), ("upper-tail", 1)];
/// assert_eq!(by_name("tail", "Upper_Tail", tails), Ok(1));
/// let error = by_name("tail", "left", tails).unwrap_err();
/// assert_eq!(error.to_string(), "no tail is called \"left\"; choose from lower-tail, upper-tail");
/// ```
///
/// # Errors
/// [`Error::Name`], which lists the names.
pub fn by_name<T>(
    kind: &'static str,
    text: &str,
    choices: impl IntoIterator<Item = (impl AsRef<str>, T)>,
) -> Result<T, Error> {
    let letters = |name: &str| name.replace(['-', '_', ' '], "").to_lowercase();
    let (wanted, mut names) = (letters(text), Vec::new());
    for (name, choice) in choices {
        if letters(name.as_ref()) == wanted {
            return Ok(choice);
        }
        names.push(name.as_ref().to_owned());
    }
    Err(Error::Name {
        kind,
        found: text.to_owned(),
        names: names.join(", "),
    })
}
