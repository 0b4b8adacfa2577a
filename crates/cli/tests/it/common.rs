use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

/// The bundled prices: `Date,SP500,BAC,JPM,GE,UNH` from 1995-01-03 to 2022-12-28.
pub(crate) const SAMPLE: &str = sysrisk_jobs::sample::PRICES;

/// The header and the last `days` rows of the sample.
pub(crate) fn recent_prices(days: usize) -> String {
    let lines: Vec<&str> = SAMPLE.lines().collect();
    [&lines[..1], &lines[lines.len() - days..], &[""]]
        .concat()
        .join("\n")
}

/// An empty folder to run in, with the sample as `prices.csv`. Command lines are split at spaces.
pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("prices.csv", SAMPLE);
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `sysrisk` with these arguments, for a test that needs standard input or more of them.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sysrisk"));
        command
            .current_dir(self.0.path())
            .args(line.split_whitespace());
        command
    }

    /// Standard output and standard error of a run that must end with `status`.
    #[track_caller]
    pub(crate) fn run(&self, line: &str, status: i32) -> (String, String) {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        assert_eq!(
            output.status.code(),
            Some(status),
            "sysrisk {line}\n{stderr}"
        );
        (stdout, stderr)
    }

    /// Standard output of a run that must succeed.
    #[track_caller]
    pub(crate) fn stdout(&self, line: &str) -> String {
        self.run(line, 0).0
    }

    /// The result of a run with `--json` added.
    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.stdout(&format!("{line} --json"))).unwrap()
    }

    /// Checks that a run ends with `status` and a message that holds all the `words`.
    #[track_caller]
    pub(crate) fn fails(&self, line: &str, status: i32, words: &[&str]) {
        let (_, message) = self.run(line, status);
        for word in words {
            assert!(message.contains(word), "no {word:?} in: {message}");
        }
    }
}
