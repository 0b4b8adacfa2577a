//! Commands as a POSIX shell takes them.

/// The words after the program's name in the command that is running.
pub(crate) fn arguments() -> impl Iterator<Item = String> {
    let words = std::env::args_os().skip(1);
    words.map(|word| word.to_string_lossy().into_owned())
}

/// `sysrisk` with these arguments, each quoted if it has to be.
pub(crate) fn command(arguments: impl IntoIterator<Item = String>) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_.,/=:+@%".contains(c);
    let add = |line, word: String| match !word.is_empty() && word.chars().all(is_plain) {
        true => format!("{line} {word}"),
        false => format!("{line} '{}'", word.replace('\'', r"'\''")),
    };
    arguments.into_iter().fold("sysrisk".to_owned(), add)
}
