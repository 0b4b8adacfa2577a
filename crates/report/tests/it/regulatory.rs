//! The regulatory section of the page.

use sysrisk_report::pipeline::Suite;
use sysrisk_report::pipeline::backtest::regulatory::{Basis, Desk, Standard};
use sysrisk_report::{Days, Page, Regulatory};

#[test]
fn the_page_shows_the_count_its_zone_and_each_exception() {
    let rows: Vec<usize> = (2..302).collect();
    let mut pnl = [0.5; 300];
    pnl[10] = -9.0;
    pnl[100..105].fill(-3.0);
    pnl[200] = f64::NAN;
    let desk = Desk::new().pnl(Basis::Actual, &pnl);
    let found = desk.var(Standard::Var99, &[-2.0; 300]).assess().unwrap();
    let backtests = Suite::new().run(&[]).unwrap();
    let page = Page::new("Desks", &backtests);
    assert!(!page.html().unwrap().contains("Regulatory count"));

    let with = |rows| {
        let desk = Regulatory::new("<b>FX", &found, Days::Rows(rows));
        page.clone().regulatory(desk).html()
    };
    let html = with(&rows).unwrap();
    for shown in [
        ">amber<",
        ">1.76<",
        ">3.50<",
        "row 202",
        ">missing<",
        "Red from 10",
    ] {
        assert!(html.contains(shown), "{shown}");
    }
    assert!(!html.contains("<b>FX") && !html.contains(">row 12<"));
    assert!(with(&rows[1..]).is_err());
}
