//! A procedure as one operator sends it in an exercise, a step at a time.

use super::Procedure;
use crate::dsp::WORKING_RATE_HZ;
use crate::synth::Sequence;
use crate::transmit::programme::Part;
use crate::transmit::speech::{SpeechError, Voice};

/// One step, and any pause after it, at the working rate.
pub(crate) struct SentStep {
    pub is_wait: bool,
    pub title: &'static str,
    pub words: Vec<String>,
    pub samples: Vec<f32>,
}

impl Procedure {
    /// `by_hand` retimes whatever has words and is keyed. Speech is as strong as a tone.
    pub(crate) fn sent_by(
        &self,
        voice: Voice,
        mut by_hand: impl FnMut(&Sequence) -> Sequence,
    ) -> Result<Vec<SentStep>, SpeechError> {
        let mut sent = Vec::new();
        for (step, pause) in self.steps_and_pauses() {
            let mut sound = match step.sound(voice)? {
                Part::Tones(keyed) if !step.words.is_empty() => Part::Tones(by_hand(&keyed)),
                other => other,
            };
            sound.compress();
            let parts = [sound, Part::Wait(pause)].map(|it| it.samples(WORKING_RATE_HZ));
            sent.push(SentStep {
                is_wait: step.is_wait(),
                title: step.title,
                words: step.words.clone(),
                samples: parts.into_iter().flatten().collect(),
            });
        }
        Ok(sent)
    }
}
