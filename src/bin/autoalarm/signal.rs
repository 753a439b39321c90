//! The signals that `generate` and `play` take, and their options.

use autoalarm::internal::Trouble;
use autoalarm::synth::{self, Dashes, Sequence, TwoTone};
use autoalarm::transmit::{Content, Programme};

use crate::terminal::require;
use crate::values::{self, ANY, AUDIBLE_HZ};

const SHAPE: &str = "For testing a receiver's limits";

#[derive(clap::Subcommand)]
#[command(
    subcommand_value_name = "SIGNAL",
    subcommand_help_heading = "Signals",
    disable_help_subcommand = true
)]
pub enum Signal {
    /// The two-tone alarm: 2200 and 1300 Hz in turn, 250 ms each
    Radiotelephone(Radiotelephone),
    /// The telegraph alarm: twelve dashes of 4 s, 1 s apart
    Radiotelegraph(Radiotelegraph),
    /// 2200 Hz, on and off for 250 ms each, for 15 s
    NavigationalWarning,
    /// A steady tone, to set levels without sending an alarm
    TestTone {
        /// How long it lasts, at most 10 s
        #[arg(long, value_name = "SECONDS", default_value_t = 5.0, value_parser = values::seconds(ANY))]
        duration: f64,
        /// Its frequency
        #[arg(long, value_name = "HZ", default_value_t = synth::TEST_TONE_HZ, value_parser = values::hertz(AUDIBLE_HZ))]
        pitch: f64,
    },
    #[command(flatten)]
    Message(Box<crate::message::MessageCommand>),
}

impl Signal {
    pub fn programme(self) -> Result<Programme, Trouble> {
        Ok(match self {
            Self::Radiotelephone(options) => options.programme()?,
            Self::Radiotelegraph(options) => options.programme()?,
            Self::NavigationalWarning => {
                Programme::new(Content::NavigationalWarning, synth::navigational_warning())
            }
            Self::TestTone { duration, pitch } => {
                let tone = synth::test_tone_at(pitch, duration)
                    .map_err(|error| Trouble::new(error, "give a --duration in that range"))?;
                Programme::new(Content::TestTone, tone)
            }
            Self::Message(message) => message.procedure()?.programme()?,
        })
    }
}

#[derive(clap::Args)]
pub struct Radiotelephone {
    /// How long it lasts, 30 to 60 s, to the nearest whole tone
    #[arg(long, value_name = "SECONDS", default_value_t = TwoTone::default().seconds, value_parser = values::seconds(ANY))]
    duration: f64,
    /// End with 10 s of 1300 Hz, as a coast station does
    #[arg(long)]
    coast_station: bool,

    /// Allow values outside the rules
    #[arg(long, help_heading = SHAPE, hide_short_help = true)]
    off_spec: bool,
    /// The two tones in Hz [default: 2200,1300]
    #[arg(long, value_name = "UPPER,LOWER", value_parser = values::tone_pair, help_heading = SHAPE, hide_short_help = true)]
    tones: Option<[f64; 2]>,
    /// The length of both tones, or of each as UPPER,LOWER [default: 250ms]
    #[arg(long, value_name = "SECONDS", value_parser = values::length_pair, help_heading = SHAPE, hide_short_help = true)]
    tone_length: Option<[f64; 2]>,
    /// The silence between tones
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = values::seconds(ANY), help_heading = SHAPE, hide_short_help = true)]
    gap: f64,
    /// How much stronger the upper tone is than the lower
    #[arg(long, value_name = "DB", default_value_t = 0.0, value_parser = values::decibels(-100.0..=100.0), allow_hyphen_values = true, help_heading = SHAPE, hide_short_help = true)]
    level_difference: f64,
}

impl Radiotelephone {
    fn programme(self) -> Result<Programme, Trouble> {
        let mut alarm = TwoTone::default();
        alarm.tones_hz = self.tones.unwrap_or(alarm.tones_hz);
        alarm.tone_seconds = self.tone_length.unwrap_or(alarm.tone_seconds);
        alarm.gap_seconds = self.gap;
        alarm.level_difference_db = self.level_difference;
        alarm.seconds = self.duration;
        permit(alarm.check(), self.off_spec)?;
        let lengths = [alarm.seconds, alarm.tone_seconds[0], alarm.tone_seconds[1]];
        require_sendable(&lengths, &[alarm.gap_seconds])?;
        let mut sequence = alarm.sequence();
        if self.coast_station {
            sequence = sequence.then(&synth::coast_station_tail());
        }
        Ok(tones(Content::Radiotelephone, sequence, self.off_spec))
    }
}

#[derive(clap::Args)]
pub struct Radiotelegraph {
    /// The dashes' tone, 300 to 1350 Hz
    #[arg(long, value_name = "HZ", default_value_t = synth::DEFAULT_PITCH_HZ, value_parser = values::hertz(AUDIBLE_HZ))]
    pitch: f64,

    /// Allow values outside the rules
    #[arg(long, help_heading = SHAPE, hide_short_help = true)]
    off_spec: bool,
    /// The length of a dash
    #[arg(long, value_name = "SECONDS", default_value_t = Dashes::default().dash_seconds, value_parser = values::seconds(ANY), help_heading = SHAPE, hide_short_help = true)]
    dash: f64,
    /// The space between dashes
    #[arg(long, visible_alias = "gap", value_name = "SECONDS", default_value_t = Dashes::default().space_seconds, value_parser = values::seconds(ANY), help_heading = SHAPE, hide_short_help = true)]
    space: f64,
    /// How many dashes
    #[arg(long, value_name = "N", default_value_t = Dashes::default().count as u16, value_parser = values::whole_number::<u16>(1..=u16::MAX), help_heading = SHAPE, hide_short_help = true)]
    count: u16,
}

impl Radiotelegraph {
    fn programme(self) -> Result<Programme, Trouble> {
        let mut alarm = Dashes::default();
        alarm.pitch_hz = self.pitch;
        alarm.dash_seconds = self.dash;
        alarm.space_seconds = self.space;
        alarm.count = self.count.into();
        permit(alarm.check(), self.off_spec)?;
        let sequence = alarm.sequence();
        require_sendable(&[self.dash], &[self.space, sequence.seconds()])?;
        Ok(tones(Content::Radiotelegraph, sequence, self.off_spec))
    }
}

/// The `--level` option, which may come before or after the signal's name.
#[derive(clap::Args)]
pub struct Level {
    /// The peak level in dB relative to full scale, -100 to 0
    #[arg(long, global = true, value_name = "DBFS", default_value_t = -6.0, value_parser = values::decibels(-100.0..=0.0), allow_hyphen_values = true)]
    level: f64,
}

impl Level {
    pub fn amplitude(&self) -> f32 {
        10f64.powf(self.level / 20.0) as f32
    }
}

fn tones(content: Content, sequence: Sequence, off_spec: bool) -> Programme {
    let programme = Programme::new(content, sequence);
    if off_spec {
        programme.off_spec()
    } else {
        programme
    }
}

fn permit(check: Result<(), synth::Error>, off_spec: bool) -> Result<(), Trouble> {
    match check {
        Err(error) if !off_spec => Err(Trouble::new(
            error,
            "keep to the rule, or add --off-spec to test a receiver's limits",
        )),
        _ => Ok(()),
    }
}

/// The limits that not even `--off-spec` lifts, on the seconds of tones and of anything else.
fn require_sendable(tones: &[f64], others: &[f64]) -> Result<(), Trouble> {
    const SHORTEST_TONE_SECONDS: f64 = 0.005;
    const LONGEST_SECONDS: f64 = 3600.0;
    for (lengths, least) in [(tones, SHORTEST_TONE_SECONDS), (others, 0.0)] {
        for seconds in lengths {
            require(
                (least..=LONGEST_SECONDS).contains(seconds),
                format!("a length of {seconds} s cannot be sent, even off spec"),
                "keep tones to at least 5ms, gaps to at least 0, and the whole to an hour",
            )?;
        }
    }
    Ok(())
}
