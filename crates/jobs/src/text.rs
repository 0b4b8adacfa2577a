//! Readable tables, and the numbers in them.

use std::fmt;

use sysrisk_report::format::is_number;
pub(crate) use sysrisk_report::format::{fixed, p_value, percent, significant};
use unicode_width::UnicodeWidthStr;

/// A table with aligned columns: those of numbers to the right, the others to the left.
#[derive(Debug, Clone)]
pub(crate) struct TextTable {
    rows: Vec<Vec<String>>,
}

impl TextTable {
    pub(crate) fn new(header: impl IntoIterator<Item: ToString>) -> Self {
        let mut table = Self { rows: Vec::new() };
        table.row(header);
        table
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item: ToString>) {
        let cells = cells
            .into_iter()
            .map(|cell| printable(&cell.to_string()).replace('\n', " "));
        self.rows.push(cells.collect());
    }
}

impl fmt::Display for TextTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layout = |column: usize| {
            let cells = || {
                self.rows
                    .iter()
                    .map(|row| row.get(column).map_or("", String::as_str))
            };
            let width = cells().map(UnicodeWidthStr::width).max().unwrap_or(0);
            (width, cells().skip(1).all(is_number))
        };
        let columns = self.rows.iter().map(Vec::len).max().unwrap_or(0);
        let layouts: Vec<(usize, bool)> = (0..columns).map(layout).collect();
        for row in &self.rows {
            let padded = row.iter().zip(&layouts).map(|(cell, &(width, right))| {
                let padding = " ".repeat(width - cell.width());
                if right {
                    padding + cell
                } else {
                    cell.clone() + &padding
                }
            });
            writeln!(f, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}

/// Such as "1 day" or "2 days".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few `names`, and how many more there are.
pub(crate) fn some_of(names: &[&str]) -> String {
    const MOST: usize = 8;
    match names.split_at_checked(MOST) {
        Some((first, more @ [_, ..])) => format!("{} and {} more", first.join(", "), more.len()),
        _ => names.join(", "),
    }
}

/// Serialises a value as the text that shows it.
pub(crate) fn as_text<S: serde::Serializer>(
    value: &impl fmt::Display,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

/// Text without the control characters by which a name in a file could steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_align_right_and_words_left_by_their_width_on_screen() {
        let mut table = TextTable::new(["firm", "p", "verdict"]);
        table.row(["銀行株", &p_value(1e-9), "reject"]);
        table.row(["B\x1b", &p_value(None), "pass"]);
        let expected =
            "firm          p  verdict\n銀行株  <0.0001  reject\nB\u{fffd}            -  pass\n";
        assert_eq!(table.to_string(), expected);
    }
}
