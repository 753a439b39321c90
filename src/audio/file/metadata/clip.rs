//! How a clip that this program saved is known, and knows its own time.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

pub(super) const SOFTWARE: &[u8] = b"autoalarm clip\0";
/// A clip's tags come within this many bytes.
const HEADER_BYTES: u64 = 128;

/// What follows its source's name. Clips of release 0.1 have no tags, and only this.
static ENDING: LazyLock<Regex> = LazyLock::new(|| {
    let signals = "radiotelephone|radiotelegraph|navigational-warning|dsc|morse|telex";
    let ending = format!(r"(?i)-\d+h\d\dm\d\ds-(\d{{8}}T\d{{6}}Z-)?({signals})(-\d+)?$");
    Regex::new(&ending).expect("the pattern is valid")
});

/// The WAV chunk for a clip whose first sample has this time, in ISO 8601.
pub(crate) fn clip_tags(start_utc: Option<&str>) -> Vec<u8> {
    let chunk = |id: &[u8], body: &[u8]| {
        let length = (body.len() as u32).to_le_bytes();
        [id, &length, body, &[0][..body.len() % 2]].concat()
    };
    let date = start_utc.map(|time| chunk(b"ICRD", format!("{time}\0").as_bytes()));
    let fields = [
        b"INFO".to_vec(),
        chunk(b"ISFT", SOFTWARE),
        date.unwrap_or_default(),
    ];
    chunk(b"LIST", &fields.concat())
}

pub(crate) fn is_clip(path: &Path) -> bool {
    let has_tags = || {
        let mut header = Vec::new();
        let read = File::open(path).and_then(|it| it.take(HEADER_BYTES).read_to_end(&mut header));
        read.is_ok() && header.windows(SOFTWARE.len()).any(|it| it == SOFTWARE)
    };
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    path.extension().is_some_and(|it| it == "wav") && (is_named_as_clip(&stem) || has_tags())
}

pub(super) fn is_named_as_clip(stem: &str) -> bool {
    ENDING.is_match(stem)
}
