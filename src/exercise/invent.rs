//! Makes up facts that are likely, and identities that no station can have.

use std::ops::Range;

use fastrand::Rng;

use crate::channel::within;
use crate::traffic::message::{Incident, Mmsi, Nature, Position, Station, Text, Time};

/// It begins every name, so that the audio says what it is wherever it is played.
const NAME_PREFIX: &str = "Exercise";
/// Countries have the maritime identification digits from 201 to 775.
const NO_COUNTRY: u32 = 199;

#[rustfmt::skip]
const SHIPS: [&str; 40] = [
    "Albatross", "Amber", "Atlas", "Aurora", "Badger", "Beaver", "Comet", "Condor", "Crystal", "Diamond",
    "Dolphin", "Dragon", "Eagle", "Emerald", "Falcon", "Harmony", "Horizon", "Jupiter", "Liberty", "Marlin",
    "Mercury", "Neptune", "Orion", "Osprey", "Otter", "Panther", "Pelican", "Penguin", "Phoenix", "Pioneer",
    "Puffin", "Rainbow", "Raven", "Salmon", "Sapphire", "Saturn", "Swallow", "Tiger", "Venus", "Walrus",
];
const COASTS: [&str; 6] = ["Bay", "Cape", "Harbour", "Island", "Point", "River"];

/// Open sea, in degrees north and east, with a degree of water to spare all round.
const SEAS: [(Range<f64>, Range<f64>); 7] = [
    (55.0..57.0, 1.0..5.0),
    (45.0..46.5, -8.0..-4.0),
    (35.0..37.0, 17.0..19.5),
    (36.0..39.0, -72.0..-67.0),
    (24.5..27.0, -93.0..-86.0),
    (40.0..46.0, -130.0..-126.0),
    (-39.0..-34.0, 154.0..160.0),
];

const RESCUE: &str = "require immediate rescue";
const ASSISTANCE: &str = "require immediate assistance";
const FIREFIGHTING: &str = "require help to fight the fire";
const STANDING_BY: &str = "require a ship to stand by";
const HELICOPTER: &str = "require a helicopter";
const PUMPS: &str = "require pumps";
const TOW: &str = "require a tow";
/// What may be wrong, and the help that it calls for.
const TROUBLES: [(&str, [&str; 2]); 8] = [
    ("fire in the engine room", [FIREFIGHTING, ASSISTANCE]),
    ("cargo on fire", [FIREFIGHTING, STANDING_BY]),
    ("taking on water", [PUMPS, ASSISTANCE]),
    ("in collision and flooding", [PUMPS, STANDING_BY]),
    ("listing heavily", [STANDING_BY, HELICOPTER]),
    ("sinking", [RESCUE, HELICOPTER]),
    ("disabled and drifting in heavy seas", [TOW, STANDING_BY]),
    ("abandoning ship", [RESCUE, HELICOPTER]),
];

/// The names of the casualty and the rescuer. No casualty's name comes again until all have been used.
pub(super) fn ship_names(mut order: Rng, variant: usize) -> [&'static str; 2] {
    let mut names = SHIPS;
    order.shuffle(&mut names);
    [0, SHIPS.len() / 2].map(|step| names[(variant % SHIPS.len() + step) % SHIPS.len()])
}

pub(super) fn ship(pinned: &Station, name: &str, rng: &mut Rng) -> Station {
    let mmsi = NO_COUNTRY * 1_000_000 + rng.u32(..1_000_000);
    station(pinned, name, mmsi, rng)
}

pub(super) fn coast_station(pinned: &Station, rng: &mut Rng) -> Station {
    let name = format!("{} Radio", pick(&COASTS, rng));
    station(pinned, &name, NO_COUNTRY * 10_000 + rng.u32(..10_000), rng)
}

/// No country's call signs begin with Q. The figure keeps it from being a Q code.
fn station(pinned: &Station, name: &str, mmsi: u32, rng: &mut Rng) -> Station {
    let (figure, letters) = (rng.char('2'..='9'), [(); 3].map(|()| rng.uppercase()));
    let call_sign = String::from_iter(['Q', letters[0], figure, letters[1], letters[2]]);
    Station {
        call_sign: pinned.call_sign.clone().or(call_sign.parse().ok()),
        name: (pinned.name.clone()).or(text(&format!("{NAME_PREFIX} {name}"))),
        mmsi: pinned.mmsi.or(Mmsi::new(mmsi)),
    }
}

/// What is invented never contradicts what is pinned.
pub(super) fn incident(pinned: Incident, rng: &mut Rng) -> Incident {
    let ((north, east), (nature, helps)) = (pick(&SEAS, rng), pick(&TROUBLES, rng));
    let position = on_whole_minutes(within(north.clone(), rng), within(east.clone(), rng));
    let time = Time::new(rng.u8(..24), rng.u8(..60));
    let help = Some(*pick(helps, rng)).filter(|_| pinned.nature.is_none());
    let details = format!("{} persons on board", rng.u8(2..=24));
    Incident {
        position: (pinned.position).or(position.filter(|_| pinned.place.is_none())),
        place: pinned.place,
        time: pinned.time.or(time),
        nature: pinned.nature.or(text(nature).map(Nature::Other)),
        assistance: pinned.assistance.or(text(help.unwrap_or(ASSISTANCE))),
        details: pinned.details.or(text(&details)),
    }
}

pub(super) fn on_whole_minutes(north: f64, east: f64) -> Option<Position> {
    let [north, east] = [north, east].map(|degrees| (60.0 * degrees).round() / 60.0);
    Position::from_degrees(north, east)
}

fn text(words: &str) -> Option<Text> {
    words.parse().ok()
}

fn pick<'a, T>(choices: &'a [T], rng: &mut Rng) -> &'a T {
    // A `usize` would be drawn differently on a 32-bit machine.
    &choices[rng.u32(..choices.len() as u32) as usize]
}
