//! The designs that `cargo xtask replicate` can run: one module and one line for each.

mod analytical;
mod band_coverage;
mod band_pairs;
mod band_profile;
mod calibrated_pair;
mod inversion;
mod joint;
mod mes;
mod power;
mod size_exact;
mod size_schemes;
mod surveillance;

use crate::replicate::Study;

/// Every study, in the order of `--list` and of `all`.
pub(crate) const STUDIES: &[Study] = &[
    // The papers' simulation tables.
    inversion::TABLE_1,
    inversion::TABLE_2,
    inversion::TABLE_3,
    inversion::TABLE_4,
    inversion::TABLE_5,
    inversion::TABLE_6,
    inversion::TABLE_7,
    joint::TABLES,
    mes::MARGINAL,
    mes::CONDITIONAL,
    surveillance::TABLES,
    // Studies beyond the papers, figures and recomputed numbers.
    analytical::STUDY,
    size_exact::STUDY,
    power::STUDY,
    size_schemes::STUDY,
    surveillance::FIGURES,
    surveillance::BANKS,
    band_coverage::STUDY,
    band_profile::STUDY,
    band_pairs::STUDY,
    band_pairs::SKEWED,
];
