//! What is known of a sound card.

use std::ffi::CString;
use std::fmt;

/// Which way audio flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Recording.
    Input,
    /// Playing.
    Output,
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Input => "input",
            Self::Output => "output",
        })
    }
}

/// A sound card as the system describes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Card {
    /// What chooses this card and no other.
    pub id: String,
    /// What people call it.
    pub name: String,
    /// The ways that it claims to work.
    pub directions: Vec<Direction>,
    /// Where an open card leads to a sound server: the server's name for the real card behind it.
    pub(super) server_card: Option<CString>,
}

impl Card {
    pub(super) fn new(id: &str, name: &str, directions: Vec<Direction>) -> Self {
        Self {
            id: id.to_owned(),
            name: name.to_owned(),
            directions,
            server_card: None,
        }
    }
}
