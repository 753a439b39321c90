//! 8.6.1 and 8.7: the tables that give each packet of a track its place and its time.

use std::collections::{HashMap, VecDeque};
use std::io::{self, Read};
use std::ops::Range;

use crate::audio::file::error::Problem;
use crate::audio::file::input::Input;

/// How much of a table is held at once.
const PIECE_BYTES: u64 = 16 * 1024;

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

/// The numbers in one box. They are fetched as they are needed.
#[derive(Default)]
pub(super) struct IndexTable {
    at_hand: VecDeque<u8>,
    rest: Range<u64>,
}

/// A track's tables, by the names of their boxes.
pub(super) type IndexTables = HashMap<[u8; 4], IndexTable>;

impl IndexTable {
    pub(super) fn new(place: Range<u64>) -> Self {
        Self {
            at_hand: VecDeque::new(),
            rest: place,
        }
    }

    fn next(&mut self, input: &mut Input, width: usize) -> io::Result<Option<u64>> {
        if self.at_hand.len() < width && !self.rest.is_empty() {
            let count = PIECE_BYTES.min(self.rest.end - self.rest.start);
            input.go_to(self.rest.start)?;
            self.rest.start += count;
            io::copy(&mut input.take(count), &mut self.at_hand)?;
        }
        let is_there = self.at_hand.len() >= width;
        let bytes = is_there.then(|| self.at_hand.drain(..width));
        Ok(bytes.map(|bytes| bytes.fold(0, |sum, byte| sum << 8 | u64::from(byte))))
    }

    fn need(&mut self, input: &mut Input, width: usize) -> Result<u64, Problem> {
        self.next(input, width)?.ok_or_else(broken)
    }
}

fn broken() -> Problem {
    Problem::damaged("its MP4 index is broken")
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
    pub(super) fn new(mut tables: IndexTables, input: &mut Input) -> Result<Self, Problem> {
        let is_wide = tables.contains_key(b"co64");
        // Each opens with a version and flags, and then a count.
        let mut open = |name: &[u8; 4]| -> io::Result<_> {
            let mut table = tables.remove(name).unwrap_or_default();
            let count = table.next(input, 8)?.unwrap_or(0) & u64::from(u32::MAX);
            Ok((table, count))
        };
        let (mut sizes, fixed_bytes) = open(b"stsz")?;
        let (durations, mut chunk_runs) = (open(b"stts")?.0, open(b"stsc")?.0);
        let (chunk_positions, _) = open(if is_wide { b"co64" } else { b"stco" })?;
        Ok(Self {
            packets_left: sizes.need(input, 4)?,
            sizes,
            fixed_bytes,
            durations,
            chunk_positions,
            position_width: if is_wide { 8 } else { 4 },
            next_run_chunk: chunk_runs.next(input, 4)?.unwrap_or(u64::MAX),
            chunk_runs,
            ..Self::default()
        })
    }

    /// It may move the input.
    pub(super) fn next(&mut self, input: &mut Input) -> Result<Option<PacketPlace>, Problem> {
        if self.packets_left == 0 {
            // Some programs count one packet more or less among the durations.
            return if self.left_of_duration > 1 {
                Err(broken())
            } else {
                Ok(None)
            };
        }
        while self.left_in_chunk == 0 {
            self.chunk_number += 1;
            while self.next_run_chunk <= self.chunk_number {
                self.chunk_packets = self.chunk_runs.need(input, 4)?;
                self.chunk_runs.need(input, 4)?;
                self.next_run_chunk = self.chunk_runs.next(input, 4)?.unwrap_or(u64::MAX);
            }
            self.next.position = self.chunk_positions.need(input, self.position_width)?;
            self.left_in_chunk = self.chunk_packets;
        }
        while self.left_of_duration == 0 && self.packets_left > 1 {
            self.left_of_duration = self.durations.need(input, 4)?;
            self.duration_ticks = self.durations.need(input, 4)?;
        }
        let bytes = match self.fixed_bytes {
            0 => self.sizes.need(input, 4)?,
            bytes => bytes,
        };
        self.packets_left -= 1;
        self.left_in_chunk -= 1;
        self.left_of_duration = self.left_of_duration.saturating_sub(1);
        Ok(Some(self.next.advance(bytes, self.duration_ticks)))
    }
}
