//! How often each test rejects wrong forecasts, by the p-value that its verdict uses.

use anyhow::Result;
use rand::RngExt;
use sysrisk_backtest::{MonteCarlo, Verdict};
use sysrisk_models::{Innovation, Pair, PairForecast};
use sysrisk_numerics::special::normal_quantile;
use sysrisk_numerics::{Level, Levels, Seed, Stream};
use sysrisk_pipeline::{Band, ForecastTable, Series, Suite};

use super::calibrated_pair::{Process, gaussian};
use crate::replicate::{Rate, Run, Study, Table};

pub(super) const STUDY: Study = Study::extra(
    &"power",
    "Rejections of wrong forecasts at 5%, by the p-value of each verdict",
    500,
    design,
);

fn design(run: &Run) -> Result<()> {
    let mut table = run.new_table();
    for kind in [Kind::Series, Kind::Firm] {
        for level in LEVELS {
            panels(run, &mut table, kind, Level::new(level)?)?;
        }
    }
    NOTES.into_iter().for_each(|note| table.note(note));
    run.table(table)
}

const NOTES: [&str; 4] = [
    "The returns are the papers' normal GJR-DCC process, with known parameters. A single series is \
     its market. A firm has the firm level 0.05. A sample that is not testable counts as not \
     rejected. Monte Carlo p-values have 199 draws.",
    "+20%, +50%, +200%: the volatility of the series, or of the firm, is that much above its \
     forecast. Thin: the returns are t(4) and the forecasts normal, with the right variance. Deep: \
     the VaR is right, and losses go four times as far beyond it as forecast.",
    "Constant: volatility is forecast at the sample's own. Crisis: the same, and for 20 days a year \
     all returns are five times as large. Half rho, no rho: the correlation of about 0.66 is \
     forecast as half of that, or as 0.",
    "`any main test` rejects if one of them does, and so does not hold its size. `best main test` \
     is the one with the most rejections in that column, which nobody knows beforehand.",
];

const DAYS: [usize; 2] = [250, 1000];
const LEVELS: [f64; 3] = [0.01, 0.025, 0.05];
const BURN_IN: usize = 500;
const DRAWS: usize = 199;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Series,
    Firm,
}

/// What is wrong with the forecasts.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Fault {
    /// The true volatility over the forecast.
    Volatility(f64),
    ThinTails,
    DeepTail,
    Constant,
    Crisis,
    /// The forecast correlation over the true one.
    Correlation(f64),
}

impl Kind {
    fn faults(self) -> Vec<(&'static str, Fault)> {
        let mut faults = vec![
            ("correct", Fault::Volatility(1.0)),
            ("+20%", Fault::Volatility(1.2)),
            ("+50%", Fault::Volatility(1.5)),
            ("+200%", Fault::Volatility(3.0)),
            ("thin", Fault::ThinTails),
            ("constant", Fault::Constant),
            ("crisis", Fault::Crisis),
        ];
        faults.extend_from_slice(match self {
            Self::Series => &[("deep", Fault::DeepTail)],
            Self::Firm => &[
                ("half rho", Fault::Correlation(0.5)),
                ("no rho", Fault::Correlation(0.0)),
            ],
        });
        faults
    }
}

/// One sample's verdicts.
struct Rejections {
    /// Each test's id, whether it is a main test, and whether it rejects.
    tests: Vec<(&'static str, bool, bool)>,
    overall: bool,
}

fn panels(run: &Run, table: &mut Table, kind: Kind, level: Level) -> Result<()> {
    for (column, fault) in kind.faults() {
        let samples = run.simulate(&format!("{kind:?} {level} {column}"), |stream| {
            let sample = Sample::draw(fault, level, stream)?;
            let monte_carlo = MonteCarlo::new()
                .draws(DRAWS)
                .seed(Seed::new(stream.random()));
            let suite = Suite::new().extras(true).monte_carlo(monte_carlo);
            let test = |&days: &usize| rejections(&suite, sample.table(kind, days)?);
            DAYS.iter().map(test).collect::<Result<Vec<_>>>()
        })?;
        for (index, days) in DAYS.into_iter().enumerate() {
            let panel = format!("{kind:?}, level {level}, {days} days");
            let samples = || samples.iter().map(|sample| &sample[index]);
            let mut best = Rate::of(samples().map(|_| false));
            for (row, &(test, main, _)) in samples().take(1).flat_map(|s| &s.tests).enumerate() {
                let rate = Rate::of(samples().map(|sample| sample.tests[row].2));
                table.set(&panel, test, column, rate);
                if main && rate.value() > best.value() {
                    best = rate;
                }
            }
            let any = |sample: &Rejections| sample.tests.iter().any(|test| test.1 && test.2);
            let overall = Rate::of(samples().map(|sample| sample.overall));
            table.set(
                &panel,
                "any main test",
                column,
                Rate::of(samples().map(any)),
            );
            table.set(&panel, "best main test", column, best);
            table.set(&panel, "overall", column, overall);
        }
    }
    Ok(())
}

fn rejections(suite: &Suite, table: ForecastTable) -> Result<Rejections> {
    // A firm comes after its market.
    let mut series = suite.run(&[table])?.series;
    let series = series.remove(series.len() - 1);
    Ok(Rejections {
        tests: (series
            .tests
            .iter()
            .map(|row| (row.test, row.main, row.rejects())))
        .collect(),
        overall: series.overall.verdict == Verdict::Reject,
    })
}

/// The returns of the market and the firm, and the laws that they were drawn from.
struct Sample {
    fault: Fault,
    level: Level,
    returns: Vec<Vec<f64>>,
    truth: Vec<PairForecast>,
}

impl Sample {
    fn draw(fault: Fault, level: Level, stream: &mut Stream) -> Result<Self> {
        let mut process = Process::Conditional.start(match fault {
            Fault::ThinTails => Innovation::student_t(4.0)?,
            _ => Innovation::normal(),
        })?;
        process.simulate(BURN_IN, stream);
        let mut returns = process.clone().simulate(DAYS[1], stream);
        let truth = process.filter(&returns, Pair::FIRST)?;
        for (day, pair) in truth.iter().enumerate() {
            let var = normal_quantile(level.get()) * pair.market().volatility();
            match fault {
                Fault::Crisis if (100..120).contains(&(day % 250)) => {
                    returns.iter_mut().for_each(|series| series[day] *= 5.0);
                }
                Fault::DeepTail => returns[0][day] += 3.0 * (returns[0][day] - var).min(0.0),
                _ => {}
            }
        }
        Ok(Self {
            fault,
            level,
            returns,
            truth,
        })
    }

    /// The wrong forecasts of the first `days`.
    fn table(&self, kind: Kind, days: usize) -> Result<ForecastTable> {
        let [market, firm] = [("market", 0), ("firm", 1)]
            .map(|(name, index)| Series::new(name, &self.returns[index][..days]));
        let constant = [market, firm]
            .map(|series| (series.returns.iter().map(|r| r * r).sum::<f64>() / days as f64).sqrt());
        let forecast = |truth: &PairForecast| {
            let mut volatilities = [truth.market().volatility(), truth.firm().volatility()];
            let mut correlation = truth.correlation();
            match self.fault {
                Fault::Volatility(ratio) => volatilities[usize::from(kind == Kind::Firm)] /= ratio,
                Fault::Constant | Fault::Crisis => volatilities = constant,
                Fault::Correlation(share) => correlation *= share,
                Fault::ThinTails | Fault::DeepTail => {}
            }
            gaussian(volatilities, correlation)
        };
        let pairs = (self.truth[..days].iter().map(forecast)).collect::<Result<Vec<_>>>()?;
        Ok(match kind {
            Kind::Series => {
                let forecasts: Vec<_> = pairs.iter().map(PairForecast::market).collect();
                ForecastTable::of_series(market, &forecasts, self.level)?
            }
            Kind::Firm => {
                let levels = Levels {
                    market: self.level,
                    ..Levels::default()
                };
                ForecastTable::of_pair(market, firm, &pairs, levels, Band::default())?
            }
        })
    }
}
