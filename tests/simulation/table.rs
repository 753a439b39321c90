//! The rows of the table of rates, and one trial of each.

use autoalarm::detect::{AlarmKind, Event};
use fastrand::Rng;

use super::alarms::{self, Sent};
use super::audio::Audio;
use super::chance::Chance;
use super::trial::{detector, events_of};
use super::{held_out, look_alikes, traffic};

/// The table's columns.
pub const LEVELS_DB: [f64; 7] = [-26.0, -22.0, -18.0, -12.0, -6.0, 5.0, 30.0];
/// On an ordinary path, each fault has about this chance.
const FAULT_CHANCE: f64 = 0.12;

#[derive(Clone, Copy)]
pub enum Source {
    Alarm(fn(&mut Rng, f64) -> Sent),
    LookAlike(fn(&mut Rng, f64) -> Audio),
}

#[derive(Clone, Copy)]
pub enum Path {
    Noise,
    /// Any faults of a radio path and a recorder.
    Any,
    Fading,
    Room,
    Company,
    /// A carrier and its noise are turned down together every few seconds.
    Interrupted,
    /// One of the faults that are held out of training.
    HeldOut,
}

pub struct Row {
    pub name: &'static str,
    pub source: Source,
    pub seconds: f64,
    pub path: Path,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// One alarm for each that was sent, or fewer if they overlap; or none, for a look-alike.
    Right,
    /// An alarm was missed, but something was said of it.
    Suspect,
    Silent,
    Split,
    False,
}

const fn alarm(
    name: &'static str,
    make: fn(&mut Rng, f64) -> Sent,
    seconds: f64,
    path: Path,
) -> Row {
    let source = Source::Alarm(make);
    Row {
        name,
        source,
        seconds,
        path,
    }
}

const fn look_alike(
    name: &'static str,
    make: fn(&mut Rng, f64) -> Audio,
    seconds: f64,
    path: Path,
) -> Row {
    let source = Source::LookAlike(make);
    Row {
        name,
        source,
        seconds,
        path,
    }
}

#[rustfmt::skip]
pub const ALARMS: [Row; 19] = [
    alarm("Two tones, in noise", alarms::good_tones, 30.0, Path::Noise),
    alarm("Two tones, fading", alarms::good_tones, 30.0, Path::Fading),
    alarm("Two tones, in a room", alarms::good_tones, 30.0, Path::Room),
    alarm("Two tones, beside a station", alarms::any_tones, 30.0, Path::Company),
    alarm("Two tones, from worn equipment", alarms::worn_tones, 30.0, Path::Any),
    alarm("Two tones, from two ships", alarms::two_generators, 30.0, Path::Any),
    alarm("Two tones, beside a beeper", alarms::tones_beside_a_beeper, 30.0, Path::Any),
    alarm("Dashes, in noise", alarms::good_dashes, 60.0, Path::Noise),
    alarm("Dashes, fading", alarms::good_dashes, 60.0, Path::Fading),
    alarm("Dashes, in a room", alarms::good_dashes, 60.0, Path::Room),
    alarm("Dashes, beside a station", alarms::any_dashes, 60.0, Path::Company),
    alarm("Dashes, from worn equipment", alarms::worn_dashes, 60.0, Path::Any),
    alarm("Dashes, throbbing", alarms::throbbing_dashes, 60.0, Path::Any),
    alarm("Dashes, modulated", alarms::modulated_dashes, 60.0, Path::Any),
    alarm("Dashes, from two ships", alarms::two_keyers, 60.0, Path::Any),
    alarm("Six dashes, amid Morse", alarms::dashes_amid_morse, 30.0, Path::Noise),
    alarm("Four dashes, at an auto alarm's limits", alarms::dashes_at_the_limits, 20.0, Path::Noise),
    alarm("The warning, in noise", alarms::warning, 15.0, Path::Noise),
    alarm("The warning, on any path", alarms::warning, 15.0, Path::Any),
];

#[rustfmt::skip]
pub const LOOK_ALIKES: [Row; 17] = [
    look_alike("Cycles of notes, glides and rests", look_alikes::note_cycle, 30.0, Path::Any),
    look_alike("Short, double or gliding beeps; three tones", look_alikes::altered_turns, 30.0, Path::Any),
    look_alike("The tones too fast, slow or brief, or together", look_alikes::other_paces, 30.0, Path::Any),
    look_alike("The tones as harmonics", look_alikes::by_products, 30.0, Path::Any),
    look_alike("A repeated word of data", look_alikes::repeated_word, 30.0, Path::Any),
    look_alike("Two carriers", look_alikes::two_carriers, 40.0, Path::Any),
    look_alike("Data with a wide shift", traffic::wide_shift_data, 40.0, Path::Any),
    look_alike("Weather fax", traffic::picture, 30.0, Path::Any),
    look_alike("Sirens and vibrato", traffic::sweep, 30.0, Path::Any),
    look_alike("Speech", traffic::speech, 30.0, Path::Any),
    look_alike("Music", traffic::music, 30.0, Path::Any),
    look_alike("Morse", traffic::morse, 50.0, Path::Any),
    look_alike("Morse in blocks of 4 s; beacons", look_alikes::morse_blocks, 50.0, Path::Any),
    look_alike("Data in bursts of 4 s", look_alikes::bursts, 50.0, Path::Any),
    look_alike("A carrier that fades or beats", look_alikes::unkeyed_carrier, 60.0, Path::Any),
    look_alike("A carrier that is interrupted", traffic::carrier, 40.0, Path::Interrupted),
    look_alike("Three dashes; other long notes", look_alikes::long_notes, 40.0, Path::Any),
];

#[rustfmt::skip]
pub const HELD_OUT: [Row; 12] = [
    alarm("Two tones, from whistles", held_out::whistles, 30.0, Path::Any),
    alarm("Dashes, from a buzzer", held_out::buzzer_dashes, 60.0, Path::Any),
    alarm("Two tones, with a new fault", alarms::any_tones, 30.0, Path::HeldOut),
    alarm("Dashes, with a new fault", alarms::any_dashes, 60.0, Path::HeldOut),
    look_alike("Selective calls", held_out::selective_calls, 40.0, Path::Any),
    look_alike("Bells", held_out::bell, 40.0, Path::Any),
    look_alike("Birdsong", held_out::birdsong, 30.0, Path::Any),
    look_alike("Smoke alarms", held_out::smoke_alarm, 40.0, Path::Room),
    look_alike("Telephones", held_out::telephone, 30.0, Path::Any),
    look_alike("Time signals", held_out::time_signal, 40.0, Path::Any),
    look_alike("Weather fax, with a new fault", traffic::picture, 30.0, Path::HeldOut),
    look_alike("Data in bursts, with a new fault", look_alikes::bursts, 50.0, Path::HeldOut),
];

impl Path {
    fn carry(self, random: &mut Rng, sent: Sent, snr_db: f64) -> Sent {
        match self {
            Self::Noise => sent.received(random, snr_db, 0.0),
            Self::Any => sent.received(random, snr_db, FAULT_CHANCE),
            Self::Fading => sent.fading(random).received(random, snr_db, 0.0),
            Self::Room => sent.in_any_room(random).received(random, snr_db, 0.0),
            Self::Company => sent.in_company(random).received(random, snr_db, 0.0),
            Self::Interrupted => {
                let heard = sent.received(random, snr_db, 0.0);
                heard.map(|audio| look_alikes::interrupted(random, audio))
            }
            Self::HeldOut => {
                let faults: [fn(Audio, &mut Rng) -> Audio; 4] = [
                    held_out::with_an_echo,
                    held_out::with_ignition,
                    held_out::hard_limited,
                    held_out::with_a_bad_contact,
                ];
                let fault = random.one_of(&faults);
                sent.received(random, snr_db, 0.0)
                    .map(|audio| fault(audio, random))
            }
        }
    }
}

impl Row {
    pub fn trial(&self, random: &mut Rng, snr_db: f64) -> Outcome {
        let sent = match self.source {
            Source::Alarm(make) => make(random, self.seconds),
            Source::LookAlike(make) => make(random, self.seconds).into(),
        };
        let sent = sent.padded(random.between(0.0, 8.0), 3.0);
        let Sent { audio, signals } = self.path.carry(random, sent, snr_db);
        let (events, kind) = (
            events_of(detector(), &audio),
            signals.first().map(|it| it.kind),
        );
        // While the lower tone has faded, the upper one is the navigational warning.
        let is_excused = |heard: AlarmKind| {
            kind == Some(AlarmKind::Radiotelephone) && heard == AlarmKind::NavigationalWarning
        };
        let begun = events.iter().filter_map(|event| match event {
            Event::Begin(alarm) if !is_excused(alarm.kind) => Some(alarm.kind),
            _ => None,
        });
        match begun.clone().count() {
            _ if begun.clone().any(|heard| Some(heard) != kind) => Outcome::False,
            0 if kind.is_some() && events.is_empty() => Outcome::Silent,
            0 if kind.is_some() => Outcome::Suspect,
            count if count > signals.len() => Outcome::Split,
            _ => Outcome::Right,
        }
    }
}
