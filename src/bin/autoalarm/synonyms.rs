//! Suggests a signal's or a format's name to someone who has typed its everyday one.
//!
//! They are not aliases: `play alarm` must not have to guess which alarm goes on the air.

use std::env;

use clap::error::{ContextKind, ContextValue, ErrorKind};

/// Each name, and the words for it, in lower case with only their letters and figures.
#[rustfmt::skip]
const SYNONYMS: [(&str, &[&str]); 17] = [
    ("radiotelephone", &["twotone", "twotones", "2tone", "twotonealarm", "warble", "warbler", "telephone", "phone", "voice", "rt", "2182", "2182khz", "alarm", "autoalarm"]),
    ("radiotelegraph", &["dash", "dashes", "twelvedashes", "12dashes", "longdashes", "telegraph", "wt", "cw", "500", "500khz", "alarm", "autoalarm"]),
    ("navigational-warning", &["navwarning", "navwarn", "nav", "warning"]),
    ("test-tone", &["tone", "test", "tune", "sine", "beep", "1khz"]),
    ("distress", &["mayday", "sos"]),
    ("relay", &["maydayrelay", "ddd"]),
    ("urgency", &["pan", "panpan", "xxx"]),
    ("safety", &["securite", "sécurité", "security", "ttt"]),
    ("overboard", &["mob", "manoverboard"]),
    ("silence", &["seelonce", "seeloncemayday", "qrt"]),
    ("morse", &["cw"]),
    ("telex", &["navtex", "sitor", "nbdp"]),
    // Otherwise the likeliest spelling would be IQ, or big-endian, and find nothing.
    ("s16le", &["s16", "16", "i16", "int16", "pcm16", "pcms16le"]),
    ("s24le", &["s24", "24", "i24", "int24", "pcm24", "pcms24le"]),
    ("s32le", &["s32", "i32", "int32", "pcm32", "pcms32le"]),
    ("f32le", &["f32", "float", "float32", "pcmf32le"]),
    ("f64le", &["f64", "double", "float64", "pcmf64le"]),
];

/// Adds the suggestion to an error about an unknown word. Any other error is left as it is.
pub fn suggest(mut error: clap::Error, cli: &clap::Command) -> clap::Error {
    let (typed, suggestion) = match error.kind() {
        ErrorKind::InvalidSubcommand => (
            ContextKind::InvalidSubcommand,
            ContextKind::SuggestedSubcommand,
        ),
        ErrorKind::InvalidValue => (ContextKind::InvalidValue, ContextKind::SuggestedValue),
        _ => return error,
    };
    let Some(ContextValue::String(typed)) = error.get(typed) else {
        return error;
    };
    let command = env::args_os()
        .nth(1)
        .and_then(|name| cli.find_subcommand(name));
    let usable = |name: &str| match (error.get(ContextKind::ValidValue), command) {
        (Some(ContextValue::Strings(values)), _) => values.iter().find(|it| *it == name).cloned(),
        (_, Some(command)) => command.find_subcommand(name).map(|_| name.to_owned()),
        (_, None) => cli
            .find_subcommand("generate")?
            .find_subcommand(name)
            .map(|_| format!("generate {name}")),
    };
    let names: Vec<String> = names_for(typed).filter_map(usable).collect();
    if !names.is_empty() {
        error.insert(suggestion, ContextValue::Strings(names));
    }
    error
}

fn names_for(typed: &str) -> impl Iterator<Item = &'static str> {
    let bare = |text: &str| {
        text.to_lowercase()
            .replace(|c: char| !c.is_alphanumeric(), "")
    };
    let word = bare(typed);
    let rows = SYNONYMS.into_iter();
    rows.filter(move |(name, words)| bare(name) == word || words.contains(&word.as_str()))
        .map(|(name, _)| name)
}
