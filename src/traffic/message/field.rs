//! What the small facts of a message share, in being read as people type them.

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
