//! Where in the band a signal is.

/// Keying splatter repeats a signal all over the band, but fainter than this.
const SPLATTER: f32 = 0.02;
/// Through the matched filters its skirt falls as the fourth power of the distance in shifts. This is
/// twice the factor that fits from 250 to 600 Hz, at the worst timing.
const SKIRT: f32 = 1.5;
/// Tunings whose centres are no further apart may share a tone.
const OVERLAP_SHIFTS: f32 = 1.5;

/// Which of a band's tones carry Y and B. On the lower sideband, Y is the higher one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tuning {
    pub(super) y: usize,
    pub(super) b: usize,
}

impl Tuning {
    /// The same tones on the other sideband.
    pub(crate) fn inverted(self) -> Self {
        Self {
            y: self.b,
            b: self.y,
        }
    }

    /// Whether one signal could show at both tunings, if only by one of its tones.
    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.shifts_from(other) <= OVERLAP_SHIFTS
    }

    /// How strongly a signal at this tuning may show at another, as a share of its own strength.
    pub(super) fn skirt_at(self, other: Self) -> f32 {
        SKIRT / self.shifts_from(other).max(OVERLAP_SHIFTS).powi(4)
    }

    fn shifts_from(self, other: Self) -> f32 {
        (self.y + self.b).abs_diff(other.y + other.b) as f32 / (2 * self.y.abs_diff(self.b)) as f32
    }

    /// What the signal may be on instead: a little up or down, or, when one tone was faded as it
    /// was found, on the other side of the tone that was heard.
    pub(super) fn alternatives(self, tone_count: usize) -> impl Iterator<Item = Self> {
        let shift = self.b as isize - self.y as isize;
        let moves = [-1, 1, -2, 2].map(|by| (by, by)).into_iter();
        let moves = moves.chain([(0, -2 * shift), (2 * shift, 0)]);
        moves.filter_map(move |(y, b)| self.moved(y, b, tone_count))
    }

    /// With Y and B moved up by so many tones, unless that leaves the band.
    pub(super) fn moved(self, y: isize, b: isize, tone_count: usize) -> Option<Self> {
        let moved = |tone: usize, by| tone.checked_add_signed(by).filter(|&it| it < tone_count);
        Some(Self {
            y: moved(self.y, y)?,
            b: moved(self.b, b)?,
        })
    }
}

/// A pair of tones that shows a signal, and how strongly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KeyedPair {
    pub(crate) tuning: Tuning,
    pub(crate) strength: f32,
}

impl KeyedPair {
    /// Whether `other`, seen at the same time, is no more than a poorer view of this signal.
    pub(crate) fn explains(self, other: Self) -> bool {
        self.dwarfs(other) || self.strength >= other.strength && self.tuning.overlaps(other.tuning)
    }

    pub(crate) fn dwarfs(self, other: Self) -> bool {
        other.strength < SPLATTER * self.strength
    }
}
