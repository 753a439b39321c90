//! The facts of one incident, and who sends what.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::invent;
use super::options::Facts;
use crate::channel::within;
use crate::traffic::message::{
    Acknowledgement, Arrival, Form, Incident, Position, Relay, Response, Resumption, SilenceOrder,
    Station, Time,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Casualty,
    Coast,
    Rescuer,
}

impl Role {
    pub(super) const ALL: [Self; 3] = [Self::Casualty, Self::Coast, Self::Rescuer];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Casualty => "Casualty",
            Self::Coast => "Coast station",
            Self::Rescuer => "Rescuer",
        }
    }
}

pub(super) struct Scenario {
    /// By role.
    stations: [Station; 3],
    pub(super) incident: Incident,
    pub(super) response: Response,
    pub(super) end_time: Time,
}

impl Scenario {
    /// Every fact is drawn, pinned or not, so that the others come out the same.
    pub(super) fn new(pinned: &Facts, [casualty, rescuer]: [&str; 2], mut rng: Rng) -> Self {
        let rng = &mut rng;
        let stations = [
            invent::ship(&pinned.casualty, casualty, rng),
            invent::coast_station(&pinned.coast, rng),
            invent::ship(&pinned.rescuer, rescuer, rng),
        ];
        let incident = invent::incident(pinned.incident.clone(), rng);
        let response = response(&pinned.response, incident.position, rng);
        let start_minute = incident.time.map_or(0, |time| time.minute_of_day);
        let arrival_minute = match response.arrival {
            Some(Arrival::InMinutes(minutes)) => start_minute + minutes,
            Some(Arrival::At(time)) => time.minute_of_day,
            None => start_minute,
        };
        let minute_of_day = (arrival_minute + rng.u32(30..90)) % (24 * 60);
        Self {
            stations,
            incident,
            response,
            end_time: pinned.end_time.unwrap_or(Time { minute_of_day }),
        }
    }

    pub(super) fn station(&self, role: Role) -> &Station {
        &self.stations[role as usize]
    }

    /// In the order of 80.319 to 80.326.
    pub(super) fn transmissions(&self) -> [(Role, Form); 6] {
        let casualty = || self.station(Role::Casualty).clone();
        let acknowledge = |response| {
            Form::Acknowledge(Acknowledgement {
                casualty: casualty(),
                response,
                ..Acknowledgement::default()
            })
        };
        let relay = Form::Relay(Relay {
            casualty: casualty(),
            incident: self.incident.clone(),
            to: None,
        });
        let resume = Form::Resume(Resumption::new(casualty(), self.end_time));
        [
            (Role::Casualty, Form::Distress(self.incident.clone())),
            (Role::Coast, acknowledge(Response::default())),
            (Role::Coast, relay),
            (Role::Rescuer, acknowledge(self.response.clone())),
            (Role::Coast, Form::Silence(SilenceOrder::default())),
            (Role::Coast, resume),
        ]
    }
}

/// The rescuer's distance, speed and time agree, so that a student can check them on a chart.
fn response(pinned: &Response, casualty: Option<Position>, rng: &mut Rng) -> Response {
    let (bearing, hours) = (within(0.0..TAU, rng), within(0.6..1.8, rng));
    let speed = pinned.speed.or(rng.u8(9..=18).to_string().parse().ok());
    let knots = speed.map_or(0.0, |speed| speed.value());
    let hours = match pinned.arrival {
        Some(Arrival::InMinutes(minutes)) => f64::from(minutes) / 60.0,
        _ => hours,
    };
    let position = (pinned.position).or_else(|| sail(casualty?, bearing, knots * hours));
    let hours = match casualty.zip(position) {
        Some((to, from)) => miles_between(from, to) / knots,
        None => hours,
    };
    let minutes = (12.0 * hours).round().max(1.0) * 5.0;
    let arrival = (minutes <= 24.0 * 60.0).then_some(Arrival::InMinutes(minutes as u32));
    Response {
        position,
        speed,
        arrival: pinned.arrival.or(arrival),
    }
}

/// By plane sailing, in which a mile is a minute of latitude.
fn sail(from: Position, bearing: f64, miles: f64) -> Option<Position> {
    let north = from.north_degrees() + miles * bearing.cos() / 60.0;
    let east = from.east_degrees() + miles * bearing.sin() / 60.0 / north.to_radians().cos();
    invent::on_whole_minutes(north, half_turn(east))
}

fn miles_between(from: Position, to: Position) -> f64 {
    let middle = from.north_degrees().midpoint(to.north_degrees());
    let east = half_turn(to.east_degrees() - from.east_degrees()) * middle.to_radians().cos();
    60.0 * east.hypot(to.north_degrees() - from.north_degrees())
}

/// The same longitude, from 180 degrees west to 180 east.
fn half_turn(degrees: f64) -> f64 {
    (degrees + 180.0).rem_euclid(360.0) - 180.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rescuer_arrives_when_its_distance_and_speed_say_even_across_the_date_line() {
        let pinned = Response {
            position: "60 00N 179 30W".parse().ok(),
            speed: "15".parse().ok(),
            arrival: None,
        };
        let casualty = "60 00N 179 30E".parse().ok();
        let response = response(&pinned, casualty, &mut Rng::with_seed(0));
        assert_eq!(response.arrival, Some(Arrival::InMinutes(120)));
    }

    #[test]
    fn every_invented_fact_is_there_and_no_identity_can_be_real() {
        for seed in 0..500 {
            let names = invent::ship_names(Rng::with_seed(1), seed as usize);
            let scenario = Scenario::new(&Facts::default(), names, Rng::with_seed(seed));
            for station in scenario.stations {
                let digits = station.mmsi.unwrap().to_string();
                assert!(digits.trim_start_matches("00").starts_with("199"));
                assert!(station.call_sign.unwrap().as_str().starts_with('Q'));
                assert!(station.name.unwrap().as_str().starts_with("Exercise "));
            }
            let ends = [scenario.incident.position, scenario.response.position];
            let miles = miles_between(ends[0].unwrap(), ends[1].unwrap());
            assert!((4.0..34.0).contains(&miles), "{miles}");
        }
    }
}
