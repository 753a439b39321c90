//! Whole incidents for a class to copy: the audio, and the answers.
//!
//! The audio is at [`RATE_HZ`], which holds all that a receiver passes. Voices need espeak-ng.
//!
//! ```no_run
//! use autoalarm::audio::wav::{SampleType, Wav};
//! use autoalarm::exercise::{Exercise, ExerciseOptions, RATE_HZ};
//!
//! let exercise = Exercise::new(&ExerciseOptions::new(0, 18.0), 0)?;
//! println!("{}", exercise.answer_key);
//! Wav::mono(RATE_HZ, SampleType::S16).save("exercise.wav", exercise.samples)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod background;
mod invent;
mod key;
mod operator;
mod options;
mod scenario;

use std::iter;

pub use background::{Background, BackgroundError};
use fastrand::Rng;
use operator::Operator;
pub use options::{ExerciseError, ExerciseOptions, Facts};
use scenario::Scenario;

use crate::channel::Channel;
use crate::dsp::WORKING_RATE_HZ;
use crate::traffic::message::Message;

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
        let names = invent::ship_names(name_order, variant);
        let scenario = Scenario::new(&options.facts, names, facts);
        let mut operators = Operator::crew(options, &mut people);

        let mut key = format!(
            "Answer key: exercise {}, seed {}\n\n",
            variant + 1,
            options.seed
        );
        key.extend((operators.iter()).map(|it| key::station(it, &scenario, options.snr_db)));
        let mut pause = || iter::repeat_n(0.0, pauses.usize(PAUSE_SAMPLES));
        let mut on_air = Vec::from_iter(pause());
        for (role, form) in scenario.transmissions() {
            let mut message = Message::new(scenario.station(role).clone(), form);
            message.call_form = options.call_form;
            let operator = &mut operators[role as usize];
            for step in operator.send(&message, options)? {
                key += &key::step(on_air.len(), operator, message.kind(), &step);
                on_air.extend(step.samples);
            }
            on_air.extend(pause());
        }
        Ok(Self {
            answer_key: key + &key::timed(on_air.len(), "End of the recording"),
            samples: receive(on_air, options, &mut noise),
        })
    }
}

/// One noise and one receiver for the whole incident, so that neither has a seam.
fn receive(mut on_air: Vec<f32>, options: &ExerciseOptions, seeds: &mut Rng) -> Vec<f32> {
    let mut path = Channel::new(seeds.u64(..)).static_crashes(options.crashes_per_second);
    match &options.background {
        Some(background) => background.add_to(&mut on_air, options.snr_db, seeds),
        None => path = path.noise(options.snr_db),
    }
    path.receiver().apply(on_air, RATE_HZ, 1.0).collect()
}
