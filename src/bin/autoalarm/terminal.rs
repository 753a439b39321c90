//! Results on standard output, and errors and warnings on standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use autoalarm::internal::Trouble;
pub use autoalarm::internal::printable;

/// The exit status for any trouble, as in grep.
pub const TROUBLE: u8 = 2;

/// Refuses with this cause and next step, unless all `is_well`.
pub fn require(is_well: bool, cause: impl Display, step: impl Into<String>) -> Result<(), Trouble> {
    match is_well {
        true => Ok(()),
        false => Err(Trouble::new(cause, step)),
    }
}

/// Prints a command's whole result. A reader that leaves early has had all that it wants.
pub fn print(result: &str) -> Result<(), Trouble> {
    match writeln!(io::stdout(), "{result}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(cannot_print(&error)),
        _ => Ok(()),
    }
}

pub fn cannot_print(error: &io::Error) -> Trouble {
    Trouble::new(
        format!("cannot print the result: {error}"),
        "check where standard output goes",
    )
}

/// Prints a line that is not a result.
pub fn note(line: &str) {
    // With standard error closed there is nobody to tell.
    let _ = writeln!(io::stderr(), "{line}");
}

/// Prints an error as an `error:` line and, where it has a next step, a `hint:` line.
pub fn report(error: Trouble) {
    say("error", error);
}

pub fn advise(advice: String) {
    say("note", advice.into());
}

pub fn warn(warning: impl Into<Trouble>) {
    say("warning", warning.into());
}

fn say(label: &str, trouble: Trouble) {
    let hint = trouble
        .hint()
        .map(|it| format!("\nhint: {}", printable(&it)));
    let (cause, hint) = (printable(&trouble.cause), hint.unwrap_or_default());
    note(&format!("{label}: {cause}{hint}"));
}
