//! What can be replicated, and how a name picks it.

use anyhow::{Result, bail};

use super::Run;

/// A design: it simulates through the [`Run`] and hands its results to it.
type Design = fn(&Run) -> Result<()>;

/// One entry of the list of replications.
pub(crate) struct Study {
    pub(super) ids: &'static [&'static str],
    pub(super) about: &'static str,
    pub(super) replications: usize,
    pub(super) published: bool,
    pub(super) design: Design,
}

impl Study {
    /// Tables of `data/published/` that come from the same simulations, with the paper's number
    /// of replications. The design gives [`Run::table`] one table for each id.
    pub(crate) const fn published(
        ids: &'static [&'static str],
        about: &'static str,
        replications: usize,
        design: Design,
    ) -> Self {
        Self {
            ids,
            about,
            replications,
            published: true,
            design,
        }
    }

    /// Anything that is not part of `all`: a study beyond the papers, figures, recomputed numbers.
    /// The design may hand over any tables, sheets and figures.
    pub(crate) const fn extra(
        id: &'static &'static str,
        about: &'static str,
        replications: usize,
        design: Design,
    ) -> Self {
        Self {
            ids: std::slice::from_ref(id),
            about,
            replications,
            published: false,
            design,
        }
    }
}

/// The studies that `what` names, each with the ids that are wanted of it.
///
/// A name is `all`, an id, or the part of an id before a hyphen or after the first.
pub(super) fn select<'a>(
    studies: &'a [Study],
    what: &str,
) -> Result<Vec<(&'a Study, Vec<&'static str>)>> {
    let named = |study: &Study, id: &str| {
        let member = id.split_once('-').map_or(id, |(_, member)| member);
        let family = id
            .strip_prefix(what)
            .is_some_and(|rest| rest.starts_with('-'));
        what == id || family || (study.published && (what == member || what == "all"))
    };
    let wanted = |study: &Study| {
        study
            .ids
            .iter()
            .copied()
            .filter(|id| named(study, id))
            .collect()
    };
    let mut chosen: Vec<(_, Vec<_>)> = studies.iter().map(|study| (study, wanted(study))).collect();
    chosen.retain(|(_, ids)| !ids.is_empty());
    if chosen.is_empty() {
        bail!("nothing is called `{what}`; `cargo xtask replicate --list` gives the names");
    }
    Ok(chosen)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_a_table_a_paper_a_number_or_all() {
        let studies = [
            Study::published(&["a-table1", "a-table2"], "", 1, |_| Ok(())),
            Study::published(&["b-table1"], "", 1, |_| Ok(())),
            Study::extra(&"size-exact", "", 1, |_| Ok(())),
            Study::extra(&"size-exact-pairs", "", 1, |_| Ok(())),
        ];
        let ids = |what| -> Vec<_> {
            select(&studies, what)
                .unwrap()
                .into_iter()
                .flat_map(|(_, ids)| ids)
                .collect()
        };
        assert_eq!(ids("a-table2"), ["a-table2"]);
        assert_eq!(ids("a"), ["a-table1", "a-table2"]);
        assert_eq!(ids("table1"), ["a-table1", "b-table1"]);
        assert_eq!(ids("all"), ["a-table1", "a-table2", "b-table1"]);
        assert_eq!(ids("size-exact"), ["size-exact", "size-exact-pairs"]);
        assert_eq!(ids("size-exact-pairs"), ["size-exact-pairs"]);
        assert!(select(&studies, "table").is_err());
    }
}
