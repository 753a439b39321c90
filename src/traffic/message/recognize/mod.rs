//! Finds which form a received text has, and whom it names.

#[cfg(test)]
mod tests;

use super::kind::MessageKind;

/// What the words of a Morse or telex transmission show.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recognized {
    /// Which form the text has.
    pub kind: MessageKind,
    /// The sender's call sign, or the name that it called with.
    pub from: Option<String>,
    /// The station called, unless that is all stations.
    pub to: Option<String>,
    /// The station that is or was in distress.
    pub casualty: Option<String>,
}

const SOS: &str = "SOS";
const URGENCY: &str = "XXX";
const SAFETY: &str = "TTT";
/// Other ways of sending a signal, and the Morse group that stands for each here.
const SYNONYMS: [(&[&str], &str); 17] = [
    (&["S", "O", "S"], SOS),
    (&["MAYDAY"], SOS),
    (&["X", "X", "X"], URGENCY),
    (&["PAN", "PAN"], URGENCY),
    (&["PAN-PAN"], URGENCY),
    (&["T", "T", "T"], SAFETY),
    (&["SECURITE"], SAFETY),
    (&["THIS", "IS"], "DE"),
    (&["ALL", "STATIONS"], "CQ"),
    (&["R", "R", "R"], "RRR"),
    (&["SILENCE", "FINI"], "QUM"),
    (&["SEELONCE", "FEENEE"], "QUM"),
    (&["PRUDENCE"], "QUM"),
    (&["PRU-DONCE"], "QUM"),
    (&["QUZ"], "QUM"),
    (&["SILENCE"], "QRT"),
    (&["SEELONCE"], "QRT"),
];
/// Words of the procedure, which are nobody's call sign.
const PROCEDURE_WORDS: [&str; 13] = [
    SOS, URGENCY, SAFETY, "CQ", "DE", "DDD", "RRR", "QRT", "QUM", "RELAY", "DISTRESS", "RECEIVED",
    "CANCEL",
];
/// A station's name has at most this many words.
const NAME_WORDS: usize = 4;

/// The subject in a NAVTEX header such as `ZCZC ED01`, and the text after the header. One lost
/// character is allowed for in ZCZC.
fn navtex(text: &str) -> Option<(char, &str)> {
    let (header, body) = text.split_once('\n').unwrap_or((text, ""));
    let [.., b' ', _station, subject @ b'A'..=b'Z', _, _] = *header.trim_end().as_bytes() else {
        return None;
    };

    let opening = header.split_whitespace().nth_back(1)?;
    let matching = opening.bytes().rev().zip(*b"CZCZ").filter(|(a, b)| a == b);
    (matching.count() >= 3).then_some((subject.into(), body))
}

pub(crate) fn navtex_subject(text: &str) -> Option<char> {
    Some(navtex(text)?.0)
}

/// Recognizes the forms of the rules in their Morse and telex words, or returns `None`.
pub(crate) fn recognize(text: &str) -> Option<Recognized> {
    let text = text.to_uppercase();
    let words = ReceivedWords::new(navtex(&text).map_or(&text, |it| it.1));
    let is_for_rescue = navtex_subject(&text) == Some('D');
    let Some(kind) = words.kind(&text) else {
        return is_for_rescue.then_some(Recognized {
            kind: MessageKind::SearchAndRescue,
            from: None,
            to: None,
            casualty: None,
        });
    };
    let (called, after_de) = words.around_de().unwrap_or_default();
    // These forms give each station once, and so does telex when it acknowledges (80.1117(d)).
    let gives_names_once = matches!(kind, MessageKind::Silence | MessageKind::Resume)
        || kind == MessageKind::Acknowledge && text.contains("MAYDAY");
    let station = |words: &[&str]| {
        let name = whole_name(words).filter(|_| gives_names_once);
        name.or_else(|| caller(words))
    };
    let from = station(after_de).or_else(|| match kind {
        MessageKind::Silence => station(words.around("DISTRESS")?.1),
        MessageKind::Distress => casualty_in_message(&words.0),
        _ => None,
    });
    let to = match kind {
        MessageKind::Distress | MessageKind::Relay => None,
        MessageKind::Silence if called.is_empty() => words
            .around("QRT")
            .and_then(|(called, _)| station(addressee(called))),
        _ => station(addressee(called)),
    };
    let casualty = match kind {
        MessageKind::Distress | MessageKind::Cancel => from.clone(),
        MessageKind::Acknowledge => to.clone(),
        MessageKind::Relay => casualty_in_message(after_de),
        MessageKind::Resume => words
            .around("QUM")
            .and_then(|(before, _)| casualty_after_time(before)),
        _ => None,
    };
    Some(Recognized {
        kind,
        from,
        to,
        casualty,
    })
}

/// The words of a text, with each signal as one word however it was sent.
struct ReceivedWords<'a>(Vec<&'a str>);

impl<'a> ReceivedWords<'a> {
    fn new(text: &'a str) -> Self {
        let is_divider = |c: char| c.is_whitespace() || matches!(c, '=' | '+' | ',');
        let bare = |word: &'a str| {
            word.trim_start_matches("<KA>")
                .trim_matches(['.', ':', '?'])
        };
        let spaced = text.split(is_divider).map(bare);
        let spaced = Vec::from_iter(spaced.filter(|word| !word.is_empty()));
        let (mut words, mut rest) = (Vec::new(), &spaced[..]);
        while let Some(&word) = rest.first() {
            let (sent, meant) = SYNONYMS
                .into_iter()
                .find(|(sent, _)| rest.starts_with(sent))
                .unwrap_or((&rest[..1], word));
            // A hurried operator runs the repeats together.
            let fills_word = |signal: &&str| meant.split(signal).all(str::is_empty);
            match [SOS, URGENCY].into_iter().find(fills_word) {
                Some(signal) => words.extend(meant.matches(signal)),
                None => words.push(meant),
            }
            rest = &rest[sent.len()..];
        }
        Self(words)
    }

    fn position(&self, phrase: &[&str]) -> Option<usize> {
        (self.0.windows(phrase.len())).position(|words| words == phrase)
    }

    fn has(&self, phrase: &[&str]) -> bool {
        self.position(phrase).is_some()
    }

    /// Whether the phrase opens the message. Further in, it may be denied or only mentioned.
    fn has_heading(&self, phrase: &[&str]) -> bool {
        let is_heading = |at: usize| match &self.0[..at] {
            [.., "DE", _] => true,
            // The last word of a call is a signal, a repeat or a call sign, perhaps damaged.
            [earlier @ .., last] => {
                PROCEDURE_WORDS.contains(last)
                    || earlier.contains(last)
                    || last.contains('*')
                    || mixes_letters_and_figures(last)
            }
            [] => true,
        };
        self.position(phrase).is_some_and(is_heading)
    }

    /// What comes before and after the first `word`.
    fn around(&self, word: &str) -> Option<(&[&'a str], &[&'a str])> {
        let at = self.position(&[word])?;
        Some((&self.0[..at], &self.0[at + 1..]))
    }

    /// What comes before and after the DE of the call, passing over any chatter before its signal.
    fn around_de(&self) -> Option<(&[&'a str], &[&'a str])> {
        let signals: &[&str] = match self.has_distress_call() {
            true => &[SOS],
            false => &[SOS, URGENCY, SAFETY],
        };
        let is_signal = |word: &&str| signals.contains(word);
        let signal = self.0.iter().position(is_signal).unwrap_or(0);
        match (signal..self.0.len()).find(|&at| self.0[at] == "DE") {
            Some(at) => Some((&self.0[..at], &self.0[at + 1..])),
            None if self.repeated_at(SOS).is_none() => self.around("DE"),
            None => None,
        }
    }

    /// Where a signal is first heard twice in three words. A fade may take one of its three copies.
    fn repeated_at(&self, signal: &str) -> Option<usize> {
        (0..self.0.len()).find(|&at| {
            self.0[at] == signal && self.0[at + 1..].iter().take(2).any(|&word| word == signal)
        })
    }

    /// Whether the distress signal is repeated and a sender follows. That outranks any urgency or
    /// safety message that it breaks into.
    fn has_distress_call(&self) -> bool {
        (self.repeated_at(SOS))
            .is_some_and(|at| self.0[at..].iter().take(4).any(|&word| word == "DE"))
    }

    /// Where an urgency or safety signal opens a message (80.327, 80.329). One letter over and over is
    /// what a beacon, a beeper or data gives. So a call must follow, unless `text` has the signal in
    /// words, or opens with exactly its three groups.
    fn announced_at(&self, signal: &str, text: &str) -> Option<usize> {
        let at = self
            .repeated_at(signal)
            .filter(|_| !self.has_distress_call())?;
        let has_call = self.0[at..].contains(&"DE") || self.0[at..].contains(&"CQ");
        let groups = Vec::from_iter(text.split_whitespace().take(4));
        let is_other_word = |word: &&str| word.contains(|c| c != 'E' && !signal.contains(c));
        let opens = groups.starts_with(&[signal; 3]) && groups.get(3).is_none_or(is_other_word);
        let is_in_words = |&(sent, meant): &(&[&str], &str)| {
            meant == signal && sent[0].len() > 1 && text.contains(&sent.join(" "))
        };
        (has_call || opens || SYNONYMS.iter().any(is_in_words)).then_some(at)
    }

    fn kind(&self, text: &str) -> Option<MessageKind> {
        use MessageKind::*;
        let any = |phrases: &[&[&str]]| phrases.iter().any(|phrase| self.has(phrase));
        let is_call = self.has(&["DE"]) || self.has(&["CQ"]);
        let is_distress_traffic = self.0.first() == Some(&SOS)
            || self.has(&[SOS, "DE"])
            || self.0.get(1) == Some(&SOS) && is_call;
        let [urgency, safety] = [URGENCY, SAFETY].map(|signal| self.announced_at(signal, text));
        let is_urgency =
            urgency.is_some_and(|urgency| safety.is_none_or(|safety| urgency < safety));
        let is_headed =
            |firsts: &[&str], last| firsts.iter().any(|first| self.has_heading(&[first, last]));
        let is_withdrawn =
            |words: &[&str]| matches!(words, ["DISTRESS" | "FALSE", "ALERT", ..] | [SOS, ..]);
        let mut after_cancels = self.0.split(|&word| word == "CANCEL").skip(1);
        let cancels = after_cancels
            .any(|words| is_withdrawn(words) || words.get(1..).is_some_and(is_withdrawn));
        // The first that fits.
        #[rustfmt::skip]
        let forms = [
            (Relay, any(&[&["DDD", SOS], &[SOS, "DDD"], &[SOS, "RELAY"]])),
            (Distress, self.has(&[SOS; 3])),
            (Overboard, is_urgency && is_headed(&["MAN", "PERSON", "PERSONS", "MEN"], "OVERBOARD")),
            (Urgency, is_urgency),
            (Cyclone, safety.is_some() && is_headed(&["CYCLONE", "HURRICANE", "TYPHOON"], "WARNING")),
            (Safety, safety.is_some()),
            (Acknowledge, self.has(&["RRR", SOS]) || is_distress_traffic && any(&[&["RRR"], &["RECEIVED", SOS]])),
            (Silence, any(&[&["QRT", SOS], &["QRT", "DISTRESS"]])),
            (Resume, self.has(&["QUM"]) && (is_distress_traffic || self.has(&[SOS]) && text.contains("QUM"))),
            (Cancel, cancels && (is_call || is_distress_traffic)),
            (Distress, is_distress_traffic || self.repeated_at(SOS).is_some()),
        ];
        Some(forms.into_iter().find(|(_, fits)| *fits)?.0)
    }
}

fn is_sign(word: &str) -> bool {
    word.len() >= 2
        && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '/')
        && !PROCEDURE_WORDS.contains(&word)
}

fn mixes_letters_and_figures(word: &str) -> bool {
    word.contains(char::is_alphabetic) && word.contains(char::is_numeric)
}

fn is_time(word: &str) -> bool {
    word.len() == 4 && word.chars().all(|c| c.is_ascii_digit())
}

/// Whether the word can open a name, such as OCEAN'S PRIDE.
fn opens_name(word: &str) -> bool {
    is_sign(&word.replace(['\'', '-'], ""))
}

/// The name that `words` start with, where it is given once and runs up to a signal or a time.
fn whole_name(words: &[&str]) -> Option<String> {
    // A last K invites an answer.
    let words = words.strip_suffix(&["K"]).unwrap_or(words);
    let name = words
        .split(|word| PROCEDURE_WORDS.contains(word) || is_time(word))
        .next()?;
    let (first, rest) = name.split_first()?;
    let is_name = name.len() <= NAME_WORDS
        && opens_name(first)
        && !first.contains(char::is_numeric)
        && !rest.contains(first);
    is_name.then(|| name.join(" "))
}

/// In 80.326 the name and the call sign come last, after the sender and the time.
fn casualty_after_time(words: &[&str]) -> Option<String> {
    let last = *words.last()?;
    let time = words.iter().position(|word| is_time(word));
    time.filter(|_| !is_no_word(last))
        .and_then(|at| whole_name(&words[at + 1..]))
        .or_else(|| is_sign(last).then(|| last.to_owned()))
}

/// Whether it must be a call sign, and not a word of a name.
fn is_no_word(word: &str) -> bool {
    mixes_letters_and_figures(word)
        || word.contains(char::is_alphabetic) && !word.contains(['A', 'E', 'I', 'O', 'U'])
}

/// The station that `words` start with: what two of its three copies agree on, or the first word.
fn caller(words: &[&str]) -> Option<String> {
    let is_thrice =
        |&count: &usize| words.len() >= 3 * count && words.starts_with(&words[count..3 * count]);
    if let Some(count) = (1..=NAME_WORDS).find(is_thrice)
        && opens_name(words[0])
    {
        return Some(words[..count].join(" "));
    }
    // A fade may break one copy into two words.
    let call = words.split(|word| PROCEDURE_WORDS.contains(word)).next()?;
    let copies = Vec::from_iter(call.iter().copied().take(4).filter(|word| is_sign(word)));
    let is_repeated = |copy: &&&str| copies.iter().filter(|other| other == copy).count() > 1;
    let first = words.first().filter(|word| is_sign(word));
    Some(copies.iter().find(is_repeated).or(first)?.to_string())
}

/// What follows the last signal in the words that lead up to DE.
fn addressee<'a>(called: &'a [&'a str]) -> &'a [&'a str] {
    let mut parts = called.rsplit(|word| PROCEDURE_WORDS.contains(word));
    parts.next().unwrap_or_default()
}

/// The call sign between a distress message's SOS and its position, if it cannot be part of a name.
fn casualty_in_message(words: &[&str]) -> Option<String> {
    let message = &words[words.iter().rposition(|&word| word == SOS)? + 1..];
    let is_position = |word: &&str| {
        matches!(*word, "POSITION" | "MMSI")
            || word.contains('.') && word.starts_with(|c: char| c.is_ascii_digit())
    };
    let position = message.iter().take(NAME_WORDS + 2).position(is_position);
    let named = &message[..position.unwrap_or(message.len().min(NAME_WORDS + 1))];
    let sign = named.iter().find(|word| match position {
        Some(1) => true,
        Some(_) => is_no_word(word),
        None => mixes_letters_and_figures(word),
    });
    sign.filter(|word| is_sign(word)).map(ToString::to_string)
}
