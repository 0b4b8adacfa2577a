//! What Parquet's own types cannot say: a timestamp's zone, and that integers are pandas' periods.
//!
//! Arrow's writers keep both in the file's metadata, as a FlatBuffers message (`Schema.fbs` in the
//! Arrow format). Reading these two fields here spares the build all of Arrow.

use std::collections::HashMap;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;

/// The metadata's key.
pub(super) const KEY: &str = "ARROW:schema";

pub(super) enum Extra {
    /// A zone's name, or an offset such as `+05:30`.
    Zone(String),
    /// pandas' frequency, such as `M` or `W-FRI`.
    Period(String),
}

/// By column name. `None` if the message is damaged.
pub(super) fn extras(encoded: &str) -> Option<HashMap<String, Extra>> {
    const MESSAGE_HEADER: usize = 2;
    const SCHEMA_FIELDS: usize = 1;
    const FIELD_NAME: usize = 0;

    let bytes = STANDARD.decode(encoded).ok()?;
    // The message's length comes first, and in newer files a marker before that.
    let bytes = bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes).get(4..)?;
    let schema = Place { bytes, at: 0 }
        .follow()?
        .slot(MESSAGE_HEADER)?
        .follow()?;
    let mut extras = HashMap::new();
    for field in schema.tables(SCHEMA_FIELDS)? {
        if let Some(extra) = zone(field).or_else(|| period(field)) {
            extras.insert(field.text(FIELD_NAME)?.to_owned(), extra);
        }
    }
    Some(extras)
}

fn zone(field: Place<'_>) -> Option<Extra> {
    const FIELD_TYPE_TAG: usize = 2;
    const FIELD_TYPE: usize = 3;
    const TIMESTAMP: [u8; 1] = [10];
    const TIMESTAMP_ZONE: usize = 1;

    field
        .slot(FIELD_TYPE_TAG)?
        .read()
        .filter(|&tag| tag == TIMESTAMP)?;
    let zone = field.slot(FIELD_TYPE)?.follow()?.text(TIMESTAMP_ZONE)?;
    (!zone.is_empty()).then(|| Extra::Zone(zone.to_owned()))
}

fn period(field: Place<'_>) -> Option<Extra> {
    const FIELD_METADATA: usize = 6;

    let pairs = field.tables(FIELD_METADATA)?;
    let value = |key| pairs.iter().find(|pair| pair.text(0) == Some(key))?.text(1);
    value("ARROW:extension:name").filter(|&name| name == "pandas.period")?;
    // {"freq": "M"}
    let frequency = value("ARROW:extension:metadata")?.split('"').nth(3)?;
    Some(Extra::Period(frequency.to_owned()))
}

/// A position in a FlatBuffers message.
#[derive(Clone, Copy)]
struct Place<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Place<'a> {
    fn skip(self, count: usize) -> Option<Self> {
        let at = self.at.checked_add(count)?;
        Some(Self { at, ..self })
    }

    fn read<const N: usize>(self) -> Option<[u8; N]> {
        self.bytes.get(self.at..)?.first_chunk().copied()
    }

    fn length(self) -> Option<usize> {
        u32::from_le_bytes(self.read()?).try_into().ok()
    }

    /// Where the offset that stands here points.
    fn follow(self) -> Option<Self> {
        self.skip(self.length()?)
    }

    /// A field of the table that starts here, unless it is absent.
    fn slot(self, index: usize) -> Option<Self> {
        let back = isize::try_from(i32::from_le_bytes(self.read()?)).ok()?;
        let at = self.at.checked_add_signed(back.checked_neg()?)?;
        let entry = |offset| {
            Some(usize::from(u16::from_le_bytes(
                Self { at, ..self }.skip(offset)?.read()?,
            )))
        };
        let wanted = 4 + 2 * index;
        entry(0).filter(|&size| wanted < size)?;
        self.skip(entry(wanted).filter(|&offset| offset != 0)?)
    }

    fn text(self, index: usize) -> Option<&'a str> {
        let text = self.slot(index)?.follow()?;
        str::from_utf8(self.bytes.get(text.skip(4)?.at..)?.get(..text.length()?)?).ok()
    }

    fn tables(self, index: usize) -> Option<Vec<Self>> {
        let list = self.slot(index)?.follow()?;
        (0..list.length()?)
            .map(|item| list.skip(4 + 4 * item)?.follow())
            .collect()
    }
}
