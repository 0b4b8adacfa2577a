//! The real returns that fits are timed and checked on.

use std::path::PathBuf;

use anyhow::Result;
use sysrisk_io::{Input, Panel, Reader};

use crate::files::in_workspace;

/// Some series of one file, on the days that they share.
pub(crate) struct Group {
    /// The last of the series.
    pub(crate) name: String,
    pub(crate) returns: Vec<Vec<f64>>,
}

/// Files of prices or returns, each with its market first.
pub(crate) struct Markets(Vec<Panel>);

impl Markets {
    /// The bundled sample, and then `files`.
    pub(crate) fn with_sample(files: &[PathBuf]) -> Result<Self> {
        Self::read(&[&[in_workspace("data/sample-prices.csv")], files].concat())
    }

    pub(crate) fn read(files: &[PathBuf]) -> Result<Self> {
        let read = |file| {
            let sheet = Reader::new().read(file)?;
            Ok(sheet.panel(&sheet.series()?, Input::Auto)?)
        };
        Ok(Self(files.iter().map(read).collect::<Result<_>>()?))
    }

    /// Each series by itself.
    pub(crate) fn singles(&self) -> Result<Vec<Group>> {
        self.groups(|_, names| names.iter().map(|name| vec![name]).collect())
    }

    /// Each firm with its market.
    pub(crate) fn pairs(&self) -> Result<Vec<Group>> {
        self.groups(|_, names| (names.iter().skip(1).map(|firm| vec![&names[0], firm])).collect())
    }

    /// The first series of each file that have so many `days`, up to `most` of them.
    pub(crate) fn leading(&self, most: usize, days: usize) -> Result<Vec<Group>> {
        let mut groups = self.groups(|panel, names| {
            let is_long = |name: &&String| panel.returns(&[name]).is_ok_and(|r| r.len() >= days);
            vec![names.iter().filter(is_long).take(most).collect()]
        })?;
        groups.retain(|group| group.returns.len() > 1);
        Ok(groups)
    }

    fn groups(
        &self,
        choose: impl for<'a> Fn(&Panel, &'a [String]) -> Vec<Vec<&'a String>>,
    ) -> Result<Vec<Group>> {
        let mut groups = Vec::new();
        for panel in &self.0 {
            for names in choose(panel, panel.names()) {
                if let Some(last) = names.last() {
                    groups.push(Group {
                        name: last.to_string(),
                        returns: panel.returns(&names)?.columns().to_vec(),
                    });
                }
            }
        }
        Ok(groups)
    }
}

impl Group {
    /// Its last `days`, if it has so many.
    pub(crate) fn last(&self, days: usize) -> Option<Vec<Vec<f64>>> {
        let first = self.returns[0].len().checked_sub(days)?;
        let cut = |all: &Vec<f64>| all[first..].to_vec();
        Some(self.returns.iter().map(cut).collect())
    }
}
