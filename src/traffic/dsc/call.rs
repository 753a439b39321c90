//! A call's symbols, and what they mean.

use std::fmt::{self, Display, Formatter};

use super::code::{self, CallFormat, Category, Remark, Telecommand};
use super::field::{self, Frequency, MMSI_LENGTH, POSITION_LENGTH, SeaArea, TIME_LENGTH};
use super::symbol::{self, END_ANSWERING, END_REQUESTING};
use crate::traffic::message::{MessageKind, Mmsi, Nature, Position, Time};

/// Stands in place of a frequency, before a position.
const POSITION_FOLLOWS: u8 = 55;
/// Nature, position, time and the mode of the traffic to come.
pub(super) const PARTICULARS_LENGTH: usize = 2 + POSITION_LENGTH + TIME_LENGTH;

/// One call. An accessor gives `None` for what the call lacks, calls unknown, or lost on the way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub(super) format: CallFormat,
    pub(super) symbols: Vec<Option<u8>>,
    pub(super) expansion: Option<[u8; 4]>,
}

impl Call {
    /// Adds the check symbol to symbols that run from the format, twice, to the end symbol.
    /// `None` if they begin with no format, or one is over 127.
    pub fn from_symbols(symbols: &[u8]) -> Option<Self> {
        let format = CallFormat::from_symbol(*symbols.first()?)?;
        symbols.is_ascii().then(|| Self::checked(format, symbols))
    }

    pub(super) fn checked(format: CallFormat, symbols: &[u8]) -> Self {
        // The first format symbol is outside the check.
        let check = symbol::check(&symbols[1..]);
        let symbols = symbols.iter().copied().chain([check]).map(Some).collect();
        Self {
            format,
            symbols,
            expansion: None,
        }
    }

    /// Every symbol from the first format symbol to the check symbol; `None` for a lost one.
    pub fn symbols(&self) -> &[Option<u8>] {
        &self.symbols
    }

    /// The finer position that followed the call (ITU-R M.821): four decimals of the minutes of
    /// latitude and then of longitude, two digits to a symbol. Only an attempt's last alert has it.
    pub fn expansion(&self) -> Option<[u8; 4]> {
        self.expansion
    }

    /// Whether both calls are of one kind, and give the same casualty, nature and position to the
    /// minute. A symbol that was lost matches any other.
    pub fn is_same_distress(&self, other: &Self) -> bool {
        let (Some(ours), Some(theirs)) = (self.casualty_index(), other.casualty_index()) else {
            return false;
        };
        let symbols = |at| self.at(ours + at).zip(other.at(theirs + at));
        let mut pairs = (0..MMSI_LENGTH + 1 + POSITION_LENGTH).filter_map(symbols);
        self.kind() == other.kind() && pairs.all(|(a, b)| a == b)
    }

    /// Whom the call is for.
    pub fn format(&self) -> CallFormat {
        self.format
    }

    /// The call's priority. An alert sends none, and counts as distress.
    pub fn category(&self) -> Option<Category> {
        match self.format {
            CallFormat::Distress => Some(Category::Distress),
            format => Category::from_symbol(self.at(format.caller_index() - 1)?),
        }
    }

    /// The station that sent the call.
    pub fn caller(&self) -> Option<Mmsi> {
        field::mmsi(self.starting_at(self.format.caller_index()))
    }

    /// The station or group called.
    pub fn called(&self) -> Option<Mmsi> {
        use CallFormat::{Automatic, Group, Individual};
        let has_address = matches!(self.format, Group | Individual | Automatic);
        field::mmsi(self.address()).filter(|_| has_address)
    }

    /// The area whose ships are called.
    pub fn area(&self) -> Option<SeaArea> {
        field::area(self.address()).filter(|_| self.format == CallFormat::Area)
    }

    /// The call's part in distress traffic. To acknowledge one's own alert is to cancel it.
    pub fn kind(&self) -> Option<MessageKind> {
        if self.format == CallFormat::Distress {
            return Some(MessageKind::Distress);
        }
        self.category().filter(|&it| it == Category::Distress)?;
        match self.telecommand()? {
            Telecommand::DistressAcknowledgement => {
                // With either identity lost, the two cannot be told apart.
                let identity = |index| field::identity(self.starting_at(index));
                match identity(self.format.caller_index())? == identity(self.casualty_index()?)? {
                    true => Some(MessageKind::Cancel),
                    false => Some(MessageKind::Acknowledge),
                }
            }
            Telecommand::DistressRelay if self.end()? == END_ANSWERING => {
                Some(MessageKind::RelayAcknowledge)
            }
            Telecommand::DistressRelay => Some(MessageKind::Relay),
            _ => None,
        }
    }

    /// The station in distress.
    pub fn casualty(&self) -> Option<Mmsi> {
        field::mmsi(self.starting_at(self.casualty_index()?))
    }

    /// The nature of the distress.
    pub fn nature(&self) -> Option<Nature> {
        code::nature((*self.particulars()?.first()?)?)
    }

    /// The casualty's position, or in other calls the caller's, with the decimals of any expansion.
    pub fn position(&self) -> Option<Position> {
        field::position(&self.position_and_time()?, self.expansion)
    }

    /// When the position was valid.
    pub fn time(&self) -> Option<Time> {
        field::time(self.position_and_time()?.get(POSITION_LENGTH..)?)
    }

    /// The name and text of each field that the call has, as events and scripts give them.
    pub fn fields(&self) -> Vec<(&'static str, String)> {
        fn text(value: Option<impl Display>) -> Option<String> {
            value.map(|value| value.to_string())
        }
        let [frequency, second_frequency] = self.frequencies();
        [
            ("kind", text(self.kind())),
            ("format", text(Some(self.format))),
            ("category", text(self.category())),
            ("from", text(self.caller())),
            ("to", text(self.called())),
            ("area", text(self.area())),
            ("telecommand", text(self.telecommand())),
            ("remark", text(self.remark())),
            ("casualty", text(self.casualty())),
            ("nature", text(self.nature().as_ref().map(Nature::name))),
            ("position", text(self.position())),
            ("time", text(self.time())),
            ("follow_up", text(self.follow_up())),
            ("frequency", text(frequency)),
            ("second_frequency", text(second_frequency)),
            ("acknowledgement", text(self.acknowledgement())),
        ]
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)))
        .collect()
    }

    /// From whom and to whom, as far as that is known.
    fn route(&self) -> String {
        let from = self.caller().map(|caller| format!(" from {caller}"));
        let to = match (self.called(), self.area()) {
            (Some(station), _) => format!(" to {station}"),
            (_, Some(area)) => format!(" to ships in the area {area}"),
            _ if self.format == CallFormat::AllShips => " to all ships".into(),
            _ => String::new(),
        };
        from.unwrap_or_default() + &to
    }

    fn at(&self, index: usize) -> Option<u8> {
        *self.symbols.get(index)?
    }

    fn starting_at(&self, index: usize) -> &[Option<u8>] {
        self.symbols.get(index..).unwrap_or_default()
    }

    fn address(&self) -> &[Option<u8>] {
        self.starting_at(2)
    }

    pub(super) fn end(&self) -> Option<u8> {
        self.at(self.symbols.len().checked_sub(2)?)
    }

    fn acknowledgement(&self) -> Option<&'static str> {
        match self.end()? {
            END_REQUESTING => Some("requested"),
            END_ANSWERING => Some("given"),
            _ => None,
        }
    }

    fn telecommand_index(&self) -> Option<usize> {
        (self.format != CallFormat::Distress).then(|| self.format.caller_index() + MMSI_LENGTH)
    }

    /// What the call is about, or how the traffic will go on. An alert has none.
    pub fn telecommand(&self) -> Option<Telecommand> {
        Telecommand::from_symbol(self.at(self.telecommand_index()?)?)
    }

    /// `None` unless the call is laid out as distress traffic.
    pub(super) fn casualty_index(&self) -> Option<usize> {
        let Some(index) = self.telecommand_index() else {
            return Some(self.format.caller_index());
        };
        let is_about_a_distress = matches!(
            self.telecommand()?,
            Telecommand::DistressAcknowledgement | Telecommand::DistressRelay
        );
        (is_about_a_distress && self.category()? == Category::Distress).then_some(index + 1)
    }

    fn particulars(&self) -> Option<&[Option<u8>]> {
        Some(self.starting_at(self.casualty_index()? + MMSI_LENGTH))
    }

    /// How the distress traffic will go on.
    pub fn follow_up(&self) -> Option<Telecommand> {
        Telecommand::from_symbol((*self.particulars()?.get(PARTICULARS_LENGTH - 1)?)?)
    }

    /// From the second telecommand on, in a call that is not distress traffic.
    fn proposal(&self) -> Option<&[Option<u8>]> {
        let index = self.telecommand_index()?;
        let is_ordinary = self.at(index).is_some() && self.casualty_index().is_none();
        is_ordinary.then(|| self.starting_at(index + 1))
    }

    /// The second telecommand of a call that is not distress traffic.
    pub fn remark(&self) -> Option<Remark> {
        Remark::from_symbol((*self.proposal()?.first()?)?)
    }

    /// The two frequencies or channels that the call may propose.
    pub fn frequencies(&self) -> [Option<Frequency>; 2] {
        match self.proposal() {
            // It has the length of the call in their place.
            _ if self.telecommand() == Some(Telecommand::EndOfCall) => [None, None],
            Some([_, symbols @ ..]) if self.position_and_time().is_none() => {
                let (first, rest) = field::frequency(symbols);
                // An automatic call goes on with a telephone number instead.
                let has_second = self.format != CallFormat::Automatic;
                [first, field::frequency(rest).0.filter(|_| has_second)]
            }
            _ => [None, None],
        }
    }

    fn position_and_time(&self) -> Option<Vec<Option<u8>>> {
        let is_report = self.telecommand() == Some(Telecommand::Position);
        match (self.particulars(), self.proposal()) {
            (Some([_, rest @ ..]), _) => Some(rest.to_vec()),
            (_, Some([_, Some(POSITION_FOLLOWS), rest @ ..])) => Some(rest.to_vec()),
            // The answer to a position request has one idle symbol before the time.
            (_, Some([_, rest @ ..])) if is_report => {
                let (position, rest) = rest.split_at_checked(POSITION_LENGTH)?;
                Some([position, rest.get(1..)?].concat())
            }
            _ => None,
        }
    }
}

/// One line for people: what has happened, to whom and where, and then who tells whom.
impl Display for Call {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let is_alert = self.format == CallFormat::Distress;
        match (self.kind(), self.category()) {
            _ if is_alert => write!(f, "distress alert")?,
            (Some(kind), _) => write!(f, "{}", kind.title())?,
            (None, Some(category)) => write!(f, "{} call", category.name())?,
            (None, None) => write!(f, "call")?,
        }
        let is_distress = self.casualty_index().is_some();
        if is_distress {
            let casualty = self
                .casualty()
                .map_or("an unknown station".into(), |it| it.to_string());
            write!(f, " {} {casualty}", if is_alert { "from" } else { "for" })?;
            match self.nature() {
                None | Some(Nature::Undesignated) => write!(f, ", nature unknown")?,
                Some(nature) => write!(f, ", {}", nature.name())?,
            }
        }
        let place = match (self.position(), self.time()) {
            (Some(position), Some(time)) => format!(", at {position} ({time} UTC)"),
            (Some(position), None) => format!(", at {position}"),
            (None, _) if is_distress => ", position unknown".into(),
            (None, _) => String::new(),
        };
        match (is_distress, is_alert) {
            (true, true) => write!(f, "{place}")?,
            (true, false) => write!(f, "{place}, sent{}", self.route())?,
            (false, _) => write!(f, "{}{place}", self.route())?,
        }
        let subject = self.telecommand().filter(|_| !is_distress);
        let details = [
            self.follow_up()
                .map(|it| format!("to continue by {}", in_words(it))),
            subject.map(in_words),
            self.remark().map(in_words),
            match self.frequencies() {
                [Some(first), Some(second)] if first != second => {
                    Some(format!("on {first} and {second}"))
                }
                [first, second] => first.or(second).map(|only| format!("on {only}")),
            },
            self.acknowledgement()
                .map(|it| format!("acknowledgement {it}")),
        ];
        details
            .iter()
            .flatten()
            .try_for_each(|it| write!(f, ", {it}"))
    }
}

/// The name of a symbol, such as `fm-voice`, as words.
fn in_words(name: impl Display) -> String {
    let spell = |word: &str| match word {
        "fm" | "ssb" | "fec" | "arq" => word.to_uppercase(),
        _ => word.to_owned(),
    };
    Vec::from_iter(name.to_string().split('-').map(spell)).join(" ")
}
