//! Results on standard output, and errors and warnings on standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use anyhow::anyhow;

pub use crate::text::printable;

/// The exit status for any trouble, as in grep.
pub const TROUBLE: u8 = 2;

/// What separates an error's cause from its next step, in every error's text.
const HINT: &str = "\nhint: ";

/// The library's messages name no flags. These phrases in them stand for the command's.
const FLAGS: &[(&str, &str)] = &[
    (
        "state their format and rate",
        "give `detect` or `listen` --raw and --rate",
    ),
    ("the stated format and rate", "--raw and --rate"),
    (
        "to use them all, choose no channel",
        "leave out --channel to use them all",
    ),
    (
        "list those that it has",
        "`autoalarm devices` lists those that it has",
    ),
    (
        "say that it has a squelch",
        "give --squelched if it pauses behind a squelch",
    ),
    (
        "do not state that it is IQ",
        "leave out --iq, --centre and --dial",
    ),
    ("state its sample rate", "give --rate"),
    ("state the right centre", "give the right --centre"),
    ("the raw format ", "--raw "),
    ("the raw channel count ", "--raw-channels "),
    ("with sound, choose channel ", "with sound, give --channel "),
    ("the IQ option", "--iq"),
    ("state the time zone", "give --time-zone"),
    ("join them in the scan", "give --join"),
    ("lift the silence limit", "give --squelched"),
    (
        "hint: name one of these",
        "hint: give --device one of these",
    ),
    ("state the purpose ", "give --purpose "),
    ("keep within the rules, or", "leave out --off-spec, or"),
    ("send the signal as it is", "leave out the practice options"),
    ("there is no way of keying", "there is no --ptt"),
    ("the time cap", "--time-cap"),
    ("measure that part by itself", "choose with --from and --to"),
    (
        "send the message without its alarm",
        "leave out the alarm with --immediate",
    ),
    (
        "record the script's words, and send that recording",
        "record the words that `autoalarm script` prints, and give --voice-file",
    ),
];

/// A message from the library, with the flags that carry out its advice.
pub fn with_flags(message: &str) -> String {
    let name = |text: String, &(phrase, flags): &(&str, &str)| text.replace(phrase, flags);
    FLAGS.iter().fold(message.to_owned(), name)
}

/// Turns the library's advice to convert a recording into a pipe to this command of ours.
pub fn with_pipe_to(command: &str, message: &str) -> String {
    match message.rsplit_once(" wav converted.wav") {
        Some((before, after)) if !after.contains(HINT) => {
            format!("{before} wav -{after} | autoalarm {command} -")
        }
        _ => message.to_owned(),
    }
}

/// Prints a command's whole result. A reader that leaves early has had all that it wants.
pub fn print(result: &str) -> anyhow::Result<()> {
    match writeln!(io::stdout(), "{result}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(cannot_print(&error)),
        _ => Ok(()),
    }
}

pub fn cannot_print(error: &io::Error) -> anyhow::Error {
    anyhow!("cannot print the result: {error}{HINT}check where standard output goes")
}

/// Prints a line that is not a result.
pub fn note(line: &str) {
    // With standard error closed there is nobody to tell.
    let _ = writeln!(io::stderr(), "{line}");
}

/// Prints an error as an `error:` line and, where it has a next step, a `hint:` line.
pub fn report(error: &anyhow::Error) {
    say("error", format_args!("{error:#}"));
}

pub fn advise(advice: impl Display) {
    say("note", advice);
}

pub fn warn(warning: impl Display) {
    say("warning", warning);
}

fn say(label: &str, message: impl Display) {
    let message = with_flags(&message.to_string());
    let text = match message.rsplit_once(HINT) {
        Some((cause, hint)) => format!("{}{HINT}{}", printable(cause), printable(hint)),
        None => printable(&message),
    };
    note(&format!("{label}: {text}"));
}
