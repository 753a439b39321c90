//! Tells RTP (RFC 3550) from bare samples, and follows one of its streams.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::{Duration, Instant};

use crate::trouble::{Remedy, Trouble};

/// RFC 3550, appendix A.1: a sequence number that is further off means a new start.
const MOST_LOST_PACKETS: u16 = 3000;
const MOST_LATE_PACKETS: u16 = 100;
/// Enough to find a stream's last packet among those of many others.
const REMEMBERED_HEADERS: usize = 64;
/// A stream that has been quiet for this long gives way to another, as when its sender restarts.
const QUIET: Duration = Duration::from_secs(1);
/// How long two streams that were heard at once stay a fault.
const RIVALRY: Duration = Duration::from_secs(60);
/// So many packets in a row must disagree with their timestamps. One may follow a pause.
const MISFITS_TO_AGREE: u32 = 10;

pub(super) enum Content {
    /// It is not RTP.
    Bare,
    /// It is late, a copy, or of another stream.
    Unwanted,
    Samples {
        place: Range<usize>,
        /// Those of the packets that are missing before it.
        lost_frames: u32,
    },
}

#[derive(Clone)]
struct Header {
    payload_type: u8,
    sequence: u16,
    timestamp: u32,
    ssrc: u32,
    payload: Range<usize>,
}

impl Header {
    /// RFC 3550, section 5.1. A quarter of all bare packets pass too.
    fn parse(packet: &[u8]) -> Option<Self> {
        let [flags, kind, ..] = *packet.first_chunk::<12>()?;
        let word = |at: usize| Some(u32::from_be_bytes(*packet.get(at..)?.first_chunk()?));
        let mut start = 12 + 4 * usize::from(flags & 0x0f);
        if flags & 0x10 != 0 {
            start += 4 + 4 * (word(start)? & 0xffff) as usize;
        }
        let padding = if flags & 0x20 != 0 {
            *packet.last()?
        } else {
            0
        };
        let end = packet.len().checked_sub(padding.into())?;
        (flags >> 6 == 2 && start <= end).then_some(Self {
            payload_type: kind & 0x7f,
            sequence: word(0)? as u16,
            timestamp: word(4)?,
            ssrc: word(8)?,
            payload: start..end,
        })
    }

    fn follows(&self, earlier: &Self) -> bool {
        (self.ssrc, self.payload_type) == (earlier.ssrc, earlier.payload_type)
            && (1..=8).contains(&self.sequence.wrapping_sub(earlier.sequence))
            && (1..1 << 20).contains(&self.timestamp.wrapping_sub(earlier.timestamp))
    }
}

pub(super) struct RtpReceiver {
    frame_bytes: usize,
    is_first: bool,
    /// Those that may be of a stream that is not yet known.
    strangers: VecDeque<Header>,
    /// The last packet of the stream that is followed, and when it came.
    last: Option<(Header, Instant)>,
    most_frames: u32,
    misfit_count: u32,
    /// When another stream was passed over, if that was since the last packet.
    rival: Option<Instant>,
    /// When that last happened between two packets of one stream.
    overlap: Option<Instant>,
}

impl RtpReceiver {
    pub(super) fn new(frame_bytes: usize) -> Self {
        Self {
            frame_bytes,
            is_first: true,
            strangers: VecDeque::new(),
            last: None,
            most_frames: 0,
            misfit_count: 0,
            rival: None,
            overlap: None,
        }
    }

    pub(super) fn take(&mut self, packet: &[u8], now: Instant) -> Content {
        let is_first = std::mem::take(&mut self.is_first);
        let Some(header) = Header::parse(packet) else {
            return Content::Bare;
        };
        let is_busy = self.last.as_ref().is_some_and(|(_, at)| now - *at < QUIET);
        let lost_frames = match self.last.clone() {
            Some((last, _)) if last.ssrc == header.ssrc => {
                match self.lost_between(&last, &header) {
                    Some(frames) => frames,
                    None => return Content::Unwanted,
                }
            }
            _ => match (self.is_stream(&header), is_busy) {
                (true, false) => 0,
                (true, true) => {
                    self.rival = Some(now);
                    return Content::Unwanted;
                }
                (false, false) if !is_first => return Content::Bare,
                // Only the next packet can tell.
                (false, _) => return Content::Unwanted,
            },
        };
        let was_followed = self
            .last
            .as_ref()
            .is_some_and(|it| it.0.ssrc == header.ssrc);
        self.overlap = self.rival.take().filter(|_| was_followed).or(self.overlap);
        let place = header.payload.clone();
        self.last = Some((header, now));
        Content::Samples { place, lost_frames }
    }

    /// Why what it gives cannot be relied on.
    pub(super) fn complaint(&self, now: Instant) -> Option<Trouble> {
        // RFC 3551, table 4: of the fixed types, only these two are linear.
        let kind = self.last.as_ref()?.0.payload_type;
        if kind <= 34 && !matches!(kind, 10 | 11) {
            let cause = format!("it is RTP with payload type {kind}, which is not linear PCM");
            Some(Trouble::new(
                cause,
                "have it sent as linear PCM, as with ffmpeg -c:a pcm_s16be",
            ))
        } else if self.misfit_count >= MISFITS_TO_AGREE {
            let cause = "it is RTP whose timestamps do not fit the stated samples";
            Some(Trouble::new(cause, Remedy::CheckRawFormat).or("have it sent as linear PCM"))
        } else if self.overlap.is_some_and(|at| now - at < RIVALRY) {
            let cause = "several RTP streams come to this address, and only one is heard";
            Some(Trouble::new(cause, "send each to an address of its own"))
        } else {
            None
        }
    }

    /// Whether a packet that is not of the followed stream carries on from an earlier one.
    fn is_stream(&mut self, header: &Header) -> bool {
        let is_stream = self.strangers.iter().any(|it| header.follows(it));
        self.strangers.push_front(header.clone());
        self.strangers.truncate(REMEMBERED_HEADERS);
        is_stream
    }

    /// The frames that are missing between two packets, or `None` if `next` is not the later.
    fn lost_between(&mut self, last: &Header, next: &Header) -> Option<u32> {
        let missing = next.sequence.wrapping_sub(last.sequence).wrapping_sub(1);
        let frames = (last.payload.len() / self.frame_bytes) as u32;
        let step = next.timestamp.wrapping_sub(last.timestamp);
        self.most_frames = self.most_frames.max(frames);
        match missing {
            0 => {
                let fits = step.abs_diff(frames) <= 1 + frames / 10;
                self.misfit_count = if fits {
                    0
                } else {
                    self.misfit_count.saturating_add(1)
                };
                Some(0)
            }
            // The timestamps also count any pause behind a squelch.
            1..=MOST_LOST_PACKETS => Some(
                step.saturating_sub(frames)
                    .min(u32::from(missing) * self.most_frames),
            ),
            _ => (missing < u16::MAX - MOST_LATE_PACKETS).then_some(0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 100 frames of two bytes, numbered so that both counters soon wrap.
    fn packet(ssrc: u32, number: u16) -> Vec<u8> {
        let timestamp = (100 * u32::from(number)).wrapping_sub(350);
        let sequence = number.wrapping_sub(3).to_be_bytes();
        [
            &[0x80, 97][..],
            &sequence,
            &timestamp.to_be_bytes(),
            &ssrc.to_be_bytes(),
            &[0; 200],
        ]
        .concat()
    }

    /// For each packet, 20 ms apart, the frames lost before it if it is used; and the last complaint.
    fn outcome(
        frame_bytes: usize,
        packets: impl IntoIterator<Item = Vec<u8>>,
    ) -> (Vec<Option<u32>>, String) {
        let (mut receiver, mut now) = (RtpReceiver::new(frame_bytes), Instant::now());
        let taken = Vec::from_iter(packets.into_iter().map(|packet| {
            now += Duration::from_millis(20);
            match receiver.take(&packet, now) {
                Content::Samples { place, lost_frames } => {
                    assert!(place.len() == 200 && packet[place].iter().all(|&it| it == 0));
                    Some(lost_frames)
                }
                _ => None,
            }
        }));
        (
            taken,
            receiver.complaint(now).map_or(String::new(), |it| it.cause),
        )
    }

    #[test]
    fn lost_packets_are_counted_and_late_ones_and_copies_are_left_out() {
        let (taken, complaint) = outcome(2, [0, 1, 2, 5, 4, 5, 6, 9000].map(|n| packet(7, n)));
        assert_eq!(
            taken,
            [
                None,
                Some(0),
                Some(0),
                Some(200),
                None,
                None,
                Some(0),
                Some(0)
            ]
        );
        assert_eq!(complaint, "");
    }

    #[test]
    fn contributors_an_extension_and_padding_are_not_samples() {
        let dressed = (0..3).map(|number| {
            let mut packet = packet(7, number);
            packet[0] = 0xb1;
            packet.splice(12..12, [9, 9, 9, 9, 9, 9, 0, 1, 9, 9, 9, 9]);
            [packet, vec![9, 9, 3]].concat()
        });
        assert_eq!(outcome(2, dressed).0, [None, Some(0), Some(0)]);
    }

    #[test]
    fn a_sender_that_restarts_is_followed_and_two_at_once_are_a_fault() {
        let (taken, complaint) = outcome(2, (0..200).map(|n| packet(u32::from(n / 100), n)));
        assert_eq!((taken[199], &*complaint), (Some(0), ""));
        let (taken, complaint) = outcome(2, (0..200).map(|n| packet(u32::from(n % 2), n / 2)));
        assert_eq!(taken.iter().flatten().count(), 99);
        assert!(complaint.contains("several"), "{complaint}");
    }

    #[test]
    fn another_codec_or_count_of_channels_is_a_fault() {
        assert!(
            outcome(4, (0..20).map(|n| packet(7, n)))
                .1
                .contains("timestamps")
        );
        let mu_law = (0..3).map(|n| [&[0x80, 0], &packet(7, n)[2..]].concat());
        assert!(outcome(2, mu_law).1.contains("not linear"));
    }

    #[test]
    fn no_bare_noise_at_any_level_is_taken_for_it() {
        let mut random = fastrand::Rng::with_seed(1);
        for peak in [1, 100, 200, 5000, i16::MAX] {
            for bytes in [i16::to_le_bytes, i16::to_be_bytes] {
                let (mut receiver, now) = (RtpReceiver::new(2), Instant::now());
                receiver.take(&[], now);
                for _ in 0..20_000 {
                    let noise = (0..random.u8(..60)).flat_map(|_| bytes(random.i16(-peak..=peak)));
                    assert!(matches!(
                        receiver.take(&Vec::from_iter(noise), now),
                        Content::Bare
                    ));
                }
            }
        }
    }
}
