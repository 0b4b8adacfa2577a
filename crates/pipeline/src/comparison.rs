//! Which of two forecast tables is better.

use sysrisk_backtest::score::{self, SystemicScores};
use sysrisk_backtest::{
    self as backtest, DieboldMariano, FisslerHoga, Hac, Preference, ShortfallForecasts, Side,
    SystemicForecasts, TestResult,
};

use crate::Column::{self, *};
use crate::provenance::first_difference;
use crate::{Error, ForecastTable};

/// A measure, how it is scored, and the returns and other forecasts that its score reads.
pub(crate) type Rule = (Column, Score, &'static [Column]);

pub(crate) const RULES: [Rule; 8] = [
    (Var, Score::Quantile, &[Return]),
    (Es, Score::Shortfall, &[Return, Var]),
    (Evar, Score::Expectile, &[Return]),
    (MarketVar, Score::Quantile, &[MarketReturn]),
    (Mes, Score::Mes, &[MarketReturn, MarketVar, FirmReturn]),
    (Covar, Score::Covar, &[MarketReturn, MarketVar, FirmReturn]),
    (FirmVar, Score::Quantile, &[FirmReturn]),
    (
        ReverseCovar,
        Score::Covar,
        &[FirmReturn, FirmVar, MarketReturn],
    ),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Score {
    Quantile,
    Expectile,
    Shortfall,
    Mes,
    Covar,
}

impl Score {
    pub(crate) const fn is_systemic(self) -> bool {
        matches!(self, Self::Mes | Self::Covar)
    }

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Quantile => "quantile",
            Self::Expectile => "expectile",
            Self::Shortfall => "var-es",
            Self::Mes => "var-mes",
            Self::Covar => "var-covar",
        }
    }
}

/// Compares two forecasters on every measure that both give and that has a consistent score.
///
/// VaR, EVaR and (VaR, ES) get [`DieboldMariano`]'s test, and (VaR, MES) and (VaR, CoVaR)
/// [`FisslerHoga`]'s.
///
/// ```
/// use sysrisk_pipeline::backtest::Side;
/// use sysrisk_pipeline::{Column, Comparison, ForecastTable, Levels};
///
/// let returns = (0..500).map(|day| f64::from(day).sin()).collect();
/// let desk = ForecastTable::new("desk", Levels::default()).with(Column::Return, returns)?;
/// let timid = desk.clone().with(Column::Var, vec![-3.0; 500])?;
/// let sharp = desk.with(Column::Var, vec![-0.99; 500])?;
///
/// let ranking = Comparison::new().run(&timid, &sharp)?;
/// assert_eq!(ranking.measures[0].better, Some(Side::Second));
/// # Ok::<(), sysrisk_pipeline::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Comparison {
    hac: Hac,
    significance: f64,
}

/// What a [`Comparison`] of two tables found.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Ranking {
    /// The measures that were compared.
    pub measures: Vec<RankedMeasure>,
    /// Those that a table gives and that could not be, each with the reason.
    pub skipped: Vec<(Column, String)>,
}

/// The comparison of one measure.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct RankedMeasure {
    /// The measure.
    pub measure: Column,
    /// The score: `quantile`, `expectile`, `var-es`, `var-mes` or `var-covar`.
    pub score: &'static str,
    /// The first table's mean score; of a pair of scores, the second. Lower is better.
    pub first: f64,
    /// The second table's.
    pub second: f64,
    /// The two-sided test of equal expected scores.
    pub test: TestResult,
    /// For a systemic measure, the one and a half-sided p-values with the first and with the second
    /// table as the challenger.
    pub one_and_a_half_sided: Option<[f64; 2]>,
    /// The better table, if the test rejects. A systemic measure follows
    /// [the authors' zones](backtest::SystemicComparison::preference), and never goes to the table
    /// whose VaR was found worse.
    pub better: Option<Side>,
    /// Whether a systemic measure was ranked by its VaR alone, because that differs in quality.
    pub decided_by_var: bool,
}

impl Default for Comparison {
    fn default() -> Self {
        Self {
            hac: Hac::default(),
            significance: 0.05,
        }
    }
}

impl Comparison {
    /// Tests at 5%, with the Bartlett kernel and an automatic bandwidth.
    pub fn new() -> Self {
        Self::default()
    }

    /// The estimator of the long-run variances.
    #[must_use]
    pub fn hac(mut self, hac: Hac) -> Self {
        self.hac = hac;
        self
    }

    /// The p-value at or below which one table is called better.
    #[must_use]
    pub fn significance(mut self, significance: f64) -> Self {
        self.significance = significance;
        self
    }

    /// Compares two tables of the same days. Both are scored on the first's returns.
    ///
    /// # Errors
    /// [`Error::Length`], [`Error::ReturnsDiffer`], [`Error::LevelsDiffer`] or [`Error::Sign`]; a
    /// significance outside (0, 1); tables without a day.
    pub fn run(&self, first: &ForecastTable, second: &ForecastTable) -> Result<Ranking, Error> {
        Error::check_significance(self.significance)?;
        check_returns(first, second)?;
        first.check_not_losses()?;
        second.check_not_losses()?;
        let mut ranking = Ranking {
            measures: Vec::new(),
            skipped: Vec::new(),
        };
        let has = |column| [first, second].map(|table| table.get(column).is_some());
        for rule @ (measure, _, reads) in RULES {
            let mut needed = [&measure].into_iter().chain(reads);
            let reason = match needed.find(|&&column| has(column) != [true; 2]) {
                _ if has(measure) == [false; 2] => continue,
                Some(&column) => match has(column) {
                    [true, _] => format!("the second has no column {column}"),
                    [_, true] => format!("the first has no column {column}"),
                    _ => format!("neither has the column {column}"),
                },
                None => match self.rank(rule, first, second) {
                    Ok(ranked) => {
                        ranking.measures.push(ranked);
                        continue;
                    }
                    Err(Error::Backtest(
                        cause @ (backtest::Error::ShortfallAboveVar { .. }
                        | backtest::Error::ShortfallNotNegative { .. }),
                    )) => cause.to_string(),
                    Err(error) => return Err(error),
                },
            };
            ranking.skipped.push((measure, reason));
        }
        for measure in [PointCovar, ReversePointCovar] {
            if has(measure) != [false; 2] {
                let reason = "it conditions on a return exactly at its VaR, which no day shows";
                ranking.skipped.push((measure, reason.to_owned()));
            }
        }
        Ok(ranking)
    }

    fn rank(
        &self,
        rule @ (measure, score, _): Rule,
        first: &ForecastTable,
        second: &ForecastTable,
    ) -> Result<RankedMeasure, Error> {
        check_levels(score, first, second)?;
        let (mut one_and_a_half_sided, mut decided_by_var) = (None, false);
        let (means, test, better) = if score.is_systemic() {
            let scores = |forecasts| systemic_scores(rule, first, forecasts);
            let result = FisslerHoga::new()
                .hac(self.hac)
                .run(&scores(first)?, &scores(second)?)?;
            let p_value = |side| result.one_and_a_half_sided_p_value(side);
            one_and_a_half_sided = p_value(Side::First)
                .zip(p_value(Side::Second))
                .map(Into::into);
            // The VaR is judged once: where its own test names a winner, nothing overrules that.
            let decision = match result.preference(self.significance) {
                systemic @ Preference::BetterSystemic(_) => {
                    (result.var.better(self.significance)).map_or(systemic, Preference::BetterVar)
                }
                decision => decision,
            };
            decided_by_var = matches!(decision, Preference::BetterVar(_));
            let better = match decision {
                Preference::BetterVar(side) | Preference::BetterSystemic(side) => Some(side),
                _ => None,
            };
            (
                (result.systemic.first, result.systemic.second),
                result.test,
                better,
            )
        } else {
            let scores = |forecasts| single_scores(rule, first, forecasts);
            let result = DieboldMariano::new()
                .hac(self.hac)
                .run(&scores(first)?, &scores(second)?)?;
            let better = result.better(self.significance);
            ((result.first, result.second), result.test, better)
        };
        Ok(RankedMeasure {
            measure,
            score: score.name(),
            first: means.0,
            second: means.1,
            test,
            one_and_a_half_sided,
            better,
            decided_by_var,
        })
    }
}

/// Refuses forecasts of different things: other levels, or another horizon.
pub(crate) fn check_levels(
    score: Score,
    first: &ForecastTable,
    second: &ForecastTable,
) -> Result<(), Error> {
    let horizon = |table: &ForecastTable| table.overlap().map(|blocks| blocks.horizon);
    if horizon(first) != horizon(second) {
        let requirement = "the same in the tables that are compared".to_owned();
        return Err(Error::Setting {
            name: "the horizon",
            requirement,
        });
    }
    let (ours, theirs) = (first.levels(), second.levels());
    let mut levels = vec![("level", ours.market, theirs.market)];
    levels.extend((score == Score::Covar).then_some(("firm level", ours.firm, theirs.firm)));
    match levels.iter().find(|(_, a, b)| a != b) {
        Some(&(name, first, second)) => Err(Error::LevelsDiffer {
            name,
            first,
            second,
        }),
        None => Ok(()),
    }
}

pub(crate) fn single_scores(
    (measure, score, reads): Rule,
    returns: &ForecastTable,
    table: &ForecastTable,
) -> Result<Vec<f64>, Error> {
    let (returns, forecasts) = (returns.require(reads[0])?, table.require(measure)?);
    let level = table.levels().market;
    Ok(match score {
        Score::Expectile => score::expectile(returns, forecasts, level)?,
        Score::Shortfall => {
            let var = table.require(reads[1])?;
            score::shortfall(&ShortfallForecasts::new(returns, var, forecasts, level)?)?
        }
        _ => score::quantile(returns, forecasts, level)?,
    })
}

pub(crate) fn systemic_scores(
    (measure, score, reads): Rule,
    returns: &ForecastTable,
    table: &ForecastTable,
) -> Result<SystemicScores, Error> {
    let (stressed, other) = (returns.require(reads[0])?, returns.require(reads[2])?);
    let pair = SystemicForecasts::new(stressed, other, table.require(reads[1])?, table.levels());
    let forecasts = table.require(measure)?;
    Ok(match score {
        Score::Mes => score::mes(&pair.mes(forecasts))?,
        _ => score::covar(&pair.covar(forecasts))?,
    })
}

pub(crate) fn check_returns(first: &ForecastTable, second: &ForecastTable) -> Result<(), Error> {
    for (column, ours) in first.columns().filter(|(column, _)| column.is_return()) {
        let Some(theirs) = second.get(column) else {
            continue;
        };
        if theirs.len() != ours.len() {
            let (found, expected) = (theirs.len(), ours.len());
            return Err(Error::Length {
                column,
                found,
                expected,
            });
        }
        if let Some(day) = first_difference(ours, theirs) {
            let (first, second) = (ours[day], theirs[day]);
            return Err(Error::ReturnsDiffer {
                column,
                day,
                first,
                second,
            });
        }
    }
    Ok(())
}
