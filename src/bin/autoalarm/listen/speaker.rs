//! The options of the muted loudspeaker, and the user's ways to mute it.

use std::time::Duration;
use std::{io, thread};

use autoalarm::internal::Trouble;
use autoalarm::receive::Speaker;

use crate::values;

const HEADING: &str = "The muted loudspeaker";
const RETRY_INTERVAL: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct SpeakerArgs {
    /// Play the channel on this sound card once an alarm or a distress call is heard, until you
    /// press Enter or send the signal USR1
    #[arg(long, value_name = "DEVICE", help_heading = HEADING)]
    speaker: Option<String>,
    /// Mute it this long after the last alarm or distress call
    #[arg(long, value_name = "SECONDS", requires = "speaker", default_value_t = 600.0,
          value_parser = values::seconds(1.0..=86_400.0), help_heading = HEADING, hide_short_help = true)]
    mute_after: f64,
}

impl SpeakerArgs {
    /// Standard input can mute it unless that carries audio.
    pub fn open(&self, is_stdin_free: bool) -> Result<Option<Speaker>, Trouble> {
        let Some(device) = &self.speaker else {
            return Ok(None);
        };
        let speaker = Speaker::open(device, Duration::from_secs_f64(self.mute_after))?;
        #[cfg(unix)]
        {
            let mut signals = signal_hook::iterator::Signals::new([signal_hook::consts::SIGUSR1])?;
            let speaker = speaker.clone();
            thread::spawn(move || signals.forever().for_each(|_| speaker.mute()));
            crate::stop::survive_reading_in_background();
        }
        if is_stdin_free {
            let speaker = speaker.clone();
            thread::spawn(move || mute_at_each_line(&speaker));
        }
        Ok(Some(speaker))
    }
}

fn mute_at_each_line(speaker: &Speaker) {
    loop {
        match io::BufRead::skip_until(&mut io::stdin().lock(), b'\n') {
            Ok(0) => return,
            Ok(_) => speaker.mute(),
            // A background job may yet be brought to the foreground.
            Err(_) => thread::sleep(RETRY_INTERVAL),
        }
    }
}
