//! A procedure as a timeline with its words, ready to be read aloud or keyed by hand.

use super::{Procedure, Step};
use crate::text::rounded;
use crate::transmit::programme::Part;
use crate::transmit::speech;

/// Words are indented to here, under their step's title.
const MARGIN: usize = 11;

impl Procedure {
    /// The script, a line at a time.
    pub fn script(&self) -> Vec<String> {
        let mut lines = Vec::new();
        let mut clock = ScriptTime::default();
        for (index, step) in self.steps.iter().enumerate() {
            let length = ScriptTime::length_of(step);
            let number = if step.is_wait() {
                String::new()
            } else {
                format!("{}.", self.number_of(index))
            };
            lines.push(format!(
                "{:>6}  {number:2} {} ({})",
                clock.time(),
                step.title,
                length.duration()
            ));
            lines.extend(
                step.words
                    .iter()
                    .map(|words| format!("{:MARGIN$}{words}", "")),
            );
            clock.seconds += length.seconds + step.pause_before(self.steps.get(index + 1));
            clock.is_estimate |= length.is_estimate;
        }
        let ending = match self.repeat_seconds {
            Some(seconds) => format!(
                "Listen for {seconds} s, then repeat from step {}, until stopped",
                self.number_of(self.repeats_from)
            ),
            None => "End".into(),
        };
        lines.push(format!("{:>6}  {ending}", clock.time()));
        lines
    }

    /// Waits are not counted, so that a Morse distress call has the six steps of 80.319(a).
    fn number_of(&self, index: usize) -> usize {
        1 + self.steps[..index]
            .iter()
            .filter(|step| !step.is_wait())
            .count()
    }
}

#[derive(Default)]
struct ScriptTime {
    seconds: f64,
    /// Whether it depends on how fast someone speaks.
    is_estimate: bool,
}

impl ScriptTime {
    fn length_of(step: &Step) -> Self {
        let seconds = step
            .sound
            .as_ref()
            .map_or_else(|| speech::estimate_seconds(&step.words), Part::seconds);
        Self {
            seconds,
            is_estimate: step.sound.is_none(),
        }
    }

    fn time(&self) -> String {
        let seconds = self.seconds.round() as u64;
        format!(
            "{}{}:{:02}",
            if self.is_estimate { "~" } else { "" },
            seconds / 60,
            seconds % 60
        )
    }

    fn duration(&self) -> String {
        if self.is_estimate {
            format!("about {:.0} s", self.seconds)
        } else {
            format!("{} s", rounded(self.seconds, 1))
        }
    }
}
