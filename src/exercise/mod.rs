//! Whole incidents for a class to copy: the audio, and the answers.
//!
//! It all runs at the working rate, which holds all that a receiver passes.

mod background;
mod invent;
mod key;
mod operator;
mod options;
mod scenario;

use std::iter;

pub use background::{Background, BackgroundError};
use fastrand::Rng;
use key::KeyEntry;
use operator::Operator;
pub use options::{ExerciseError, ExerciseOptions, Facts};
use scenario::Scenario;

use crate::channel::Channel;
use crate::dsp::WORKING_RATE_HZ;
use crate::traffic::message::Message;
use crate::transmit::Procedure;

/// The sample rate of an exercise.
pub const RATE_HZ: u32 = WORKING_RATE_HZ;
/// The silence before each transmission, and after the last.
const PAUSE_SAMPLES: std::ops::Range<usize> = 4 * RATE_HZ as usize..8 * RATE_HZ as usize;

/// One incident.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exercise {
    /// What the student hears, within full scale.
    pub samples: Vec<f32>,
    /// The facts, and every transmission with its time and its words.
    pub answer_key: String,
}

impl Exercise {
    /// The same options and `variant`, which counts from 0, always give the same incident.
    pub fn new(options: &ExerciseOptions, variant: usize) -> Result<Self, ExerciseError> {
        let mut seeds = Rng::with_seed(options.seed);
        let name_order = seeds.fork();
        let mut seeds = Rng::with_seed(seeds.u64(..).wrapping_add(variant as u64));
        // Each has its own stream, so that pinning a fact changes nothing else.
        let [facts, mut people, mut pauses, mut noise] = [(); 4].map(|()| seeds.fork());
        let scenario = Scenario::new(
            &options.facts,
            invent::ship_names(name_order, variant),
            facts,
        );
        let mut operators = Operator::crew(options, &mut people);

        let mut pause = || iter::repeat_n(0.0, pauses.usize(PAUSE_SAMPLES));
        let (mut on_air, mut entries) = (Vec::from_iter(pause()), Vec::new());
        for (role, form) in scenario.transmissions() {
            let mut message = Message::new(scenario.station(role).clone(), form);
            message.call_form = options.call_form;
            let operator = &mut operators[role as usize];
            let procedure = Procedure::new(&message, operator.method(role)?, options.immediate)?;
            for step in operator.send(&procedure, options)? {
                entries.push(KeyEntry {
                    seconds: seconds_in(&on_air),
                    role,
                    kind: message.kind(),
                    is_wait: step.is_wait,
                    title: step.title,
                    words: step.words,
                });
                on_air.extend(step.samples);
            }
            on_air.extend(pause());
        }
        let answer_key = key::write(
            options,
            variant,
            &scenario,
            &operators,
            &entries,
            seconds_in(&on_air),
        );
        Ok(Self {
            samples: receive(on_air, options, &mut noise),
            answer_key,
        })
    }
}

fn seconds_in(samples: &[f32]) -> f64 {
    samples.len() as f64 / f64::from(RATE_HZ)
}

/// One noise and one receiver for the whole incident, so that neither has a seam.
fn receive(mut on_air: Vec<f32>, options: &ExerciseOptions, seeds: &mut Rng) -> Vec<f32> {
    let mut path = Channel::new(seeds.u64(..));
    match &options.background {
        Some(background) => background.add_to(&mut on_air, options.snr_db, seeds),
        None => {
            path = path
                .noise(options.snr_db)
                .static_crashes(options.crashes_per_second)
        }
    }
    path.receiver().apply(on_air, RATE_HZ, 1.0).collect()
}
