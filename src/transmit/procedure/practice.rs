//! A procedure as one operator sends it in an exercise, a step at a time.

use super::Procedure;
use crate::dsp::WORKING_RATE_HZ;
use crate::synth::Sequence;
use crate::transmit::programme::Part;
use crate::transmit::speech::{self, SpeechError, Voice};

/// One step, and any pause after it, at the working rate.
pub(crate) struct SentStep {
    pub is_wait: bool,
    pub title: String,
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
        for (index, step) in self.steps.iter().enumerate() {
            let sound = match &step.sound {
                None => Part::Speech(speech::speak(&step.words, voice)?),
                Some(Part::Tones(keyed)) if !step.words.is_empty() => Part::Tones(by_hand(keyed)),
                Some(other) => other.clone(),
            };
            let pause = Part::Wait(step.pause_before(self.steps.get(index + 1)));
            let parts = [sound.compressed(), pause];
            sent.push(SentStep {
                is_wait: step.is_wait(),
                title: step.title.clone(),
                words: step.words.clone(),
                samples: parts
                    .iter()
                    .flat_map(|it| it.samples(WORKING_RATE_HZ))
                    .collect(),
            });
        }
        Ok(sent)
    }
}
