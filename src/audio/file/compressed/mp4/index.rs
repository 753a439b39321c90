//! 8.6.1 and 8.7: the tables that give each packet of a track its place and its time.

use std::collections::VecDeque;

use super::boxes::find;
use crate::audio::file::bytes::big_endian;

/// Where a packet is in its file, and when it starts in its track's own ticks.
#[derive(Clone, Copy, Default)]
pub(super) struct PacketPlace {
    pub(super) position: u64,
    pub(super) bytes: u64,
    pub(super) ticks: u64,
}

impl PacketPlace {
    /// Gives the packet that starts here, and moves on past it.
    pub(super) fn advance(&mut self, bytes: u64, ticks: u64) -> Self {
        let packet = Self { bytes, ..*self };
        self.position = self.position.saturating_add(bytes);
        self.ticks = self.ticks.saturating_add(ticks);
        packet
    }
}

/// The numbers in one box that are not yet used.
#[derive(Default)]
struct IndexTable(VecDeque<u8>);

impl IndexTable {
    fn next(&mut self, width: usize) -> Option<u64> {
        let bytes = (self.0.len() >= width).then(|| self.0.drain(..width))?;
        Some(bytes.fold(0, |sum, byte| sum << 8 | u64::from(byte)))
    }
}

/// Packets lie in chunks, end to end.
#[derive(Default)]
pub(super) struct PacketIndex {
    /// The packet that comes next, unless it opens a chunk.
    pub(super) next: PacketPlace,
    packets_left: u64,
    sizes: IndexTable,
    /// The size of every packet, or zero if each has its own.
    fixed_bytes: u64,
    /// Pairs of a count of packets, and the ticks that each of them lasts.
    durations: IndexTable,
    left_of_duration: u64,
    duration_ticks: u64,
    chunk_positions: IndexTable,
    position_width: usize,
    /// Triples of a chunk's number, the packets in each chunk from there on, and their coding.
    chunk_runs: IndexTable,
    next_run_chunk: u64,
    chunk_number: u64,
    chunk_packets: u64,
    left_in_chunk: u64,
}

impl PacketIndex {
    /// `None` if the track has no index.
    pub(super) fn new(track: &[u8]) -> Option<Self> {
        let tables = find(track, "mdia/minf/stbl")?;
        // Each opens with a version and flags, and then a count.
        let table = |name| {
            let numbers = find(tables, name).and_then(|body| body.get(8..));
            IndexTable(numbers.unwrap_or_default().to_vec().into())
        };
        let is_wide = find(tables, "co64").is_some();
        let (mut sizes, mut chunk_runs) = (table("stsz"), table("stsc"));
        Some(Self {
            packets_left: sizes.next(4)?,
            sizes,
            fixed_bytes: big_endian(find(tables, "stsz")?, 4, 4)?,
            durations: table("stts"),
            chunk_positions: table(if is_wide { "co64" } else { "stco" }),
            position_width: if is_wide { 8 } else { 4 },
            next_run_chunk: chunk_runs.next(4).unwrap_or(u64::MAX),
            chunk_runs,
            ..Self::default()
        })
    }

    /// The size of all its packets together.
    pub(super) fn listed_bytes(mut self) -> u64 {
        match self.fixed_bytes {
            0 => std::iter::from_fn(|| self.sizes.next(4)).sum(),
            bytes => bytes * self.packets_left,
        }
    }

    /// Some programs count one packet more or less among the durations.
    pub(super) fn is_finished(&self) -> bool {
        self.packets_left == 0 && self.left_of_duration <= 1
    }

    /// `None` at the end, or where the tables disagree.
    pub(super) fn next(&mut self) -> Option<PacketPlace> {
        let packets_after = self.packets_left.checked_sub(1)?;
        while self.left_in_chunk == 0 {
            self.chunk_number += 1;
            while self.next_run_chunk <= self.chunk_number {
                self.chunk_packets = self.chunk_runs.next(4)?;
                self.chunk_runs.next(4)?;
                self.next_run_chunk = self.chunk_runs.next(4).unwrap_or(u64::MAX);
            }
            self.next.position = self.chunk_positions.next(self.position_width)?;
            self.left_in_chunk = self.chunk_packets;
        }
        while self.left_of_duration == 0 && packets_after > 0 {
            self.left_of_duration = self.durations.next(4)?;
            self.duration_ticks = self.durations.next(4)?;
        }
        let bytes = match self.fixed_bytes {
            0 => self.sizes.next(4)?,
            bytes => bytes,
        };
        self.packets_left = packets_after;
        self.left_in_chunk -= 1;
        self.left_of_duration = self.left_of_duration.saturating_sub(1);
        Some(self.next.advance(bytes, self.duration_ticks))
    }
}
