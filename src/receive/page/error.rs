//! Why there is no page.

use crate::trouble::{Explain, Trouble};

/// A page cannot be written or served. The text names the cause and a next step.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct PageError(pub(super) Trouble);

impl Explain for PageError {
    fn explain(&self) -> Trouble {
        self.0.clone()
    }
}
