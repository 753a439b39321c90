//! Files that are named as IQ, but that cannot be read without more being said of them.

use std::io;
use std::path::Path;

use super::bytes::little_endian;
use super::error::Problem;
use super::input::Input;
use super::pcm::Encoding::{self, *};

/// Extensions, and how each part of a sample is stored where that is always the same. They are
/// PortaPack's, Universal Radio Hacker's, UHD's and SDRangel's.
#[rustfmt::skip]
const EXTENSIONS: [(&str, Option<Encoding>); 11] = [
    ("iq", None), ("c8", Some(S8)), ("c16", Some(S16Le)),
    ("complex", Some(F32Le)), ("complex16u", Some(U8)), ("complex16s", Some(S8)), ("complex32s", Some(S16Le)),
    ("sc8", Some(S8)), ("sc16", Some(S16Le)), ("fc32", Some(F32Le)),
    (SDRANGEL, None),
];
const SDRANGEL: &str = "sdriq";
const SDRANGEL_HEADER_BYTES: usize = 32;

pub(super) fn look_up(path: &Path) -> Option<(&'static str, Option<Encoding>)> {
    let extension = path.extension()?;
    EXTENSIONS
        .into_iter()
        .find(|(known, _)| extension.eq_ignore_ascii_case(known))
}

/// What to say of a file, should it turn out to be in no known format.
pub(super) fn problem(path: &Path, input: &mut Input) -> io::Result<Option<Problem>> {
    Ok(match look_up(path) {
        Some((SDRANGEL, _)) => sdrangel(input.peek(SDRANGEL_HEADER_BYTES)?),
        found => found.map(|(_, encoding)| Problem::UndescribedIq(String::new(), encoding)),
    })
}

/// Its header is as long as a few samples. It has the rate, the centre, a time, and the bits of a sample.
fn sdrangel(header: &[u8]) -> Option<Problem> {
    let (rate_hz, centre_hz) = (little_endian(header, 0, 4)?, little_endian(header, 4, 8)?);
    let encoding = if little_endian(header, 20, 4)? > 16 {
        S32Le
    } else {
        S16Le
    };
    let details = format!(" at {rate_hz} samples a second, with its centre at {centre_hz} Hz");
    Some(Problem::UndescribedIq(details, Some(encoding)))
}
