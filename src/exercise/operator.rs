//! How each station sounds: its voice or fist, its strength and its tuning.

use std::ops::Range;

use fastrand::Rng;

use super::options::{ExerciseError, ExerciseOptions};
use super::scenario::Role;
use crate::channel::{Channel, within};
use crate::dsp::WORKING_RATE_HZ;
use crate::spec::TWO_TONE_SECONDS;
use crate::synth::{DEFAULT_PITCH_HZ, Sequence};
use crate::traffic::message::Message;
use crate::traffic::morse::{DISTRESS_SPEEDS_WPM, DOT_SECONDS_AT_1_WPM, Keyer};
use crate::transmit::{Method, Procedure, ProcedureError, ProcedureOptions, SentStep, Voice};

/// By role: how much stronger than the casualty, and what share of the fastest speed.
const STRENGTHS_DB: [Range<f64>; 3] = [0.0..0.0, 6.0..9.0, 2.0..4.0];
const SPEEDS: [Range<f64>; 3] = [0.8..0.86, 1.0..1.0, 0.89..0.95];
/// One station is tuned low, one about right and one high, in these steps.
const VOICE_TUNING_HZ: f64 = 25.0;
const MORSE_TUNING_HZ: f64 = 120.0;

pub(super) struct Operator {
    pub(super) role: Role,
    pub(super) strength_db: f64,
    pub(super) tuning_hz: f64,
    /// In Morse.
    pub(super) wpm: Option<f64>,
    voice: Voice,
    fist: HandKeying,
    rng: Rng,
}

/// How a hand departs from a machine's timing.
struct HandKeying {
    /// What the dashes, and the spaces between letters and words, are multiplied by.
    dash_stretch: f64,
    space_stretch: f64,
    /// How far any length may stray, as a share of it.
    unevenness: f64,
}

impl Operator {
    /// One for each role, and no two alike.
    pub(super) fn crew(options: &ExerciseOptions, rng: &mut Rng) -> [Self; 3] {
        let (mut voices, mut steps) = (Voice::OPERATORS, [-1.0, 0.0, 1.0]);
        rng.shuffle(&mut voices);
        rng.shuffle(&mut steps);
        let step_hz = (options.morse_wpm).map_or(VOICE_TUNING_HZ, |_| MORSE_TUNING_HZ);
        Role::ALL.map(|role| {
            let place = role as usize;
            let share = within(SPEEDS[place].clone(), rng);
            let slowed = |wpm: f64| (share * wpm).max(wpm.min(*DISTRESS_SPEEDS_WPM.start()));
            Self {
                role,
                strength_db: within(STRENGTHS_DB[place].clone(), rng),
                tuning_hz: (step_hz * (steps[place] + within(-0.2..0.2, rng))).round(),
                wpm: options.morse_wpm.map(slowed),
                voice: voices[place],
                fist: HandKeying {
                    dash_stretch: within(0.95..1.2, rng),
                    space_stretch: within(1.0..1.2, rng),
                    unevenness: if role == Role::Coast { 0.04 } else { 0.1 },
                },
                rng: rng.fork(),
            }
        })
    }

    fn method(&self) -> Result<Method, ProcedureError> {
        Ok(match self.wpm {
            Some(wpm) => Method::Morse(Keyer::for_distress(wpm, DEFAULT_PITCH_HZ)?),
            None => Method::Voice,
        })
    }

    /// The steps of a message as they reach the receiver, before its noise.
    pub(super) fn send(
        &mut self,
        message: &Message,
        options: &ExerciseOptions,
    ) -> Result<Vec<SentStep>, ExerciseError> {
        let alarm = ProcedureOptions {
            immediate: options.immediate,
            alarm_seconds: *TWO_TONE_SECONDS.start(),
            coast_station: self.role == Role::Coast,
            relay_waits: false,
        };
        let procedure = Procedure::new(message, self.method()?, &alarm)?;
        let dot_seconds = self.wpm.map_or(0.0, |wpm| DOT_SECONDS_AT_1_WPM / wpm);
        let by_hand = |keyed: &Sequence| self.fist.retime(keyed, dot_seconds, &mut self.rng);
        let mut steps = procedure.sent_by(self.voice, by_hand)?;

        let path = Channel::new(self.rng.u64(..)).mistune(self.tuning_hz);
        let path = options.fading.map_or(path, |fading| path.fading(fading));
        let gain = 10f32.powf(self.strength_db as f32 / 20.0);
        let sent = Vec::from_iter(steps.iter().flat_map(|step| &step.samples).copied());
        let places = steps.iter_mut().flat_map(|step| &mut step.samples);
        for (place, arrived) in places.zip(path.apply(sent, WORKING_RATE_HZ, 1.0)) {
            *place = gain * arrived;
        }
        Ok(steps)
    }
}

impl HandKeying {
    fn retime(&self, keyed: &Sequence, dot_seconds: f64, rng: &mut Rng) -> Sequence {
        keyed.retimed(|is_tone, seconds| {
            let stretch = match (seconds > 2.0 * dot_seconds, is_tone) {
                (false, _) => 1.0,
                (true, true) => self.dash_stretch,
                (true, false) => self.space_stretch,
            };
            seconds * stretch * (1.0 + self.unevenness * within(-1.0..1.0, rng))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::statistics::greatest;
    use crate::traffic::message::{Form, Station};

    /// Each station, and what arrives of the same message from it. At 8 wpm none is slower.
    fn sent() -> [(Operator, Vec<f32>); 3] {
        let mut options = ExerciseOptions::new(1, 18.0);
        options.morse_wpm = Some(8.0);
        let message = Message::new(Station::default(), Form::Silence(Default::default()));
        Operator::crew(&options, &mut Rng::with_seed(1)).map(|mut operator| {
            let mut steps = operator.send(&message, &options).unwrap();
            (operator, steps.remove(0).samples)
        })
    }

    #[test]
    fn each_station_has_its_own_voice() {
        let [a, b, c] = sent().map(|(operator, _)| format!("{:?}", operator.voice));
        assert!(a != b && b != c && a != c);
    }

    #[test]
    fn each_station_has_its_own_fist() {
        let [a, b, c] = sent().map(|(_, samples)| samples.len());
        assert!(a != b && b != c && a != c);
    }

    #[test]
    fn each_station_is_as_strong_as_the_key_says() {
        for (operator, samples) in sent() {
            let peak_db = 20.0 * f64::from(greatest(samples)).log10();
            assert!((peak_db - operator.strength_db).abs() < 0.2, "{peak_db} dB");
        }
    }
}
