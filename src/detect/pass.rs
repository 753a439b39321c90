//! How often each search runs.

/// About a second.
const FRAMES_PER_PASS: usize = 8;

/// One run of the searches. Each kind does all that the one before it does.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Pass {
    /// Every second: the short windows.
    Quick,
    /// Every two: the long windows, and whatever is sounding.
    Deep,
    /// Every eight: the two tones' long window in a crowded band too, where it costs most and adds least.
    Thorough,
}

impl Pass {
    pub fn due(frames: usize) -> Option<Self> {
        [(8, Self::Thorough), (2, Self::Deep), (1, Self::Quick)]
            .into_iter()
            .find_map(|(passes, pass)| {
                frames
                    .is_multiple_of(passes * FRAMES_PER_PASS)
                    .then_some(pass)
            })
    }
}
