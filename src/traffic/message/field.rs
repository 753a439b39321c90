//! What the small facts of a message share, in being read as people type them.

/// Why what was typed cannot be a field of a message.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}\nhint: {hint}")]
pub struct FieldError {
    cause: String,
    hint: String,
}

impl FieldError {
    pub(crate) fn new(cause: impl Into<String>, hint: impl Into<String>) -> Self {
        Self {
            cause: cause.into(),
            hint: hint.into(),
        }
    }
}

/// Unlike `str::parse`, takes no sign.
pub(super) fn digits(text: &str) -> Option<u32> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

#[cfg(test)]
pub(super) fn assert_reads<T: std::str::FromStr + PartialEq + std::fmt::Debug>(
    meant: T,
    spellings: &[&str],
    refused: &[&str],
) {
    for typed in spellings {
        assert_eq!(typed.parse::<T>().ok().as_ref(), Some(&meant), "{typed}");
    }
    for typed in refused {
        assert_eq!(typed.parse::<T>().ok(), None, "{typed}");
    }
}
