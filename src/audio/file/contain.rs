//! A guard around other crates' parsers.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs a parser so that a panic on one strange file cannot end a whole batch.
pub(super) fn contain<T>(parse: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(parse)).ok()
}
