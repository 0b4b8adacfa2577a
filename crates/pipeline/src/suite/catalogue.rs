//! The list of tests: for each its id, the columns that it needs and how it is run.

use sysrisk_backtest::{
    CumulativeInd, CumulativeUc, Hits, Instrument, MomentTest, MonteCarlo, MultilevelHits, Pearson,
    Statistic, TestResult, Thresholds, christoffersen_cc, christoffersen_ind, kupiec,
    kupiec_robust,
};

use super::battery;
use super::case::Case;
use crate::Column::{self, *};
use crate::model_risk::Violation;
use crate::{Error, ModelRisk};

/// Sets of columns, any one of which will do. The first is the one to ask for.
pub(super) type Need = &'static [&'static [Column]];

pub(super) const HITS: Need = &[&[Return, Var], &[Pit]];
const VAR: Need = &[&[Return, Var]];
pub(super) const SHORTFALL: Need = &[&[Return, Var, Es]];
const PIT: Need = &[&[Pit]];
pub(super) const STRESS: Need = &[&[MarketReturn, MarketVar], &[MarketPit]];
const TAIL_PIT: Need = &[&[TailPit]];
const PAIR: Need = &[&[MarketReturn, FirmReturn, MarketVar]];
const MES: Need = &[&[Mes]];
const COVAR: Need = &[&[Covar]];
pub(super) const BAND: Need = &[
    &[BandLower, BandUpper, BandCovar],
    &[BandLower, BandUpper, Covar, DeltaCovar],
];
const FIRM_VAR: Need = &[&[FirmReturn, FirmVar]];
const REVERSE_COVAR: Need = &[&[MarketReturn, ReverseCovar]];

/// The tests in the order of the output.
#[rustfmt::skip]
pub(super) const TESTS: &[Test] = &[
    // A single series.
    Test::plain("traffic-light", &[HITS], battery::light).main().remark(battery::zone)
        .joint(|_| Ok(Statistic::TrafficLight)),
    Test::both("kupiec", &[HITS], coverage).main()
        .joint(|_| Ok(Statistic::Kupiec)),
    Test::plain("christoffersen-ind", &[HITS], |s| Ok(christoffersen_ind(&s.hits()?))).main()
        .joint(|_| Ok(Statistic::ChristoffersenInd)),
    Test::plain("christoffersen-cc", &[HITS], |s| Ok(christoffersen_cc(&s.hits()?, s.level()))).main()
        .joint(|_| Ok(Statistic::ChristoffersenCc)),
    Test::plain("dq", &[VAR], battery::dq).main()
        .joint(|s| Ok(Statistic::DynamicQuantile(s.column(Var)?)))
        .clustering(of_hits),
    Test::plain("dq-hits", &[HITS], battery::dq_hits).clustering(of_hits),
    Test::plain("duration", &[HITS], battery::duration).clustering(of_hits),
    Test::both("du-escanciano-u", &[PIT], |s, risk| uc(s, risk, Violation::Cumulative)).main()
        .joint(|_| Ok(Statistic::CumulativeUc)),
    Test::both("du-escanciano-c", &[PIT], |s, risk| ind(s, risk, Violation::Cumulative)).main()
        .joint(|_| Ok(Statistic::CumulativeInd))
        .clustering(|s, draws| Ok(s.violations(false)?.clustering_p_value(draws))),
    Test::plain("pearson", &[PIT], pearson).simulated(),
    Test::plain("berkowitz", &[PIT], battery::berkowitz),
    Test::plain("acerbi-szekely", &[SHORTFALL], battery::acerbi_szekely).main()
        .joint(|s| Ok(Statistic::AcerbiSzekely(battery::shortfall(s)?))),
    Test::plain("mcneil-frey", &[SHORTFALL], battery::mcneil_frey),
    Test::plain("nolde-ziegel", &[SHORTFALL], battery::nolde_ziegel),

    // A single series whose returns are over several days, and overlap.
    Test::plain("overlap-var", &[HITS], battery::overlap_var).main().overlapping(),
    Test::plain("overlap-pit", &[PIT], battery::overlap_pit).main().overlapping(),
    Test::plain("overlap-es", &[SHORTFALL], battery::overlap_es).main().overlapping(),

    // A firm with its market.
    Test::both("mes-uc", &[STRESS, TAIL_PIT], |s, risk| uc(s, risk, Violation::CumulativeJoint)).main()
        .joint(|_| Ok(Statistic::CumulativeUc)),
    Test::both("mes-ind", &[STRESS, TAIL_PIT], |s, risk| ind(s, risk, Violation::CumulativeJoint)).main()
        .joint(|_| Ok(Statistic::CumulativeInd))
        .clustering(|s, draws| Ok(s.violations(true)?.clustering_p_value(draws))),
    Test::moments("delta-covar-uc", &[PAIR, COVAR, BAND], |_| Ok(MomentTest::delta_covar_uc())).main()
        .joint(|_| Ok(Statistic::Moments(MomentTest::delta_covar_uc()))),
    Test::moments("joint-mes", &[PAIR, MES], |_| Ok(MomentTest::joint_mes())).main()
        .joint(|_| Ok(Statistic::Moments(MomentTest::joint_mes()))),
    Test::moments("joint-covar", &[PAIR, COVAR], |_| Ok(MomentTest::joint_covar())).main()
        .joint(|_| Ok(Statistic::Moments(MomentTest::joint_covar()))),
    Test::moments("joint-delta-covar", &[PAIR, COVAR, BAND], |_| Ok(MomentTest::joint_delta_covar())).main()
        .joint(|_| Ok(Statistic::Moments(MomentTest::joint_delta_covar()))),
    Test::moments("stressed-covar-uc", &[PAIR, COVAR], |_| Ok(MomentTest::stressed_covar_uc())),
    Test::moments("median-covar-uc", &[PAIR, BAND], |_| Ok(MomentTest::median_covar_uc())),
    Test::moments("joint-delta-covar-edges", &[PAIR, COVAR, BAND], |_| Ok(MomentTest::joint_delta_covar_edges())),
    Test::moments("joint-mes-lagged", &[PAIR, MES], |_| lagged(MomentTest::joint_mes())),
    Test::moments("joint-covar-lagged", &[PAIR, COVAR], |_| lagged(MomentTest::joint_covar())),
    Test::moments("joint-delta-covar-lagged", &[PAIR, COVAR, BAND], |_| lagged(MomentTest::joint_delta_covar())),
    Test::moments("joint-mes-bounded", &[PAIR, MES], |s| bounded(s, MomentTest::joint_mes())),
    Test::moments("joint-covar-bounded", &[PAIR, COVAR], |s| bounded(s, MomentTest::joint_covar())),
    Test::moments("joint-delta-covar-bounded", &[PAIR, COVAR, BAND], |s| bounded(s, MomentTest::joint_delta_covar())),
    Test::plain("firm-var-kupiec", &[FIRM_VAR], firm_coverage),
    Test::plain("joint-reverse-covar", &[FIRM_VAR, REVERSE_COVAR], reverse_covar),
];

/// The id under which a table's point CoVaR is skipped, since no test can read it.
pub(super) const POINT_COVAR: &str = "point-covar";

/// A test's statistic in the joint law of its series.
type Joint = for<'a> fn(&Case<'a>) -> Result<Statistic<'a>, Error>;

/// The p-value of clustering, given the number of hits.
type Clustering = fn(&Case<'_>, MonteCarlo) -> Result<Option<f64>, Error>;

/// A plain result, and the robust one if the model's risk was given.
type Results = Result<(TestResult, Option<TestResult>), Error>;

pub(super) struct Test {
    pub(super) id: &'static str,
    pub(super) needs: &'static [Need],
    /// Whether it is run and shown without being asked for.
    pub(super) main: bool,
    /// Whether its only p-value is a Monte Carlo one.
    pub(super) simulated: bool,
    /// Whether it is for returns that overlap. No other test holds its size on those.
    pub(super) overlapping: bool,
    /// What to say of a result that needs no explanation.
    pub(super) remark: fn(&Case<'_>) -> Option<String>,
    /// Its part in the overall p-value. A main test without one enters by Bonferroni's rule.
    pub(super) joint: Option<Joint>,
    /// For a test of independence that a wrong number of hits can make reject.
    pub(super) clustering: Option<Clustering>,
    method: Method,
}

enum Method {
    Plain(fn(&Case<'_>) -> Result<TestResult, Error>),
    Both(fn(&Case<'_>, Option<&ModelRisk>) -> Results),
    Moments(fn(&Case<'_>) -> Result<MomentTest, Error>),
}

impl Test {
    const fn new(id: &'static str, needs: &'static [Need], method: Method) -> Self {
        Self {
            id,
            needs,
            main: false,
            simulated: false,
            overlapping: false,
            remark: |_| None,
            joint: None,
            clustering: None,
            method,
        }
    }

    /// An extra test without a robust form.
    const fn plain(
        id: &'static str,
        needs: &'static [Need],
        run: fn(&Case<'_>) -> Result<TestResult, Error>,
    ) -> Self {
        Self::new(id, needs, Method::Plain(run))
    }

    /// An extra test with a robust form.
    const fn both(
        id: &'static str,
        needs: &'static [Need],
        run: fn(&Case<'_>, Option<&ModelRisk>) -> Results,
    ) -> Self {
        Self::new(id, needs, Method::Both(run))
    }

    /// An extra Wald test of a firm's moments.
    const fn moments(
        id: &'static str,
        needs: &'static [Need],
        test: fn(&Case<'_>) -> Result<MomentTest, Error>,
    ) -> Self {
        Self::new(id, needs, Method::Moments(test))
    }

    const fn main(self) -> Self {
        Self { main: true, ..self }
    }

    const fn remark(self, remark: fn(&Case<'_>) -> Option<String>) -> Self {
        Self { remark, ..self }
    }

    const fn joint(self, joint: Joint) -> Self {
        Self {
            joint: Some(joint),
            ..self
        }
    }

    const fn clustering(self, clustering: Clustering) -> Self {
        Self {
            clustering: Some(clustering),
            ..self
        }
    }

    const fn overlapping(self) -> Self {
        Self {
            overlapping: true,
            ..self
        }
    }

    const fn simulated(self) -> Self {
        Self {
            simulated: true,
            ..self
        }
    }

    pub(super) fn find(id: &str) -> Option<&'static Self> {
        TESTS.iter().find(|test| test.id == id)
    }

    pub(super) fn is_systemic(&self) -> bool {
        let mut columns = self.needs.iter().copied().flatten().copied().flatten();
        columns.any(|column| column.is_systemic())
    }

    pub(super) fn run(&self, case: &Case<'_>, risk: Option<&ModelRisk>) -> Results {
        match self.method {
            Method::Plain(run) => Ok((run(case)?, None)),
            Method::Both(run) => run(case, risk),
            Method::Moments(test) => {
                let test = test(case)?;
                case.with_pair(|pair| {
                    let null = |draws| test.clone().monte_carlo(draws).null(pair).ok().flatten();
                    let exact = |result| case.exact(result, self.id, null);
                    let robust = risk.map(|risk| {
                        test.run_robust(
                            pair,
                            risk.of_moments(test.moments()).view(),
                            risk.estimation(),
                        )
                    });
                    Ok((exact(test.run(pair)?), robust.transpose()?.map(exact)))
                })
            }
        }
    }
}

/// Reads a test's id, and refuses one that is not in the catalogue.
#[cfg(feature = "serde")]
pub(super) fn read_id<'de, D: serde::Deserializer<'de>>(
    reader: D,
) -> Result<&'static str, D::Error> {
    let id = <String as serde::Deserialize>::deserialize(reader)?;
    let mut known = TESTS.iter().map(|test| test.id).chain([POINT_COVAR]);
    let unknown = || serde::de::Error::custom(format!("no test is called {id:?}"));
    known.find(|known| *known == id).ok_or_else(unknown)
}

fn of_hits(case: &Case<'_>, draws: MonteCarlo) -> Result<Option<f64>, Error> {
    Ok(case.hits()?.clustering_p_value(draws))
}

fn coverage(case: &Case<'_>, risk: Option<&ModelRisk>) -> Results {
    let (hits, level) = (case.hits()?, case.level());
    let robust =
        risk.map(|risk| kupiec_robust(&hits, level, risk.of(Violation::Hit), risk.estimation()));
    Ok((kupiec(&hits, level), robust.transpose()?))
}

fn uc(case: &Case<'_>, risk: Option<&ModelRisk>, kind: Violation) -> Results {
    let violations = case.violations(matches!(kind, Violation::CumulativeJoint))?;
    let test = CumulativeUc::new();
    let null = |draws| test.monte_carlo(draws).null(case.days(), case.level());
    let exact = |result| case.exact(result, "uc", null);
    let robust = risk.map(|risk| test.run_robust(&violations, risk.of(kind), risk.estimation()));
    Ok((exact(test.run(&violations)), robust.transpose()?.map(exact)))
}

fn ind(case: &Case<'_>, risk: Option<&ModelRisk>, kind: Violation) -> Results {
    let violations = case.violations(matches!(kind, Violation::CumulativeJoint))?;
    let test = CumulativeInd::new();
    let null = |draws| test.monte_carlo(draws).null(case.days(), case.level());
    let exact = |result| case.exact(result, "ind", null);
    let robust = risk.map(|risk| test.run_robust(&violations, risk.of(kind), risk.estimation()));
    Ok((exact(test.run(&violations)), robust.transpose()?.map(exact)))
}

/// At four equally spaced levels up to the table's, as in Khalaf, Leccadito and Loccisano (2024).
fn pearson(case: &Case<'_>) -> Result<TestResult, Error> {
    let thresholds = Thresholds::equally_spaced(case.level(), 4)?;
    let hits = MultilevelHits::from_pits(case.column(Pit)?, &thresholds)?;
    Ok(Pearson::new()
        .monte_carlo(case.monte_carlo().unwrap_or_default())
        .run(&hits))
}

fn lagged(test: MomentTest) -> Result<MomentTest, Error> {
    Ok(test.instrument(Instrument::Lagged(1)))
}

/// A table does not hold the estimation window, so the instrument's scale is the root mean square
/// of the market's returns in the table, and the return before its first day is taken as 0.
fn bounded(case: &Case<'_>, test: MomentTest) -> Result<MomentTest, Error> {
    let market = case.column(MarketReturn)?;
    let mean_square = market.iter().map(|r| r * r).sum::<f64>() / market.len() as f64;
    let previous: Vec<f64> = [&0.0]
        .into_iter()
        .chain(market)
        .take(market.len())
        .copied()
        .collect();
    let scale = mean_square.sqrt().max(f64::MIN_POSITIVE);
    Ok(test.instrument(Instrument::bounded(&previous, scale)?))
}

fn firm_coverage(case: &Case<'_>) -> Result<TestResult, Error> {
    let hits = Hits::new(case.column(FirmReturn)?, case.column(FirmVar)?)?;
    Ok(kupiec(&hits, case.level()))
}

fn reverse_covar(case: &Case<'_>) -> Result<TestResult, Error> {
    let (test, pair) = (MomentTest::joint_covar(), case.reversed()?);
    let null = |draws| test.clone().monte_carlo(draws).null(&pair).ok().flatten();
    Ok(case.exact(test.run(&pair)?, "joint-covar", null))
}
