//! Notices a header in each packet: a byte at its start stays the same, while the samples change.

use crate::trouble::Trouble;

const HEAD_BYTES: usize = 32;
/// The rest of a longer packet is not compared.
const EXAMINED_BYTES: usize = 1024;
/// With fewer samples to compare, some bytes could stand out by chance.
const FEWEST_FRAMES: usize = 16;
/// Longer than one tone of the alarm, even in the shortest packets.
const WINDOW_PACKETS: u32 = 100;
/// In one window a header's byte changes at most this often, as a counter's second byte does.
const MOST_HEADER_CHANGES: u32 = 2;
/// That tells nothing unless the same byte of every later frame changes at least this often.
const FEWEST_SAMPLE_CHANGES: u32 = 33;

pub(super) struct HeaderCheck {
    frame_bytes: usize,
    /// The last two packets. Beside only one, a tone that is inverted in each would seem to change
    /// everywhere but at its zeros.
    last: [Vec<u8>; 2],
    /// For each place that every packet of this window had, how often its byte was new.
    changes: Vec<u32>,
    packet_count: u32,
    has_header: bool,
}

impl HeaderCheck {
    pub(super) fn new(frame_bytes: usize) -> Self {
        Self {
            frame_bytes,
            last: Default::default(),
            changes: vec![0; EXAMINED_BYTES],
            packet_count: 0,
            has_header: false,
        }
    }

    /// Takes the next packet, and gives the fault that stands.
    pub(super) fn take(&mut self, packet: &[u8]) -> Option<Trouble> {
        if packet.len() >= HEAD_BYTES + FEWEST_FRAMES * self.frame_bytes {
            self.changes.truncate(packet.len());
            for (place, (count, new)) in self.changes.iter_mut().zip(packet).enumerate() {
                let differs = |old: &Vec<u8>| old.get(place).is_some_and(|old| old != new);
                *count += u32::from(self.last.iter().all(differs));
            }
            self.last.swap(0, 1);
            packet.clone_into(&mut self.last[0]);
            self.packet_count += 1;
        }
        if self.packet_count == WINDOW_PACKETS {
            self.has_header = self.verdict().unwrap_or(self.has_header);
            (self.changes, self.packet_count) = (vec![0; EXAMINED_BYTES], 0);
        }
        self.has_header.then(|| {
            let cause =
                "each packet starts with a header that is not RTP, so an alarm may be missed";
            Trouble::new(cause, "have the sender give bare samples, or RTP")
        })
    }

    /// Silence and a steady tone give none.
    fn verdict(&self) -> Option<bool> {
        let is_lively = |&place: &usize| {
            let same_bytes = self
                .changes
                .iter()
                .enumerate()
                .skip(place)
                .step_by(self.frame_bytes);
            (same_bytes.filter(|&(at, _)| at >= HEAD_BYTES))
                .all(|(_, &count)| count >= FEWEST_SAMPLE_CHANGES)
        };
        let fewest = (0..HEAD_BYTES)
            .filter(is_lively)
            .map(|place| self.changes[place])
            .min()?;
        Some(fewest <= MOST_HEADER_CHANGES)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::channel::Channel;
    use crate::synth;

    /// How many packets of an alarm, at this level and with this header, bring the fault.
    fn complaints(
        level: f32,
        snr_db: f64,
        packet_bytes: usize,
        header: fn(u32) -> Vec<u8>,
    ) -> usize {
        let alarm = synth::radiotelephone(30.0).unwrap().gap(10.0).samples(8000);
        let heard = Channel::new(1)
            .noise(snr_db)
            .apply(alarm.map(|it| it * level), 8000, level);
        let bytes = Vec::from_iter(heard.flat_map(|it| ((it * 32767.0) as i16).to_le_bytes()));
        let mut check = HeaderCheck::new(2);
        let packets = (0..).zip(bytes.chunks(packet_bytes));
        packets
            .filter_map(|(n, samples)| check.take(&[&header(n), samples].concat()))
            .count()
    }

    #[test]
    fn a_counter_or_a_mark_before_the_samples_is_noticed() {
        let headers: [fn(u32) -> Vec<u8>; 4] = [
            |n| (n as u16).to_le_bytes().into(),
            |n| n.to_be_bytes().into(),
            |n| u64::from(n).to_le_bytes().into(),
            |_| b"SND".into(),
        ];
        for header in headers {
            assert!(complaints(0.1, 10.0, 640, header) > 890);
        }
    }

    #[test]
    fn bare_samples_are_not_accused_however_faint_clean_or_short() {
        for level in [0.0, 1e-4, 0.003, 0.1, 0.9] {
            for snr_db in [0.0, 30.0, 60.0, f64::INFINITY] {
                for packet_bytes in [64, 80, 320, 800, 1024, 4000] {
                    let count = complaints(level, snr_db, packet_bytes, |_| Vec::new());
                    assert_eq!(count, 0, "{level} {snr_db} {packet_bytes}");
                }
            }
        }
    }
}
