//! The signals that show whether an auto alarm receiver rings when it should, and only then.

use std::ops::RangeInclusive;

use super::limit::Verdict;
use crate::channel::Channel;
use crate::spec;
use crate::synth::{DEFAULT_PITCH_HZ, Dashes, Sequence, TwoTone};

const SNRS_DB: [f64; 6] = [10.0, 0.0, -5.0, -10.0, -15.0, -20.0];
/// Over twice the longest response time.
const REJECTED_TONES_SECONDS: f64 = 15.0;
/// More than ring an auto alarm, so that one that misses a dash or two is still found out.
const REJECTED_DASH_COUNT: usize = 6;
/// Quick enough for the briefest space to fall silent.
const DASH_EDGE_SECONDS: f64 = 0.001;

const AUTO_ALARMS: &str = "former 47 CFR 80.259";
const GENERATORS: &str = "47 CFR 80.221(b)";
const WATCH_RECEIVERS: &str = "ITU-R M.219, from memory";

/// One signal to play to a receiver, and what the receiver should do.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReceiverTest {
    /// What is played, in words that may change.
    pub name: String,
    /// The signal, which starts after [`Self::LEAD_SECONDS`].
    pub signal: Sequence,
    /// The noise that it is to be heard through, if any.
    pub path: Option<Channel>,
    /// What should happen, in words that may change; empty if nothing says.
    pub expected: String,
    /// Which rule says so.
    pub source: &'static str,
    /// Whether it must ring or must not, where the text of a rule was there to be read.
    pub must_ring: Option<bool>,
    /// A bell sooner than this was not rung by what the rule asks.
    earliest_seconds: f64,
}

impl ReceiverTest {
    /// The time before each signal, in which a receiver's gain settles to the noise.
    pub const LEAD_SECONDS: f64 = 2.0;

    /// The series for a watch receiver, which listens for the two tones.
    pub fn radiotelephone() -> Vec<Self> {
        let (nominal, timing) = (TwoTone::default(), spec::ANY_GENERATOR);
        let lasting = |seconds, alarm| TwoTone { seconds, ..alarm }.sequence();
        let whole = |alarm| lasting(*spec::TWO_TONE_SECONDS.start(), alarm);
        let lawful = |name, alarm| Self::new(name, whole(alarm)).demanding(true, GENERATORS);
        let rejected = |name, signal| Self::new(name, signal).unchecked("silent");
        let scaled = |[upper, lower]: [f64; 2]| {
            let mut alarm = nominal;
            alarm.tones_hz = [upper * nominal.tones_hz[0], lower * nominal.tones_hz[1]];
            let [upper_hz, lower_hz] = alarm.tones_hz.map(|hz| hz as f32);
            (format!("{upper_hz} and {lower_hz} Hz"), alarm)
        };

        let (soonest, latest) = spec::RESPONSE_SECONDS.into_inner();
        let mut tests = vec![
            Self::new("nominal".into(), whole(nominal)).demanding(true, "47 CFR 80.317(b)"),
            Self::new("nominal, timed".into(), whole(nominal))
                .unchecked(&format!("rings in {soonest} to {latest} s")),
        ];
        let ratios = around(1.0, spec::TONE_FREQUENCY_TOLERANCE);
        for (name, alarm) in corners(&ratios, &ratios).map(scaled) {
            tests.push(lawful(name, alarm));
        }
        let lengths = around(spec::TONE_SECONDS, timing.length_tolerance_seconds);
        let (short, long) = lengths.clone().into_inner();
        let even = corners(&lengths, &(0.0..=timing.longest_gap_seconds));
        let even = even.map(|[it, gap]| [it, it, gap]).into_iter();
        for [upper, lower, gap] in even.chain([[short, long, 0.0], [long, short, 0.0]]) {
            let mut alarm = nominal;
            (alarm.tone_seconds, alarm.gap_seconds) = ([upper, lower], gap);
            let [upper, lower, gap] = [upper, lower, gap].map(|it| (1000.0 * it).round());
            let name = format!("tones {upper} and {lower} ms, gaps {gap} ms");
            tests.push(lawful(name, alarm));
        }
        for (tone, sign) in [("upper", 1.0), ("lower", -1.0)] {
            let (mut alarm, db) = (nominal, spec::TONE_LEVEL_DIFFERENCE_DB);
            alarm.level_difference_db = sign * db;
            tests.push(lawful(format!("{tone} tone {db} dB stronger"), alarm));
        }

        for (name, alarm) in [[0.9; 2], [1.1; 2]].map(scaled) {
            tests.push(rejected(name, lasting(REJECTED_TONES_SECONDS, alarm)));
        }
        for hz in nominal.tones_hz {
            let tone = Sequence::new().tone(hz, REJECTED_TONES_SECONDS);
            tests.push(rejected(format!("steady {hz} Hz"), tone));
        }
        let too_brief = format!("only {} s of the alarm", soonest / 2.0);
        tests.push(rejected(too_brief, lasting(soonest / 2.0, nominal)));
        tests.push(Self::static_alone().unchecked("silent"));
        tests.extend(Self::in_noise(&whole(nominal)));
        tests
    }

    /// The series for an auto alarm, which counts dashes. One with RC timers that was approved
    /// before October 1969 has less to reject.
    pub fn radiotelegraph(pre_1969: bool) -> Vec<Self> {
        const FOUR: usize = spec::DASHES_TO_RING;
        let test = |count: usize, [dash, space]: [f64; 2], hz: f64, must_ring| {
            let keyer = Sequence::new().with_edges(DASH_EDGE_SECONDS);
            let cycle = keyer.tone(hz, dash).gap(space);
            let [on, off] = [dash as f32, space as f32];
            let name = format!("{count} dashes of {on} s, {off} s apart, {hz} Hz");
            let mut test = Self::new(name, cycle.repeat(count)).demanding(must_ring, AUTO_ALARMS);
            test.earliest_seconds = (FOUR - 1) as f64 * (dash + space);
            if must_ring {
                test.expected += &format!(" after {} s", test.earliest_seconds as f32);
            }
            test
        };
        let (nominal, pitch_hz) = ([spec::DASH_SECONDS, spec::SPACE_SECONDS], DEFAULT_PITCH_HZ);

        let mut tests = vec![test(spec::DASH_COUNT, nominal, pitch_hz, true)];
        tests[0].name = "nominal".into();
        let timings = corners(&spec::ACCEPTED_DASH_SECONDS, &spec::ACCEPTED_SPACE_SECONDS);
        tests.extend(timings.map(|timing| test(FOUR, timing, pitch_hz, true)));
        let pitches_hz: [f64; 2] = spec::DASH_PITCH_HZ.into_inner().into();
        tests.extend(pitches_hz.map(|hz| test(FOUR, nominal, hz, true)));

        let (dashes, spaces) = match pre_1969 {
            true => (
                spec::PRE_1969_TOLERATED_DASH_SECONDS,
                spec::PRE_1969_TOLERATED_SPACE_SECONDS,
            ),
            false => (spec::TOLERATED_DASH_SECONDS, spec::TOLERATED_SPACE_SECONDS),
        };
        // Each is beyond its limit by one in the limit's last digit.
        let rejected = [
            [dashes.start() - 0.01, spec::SPACE_SECONDS],
            [dashes.end() + 0.01, spec::SPACE_SECONDS],
            [spec::DASH_SECONDS, spaces.start() - 0.001],
            [spec::DASH_SECONDS, spaces.end() + 0.01],
        ];
        tests.push(test(FOUR - 1, nominal, pitch_hz, false));
        tests.extend(rejected.map(|timing| test(REJECTED_DASH_COUNT, timing, pitch_hz, false)));
        tests.push(Self::static_alone().demanding(false, "Radio Regulations of 1938"));
        tests.extend(Self::in_noise(&Dashes::default().sequence()));
        tests
    }

    /// The verdict on a bell that rang this long after the signal began, or did not ring.
    pub fn judge(&self, response_seconds: Option<f64>) -> Option<Verdict> {
        Some(match (self.must_ring?, response_seconds) {
            (true, Some(seconds)) if seconds >= self.earliest_seconds => Verdict::Pass,
            (false, None) => Verdict::Pass,
            _ => Verdict::Fail,
        })
    }

    fn new(name: String, signal: Sequence) -> Self {
        Self {
            name,
            signal: Sequence::new().gap(Self::LEAD_SECONDS).then(&signal),
            path: None,
            expected: String::new(),
            source: "",
            must_ring: None,
            earliest_seconds: 0.0,
        }
    }

    fn demanding(mut self, must_ring: bool, source: &'static str) -> Self {
        self.expected = if must_ring { "rings" } else { "silent" }.into();
        (self.source, self.must_ring) = (source, Some(must_ring));
        self
    }

    /// The text of the rule was not to be had, so there is no verdict.
    fn unchecked(mut self, expected: &str) -> Self {
        (self.expected, self.source) = (expected.into(), WATCH_RECEIVERS);
        self
    }

    fn static_alone() -> Self {
        let nothing = Sequence::new().gap(*spec::TWO_TONE_SECONDS.start());
        Self {
            path: Some(Channel::new(0).noise(0.0).static_crashes(1.0).receiver()),
            ..Self::new("static alone".into(), nothing)
        }
    }

    fn in_noise(signal: &Sequence) -> [Self; SNRS_DB.len()] {
        SNRS_DB.map(|snr_db| Self {
            path: Some(Channel::new(0).noise(snr_db).receiver()),
            ..Self::new(format!("nominal at {snr_db} dB SNR"), signal.clone())
        })
    }
}

fn around(nominal: f64, tolerance: f64) -> RangeInclusive<f64> {
    nominal - tolerance..=nominal + tolerance
}

fn corners(a: &RangeInclusive<f64>, b: &RangeInclusive<f64>) -> [[f64; 2]; 4] {
    let [(a0, a1), (b0, b1)] = [a, b].map(|range| range.clone().into_inner());
    [[a0, b0], [a0, b1], [a1, b0], [a1, b1]]
}
