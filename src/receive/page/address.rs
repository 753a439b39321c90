//! Where the page is served, and by which names it may be asked for.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr};
use std::str::FromStr;

use crate::quantity::ParseError;

/// Where to serve the page: `HOST:PORT`, or only a port, which is then on 127.0.0.1.
/// Port 0 is any that is free.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PageAddress {
    pub(super) host: String,
    pub(super) port: u16,
}

impl FromStr for PageAddress {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let step = "give a port such as 8080, or a host and a port such as 0.0.0.0:8080";
        let refusal = || ParseError::new("this is not an address to serve at", step);
        let text = text.trim().trim_end_matches('/');
        let text = text.strip_prefix("http://").unwrap_or(text);
        let (host, port) = text.rsplit_once(':').unwrap_or(("", text));
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._".contains(c);
        let host = match without_brackets(host) {
            "" => Ipv4Addr::LOCALHOST.to_string(),
            bare if bare != host || bare.chars().all(is_plain) => bare.to_ascii_lowercase(),
            _ => return Err(refusal()),
        };
        let port = port.parse().map_err(|_| refusal())?;
        Ok(Self { host, port })
    }
}

impl fmt::Display for PageAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.host.contains(':') {
            true => write!(f, "[{}]:{}", self.host, self.port),
            false => write!(f, "{}:{}", self.host, self.port),
        }
    }
}

impl PageAddress {
    /// Whether a request with this `Host` header is meant for us.
    ///
    /// A site on the internet can point its own name at this machine, and its scripts could then
    /// read the page (DNS rebinding). It cannot be called by a number, `localhost` or a `.local`
    /// name. The port proves nothing, and a tunnel changes it.
    pub(super) fn answers_to(&self, header: &str) -> bool {
        let header = header.to_ascii_lowercase();
        let name = match header.rsplit_once(':') {
            Some((name, port)) if port.parse::<u16>().is_ok() => name,
            _ => &header,
        };
        without_brackets(name).parse::<IpAddr>().is_ok()
            || ["localhost", &self.host].contains(&name)
            || name.ends_with(".local")
    }
}

fn without_brackets(host: &str) -> &str {
    let inside = host.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
    inside.unwrap_or(host)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_with_no_host_is_on_this_machine_only() {
        for (typed, meant) in [
            ("8080", "127.0.0.1:8080"),
            (" :8080 ", "127.0.0.1:8080"),
            ("http://Shack:80/", "shack:80"),
            ("[::1]:0", "[::1]:0"),
        ] {
            assert_eq!(typed.parse::<PageAddress>().unwrap().to_string(), meant);
        }
        for typed in ["", "shack", "0.0.0.0", "65536", "::1", "https://shack:443"] {
            assert!(typed.parse::<PageAddress>().is_err(), "{typed}");
        }
    }

    #[test]
    fn only_names_that_no_outside_site_can_have_are_answered() {
        let address: PageAddress = "shack.lan:8080".parse().unwrap();
        for host in [
            "127.0.0.1:9",
            "[::1]",
            "[::1]:80",
            "LOCALHOST",
            "pi.local:80",
            "shack.lan",
        ] {
            assert!(address.answers_to(host), "{host}");
        }
        for host in [
            "",
            "a.example",
            "localhost.a.example",
            "127.0.0.1.a.example:80",
            "local",
        ] {
            assert!(!address.answers_to(host), "{host}");
        }
    }
}
