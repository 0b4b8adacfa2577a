//! Hong (2011): Tables 1 to 5, Figure 1, and the intervals' coverage.

use anyhow::{Context, Result};
use serde::Deserialize;
use sysrisk_backtest::{Hits, TestResult, Verdict, christoffersen_cc, christoffersen_ind, kupiec};
use sysrisk_io::{Input, Reader};
use sysrisk_measures::{
    Analytical, Interval, Level, Levels, correlation_sensitivity, point_covar, value_at_risk,
};
use sysrisk_models::{
    DccParams, DiffusionPair, DiffusionParams, GarchParams, Innovation, Moments,
    MultivariateProcess, PairForecast,
};
use sysrisk_report::{Chart, Figure, Layer};

use crate::files;
use crate::replicate::{Rate, Run, Sheet, Study, Table};

pub(super) const STUDY: Study = Study::extra(
    &"analytical",
    "Analytical CoVaR: Tables 1 to 5, Figure 1, and the coverage of its intervals",
    20_000,
    |run| {
        run.sheet(&table_1(run)?)?;
        run.sheet(&table_2()?)?;
        run.sheet(&table_3())?;
        run.sheet(&table_5())?;
        figure_1(run)?;
        coverage(run)
    },
);

/// Each bank's published correlation with the S&P 500, before the crisis and in it.
const CORRELATIONS: [(&str, [f64; 2]); 8] = [
    ("GS", [0.69, 0.76]),
    ("MS", [0.68, 0.76]),
    ("JPM", [0.71, 0.76]),
    ("BAC", [0.67, 0.70]),
    ("UBS", [0.62, 0.76]),
    ("CS", [0.57, 0.80]),
    ("BCS", [0.48, 0.62]),
    ("DB", [0.67, 0.81]),
];
const PERIODS: [[&str; 2]; 2] = [["2004-01-01", "2007-02-26"], ["2007-02-27", "2009-07-22"]];

/// For those of the banks that `--data`, or else the sample, has beside SP500.
fn table_1(run: &Run) -> Result<Sheet> {
    let sample = files::in_workspace("data/sample-prices.csv");
    let prices = Reader::new().read(run.data().unwrap_or(&sample))?;
    let header = [
        "bank",
        "before, published",
        "before, ours",
        "crisis, published",
        "crisis, ours",
    ];
    let mut sheet = Sheet::new(
        "analytical-table1",
        "Correlation of log returns with the S&P 500",
        header,
    );
    let held = prices.series()?;
    for (bank, published) in CORRELATIONS
        .into_iter()
        .filter(|(bank, _)| held.iter().any(|name| name == bank))
    {
        let returns = prices
            .panel(&["SP500", bank], Input::Auto)?
            .returns(&["SP500", bank])?;
        let dates = returns.dates().context("the prices have no dates")?;
        let mut row = vec![bank.to_owned()];
        for ([from, to], published) in PERIODS.into_iter().zip(published) {
            let (from, to) = (from.parse()?, to.parse()?);
            let days =
                dates.partition_point(|&day| day < from)..dates.partition_point(|&day| day <= to);
            anyhow::ensure!(days.len() > 2, "{bank} has no returns from {from} to {to}");
            let [market, firm] = [0, 1].map(|side| {
                let values = ndarray::aview1(&returns.columns()[side][days.clone()]);
                &values - values.sum() / days.len() as f64
            });
            let ours = market.dot(&firm) / (market.dot(&market) * firm.dot(&firm)).sqrt();
            row.extend([format!("{published:.2}"), format!("{ours:.3}")]);
        }
        sheet.row(row);
    }
    Ok(sheet)
}

/// A day of Table 2, in percent.
#[derive(Deserialize)]
struct Published {
    date: String,
    mu_market_pct: f64,
    mu_portfolio_pct: f64,
    sd_market_pct: f64,
    sd_portfolio_pct: f64,
    rho: f64,
    var_market_pct: f64,
    var_portfolio_pct: f64,
    covar_pct: f64,
    return_pct: f64,
    var_breach: u8,
    covar_breach: u8,
}

impl Published {
    fn all() -> Result<Vec<Self>> {
        let text = files::read(&files::in_workspace("data/published/analytical-table2.csv"))?;
        Ok(csv::Reader::from_reader(text.as_bytes())
            .deserialize()
            .collect::<Result<_, _>>()?)
    }

    /// The market's VaR, the portfolio's VaR and its CoVaR, each as published and as recomputed.
    fn measures(&self) -> Result<[(f64, f64); 3]> {
        let market = Moments {
            mean: self.mu_market_pct,
            volatility: self.sd_market_pct,
        };
        let portfolio = Moments {
            mean: self.mu_portfolio_pct,
            volatility: self.sd_portfolio_pct,
        };
        let pair = PairForecast::new(market, portfolio, self.rho, Innovation::normal())?;
        Ok([
            (
                self.var_market_pct,
                value_at_risk(&pair.market(), Level::default()),
            ),
            (
                self.var_portfolio_pct,
                value_at_risk(&pair.firm(), Level::default()),
            ),
            (self.covar_pct, point_covar(&pair, Levels::default())),
        ])
    }
}

fn table_2() -> Result<Sheet> {
    let header = [
        "date",
        "market VaR",
        "portfolio VaR",
        "CoVaR",
        "return",
        "VaR breach",
        "CoVaR breach",
    ];
    let mut sheet = Sheet::new(
        "analytical-table2",
        "VaR and CoVaR of the first 50 days, in percent (published/ours)",
        header,
    );
    let (mut largest_gap, mut disputed) = (0.0_f64, Vec::new());
    for day in Published::all()? {
        let measures = day.measures()?;
        let mut row = vec![day.date.clone()];
        for (published, ours) in measures {
            largest_gap = largest_gap.max((ours - published).abs());
            row.push(format!("{published:.2}/{ours:.2}"));
        }
        row.push(format!("{:.2}", day.return_pct));
        for (name, published, (_, measure)) in [
            ("VaR", day.var_breach, measures[1]),
            ("CoVaR", day.covar_breach, measures[2]),
        ] {
            let ours = u8::from(day.return_pct <= measure);
            if ours != published {
                disputed.push(format!("{} ({name})", day.date));
            }
            row.push(format!("{published}/{ours}"));
        }
        sheet.row(row);
    }
    sheet.note(format!(
        "The largest gap is {largest_gap:.4} points; the published inputs are rounded to 0.01."
    ));
    sheet.note(format!(
        "The published flags disagree with the returns on {}.",
        disputed.join(", ")
    ));
    Ok(sheet)
}

/// A series of Tables 3 to 5.
struct Breaches {
    name: &'static str,
    /// Table 3's number of breaches in 800 days.
    count: usize,
    /// Table 4's n11: the breaches that follow a breach.
    repeats: usize,
    /// Table 5's LR_uc, LR_ind and LR_cc, each with its verdict.
    published: [(&'static str, &'static str); 3],
}

const BREACHES: [Breaches; 2] = [
    Breaches {
        name: "VaR",
        count: 50,
        repeats: 4,
        published: [("2.447", "pass"), ("5.018", "reject"), ("12.277", "reject")],
    },
    Breaches {
        name: "CoVaR",
        count: 29,
        repeats: 0,
        published: [("3.507", "pass"), ("N/A", "pass"), ("N/A", "pass")],
    },
];

impl Breaches {
    /// The three tests, on a sequence of 800 days that has the published counts. It starts
    /// with a breach, since n10 exceeds n01 in Table 4.
    fn tests(&self) -> [TestResult; 3] {
        let is_breach = |day: usize| {
            let spell = day / 10;
            (day.is_multiple_of(10) && spell < self.count - self.repeats)
                || (day % 10 == 1 && spell < self.repeats)
        };
        let (hits, level): (Hits, _) = ((0..800).map(is_breach).collect(), Level::default());
        [
            kupiec(&hits, level),
            christoffersen_ind(&hits),
            christoffersen_cc(&hits, level),
        ]
    }
}

/// The statistic, its χ² p-value and the verdict at 5%.
fn findings(test: &TestResult) -> [String; 3] {
    let number = |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:.3}"));
    [
        number(test.statistic),
        number(test.p_value),
        Verdict::of(test.p_value, 0.05).to_string(),
    ]
}

fn table_3() -> Sheet {
    let header = [
        "series",
        "breaches",
        "published",
        "ours",
        "p-value",
        "verdict",
    ];
    let mut sheet = Sheet::new(
        "analytical-table3",
        "Kupiec's test on 800 days at 5%",
        header,
    );
    for series in &BREACHES {
        let published = [
            series.name.to_owned(),
            series.count.to_string(),
            series.published[0].0.to_owned(),
        ];
        sheet.row(published.into_iter().chain(findings(&series.tests()[0])));
    }
    sheet.note("Equation 6 as printed lacks an exponent; the published values are those of the right form.");
    sheet
}

fn table_5() -> Sheet {
    let header = [
        "test",
        "published",
        "its verdict",
        "correct",
        "p-value",
        "verdict",
    ];
    let mut sheet = Sheet::new(
        "analytical-table5",
        "Christoffersen's tests from the counts of Table 4",
        header,
    );
    for series in &BREACHES {
        for ((name, (value, verdict)), test) in ["uc", "ind", "cc"]
            .into_iter()
            .zip(series.published)
            .zip(series.tests())
        {
            let published = [
                format!("{} {name}", series.name),
                value.to_owned(),
                verdict.to_owned(),
            ];
            sheet.row(published.into_iter().chain(findings(&test)));
        }
    }
    sheet.note("The published 5.018 has n00 + n11 for n00 + n10 and has lost its sign; 12.277 is a product, not a sum.");
    sheet.note("Table 4's CoVaR counts sum to 800, but 800 days have 799 transitions: n00 is taken as 742, not 743.");
    sheet
}

/// The paper fits Goldman Sachs over these days. The sample data have JPMorgan in its place.
fn figure_1(run: &Run) -> Result<()> {
    let names = ["SP500", "JPM"];
    let prices = Reader::new().read(files::in_workspace("data/sample-prices.csv"))?;
    let returns = prices.panel(&names, Input::Prices)?.returns(&names)?;
    let dates = returns.dates().context("the sample has no dates")?;
    let (first, last) = (
        sysrisk_io::parse_date("2009-07-23")?,
        sysrisk_io::parse_date("2011-04-06")?,
    );
    let days =
        dates.partition_point(|&date| date <= first)..dates.partition_point(|&date| date <= last);
    let [market, firm] = [0, 1].map(|index| &returns.columns()[index][days.clone()]);
    let fitted = DiffusionPair::fit_ornstein_uhlenbeck(market, firm)?.params();

    let levels = Levels::default();
    let at = |correlation: f64| -> Result<[f64; 4]> {
        let process = DiffusionPair::ornstein_uhlenbeck(DiffusionParams {
            correlation,
            ..fitted
        })?;
        let (pair, slopes) = (
            process.forecast(1.0)?,
            correlation_sensitivity(&process, 1.0, levels)?,
        );
        Ok([
            value_at_risk(&pair.firm(), levels.firm),
            point_covar(&pair, levels),
            slopes.var,
            slopes.point_covar,
        ])
    };
    let uncorrelated = at(0.0)?;
    let header = [
        "kappa",
        "var",
        "covar",
        "var_slope",
        "covar_slope",
        "relative_var",
        "relative_covar",
    ];
    let mut numbers = Sheet::new("analytical-figure1", "VaR and CoVaR against κ", header);
    let mut rows = Vec::new();
    for kappa in (0..=99).map(|step| f64::from(step) / 100.0) {
        let [var, covar, var_slope, covar_slope] = at(kappa)?;
        let row = [
            kappa,
            var,
            covar,
            var_slope,
            covar_slope,
            var / uncorrelated[0],
            covar / uncorrelated[1],
        ];
        numbers.row(row.map(|value| format!("{value:.6}")));
        rows.push(row);
    }
    let panel = |title: &str, column: usize| {
        let line = |column: usize| Layer::line(rows.iter().map(|row| (row[0], row[column])));
        Chart::new(title)
            .size(400, 300)
            .x_label("Correlation of the shocks, κ")
            .layer(line(column).label("VaR"))
            .layer(line(column + 1).label("CoVaR"))
            .layer(Layer::marker(fitted.correlation).label("Fitted κ"))
    };
    let figure = Figure::new(format!(
        "JPM and the S&P 500 as an Ornstein–Uhlenbeck pair, {first} to {last}"
    ))
    .columns(2)
    .panel(panel("Size relative to κ = 0", 5))
    .panel(panel("Derivative in κ (points of return)", 3));
    run.figure(&numbers, &figure.svg())
}

fn coverage(run: &Run) -> Result<()> {
    const FORMS: [(&str, Interval); 3] = [
        ("Hong", Interval::Hong),
        ("delta method", Interval::DeltaMethod),
        ("robust", Interval::Robust),
    ];
    let mut table = Table::new(
        "analytical-coverage",
        "Coverage of 95% intervals for analytical CoVaR at 5%",
    );
    let levels = Levels::default();
    for (panel, law) in [
        ("normal", Innovation::normal()),
        ("t(8)", Innovation::student_t(8.0)?),
    ] {
        for days in [100, 1000] {
            for rho in [0.0, 0.5, 0.8, 0.95] {
                let margins = [GarchParams {
                    omega: 1.0,
                    ..GarchParams::default()
                }; 2];
                let target = ndarray::array![[1.0, rho], [rho, 1.0]];
                let process =
                    MultivariateProcess::new(&margins, target.view(), DccParams::default(), law)?;
                let truth = point_covar(
                    &PairForecast::new(
                        Moments::STANDARD,
                        Moments::STANDARD,
                        rho,
                        Innovation::normal(),
                    )?,
                    levels,
                );
                let row = format!("N={days}, ρ={rho}");
                let covered = run.simulate(&format!("{panel}, {row}"), |stream| {
                    let returns = process.clone().simulate(days, stream);
                    let covers = |&(_, form): &(&str, Interval)| {
                        let fit = Analytical::new(levels)
                            .interval(form)
                            .estimate(&returns[0], &returns[1])?;
                        Ok((fit.lower..=fit.upper).contains(&truth))
                    };
                    FORMS.iter().map(covers).collect::<Result<Vec<bool>>>()
                })?;
                for (index, (name, _)) in FORMS.into_iter().enumerate() {
                    table.set(
                        panel,
                        &row,
                        name,
                        Rate::of(covered.iter().map(|forms| forms[index])),
                    );
                }
            }
        }
    }
    table.note("The target is equation 3 at the population moments, whatever the law.");
    run.table(table)
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn table_2_follows_from_its_rounded_inputs() {
        let days = Published::all().unwrap();
        assert_eq!(days.len(), 50);
        for (published, ours) in days.iter().flat_map(|day| day.measures().unwrap()) {
            assert_abs_diff_eq!(ours, published, epsilon = 0.02);
        }
    }

    #[test]
    fn the_sequences_have_the_statistics_of_the_published_counts() {
        let statistics = BREACHES
            .map(|series| series.tests().map(|test| test.statistic.unwrap()))
            .concat();
        let by_hand = [
            2.446_515, 0.298_207, 2.744_722, 3.506_598, 2.108_203, 5.614_801,
        ];
        assert_abs_diff_eq!(statistics[..], by_hand[..], epsilon = 2e-6);
    }
}
