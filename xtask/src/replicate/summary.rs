//! The overview of several tables, and its place in the manual.

use anyhow::{Context, Result};
use sysrisk_numerics::Seed;

use super::table::Agreement;
use super::{Sheet, Table};

const BEGIN: &str = "<!-- begin: written by `cargo xtask replicate all --docs` -->";
const END: &str = "<!-- end: written by `cargo xtask replicate all --docs` -->";

/// A table's rms z is near 1 if it matches. Its cells share samples, so it strays further from 1
/// than that of independent cells would.
const MOST_RMS_Z: f64 = 1.5;

/// How the published tables of a run agree with ours.
pub(super) struct Summary<'a> {
    tables: Vec<(&'a Table, Agreement)>,
    seed: Seed,
}

impl<'a> Summary<'a> {
    pub(super) fn new(tables: &'a [Table], seed: Seed) -> Self {
        let tables = tables
            .iter()
            .filter_map(|table| Some((table, table.agreement()?)));
        Self {
            tables: tables.collect(),
            seed,
        }
    }

    /// Fails, with their names, if any tables are out of line.
    pub(super) fn check(&self) -> Result<()> {
        let astray = self
            .tables
            .iter()
            .filter(|(_, fit)| fit.rms_z > MOST_RMS_Z || fit.rms_z.is_nan());
        let astray: Vec<String> = astray
            .map(|(table, fit)| format!("{} ({:.2})", table.id, fit.rms_z))
            .collect();
        anyhow::ensure!(
            astray.is_empty(),
            "the rms z is above {MOST_RMS_Z} in {}",
            astray.join(", ")
        );
        Ok(())
    }

    fn headline(&self) -> String {
        let cells: usize = self.tables.iter().map(|(_, fit)| fit.cells).sum();
        let misses: usize = self.tables.iter().map(|(_, fit)| fit.misses.len()).sum();
        let within = cells - misses;
        format!(
            "{within} of {cells} cells ({:.1}%) are within 3 standard errors of the published \
             value, with seed {}.",
            100.0 * within as f64 / cells as f64,
            self.seed
        )
    }

    pub(super) fn terminal(&self) -> String {
        let header = ["table", "replications", "cells", "rms z", "misses"];
        let mut sheet = Sheet::new("summary", "ours against the published tables", header);
        for (table, fit) in &self.tables {
            sheet.row([table.id.clone()].into_iter().chain(figures(fit)));
        }
        sheet.note(self.headline());
        sheet.terminal()
    }

    /// The overview and every miss, linking to the full tables in `folder`.
    pub(super) fn markdown(&self, folder: &str) -> String {
        let mut text = self.headline();
        text += "\n\n| Table | Subject | Replications | Cells | rms z | Misses |\n";
        text += "|---|---|--:|--:|--:|--:|\n";
        let mut misses = String::new();
        for (Table { id, title, .. }, fit) in &self.tables {
            let figures = figures(fit).join(" | ");
            text += &format!("| [{id}]({folder}/{id}.md) | {title} | {figures} |\n");
            misses.extend(fit.misses.iter().map(|miss| format!("- `{id}`, {miss}\n")));
        }
        if !misses.is_empty() {
            text += &format!("\nThe misses, by panel, row and column:\n\n{misses}");
        }
        text
    }
}

fn figures(fit: &Agreement) -> [String; 4] {
    [
        fit.replications.to_string(),
        fit.cells.to_string(),
        format!("{:.2}", fit.rms_z),
        fit.misses.len().to_string(),
    ]
}

/// `page` with `section` between its markers, and the rest as it was.
pub(super) fn splice(page: &str, section: &str) -> Result<String> {
    let parts = page
        .split_once(BEGIN)
        .and_then(|(head, rest)| Some((head, rest.split_once(END)?.1)));
    let (head, tail) =
        parts.with_context(|| format!("docs/replication.md lacks the lines {BEGIN} and {END}"))?;
    Ok(format!("{head}{BEGIN}\n\n{section}\n{END}{tail}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_marked_section_is_replaced() {
        let page = |middle| format!("choices\n{BEGIN}\n\n{middle}\n{END}\nerrata\n");
        assert_eq!(splice(&page("old\n"), "new\n").unwrap(), page("new\n"));
        assert!(splice("no markers", "new\n").is_err());
    }
}
