//! The options that pin an exercise's facts.

use autoalarm::exercise::Facts;
use autoalarm::traffic::message::{Arrival, CallSign, Knots, Mmsi, Position, Text, Time};

use crate::message::typed::{call_sign, free_text};
use crate::message::{IncidentFacts, response, station};

#[derive(clap::Args)]
#[command(next_help_heading = "Facts of the incident; any that you leave out are invented")]
pub struct Pins {
    /// The name of the ship in distress
    #[arg(long, alias = "casualty-name", allow_hyphen_values = true, value_parser = free_text::<Text>)]
    name: Option<Text>,
    /// Its call sign
    #[arg(long, aliases = ["callsign", "casualty"], value_parser = call_sign("--name"))]
    call_sign: Option<CallSign>,
    /// Its MMSI
    #[arg(long, alias = "casualty-mmsi")]
    mmsi: Option<Mmsi>,
    #[command(flatten)]
    incident: IncidentFacts,

    /// The name of the coast station
    #[arg(long, value_name = "NAME", allow_hyphen_values = true, value_parser = free_text::<Text>, hide_short_help = true)]
    coast_name: Option<Text>,
    /// Its call sign
    #[arg(long, value_name = "CALL_SIGN", value_parser = call_sign("--coast-name"), hide_short_help = true)]
    coast_call_sign: Option<CallSign>,
    /// Its MMSI
    #[arg(long, value_name = "MMSI", hide_short_help = true)]
    coast_mmsi: Option<Mmsi>,
    /// When it ends the distress traffic, in UTC
    #[arg(long, value_name = "HHMM", hide_short_help = true)]
    end_time: Option<Time>,

    /// The name of the ship that comes to help
    #[arg(long, value_name = "NAME", allow_hyphen_values = true, value_parser = free_text::<Text>, hide_short_help = true)]
    rescuer_name: Option<Text>,
    /// Its call sign
    #[arg(long, value_name = "CALL_SIGN", value_parser = call_sign("--rescuer-name"), hide_short_help = true)]
    rescuer_call_sign: Option<CallSign>,
    /// Its MMSI
    #[arg(long, value_name = "MMSI", hide_short_help = true)]
    rescuer_mmsi: Option<Mmsi>,
    /// Its position
    #[arg(
        long,
        value_name = "POSITION",
        allow_hyphen_values = true,
        hide_short_help = true
    )]
    rescuer_position: Option<Position>,
    /// Its speed
    #[arg(long, value_name = "KNOTS", hide_short_help = true)]
    speed: Option<Knots>,
    /// How long it will take (45min, 1h30), or when it will arrive (14:30UTC)
    #[arg(long, value_name = "TIME", hide_short_help = true)]
    eta: Option<Arrival>,
}

impl From<Pins> for Facts {
    fn from(pins: Pins) -> Self {
        let mut facts = Self::default();
        facts.casualty = station(pins.name, pins.call_sign, pins.mmsi);
        facts.incident = pins.incident.into();
        facts.coast = station(pins.coast_name, pins.coast_call_sign, pins.coast_mmsi);
        facts.rescuer = station(pins.rescuer_name, pins.rescuer_call_sign, pins.rescuer_mmsi);
        facts.response = response(pins.rescuer_position, pins.speed, pins.eta);
        facts.end_time = pins.end_time;
        facts
    }
}
