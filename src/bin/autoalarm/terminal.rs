//! Errors and warnings on standard error, with users' text made harmless.

use std::fmt::Display;
use std::io::Write;

/// The exit status for any trouble, as in grep.
pub const TROUBLE: u8 = 2;

/// What separates an error's cause from its next step, in every error's text.
const HINT: &str = "\nhint: ";

/// Prints an error as an `error:` line and, where it has a next step, a `hint:` line.
pub fn report(error: &anyhow::Error) {
    say("error", format_args!("{error:#}"));
}

pub fn warn(warning: impl Display) {
    say("warning", warning);
}

/// Spells out control codes and direction overrides, so that a terminal shows and does not obey them.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

fn say(label: &str, message: impl Display) {
    let message = message.to_string();
    let text = match message.rsplit_once(HINT) {
        Some((cause, hint)) => format!("{}{HINT}{}", printable(cause), printable(hint)),
        None => printable(&message),
    };
    // With standard error closed there is nowhere left to complain.
    let _ = writeln!(std::io::stderr(), "{label}: {text}");
}
