//! Where live audio comes from, as a user writes it.

use std::fmt;
use std::str::FromStr;

use crate::audio::CommandLine;
use crate::quantity::ParseError;

/// A command is shown without any option that has one of these in its name.
const SECRET_OPTIONS: [&str; 5] = ["pass", "pw", "key", "token", "secret"];

/// A live source. It is parsed from the forms below, and displayed without its passwords.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SourceAddress {
    /// `card:DEVICE`: a sound card, by its id, or its name or a part of that.
    Card(String),
    /// `-`: standard input.
    Stdin,
    /// `udp:HOST:PORT`: raw samples that are sent to this address of ours. It holds `HOST:PORT`.
    Udp(String),
    /// An `http://` or `https://` stream, which ffmpeg fetches and decodes.
    Web(String),
    /// `exec:COMMAND ARG...`: what a command writes to its standard output.
    Command(CommandLine),
}

impl FromStr for SourceAddress {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text == "-" {
            return Ok(Self::Stdin);
        }
        let (scheme, rest) = text.split_once(':').unwrap_or_default();
        let scheme = scheme.to_ascii_lowercase();
        match (&*scheme, rest) {
            ("card", "") => Err(ParseError::new(
                "the card has no name",
                "write card:default",
            )),
            ("card", _) => Ok(Self::Card(rest.to_owned())),
            ("udp", _) => {
                let place = rest.trim_start_matches("//");
                let (host, port) = place.rsplit_once(':').unwrap_or_default();
                if host.is_empty() || !port.parse().is_ok_and(|port: u16| port > 0) {
                    return Err(ParseError::new(
                        "UDP needs a host and a port",
                        "write udp:127.0.0.1:7355, or udp:0.0.0.0:7355 to hear other computers",
                    ));
                }
                Ok(Self::Udp(place.to_owned()))
            }
            ("http" | "https", _) if rest.starts_with("//") && rest.len() > 2 => {
                Ok(Self::Web(format!("{scheme}:{rest}")))
            }
            ("exec", _) => rest.parse().map(Self::Command),
            _ => Err(ParseError::new(
                "it is not a source",
                "write card:DEVICE, -, udp:HOST:PORT, an http:// or https:// stream, \
                or 'exec:COMMAND ARG...', such as 'exec:cat PIPE' for a named pipe",
            )),
        }
    }
}

impl fmt::Display for SourceAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Card(name) => f.write_str(name),
            Self::Stdin => f.write_str("-"),
            Self::Udp(place) => write!(f, "udp:{place}"),
            Self::Web(url) => f.write_str(&without_secrets(url)),
            Self::Command(command) => {
                write!(f, "exec:{}", command.program)?;
                let mut words = command.arguments.iter();
                while let Some(word) = words.next() {
                    let option = word.split('=').next().unwrap_or_default();
                    let is_secret = |part: &&str| option.to_lowercase().contains(part);
                    if word.starts_with('-') && SECRET_OPTIONS.iter().any(is_secret) {
                        if option == word {
                            words.next();
                        }
                    } else if word.contains("://") {
                        write!(f, " {}", without_secrets(word))?;
                    } else {
                        write!(f, " {word}")?;
                    }
                }
                Ok(())
            }
        }
    }
}

/// Events go to logs, pages and phones, so they get neither the login nor the query.
pub(super) fn without_secrets(url: &str) -> String {
    let (scheme, rest) = url.split_once("://").unwrap_or(("", url));
    let rest = rest.split('?').next().unwrap_or_default();
    let login = rest.split('/').next().unwrap_or_default().rfind('@');
    format!("{scheme}://{}", &rest[login.map_or(0, |at| at + 1)..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_is_named_without_its_secrets() {
        for (text, name) in [
            ("card:plughw:CARD=CODEC,DEV=0", "plughw:CARD=CODEC,DEV=0"),
            ("-", "-"),
            ("udp://[::1]:7355", "udp:[::1]:7355"),
            (
                "HTTP://me:p@ss@radio.example/a@b?key=1",
                "http://radio.example/a@b",
            ),
            (
                "exec:kiwi --pw secret -f 2182 --Token=1",
                "exec:kiwi -f 2182",
            ),
            (
                "exec:curl http://me:pw@radio.example",
                "exec:curl http://radio.example",
            ),
        ] {
            assert_eq!(text.parse::<SourceAddress>().unwrap().to_string(), name);
        }
    }

    #[test]
    fn anything_else_is_refused_with_its_cause() {
        for (text, cause) in [
            ("card:", "no name"),
            ("udp:7355", "host and a port"),
            ("udp:localhost:0", "host and a port"),
            ("udp:localhost:99999", "host and a port"),
            ("exec:", "empty"),
            ("night.wav", "not a source"),
            ("http://", "not a source"),
            ("file:night.wav", "not a source"),
        ] {
            let refusal = text.parse::<SourceAddress>().unwrap_err();
            assert!(refusal.to_string().contains(cause), "{text}: {refusal}");
        }
    }
}
