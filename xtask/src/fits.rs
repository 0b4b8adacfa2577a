//! How often the default search for a maximum falls short of the exhaustive one.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rayon::prelude::*;
use sysrisk_models::{Correlation, Garch, Law, Mean, Multivariate};
use sysrisk_numerics::{Seed, Stream};

use crate::markets::Markets;

/// A fit is short when its log-likelihood is this far below the exhaustive search's.
const SHORT: f64 = 0.01;
/// A warm start comes from the window this many days earlier.
const LAG: usize = 22;
/// A chain has this many daily fits, as in a forecast, and one in `CHECKED` of them is checked.
const CHAIN: usize = 64;
const CHECKED: usize = 8;
const LENGTHS: [usize; 6] = [100, 250, 500, 1000, 1500, 2500];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Files of prices or returns, each with its market first [default: the bundled sample]
    files: Vec<PathBuf>,
    /// Random windows to fit
    #[arg(long, default_value_t = 6000)]
    windows: u64,
    /// Random chains of daily refits
    #[arg(long, default_value_t = 600)]
    chains: u64,
    /// Seed of the choice of windows
    #[arg(long, default_value_t = Seed::default().get())]
    seed: u64,
}

/// What is done to the firm's window before it is fitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Damage {
    None,
    /// One return of 8 to 40 standard deviations.
    Outlier,
    /// Three in ten returns are zero.
    Zeros,
    /// Up to 60 zero returns in a row.
    Stale,
}

#[derive(Default)]
struct Tally {
    fits: usize,
    short: usize,
    unconverged: usize,
    worst: f64,
}

/// A fit's distance below the exhaustive search, and whether it converged.
type Shortfall = (f64, bool);
/// The model, the damage and the days.
type Kind = (&'static str, Damage, usize);

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let markets = match arguments.files.is_empty() {
        true => Markets::with_sample(&[])?,
        false => Markets::read(&arguments.files)?,
    };
    let pairs = markets.pairs()?.into_iter();
    let mut pairs: Vec<Vec<Vec<f64>>> = pairs.map(|pair| pair.returns).collect();
    let needed = LENGTHS[0] + CHAIN + 1;
    pairs.retain(|pair| pair[0].len() >= needed);
    ensure!(!pairs.is_empty(), "no market and firm have {needed} days");

    let seed = Seed::new(arguments.seed);
    println!("Short: more than {SHORT} below the exhaustive search.");
    println!("\nWindows, each fitted cold and from {LAG} days before:");
    print(0..arguments.windows, |index| {
        let trial = Trial::draw(&pairs, LAG, &mut seed.stream(index))?;
        let cold = trial.check(&[LAG], 1)?;
        Some((trial.kind(), [cold, trial.check(&[0, LAG], 1)?].concat()))
    });
    println!("\nChains of {CHAIN} daily fits, with every {CHECKED}th checked:");
    let days: Vec<usize> = (1..=CHAIN).collect();
    print(0..arguments.chains, |index| {
        let trial = Trial::draw(&pairs, CHAIN, &mut seed.stream(!index))?;
        Some((trial.kind(), trial.check(&days, CHAIN / CHECKED)?))
    });
    Ok(())
}

/// Prints the tallies of the `trials` that no model refuses.
fn print(trials: Range<u64>, check: impl Fn(u64) -> Option<(Kind, Vec<Shortfall>)> + Send + Sync) {
    let outcomes: Vec<_> = trials.into_par_iter().filter_map(check).collect();
    let (mut tallies, mut all) = (BTreeMap::<_, Tally>::new(), Tally::default());
    for (kind, shortfalls) in outcomes {
        for shortfall in shortfalls {
            tallies.entry(kind).or_default().add(shortfall);
            all.add(shortfall);
        }
    }
    println!("\nmodel  damage   days   fits  short  worst  not converged");
    for ((model, damage, days), tally) in tallies {
        let damage = format!("{damage:?}").to_lowercase();
        println!("{model:5}  {damage:7}  {days:4}  {tally}");
    }
    println!("{:20}  {all}", "all");
}

impl Tally {
    fn add(&mut self, (shortfall, converged): Shortfall) {
        self.fits += 1;
        self.short += usize::from(shortfall > SHORT);
        self.unconverged += usize::from(!converged);
        self.worst = self.worst.max(shortfall);
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            fits,
            short,
            unconverged,
            worst,
        } = self;
        write!(f, "{fits:5}  {short:5}  {worst:5.2}  {unconverged:13}")
    }
}

/// A random model, and a random stretch of returns in which its windows lie.
struct Trial {
    model: Garch,
    /// One series for GARCH, and two for DCC.
    span: Vec<Vec<f64>>,
    days: usize,
    damage: Damage,
    /// The exhaustive search's log-likelihood for the last window, once it is known.
    last_best: OnceCell<Option<f64>>,
}

impl Trial {
    /// One whose windows can start on any of the first `extra` + 1 days.
    fn draw(pairs: &[Vec<Vec<f64>>], extra: usize, rng: &mut Stream) -> Option<Self> {
        let pair = pairs.choose(rng)?;
        let days = *LENGTHS
            .choose(rng)
            .filter(|&days| days + extra < pair[0].len())?;
        let start = rng.random_range(0..pair[0].len() - days - extra);
        let mut span: Vec<Vec<f64>> = pair
            .iter()
            .map(|all| all[start..][..days + extra].to_vec())
            .collect();
        let damages = [Damage::Outlier, Damage::Zeros, Damage::Stale];
        let damage = if rng.random_bool(0.7) {
            Damage::None
        } else {
            *damages.choose(rng)?
        };
        let joint = rng.random_bool(0.25);
        // One series in six is the market itself.
        let subject = usize::from(joint || rng.random_ratio(5, 6));
        let damaged = match damage {
            // In a chain, the outlier is one that leaves or enters on the way.
            Damage::Outlier if extra == CHAIN => {
                [0..extra, days..days + extra].choose(rng)?.clone()
            }
            _ => extra..days + extra,
        };
        damage.apply(&mut span[subject][damaged], rng);

        let laws = [Law::Normal, Law::StudentT, Law::SkewT];
        let model = [Garch::gjr(), Garch::symmetric()]
            .choose(rng)?
            .law(*laws[..if joint { 2 } else { 3 }].choose(rng)?)
            .mean(if rng.random_bool(0.25) {
                Mean::Constant
            } else {
                Mean::Zero
            });
        if !joint {
            span = vec![span.swap_remove(subject)];
        }
        Some(Self {
            model,
            span,
            days,
            damage,
            last_best: OnceCell::new(),
        })
    }

    fn kind(&self) -> Kind {
        let model = if self.span.len() > 1 { "DCC" } else { "GARCH" };
        (model, self.damage, self.days)
    }

    /// Fits the windows that begin at `starts`, each from the one before, and checks so many of
    /// them, evenly spaced up to the last. `None` if the model refuses the data.
    fn check(&self, starts: &[usize], checks: usize) -> Option<Vec<Shortfall>> {
        let fits = self.chain(self.model, starts)?;
        let best = |start| Some(self.chain(self.model.exhaustive(true), &[start])?[0].0);
        let check = |(&start, (height, converged)): (&usize, (f64, bool))| {
            let best = match start + self.days == self.span[0].len() {
                true => *self.last_best.get_or_init(|| best(start)),
                false => best(start),
            };
            Some((best? - height, converged))
        };
        let checked = starts.iter().zip(fits).rev().step_by(starts.len() / checks);
        checked.map(check).collect()
    }

    /// Each fit's log-likelihood, and whether it converged.
    fn chain(&self, model: Garch, starts: &[usize]) -> Option<Vec<(f64, bool)>> {
        let joint = Multivariate::new(model, Correlation::Dcc);
        let (mut single, mut pair) = (None, None);
        let fit = |&start: &usize| {
            let window: Vec<&[f64]> = self.span.iter().map(|s| &s[start..][..self.days]).collect();
            if let [returns] = window[..] {
                let fit = single
                    .as_ref()
                    .map_or_else(|| model.fit(returns), |last| model.refit(returns, last));
                let fit = single.insert(fit.ok()?);
                Some((fit.log_likelihood(), fit.converged()))
            } else {
                let fit = pair
                    .as_ref()
                    .map_or_else(|| joint.fit(&window), |last| joint.refit(&window, last));
                let fit = pair.insert(fit.ok()?);
                Some((fit.log_likelihood(), fit.converged()))
            }
        };
        starts.iter().map(fit).collect()
    }
}

impl Damage {
    fn apply(self, returns: &mut [f64], rng: &mut Stream) {
        let days = returns.len();
        match self {
            Self::None => {}
            Self::Outlier => {
                let deviation = (returns.iter().map(|r| r * r).sum::<f64>() / days as f64).sqrt();
                let sign = if rng.random() { 1.0 } else { -1.0 };
                returns[rng.random_range(0..days)] = sign * deviation * rng.random_range(8.0..40.0);
            }
            Self::Zeros => returns
                .iter_mut()
                .filter(|_| rng.random_bool(0.3))
                .for_each(|r| *r = 0.0),
            Self::Stale => {
                let length = (days / 5).min(60);
                returns[rng.random_range(0..=days - length)..][..length].fill(0.0);
            }
        }
    }
}
