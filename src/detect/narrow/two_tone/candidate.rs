//! What the search hands on to be measured.

use arrayvec::ArrayVec;

use crate::detect::narrow::baseband::Pitch;

/// Tones that may be keyed at a cadence: the upper one, and the lower one unless it is a warning.
#[derive(Clone, Debug)]
pub(super) struct ToneCandidate {
    pub pitches: ArrayVec<Pitch, 2>,
    pub period_seconds: f64,
}
