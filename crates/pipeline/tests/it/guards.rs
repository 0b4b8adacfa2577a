//! Input that would give a wrong verdict in silence.

use sysrisk_pipeline::backtest::{MomentTest, SystemicForecasts};
use sysrisk_pipeline::models::Garch;
use sysrisk_pipeline::monitor::Measure;
use sysrisk_pipeline::*;

use crate::support::panel;

/// Returns of `mean` ± 1 with a constant VaR.
fn desk(mean: f64, var: f64) -> ForecastTable {
    let returns = (0..250).map(|day| mean + f64::from(day).sin()).collect();
    let table = ForecastTable::new("desk", Levels::default()).with(Column::Return, returns);
    table.unwrap().with(Column::Var, vec![var; 250]).unwrap()
}

#[test]
fn a_var_signed_as_a_loss_is_refused_wherever_it_is_judged() {
    let (right, losses) = (desk(0.0, -0.99), desk(0.0, 0.99));
    let refusal = Some(Error::Sign {
        column: Column::Var,
    });
    let days: Vec<usize> = (0..250).collect();
    assert_eq!(Comparison::new().run(&right, &losses).err(), refusal);
    assert_eq!(
        Surveillance::new([(&losses, &days[..])], Measure::Var).err(),
        refusal
    );
    assert_eq!(Suite::new().run(&[losses]).err(), refusal);
}

#[test]
fn a_positive_quantile_is_tested_and_noted() {
    let gains = desk(5.0, 4.01);
    assert!(matches!(gains.doubts()[..], [Doubt::Positive { .. }]));
    assert!(desk(0.0, -0.99).doubts().is_empty());
    let results = Suite::new().run(&[gains]).unwrap();
    assert!(!results.series[0].test("kupiec").unwrap().rejects());
}

#[test]
fn the_risk_of_another_series_other_days_or_other_levels_is_refused() {
    let returns = panel(3, 700);
    let [market, firm, other] = [0, 1, 2].map(|i| Series::new(["M", "A", "B"][i], &returns[i]));
    let once = Estimation::new().window(300).scheme(Scheme::Fixed);
    let ours = Forecaster::new(Garch::gjr()).estimation(once);
    let mut levels = Levels::both(Level::new(0.01).unwrap());
    let stricter = ours.clone().levels(levels);
    levels.market = Levels::default().market;
    let stricter_firm = ours.clone().levels(levels);
    let tables = [ours.pair(market, firm, 300..600).unwrap().table];
    let column = |column| tables[0].require(column).unwrap();
    let forecasts = SystemicForecasts::new(
        column(Column::MarketReturn),
        column(Column::FirmReturn),
        column(Column::MarketVar),
        Levels::default(),
    )
    .covar(column(Column::Covar));

    let suite = Suite::new().monte_carlo(None);
    for (risk, reason) in [
        (ours.pair_risk(market, other, 300..600), "returns, of B"),
        (ours.pair_risk(market, firm, 400..700), "returns, of A"),
        (ours.pair_risk(market, firm, 300..700), "400 days, not 300"),
        (stricter.pair_risk(market, firm, 300..600), "the level 0.01"),
        (
            stricter_firm.pair_risk(market, firm, 300..600),
            "firm level",
        ),
    ] {
        let risk = risk.unwrap();
        let error = suite.run_robust(&tables, |_| Ok(&risk)).unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
        let own_test = risk.run_robust(&MomentTest::joint_covar(), &forecasts);
        assert!(own_test.is_err(), "{reason}");
    }
    let single = [ours.series(firm, 300..600).unwrap().table];
    let foreign = suite.run_robust(&single, |_| ours.series_risk(other, 300..600));
    assert!(matches!(foreign, Err(Error::ForeignRisk { .. })));
}

#[test]
fn names_are_read_as_they_are_written() {
    for &column in Column::ALL {
        assert_eq!(column.to_string().parse(), Ok(column));
    }
    for &test in PanelTest::ALL {
        assert_eq!(test.to_string().parse(), Ok(test));
    }
    assert_eq!("EWMA".parse(), Ok(Method::Ewma));
    assert!("garch".parse::<Method>().is_err());
}
