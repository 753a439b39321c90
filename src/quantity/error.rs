//! The one error of all that is parsed from text.

/// Why what was typed is not the value that was asked for. The text names the cause and a next step.
///
/// Every type of this library that implements [`FromStr`](std::str::FromStr) fails with it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(String);

impl ParseError {
    pub(crate) fn new(cause: impl Into<String>, hint: impl Into<String>) -> Self {
        Self(format!("{}\nhint: {}", cause.into(), hint.into()))
    }

    /// `text` has its own next step.
    #[cfg(feature = "files")]
    pub(crate) fn of(text: &str) -> Self {
        Self(text.to_owned())
    }
}
