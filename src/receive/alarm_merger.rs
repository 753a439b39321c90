//! Makes one alarm of what several channels hear at once.

use std::ops::Range;

use super::report::Event;
use crate::detect::{Alarm, Event as Heard, Suspect};

/// Tones this close come from one receiver.
const SAME_TUNING_HZ: f64 = 15.0;
/// Starts this close come from one transmitter, however the receivers are tuned.
const SAME_START_SECONDS: f64 = 1.5;
/// How long after an alarm's end a weaker channel may still be deciding on it.
const MEMORY_SECONDS: f64 = 120.0;

/// One alarm, on all the channels that have heard it.
struct MergedAlarm {
    alarm: Alarm,
    channels: Vec<usize>,
    /// The channel and own id of each hearing that has not ended.
    sounding: Vec<(usize, u64)>,
    has_measured_end: bool,
    is_reported_over: bool,
}

#[derive(Default)]
pub(super) struct AlarmMerger {
    alarms: Vec<MergedAlarm>,
    last_id: u64,
    /// The recent ones, each with the channel that heard it first.
    suspects: Vec<(usize, Suspect)>,
    /// The places of the channels on each radio frequency. Only they can share an alarm.
    pub(super) frequencies: Vec<Range<usize>>,
}

impl AlarmMerger {
    /// Takes what each channel's detector said in one instant, and returns the events of the source
    /// as a whole, with their channels.
    pub(super) fn merge(&mut self, heard: Vec<(usize, Heard)>) -> Vec<(Event, Vec<usize>)> {
        let mut events = Vec::new();
        for (channel, event) in heard {
            let event = match event {
                Heard::Begin(alarm) => self.begin(channel, alarm).map(Event::Begin),
                Heard::End(alarm) => self.end(channel, alarm).map(Event::End),
                Heard::Suspect(suspect) => self.suspect(channel, suspect).map(Event::Suspect),
                Heard::Candidate(explanation) => Some(Event::Candidate(explanation)),
            };
            events.extend(event.map(|event| (channel, event)));
        }
        let with_channels = |(channel, event): (usize, Event)| {
            let (Event::Begin(alarm) | Event::End(alarm)) = &event else {
                return (event, vec![channel]);
            };
            let known = self.alarms.iter().find(|known| known.alarm.id == alarm.id);
            let channels = known.map(|known| known.channels.clone());
            (event, channels.unwrap_or_default())
        };
        events.into_iter().map(with_channels).collect()
    }

    /// The channels that may hear the same transmitter as this one.
    fn peers(&self, channel: usize) -> Range<usize> {
        let mut numbers = self.frequencies.iter().map(|it| it.start + 1..it.end + 1);
        numbers.find(|it| it.contains(&channel)).unwrap_or_default()
    }

    /// Passes a suspect on, unless another channel has reported the same one.
    fn suspect(&mut self, channel: usize, suspect: Suspect) -> Option<Suspect> {
        self.suspects
            .retain(|(_, known)| suspect.at_seconds < known.at_seconds + MEMORY_SECONDS);
        let peers = self.peers(channel);
        let is_same = |(first_channel, known): &(usize, Suspect)| {
            *first_channel != channel
                && peers.contains(first_channel)
                && known.kind == suspect.kind
                && known.start_seconds < suspect.end_seconds
                && suspect.start_seconds < known.end_seconds
        };
        if self.suspects.iter().any(is_same) {
            return None;
        }
        self.suspects.push((channel, suspect.clone()));
        Some(suspect)
    }

    fn begin(&mut self, channel: usize, alarm: Alarm) -> Option<Alarm> {
        self.alarms.retain(|known| {
            !known.sounding.is_empty() || alarm.at_seconds < known.alarm.at_seconds + MEMORY_SECONDS
        });
        let (hearing, peers) = ((channel, alarm.id), self.peers(channel));
        if let Some(known) = self
            .alarms
            .iter_mut()
            .find(|known| peers.contains(&known.channels[0]) && known.is_same(channel, &alarm))
        {
            known.sounding.push(hearing);
            if let Err(place) = known.channels.binary_search(&channel) {
                known.channels.insert(place, channel);
            }
            return None;
        }
        self.last_id += 1;
        let alarm = Alarm {
            id: self.last_id,
            ..alarm
        };
        self.alarms.push(MergedAlarm {
            alarm: alarm.clone(),
            channels: vec![channel],
            sounding: vec![hearing],
            has_measured_end: false,
            is_reported_over: false,
        });
        Some(alarm)
    }

    fn end(&mut self, channel: usize, alarm: Alarm) -> Option<Alarm> {
        let hearing = (channel, alarm.id);
        let known = self
            .alarms
            .iter_mut()
            .find(|known| known.sounding.contains(&hearing))?;
        known.sounding.retain(|&other| other != hearing);
        if known.is_reported_over {
            return None;
        }
        known.absorb(alarm);
        known.is_reported_over = known.sounding.is_empty();
        known.is_reported_over.then(|| known.alarm.clone())
    }
}

impl MergedAlarm {
    /// Whether an alarm that has just begun on `channel` is this one.
    fn is_same(&self, channel: usize, other: &Alarm) -> bool {
        let overlaps = if self.is_reported_over {
            let middle_seconds = other.start_seconds.midpoint(other.end_seconds);
            middle_seconds < self.alarm.end_seconds && !self.channels.contains(&channel)
        } else {
            self.sounding
                .iter()
                .all(|&(sounding, _)| sounding != channel)
        };
        let mut tones_hz = self.alarm.tones_hz.iter().zip(&other.tones_hz);
        let agrees = tones_hz.all(|(ours, theirs)| (ours - theirs).abs() <= SAME_TUNING_HZ)
            || (self.alarm.start_seconds - other.start_seconds).abs() <= SAME_START_SECONDS;
        self.alarm.kind == other.kind && overlaps && agrees
    }

    /// The alarm spans all its hearings, and has the strength and tones of the best.
    fn absorb(&mut self, ended: Alarm) {
        let alarm = &mut self.alarm;
        if !std::mem::replace(&mut self.has_measured_end, true) {
            *alarm = Alarm {
                id: alarm.id,
                ..ended
            };
            return;
        }
        alarm.start_seconds = alarm.start_seconds.min(ended.start_seconds);
        alarm.end_seconds = alarm.end_seconds.max(ended.end_seconds);
        alarm.at_seconds = alarm.at_seconds.max(ended.at_seconds);
        if ended.snr_db > alarm.snr_db {
            (alarm.snr_db, alarm.tones_hz) = (ended.snr_db, ended.tones_hz);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::Event::{Begin, End};

    fn dashes(id: u64, start_seconds: f64, end_seconds: f64, pitch_hz: f64) -> Alarm {
        Alarm::example(id, start_seconds..end_seconds, &[pitch_hz])
    }

    /// Merges events that each come in an instant of their own.
    fn merged(heard: impl IntoIterator<Item = (usize, Heard)>) -> Vec<(Event, Vec<usize>)> {
        let mut merger = AlarmMerger::default();
        merger.frequencies.push(0..3);
        Vec::from_iter(heard.into_iter().flat_map(|one| merger.merge(vec![one])))
    }

    #[test]
    fn an_alarm_on_two_channels_spans_both_and_has_the_better_strength() {
        let strong = Alarm {
            snr_db: 9.0,
            ..dashes(7, 15.0, 69.0, 801.0)
        };
        let events = merged([
            (2, Begin(dashes(1, 10.0, 29.0, 800.0))),
            (1, Begin(dashes(7, 15.0, 34.0, 801.0))),
            (2, End(dashes(1, 10.0, 54.0, 800.0))),
            (1, End(strong.clone())),
        ]);
        let whole = Alarm {
            id: 1,
            start_seconds: 10.0,
            ..strong
        };
        let begin = Event::Begin(dashes(1, 10.0, 29.0, 800.0));
        assert_eq!(events, [(begin, vec![2]), (Event::End(whole), vec![1, 2])]);
    }

    #[test]
    fn a_weak_channel_that_decides_after_the_end_adds_no_alarm() {
        let events = merged([
            (1, Begin(dashes(1, 10.0, 29.0, 800.0))),
            (1, End(dashes(1, 10.0, 69.0, 800.0))),
            (2, Begin(dashes(1, 10.0, 69.0, 950.0))),
            (2, End(dashes(1, 10.0, 69.0, 950.0))),
        ]);
        assert_eq!(events.len(), 2);
    }

    #[test]
    fn alarms_that_differ_in_time_or_in_both_pitch_and_start_stay_apart() {
        let events = merged([
            (1, Begin(dashes(1, 10.0, 29.0, 800.0))),
            (2, Begin(dashes(1, 22.0, 41.0, 500.0))),
            (1, End(dashes(1, 10.0, 69.0, 800.0))),
            (3, Begin(dashes(1, 68.0, 87.0, 800.0))),
        ]);
        let begun = events.iter().filter_map(|(event, channels)| match event {
            Event::Begin(alarm) => Some((alarm.id, channels[0])),
            _ => None,
        });
        assert_eq!(begun.collect::<Vec<_>>(), [(1, 1), (2, 2), (3, 3)]);
    }
}
