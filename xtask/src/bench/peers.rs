//! The Python side: a virtual environment under `target/`, and `benches/peers/run.py` in it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::files::{in_workspace, read, write};

/// The key of our own Python package, which is built and timed afresh in every run.
pub(super) const OWN_PACKAGE: &str = "sysrisk";

/// The peers, installed when one first has to run.
pub(super) struct Peers {
    python: Option<Python>,
    /// Whether to time them again although their times are kept.
    fresh: bool,
}

impl Peers {
    pub(super) fn new(fresh: bool) -> Self {
        let python = None;
        Self { python, fresh }
    }

    /// The peer's time for each of the `requests`. It is kept until they or the peers' code change.
    pub(super) fn time(&mut self, key: &str, requests: &[&Value]) -> Result<Vec<Timed>> {
        let input = json!({ "peer": key, "cases": requests }).to_string();
        let mut hasher = DefaultHasher::new();
        (&input, sources()?).hash(&mut hasher);
        let kept = in_workspace(&format!("target/peers/{key}-{:x}.json", hasher.finish()));
        if self.fresh || key == OWN_PACKAGE || !kept.exists() {
            let python = match &self.python {
                Some(python) => python,
                None => self.python.insert(Python::install()?),
            };
            if key == OWN_PACKAGE {
                python.pip_install(&["--force-reinstall", "--no-deps"], &in_workspace("."))?;
            }
            let output = python.run(&input);
            write(&kept, &output.with_context(|| format!("the peer {key}"))?)?;
        }
        Ok(serde_json::from_str(&read(&kept)?)?)
    }
}

/// The text of each file in `benches/peers`.
fn sources() -> Result<Vec<String>> {
    let entries = std::fs::read_dir(in_workspace("benches/peers"))?;
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| path.is_file());
    paths.sort();
    paths.iter().map(|path| read(path)).collect()
}

struct Python(PathBuf);

#[derive(Deserialize)]
pub(super) struct Timed {
    /// Of CPU time.
    pub(super) seconds: f64,
    pub(super) answer: Vec<f64>,
}

impl Python {
    fn install() -> Result<Self> {
        let folder = in_workspace("target/venv");
        let python = folder.join(if cfg!(windows) {
            "Scripts/python.exe"
        } else {
            "bin/python"
        });
        if !python.exists() {
            eprintln!("making {}", folder.display());
            let status = Command::new("python3")
                .args(["-m", "venv"])
                .arg(&folder)
                .status();
            ensure!(
                status.context("the peers need python3")?.success(),
                "python3 -m venv failed"
            );
        }
        let python = Self(python);
        python.pip_install(&["-r"], &in_workspace("benches/peers/requirements.txt"))?;
        Ok(python)
    }

    fn pip_install(&self, flags: &[&str], what: &Path) -> Result<()> {
        let pip = [
            "-m",
            "pip",
            "install",
            "--quiet",
            "--disable-pip-version-check",
        ];
        let status = Command::new(&self.0)
            .args(pip)
            .args(flags)
            .arg(what)
            .status()?;
        ensure!(status.success(), "pip could not install {}", what.display());
        Ok(())
    }

    fn run(&self, input: &str) -> Result<String> {
        let threads = ["OMP", "OPENBLAS", "MKL", "NUMBA"]
            .map(|library| (format!("{library}_NUM_THREADS"), "1"));
        let mut child = Command::new(&self.0)
            .arg(in_workspace("benches/peers/run.py"))
            .envs(threads)
            // Let OpenBLAS choose its fastest kernels.
            .env_remove("OPENBLAS_CORETYPE")
            .env_remove("OPENBLAS_L2_SIZE")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        child
            .stdin
            .take()
            .context("no pipe to Python")?
            .write_all(input.as_bytes())?;
        let output = child.wait_with_output()?;
        ensure!(output.status.success(), "it failed");
        Ok(String::from_utf8(output.stdout)?)
    }
}
