//! The words of each form, in the order that the rules give them.

use super::{
    Arrival, CallSign, Form, Incident, Message, Mode, Notice, Response, Station, Text, Time,
};

/// A message in one mode's words, as the phrases between which a speaker would pause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Words {
    /// The signal, and who calls whom.
    pub call: Vec<String>,
    /// What follows the call, which may be nothing.
    pub body: Vec<String>,
}

/// A form needs a station that the message does not name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unnamed {
    #[error(
        "the message does not say who sends it\nhint: give --call-sign, or --name if the station has no call sign"
    )]
    Sender,
    #[error(
        "the message does not say who is in distress\nhint: give --casualty with its call sign, or --casualty-name"
    )]
    Casualty,
}

impl Message {
    pub fn words(&self, mode: Mode) -> Result<Words, Unnamed> {
        let writer = Writer {
            mode,
            sender: &self.from,
        };
        let (call, body) = (writer.call(&self.form)?, writer.body(&self.form)?);
        let finish = |phrases: Vec<String>| {
            phrases
                .into_iter()
                .filter(|phrase| !phrase.is_empty())
                .collect()
        };
        Ok(Words {
            call: finish(call),
            body: finish(body),
        })
    }
}

/// Writes phrases, leaving empty those whose facts are not known.
struct Writer<'a> {
    mode: Mode,
    sender: &'a Station,
}

impl Writer<'_> {
    fn call(&self, form: &Form) -> Result<Vec<String>, Unnamed> {
        let (mode, signals) = (self.mode, self.mode.signals());
        let sos = signals.distress.to_owned();
        let own = mode.identity(self.sender).ok_or(Unnamed::Sender);
        let this_is = |who: &str| format!("{} {who}", signals.this_is);
        let announce = |signal: &str, to: Option<&CallSign>| {
            Ok(vec![
                mode.thrice(signal),
                mode.thrice(&self.addressee(to)),
                this_is(&mode.thrice(&own.clone()?)),
            ])
        };
        Ok(match form {
            Form::Distress(_) => vec![mode.thrice(&sos), this_is(&mode.thrice(&own?))],
            Form::Acknowledge {
                casualty,
                code_words,
                ..
            } => self.acknowledgement(casualty, &own?, *code_words)?,
            Form::Relay { .. } => vec![signals.relay.into(), this_is(&mode.thrice(&own?))],
            Form::Silence { to } => {
                vec![
                    sos,
                    self.addressee(to.as_ref()),
                    optional(own.ok(), |own| this_is(&own)),
                ]
            }
            Form::SilenceByAnother { to } => vec![sos, self.addressee(to.as_ref())],
            Form::Resume { .. } => {
                vec![sos, mode.thrice(signals.hello_all_stations), this_is(&own?)]
            }
            Form::Urgency(notice) | Form::Overboard(notice) => {
                announce(signals.urgency, notice.to.as_ref())?
            }
            Form::UrgencyCancellation { .. } => announce(signals.urgency, None)?,
            Form::Safety(notice) | Form::Cyclone(notice) => {
                announce(signals.safety, notice.to.as_ref())?
            }
            Form::Cancel(_) => vec![
                mode.thrice(signals.all_stations),
                this_is(&mode.thrice(&own?)),
            ],
        })
    }

    fn body(&self, form: &Form) -> Result<Vec<String>, Unnamed> {
        let (mode, signals) = (self.mode, self.mode.signals());
        let own = mode.identity(self.sender).ok_or(Unnamed::Sender);
        Ok(match form {
            Form::Distress(incident) => {
                let name = self
                    .sender
                    .name
                    .as_ref()
                    .map_or(own?, |name| mode.text(name.as_str()));
                self.distress_message(name, self.sender, incident)
            }
            Form::Acknowledge { response, .. } => self.response(own?, response),
            Form::Relay { casualty, incident } => {
                let name = mode
                    .name_and_sign(casualty)
                    .unwrap_or_else(|| "UNIDENTIFIED STATION".into());
                self.distress_message(name, casualty, incident)
            }
            Form::Silence { .. } => vec![format!("{} {}", signals.silence, signals.distress)],
            Form::SilenceByAnother { .. } => vec![format!("{} DISTRESS {}", signals.silence, own?)],
            Form::Resume {
                casualty,
                handed_in,
                limited,
            } => vec![
                mode.time(*handed_in),
                mode.name_and_sign(casualty).ok_or(Unnamed::Casualty)?,
                if *limited {
                    signals.limited_working
                } else {
                    signals.normal_working
                }
                .into(),
            ],
            Form::Urgency(notice) | Form::Safety(notice) => self.notice("", notice),
            Form::UrgencyCancellation { sent } => vec![self.cancellation("URGENCY MESSAGE", *sent)],
            Form::Overboard(notice) => self.notice("PERSON OVERBOARD", notice),
            Form::Cyclone(notice) => self.notice("CYCLONE WARNING", notice),
            Form::Cancel(incident) => vec![
                optional(
                    self.sender
                        .name
                        .as_ref()
                        .and(mode.name_and_sign(self.sender)),
                    |name| name,
                ),
                self.mmsi(self.sender),
                optional(incident.position, |position| mode.position(position)),
                self.cancellation("DISTRESS ALERT", incident.time),
            ],
        })
    }

    /// 80.322, and 80.1117(c) and (d). Telex gives each call sign once.
    fn acknowledgement(
        &self,
        casualty: &Station,
        own: &str,
        code_words: bool,
    ) -> Result<Vec<String>, Unnamed> {
        let (mode, signals) = (self.mode, self.mode.signals());
        let repeat = |sign: &str| {
            if mode == Mode::Telex {
                sign.to_owned()
            } else {
                mode.thrice(sign)
            }
        };
        let (this_is, received) = match mode {
            Mode::Voice if code_words => (mode.spell("DE"), mode.spell("RRR")),
            _ => (signals.this_is.into(), signals.received.into()),
        };
        Ok(vec![
            signals.distress.into(),
            repeat(&mode.identity(casualty).ok_or(Unnamed::Casualty)?),
            format!("{this_is} {}", repeat(own)),
            format!("{received} {}", signals.distress),
        ])
    }

    /// 80.314(c)(4) to (7), after the signal and the name with which former 80.316 opens.
    fn distress_message(
        &self,
        name: String,
        casualty: &Station,
        incident: &Incident,
    ) -> Vec<String> {
        let mode = self.mode;
        vec![
            format!("{} {name}", mode.signals().distress),
            self.mmsi(casualty),
            optional(incident.position, |position| mode.position(position)),
            self.text(&incident.place),
            self.at(incident.time),
            optional(incident.nature.as_ref(), |nature| {
                mode.text(nature.phrase())
            }),
            self.text(&incident.assistance),
            self.text(&incident.details),
        ]
    }

    /// 80.323(a).
    fn response(&self, own: String, response: &Response) -> Vec<String> {
        if *response == Response::default() {
            return Vec::new();
        }
        let mode = self.mode;
        vec![
            own,
            optional(response.position, |position| mode.position(position)),
            optional(response.speed, |knots| {
                format!("SPEED {} KNOTS", mode.spell(&knots.to_string()))
            }),
            optional(response.arrival, |arrival| match arrival {
                Arrival::InMinutes(minutes) => format!("ARRIVING IN {}", self.duration(minutes)),
                Arrival::At(time) => format!("ARRIVING {}", self.at(Some(time))),
            }),
        ]
    }

    fn duration(&self, minutes: u32) -> String {
        let parts = [(minutes / 60, "HOUR"), (minutes % 60, "MINUTE")]
            .into_iter()
            .filter(|&(count, _)| count > 0);
        let worded = parts.map(|(count, unit)| {
            format!(
                "{} {unit}{}",
                self.mode.spell(&count.to_string()),
                if count == 1 { "" } else { "S" }
            )
        });
        worded.collect::<Vec<_>>().join(" ")
    }

    fn notice(&self, heading: &str, notice: &Notice) -> Vec<String> {
        vec![
            heading.into(),
            optional(notice.position, |position| self.mode.position(position)),
            self.at(notice.time),
            self.text(&notice.text),
        ]
    }

    fn cancellation(&self, what: &str, sent: Option<Time>) -> String {
        format!(
            "CANCEL MY {what}{}",
            optional(sent, |time| format!(" OF {} UTC", self.mode.time(time)))
        )
    }

    fn addressee(&self, to: Option<&CallSign>) -> String {
        to.map_or(self.mode.signals().all_stations.into(), |sign| {
            self.mode.spell(sign.as_str())
        })
    }

    /// Left out where it has already served as the station's only identity.
    fn mmsi(&self, station: &Station) -> String {
        let is_named = station.call_sign.is_some() || station.name.is_some();
        optional(station.mmsi.filter(|_| is_named), |mmsi| {
            format!("MMSI {}", self.mode.spell(&mmsi.to_string()))
        })
    }

    fn at(&self, time: Option<Time>) -> String {
        optional(time, |time| format!("AT {} UTC", self.mode.time(time)))
    }

    fn text(&self, text: &Option<Text>) -> String {
        optional(text.as_ref(), |text| self.mode.text(text.as_str()))
    }
}

fn optional<T>(fact: Option<T>, phrase: impl FnOnce(T) -> String) -> String {
    fact.map(phrase).unwrap_or_default()
}
