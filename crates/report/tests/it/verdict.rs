//! The page's plain words.

use sysrisk_report::pipeline::backtest::MonteCarlo;
use sysrisk_report::pipeline::{Column, ForecastTable, Levels, Suite};
use sysrisk_report::{Days, Page, Section};

/// The page of 500 days at level 0.05, with a hit on the days chosen.
fn page(is_hit: impl Fn(usize) -> bool) -> String {
    let days: Vec<usize> = (0..500).collect();
    let pits = days
        .iter()
        .map(|&day| if is_hit(day) { 0.025 } else { 0.5 });
    let table = ForecastTable::new("desk", Levels::default()).with(Column::Pit, pits.collect());
    let tables = [table.unwrap()];
    let suite = Suite::new().monte_carlo(MonteCarlo::new().draws(999));
    let backtests = suite.run(&tables).unwrap();
    let page = Page::new("Desk", &backtests).section(Section::new(&tables[0], Days::Rows(&days)));
    page.html().unwrap()
}

#[test]
fn too_many_hits_are_not_called_clusters() {
    // Every third day is a hit, so there are fewer close pairs than chance would give.
    let html = page(|day| day % 3 == 0);
    assert!(html.contains("The forecasts are rejected.") && html.contains("Fails, p "));
    assert!(html.contains("Rejected: VaR is hit too often; a hit follows a hit too seldom"));
    assert!(html.contains("no clustering is shown") && !html.contains("come in clusters"));
}

#[test]
fn the_right_number_of_hits_in_one_stretch_is_called_a_cluster() {
    let html = page(|day| (200..250).contains(&day) && day % 2 == 0);
    assert!(html.contains("Rejected: large losses come in clusters."));
}

#[test]
fn one_narrow_rejection_among_the_tests_is_no_verdict() {
    // Fifteen hits for 25 have a binomial p-value of about 0.03.
    let html = page(|day| day % 34 == 5);
    assert!(html.contains("The forecasts are not rejected.") && html.contains("Passes, p "));
    assert!(html.contains("Not rejected overall.") && html.contains("VaR is hit too seldom"));
}
