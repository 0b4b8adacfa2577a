//! Files packed with gzip or zip.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use crate::error::list;
use crate::name::{self, Names};
use crate::{Error, Setting, limits};

const GZIP: &[u8] = b"\x1f\x8b";
const ZIP: &[u8] = b"PK\x03\x04";

/// The file inside an archive.
pub(crate) struct Unpacked {
    pub(crate) bytes: Vec<u8>,
    /// Whether the caller's choice of a sheet was used to pick it.
    pub(crate) was_chosen: bool,
}

/// `None` if the bytes are no archive, or are a workbook. `chosen` names one of several files.
pub(crate) fn unpack(
    file: &str,
    bytes: &[u8],
    chosen: Option<&str>,
) -> Result<Option<Unpacked>, Error> {
    let unpacked = if bytes.starts_with(GZIP) {
        let size = measure(file, MultiGzDecoder::new(bytes), limits::BYTES)?;
        let bytes = load(file, MultiGzDecoder::new(bytes), size)?;
        Unpacked {
            bytes,
            was_chosen: false,
        }
    } else if let Some(zip) = open(file, bytes)?.filter(|zip| !is_workbook(zip)) {
        unzip(file, zip, chosen)?
    } else {
        return Ok(None);
    };
    let inner = &unpacked.bytes;
    if inner.starts_with(GZIP)
        || inner.get(257..262) == Some(b"ustar")
        || open(file, inner)?.is_some_and(|zip| !is_workbook(&zip))
    {
        return Err(Error::format(
            file,
            "it holds another archive; unpack it first",
        ));
    }
    Ok(Some(unpacked))
}

type Zip<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Opens a zip archive or a workbook, unless it declares more than the limit.
fn open<'a>(file: &str, bytes: &'a [u8]) -> Result<Option<Zip<'a>>, Error> {
    if !bytes.starts_with(ZIP) {
        return Ok(None);
    }
    let zip = ZipArchive::new(Cursor::new(bytes))
        .map_err(|_| Error::format(file, "this is a damaged workbook or zip archive"))?;
    let declared = zip.decompressed_size().filter(|_| is_workbook(&zip));
    let declared = declared.map_or(0, |size| size.try_into().unwrap_or(usize::MAX));
    limits::check(file, declared, limits::BYTES, "bytes when unpacked")?;
    Ok(Some(zip))
}

fn is_workbook(zip: &Zip<'_>) -> bool {
    let marks = [
        "[Content_Types].xml",
        "mimetype",
        "xl/workbook.xml",
        "content.xml",
    ];
    marks.iter().any(|mark| zip.index_for_name(mark).is_some())
}

fn unzip(file: &str, mut zip: Zip<'_>, chosen: Option<&str>) -> Result<Unpacked, Error> {
    let mut members: Vec<(usize, String)> = Vec::new();
    for index in 0..zip.len() {
        let member = zip
            .by_index_raw(index)
            .map_err(|error| damaged(file, error))?;
        let path = String::from_utf8_lossy(member.name_raw());
        let name = path.rsplit(['/', '\\']).next().unwrap_or_default();
        let is_aside = ["readme", "licen"]
            .iter()
            .any(|start| name::key(name).starts_with(start));
        if !(name.is_empty() || name.starts_with('.') || is_aside) {
            members.push((index, name::tidy(name)));
        }
    }
    let names = Names::new(members.iter().map(|(_, name)| name.clone()).collect());
    let place = match (members.len(), chosen) {
        (0, _) => return Err(Error::format(file, "the archive holds no file of data")),
        (1, _) => 0,
        (_, Some(name)) => names.find(file, "file", name)?,
        (_, None) => {
            let problem = format!("the archive holds several files: {}", list(names.all(), 12));
            return Err(Error::ambiguous(file, Setting::Sheet, problem));
        }
    };
    let index = members[place].0;
    let failed = |error| damaged(file, error);
    let size = measure(file, zip.by_index(index).map_err(failed)?, limits::BYTES)?;
    let bytes = load(file, zip.by_index(index).map_err(failed)?, size)?;
    Ok(Unpacked {
        bytes,
        was_chosen: members.len() > 1,
    })
}

/// Counts first, so that a small file which unpacks past the limit takes no memory.
fn measure(file: &str, content: impl Read, limit: usize) -> Result<usize, Error> {
    let size = io::copy(&mut content.take(limit as u64 + 1), &mut io::sink());
    let size = size.map_err(|error| damaged(file, error))? as usize;
    limits::check(file, size, limit, "bytes when unpacked")?;
    Ok(size)
}

fn load(file: &str, mut content: impl Read, size: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::with_capacity(size);
    content
        .read_to_end(&mut bytes)
        .map_err(|error| damaged(file, error))?;
    Ok(bytes)
}

fn damaged(file: &str, error: impl std::fmt::Display) -> Error {
    Error::format(file, format!("the archive cannot be unpacked: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn endless_content_stops_at_the_limit() {
        assert_eq!(
            measure("a.gz", io::repeat(b'0').take(100), 100).unwrap(),
            100
        );
        let error = measure("a.gz", io::repeat(b'0'), 100).unwrap_err();
        assert_eq!(
            error.to_string(),
            "a.gz is past the limit of 100 bytes when unpacked"
        );
    }
}
