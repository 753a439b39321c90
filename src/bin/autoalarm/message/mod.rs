//! The messages that `script`, `generate` and `play` take, and their options.

mod facts;
mod sending;
pub mod typed;
mod warnings;

use autoalarm::internal::Trouble;
use autoalarm::synth::DEFAULT_PITCH_HZ;
use autoalarm::traffic::message::{
    CallSign, Form, Nature, Notice, Position, Resumption, SilenceOrder, Time, UrgencyCancellation,
};
use autoalarm::traffic::morse::Keyer;
use autoalarm::transmit::Procedure;

use crate::values::{self, AUDIBLE_HZ};
use facts::{AcknowledgementFacts, Casualty, NoticeFacts, RelayFacts};
pub use facts::{IncidentFacts, response, station};
use sending::{AlarmArgs, ModeArg, Repeat, Sending};
pub use sending::{DEFAULT_WPM, require_mode};
use typed::free_text;

#[derive(clap::Subcommand)]
pub enum MessageCommand {
    /// The alarm, then the distress call and message (80.314, 80.319, 80.320)
    Distress(Alarmed<IncidentFacts>),
    /// Acknowledge a distress message (80.322, 80.323, 80.1117)
    Acknowledge {
        #[command(flatten)]
        sending: Sending,
        #[command(flatten)]
        facts: AcknowledgementFacts,
    },
    /// The alarm, then a distress message for another station (80.324)
    Relay(Alarmed<RelayFacts>),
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
    Overboard(Alarmed<NoticeFacts>),
    /// The alarm, then a safety message: a coast station's cyclone warning (80.318, 80.329)
    Cyclone(Alarmed<NoticeFacts>),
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
pub struct Alarmed<Facts: clap::Args> {
    #[command(flatten)]
    sending: Sending,
    #[command(flatten)]
    facts: Facts,
    #[command(flatten)]
    alarm: AlarmArgs,
}

impl<Facts: clap::Args> Alarmed<Facts> {
    fn procedure(self, form: fn(Facts) -> Form) -> Result<Procedure, Trouble> {
        self.sending.after_alarm(form(self.facts), &self.alarm)
    }
}

impl MessageCommand {
    /// Warns on standard error of anything that is missing but must not hold up the message.
    pub fn procedure(self) -> Result<Procedure, Trouble> {
        match self {
            Self::Distress(options) => options.procedure(|it| Form::Distress(it.into())),
            Self::Acknowledge { sending, facts } => {
                let form = facts.form(sending.mode == ModeArg::Dsc)?;
                sending.alone(form)
            }
            Self::Relay(mut options) => {
                options.alarm.relay_waits = options.facts.wait;
                (options.sending).after_alarm(options.facts.form()?, &options.alarm)
            }
            Self::Silence {
                sending,
                to,
                other_station,
            } => {
                let mut order = SilenceOrder::default();
                (order.to, order.by_other_station) = (to, other_station);
                sending.alone(Form::Silence(order))
            }
            Self::Resume {
                sending,
                casualty,
                time,
                limited,
            } => {
                let handed_in = time
                    .or_else(now)
                    .ok_or(Trouble::new("the clock is not set", "give --time"))?;
                let mut resumption = Resumption::new(casualty.into(), handed_in);
                resumption.limited = limited;
                sending.alone(Form::Resume(resumption))
            }
            Self::Urgency {
                sending,
                notice,
                cancel,
            } => sending.alone(match Notice::from(notice) {
                Notice { time, .. } if cancel => {
                    let mut cancellation = UrgencyCancellation::default();
                    cancellation.sent = time;
                    Form::UrgencyCancellation(cancellation)
                }
                notice => Form::Urgency(notice),
            }),
            Self::Safety { sending, notice } => sending.alone(Form::Safety(notice.into())),
            Self::Overboard(options) => options.procedure(|it| Form::Overboard(it.into())),
            Self::Cyclone(options) => options.procedure(|it| Form::Cyclone(it.into())),
            Self::Cancel {
                sending,
                position,
                time,
                nature,
            } => sending.alone(Form::Cancel(facts::alert(position, time, nature))),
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
