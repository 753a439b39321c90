//! Finds the start of a call by its phasing. The dot pattern is not used, as it is often clipped.

use std::array::from_fn;
use std::sync::LazyLock;

use super::code::CallFormat;
use super::symbol::{self, BITS_PER_SLOT, PHASING_SLOTS};
use crate::traffic::fsk::{self, Demodulator, FRAMES_PER_BIT, KeyedPair, RoughBits, SoftBits};

const WORDS: usize = 1 << BITS_PER_SLOT;
/// Rough bits are compared six slots at a time, and three such runs hold the phasing.
const RUN_BITS: usize = 6 * BITS_PER_SLOT;
const RUNS: usize = 3;
/// The first and the last bit of each slot in a run.
const FIRSTS: u64 = ((1 << RUN_BITS) - 1) / (WORDS as u64 - 1);
const LASTS: u64 = FIRSTS << (BITS_PER_SLOT - 1);
/// ITU-R M.493, 3.3: this many right symbols are a phasing, whatever the others hold.
const LEAST_RIGHT_SYMBOLS: u32 = 3;
/// Most chance matches fall short of this.
const LEAST_SYNC_NATS: f32 = 13.0;
/// The opening of a call is much like itself a few slots away, so a start may be this many out.
const MOST_SLIP_SLOTS: isize = 6;
const MOST_SLIP_BITS: isize = 3;
/// How far a call may start from where it was first seen.
pub(super) const SLACK_FRAMES: i64 = 64 * FRAMES_PER_BIT;
/// The share of the phasing that may be lost outright.
const LOSS: f64 = 0.3;

/// For each word as it is heard, the slots of the phasing that hold it: a bit for each on the
/// upper sideband, and on the lower.
static SLOTS_HOLDING: LazyLock<[[u16; 2]; WORDS]> = LazyLock::new(|| {
    let mut slots = [[0; 2]; WORDS];
    for (slot, word) in phasing_words() {
        slots[word][0] |= 1 << slot;
        slots[!word % WORDS][1] |= 1 << slot;
    }
    slots
});

/// The phasing as it stands in the rough bits when each of its slots ends.
static PATTERNS: LazyLock<[Pattern; PHASING_SLOTS]> = LazyLock::new(|| from_fn(Pattern::up_to));

/// Known bits, in runs from the newest back.
#[derive(Default)]
struct Pattern {
    bits: [u64; RUNS],
    known: [u64; RUNS],
    /// A weak signal has few right symbols. So the newest run may match instead, with up to 14 wrong
    /// bits in 60 or 2 in 30. Random bits do that about twice in 100,000.
    most_errors: Option<u32>,
}

impl Pattern {
    fn up_to(last_slot: usize) -> Self {
        let mut pattern = Self::default();
        for (slot, word) in phasing_words().filter(|it| it.0 <= last_slot) {
            let bits_ago = (last_slot - slot) * BITS_PER_SLOT;
            let (run, shift) = (
                bits_ago / RUN_BITS,
                RUN_BITS - BITS_PER_SLOT - bits_ago % RUN_BITS,
            );
            pattern.bits[run] |= (word as u64) << shift;
            pattern.known[run] |= (WORDS as u64 - 1) << shift;
        }
        pattern.most_errors = (2 * pattern.known[0].count_ones() / 5).checked_sub(10);
        pattern
    }

    /// The two ways in which what was heard may match it, each as the bits that it rests on.
    fn matches(&self, heard: [u64; RUNS]) -> [Option<[u64; RUNS]>; 2] {
        let errors: [u64; RUNS] = from_fn(|run| (heard[run] ^ self.bits[run]) & self.known[run]);
        let is_close = Some(errors[0].count_ones()) <= self.most_errors;
        // Adding ones to a slot's other bits carries any error among them into its last.
        let wrong = errors.map(|it| ((it & !LASTS) + (LASTS - FIRSTS)) | it);
        let right: [u64; RUNS] = from_fn(|run| self.known[run] & LASTS & !wrong[run]);
        let count = (right[0] | right[1] >> 1 | right[2] >> 2).count_ones();
        let whole_slots = |lasts: u64| (lasts >> (BITS_PER_SLOT - 1)) * (WORDS as u64 - 1);
        [
            is_close.then_some([self.known[0], 0, 0]),
            (count >= LEAST_RIGHT_SYMBOLS).then(|| right.map(whole_slots)),
        ]
    }
}

/// The first copies of the format fall among the phasing. They are taken to be an alert's, since
/// only an alert is of use when too weak to read.
fn phasing_words() -> impl Iterator<Item = (usize, usize)> {
    let symbol = |slot| symbol::phasing(slot).unwrap_or(CallFormat::Distress as u8);
    (0..PHASING_SLOTS).map(move |slot| (slot, symbol::word(symbol(slot)).into()))
}

/// Where a call may be.
#[derive(Clone, Copy, Debug)]
pub(super) struct CallStart {
    pub(super) tones: KeyedPair,
    /// The centre of the first bit of phasing.
    pub(super) frame: i64,
}

impl CallStart {
    pub(super) fn coincides_with(self, other: Self) -> bool {
        (self.frame - other.frame).abs() <= SLACK_FRAMES
    }

    pub(super) fn explains(self, other: Self) -> bool {
        self.coincides_with(other) && self.tones.explains(other.tones)
    }
}

/// Reports the phasing that each right symbol in the receiver's latest block completes.
pub(super) fn find(demodulator: &Demodulator, mut report: impl FnMut(CallStart)) {
    let table = &*SLOTS_HOLDING;
    let slots_holding = |bits: u64| table[(bits >> (64 - BITS_PER_SLOT)) as usize];
    demodulator.slicer.search(
        |bits| slots_holding(bits) != [0; 2],
        |rough| {
            for (is_inverted, mut slots) in [false, true]
                .into_iter()
                .zip(slots_holding(rough.ending(0)))
            {
                while let Some(slot) = slots.checked_ilog2() {
                    slots ^= 1 << slot;
                    start_before(demodulator, rough, is_inverted, slot as usize).map(&mut report);
                }
            }
        },
    );
}

/// The call's start, if the rough bits end with this slot of a phasing.
fn start_before(
    demodulator: &Demodulator,
    rough: RoughBits,
    is_inverted: bool,
    last_slot: usize,
) -> Option<CallStart> {
    let flip = if is_inverted { u64::MAX } else { 0 };
    let heard = from_fn(|run| (rough.ending(run * RUN_BITS) ^ flip) >> (64 - RUN_BITS));
    let pattern = &PATTERNS[last_slot];
    let confirm = |trusted: [u64; RUNS]| {
        let expected = (0..RUNS * RUN_BITS).filter_map(|ago| {
            let (run, bit) = (ago / RUN_BITS, 1 << (RUN_BITS - 1 - ago % RUN_BITS));
            (trusted[run] & bit != 0).then_some((ago, pattern.bits[run] & bit != 0))
        });
        demodulator.confirm(rough, is_inverted, expected, LEAST_SYNC_NATS)
    };
    let [close, right] = pattern.matches(heard);
    let tones = close
        .and_then(confirm)
        .or_else(|| right.and_then(confirm))?;
    let bits_since_start = (last_slot + 1) * BITS_PER_SLOT - 1;
    Some(CallStart {
        tones,
        frame: rough.frame - FRAMES_PER_BIT * bits_since_start as i64,
    })
}

/// The bit near `frame` at which a call most likely starts, and the natural logarithm of
/// how much better its phasing and format explain the bits than chance does.
pub(super) fn align(bits: &SoftBits, frame: i64) -> (isize, f64) {
    let guess = bits.nearest(frame as f64);
    let slots = (-MOST_SLIP_SLOTS..=MOST_SLIP_SLOTS).map(|it| guess + it * BITS_PER_SLOT as isize);
    let (first_bit, likelihood) = slots
        .flat_map(|bit| bit - MOST_SLIP_BITS..=bit + MOST_SLIP_BITS)
        .map(|first_bit| (first_bit, opening_likelihood(bits, first_bit)))
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or_default();
    (first_bit, likelihood.ln())
}

fn opening_likelihood(bits: &SoftBits, first_bit: isize) -> f64 {
    let holds = |slot: usize, symbol: u8| {
        let word = fsk::bits_of(symbol::word(symbol), BITS_PER_SLOT);
        let likelihood = bits.likelihood(first_bit + (slot * BITS_PER_SLOT) as isize, word);
        LOSS + (1.0 - LOSS) * f64::from(likelihood)
    };
    let phasing = (0..PHASING_SLOTS).filter_map(|slot| Some(holds(slot, symbol::phasing(slot)?)));
    let format_slots = [symbol::copies(0), symbol::copies(1)];
    let formats = CallFormat::ALL.iter().map(|&format| {
        let slots = format_slots.as_flattened().iter();
        slots
            .map(|&slot| holds(slot, format as u8))
            .product::<f64>()
    });
    phasing.product::<f64>() * formats.sum::<f64>() / CallFormat::ALL.len() as f64
}
