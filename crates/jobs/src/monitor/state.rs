//! The state file of the daily job. `docs/monitoring.md` gives the format.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sysrisk_pipeline::monitor::Calibration;

use super::history::History;
use crate::setting::STATE;

const FORMAT: &str = "sysrisk-monitor-state";
const VERSION: u64 = 1;
pub(super) const PROGRAM: &str = concat!("sysrisk ", env!("CARGO_PKG_VERSION"));

/// The settings behind the forecasts, each under the name of its flag, that every call must repeat.
pub(super) type Settings = BTreeMap<String, String>;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct State {
    /// The program that made the first forecasts.
    pub(super) created_by: String,
    pub(super) settings: Settings,
    pub(super) calibration: Calibration,
    #[serde(flatten)]
    pub(super) history: History,
}

impl State {
    /// The state at `path`, if there is a file.
    pub(super) fn read(path: &Path) -> Result<Option<Self>> {
        let file = path.display();
        let bytes = match std::fs::read(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            read => read.with_context(|| format!("cannot read {file}"))?,
        };
        let damaged = || {
            format!(
                "{file} is damaged or is not a monitor state; restore it from a copy, or give a new {STATE}"
            )
        };
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let document: Value = serde_json::from_slice(bytes).with_context(damaged)?;
        if let Some(version) = document["version"]
            .as_u64()
            .filter(|&version| version > VERSION)
            && document["format"] == FORMAT
        {
            bail!(
                "{file} is a state of version {version}, from a newer sysrisk; this one reads version {VERSION}"
            );
        }
        Self::from_document(document)
            .map(Some)
            .with_context(damaged)
    }

    fn from_document(mut document: Value) -> Result<Self> {
        ensure!(
            document["format"] == FORMAT && document["version"] == VERSION,
            "it does not name its format and version"
        );
        let stated = document
            .as_object_mut()
            .and_then(|fields| fields.remove("checksum"));
        ensure!(
            stated == Some(checksum(&document).into()),
            "its content does not match its checksum"
        );
        let state: Self = serde_json::from_value(document)?;
        let calibration = &state.calibration;
        let surveillance = state
            .history
            .surveillance(calibration.measure(), calibration.levels())?;
        calibration.alarms(surveillance.outcomes())?;
        Ok(state)
    }

    /// The file's content: one line for each field, and one for each day.
    pub(super) fn to_text(&self) -> Result<String> {
        let mut document = serde_json::to_value(self)?;
        document["format"] = json!(FORMAT);
        document["version"] = json!(VERSION);
        document["checksum"] = json!(checksum(&document));
        let heading = [
            "format",
            "version",
            "checksum",
            "created_by",
            "settings",
            "calibration",
            "series",
            "columns",
        ];
        let heading = heading.map(|key| format!("  \"{key}\": {},\n", document[key]));
        let days = document["history"].as_array().into_iter().flatten();
        let days: Vec<String> = days.map(|day| format!("    {day}")).collect();
        Ok(format!(
            "{{\n{}  \"history\": [\n{}\n  ]\n}}\n",
            heading.concat(),
            days.join(",\n")
        ))
    }
}

/// The 64-bit FNV-1a hash of a document's content, whatever its layout and order of keys.
fn checksum(document: &Value) -> String {
    let mut hash = 0xcbf2_9ce4_8422_2325_u64;
    visit(document, &mut |bytes| {
        for &byte in bytes {
            hash = (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        }
    });
    format!("{hash:016x}")
}

/// Gives `take` every key and plain value, each followed by a zero byte, with keys in order.
fn visit(value: &Value, take: &mut impl FnMut(&[u8])) {
    match value {
        Value::Array(items) => return items.iter().for_each(|item| visit(item, take)),
        Value::Object(fields) => {
            for (key, value) in fields.iter().collect::<BTreeMap<_, _>>() {
                take(key.as_bytes());
                take(&[0]);
                visit(value, take);
            }
            return;
        }
        Value::Number(number) => take(&number.as_f64().unwrap_or(f64::NAN).to_le_bytes()),
        Value::String(text) => take(text.as_bytes()),
        Value::Bool(_) | Value::Null => take(value.to_string().as_bytes()),
    }
    take(&[0]);
}
