//! The padding that Matroska states for its last packet, which Symphonia passes over. The elements
//! are those of RFC 9559.

use crate::audio::file::bytes::big_endian;

const SEGMENT: u64 = 0x1853_8067;
const CLUSTER: u64 = 0x1f43_b675;
const BLOCK_GROUP: u64 = 0xa0;
const BLOCK: u64 = 0xa1;
const SIMPLE_BLOCK: u64 = 0xa3;
const DISCARD_PADDING: u64 = 0x75a2;

#[derive(Default)]
pub(super) struct MatroskaBlocks {
    /// Where the segment, which is all of a file but its header, ends in the input.
    pub(super) segment_end: u64,
    packet_count: u64,
    /// The latest packet with padding, counting from 1 through all tracks, and the seconds of it.
    pub(super) padding: Option<(u64, f64)>,
}

impl MatroskaBlocks {
    /// Takes the start of the element at `position`, and gives the bytes up to the next one, which
    /// may be inside it. After damage, that is the rest of the segment.
    pub(super) fn step(&mut self, bytes: &[u8], position: u64) -> Option<u64> {
        let step = self.read_element(bytes, position);
        match self.segment_end.saturating_sub(position) {
            0 => step,
            rest => Some(step.map_or(rest, |step| step.min(rest))),
        }
    }

    fn read_element(&mut self, bytes: &[u8], position: u64) -> Option<u64> {
        let (id_width, _) = variable_number(bytes)?;
        let (length_width, length) = variable_number(&bytes[id_width..])?;
        let (header_bytes, body) = (id_width + length_width, &bytes[id_width + length_width..]);
        let whole = length.map(|length| header_bytes as u64 + length);
        match big_endian(bytes, 0, id_width)? {
            SEGMENT => self.segment_end = position.saturating_add(whole.unwrap_or(u64::MAX)),
            CLUSTER | BLOCK_GROUP => {}
            BLOCK | SIMPLE_BLOCK => {
                // After its track and its time come flags, and the count of any more packets.
                let flags_at = variable_number(body)?.0 + 2;
                let is_laced = body.get(flags_at)? & 6 != 0;
                self.packet_count += 1 + big_endian(body, flags_at + 1, usize::from(is_laced))?;
                return whole;
            }
            // A negative one, for the start of a packet, is left alone.
            DISCARD_PADDING if *body.first()? < 0x80 => {
                let nanoseconds = big_endian(body, 0, length?.min(8) as usize)?;
                self.padding = Some((self.packet_count, 1e-9 * nanoseconds as f64));
                return whole;
            }
            _ => return whole,
        }
        Some(header_bytes as u64)
    }
}

/// RFC 8794, 4: its width, which its leading zeros give, and its value. All ones is unknown.
fn variable_number(bytes: &[u8]) -> Option<(usize, Option<u64>)> {
    let width = 8 - bytes.first()?.checked_ilog2()? as usize;
    let all_ones = (1 << (7 * width)) - 1;
    let value = big_endian(bytes, 0, width)? & all_ones;
    Some((width, (value != all_ones).then_some(value)))
}
