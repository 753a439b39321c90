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
const WATCH_RECEIVERS: &str = "ITU-R M.219, as recalled";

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
        let scaled = |[upper, lower]: [f64; 2]| {
            let tones_hz = [upper * nominal.tones_hz[0], lower * nominal.tones_hz[1]];
            let name = format!("{} and {} Hz", tones_hz[0] as f32, tones_hz[1] as f32);
            (
                name,
                TwoTone {
                    tones_hz,
                    ..nominal
                },
            )
        };

        let (soonest, latest) = spec::RESPONSE_SECONDS.into_inner();
        let mut tests = vec![
            Self::new("nominal".into(), whole(nominal)).demanding(true, "47 CFR 80.317(b)"),
            Self::new("nominal, timed".into(), whole(nominal))
                .recalling(&format!("rings in {soonest} to {latest} s")),
        ];
        let ratios = around(1.0, spec::TONE_FREQUENCY_TOLERANCE);
        for (name, alarm) in corners(&ratios, &ratios).map(scaled) {
            tests.push(lawful(name, alarm));
        }
        let lengths = around(spec::TONE_SECONDS, timing.length_tolerance_seconds);
        let (short, long) = lengths.clone().into_inner();
        let even =
            corners(&lengths, &(0.0..=timing.longest_gap_seconds)).map(|[it, gap]| [it, it, gap]);
        for [upper, lower, gap_seconds] in even
            .into_iter()
            .chain([[short, long, 0.0], [long, short, 0.0]])
        {
            let [a, b, gap] = [upper, lower, gap_seconds].map(|seconds| (1000.0 * seconds).round());
            let alarm = TwoTone {
                tone_seconds: [upper, lower],
                gap_seconds,
                ..nominal
            };
            tests.push(lawful(
                format!("tones {a} and {b} ms, gaps {gap} ms"),
                alarm,
            ));
        }
        for (tone, sign) in [("upper", 1.0), ("lower", -1.0)] {
            let db = spec::TONE_LEVEL_DIFFERENCE_DB;
            let alarm = TwoTone {
                level_difference_db: sign * db,
                ..nominal
            };
            tests.push(lawful(format!("{tone} tone {db} dB stronger"), alarm));
        }

        let steady = |hz| {
            (
                format!("steady {hz} Hz"),
                Sequence::new().tone(hz, REJECTED_TONES_SECONDS),
            )
        };
        let off_tune = [[0.9; 2], [1.1; 2]].map(scaled);
        let mut rejected =
            Vec::from(off_tune.map(|(name, it)| (name, lasting(REJECTED_TONES_SECONDS, it))));
        rejected.extend(nominal.tones_hz.map(steady));
        rejected.push((
            format!("only {} s of it", soonest / 2.0),
            lasting(soonest / 2.0, nominal),
        ));
        let rejected = rejected
            .into_iter()
            .map(|(name, signal)| Self::new(name, signal));
        tests.extend(
            rejected
                .chain([Self::static_alone()])
                .map(|it| it.recalling("silent")),
        );
        tests.extend(Self::in_noise(&whole(nominal)));
        tests
    }

    /// The series for an auto alarm, which counts dashes. One with RC timers that was approved
    /// before October 1969 has less to reject.
    pub fn radiotelegraph(pre_1969: bool) -> Vec<Self> {
        const FOUR: usize = spec::DASHES_TO_RING;
        let test = |count: usize, [dash, space]: [f64; 2], hz: f64, must_ring| {
            let cycle = Sequence::new()
                .with_edges(DASH_EDGE_SECONDS)
                .tone(hz, dash)
                .gap(space);
            let name = format!(
                "{count} dashes of {} s, {} s apart, {hz} Hz",
                dash as f32, space as f32
            );
            Self {
                earliest_seconds: (FOUR - 1) as f64 * (dash + space),
                ..Self::new(name, cycle.repeat(count)).demanding(must_ring, AUTO_ALARMS)
            }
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
        let is_right = match response_seconds {
            Some(seconds) => self.must_ring? && seconds >= self.earliest_seconds,
            None => !self.must_ring?,
        };
        Some(if is_right {
            Verdict::Pass
        } else {
            Verdict::Fail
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

    fn demanding(self, must_ring: bool, source: &'static str) -> Self {
        let expected = if must_ring { "rings" } else { "silent" }.into();
        Self {
            expected,
            source,
            must_ring: Some(must_ring),
            ..self
        }
    }

    fn recalling(self, expected: &str) -> Self {
        Self {
            expected: expected.into(),
            source: WATCH_RECEIVERS,
            ..self
        }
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
