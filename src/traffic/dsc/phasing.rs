//! Finds the start of a call by its phasing. The dot pattern is not used, as it is often clipped.

use std::array::from_fn;
use std::sync::LazyLock;

use super::code::CallFormat;
use super::symbol::{self, BITS_PER_SLOT, DATA_BITS, PHASING_SLOTS};
use crate::traffic::fsk::{
    self, BitHistory, Demodulator, FRAMES_PER_BIT, KeyedPair, RoughBits, SoftBits,
};

const WORDS: usize = 1 << BITS_PER_SLOT;
/// Rough bits are compared six slots at a time, and three such runs hold the phasing.
const RUN_BITS: usize = fsk::SEARCH_BITS;
const RUNS: usize = 3;
/// The first and the last bit of each slot in a run.
const FIRSTS: u64 = ((1 << RUN_BITS) - 1) / (WORDS as u64 - 1);
const LASTS: u64 = FIRSTS << (BITS_PER_SLOT - 1);
/// ITU-R M.493, 3.3: this many right symbols are a phasing, whatever the others hold.
const LEAST_RIGHT_SYMBOLS: u32 = 3;
/// Too little has come before this slot to be a phasing.
const FIRST_COMPLETING_SLOT: usize = LEAST_RIGHT_SYMBOLS as usize - 1;
/// Most chance matches fall short of this.
const LEAST_SYNC_NATS: f32 = 13.0;
/// The opening of a call is much like itself a few slots away, so a start may be this many out.
const MOST_SLIP_SLOTS: isize = 6;
const MOST_SLIP_BITS: isize = 3;
/// How far a call may start from where it was first seen.
pub(super) const SLACK_FRAMES: i64 = 64 * FRAMES_PER_BIT;
/// The share of the phasing that may be lost outright.
const LOSS: f64 = 0.3;

/// The last data bit is Y in every symbol of the phasing, and so shows the sideband.
const SIDEBAND_BITS_AGO: usize = BITS_PER_SLOT - DATA_BITS;

/// For each word, a bit for each slot that holds it.
static SLOTS_HOLDING: LazyLock<[u16; WORDS]> = LazyLock::new(|| {
    let mut slots = [0; WORDS];
    for (slot, word) in PHASING_WORDS
        .into_iter()
        .enumerate()
        .skip(FIRST_COMPLETING_SLOT)
    {
        slots[word] |= 1 << slot;
    }
    slots
});

/// The phasing as it stands in the rough bits when each of its slots ends.
static PATTERNS: LazyLock<[Pattern; PHASING_SLOTS]> = LazyLock::new(|| from_fn(Pattern::up_to));

/// Known bits, in runs from the newest back.
#[derive(Default)]
struct Pattern {
    last_slot: usize,
    bits: [u64; RUNS],
    known: [u64; RUNS],
    /// A weak signal has few right symbols. So the newest run may match instead, with up to 14 wrong
    /// bits in 60 or 2 in 30. Random bits do that about twice in 100,000.
    most_errors: Option<u32>,
}

impl Pattern {
    fn up_to(last_slot: usize) -> Self {
        let mut pattern = Self {
            last_slot,
            ..Self::default()
        };
        for (slot, word) in PHASING_WORDS.into_iter().enumerate().take(last_slot + 1) {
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
    #[inline(always)]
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

    /// The call's start, if the `trusted` bits really were keyed.
    #[cold]
    fn confirm(
        &self,
        demodulator: &Demodulator,
        rough: RoughBits,
        is_inverted: bool,
        trusted: [u64; RUNS],
    ) -> Option<CallStart> {
        let expected = (0..RUNS * RUN_BITS).filter_map(|ago| {
            let (run, bit) = (ago / RUN_BITS, 1 << (RUN_BITS - 1 - ago % RUN_BITS));
            (trusted[run] & bit != 0).then_some((ago, self.bits[run] & bit != 0))
        });
        let bits_since_start = (self.last_slot + 1) * BITS_PER_SLOT - 1;
        Some(CallStart {
            tones: demodulator.confirm(rough, is_inverted, expected, LEAST_SYNC_NATS)?,
            frame: rough.frame - FRAMES_PER_BIT * bits_since_start as i64,
        })
    }
}

/// The first copies of the format fall among the phasing. They are taken to be an alert's, since
/// only an alert is of use when too weak to read.
const PHASING_WORDS: [usize; PHASING_SLOTS] = {
    let (mut words, mut slot) = ([symbol::word(CallFormat::Distress as u8) as usize; _], 0);
    while slot < PHASING_SLOTS {
        if let Some(symbol) = symbol::phasing(slot) {
            words[slot] = symbol::word(symbol) as usize;
        }
        slot += 1;
    }
    words
};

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

/// Reports the phasing that each right symbol among the latest rough bits completes.
pub(super) fn find(demodulator: &Demodulator, mut report: impl FnMut(CallStart)) {
    let (table, patterns) = (&*SLOTS_HOLDING, &*PATTERNS);
    demodulator.slicer.search(
        phasing_word_ends,
        #[inline(always)]
        |rough| {
            let is_inverted = rough.runs[0] << SIDEBAND_BITS_AGO >> 63 == 0;
            let flip = if is_inverted { u64::MAX } else { 0 };
            let heard = rough.runs.map(|run| (run ^ flip) >> (64 - RUN_BITS));
            let mut slots = table[(heard[0] >> (RUN_BITS - BITS_PER_SLOT)) as usize];
            while let Some(slot) = slots.checked_ilog2() {
                slots ^= 1 << slot;
                let pattern = &patterns[slot as usize];
                for trusted in pattern.matches(heard).into_iter().flatten() {
                    if let Some(start) = pattern.confirm(demodulator, rough, is_inverted, trusted) {
                        report(start);
                        break;
                    }
                }
            }
        },
    );
}

/// Marks each place at which a word of the phasing ends, on either sideband, for all places at once.
#[inline(always)]
fn phasing_word_ends(history: &BitHistory) -> u64 {
    let inverted = !history.ending(SIDEBAND_BITS_AGO);
    let bits: [u64; BITS_PER_SLOT] =
        from_fn(|bit| history.ending(BITS_PER_SLOT - 1 - bit) ^ inverted);
    let mut ends = 0;
    for word in &PHASING_WORDS[FIRST_COMPLETING_SLOT..] {
        let agrees = |bit: usize| {
            if word >> bit & 1 == 1 {
                bits[bit]
            } else {
                !bits[bit]
            }
        };
        ends |= (0..BITS_PER_SLOT)
            .map(agrees)
            .fold(u64::MAX, |all, one| all & one);
    }
    ends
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
