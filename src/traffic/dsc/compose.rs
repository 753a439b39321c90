//! Builds the calls of distress traffic, and turns any call into a signal.

use super::band::Band;
use super::call::Call;
use super::code::{self, CallFormat, Category, Telecommand};
use super::field;
use super::symbol::{self, BITS_PER_SLOT, END_ANSWERING, END_PLAIN, NO_INFORMATION};
use crate::synth::Sequence;
use crate::traffic::message::{Form, Message, MessageKind};
use crate::traffic::{ComposeError, fsk};

/// ITU-R M.493: the long dot pattern holds a ship's scanning MF/HF receiver on the channel.
const LONG_DOT_BITS: usize = 200;
const SHORT_DOT_BITS: usize = 20;
/// ITU-R M.493: one MF/HF distress attempt.
const ALERTS_PER_ATTEMPT: usize = 5;

impl Call {
    /// The call that carries a message. All but an alert go to all ships.
    pub fn from_message(message: &Message, band: Band) -> Result<Self, ComposeError> {
        use Telecommand::{DistressAcknowledgement, DistressRelay};
        let from = message.from.mmsi;
        let (about, incident) = match &message.form {
            Form::Distress(incident) => (None, incident),
            Form::Cancel(incident) => (Some((DistressAcknowledgement, from)), incident),
            Form::Relay { casualty, incident } => (Some((DistressRelay, casualty.mmsi)), incident),
            Form::Acknowledge {
                casualty, incident, ..
            } => match casualty.mmsi {
                None => return Err(ComposeError::NoCasualtyMmsi),
                own if own == from => return Err(ComposeError::OwnAlert),
                other => (Some((DistressAcknowledgement, other)), incident),
            },
            _ => return Err(ComposeError::NoDscForm(message.kind())),
        };
        let from = field::mmsi_symbols(Some(from.ok_or(ComposeError::NoSenderMmsi)?));

        let format = about.map_or(CallFormat::Distress, |_| CallFormat::AllShips);
        let mut symbols = vec![format as u8; 2];
        symbols.extend(about.map(|_| Category::Distress as u8));
        symbols.extend(from);
        if let Some((telecommand, casualty)) = about {
            symbols.push(telecommand as u8);
            symbols.extend(field::mmsi_symbols(casualty));
        }
        symbols.push(code::nature_symbol(incident.nature.as_ref()));
        symbols.extend(field::position_symbols(incident.position));
        symbols.extend(field::time_symbols(incident.time));
        symbols.push(match band {
            Band::Hf => Telecommand::SsbVoice as u8,
            Band::Vhf => Telecommand::FmVoice as u8,
        });
        symbols.push(END_PLAIN);
        Ok(Self::checked(format, &symbols))
    }

    /// The symbols as they go out: the phasing, and both copies of the call interleaved.
    pub fn slots(&self) -> Vec<u8> {
        symbol::slots(&self.symbols_to_send())
    }

    /// The bits of one call from its dot pattern on, with Y, the lower tone, as `true`.
    pub fn bits(&self, band: Band) -> Vec<bool> {
        let dots = (0..self.dot_bits(band)).map(|bit| bit % 2 == 1);
        let words = self.slots().into_iter().map(symbol::word);
        dots.chain(words.flat_map(|word| fsk::bits_of(word, BITS_PER_SLOT)))
            .collect()
    }

    /// The signal of one attempt, which on MF/HF repeats a distress alert back to back.
    pub fn sequence(&self, band: Band) -> Sequence {
        band.modulation()
            .sequence(&self.bits(band).repeat(self.repeats(band)))
    }

    /// The fields, symbols and timing, as lines for people.
    pub fn script(&self, band: Band) -> String {
        let list = |symbols: &[u8]| {
            let symbols: Vec<String> = symbols.iter().map(u8::to_string).collect();
            symbols.join(" ")
        };
        let symbols = self.symbols_to_send();
        let (information, check) = symbols.split_at(symbols.len().saturating_sub(1));
        let (baud, repeats) = (band.modulation().baud, self.repeats(band));
        let seconds = self.bits(band).len() as f64 / f64::from(baud);
        let times = match repeats {
            1 => "once".to_owned(),
            _ => format!("{repeats} times back to back"),
        };
        let mut lines = self.fields();
        lines.extend([
            ("symbols", list(information)),
            ("check symbol", list(check)),
            ("dot pattern", format!("{} bits", self.dot_bits(band))),
            ("slots", list(&self.slots())),
            ("sent", format!("{seconds:.2} s at {baud} Bd, {times}")),
        ]);
        let line =
            |(name, value): (&str, String)| format!("{:<16} {value}\n", name.replace('_', " "));
        lines.into_iter().map(line).collect()
    }

    fn symbols_to_send(&self) -> Vec<u8> {
        let known = |symbol: &Option<u8>| symbol.unwrap_or(NO_INFORMATION);
        self.symbols.iter().map(known).collect()
    }

    fn dot_bits(&self, band: Band) -> usize {
        // A coast station does not scan, nor does a station that awaits an answer.
        let is_awaited = self
            .to()
            .is_some_and(|to| to.is_coast_station() || self.end() == Some(END_ANSWERING));
        match band {
            Band::Hf if !is_awaited => LONG_DOT_BITS,
            _ => SHORT_DOT_BITS,
        }
    }

    fn repeats(&self, band: Band) -> usize {
        match (band, self.kind()) {
            (Band::Hf, Some(MessageKind::Distress)) => ALERTS_PER_ATTEMPT,
            _ => 1,
        }
    }
}
