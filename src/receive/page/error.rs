//! Why there is no page.

/// A page cannot be written or served. The text names the cause and a next step.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct PageError(pub(super) String);
