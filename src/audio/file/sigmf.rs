//! SigMF: samples with no header, described by a JSON file beside them or in one tar archive.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde_json::Value;

use super::error::Problem;
use super::input::Input;
use super::metadata::Metadata;
use super::pcm::Encoding;
use super::raw::Raw;

const ARCHIVE: &str = "sigmf";
const META: &str = "sigmf-meta";
const DATA: &str = "sigmf-data";
/// Room for a hundred thousand annotations.
const LONGEST_META_BYTES: u64 = 16 << 20;
const TAR_BLOCK: usize = 512;

/// The samples, how they are stored, and what else is said of them.
type Described = (Input, Raw, Metadata);

/// Whether this is the description of samples that have their own file beside it.
pub(crate) fn describes_another_file(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == META) && path.with_extension(DATA).exists()
}

pub(super) fn is_named_so(path: &Path) -> bool {
    path.extension()
        .is_some_and(|it| it == ARCHIVE || it == META || it == DATA)
}

/// Opens an archive, or a pair by either of its files.
pub(super) fn open(path: &Path, stop: Option<&Arc<AtomicBool>>) -> Result<Described, Problem> {
    File::open(path)?;
    if path.extension().is_some_and(|it| it == ARCHIVE) {
        let (raw, metadata) = describe(only_member(path, META)?)?;
        return Ok((Input::pipe(only_member(path, DATA)?, stop), raw, metadata));
    }
    let part = |extension| {
        let unreadable = |error| unusable(format!("its .{extension} file cannot be read: {error}"));
        File::open(path.with_extension(extension)).map_err(unreadable)
    };
    let (raw, metadata) = describe(part(META)?)?;
    Ok((Input::file(part(DATA)?, stop)?, raw, metadata))
}

/// The one member of a tar archive that has this extension.
fn only_member(path: &Path, extension: &str) -> Result<io::Take<File>, Problem> {
    let (mut file, mut header, mut found) = (File::open(path)?, [0; TAR_BLOCK], Vec::new());
    let archive_bytes = file.metadata()?.len();
    while file.read_exact(&mut header).is_ok() && header != [0; TAR_BLOCK] {
        let text = |field| String::from_utf8_lossy(field).replace(['\0', ' '], "");
        let (name, is_file) = (text(&header[..100]), matches!(header[156], 0 | b'0'));
        let start = file.stream_position()?;
        let length = u64::from_str_radix(&text(&header[124..136]), 8).ok();
        let length = length.filter(|length| start + length <= archive_bytes);
        let length = length.ok_or_else(|| unusable("it is not a whole, plain tar archive"))?;
        if is_file && name.ends_with(extension) {
            found.push((start, length));
        }
        let next = start + length.next_multiple_of(TAR_BLOCK as u64);
        file.seek(SeekFrom::Start(next))?;
    }
    let [(start, length)] = found[..] else {
        let why = format!("it holds {} .{extension} files, and not one", found.len());
        return Err(unusable(why));
    };
    file.seek(SeekFrom::Start(start))?;
    Ok(file.take(length))
}

fn describe(meta: impl Read) -> Result<(Raw, Metadata), Problem> {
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
    let start = first["core:datetime"].as_str();
    let raw = match is_iq {
        true => Raw::iq(encoding, rate_hz.round() as u32),
        false => Raw::new(encoding, rate_hz.round() as u32, 1),
    };
    let metadata = Metadata {
        start: start.and_then(|it| it.parse().ok()),
        // Programs write a zero for a centre that they were not told.
        frequency_hz: centre_hz.filter(|&hz| hz > 0.0),
        is_iq: Some(is_iq),
        rate_hz: None,
    };
    Ok((raw, metadata))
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
