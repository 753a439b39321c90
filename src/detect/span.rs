//! A stretch of the input.

/// From `start` to `end`, in seconds from the first sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    pub start: f64,
    pub end: f64,
}

impl Span {
    pub fn new(start: f64, end: f64) -> Self {
        Self { start, end }
    }

    pub fn around(centre: f64, seconds: f64) -> Self {
        Self::new(centre - seconds / 2.0, centre + seconds / 2.0)
    }

    pub fn seconds(self) -> f64 {
        self.end - self.start
    }

    pub fn centre(self) -> f64 {
        self.start.midpoint(self.end)
    }

    pub fn contains(self, seconds: f64) -> bool {
        (self.start..=self.end).contains(&seconds)
    }

    pub fn covers(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// The part between two shares of its length.
    pub fn part(self, from: f64, to: f64) -> Self {
        let at = |share: f64| self.start + share * self.seconds();
        Self::new(at(from), at(to))
    }

    /// From the earlier start to the later end.
    pub fn union(self, other: Self) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }

    /// Without `seconds` at each end.
    pub fn trimmed(self, seconds: f64) -> Self {
        Self::new(self.start + seconds, self.end - seconds)
    }

    /// Without what lies before `start`.
    pub fn since(self, start: f64) -> Self {
        Self::new(self.start.max(start).min(self.end), self.end)
    }

    /// The middle `share` of it.
    pub fn core(self, share: f64) -> Self {
        Self::around(self.centre(), self.seconds() * share)
    }

    /// `count` equal parts.
    pub fn split(self, count: usize) -> impl Iterator<Item = Self> + Clone {
        let edge = move |index: usize| self.start + self.seconds() * index as f64 / count as f64;
        (0..count).map(move |index| Self::new(edge(index), edge(index + 1)))
    }

    /// Equal parts of about `seconds` each, and at least one.
    pub fn pieces(self, seconds: f64) -> impl Iterator<Item = Self> + Clone {
        self.split(((self.seconds() / seconds).round() as usize).max(1))
    }
}
