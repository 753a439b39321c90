//! The mix of simulated recordings that the judge is fitted to.

use fastrand::Rng;

use crate::simulation::alarms::{self, Sent};
use crate::simulation::audio::Audio;
use crate::simulation::chance::Chance;
use crate::simulation::{look_alikes, traffic};

#[derive(Clone, Copy)]
pub enum Source {
    /// From good equipment, near the limit of what can be heard.
    Faint(fn(&mut Rng, f64) -> Sent),
    Signal(fn(&mut Rng, f64) -> Sent),
    /// Clear, on a path that adds only noise.
    Clear(fn(&mut Rng, f64) -> Sent),
    /// It is always believed, so that the judge learns where it ends.
    Followed(fn(&mut Rng, f64) -> Sent),
    LookAlike(fn(&mut Rng, f64) -> Audio),
    FaintLookAlike(fn(&mut Rng, f64) -> Audio),
    InterruptedCarrier,
}
use Source::*;

/// In this share of recordings each true candidate is believed, so that the follower's are seen too.
const FOLLOWED_SHARE: f64 = 0.3;
/// The least and the greatest length of a recording, in seconds.
const TONES: (f64, f64) = (5.5, 14.0);
const LONG_TONES: (f64, f64) = (6.0, 36.0);
const DASHES: (f64, f64) = (20.0, 50.0);
const LONG_DASHES: (f64, f64) = (22.0, 66.0);

/// Each family's weight in the mix, with its name, its source and its lengths.
#[allow(clippy::type_complexity, reason = "a table")]
#[rustfmt::skip]
pub const MIX: [(f64, (&str, Source, (f64, f64))); 51] = [
    (5.0, ("faint tones", Faint(alarms::good_tones), (5.5, 8.0))),
    (4.0, ("long faint tones", Faint(alarms::good_tones), (14.0, 40.0))),
    (10.0, ("faint dashes", Faint(alarms::good_dashes), (22.0, 75.0))),
    (9.0, ("any tones", Signal(alarms::any_tones), TONES)),
    (5.0, ("worn tones", Signal(alarms::worn_tones), TONES)),
    (2.0, ("two generators", Signal(alarms::two_generators), TONES)),
    (1.5, ("tones and a beeper", Signal(alarms::tones_beside_a_beeper), TONES)),
    (2.5, ("nearly tones", Signal(alarms::nearly_tones), TONES)),
    (10.0, ("warning", Signal(alarms::warning), TONES)),
    (6.0, ("any dashes", Signal(alarms::any_dashes), DASHES)),
    (7.0, ("worn dashes", Signal(alarms::worn_dashes), DASHES)),
    (4.0, ("dashes at the limits", Signal(alarms::dashes_at_the_limits), DASHES)),
    (2.0, ("throbbing dashes", Signal(alarms::throbbing_dashes), DASHES)),
    (2.0, ("modulated dashes", Signal(alarms::modulated_dashes), DASHES)),
    (0.7, ("two keyers", Signal(alarms::two_keyers), DASHES)),
    (2.0, ("dashes amid Morse", Signal(alarms::dashes_amid_morse), DASHES)),
    (1.5, ("nearly dashes", Signal(alarms::nearly_dashes), DASHES)),
    (3.0, ("clear dashes at the limits", Clear(alarms::dashes_at_the_limits), (20.0, 25.0))),
    (4.0, ("tones in a room", Clear(|random, it| alarms::good_tones(random, it).in_any_room(random)), TONES)),
    (2.0, ("dashes in a room", Clear(|random, it| alarms::good_dashes(random, it).in_any_room(random)), DASHES)),
    (3.0, ("fading dashes", Signal(|random, it| alarms::any_dashes(random, it).fading(random)), LONG_DASHES)),
    (2.0, ("beeps in a room", LookAlike(|random, it| Sent::from(look_alikes::altered_turns(random, it)).in_any_room(random).audio), TONES)),
    (3.0, ("long tones", Signal(alarms::any_tones), (20.0, 40.0))),
    (1.0, ("long tones in a room", Signal(|random, it| alarms::good_tones(random, it).in_any_room(random)), (20.0, 40.0))),
    (1.0, ("long nearly tones", Signal(alarms::nearly_tones), (20.0, 40.0))),
    (1.0, ("long nearly dashes", Clear(alarms::nearly_dashes), (20.0, 66.0))),
    (2.5, ("tones and after", Followed(alarms::tones_and_after), (8.0, 20.0))),
    (3.5, ("dashes and after", Followed(alarms::dashes_amid_morse), (20.0, 30.0))),
    (7.0, ("cycles of notes", LookAlike(look_alikes::note_cycle), LONG_TONES)),
    (10.0, ("altered turns", LookAlike(look_alikes::altered_turns), LONG_TONES)),
    (4.5, ("other paces", LookAlike(look_alikes::other_paces), LONG_TONES)),
    (2.0, ("by-products", LookAlike(look_alikes::by_products), LONG_TONES)),
    (1.0, ("hum on tape", LookAlike(look_alikes::hum_on_tape), LONG_TONES)),
    (1.5, ("repeated words", LookAlike(look_alikes::repeated_word), LONG_TONES)),
    (1.5, ("two carriers", LookAlike(look_alikes::two_carriers), DASHES)),
    (8.0, ("wide-shift data", LookAlike(traffic::wide_shift_data), LONG_TONES)),
    (7.0, ("pictures", LookAlike(traffic::picture), LONG_TONES)),
    (3.0, ("sweeps", LookAlike(traffic::sweep), LONG_TONES)),
    (3.0, ("modems", LookAlike(traffic::modems), TONES)),
    (1.0, ("speech", LookAlike(traffic::speech), DASHES)),
    (1.5, ("music", LookAlike(traffic::music), DASHES)),
    (4.0, ("Morse", LookAlike(traffic::morse), DASHES)),
    (11.0, ("bursts", LookAlike(look_alikes::bursts), DASHES)),
    (9.0, ("Morse in blocks", LookAlike(look_alikes::morse_blocks), DASHES)),
    (7.0, ("unkeyed carriers", LookAlike(look_alikes::unkeyed_carrier), LONG_DASHES)),
    (3.0, ("long notes", LookAlike(look_alikes::long_notes), LONG_DASHES)),
    (6.0, ("faint bursts", FaintLookAlike(look_alikes::bursts), (30.0, 75.0))),
    (2.5, ("faint Morse in blocks", FaintLookAlike(look_alikes::morse_blocks), (30.0, 75.0))),
    (2.5, ("faint altered turns", FaintLookAlike(look_alikes::altered_turns), (14.0, 40.0))),
    (1.5, ("overlong notes", LookAlike(look_alikes::overlong_notes), (40.0, 70.0))),
    (2.0, ("interrupted carriers", InterruptedCarrier, DASHES)),
];

pub struct Recording {
    pub family: &'static str,
    pub sent: Sent,
    pub snr_db: f64,
    pub is_followed: bool,
}

pub fn any(random: &mut Rng) -> Recording {
    let (family, source, (shortest, longest)) = random.weighted(&MIX);
    let is_speech_coded = random.happens(0.07);
    // Short recordings teach more for their cost.
    let seconds = shortest + (longest - shortest) * random.f64().powi(2);
    let levels = match source {
        Faint(_) if seconds < 10.0 => [(1.0, (-23.5, -16.0)); 4],
        Faint(_) => [(1.0, (-27.0, -16.0)); 4],
        FaintLookAlike(_) => [(1.0, (-23.0, -9.0)); 4],
        Followed(_) => [
            (1.0, (-19.0, -9.0)),
            (1.0, (-19.0, -9.0)),
            (1.0, (-9.0, 5.0)),
            (0.5, (5.0, 30.0)),
        ],
        Clear(_) => [(1.0, (3.0, 40.0)); 4],
        Signal(_) => [
            (0.6, (-20.0, -12.0)),
            (3.5, (-12.0, 0.0)),
            (5.0, (0.0, 32.0)),
            (0.9, (32.0, 75.0)),
        ],
        _ => [
            (3.3, (-25.0, -12.0)),
            (2.4, (-12.0, 0.0)),
            (3.7, (0.0, 32.0)),
            (0.6, (32.0, 75.0)),
        ],
    };
    let (lowest_db, highest_db) = random.weighted(&levels);
    let snr_db = random.between(lowest_db, highest_db);
    let is_clear = matches!(source, Clear(_));
    let is_plain = is_clear || random.happens(if snr_db < -12.0 { 0.6 } else { 0.2 });
    let chance = if is_plain {
        0.0
    } else {
        random.one_of(&[0.12, 0.25])
    };

    let sent = match source {
        Faint(make) | Signal(make) | Clear(make) | Followed(make) => make(random, seconds),
        LookAlike(make) | FaintLookAlike(make) => make(random, seconds).into(),
        InterruptedCarrier => traffic::carrier(random, seconds).into(),
    };
    let (before, after) = (
        random.octaves_between(0.1, 14.0),
        random.one_of(&[0.0, 1.0, 1.0, 2.0, 7.0]),
    );
    let mut sent = sent.padded(before, after);
    if !is_clear && random.happens(if snr_db < -12.0 { 0.04 } else { 0.3 }) {
        sent = sent.in_company(random);
    }
    if !is_clear && snr_db > 0.0 && random.happens(0.1) {
        sent = sent.in_any_room(random);
    }
    let sent = match source {
        InterruptedCarrier if random.happens(0.3) => sent.map(|it| {
            let per_second = random.between(0.15, 0.4);
            it.in_static(random, snr_db, per_second)
                .gain_controlled(random.between(0.04, 0.5))
        }),
        InterruptedCarrier => sent
            .received(random, snr_db, 0.0)
            .map(|it| look_alikes::interrupted(random, it)),
        _ => sent.received(random, snr_db, chance),
    };
    Recording {
        family,
        sent: if is_speech_coded {
            sent.map(|it| it.speech_coded(random))
        } else {
            sent
        },
        snr_db,
        is_followed: matches!(source, Followed(_)) || random.happens(FOLLOWED_SHARE),
    }
}
