//! `autoalarm exercise`.

mod folder;
mod pins;

use std::path::PathBuf;
use std::process::ExitCode;

use autoalarm::channel::Fading;
use autoalarm::exercise::{Background, Exercise, ExerciseError, ExerciseOptions};
use autoalarm::internal::Trouble;
use autoalarm::traffic::message::CallForm;
use autoalarm::transmit::SpeechError;

use crate::message::{DEFAULT_WPM, require_mode};
use crate::stop::Stop;
use crate::terminal::require;
use crate::{terminal, values};
use folder::ExerciseFolder;
use pins::Pins;

use crate::choices::{CALL_FORMS, FADINGS, one_of};

const SOUND: &str = "How it sounds";

#[derive(clap::Args)]
pub struct ExerciseArgs {
    /// The folder to write in; the answer keys go in its folder `answers`
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// What carries the messages
    #[arg(long, value_enum, ignore_case = true, default_value_t = ExerciseMode::Voice)]
    mode: ExerciseMode,
    /// How many different incidents to make, 1 to 99
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = values::whole_number::<u8>(1..=99))]
    variants: u8,
    /// Choose the incidents: the same seed gives the same ones
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = values::whole_number(0..=u64::MAX))]
    seed: u64,
    /// Leave out the alarms, and the wait that follows one
    #[arg(long)]
    immediate: bool,
    /// By voice, how stations are named [default: gmdss]
    #[arg(long, value_parser = one_of(CALL_FORMS), ignore_case = true, value_name = "FORM", hide_short_help = true)]
    call_form: Option<CallForm>,
    /// In Morse, the words a minute of the fastest station, 8 to 16 [default: 12]
    #[arg(long, value_parser = values::words_per_minute)]
    wpm: Option<f64>,

    /// The casualty's signal-to-noise ratio in 3 kHz; the other stations are stronger
    #[arg(long, value_name = "DB", default_value_t = 18.0, value_parser = values::decibels(-30.0..=100.0), allow_hyphen_values = true, help_heading = SOUND)]
    snr: f64,
    /// Add the fading of a sky-wave path
    #[arg(long, value_parser = one_of(FADINGS), ignore_case = true, help_heading = SOUND)]
    fading: Option<Fading>,
    /// Crashes of static a second
    #[arg(long = "static", value_name = "PER_SECOND", default_value_t = 0.1, value_parser = values::per_second(0.0..=100.0), help_heading = SOUND, hide_short_help = true)]
    crashes: f64,
    /// Use this recording of a receiver in place of the noise and static
    #[arg(long, value_name = "FILE", conflicts_with = "crashes", help_heading = SOUND, hide_short_help = true)]
    background: Option<PathBuf>,

    #[command(flatten)]
    pins: Pins,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum ExerciseMode {
    Voice,
    Morse,
}

impl ExerciseArgs {
    fn options(self) -> Result<ExerciseOptions, Trouble> {
        let is_morse = self.mode == ExerciseMode::Morse;
        require_mode(is_morse, "morse", &[("--wpm", self.wpm.is_some())])?;
        let by_voice = [("--call-form", self.call_form.is_some())];
        require_mode(!is_morse, "voice", &by_voice)?;
        let background = self.background.as_deref().map(Background::read);
        let (background, warnings) = background.transpose()?.unzip();
        warnings.into_iter().flatten().for_each(terminal::warn);
        let mut options = ExerciseOptions::new(self.seed, self.snr);
        options.facts = self.pins.into();
        options.morse_wpm = is_morse.then(|| self.wpm.unwrap_or(DEFAULT_WPM));
        options.call_form = self.call_form.unwrap_or(options.call_form);
        options.immediate = self.immediate;
        options.fading = self.fading;
        options.crashes_per_second = self.crashes;
        options.background = background;
        Ok(options)
    }
}

pub fn run(args: ExerciseArgs) -> Result<ExitCode, Trouble> {
    let (mut folder, variants) = (ExerciseFolder::new(args.output.clone()), args.variants);
    let options = args.options()?;
    // A signal between two files would leave a recording with another's key.
    let stop = Stop::default();
    stop.catch_signals()?;
    for variant in 0..usize::from(variants) {
        let exercise = Exercise::new(&options, variant);
        require(
            !stop.is_asked(),
            format!("interrupted after {variant} of {variants} exercises"),
            "run it again",
        )?;
        let exercise = match exercise {
            Err(ExerciseError::Speech(SpeechError::NoSynthesizer)) => {
                return Err(Trouble::new(
                    "the stations have no voices, as espeak-ng is not installed",
                    "install it (apt install espeak-ng), or give --mode morse",
                ));
            }
            outcome => outcome?,
        };
        terminal::print(&terminal::printable(&folder.save(variant + 1, &exercise)?))?;
    }
    folder.warn_of_leftovers(usize::from(variants));
    terminal::note("These hold real distress signals. Keep them away from any transmitter.");
    Ok(ExitCode::SUCCESS)
}
