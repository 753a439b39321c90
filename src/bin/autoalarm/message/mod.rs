//! The messages that `script`, `generate` and `play` take, and their options.

mod facts;
mod hints;
mod mode;
mod sending;
pub mod typed;
mod warnings;

use anyhow::Context;
use autoalarm::synth::DEFAULT_PITCH_HZ;
use autoalarm::traffic::message::{CallSign, Form, Incident, Nature, Notice, Position, Time};
use autoalarm::traffic::morse::Keyer;
use autoalarm::transmit::{Procedure, Programme};

use crate::values::{self, AUDIBLE_HZ};
pub use facts::IncidentFacts;
use facts::{Acknowledgement, Casualty, NoticeFacts, RelayAddress};
pub use hints::with_hint;
use sending::{AlarmArgs, Repeat, Sending};
pub use sending::{CallFormArg, DEFAULT_WPM};
use typed::free_text;

#[derive(clap::Subcommand)]
pub enum MessageCommand {
    /// The alarm, then the distress call and message (80.314, 80.319, 80.320)
    Distress {
        #[command(flatten)]
        sending: Sending,
        #[command(flatten)]
        incident: IncidentFacts,
        #[command(flatten)]
        alarm: AlarmArgs,
    },
    /// Acknowledge a distress message (80.322, 80.323, 80.1117)
    Acknowledge {
        #[command(flatten)]
        sending: Sending,
        #[command(flatten)]
        acknowledgement: Acknowledgement,
    },
    /// The alarm, then a distress message for another station (80.324)
    Relay {
        #[command(flatten)]
        sending: Sending,
        #[command(flatten)]
        casualty: Casualty,
        #[command(flatten)]
        incident: IncidentFacts,
        #[command(flatten)]
        alarm: AlarmArgs,
        #[command(flatten)]
        address: RelayAddress,
        /// In Morse, listen for two minutes between the alarm and the call
        #[arg(long, conflicts_with = "immediate")]
        wait: bool,
    },
    /// Impose silence for distress traffic (80.325)
    Silence {
        #[command(flatten)]
        sending: Sending,
        /// The one station to silence [default: all stations]
        #[arg(long, value_name = "CALL_SIGN")]
        to: Option<CallSign>,
        /// You are neither in distress nor in control of the distress traffic
        #[arg(long)]
        other_station: bool,
    },
    /// Announce that normal or limited working may resume (80.326)
    Resume {
        #[command(flatten)]
        sending: Sending,
        #[command(flatten)]
        casualty: Casualty,
        /// When the message was handed in, in UTC [default: now]
        #[arg(long, value_name = "HHMM")]
        time: Option<Time>,
        /// Allow limited working only (PRU-DONCE)
        #[arg(long)]
        limited: bool,
    },
    /// An urgency message (PAN PAN, XXX), or its cancellation (80.327)
    Urgency {
        #[command(flatten)]
        sending: Sending,
        #[command(flatten)]
        notice: NoticeFacts,
        /// Cancel the urgency message that was sent to all stations at --time
        #[arg(long, conflicts_with_all = ["to", "position", "text"])]
        cancel: bool,
    },
    /// A safety message (SECURITE, TTT) (80.329)
    Safety {
        #[command(flatten)]
        sending: Sending,
        #[command(flatten)]
        notice: NoticeFacts,
    },
    /// The alarm, then an urgency message: person overboard (80.318)
    Overboard(AlarmedNotice),
    /// The alarm, then a safety message: a coast station's cyclone warning (80.318, 80.329)
    Cyclone(AlarmedNotice),
    /// Cancel a false distress alert (80.335)
    Cancel {
        #[command(flatten)]
        sending: Sending,
        /// The position that the alert gave
        #[arg(long, allow_hyphen_values = true)]
        position: Option<Position>,
        /// The time of the alert, in UTC
        #[arg(long, value_name = "HHMM")]
        time: Option<Time>,
        /// In DSC, the nature that the alert gave
        #[arg(long, allow_hyphen_values = true, value_parser = free_text::<Nature>)]
        nature: Option<Nature>,
    },
    /// Any text in Morse
    Morse {
        /// The text. The word SOS is one sign, as are letters in angle brackets, such as <SK>
        #[arg(required = true)]
        text: Vec<String>,
        /// Words a minute, 5 to 40
        #[arg(long, default_value_t = DEFAULT_WPM, value_parser = values::words_per_minute)]
        wpm: f64,
        /// The tone, 300 to 2700 Hz
        #[arg(long, value_name = "HZ", default_value_t = DEFAULT_PITCH_HZ, value_parser = values::hertz(AUDIBLE_HZ))]
        pitch: f64,
        #[command(flatten)]
        repeat: Repeat,
    },
    /// Any text by direct-printing telegraphy (SITOR-B)
    Telex {
        /// The text, which may have several lines
        #[arg(required = true)]
        text: Vec<String>,
        #[command(flatten)]
        repeat: Repeat,
    },
}

#[derive(clap::Args)]
pub struct AlarmedNotice {
    #[command(flatten)]
    sending: Sending,
    #[command(flatten)]
    notice: NoticeFacts,
    #[command(flatten)]
    alarm: AlarmArgs,
}

impl AlarmedNotice {
    fn procedure(self, form: fn(Notice) -> Form) -> anyhow::Result<Procedure> {
        self.sending
            .after_alarm(form(self.notice.into()), &self.alarm, false)
    }
}

impl MessageCommand {
    pub fn programme(self) -> anyhow::Result<Programme> {
        Ok(self.procedure()?.programme()?)
    }

    /// Warns on standard error of anything that is missing but must not hold up the message.
    pub fn procedure(self) -> anyhow::Result<Procedure> {
        self.compose().map_err(with_hint)
    }

    fn compose(self) -> anyhow::Result<Procedure> {
        match self {
            Self::Distress {
                sending,
                incident,
                alarm,
            } => sending.after_alarm(Form::Distress(incident.into()), &alarm, false),
            Self::Acknowledge {
                sending,
                acknowledgement,
            } => {
                let form = acknowledgement.form(sending.mode)?;
                sending.alone(form)
            }
            Self::Relay {
                mut sending,
                casualty,
                incident,
                alarm,
                address,
                wait,
            } => {
                let (casualty, incident) = (casualty.into(), Incident::from(incident));
                sending.relay_to = address.addressee(incident.position)?;
                sending.after_alarm(Form::Relay { casualty, incident }, &alarm, wait)
            }
            Self::Silence {
                sending,
                to,
                other_station,
            } => sending.alone(match other_station {
                true => Form::SilenceByAnother { to },
                false => Form::Silence { to },
            }),
            Self::Resume {
                sending,
                casualty,
                time,
                limited,
            } => {
                let handed_in = time
                    .or_else(now)
                    .context("the clock is not set\nhint: give --time")?;
                sending.alone(Form::Resume {
                    casualty: casualty.into(),
                    handed_in,
                    limited,
                })
            }
            Self::Urgency {
                sending,
                notice,
                cancel,
            } => sending.alone(match Notice::from(notice) {
                Notice { time, .. } if cancel => Form::UrgencyCancellation { sent: time },
                notice => Form::Urgency(notice),
            }),
            Self::Safety { sending, notice } => sending.alone(Form::Safety(notice.into())),
            Self::Overboard(options) => options.procedure(Form::Overboard),
            Self::Cyclone(options) => options.procedure(Form::Cyclone),
            Self::Cancel {
                sending,
                position,
                time,
                nature,
            } => sending.alone(Form::Cancel(Incident {
                position,
                time,
                nature,
                ..Incident::default()
            })),
            Self::Morse {
                text,
                wpm,
                pitch,
                repeat,
            } => Ok(
                Procedure::morse_text(&text.join(" "), Keyer::new(wpm, pitch)?)?
                    .repeating(repeat.repeat_every),
            ),
            Self::Telex { text, repeat } => {
                Ok(Procedure::telex_text(&text.join(" "))?.repeating(repeat.repeat_every))
            }
        }
    }
}

fn now() -> Option<Time> {
    let now = jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::now());
    Time::new(now.hour().try_into().ok()?, now.minute().try_into().ok()?)
}
