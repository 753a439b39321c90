//! SigMF: samples with no header, described by a JSON file beside them or in one tar archive.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde_json::Value;

use super::error::Problem;
use super::input::Input;
use super::metadata::{Metadata, StartTime};
use super::pcm::Encoding;
use super::raw::Raw;

const ARCHIVE: &str = "sigmf";
const META: &str = "sigmf-meta";
const DATA: &str = "sigmf-data";
/// Room for a hundred thousand annotations.
const LONGEST_META_BYTES: u64 = 16 << 20;

/// What the JSON says of the samples.
pub(super) struct Description {
    pub(super) raw: Raw,
    pub(super) metadata: Metadata,
    /// Where each capture with a time of its own starts, in seconds, and that time.
    pub(super) capture_times: Vec<(f64, StartTime)>,
}

/// Whether this is the description of samples that have their own file beside it.
pub(crate) fn describes_another_file(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == META) && path.with_extension(DATA).exists()
}

pub(super) fn is_named_so(path: &Path) -> bool {
    path.extension()
        .is_some_and(|it| it == ARCHIVE || it == META || it == DATA)
}

/// Opens an archive, or a pair by either of its files.
pub(super) fn open(
    path: &Path,
    stop: Option<&Arc<AtomicBool>>,
) -> Result<(Input, Description), Problem> {
    File::open(path)?;
    if path.extension().is_some_and(|it| it == ARCHIVE) {
        let description = describe(only_member(path, META)?)?;
        return Ok((Input::pipe(only_member(path, DATA)?, stop), description));
    }
    let part = |extension| {
        let unreadable = |error| unusable(format!("its .{extension} file cannot be read: {error}"));
        File::open(path.with_extension(extension)).map_err(unreadable)
    };
    let description = describe(part(META)?)?;
    Ok((Input::file(part(DATA)?, stop)?, description))
}

/// The one member of a tar archive that has this extension.
fn only_member(path: &Path, extension: &str) -> Result<io::Take<File>, Problem> {
    let mut file = File::open(path)?;
    let members = members(&file, extension).ok();
    let found = members.ok_or_else(|| unusable("it is not a whole, plain tar archive"))?;
    let [(start, length)] = found[..] else {
        let why = format!("it holds {} .{extension} files, and not one", found.len());
        return Err(unusable(why));
    };
    file.seek(SeekFrom::Start(start))?;
    Ok(file.take(length))
}

/// The start and the length of each member that has this extension.
fn members(file: &File, extension: &str) -> io::Result<Vec<(u64, u64)>> {
    let (archive_bytes, mut found) = (file.metadata()?.len(), Vec::new());
    for member in tar::Archive::new(file).entries_with_seek()? {
        let member = member?;
        let (start, length) = (member.raw_file_position(), member.size());
        if start.saturating_add(length) > archive_bytes {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let path = member.path()?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // macOS adds a member of attributes for each file.
        let is_file = member.header().entry_type().is_file() && !name.starts_with("._");
        found.extend((is_file && name.ends_with(extension)).then_some((start, length)));
    }
    Ok(found)
}

fn describe(meta: impl Read) -> Result<Description, Problem> {
    let mut text = String::new();
    meta.take(LONGEST_META_BYTES).read_to_string(&mut text)?;
    let meta: Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| unusable(format!("its metadata is not JSON of up to 16 MB: {error}")))?;
    let captures = meta["captures"].as_array().map_or(&[][..], Vec::as_slice);
    let global = &meta["global"];
    let each = |field: &'static str| captures.iter().filter_map(move |it| it[field].as_f64());

    let datatype = global["core:datatype"].as_str().unwrap_or("none");
    let (is_iq, encoding) = sample_type(datatype)
        .ok_or_else(|| unusable(format!("its core:datatype is {datatype:?}")))?;
    let rate_hz = global["core:sample_rate"].as_f64();
    let rate_hz = rate_hz.ok_or_else(|| unusable("it has no core:sample_rate"))?;
    let first = &meta["captures"][0];
    let centre_hz = first["core:frequency"].as_f64();
    if global["core:num_channels"].as_f64().unwrap_or(1.0) != 1.0 {
        return Err(unusable("its core:num_channels is not 1"));
    } else if each("core:header_bytes").any(|count| count > 0.0) {
        return Err(unusable("it has core:header_bytes among its samples"));
    } else if each("core:frequency").any(|hz| Some(hz) != centre_hz) {
        return Err(unusable(
            "its core:frequency changes part of the way through",
        ));
    }
    let first_sample = global["core:offset"].as_f64().unwrap_or(0.0);
    let capture_times = Vec::from_iter(captures.iter().filter_map(|capture| {
        let sample = capture["core:sample_start"].as_f64().unwrap_or(0.0);
        let time: StartTime = capture["core:datetime"].as_str()?.parse().ok()?;
        Some(((sample - first_sample).max(0.0) / rate_hz, time))
    }));
    let start = capture_times
        .first()
        .filter(|_| first["core:datetime"].is_string());
    let raw = match is_iq {
        true => Raw::iq(encoding, rate_hz.round() as u32),
        false => Raw::new(encoding, rate_hz.round() as u32, 1),
    };
    let metadata = Metadata {
        start: start.and_then(|&(seconds, time)| time.earlier(seconds)),
        // Programs write a zero for a centre that they were not told.
        frequency_hz: centre_hz.filter(|&hz| hz > 0.0),
        is_iq: Some(is_iq),
        ..Metadata::default()
    };
    Ok(Description {
        raw,
        metadata,
        capture_times,
    })
}

/// Reads `cf32_le` or `ru8`: whether the samples are complex, and how each part is stored.
fn sample_type(datatype: &str) -> Option<(bool, Encoding)> {
    let (kind, order) = datatype.split_once('_').unwrap_or((datatype, "le"));
    let (domain, number) = kind.split_at_checked(1)?;
    let (letter, bits) = number.split_at_checked(1)?;
    let bytes = bits.parse::<usize>().ok().filter(|bits| bits % 8 == 0)? / 8;
    let encoding = match letter {
        "f" => Encoding::float(bytes, order == "be")?,
        "i" => Encoding::signed(bytes, order == "be")?,
        "u" if bytes == 1 => Encoding::U8,
        _ => return None,
    };
    (matches!(domain, "c" | "r") && matches!(order, "le" | "be"))
        .then_some((domain == "c", encoding))
}

fn unusable(why: impl Into<String>) -> Problem {
    Problem::Sigmf(why.into())
}
