//! Loading [`Backtests`].

use serde::{Deserialize, Deserializer, de};
use sysrisk_backtest::{Adjustment, Verdict};

use super::findings::{Backtests, Overall, SeriesTests, TestRow};
use crate::Error;

/// The results as they were saved.
#[derive(Deserialize)]
struct Unchecked {
    significance: f64,
    adjustment: Adjustment,
    series: Vec<SeriesTests>,
    #[serde(default)]
    draws: Option<usize>,
    #[serde(default)]
    bootstrap_draws: Option<usize>,
}

impl<'de> Deserialize<'de> for Backtests {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut saved = Unchecked::deserialize(deserializer)?;
        Error::check_significance(saved.significance).map_err(de::Error::custom)?;
        for series in &mut saved.series {
            if !p_values(series).all(|p_value| (0.0..=1.0).contains(&p_value)) {
                let fault = format!("{} has a p-value outside 0 to 1", series.name);
                return Err(de::Error::custom(fault));
            }
            // Release 0.1.0 saves neither an overall p-value nor the zone apart from its note.
            if series.overall.p_value.is_none() {
                series.overall = Overall::bonferroni(&series.tests);
            }
            for row in series
                .tests
                .iter_mut()
                .filter(|row| row.test == "traffic-light")
            {
                row.plain.remark = row.plain.remark.take().or(row.plain.note.clone());
            }
        }
        let verdicts_saved = verdicts(&saved.series);
        let mut loaded = Self {
            significance: saved.significance,
            adjustment: saved.adjustment,
            series: saved.series,
            draws: saved.draws,
            bootstrap_draws: saved.bootstrap_draws,
        };
        loaded.judge();
        if verdicts(&loaded.series) != verdicts_saved {
            return Err(de::Error::custom(
                "a verdict does not follow from its p-value",
            ));
        }
        Ok(loaded)
    }
}

fn p_values(series: &SeriesTests) -> impl Iterator<Item = f64> {
    let findings = series.tests.iter().flat_map(TestRow::findings);
    let of_tests = findings.flat_map(|finding| {
        [
            finding.result.p_value,
            finding.result.exact_p_value,
            finding.bootstrap_p_value,
            finding.adjusted_p_value,
            finding.clustering_p_value,
        ]
    });
    let overall = [series.overall.p_value, series.overall.adjusted_p_value];
    of_tests.chain(overall).flatten()
}

fn verdicts(series: &[SeriesTests]) -> Vec<Verdict> {
    let rows = series.iter().flat_map(|series| &series.tests);
    (rows
        .flat_map(TestRow::findings)
        .map(|finding| finding.verdict))
    .collect()
}
