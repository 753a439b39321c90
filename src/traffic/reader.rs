//! Reads any choice of modes from one channel.

use super::dsc::{self, Band};
use super::fsk::{Keying, Receiver};
use super::{morse, telex};

/// The modes take the audio in turns of this length, so that the order of their messages does not
/// depend on how the input was split.
const TURN_SAMPLES: usize = 512;

/// Which modes to read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modes {
    pub morse: bool,
    pub dsc: bool,
    pub telex: bool,
}

/// A transmission in any mode.
#[derive(Clone, Debug, PartialEq)]
pub enum Heard {
    Morse(morse::Heard),
    Dsc(dsc::Heard),
    Telex(telex::Heard),
}

/// Reads messages from audio at the working rate.
pub struct Reader {
    morse: Option<morse::Reader>,
    modems: Vec<Modem>,
    turn: Vec<f32>,
}

impl Reader {
    /// A reader at the start of its input.
    pub fn new(modes: Modes) -> Self {
        let dsc = |band| modes.dsc.then(|| dsc::Search::new(band));
        let modems = [
            Modem::new(
                Keying::HF,
                dsc(Band::Hf),
                modes.telex.then(telex::Search::default),
            ),
            Modem::new(Keying::VHF, dsc(Band::Vhf), None),
        ];
        Self {
            morse: modes.morse.then(morse::Reader::new),
            modems: modems.into_iter().flatten().collect(),
            turn: Vec::new(),
        }
    }

    /// Returns the messages that these samples complete.
    pub fn process(&mut self, mut samples: &[f32]) -> Vec<Heard> {
        let mut heard = Vec::new();
        while let Some(rest_of_turn) = samples.split_off(..TURN_SAMPLES - self.turn.len()) {
            self.turn.extend_from_slice(rest_of_turn);
            self.take_turn(&mut heard);
        }
        self.turn.extend_from_slice(samples);
        heard
    }

    /// Returns the messages that the end of the input cut short.
    pub fn finish(mut self) -> Vec<Heard> {
        let mut heard = Vec::new();
        self.take_turn(&mut heard);
        if let Some(morse) = self.morse {
            heard.extend(morse.finish().into_iter().map(Heard::Morse));
        }
        for Modem {
            mut receiver,
            mut searches,
        } in self.modems
        {
            receiver.flush(|receiver| searches.step(receiver, &mut heard));
            searches.finish(&receiver, &mut heard);
        }
        heard
    }

    fn take_turn(&mut self, heard: &mut Vec<Heard>) {
        if let Some(morse) = &mut self.morse {
            heard.extend(morse.process(&self.turn).into_iter().map(Heard::Morse));
        }
        for Modem { receiver, searches } in &mut self.modems {
            receiver.process(&self.turn, |receiver| searches.step(receiver, heard));
        }
        self.turn.clear();
    }
}

/// One band's receiver, which is most of the work and so is shared, and what is sought through it.
struct Modem {
    receiver: Receiver,
    searches: Searches,
}

impl Modem {
    fn new(keying: Keying, dsc: Option<dsc::Search>, telex: Option<telex::Search>) -> Option<Self> {
        (dsc.is_some() || telex.is_some()).then(|| Self {
            receiver: Receiver::new(keying),
            searches: Searches { dsc, telex },
        })
    }
}

struct Searches {
    dsc: Option<dsc::Search>,
    telex: Option<telex::Search>,
}

impl Searches {
    fn step(&mut self, receiver: &Receiver, heard: &mut Vec<Heard>) {
        heard.extend(
            self.dsc
                .iter_mut()
                .flat_map(|it| it.step(receiver))
                .map(Heard::Dsc),
        );
        heard.extend(
            self.telex
                .iter_mut()
                .flat_map(|it| it.step(receiver))
                .map(Heard::Telex),
        );
    }

    fn finish(self, receiver: &Receiver, heard: &mut Vec<Heard>) {
        heard.extend(
            self.dsc
                .into_iter()
                .flat_map(|it| it.finish(receiver))
                .map(Heard::Dsc),
        );
        heard.extend(
            self.telex
                .into_iter()
                .flat_map(|it| it.finish(receiver))
                .map(Heard::Telex),
        );
    }
}
