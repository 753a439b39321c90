//! What mars an input that can still be read.

use std::ops::Range;

use super::error::Problem;

/// The shortest alarm of 80.317, which a hole of this length could hide whole.
const LONGEST_HOLE_SECONDS: f64 = 30.0;
/// The share of a recording that may be lost in shorter holes.
const GREATEST_LOST_SHARE: f64 = 0.1;
/// So little hides no alarm, however short the recording.
const HARMLESS_LOSS_SECONDS: f64 = 1.0;
/// A stream may never end, so later ones are taken together, with all that lies between them.
const MOST_HOLES: usize = 1000;
/// Losses no further apart than this are one hole.
const ROUNDING_SECONDS: f64 = 0.01;

/// How the length that a file states differs from the audio that it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WrongLength {
    /// The recorder never wrote the true length, or it did not fit.
    Unstated,
    CutShort,
}

/// What was wrong with an input that could still be read. Each kind is one warning.
#[derive(Clone, Debug, Default)]
pub(super) struct Flaws {
    /// Where the part that is being read starts. The times that it gives count from there.
    pub(super) part_start_seconds: f64,
    pub(super) wrong_length: Option<WrongLength>,
    pub(super) header_overrode_raw: bool,
    /// Why samples with no header seem to be other than stated.
    pub(super) raw_misfit: Option<String>,
    /// How much of an MP4's audio and video its index does not lead to.
    pub(super) unlisted_share: Option<f64>,
    /// How much of an MP4 a player would pass over.
    pub(super) edited_out_seconds: Option<f64>,
    pub(super) decoder_complaint: Option<String>,
    /// Whether the recorder left out the pauses, which are given as silence.
    pub(super) has_pauses: bool,
    /// From when the samples are out of step with their bytes.
    stray_byte_seconds: Option<f64>,
    /// When the timestamps first leapt too far to be followed, and by how much.
    leap_seconds: Option<(f64, f64)>,
    first_damage_seconds: Option<f64>,
    lost_seconds: f64,
    /// The stretches that were lost, in order.
    pub(super) holes_seconds: Vec<Range<f64>>,
    longest_hole_seconds: f64,
}

impl Flaws {
    pub(super) fn note_damage(&mut self, at_seconds: f64, lost_seconds: f64) {
        let at_seconds = self.part_start_seconds + at_seconds;
        self.first_damage_seconds.get_or_insert(at_seconds);
        self.lost_seconds += lost_seconds;
        let holes = &mut self.holes_seconds;
        let joined = holes.pop_if(|last| at_seconds <= last.end + ROUNDING_SECONDS);
        let hole = joined.map_or(at_seconds, |it| it.start)..at_seconds + lost_seconds;
        self.longest_hole_seconds = self.longest_hole_seconds.max(hole.end - hole.start);
        if holes.len() == MOST_HOLES {
            holes[MOST_HOLES - 2].end = holes[MOST_HOLES - 1].end;
            holes.pop();
        }
        holes.push(hole);
    }

    pub(super) fn has_damage(&self) -> bool {
        self.first_damage_seconds.is_some()
    }

    /// The holes since `before` have turned out to be pauses.
    pub(super) fn excuse_pauses(&mut self, before: &Self) {
        *self = Self {
            has_pauses: true,
            leap_seconds: self.leap_seconds,
            ..before.clone()
        };
    }

    pub(super) fn note_stray_byte(&mut self, at_seconds: f64) {
        self.stray_byte_seconds
            .get_or_insert(self.part_start_seconds + at_seconds);
    }

    pub(super) fn note_leap(&mut self, at_seconds: f64, by_seconds: f64) {
        let at_seconds = self.part_start_seconds + at_seconds;
        self.leap_seconds.get_or_insert((at_seconds, by_seconds));
    }

    /// Fails an input of this length if what it has lost could well have been an alarm.
    pub(super) fn check_loss(&self, seconds: f64) -> Result<(), Problem> {
        let lost = self.lost_seconds;
        if self.longest_hole_seconds >= LONGEST_HOLE_SECONDS
            || lost > HARMLESS_LOSS_SECONDS.max(GREATEST_LOST_SHARE * seconds)
        {
            let how = format!("{lost:.1} s of its audio are lost, which could hide an alarm");
            return Err(Problem::Damaged(how));
        }
        Ok(())
    }

    /// Each text continues a sentence that starts with the input's name.
    pub(super) fn iter(&self) -> impl Iterator<Item = String> {
        let unlisted = self.unlisted_share.map(|share| {
            format!(
                "has an index that leaves out {:.0} % of its data, which was not read, \
                 so an alarm may be missed",
                100.0 * share
            )
        });
        let edited_out = self.edited_out_seconds.map(|seconds| {
            format!(
                "has {seconds:.0} s that its edit list hides from players; \
                 they were read too, and times count them"
            )
        });
        let stray_byte = self.stray_byte_seconds.map(|seconds| {
            format!(
                "has a byte too many or too few among its samples, which are noise from about \
                 {seconds:.0} s, so an alarm after that would be missed"
            )
        });
        // Its words promise that all was read.
        let length = self
            .wrong_length
            .filter(|_| unlisted.is_none() && stray_byte.is_none());
        let length = length.map(|wrong| match wrong {
            WrongLength::Unstated => "has a wrong length in its header, which was ignored",
            WrongLength::CutShort => "is cut short; the audio that is there was read",
        });
        let raw = self
            .header_overrode_raw
            .then_some("has a header, which was used instead of the stated format and rate");
        let damage = self.first_damage_seconds.map(|first| {
            let lost = self.lost_seconds;
            format!(
                "has missing or damaged frames, the first at {first:.1} s; {lost:.2} s were lost"
            )
        });
        let complaint = self.decoder_complaint.as_ref().filter(|_| damage.is_none());
        let complaint = complaint.map(|text| format!("may have lost audio; ffmpeg says: {text}"));
        let leap = self.leap_seconds.map(|(at, by)| {
            format!("leaps {by:.0} s ahead at {at:.1} s, which later times do not count")
        });
        let fixed = [length, raw].map(|text| text.map(String::from));
        let formatted = [
            self.raw_misfit.clone(),
            unlisted,
            stray_byte,
            edited_out,
            damage,
            complaint,
            leap,
        ];
        fixed.into_iter().chain(formatted).flatten()
    }
}
