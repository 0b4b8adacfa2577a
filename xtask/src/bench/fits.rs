//! The jobs that fit models, each on every real series that is long enough.

use anyhow::Result;
use serde_json::json;
use sysrisk_io::{Input, Table};
use sysrisk_jobs::{Control, Fit, Reading};
use sysrisk_models::{Correlation, Estimator, Garch, Law, Multivariate};
use sysrisk_pipeline::{Column, Estimation, Forecaster, Series};

use super::job::{Agreement, Case, Job, Peer};
use super::peers::OWN_PACKAGE;
use super::scaling::simulate;
use crate::markets::{Group, Markets};

const TEN_YEARS: usize = 2500;
const FIVE_YEARS: usize = 1258;

/// The answer is the log-likelihood, at each side's estimate under our start-up rule.
const AS_HIGH: Agreement = Agreement::NoLower(0.01);
/// The answer is a and b. The peers start their variances and form their targets differently.
const SAME_DYNAMICS: Agreement = Agreement::Typical(0.01);

pub(super) fn all(markets: &Markets) -> Result<Vec<Job>> {
    let singles = markets.singles()?;
    let arch = || Peer::new("arch", "arch-fit", AS_HIGH);
    let multigarch = || Peer::new("multigarch", "multigarch-fit", AS_HIGH);
    let pymgarch = || Peer::new("pymgarch", "pymgarch-dcc", SAME_DYNAMICS);
    let multigarch_dcc = || Peer::new("multigarch", "multigarch-dcc", SAME_DYNAMICS);
    let hundred = [Group {
        name: String::new(),
        returns: simulate(100, TEN_YEARS)?,
    }];
    Ok(vec![
        refits(&singles),
        gjr(
            &singles,
            Law::Normal,
            vec![arch().targets(50, 150), multigarch().targets(20, 40)],
        ),
        gjr(
            &singles,
            Law::StudentT,
            vec![arch().targets(40, 100), multigarch()],
        ),
        gjr(&singles, Law::SkewT, vec![arch().targets(40, 100)]),
        from_python(&singles),
        Job {
            name: "GJR-DCC fit, a normal pair, 1,258 days".to_owned(),
            peers: vec![
                pymgarch().targets(40, 100),
                multigarch_dcc().targets(10, 25),
            ],
            cases: dcc(&markets.pairs()?, FIVE_YEARS, Law::Normal),
        },
        Job {
            name: "GJR-DCC fit, five t series, 1,258 days".to_owned(),
            peers: vec![pymgarch().targets(20, 50)],
            cases: dcc(&markets.leading(5, TEN_YEARS)?, FIVE_YEARS, Law::StudentT),
        },
        Job {
            name: "GJR-DCC fit, a whole file, normal, 2,500 days".to_owned(),
            peers: vec![multigarch_dcc()],
            cases: dcc(&markets.leading(100, TEN_YEARS)?, TEN_YEARS, Law::Normal),
        },
        Job {
            name: "GJR-DCC fit, 100 simulated series, normal, 2,500 days".to_owned(),
            peers: vec![multigarch_dcc().targets(3, 8)],
            cases: dcc(&hundred, TEN_YEARS, Law::Normal),
        },
        Job {
            name: "The same by composite likelihood".to_owned(),
            peers: vec![multigarch_dcc().targets(3, 8)],
            cases: dcc_by(Estimator::Composite, &hundred, TEN_YEARS, Law::Normal),
        },
    ])
}

/// The case that `make` gives for the last `days` of each group that has so many.
fn cases(groups: &[Group], days: usize, make: impl Fn(&str, Vec<Vec<f64>>) -> Case) -> Vec<Case> {
    let case = |group: &Group| Some(make(&group.name, group.last(days)?));
    groups.iter().filter_map(case).collect()
}

fn gjr(singles: &[Group], law: Law, peers: Vec<Peer>) -> Job {
    Job {
        name: format!("GJR fit, 2,500 days, {law}"),
        peers,
        cases: cases(singles, TEN_YEARS, |name, returns| {
            let request = json!({ "returns": returns[0], "dist": law.to_string() });
            Case::new(name, request, move || {
                let fit = Garch::gjr().law(law).fit(&returns[0])?;
                Ok(vec![fit.log_likelihood()])
            })
        }),
    }
}

/// The whole job on both sides: the checks of the data, the standard errors and the diagnostics.
fn from_python(singles: &[Group]) -> Job {
    Job {
        name: "The job `fit`, GJR t, 2,500 days, from Python".to_owned(),
        peers: vec![Peer::new("our package", OWN_PACKAGE, Agreement::Each(1e-9))],
        cases: cases(singles, TEN_YEARS, |name, returns| {
            Case::new(name, json!({ "returns": returns[0] }), move || {
                let data = Table::new().numbers("series", returns[0].iter().copied());
                let job = Fit::new(data).reading(Reading::new().input(Input::Returns));
                Ok(vec![job.run(&Control::new())?.loglik])
            })
        }),
    }
}

fn dcc(groups: &[Group], days: usize, law: Law) -> Vec<Case> {
    dcc_by(Estimator::Full, groups, days, law)
}

fn dcc_by(estimator: Estimator, groups: &[Group], days: usize, law: Law) -> Vec<Case> {
    let model = Multivariate::new(Garch::gjr().law(law), Correlation::Dcc).estimator(estimator);
    cases(groups, days, |name, series| {
        let request =
            json!({ "returns": series, "dist": law.to_string(), "method": estimator.name() });
        Case::new(name, request, move || {
            let params = model.fit(&series)?.params();
            Ok(vec![params.a, params.b])
        })
    })
}

/// The peers do four stretches of ten days, and the answer is the logarithm of those days' VaR.
fn refits(singles: &[Group]) -> Job {
    const WINDOW: usize = 1500;
    const STARTS: [usize; 4] = [120, 370, 620, 870];
    const LENGTH: usize = 10;
    let daily = Estimation::new().window(WINDOW).refit_every(1);
    let share = (STARTS.len() * LENGTH) as f64 / (TEN_YEARS - WINDOW) as f64;
    let peer = |name, key| Peer::new(name, key, Agreement::Typical(0.02)).share(share);
    let arch = peer("arch in our loop, warm-started", "arch-refits");
    Job {
        name: "1,000 daily GJR refits with VaR, window 1,500".to_owned(),
        peers: vec![
            arch.targets(200, 400).worst_targets(60, 150),
            peer("multigarch", "multigarch-refits").targets(40, 100),
        ],
        cases: cases(singles, TEN_YEARS, |name, returns| {
            let request = json!({
                "returns": returns[0], "window": WINDOW, "starts": STARTS, "length": LENGTH,
            });
            Case::new(name, request, move || {
                let forecaster = Forecaster::new(Garch::gjr()).estimation(daily);
                let run = forecaster.series(Series::new("", &returns[0]), WINDOW..TEN_YEARS)?;
                let var = run.table.require(Column::Var)?;
                let days = STARTS.iter().flat_map(|&start| &var[start..][..LENGTH]);
                Ok(days.map(|var| (-var).ln()).collect())
            })
        }),
    }
}
