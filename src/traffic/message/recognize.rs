//! Finds which form a received text has, and who it names.

use super::Kind;

/// What the words of a Morse or telex transmission show.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recognized {
    pub kind: Kind,
    /// The sender's call sign.
    pub from: Option<String>,
    /// The station called, unless that is all stations.
    pub to: Option<String>,
    /// The station that is or was in distress.
    pub casualty: Option<String>,
}

/// The distress signal, to which [`words`] reduces each way of sending it.
const SOS: &str = "SOS";
/// A signal is sent three times, and a fade may take one.
const ENOUGH_REPEATS: usize = 2;
/// No call is longer than this many words on either side of its DE.
const CALL_WORDS: usize = 9;
/// Words of the procedure, which are nobody's call sign.
const PROCEDURE_WORDS: [&str; 19] = [
    SOS, "CQ", "DE", "DDD", "RRR", "XXX", "TTT", "QRT", "QUM", "QUZ", "PAN", "SECURITE", "RELAY",
    "ALL", "STATIONS", "DISTRESS", "SEELONCE", "RECEIVED", "POSITION",
];

/// Recognizes the forms of the rules in their Morse and telex words, or returns `None`.
pub fn recognize(text: &str) -> Option<Recognized> {
    let text = text.to_uppercase();
    let words = words(&text);
    let kind = kind(&words)?;
    let de = words.iter().position(|&word| word == "DE");
    let (before, after) = de.map_or((&[][..], &[][..]), |at| (&words[..at], &words[at + 1..]));
    let called = &before[before.len().saturating_sub(3)..];

    let from = repeated_sign(after).or_else(|| match kind {
        Kind::Silence => sign_after(&words, "DISTRESS"),
        Kind::Distress => sign_after(&words, SOS),
        _ => None,
    });
    let to = match kind {
        Kind::Silence if de.is_none() => words
            .iter()
            .position(|&word| word == "QRT")
            .and_then(|at| repeated_sign(&words[..at])),
        Kind::Distress | Kind::Relay => None,
        _ => repeated_sign(called),
    };
    let casualty = match kind {
        Kind::Distress | Kind::Cancel => from,
        Kind::Acknowledge => to,
        Kind::Relay => sign_after(after, SOS),
        Kind::Resume => after
            .iter()
            .skip(2)
            .take_while(|word| !ends_distress(word))
            .last()
            .copied()
            .filter(|word| is_sign(word)),
        _ => None,
    };
    let [from, to, casualty] = [from, to, casualty].map(|sign| sign.map(str::to_owned));
    Some(Recognized {
        kind,
        from,
        to,
        casualty,
    })
}

/// The words of the text, with each signal as one word however it was spaced.
fn words(text: &str) -> Vec<&str> {
    let spaced: Vec<&str> = text
        .split(|c: char| c.is_whitespace() || matches!(c, '=' | '+' | ',' | '-'))
        .filter(|word| !word.is_empty())
        .collect();
    let mut words = Vec::new();
    let mut rest = &spaced[..];
    while let [word, following @ ..] = rest {
        let (signal, times, following) = match (*word, following) {
            ("S", ["O", "S", following @ ..]) => (SOS, 1, following),
            ("X", ["X", "X", following @ ..]) => ("XXX", 1, following),
            ("T", ["T", "T", following @ ..]) => ("TTT", 1, following),
            ("THIS", ["IS", following @ ..]) => ("DE", 1, following),
            ("PAN", ["PAN", following @ ..]) => ("XXX", 1, following),
            ("MAYDAY", _) => (SOS, 1, following),
            ("SECURITE" | "SÉCURITÉ", _) => ("TTT", 1, following),
            _ if word.split(SOS).all(str::is_empty) => (SOS, word.len() / SOS.len(), following),
            _ => (word.trim_end_matches(['.', ':']), 1, following),
        };
        words.extend(std::iter::repeat_n(signal, times));
        rest = following;
    }
    words
}

fn ends_distress(word: &str) -> bool {
    matches!(
        word,
        "QUM" | "QUZ" | "FEENEE" | "PRU" | "PRUDONCE" | "SEELONCE"
    )
}

fn kind(words: &[&str]) -> Option<Kind> {
    let has = |wanted: &str| words.contains(&wanted);
    let has_pair = |first: &str, second: &str| words.windows(2).any(|pair| pair == [first, second]);
    let repeats = |signal: &str| {
        words
            .windows(3)
            .any(|run| run.iter().filter(|&&word| word == signal).count() >= ENOUGH_REPEATS)
            || words == [signal; ENOUGH_REPEATS]
    };
    // Noise and data read as runs of T far more easily than as anything else.
    let is_safety = repeats("TTT")
        && (has("DE") || has("CQ") || words.starts_with(&["TTT"; 3]) && is_wordy(words));
    let opens_with_sos = words.iter().take(CALL_WORDS).any(|&word| word == SOS);

    Some(
        if has_pair("DDD", SOS) || has_pair(SOS, "DDD") || has_pair(SOS, "RELAY") {
            Kind::Relay
        } else if repeats(SOS) && !has_pair("RRR", SOS) && !has("QRT") {
            Kind::Distress
        } else if repeats("XXX") {
            if has("OVERBOARD") || has("MOB") {
                Kind::Overboard
            } else {
                Kind::Urgency
            }
        } else if is_safety {
            if ["CYCLONE", "HURRICANE", "TYPHOON"].into_iter().any(has) {
                Kind::Cyclone
            } else {
                Kind::Safety
            }
        } else if has_pair("RRR", SOS)
            || has_pair("RECEIVED", SOS)
            || opens_with_sos && has("DE") && has("RRR")
        {
            Kind::Acknowledge
        } else if ["QRT", "SEELONCE"]
            .into_iter()
            .any(|order| has_pair(order, SOS) || has_pair(order, "DISTRESS"))
        {
            Kind::Silence
        } else if has(SOS) && words.iter().any(|word| ends_distress(word)) {
            Kind::Resume
        } else if has("CANCEL")
            && (has_pair("DISTRESS", "ALERT") || has_pair("FALSE", "ALERT") || has(SOS))
        {
            Kind::Cancel
        } else if words.first() == Some(&SOS) || opens_with_sos && has("DE") {
            Kind::Distress
        } else {
            return None;
        },
    )
}

/// Whether anything follows the signal but the shortest letters.
fn is_wordy(words: &[&str]) -> bool {
    words.len() == 3
        || words
            .iter()
            .any(|word| word.chars().filter(|c| !"ETIMAN".contains(*c)).count() >= 3)
}

fn is_sign(word: &str) -> bool {
    word.len() >= 2
        && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '/')
        && !PROCEDURE_WORDS.contains(&word)
}

/// The best of up to three copies of a call sign at the start of `words`.
fn repeated_sign<'a>(words: &[&'a str]) -> Option<&'a str> {
    let copies: Vec<&str> = words
        .iter()
        .take(3)
        .copied()
        .filter(|word| is_sign(word))
        .collect();
    let repeated = copies
        .iter()
        .find(|&sign| copies.iter().filter(|&other| other == sign).count() > 1);
    repeated
        .or(words.first().filter(|word| is_sign(word)))
        .copied()
}

/// The station named after the last `signal`: of a name and a call sign, the call sign.
fn sign_after<'a>(words: &[&'a str], signal: &str) -> Option<&'a str> {
    let named = &words[words.iter().rposition(|&word| word == signal)? + 1..];
    let end = named
        .iter()
        .position(|&word| word == "POSITION")
        .unwrap_or(1);
    named
        .get(..end)?
        .last()
        .copied()
        .filter(|word| is_sign(word))
}
