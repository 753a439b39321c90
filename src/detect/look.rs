//! How often each search runs.

/// About a second.
const FRAMES_PER_LOOK: usize = 8;

/// Each look does all that the one before it does.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Look {
    /// Every second: the short windows.
    Quick,
    /// Every two: the long windows, and whatever is sounding.
    Deep,
    /// Every eight: the two tones' long window in a crowded band too, where it costs most and adds least.
    Thorough,
}

impl Look {
    pub fn due(frames: usize) -> Option<Self> {
        [(8, Self::Thorough), (2, Self::Deep), (1, Self::Quick)]
            .into_iter()
            .find_map(|(looks, look)| {
                frames
                    .is_multiple_of(looks * FRAMES_PER_LOOK)
                    .then_some(look)
            })
    }
}
