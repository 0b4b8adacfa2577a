//! A fitted model with its parameters held.

use sysrisk_jobs::filter::Held;
use sysrisk_jobs::io::{Date, Table, Values};
use sysrisk_jobs::pipeline::models::{Law, Parameter};
use sysrisk_jobs::pipeline::{Column, Scheme};
use sysrisk_jobs::{Control, Data, Filter, Fit, Forecast, Source, sample};

const END: Date = Date::constant(1996, 12, 31);

fn fitted(series: &[&str], dist: Law) -> sysrisk_jobs::fit::Fitted {
    let fit = Fit::new(Data::sample())
        .series(series.to_vec())
        .dist(dist)
        .to(END);
    fit.run(&Control::new()).unwrap().findings
}

fn numbers(table: &Table, name: &str) -> Vec<f64> {
    match table.column(name) {
        Some(Values::Numbers(numbers)) => numbers.clone(),
        _ => panic!("no numbers under {name}"),
    }
}

/// The sample's header and its lines from one day on.
fn sample_from(day: &str) -> Data {
    let (header, _) = sample::PRICES.split_once('\n').unwrap();
    let rest = &sample::PRICES[sample::PRICES.find(day).unwrap()..];
    Data::bytes("later", format!("{header}\n{rest}").into_bytes())
}

#[test]
fn the_history_follows_the_variance_equation() {
    use Parameter::{Alpha, Beta, Gamma, Omega};
    let fit = fitted(&["BAC"], Law::Normal);
    let [omega, alpha, gamma, beta] =
        [Omega, Alpha, Gamma, Beta].map(|p| fit.series[0].params.get(p).unwrap());
    let history = fit.held.history().unwrap();
    let [returns, volatility, residual] =
        ["return", "volatility", "residual"].map(|name| numbers(&history, name));
    assert_eq!(returns.len(), fit.n);
    for day in 1..fit.n {
        let (shock, before) = (returns[day - 1], volatility[day - 1]);
        let reaction = alpha + if shock < 0.0 { gamma } else { 0.0 };
        let variance = omega + reaction * shock * shock + beta * before * before;
        assert!((volatility[day].powi(2) / variance - 1.0).abs() < 1e-12);
        assert!((residual[day] * volatility[day] - returns[day]).abs() < 1e-12);
    }
}

#[test]
fn a_saved_pair_forecasts_as_the_fixed_scheme_does() {
    let (fit, to) = (
        fitted(&["SP500", "JPM"], Law::SkewT),
        Date::constant(1997, 3, 31),
    );
    let held: Held = serde_json::from_str(&serde_json::to_string(&fit.held).unwrap()).unwrap();
    let filter = Filter::new(held).data(sample_from("1996-12-31")).to(to);
    let ours = filter.run(&Control::new()).unwrap();
    let source = Source::prices(Data::sample())
        .market("SP500")
        .firms(["JPM"]);
    let source = source
        .dist(Law::SkewT)
        .scheme(Scheme::Fixed)
        .window(fit.n)
        .to(to);
    let fixed = Forecast::new(source)
        .next(true)
        .run(&Control::new())
        .unwrap();
    assert_eq!(ours.forecasts.dated[0].dates, fixed.dated[0].dates);
    let covar =
        |table: &sysrisk_jobs::pipeline::ForecastTable| table.get(Column::Covar).unwrap().to_vec();
    for (ours, fixed) in covar(&ours.forecasts.dated[0].table)
        .into_iter()
        .zip(covar(&fixed.dated[0].table))
    {
        assert!((ours - fixed).abs() < 1e-6, "{ours} against {fixed}");
    }
    let next = Filter::new(ours.findings.held)
        .next(true)
        .run(&Control::new())
        .unwrap();
    let [ours, fixed] = [&next.forecasts, &fixed.findings]
        .map(|found| found.next.as_ref().unwrap()[0].get(Column::Mes).unwrap());
    assert!((ours - fixed).abs() < 1e-6);
}

#[test]
fn data_that_do_not_continue_the_models_are_refused() {
    let held = fitted(&["BAC"], Law::Normal).held;
    let refusal = |filter: Filter| filter.run(&Control::new()).unwrap_err().to_string();
    let filter = Filter::new(held);
    assert!(
        refusal(filter.clone().data(sample_from("1997-01-02"))).contains("no price of 1996-12-31")
    );
    assert!(
        refusal(filter.clone().data(Data::sample()).to(END)).contains("no return after 1996-12-31")
    );
    let returns = Table::new().numbers("BAC", [0.5, -1.0, 0.2, -0.3]);
    assert!(refusal(filter.data(returns)).contains("fitted to prices"));
}

#[test]
fn a_saved_model_with_a_day_cut_out_is_refused() {
    let mut saved = serde_json::to_value(fitted(&["BAC"], Law::Normal).held).unwrap();
    saved["days"]["returns"][0].as_array_mut().unwrap().pop();
    assert!(serde_json::from_value::<Held>(saved).is_err());
}
