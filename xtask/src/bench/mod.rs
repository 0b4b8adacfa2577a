//! Our speed beside that of the Python peers, and how it scales.

mod baselines;
mod fits;
mod job;
mod peers;
mod scaling;
mod timing;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use xtask::peak_memory;

use self::job::{Job, Peer, median};
use self::peers::{Peers, Timed};
use self::timing::{Clock, best_of, duration};
use crate::markets::Markets;
use crate::replicate::Sheet;

/// The seconds that our side of a job is repeated for, over all its cases.
const BUDGET: f64 = 2.0;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Files of prices or returns to fit as well as the sample, each with its market first; and a
    /// text that the name of a job must hold to be run, or `scaling` for the growth of time alone
    #[arg(value_name = "FILE|TEXT")]
    words: Vec<String>,
    /// Time the peers again; otherwise their times are kept under target/peers
    #[arg(long)]
    fresh: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let is_file = |word: &&String| Path::new(word).is_file();
    let (files, texts): (Vec<_>, Vec<_>) = arguments.words.iter().partition(is_file);
    if let [first, second, ..] = texts[..] {
        anyhow::bail!("neither `{first}` nor `{second}` is a file, and one text chooses the jobs");
    }
    let filter = texts.first().map_or(String::new(), |t| t.to_lowercase());
    let files: Vec<PathBuf> = files.into_iter().map(PathBuf::from).collect();

    let mut jobs = fits::all(&Markets::with_sample(&files)?)?;
    jobs.extend(baselines::all()?);
    jobs.retain(|job| job.name.to_lowercase().contains(&filter));
    let scales = "scaling".contains(&filter);
    ensure!(
        scales || !jobs.is_empty(),
        "`{filter}` is no file, and no job has it in its name"
    );
    if !jobs.is_empty() {
        compare(&jobs, Peers::new(arguments.fresh))?;
    }
    if scales {
        println!("{}", scaling::measure()?.markdown());
    }
    Ok(())
}

fn compare(jobs: &[Job], mut peers: Peers) -> Result<()> {
    let header = [
        "Job",
        "Peer",
        "Cases",
        "Peer's time",
        "Ours",
        "Median ratio",
        "Worst ratio",
        "At least",
        "Aim",
        "Gap in answers",
    ];
    let title = "CPU time on one thread, best of repeated runs, median over the cases";
    let mut sheet = Sheet::new("bench", title, header);
    let mut disagreements = Vec::new();
    for job in jobs {
        eprintln!("timing {}", job.name);
        let budget = BUDGET / job.cases.len() as f64;
        let mut ours = Vec::new();
        for case in &job.cases {
            let (seconds, answer) = best_of(Clock::Cpu, budget, &case.ours)?;
            ours.push(Timed { seconds, answer });
        }
        let requests: Vec<_> = job.cases.iter().map(|case| &case.request).collect();
        for peer in &job.peers {
            let theirs = peers.time(peer.key, &requests)?;
            let answers = ours.iter().zip(&theirs);
            let (gap, agrees) = (peer.agreement)
                .judge(answers.map(|(ours, theirs)| (&ours.answer[..], &theirs.answer[..])));
            if !agrees {
                disagreements.push(format!("{} by {}", job.name, peer.name));
            }
            let cells = times(job, peer, &ours, &theirs);
            sheet.row(cells.into_iter().chain([format!("{gap:.0e}")]));
        }
    }
    if let Some(peak) = peak_memory() {
        sheet.note(format!("Our peak memory over all these jobs: {peak}."));
    }
    println!("{}", sheet.markdown());
    ensure!(
        disagreements.is_empty(),
        "the answers disagree: {}",
        disagreements.join("; ")
    );
    Ok(())
}

/// A row of the table, up to the gap in answers.
fn times(job: &Job, peer: &Peer, ours: &[Timed], theirs: &[Timed]) -> [String; 9] {
    let theirs: Vec<f64> = theirs.iter().map(|t| t.seconds / peer.share).collect();
    let ratios = || (theirs.iter().zip(ours)).map(|(theirs, ours)| theirs / ours.seconds);
    let typical = median(ratios());
    let worst = ratios().zip(&job.cases).min_by(|a, b| a.0.total_cmp(&b.0));
    let written = |ratio: f64| format!("{ratio:.*}×", usize::from(ratio < 10.0));
    let against = |ratio: f64, target: u32| match ratio >= f64::from(target) {
        true => format!("{target}×"),
        false => format!("{target}×, missed"),
    };
    let target = |index: usize| {
        let median = peer.targets.map(|targets| against(typical, targets[index]));
        let worst = (peer.worst_targets.zip(worst))
            .map(|(targets, (ratio, _))| format!("; worst {}", against(ratio, targets[index])));
        median.into_iter().chain(worst).collect()
    };
    [
        job.name.clone(),
        peer.name.to_owned(),
        job.cases.len().to_string(),
        duration(median(theirs.iter().copied())),
        duration(median(ours.iter().map(|timed| timed.seconds))),
        written(typical),
        (worst.filter(|_| job.cases.len() > 1))
            .map(|(ratio, case)| format!("{}, {}", written(ratio), case.name))
            .unwrap_or_default(),
        target(0),
        target(1),
    ]
}
