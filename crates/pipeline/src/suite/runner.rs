//! Running the catalogue's tests on one series, and saying what the others need.

use sysrisk_backtest::{TestResult, kupiec};

use super::battery::unsound_shortfall;
use super::case::{Case, MARKET};
use super::catalogue::{BAND, HITS, Need, POINT_COVAR, SHORTFALL, STRESS, TESTS, Test};
use super::findings::{Finding, Overall, SeriesTests, Skipped, TestRow};
use super::nulls::Nulls;
use super::overall;
use crate::{Column, Error, ForecastTable, ModelRisk, Progress};

/// A result with a larger p-value needs no explaining.
const SUSPECT: f64 = 0.25;

/// The most draws behind a p-value of clustering, which is not adjusted.
const CLUSTERING_DRAWS: usize = 999;

/// The deciding p-value of the test called `id` on one table: the robust one if there is a `risk`.
pub(crate) fn p_value(
    id: &str,
    table: &ForecastTable,
    risk: Option<&ModelRisk>,
    nulls: &Nulls,
) -> Result<Option<f64>, Error> {
    let Some(test) = Test::find(id) else {
        return Ok(None);
    };
    let (plain, robust) = test.run(&Case::new(table, None, nulls), risk)?;
    Ok(robust.unwrap_or(plain).best_p_value())
}

impl Case<'_> {
    /// Runs the tests that are meant for this kind of series.
    pub(super) fn test(
        &self,
        risk: Option<&ModelRisk>,
        extras: bool,
        progress: &Progress,
    ) -> Result<SeriesTests, Error> {
        let systemic = self.table.is_systemic();
        let hits = match systemic {
            true => self.missing(STRESS).is_empty().then(|| self.stress()),
            false => self.missing(HITS).is_empty().then(|| self.hits()),
        };
        let hits = hits.transpose().map_err(|error| self.named(error))?;
        let mut series = SeriesTests {
            name: self.table.name().to_owned(),
            paired_with: self.paired_with.map(str::to_owned),
            systemic,
            levels: self.table.levels(),
            days: self.days(),
            hits: hits.and_then(|hits| kupiec(&hits, self.level()).count),
            tests: Vec::new(),
            skipped: Vec::new(),
            robust_failure: None,
            overall: Overall::default(),
            doubts: self.table.doubts(),
        };
        for test in TESTS
            .iter()
            .filter(|test| (extras || test.main) && self.is_meant(test))
        {
            match self.unmet(test) {
                None => series
                    .tests
                    .push(self.row(test, risk).map_err(|error| self.named(error))?),
                Some(needs) => series.skipped.push(Skipped {
                    test: test.id,
                    main: test.main,
                    needs,
                }),
            }
            progress.advance(0);
        }
        if self.table.get(Column::PointCovar).is_some() {
            series.skipped.push(Skipped {
                test: POINT_COVAR,
                main: true,
                needs:
                    "days with the market exactly at its VaR; the tests of covar have another null"
                        .to_owned(),
            });
        }
        series.overall =
            overall::of_series(self, &series.tests).map_err(|error| self.named(error))?;
        Ok(series)
    }

    fn row(&self, test: &Test, risk: Option<&ModelRisk>) -> Result<TestRow, Error> {
        let risk = risk.filter(|risk| risk.is_systemic() || !test.is_systemic());
        let (plain, robust) = test.run(self, risk)?;
        let is_suspect = |result: &TestResult| {
            let mut p_values = [result.p_value, result.exact_p_value].into_iter().flatten();
            p_values.any(|p_value| p_value <= SUSPECT)
        };
        let clustering_p_value = match test.clustering.zip(self.monte_carlo()) {
            Some((clustering, settings)) if [&plain].into_iter().chain(&robust).any(is_suspect) => {
                clustering(
                    self,
                    settings.draws(settings.draw_count().min(CLUSTERING_DRAWS)),
                )?
            }
            _ => None,
        };
        let finding = |result| Finding {
            clustering_p_value,
            ..Finding::new(result)
        };
        Ok(TestRow {
            test: test.id,
            main: test.main,
            plain: Finding {
                remark: (test.remark)(self),
                ..finding(plain)
            },
            robust: robust.map(finding),
        })
    }

    fn named(&self, error: Error) -> Error {
        match error {
            Error::Backtest(cause) => Error::Test {
                name: self.table.name().to_owned(),
                cause,
            },
            other => other,
        }
    }

    /// Whether the test is for this kind of series. The market has no column for an ES or an EVaR.
    fn is_meant(&self, test: &Test) -> bool {
        if test.overlapping != self.table.overlaps() && !test.is_systemic() {
            return false;
        } else if self.paired_with.is_some() {
            let possible = |column: &Column| MARKET.iter().any(|pair| pair.0 == *column);
            return (test.needs.iter()).all(|need| need.iter().any(|way| way.iter().all(possible)));
        }
        match test.is_systemic() {
            true => self.table.is_systemic(),
            false => {
                !self.table.is_systemic() || self.table.columns().any(|(c, _)| !c.is_systemic())
            }
        }
    }

    /// The columns that the first way to meet `need` lacks; none if any way is open.
    fn missing(&self, need: Need) -> Vec<Column> {
        let lacks = |column: &Column| self.table.get(*column).is_none();
        match need.iter().any(|way| !way.iter().any(lacks)) {
            true => Vec::new(),
            false => need[0].iter().copied().filter(lacks).collect(),
        }
    }

    /// What the test needs and the table lacks.
    fn unmet(&self, test: &Test) -> Option<String> {
        let mut columns: Vec<Column> = test
            .needs
            .iter()
            .flat_map(|need| self.missing(need))
            .collect();
        columns.sort();
        columns.dedup();
        let in_file = |column: Column| match MARKET.iter().find(|pair| pair.0 == column) {
            Some((_, market)) if self.paired_with.is_some() => market.name(),
            _ => column.name(),
        };
        let names: Vec<&str> = columns.into_iter().map(in_file).collect();
        let band = self.table.band().lower();
        match &names[..] {
            _ if test.overlapping != self.table.overlaps() => {
                Some("returns that do not overlap".to_owned())
            }
            [] if test.needs.contains(&BAND) && self.level().get() >= band => {
                Some(format!("a level below the band's {band}"))
            }
            [] if test.simulated && self.monte_carlo().is_none() => {
                Some("Monte Carlo draws".to_owned())
            }
            [] if test.needs.contains(&SHORTFALL) => unsound_shortfall(self),
            [] => None,
            [only] => Some(format!("the column {only}")),
            [others @ .., last] => Some(format!("the columns {} and {last}", others.join(", "))),
        }
    }
}
