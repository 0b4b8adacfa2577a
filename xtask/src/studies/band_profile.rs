//! How often the profile-likelihood bands and intervals hold the true VaR, ES and EVaR.

use anyhow::Result;
use sysrisk_inference::{Envelope, Error, LikelihoodBands, ProfileLikelihood, TailMeasure};
use sysrisk_measures::{expected_shortfall, expectile_var, value_at_risk};
use sysrisk_models::{Forecast, Garch, GarchParams, GarchProcess, Innovation, Law, Volatility};
use sysrisk_numerics::Level;

use super::inversion::skew_t;
use crate::replicate::{Rate, Run, Study};

pub(crate) const STUDY: Study = Study::extra(
    &"band-coverage-profile",
    "Coverage of the 90% profile-likelihood bands",
    2000,
    coverage,
);

/// (α, γ, β): six of GARCH, the last two weakly or not at all identified, and two of GJR.
const TRUTHS: [[f64; 3]; 8] = [
    [0.05, 0.0, 0.9],
    [0.1, 0.0, 0.88],
    [0.064, 0.0, 0.917],
    [0.085, 0.0, 0.912],
    [0.03, 0.0, 0.5],
    [0.0, 0.0, 0.0],
    [0.03, 0.1, 0.89],
    [0.0, 0.18, 0.87],
];
const WINDOWS: [usize; 2] = [2500, 1000];
const BURN_IN: usize = 500;
const DAYS: usize = 90;

/// A true process and a length of window.
struct Design {
    weights: [f64; 3],
    law: Innovation,
    window: usize,
}

/// What one sample showed. A sample without a band holds nothing.
#[derive(Default)]
struct Outcome {
    path: bool,
    next_day: [bool; 6],
    width: Option<f64>,
}

fn coverage(run: &Run) -> Result<()> {
    let header = [
        "α, γ, β",
        "law",
        "window",
        "path",
        "width",
        "next day",
        "FHS path",
        "FHS width",
        "FHS next day",
    ];
    let mut sheet = run.new_sheet(header);
    let laws = [
        Innovation::normal(),
        Innovation::student_t(6.77)?,
        skew_t()?,
    ];
    let mut failures = 0;
    for weights in TRUTHS {
        let volatility = match weights[1] {
            0.0 => Volatility::Garch,
            _ => Volatility::Gjr,
        };
        for (law, window) in laws
            .iter()
            .flat_map(|&law| WINDOWS.map(|window| (law, window)))
        {
            let design = Design {
                weights,
                law,
                window,
            };
            let mut row = design.labels().to_vec();
            for method in [
                ProfileLikelihood::new(Garch::new(volatility).law(law.law())),
                ProfileLikelihood::historical(volatility),
            ] {
                let outcomes = design.simulate(run, method)?;
                failures += outcomes.iter().filter(|o| o.width.is_none()).count();
                row.extend(summary(&outcomes));
            }
            sheet.row(row);
        }
    }
    sheet.note(format!(
        "In percent, from {} samples a row. Path: the share whose band holds the true VaR, ES and \
         EVaR at 5% and 1% on all {DAYS} days after the window. Width: the band's mean width \
         relative to the truth. Next day: the lowest and the highest coverage of the six \
         pointwise intervals of the first day. The laws are normal, t(6.77) and skew-t(6.93, \
         0.86). The model is GARCH where γ = 0 and GJR elsewhere, under the true law or filtered \
         historical simulation (FHS). {failures} samples got no band, and count as misses.",
        run.replications()
    ));

    let mut wrong = Vec::new();
    for (name, weights, law, fitted) in [
        (
            "the normal law on t returns",
            TRUTHS[0],
            laws[1],
            Law::Normal,
        ),
        (
            "the t law on skew-t returns",
            TRUTHS[0],
            laws[2],
            Law::StudentT,
        ),
        ("GARCH on GJR returns", TRUTHS[7], laws[0], Law::Normal),
    ] {
        let design = Design {
            weights,
            law,
            window: WINDOWS[0],
        };
        let method = ProfileLikelihood::new(Garch::symmetric().law(fitted));
        let [path, ..] = summary(&design.simulate(run, method)?);
        wrong.push(format!("{path} for {name}"));
    }
    sheet.note(format!(
        "Under a wrong model, with a window of {} days, the coverage of the path is {}.",
        WINDOWS[0],
        wrong.join(", ")
    ));
    run.sheet(&sheet)
}

impl Design {
    fn labels(&self) -> [String; 3] {
        let weights = self.weights.map(|weight| weight.to_string()).join(", ");
        [weights, self.law.law().to_string(), self.window.to_string()]
    }

    /// Every method sees the same samples.
    fn simulate(&self, run: &Run, method: ProfileLikelihood) -> Result<Vec<Outcome>> {
        let [alpha, gamma, beta] = self.weights;
        let omega = 1.0 - alpha - 0.5 * gamma - beta;
        let params = GarchParams {
            omega,
            alpha,
            gamma,
            beta,
            mu: 0.0,
        };
        let method = method.levels(&[Level::new(0.05)?, Level::new(0.01)?]);
        run.simulate(&self.labels().join(" "), |stream| {
            let mut process = GarchProcess::new(params, self.law)?;
            process.simulate(BURN_IN, stream);
            let window = process.simulate(self.window, stream);
            let mut truth = process;
            let later = process.simulate(DAYS, stream);
            match method.run(&window, &later[..DAYS - 1]) {
                Ok(result) => Ok(judge(&result, &truth.filter(&later)?)),
                Err(Error::NotConverged | Error::Unbounded) => Ok(Outcome::default()),
                Err(error) => Err(error.into()),
            }
        })
    }
}

fn judge(result: &LikelihoodBands, truth: &[Forecast]) -> Outcome {
    let (mut path, mut next_day, mut widths) = (true, [false; 6], 0.0);
    for (band, next_day) in result.bands.iter().zip(&mut next_day) {
        let unit = match band.measure {
            TailMeasure::Var => value_at_risk(truth[0].innovation(), band.level),
            TailMeasure::Es => expected_shortfall(truth[0].innovation(), band.level),
            _ => expectile_var(truth[0].innovation(), band.level),
        };
        let values: Vec<f64> = truth.iter().map(|day| day.volatility() * unit).collect();
        path &= band.simultaneous.contains(&values);
        *next_day = (band.pointwise.lower[0]..=band.pointwise.upper[0]).contains(&values[0]);
        let Envelope { lower, upper, .. } = &band.simultaneous;
        widths += (0..DAYS)
            .map(|day| (lower[day] - upper[day]) / values[day])
            .sum::<f64>();
    }
    let width = Some(widths / (DAYS * result.bands.len()) as f64);
    Outcome {
        path,
        next_day,
        width,
    }
}

/// The coverage of the path, the mean width, and the range of the next day's coverage.
fn summary(outcomes: &[Outcome]) -> [String; 3] {
    let path = Rate::of(outcomes.iter().map(|outcome| outcome.path)).value();
    let widths: Vec<f64> = outcomes
        .iter()
        .filter_map(|outcome| outcome.width)
        .collect();
    let next_day =
        (0..6).map(|target| Rate::of(outcomes.iter().map(|o| o.next_day[target])).value());
    let (lowest, highest) = next_day.fold((1.0, 0.0), |(low, high), rate| {
        (rate.min(low), rate.max(high))
    });
    [
        percent(path),
        percent(widths.iter().sum::<f64>() / widths.len() as f64),
        format!("{}–{}", percent(lowest), percent(highest)),
    ]
}

pub(super) fn percent(share: f64) -> String {
    format!("{:.1}", 100.0 * share)
}
