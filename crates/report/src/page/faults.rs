//! What a series' rejections show, in plain words that claim no more than that.

use sysrisk_pipeline::backtest::{Contribution, Moment, Verdict};
use sysrisk_pipeline::{SeriesTests, TestRow};

use super::glossary;

/// The verdict on a series and the faults behind it, as a sentence or two.
pub(super) fn finding(tests: &SeriesTests, significance: f64) -> String {
    let mut rejecting: Vec<&TestRow> = tests.tests.iter().filter(|row| row.rejects()).collect();
    if rejecting.is_empty() && tests.overall.verdict == Verdict::Reject {
        // The adjustment across series can spare every single test, and yet not the whole.
        let rejects_alone =
            |row: &&TestRow| Verdict::of(row.plain.best_p_value(), significance) == Verdict::Reject;
        rejecting.extend(tests.tests.iter().filter(rejects_alone));
    }
    let mut clauses: Vec<&str> = Vec::new();
    for clause in rejecting
        .iter()
        .flat_map(|row| faults(row, &rejecting, significance))
    {
        if !clauses.contains(&clause) {
            clauses.push(clause);
        }
    }
    let clauses = clauses.join("; ");
    match (tests.overall.verdict, rejecting.len()) {
        (Verdict::Reject, _) => format!("Rejected: {clauses}."),
        (Verdict::Pass, 0) => "No test finds a fault.".to_owned(),
        (_, 0) => "No test could be run.".to_owned(),
        (_, 1) => format!("Not rejected overall. One test, taken alone, suggests that {clauses}."),
        (_, count) => {
            format!("Not rejected overall. Taken alone, {count} tests suggest that {clauses}.")
        }
    }
}

/// What one of the `rejecting` tests shows, as exactly as its result tells.
fn faults(row: &TestRow, rejecting: &[&TestRow], significance: f64) -> Vec<&'static str> {
    let general = glossary::term(row.test).fault;
    let any_of = |ids: &[&str]| rejecting.iter().any(|row| ids.contains(&row.test));
    let result = &row.plain.result;
    let too_many = result
        .count
        .is_some_and(|count| count.observed as f64 > count.expected);
    let clusters = (row.plain.clustering_p_value).is_some_and(|p_value| p_value <= significance);
    let clause = match (row.test, result.statistic) {
        ("kupiec", _) if too_many => "VaR is hit too often",
        ("kupiec", _) => "VaR is hit too seldom",
        // This test is conditional on the number of hits, and counts those that follow a hit.
        ("christoffersen-ind", _) if too_many => "large losses come in clusters",
        ("christoffersen-ind", _) => "a hit follows a hit too seldom",
        // These take the number of hits as right, so they reject when it is wrong.
        ("du-escanciano-c" | "dq", _) if clusters => "large losses come in clusters",
        ("mes-ind", _) if clusters => "joint losses come in clusters",
        ("christoffersen-cc" | "dq", _)
            if any_of(&["kupiec", "traffic-light", "christoffersen-ind"]) =>
        {
            return Vec::new();
        }
        ("du-escanciano-c", _) if any_of(&["kupiec", "du-escanciano-u"]) => return Vec::new(),
        ("mes-ind", _) if any_of(&["mes-uc"]) => return Vec::new(),
        ("du-escanciano-u", Some(0.0..)) => glossary::UNDERSTATED,
        ("du-escanciano-u", Some(_)) => "losses beyond VaR are too few or too shallow",
        ("mes-uc", Some(0.0..)) => "joint losses with the market are understated",
        ("mes-uc", Some(_)) => "joint losses with the market are overstated",
        _ => {
            let failed = (result.contributions.iter()).filter(|part| part.p_value <= significance);
            let clauses: Vec<&str> = failed.filter_map(moment_fault).collect();
            return if clauses.is_empty() {
                vec![general]
            } else {
                clauses
            };
        }
    };
    vec![clause]
}

fn moment_fault(part: &Contribution) -> Option<&'static str> {
    let [above, below] = match part.moment? {
        Moment::MarketVar => [
            "the market's VaR is hit too often",
            "the market's VaR is hit too seldom",
        ],
        Moment::Mes => ["MES understates the loss", "MES overstates the loss"],
        Moment::Covar | Moment::StressedViolation => {
            ["CoVaR is hit too often", "CoVaR is hit too seldom"]
        }
        Moment::BandCovar | Moment::MedianViolation => [
            "the firm's risk on ordinary days is understated",
            "the firm's risk on ordinary days is overstated",
        ],
        Moment::BandMass | Moment::BandLower | Moment::BandUpper => {
            ["the market's ordinary range is off"; 2]
        }
        _ => return None,
    };
    Some(if part.mean > 0.0 { above } else { below })
}
