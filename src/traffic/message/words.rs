//! The words of each form, in the order that the rules give them.

use super::form::{
    CallForm, Form, Incident, Message, Notice, Relay, Response, Resumption, Station,
};
use super::identity::CallSign;
use super::text::Text;
use super::time::{Arrival, Time};
use super::wording::Wording;
use crate::traffic::ComposeError;

/// A message in one wording's words, as the phrases between which a speaker would pause.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Words {
    /// The signal, and who calls whom.
    pub call: Vec<String>,
    /// What follows the call, which may be nothing.
    pub body: Vec<String>,
}

impl Message {
    /// The call and the message, as the rules word them.
    pub fn words(&self, wording: Wording) -> Result<Words, ComposeError> {
        let writer = Writer {
            wording,
            sender: &self.from,
            is_gmdss: wording == Wording::Voice && self.call_form == CallForm::Gmdss,
        };
        let (mut call, mut body) = (writer.call(&self.form)?, writer.body(&self.form)?);
        call.retain(|phrase| !phrase.is_empty());
        body.retain(|phrase| !phrase.is_empty());
        Ok(Words { call, body })
    }
}

/// Writes phrases, leaving empty those whose facts are not known.
struct Writer<'a> {
    wording: Wording,
    sender: &'a Station,
    is_gmdss: bool,
}

impl Writer<'_> {
    fn call(&self, form: &Form) -> Result<Vec<String>, ComposeError> {
        let (wording, signals) = (self.wording, self.wording.signals());
        let sos = signals.distress.to_owned();
        let this_is = self.own().map(|own| format!("{} {own}", signals.this_is));
        let all_stations = wording.thrice(signals.all_stations);
        let calling = |opening: &[String]| Ok([opening, &self.introduction()?].concat());
        let announce = |signal: &str, to: &Option<CallSign>| {
            calling(&[wording.thrice(signal), wording.thrice(&self.addressee(to))])
        };
        match form {
            Form::Distress(_) => calling(&[wording.thrice(&sos)]),
            Form::Acknowledge(it) => self.acknowledgement(&it.casualty, it.code_words),
            Form::Relay(_) if self.is_gmdss => calling(&[signals.relay.into(), all_stations]),
            Form::Relay(_) => calling(&[signals.relay.into()]),
            Form::Silence(it) if it.by_other_station => Ok(vec![sos, self.addressee(&it.to)]),
            Form::Silence(it) => Ok(vec![
                sos,
                self.addressee(&it.to),
                this_is.unwrap_or_default(),
            ]),
            Form::Resume(_) if self.is_gmdss => calling(&[sos, all_stations]),
            Form::Resume(_) => Ok(vec![sos, wording.thrice(signals.hello_all), this_is?]),
            Form::Urgency(it) | Form::Overboard(it) => announce(signals.urgency, &it.to),
            Form::UrgencyCancellation(_) => announce(signals.urgency, &None),
            Form::Safety(it) | Form::Cyclone(it) => announce(signals.safety, &it.to),
            Form::Cancel(_) => calling(&[all_stations]),
        }
    }

    /// THIS IS, and the sender three times.
    fn introduction(&self) -> Result<Vec<String>, ComposeError> {
        let (wording, sender) = (self.wording, self.sender);
        let this_is = |who: &str| format!("{} {}", wording.signals().this_is, wording.thrice(who));
        let identity = wording.identity(sender).ok_or(ComposeError::NoSender)?;
        let mut phrases = match (&sender.name, &sender.call_sign) {
            (Some(name), Some(_)) if self.is_gmdss => {
                vec![this_is(name.as_str()), format!("CALL SIGN {identity}")]
            }
            _ => vec![this_is(&identity)],
        };
        phrases.extend(self.is_gmdss.then(|| self.mmsi(sender)));
        Ok(phrases)
    }

    fn own(&self) -> Result<String, ComposeError> {
        self.identity(self.sender).ok_or(ComposeError::NoSender)
    }

    /// A station that is named once.
    fn identity(&self, station: &Station) -> Option<String> {
        match self.is_gmdss {
            true => self.wording.name_and_sign(station),
            false => self.wording.identity(station),
        }
    }

    fn body(&self, form: &Form) -> Result<Vec<String>, ComposeError> {
        let (wording, signals) = (self.wording, self.wording.signals());
        let (sender, own) = (self.sender, self.own());
        Ok(match form {
            Form::Distress(incident) => match &sender.name {
                Some(_) if !self.is_gmdss => {
                    self.distress(&self.text(&sender.name), sender, incident)
                }
                _ => self.distress(&own?, sender, incident),
            },
            Form::Acknowledge(it) => self.response(own?, &it.response),
            Form::Relay(Relay {
                casualty, incident, ..
            }) => {
                let name = wording.name_and_sign(casualty);
                let name = name.as_deref().unwrap_or("UNIDENTIFIED STATION");
                self.distress(name, casualty, incident)
            }
            Form::Silence(it) if it.by_other_station => {
                vec![format!("{} DISTRESS {}", signals.silence, own?)]
            }
            Form::Silence(_) => vec![format!("{} {}", signals.silence, signals.distress)],
            Form::Resume(Resumption {
                casualty,
                handed_in,
                limited,
            }) => vec![
                wording.time(*handed_in),
                optional(self.is_gmdss.then_some(casualty), |it| self.mmsi(it)),
                (wording.name_and_sign(casualty)).ok_or(ComposeError::NoCasualty)?,
                match limited {
                    true => signals.limited_working.into(),
                    false => signals.normal_working.into(),
                },
            ],
            Form::Urgency(notice) | Form::Safety(notice) => self.notice("", notice),
            Form::UrgencyCancellation(it) => vec![self.cancellation("URGENCY MESSAGE", it.sent)],
            Form::Overboard(notice) => self.notice("PERSON OVERBOARD", notice),
            Form::Cyclone(notice) => self.notice("CYCLONE WARNING", notice),
            Form::Cancel(incident) => {
                // In the GMDSS the call has already said all this.
                let unsaid = Some(sender).filter(|_| !self.is_gmdss);
                let named = unsaid.filter(|it| it.name.is_some());
                vec![
                    (named.and_then(|it| wording.name_and_sign(it))).unwrap_or_default(),
                    optional(unsaid, |it| self.mmsi(it)),
                    optional(incident.position, |position| wording.position(position)),
                    self.cancellation("DISTRESS ALERT", incident.time),
                ]
            }
        })
    }

    /// 80.322, and 80.1117(c) and (d). Telex and the GMDSS name each station once.
    fn acknowledgement(
        &self,
        casualty: &Station,
        code_words: bool,
    ) -> Result<Vec<String>, ComposeError> {
        let (wording, signals, own) = (self.wording, self.wording.signals(), self.own()?);
        let repeat = |sign: &str| match wording == Wording::Telex || self.is_gmdss {
            true => sign.to_owned(),
            false => wording.thrice(sign),
        };
        let (this_is, received) = match wording {
            Wording::Voice if code_words => (wording.spell("DE"), wording.spell("RRR")),
            _ => (signals.this_is.into(), signals.received.into()),
        };
        Ok(vec![
            signals.distress.into(),
            repeat(&self.identity(casualty).ok_or(ComposeError::NoCasualty)?),
            format!("{this_is} {}", repeat(&own)),
            format!("{received} {}", signals.distress),
        ])
    }

    /// 80.314(c)(4) to (7), after the signal and the name with which former 80.316 opens.
    fn distress(&self, name: &str, casualty: &Station, incident: &Incident) -> Vec<String> {
        let wording = self.wording;
        vec![
            format!("{} {name}", wording.signals().distress),
            self.mmsi(casualty),
            optional(incident.position, |position| wording.position(position)),
            self.text(&incident.place),
            self.at(incident.time),
            optional(incident.nature.as_ref(), |it| wording.text(it.phrase())),
            self.text(&incident.assistance),
            self.text(&incident.details),
        ]
    }

    /// 80.323(a).
    fn response(&self, own: String, response: &Response) -> Vec<String> {
        if *response == Response::default() {
            return Vec::new();
        }
        let wording = self.wording;
        vec![
            own,
            optional(response.position, |position| wording.position(position)),
            optional(response.speed, |knots| {
                format!("SPEED {} KNOTS", wording.spell(&knots.to_string()))
            }),
            optional(response.arrival, |arrival| match arrival {
                Arrival::InMinutes(minutes) => format!("ARRIVING IN {}", self.duration(minutes)),
                Arrival::At(time) => format!("ARRIVING {}", self.at(Some(time))),
            }),
        ]
    }

    fn duration(&self, minutes: u32) -> String {
        let word = |(count, unit): (u32, &str)| {
            let (figures, plural) = (count.to_string(), if count == 1 { "" } else { "S" });
            (count > 0).then(|| format!("{} {unit}{plural}", self.wording.spell(&figures)))
        };
        let parts = [(minutes / 60, "HOUR"), (minutes % 60, "MINUTE")];
        Vec::from_iter(parts.into_iter().filter_map(word)).join(" ")
    }

    fn notice(&self, heading: &str, notice: &Notice) -> Vec<String> {
        vec![
            heading.into(),
            optional(notice.position, |position| self.wording.position(position)),
            self.at(notice.time),
            self.text(&notice.text),
        ]
    }

    fn cancellation(&self, what: &str, sent: Option<Time>) -> String {
        let time = optional(sent, |time| format!(" OF {} UTC", self.wording.time(time)));
        format!("CANCEL MY {what}{time}")
    }

    fn addressee(&self, to: &Option<CallSign>) -> String {
        match to {
            Some(sign) => self.wording.spell(sign.as_str()),
            None => self.wording.signals().all_stations.into(),
        }
    }

    /// Left out where it has already served as the station's only identity.
    fn mmsi(&self, station: &Station) -> String {
        let is_named = station.call_sign.is_some() || station.name.is_some();
        optional(station.mmsi.filter(|_| is_named), |mmsi| {
            format!("MMSI {}", self.wording.spell(&mmsi.to_string()))
        })
    }

    fn at(&self, time: Option<Time>) -> String {
        optional(time, |time| format!("AT {} UTC", self.wording.time(time)))
    }

    fn text(&self, text: &Option<Text>) -> String {
        optional(text.as_ref(), |text| self.wording.text(text.as_str()))
    }
}

fn optional<T>(fact: Option<T>, phrase: impl FnOnce(T) -> String) -> String {
    fact.map(phrase).unwrap_or_default()
}
