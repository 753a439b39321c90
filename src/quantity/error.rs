//! The one error of all that is parsed from text.

use crate::trouble::{Explain, Trouble};

/// Why what was typed is not the value that was asked for. The text names the cause and a next step.
///
/// Every type of this library that implements [`FromStr`](std::str::FromStr) fails with it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(Trouble);

impl ParseError {
    pub(crate) fn new(cause: impl std::fmt::Display, step: impl Into<String>) -> Self {
        Self(Trouble::new(cause, step))
    }
}

impl Explain for ParseError {
    fn explain(&self) -> Trouble {
        self.0.clone()
    }
}
