//! Builds the calls of distress traffic, and turns any call into a signal.

use super::band::Band;
use super::call::Call;
use super::code::{self, CallFormat, Category, Telecommand};
use super::field;
use super::symbol::{
    self, BITS_PER_SLOT, END_ANSWERING, END_PLAIN, END_REQUESTING, FINER_POSITION, NO_INFORMATION,
};
use crate::synth::Sequence;
use crate::traffic::message::{Addressee, Form, Incident, Message, Mmsi, Nature};
use crate::traffic::{ComposeError, fsk};

/// ITU-R M.493: the long dot pattern holds a ship's scanning MF/HF receiver on the channel.
const LONG_DOT_BITS: usize = 200;
const SHORT_DOT_BITS: usize = 20;
/// ITU-R M.493, 11.4: one distress attempt, on either band.
const ALERTS_PER_ATTEMPT: usize = 5;

impl Call {
    /// The call that carries a message. A position with decimals of a minute gives it an expansion.
    ///
    /// `band` decides the mode of the traffic to follow, and whom a relay calls by default. Give
    /// the same one to [`Self::sequence`].
    pub fn from_message(message: &Message, band: Band) -> Result<Self, ComposeError> {
        use Telecommand::{DistressAcknowledgement, DistressRelay};
        let from = message.from.mmsi;
        let (about, incident) = match &message.form {
            Form::Distress(incident) => (None, incident),
            Form::Cancel(incident) => (Some((DistressAcknowledgement, from)), incident),
            Form::Relay(it) => (Some((DistressRelay, it.casualty.mmsi)), &it.incident),
            Form::Acknowledge(it) => match it.casualty.mmsi {
                None => return Err(ComposeError::NoCasualtyMmsi),
                own if own == from => return Err(ComposeError::OwnAlert),
                other => (Some((DistressAcknowledgement, other)), &it.incident),
            },
            _ => return Err(ComposeError::NoDscForm(message.kind())),
        };
        let from = from.ok_or(ComposeError::NoSenderMmsi)?;

        let (format, mut symbols) = match (about, addressee(message, band)) {
            (None, _) => (CallFormat::Distress, Vec::new()),
            (_, None) => (CallFormat::AllShips, Vec::new()),
            (_, Some(Addressee::Station(to))) => {
                (CallFormat::Individual, field::mmsi_symbols(Some(to)).into())
            }
            (_, Some(Addressee::Around(centre, miles))) => {
                (CallFormat::Area, field::area_symbols(centre, miles).into())
            }
        };
        symbols.splice(..0, [format as u8; 2]);
        symbols.extend(about.map(|_| Category::Distress as u8));
        symbols.extend(field::mmsi_symbols(Some(from)));
        if let Some((telecommand, casualty)) = about {
            symbols.push(telecommand as u8);
            symbols.extend(field::mmsi_symbols(casualty));
        }
        let follow_up = match band {
            _ if message.telex_follows => Telecommand::TelexFec,
            Band::Hf => Telecommand::SsbVoice,
            Band::Vhf => Telecommand::FmVoice,
        };
        let casualty = about.map_or(Some(from), |it| it.1);
        symbols.extend(particulars(casualty, incident, follow_up));
        symbols.push(match format {
            CallFormat::Individual => END_REQUESTING,
            _ => END_PLAIN,
        });
        Ok(Self {
            expansion: incident.position.and_then(field::expansion_symbols),
            ..Self::checked(format, &symbols)
        })
    }

    /// The symbols as they go out: the phasing, then both copies of the call and of any expansion.
    pub fn slots(&self) -> Vec<u8> {
        let mut expansion = Vec::new();
        if let Some(decimals) = self.expansion {
            expansion.push(FINER_POSITION);
            expansion.extend(decimals);
            expansion.push(self.end().unwrap_or(END_PLAIN));
            expansion.push(symbol::check(&expansion));
        }
        symbol::slots(&self.symbols_to_send(), &expansion)
    }

    /// The bits of one call from its dot pattern on, with Y, the lower tone, as `true`.
    pub fn bits(&self, band: Band) -> Vec<bool> {
        let dots = (0..self.dot_bits(band)).map(|bit| bit % 2 == 1);
        let words = self.slots().into_iter().map(symbol::word);
        dots.chain(words.flat_map(|word| fsk::bits_of(word, BITS_PER_SLOT)))
            .collect()
    }

    /// The signal of one attempt. That repeats a distress alert back to back, and only the last copy
    /// has the expansion.
    pub fn sequence(&self, band: Band) -> Sequence {
        let bare = Self {
            expansion: None,
            ..self.clone()
        };
        let bits = [bare.bits(band).repeat(self.repeats() - 1), self.bits(band)];
        band.modulation().sequence(&bits.concat())
    }

    /// The fields, symbols and timing, as lines for people.
    #[cfg(feature = "files")]
    pub(crate) fn script(&self, band: Band) -> Vec<String> {
        let list = |symbols: &[u8]| Vec::from_iter(symbols.iter().map(u8::to_string)).join(" ");
        let symbols = self.symbols_to_send();
        let (information, check) = symbols.split_at(symbols.len().saturating_sub(1));
        let (baud, seconds) = (band.modulation().baud, self.sequence(band).seconds());
        let times = match self.repeats() {
            1 => "once".to_owned(),
            repeats => format!("{repeats} times back to back"),
        };
        let mut lines = self.fields();
        lines.extend([
            ("symbols", list(information)),
            ("check symbol", list(check)),
            ("dot pattern", format!("{} bits", self.dot_bits(band))),
            ("slots", list(&self.slots())),
            ("sent", format!("{times}, in {seconds:.2} s at {baud} Bd")),
        ]);
        let line = |(name, text): (&str, _)| format!("{:<16} {text}", name.replace('_', " "));
        lines.into_iter().map(line).collect()
    }

    fn symbols_to_send(&self) -> Vec<u8> {
        let known = |symbol: &Option<u8>| symbol.unwrap_or(NO_INFORMATION);
        self.symbols.iter().map(known).collect()
    }

    fn dot_bits(&self, band: Band) -> usize {
        // A coast station does not scan, nor does a station that awaits an answer.
        let is_answer = self.end() == Some(END_ANSWERING);
        let is_awaited = (self.called()).is_some_and(|to| to.is_coast_station() || is_answer);
        match band {
            Band::Hf if !is_awaited => LONG_DOT_BITS,
            _ => SHORT_DOT_BITS,
        }
    }

    fn repeats(&self) -> usize {
        match self.format {
            CallFormat::Distress => ALERTS_PER_ATTEMPT,
            _ => 1,
        }
    }
}

/// ITU-R M.493, table A1-4.3: on MF/HF a relay calls a station or an area. With no position to draw
/// an area around, all ships is the only address left.
fn addressee(message: &Message, band: Band) -> Option<Addressee> {
    let Form::Relay(relay) = &message.form else {
        return None;
    };
    let centre = relay.incident.position.filter(|_| band == Band::Hf);
    let around = |centre| Addressee::Around(centre, Addressee::USUAL_RADIUS_MILES);
    relay.to.or(centre.map(around))
}

/// The nature, position, time and follow-up. A beacon has no follow-up, and table A1-4.2 has an
/// answer repeat what the beacon sent.
fn particulars(casualty: Option<Mmsi>, incident: &Incident, follow_up: Telecommand) -> Vec<u8> {
    let is_overboard_beacon = casualty.is_some_and(Mmsi::is_overboard_beacon);
    let nature = match &incident.nature {
        Some(nature) => nature,
        None if is_overboard_beacon => &Nature::Overboard,
        None => &Nature::Undesignated,
    };
    let is_beacon = is_overboard_beacon || nature.designated() == Some(Nature::Epirb);
    let mut symbols = vec![code::nature_symbol(nature)];
    symbols.extend(field::position_symbols(incident.position));
    symbols.extend(field::time_symbols(incident.time));
    symbols.push(match is_beacon {
        true => NO_INFORMATION,
        false => follow_up as u8,
    });
    symbols
}
