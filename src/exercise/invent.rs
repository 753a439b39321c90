//! Makes up facts that are likely, and identities that no station can have.

use std::ops::Range;

use fastrand::Rng;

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

/// What may be wrong, and the help that it calls for.
const TROUBLES: [(&str, [&str; 2]); 8] = [
    (
        "fire in the engine room",
        [
            "require help to fight the fire",
            "require immediate assistance",
        ],
    ),
    (
        "cargo on fire",
        [
            "require help to fight the fire",
            "require a ship to stand by",
        ],
    ),
    (
        "taking on water",
        ["require pumps", "require immediate assistance"],
    ),
    (
        "in collision and flooding",
        ["require pumps", "require a ship to stand by"],
    ),
    (
        "listing heavily",
        ["require a ship to stand by", "require a helicopter"],
    ),
    (
        "sinking",
        ["require immediate rescue", "require a helicopter"],
    ),
    (
        "disabled and drifting in heavy seas",
        ["require a tow", "require a ship to stand by"],
    ),
    (
        "abandoning ship",
        ["require immediate rescue", "require a helicopter"],
    ),
];

/// The names of the casualty and the rescuer. No casualty's name comes again until all have been used.
pub(super) fn ship_names(mut order: Rng, variant: usize) -> [&'static str; 2] {
    let mut names = SHIPS;
    order.shuffle(&mut names);
    [0, SHIPS.len() / 2].map(|step| names[(variant % SHIPS.len() + step) % SHIPS.len()])
}

pub(super) fn ship(name: &str, rng: &mut Rng) -> Station {
    station(name, NO_COUNTRY * 1_000_000 + rng.u32(..1_000_000), rng)
}

pub(super) fn coast_station(rng: &mut Rng) -> Station {
    let name = format!("{} Radio", pick(&COASTS, rng));
    station(&name, NO_COUNTRY * 10_000 + rng.u32(..10_000), rng)
}

/// No country's call signs begin with Q. The figure keeps it from being a Q code.
fn station(name: &str, mmsi: u32, rng: &mut Rng) -> Station {
    let (figure, letters) = (rng.char('2'..='9'), [(); 3].map(|()| rng.uppercase()));
    let call_sign = String::from_iter(['Q', letters[0], figure, letters[1], letters[2]]);
    Station {
        call_sign: call_sign.parse().ok(),
        name: text(&format!("{NAME_PREFIX} {name}")),
        mmsi: Mmsi::new(mmsi),
    }
}

pub(super) fn incident(rng: &mut Rng) -> Incident {
    let (north, east) = pick(&SEAS, rng);
    let (nature, helps) = pick(&TROUBLES, rng);
    Incident {
        position: on_whole_minutes(within(north.clone(), rng), within(east.clone(), rng)),
        place: None,
        time: Time::new(rng.u8(..24), rng.u8(..60)),
        nature: text(nature).map(Nature::Other),
        assistance: text(pick::<&str>(helps, rng)),
        details: text(&format!("{} persons on board", rng.u8(2..=24))),
    }
}

pub(super) fn on_whole_minutes(north: f64, east: f64) -> Option<Position> {
    let [north, east] = [north, east].map(|degrees| (60.0 * degrees).round() / 60.0);
    Position::from_degrees(north, east)
}

pub(super) fn within(range: Range<f64>, rng: &mut Rng) -> f64 {
    range.start + rng.f64() * (range.end - range.start)
}

pub(super) fn text(words: &str) -> Option<Text> {
    words.parse().ok()
}

fn pick<'a, T>(choices: &'a [T], rng: &mut Rng) -> &'a T {
    // A `usize` would be drawn differently on a 32-bit machine.
    &choices[rng.u32(..choices.len() as u32) as usize]
}
