//! Composes a DSC distress alert, sends it through noise, and reads its values back.
//!
//!     cargo run --example dsc

use autoalarm::channel::Channel;
use autoalarm::traffic::dsc::{Band, Call};
use autoalarm::traffic::message::{Form, Incident, Message, Nature, Station};
use autoalarm::traffic::{MessageReader, Mode, Received};

const RATE_HZ: u32 = 8000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut ship = Station::default();
    ship.mmsi = Some("999123456".parse()?);
    let mut incident = Incident::default();
    incident.position = Some("45 26.5N 013 07.25E".parse()?);
    incident.nature = Some(Nature::Sinking);
    let alert = Call::from_message(&Message::new(ship, Form::Distress(incident)), Band::Hf)?;
    let sent = alert.sequence(Band::Hf).samples(RATE_HZ);
    let audio = Vec::from_iter(Channel::new(1).noise(0.0).apply(sent, RATE_HZ, 1.0));

    let mut reader = MessageReader::new(RATE_HZ, &[Mode::Dsc])?;
    for received in [reader.process(&audio), reader.finish()].concat() {
        if let Received::Dsc(heard) = received
            && let (Some(casualty), Some(position)) = (heard.call.casualty(), heard.call.position())
        {
            let (north, east) = (position.north_degrees(), position.east_degrees());
            println!(
                "{:4.1} s: {casualty} is at {north:.4}, {east:.4}",
                heard.start_seconds
            );
        }
    }
    Ok(())
}
