//! A procedure as a timeline with its words, ready to be read aloud or keyed by hand.

use super::Procedure;
use crate::text::rounded;
use crate::transmit::speech;

/// Words are indented to here, under their step's title.
const MARGIN: usize = 11;

impl Procedure {
    /// The script, a line at a time.
    pub fn script(&self) -> Vec<String> {
        // After any speech, the time depends on how fast someone speaks.
        let time = |seconds: f64, is_estimate| {
            let about = if is_estimate { "~" } else { "" };
            format!("{about}{}", minutes_and_seconds(seconds.round()))
        };
        let (mut lines, mut seconds, mut is_estimate) = (Vec::new(), 0.0, false);
        for (index, (step, pause)) in self.steps_and_pauses().enumerate() {
            let number = (!step.is_wait()).then(|| format!("{}.", self.number_of(index)));
            let (start, number) = (time(seconds, is_estimate), number.unwrap_or_default());
            let (length, shown) = match &step.sound {
                Some(sound) => (sound.seconds(), rounded(sound.seconds(), 1).to_string()),
                None => {
                    let length = speech::estimate_seconds(&step.words);
                    (length, format!("about {length:.0}"))
                }
            };
            lines.push(format!("{start:>6}  {number:2} {} ({shown} s)", step.title));
            lines.extend(step.words.iter().map(|it| format!("{:MARGIN$}{it}", "")));
            seconds += length + pause;
            is_estimate |= step.sound.is_none();
        }
        let ending = match self.repeat_seconds {
            Some(seconds) => format!(
                "Listen for {seconds} s, then repeat from step {}, until stopped",
                self.number_of(self.repeats_from)
            ),
            None => "End".into(),
        };
        lines.push(format!("{:>6}  {ending}", time(seconds, is_estimate)));
        lines
    }

    /// Waits are not counted, so that a Morse distress call has the six steps of 80.319(a).
    fn number_of(&self, index: usize) -> usize {
        let earlier = self.steps[..index].iter();
        1 + earlier.filter(|step| !step.is_wait()).count()
    }
}

/// The whole seconds of a time, as m:ss.
pub(crate) fn minutes_and_seconds(seconds: f64) -> String {
    format!("{}:{:02}", seconds as u64 / 60, seconds as u64 % 60)
}
