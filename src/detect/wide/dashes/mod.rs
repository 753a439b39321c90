//! The radiotelegraph alarm, found as an auto alarm finds it: by timing each dash and counting them.

mod dash;
mod mark;
mod search;
mod series;
mod verdict;

use arrayvec::ArrayVec;

use super::deviation::Deviation;
use crate::detect::event::AlarmKind;
use crate::detect::recent::RecentAudio;
use crate::detect::squelch::HANG_SECONDS;
use crate::detect::tracker::{Ear, LONGEST_SUSPECT_SECONDS, Observation, Tracker};
use crate::detect::wide_spectrogram::{frames_in, hz_of};
use crate::spec::DASHES_TO_RING;
use dash::Dash;
use mark::Mark;
use series::{DashSeries, SAME_PITCH_HZ, has_lawful_length, sharpness};

const KIND: AlarmKind = AlarmKind::Radiotelegraph;
/// Four dashes with sharp edges ring the alarm, and so do more with softer ones.
const SPACES_TO_RING: f32 = DASHES_TO_RING as f32 - 1.1;
/// A suspect has lasted for six or more.
const SPACES_TO_SUSPECT: f32 = 4.9;
/// It has stopped when none has come for this long.
const SUSPECT_TIMEOUT_SECONDS: f64 = HANG_SECONDS - 2.0;
/// Twelve dashes each on a carrier, its sidebands and two other stations.
const MOST_DASHES: usize = 64;

pub(super) struct WideDashes {
    /// At any pitch, the earliest first.
    dashes: ArrayVec<Dash, MOST_DASHES>,
    suspect: Option<SuspectDashes>,
}

struct SuspectDashes {
    heard: Observation,
    /// Until it has been reported.
    deviation: Option<Deviation>,
}

impl WideDashes {
    pub fn new() -> Self {
        Self {
            dashes: ArrayVec::new(),
            suspect: None,
        }
    }

    pub fn listen(&mut self, audio: &RecentAudio, tracker: &mut Tracker) {
        self.dashes
            .retain(|dash| dash.mark.span.centre() > tracker.reported_until(KIND));
        let has_stopped = |suspect: &mut SuspectDashes| {
            audio.now() - suspect.heard.span.end > SUSPECT_TIMEOUT_SECONDS
        };
        if let Some(mut suspect) = self.suspect.take_if(has_stopped) {
            suspect.report(tracker);
        }
        let end = frames_in(audio.last(0.0, 0.0)).end;
        for bin in search::stopped_tones(&audio.wide, end) {
            if let Some(mark) = Mark::find(&audio.wide, bin, end)
                && self.make_room(bin, &mark)
            {
                self.dashes.push(Dash::measure(audio, bin, mark));
                self.judge_latest(tracker);
            }
        }
    }

    pub fn finish(&mut self, tracker: &mut Tracker) {
        if let Some(suspect) = &mut self.suspect {
            suspect.report(tracker);
        }
    }

    /// Says whether a mark is new. It replaces a part of itself that a fade had seemed to end.
    fn make_room(&mut self, bin: usize, mark: &Mark) -> bool {
        let hz = hz_of(bin);
        let is_same = |dash: &Dash| {
            (dash.hz - hz).abs() < SAME_PITCH_HZ && dash.mark.span.end > mark.span.centre()
        };
        match self.dashes.iter().position(is_same) {
            Some(same) if mark.span.end < self.dashes[same].mark.span.end + 0.3 => return false,
            Some(same) => drop(self.dashes.remove(same)),
            None if self.dashes.is_full() => drop(self.dashes.remove(0)),
            None => {}
        }
        true
    }

    fn judge_latest(&mut self, tracker: &mut Tracker) {
        let series = DashSeries::ending(&self.dashes);
        if verdict::judge(&series).is_err() {
            return;
        }
        let latest = &series.0[0].mark;
        let rings = series.is_lawful() && series.lawful_spaces() > SPACES_TO_RING;
        // An open alarm goes on with any one dash, even at a new pitch.
        let goes_on = tracker.open(KIND).is_some()
            && has_lawful_length(latest)
            && sharpness(latest, latest) > 0.0;
        if rings || goes_on {
            tracker.hear(KIND, Ear::Wide, series.observation());
        } else if !series.is_lawful() && series.regular_spaces() > SPACES_TO_SUSPECT {
            let mut heard = series.observation();
            let mut deviation = Some(Deviation::DashTiming {
                dash_seconds: series.dash_seconds(),
                space_seconds: series.space_seconds(),
            });
            if let Some(known) = &self.suspect {
                heard.span = heard.span.union(known.heard.span);
                deviation = known.deviation.and(deviation);
            }
            let suspect = self.suspect.insert(SuspectDashes { heard, deviation });
            if suspect.heard.span.seconds() > LONGEST_SUSPECT_SECONDS {
                suspect.report(tracker);
            }
        }
    }
}

impl SuspectDashes {
    fn report(&mut self, tracker: &mut Tracker) {
        if let Some(deviation) = self.deviation.take() {
            tracker.suspect(KIND, &self.heard, || deviation.explain());
        }
    }
}
