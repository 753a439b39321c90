//! 8.8: fragments, each of which lists its own packets.

use std::collections::VecDeque;

use super::boxes::{children, field_width, find};
use super::index::PacketPlace;
use crate::audio::file::bytes::big_endian;

/// Six hours of AAC. A fragment that lists more is broken.
const MOST_PACKETS: u64 = 1 << 20;

pub(super) struct Fragments {
    track_id: u32,
    /// The `mvex` box, which has each track's defaults.
    defaults: Vec<u8>,
    /// Where the latest fragment ended, once there has been one.
    end_ticks: Option<u64>,
    pub(super) packets: VecDeque<PacketPlace>,
    /// The size of the packets of other tracks, so far.
    pub(super) others_bytes: u64,
}

/// The fields of a box whose flags say which are there.
struct FlaggedFields<'a> {
    flags: u64,
    rest: &'a [u8],
}

impl<'a> FlaggedFields<'a> {
    /// With the number that always comes first.
    fn new(body: &'a [u8]) -> Option<(Self, u64)> {
        let (flags, rest) = (big_endian(body, 1, 3)?, body.get(8..)?);
        Some((Self { flags, rest }, big_endian(body, 4, 4)?))
    }

    /// The next field if `flag` is set, and otherwise `default`.
    fn take(&mut self, flag: u64, width: usize, default: u64) -> Option<u64> {
        match self.flags & flag {
            0 => Some(default),
            _ => big_endian(self.rest.split_off(..width)?, 0, width),
        }
    }
}

impl Fragments {
    pub(super) fn new(track_id: u32, defaults: &[u8]) -> Self {
        Self {
            track_id,
            defaults: defaults.to_vec(),
            end_ticks: None,
            packets: VecDeque::new(),
            others_bytes: 0,
        }
    }

    /// Adds the packets of the `moof` box at `position`, unless it is broken. The first fragment
    /// starts at `first_ticks` if it does not say.
    pub(super) fn read(&mut self, whole: &[u8], position: u64, first_ticks: u64) -> Option<()> {
        const COUNTS_FROM_FRAGMENT: u64 = 0x2_0000;
        let mut next = PacketPlace {
            position,
            ..PacketPlace::default()
        };
        let mut packet_count = self.packets.len() as u64;
        for track in children(find(whole, "moof")?, "traf") {
            let (mut header, id) = FlaggedFields::new(find(track, "tfhd")?)?;
            let mut all_defaults = children(&self.defaults, "trex");
            let defaults = all_defaults.find(|it| big_endian(it, 4, 4) == Some(id))?;
            // Otherwise one track's packets follow those of the last.
            if header.flags & COUNTS_FROM_FRAGMENT != 0 {
                next.position = position;
            }
            let base = header.take(0x1, 8, next.position)?;
            header.take(0x2, 4, 0)?;
            let usual_ticks = header.take(0x8, 4, big_endian(defaults, 12, 4)?)?;
            let usual_bytes = header.take(0x10, 4, big_endian(defaults, 16, 4)?)?;

            // This is all that shows a missing fragment.
            let start = find(track, "tfdt").and_then(|it| big_endian(it, 4, field_width(it)?));
            (next.position, next.ticks) = (base, start.or(self.end_ticks).unwrap_or(first_ticks));
            let is_ours = id == u64::from(self.track_id);
            for run in children(track, "trun") {
                let (mut run, count) = FlaggedFields::new(run)?;
                packet_count = Some(packet_count + count).filter(|&it| it <= MOST_PACKETS)?;
                if run.flags & 0x1 != 0 {
                    let offset = run.take(0x1, 4, 0)? as i32;
                    next.position = base.checked_add_signed(offset.into())?;
                }
                run.take(0x4, 4, 0)?;
                for _ in 0..count {
                    let ticks = run.take(0x100, 4, usual_ticks)?;
                    let bytes = run.take(0x200, 4, usual_bytes)?;
                    run.take(0x400, 4, 0)?;
                    run.take(0x800, 4, 0)?;
                    let packet = next.advance(bytes, ticks);
                    match is_ours {
                        true => self.packets.push_back(packet),
                        false => self.others_bytes = self.others_bytes.saturating_add(bytes),
                    }
                }
            }
            if is_ours {
                self.end_ticks = Some(next.ticks);
            }
        }
        Some(())
    }
}
