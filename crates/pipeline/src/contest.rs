//! Which of many forecast tables may be the best.

use sysrisk_backtest::{self as backtest, ModelConfidenceSet};

use crate::comparison::{RULES, Rule, check_levels, check_returns, single_scores, systemic_scores};
use crate::{Column, Error, ForecastTable};

/// Ranks any number of forecasters on every measure that two or more of them give, with the scores
/// of a [`Comparison`](crate::Comparison), and finds each measure's [`ModelConfidenceSet`].
///
/// No single score ranks MES or CoVaR (Fissler and Hoga, 2021). Tables whose conditioning VaR leaves
/// its own confidence set are dropped first, and the rest are ranked by the second score. Unless all
/// have the same VaR, each of the two rounds gets half the significance.
///
/// ```
/// use sysrisk_pipeline::{Column, Contest, ForecastTable, Levels};
///
/// let returns = (0..500).map(|day| f64::from(day).sin()).collect();
/// let desk = ForecastTable::new("desk", Levels::default()).with(Column::Return, returns)?;
/// let tables = [-3.0, -0.99, -2.0].map(|var| desk.clone().with(Column::Var, vec![var; 500]).unwrap());
///
/// let places = &Contest::new().run(&tables)?.measures[0].places;
/// assert_eq!((places[0].table, places[0].kept, places[1].kept), (1, true, false));
/// # Ok::<(), sysrisk_pipeline::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Contest {
    set: ModelConfidenceSet,
    significance: f64,
}

/// What a [`Contest`] found.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Standings {
    /// The measures that were ranked.
    pub measures: Vec<MeasureStandings>,
    /// Each table, by its index, that is left out of a measure which some table gives, and why.
    pub skipped: Vec<(Column, usize, String)>,
}

/// The ranking in one measure.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct MeasureStandings {
    /// The measure.
    pub measure: Column,
    /// The score's name, as in [`RankedMeasure`](crate::RankedMeasure).
    pub score: &'static str,
    /// The tables, best first.
    pub places: Vec<Place>,
}

/// One table's result in one measure.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Place {
    /// Its index among the tables.
    pub table: usize,
    /// Its mean score; of a pair of scores, the second. Lower is better.
    pub mean_score: f64,
    /// Its p-value in the confidence set.
    pub p_value: f64,
    /// Whether that is above the significance.
    pub kept: bool,
    /// Whether it was dropped for the VaR that its systemic measure conditions on.
    pub decided_by_var: bool,
}

/// A table's daily scores in one measure.
struct Entrant {
    table: usize,
    scores: Vec<f64>,
    /// Those of the VaR that a systemic measure conditions on; otherwise none.
    of_var: Vec<f64>,
}

impl Default for Contest {
    fn default() -> Self {
        Self {
            set: ModelConfidenceSet::new(),
            significance: 0.05,
        }
    }
}

impl Contest {
    /// The 95% confidence set, with the default bootstrap.
    pub fn new() -> Self {
        Self::default()
    }

    /// The bootstrap's settings.
    #[must_use]
    pub fn confidence_set(self, set: ModelConfidenceSet) -> Self {
        Self { set, ..self }
    }

    /// The p-value at or below which a table leaves the set.
    #[must_use]
    pub fn significance(self, significance: f64) -> Self {
        Self {
            significance,
            ..self
        }
    }

    /// Ranks tables of the same days.
    ///
    /// # Errors
    /// As [`Comparison::run`](crate::Comparison::run) and [`ModelConfidenceSet::run`].
    pub fn run(&self, tables: &[ForecastTable]) -> Result<Standings, Error> {
        Error::check_significance(self.significance)?;
        tables
            .iter()
            .try_for_each(ForecastTable::check_not_losses)?;
        let mut standings = Standings {
            measures: Vec::new(),
            skipped: Vec::new(),
        };
        for rule @ (measure, score, _) in RULES {
            if tables.iter().all(|table| table.get(measure).is_none()) {
                continue;
            }
            let mut entrants: Vec<Entrant> = Vec::new();
            for index in 0..tables.len() {
                let first = entrants.first().map_or(index, |first| first.table);
                let reason = match Entrant::new(rule, tables, index, first) {
                    Ok(entrant) => {
                        entrants.push(entrant);
                        continue;
                    }
                    Err(Error::MissingColumn { column }) => format!("there is no column {column}"),
                    Err(Error::Backtest(
                        cause @ (backtest::Error::ShortfallAboveVar { .. }
                        | backtest::Error::ShortfallNotNegative { .. }),
                    )) => cause.to_string(),
                    Err(error) => return Err(error),
                };
                standings.skipped.push((measure, index, reason));
            }
            if entrants.len() > 1 {
                let (score, places) = (score.name(), self.places(&entrants)?);
                standings.measures.push(MeasureStandings {
                    measure,
                    score,
                    places,
                });
            }
        }
        Ok(standings)
    }

    fn places(&self, entrants: &[Entrant]) -> Result<Vec<Place>, Error> {
        let of_var: Vec<&[f64]> = entrants.iter().map(|entrant| &*entrant.of_var).collect();
        let first_round = match of_var[0].is_empty() {
            true => vec![1.0; entrants.len()],
            false => self.set.run(&of_var)?,
        };
        let rounds = if first_round.iter().all(|&p| p == 1.0) {
            1.0
        } else {
            2.0
        };
        let place = |(entrant, p_value): (&Entrant, f64)| Place {
            table: entrant.table,
            mean_score: entrant.scores.iter().sum::<f64>() / entrant.scores.len() as f64,
            p_value: (rounds * p_value).min(1.0),
            kept: false,
            decided_by_var: rounds * p_value <= self.significance,
        };
        let mut places: Vec<Place> = entrants.iter().zip(first_round).map(place).collect();
        let (survivors, scores): (Vec<&mut Place>, Vec<&[f64]>) = (places.iter_mut())
            .zip(entrants.iter().map(|entrant| &*entrant.scores))
            .filter(|(place, _)| !place.decided_by_var)
            .unzip();
        for (place, p_value) in survivors.into_iter().zip(self.set.run(&scores)?) {
            place.p_value = place.p_value.min(rounds * p_value);
            place.kept = place.p_value > self.significance;
        }
        places.sort_by(|a, b| {
            (a.decided_by_var.cmp(&b.decided_by_var)).then(a.mean_score.total_cmp(&b.mean_score))
        });
        Ok(places)
    }
}

impl Entrant {
    /// The table at `index`, scored on the returns of the one at `first`.
    fn new(
        rule: Rule,
        tables: &[ForecastTable],
        index: usize,
        first: usize,
    ) -> Result<Self, Error> {
        let ((measure, score, reads), table, first) = (rule, &tables[index], &tables[first]);
        for &column in [&measure].into_iter().chain(reads) {
            table.require(column)?;
        }
        check_returns(first, table)?;
        check_levels(score, first, table)?;
        let (scores, of_var) = if score.is_systemic() {
            let pair = systemic_scores(rule, first, table)?;
            (pair.systemic, pair.var)
        } else {
            (single_scores(rule, first, table)?, Vec::new())
        };
        Ok(Self {
            table: index,
            scores,
            of_var,
        })
    }
}
