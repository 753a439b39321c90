//! The options that say what a message is about.

use autoalarm::internal::Trouble;
use autoalarm::traffic::message::{
    Acknowledgement, Addressee, Arrival, CallSign, Form, Incident, Knots, Mmsi, Nature, Notice,
    Position, Relay, Response, Station, Text, Time,
};

use super::typed::{self, free_text};
use crate::terminal::require;
use crate::values;

const POSITION: &str = "Such as \"45 26N 013 07E\", \"45°26.5'N 13°07'E\" or 45.43,-13.12";

#[derive(clap::Args)]
pub struct Casualty {
    /// The call sign of the station in distress
    #[arg(long, alias = "casualty-call-sign", value_name = "CALL_SIGN", value_parser = typed::call_sign("--casualty-name"))]
    casualty: Option<CallSign>,
    /// Its name
    #[arg(long, value_name = "NAME", allow_hyphen_values = true, value_parser = free_text::<Text>)]
    casualty_name: Option<Text>,
    /// Its MMSI
    #[arg(long, value_name = "MMSI")]
    casualty_mmsi: Option<Mmsi>,
}

impl From<Casualty> for Station {
    fn from(facts: Casualty) -> Self {
        station(facts.casualty_name, facts.casualty, facts.casualty_mmsi)
    }
}

pub fn station(name: Option<Text>, call_sign: Option<CallSign>, mmsi: Option<Mmsi>) -> Station {
    let mut station = Station::default();
    (station.name, station.call_sign, station.mmsi) = (name, call_sign, mmsi);
    station
}

pub fn response(
    position: Option<Position>,
    speed: Option<Knots>,
    eta: Option<Arrival>,
) -> Response {
    let mut response = Response::default();
    (response.position, response.speed, response.arrival) = (position, speed, eta);
    response
}

/// What an answer or a cancellation repeats of an alert.
pub fn alert(position: Option<Position>, time: Option<Time>, nature: Option<Nature>) -> Incident {
    let mut incident = Incident::default();
    (incident.position, incident.time, incident.nature) = (position, time, nature);
    incident
}

#[derive(clap::Args)]
pub struct IncidentFacts {
    #[arg(long, allow_hyphen_values = true, help = POSITION, value_parser = typed::position("--place"))]
    position: Option<Position>,
    /// The position in words, such as "2 miles south of Gull Rock"
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, value_parser = free_text::<Text>, hide_short_help = true)]
    place: Option<Text>,
    /// When the position held, in UTC
    #[arg(long, value_name = "HHMM")]
    time: Option<Time>,
    #[arg(long, help = format!("What is wrong: your own words, or one that DSC can carry ({})", named_natures()), allow_hyphen_values = true, value_parser = free_text::<Nature>)]
    nature: Option<Nature>,
    /// The help wanted, such as "require a tow"
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, value_parser = free_text::<Text>)]
    assistance: Option<Text>,
    /// Anything else that would help rescuers, such as the number of persons on board
    #[arg(long, alias = "info", value_name = "TEXT", allow_hyphen_values = true, value_parser = free_text::<Text>)]
    details: Option<Text>,
}

pub fn named_natures() -> String {
    Vec::from_iter(Nature::NAMED.iter().map(Nature::name)).join(", ")
}

impl From<IncidentFacts> for Incident {
    fn from(facts: IncidentFacts) -> Self {
        let mut incident = alert(facts.position, facts.time, facts.nature);
        incident.place = facts.place;
        incident.assistance = facts.assistance;
        incident.details = facts.details;
        incident
    }
}

#[derive(clap::Args)]
pub struct RelayFacts {
    #[command(flatten)]
    casualty: Casualty,
    #[command(flatten)]
    incident: IncidentFacts,
    /// In DSC, the one station to call, such as a coast station
    #[arg(long, value_name = "MMSI", conflicts_with_all = ["area_centre", "area_radius"], hide_short_help = true)]
    to_mmsi: Option<Mmsi>,
    /// In DSC, call the ships around this position [default on MF/HF: --position]
    #[arg(
        long,
        alias = "area-center",
        value_name = "POSITION",
        allow_hyphen_values = true,
        hide_short_help = true
    )]
    area_centre: Option<Position>,
    /// In DSC, how far around it, in nautical miles [default: 500]
    #[arg(long, value_name = "MILES", value_parser = values::whole_number::<u16>(1..=2800), hide_short_help = true)]
    area_radius: Option<u16>,
    /// In Morse, listen for two minutes between the alarm and the call
    #[arg(long, conflicts_with = "immediate", hide_short_help = true)]
    pub wait: bool,
}

impl RelayFacts {
    pub fn form(self) -> Result<Form, Trouble> {
        let mut relay = Relay::default();
        relay.to = self.addressee()?;
        (relay.casualty, relay.incident) = (self.casualty.into(), self.incident.into());
        Ok(Form::Relay(relay))
    }

    /// Whom a relay by DSC calls.
    fn addressee(&self) -> Result<Option<Addressee>, Trouble> {
        if self.area_centre.is_none() && self.area_radius.is_none() {
            return Ok(self.to_mmsi.map(Addressee::Station));
        }
        let centre = (self.area_centre.or(self.incident.position)).ok_or(Trouble::new(
            "the area has no centre",
            "give --position or --area-centre",
        ))?;
        let miles = self.area_radius.unwrap_or(Addressee::USUAL_RADIUS_MILES);
        Ok(Some(Addressee::Around(centre, miles)))
    }
}

#[derive(clap::Args)]
pub struct NoticeFacts {
    /// The message
    #[arg(long, allow_hyphen_values = true, value_parser = free_text::<Text>)]
    text: Option<Text>,
    #[arg(long, allow_hyphen_values = true, help = POSITION, value_parser = typed::position("--text"))]
    position: Option<Position>,
    /// When it happened, in UTC
    #[arg(long, value_name = "HHMM")]
    time: Option<Time>,
    /// The one station to call [default: all stations]
    #[arg(long, value_name = "CALL_SIGN")]
    to: Option<CallSign>,
}

impl From<NoticeFacts> for Notice {
    fn from(facts: NoticeFacts) -> Self {
        let mut notice = Self::default();
        (notice.to, notice.text) = (facts.to, facts.text);
        (notice.position, notice.time) = (facts.position, facts.time);
        notice
    }
}

#[derive(clap::Args)]
pub struct AcknowledgementFacts {
    #[command(flatten)]
    casualty: Casualty,
    /// Your own position
    #[arg(long, allow_hyphen_values = true)]
    position: Option<Position>,
    /// Your speed toward the casualty
    #[arg(long, value_name = "KNOTS")]
    speed: Option<Knots>,
    /// How long you will take (45min, 1h30), or when you will arrive (14:30UTC)
    #[arg(long, value_name = "TIME")]
    eta: Option<Arrival>,
    /// By voice, say DELTA ECHO and ROMEO ROMEO ROMEO, for language difficulties
    #[arg(long, hide_short_help = true)]
    code_words: bool,
    /// In DSC, the position that the alert gave
    #[arg(
        long,
        value_name = "POSITION",
        allow_hyphen_values = true,
        hide_short_help = true
    )]
    casualty_position: Option<Position>,
    /// In DSC, the time that the alert gave
    #[arg(long, value_name = "HHMM")]
    time: Option<Time>,
    /// In DSC, the nature that the alert gave
    #[arg(long, allow_hyphen_values = true, value_parser = free_text::<Nature>)]
    nature: Option<Nature>,
}

impl AcknowledgementFacts {
    pub fn form(self, is_dsc: bool) -> Result<Form, Trouble> {
        let response = response(self.position, self.speed, self.eta);
        let incident = alert(self.casualty_position, self.time, self.nature);
        // Guessing whose position was meant could send rescuers to the wrong ship.
        require(
            !is_dsc || response == Response::default(),
            "a DSC acknowledgement cannot carry your own --position, --speed or --eta",
            "it repeats the alert's position, which is --casualty-position",
        )?;
        require(
            is_dsc || incident == Incident::default(),
            "only a DSC acknowledgement repeats the alert's --casualty-position, --time and --nature",
            "leave them out, or add --mode dsc",
        )?;
        let mut answer = Acknowledgement::default();
        (answer.casualty, answer.incident) = (self.casualty.into(), incident);
        (answer.response, answer.code_words) = (response, self.code_words);
        Ok(Form::Acknowledge(answer))
    }
}
