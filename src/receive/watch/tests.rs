use std::vec;

use super::*;
use crate::audio::Format;
use crate::synth;

/// Gives one delivery at each poll.
struct Scripted {
    deliveries: vec::IntoIter<Delivery<'static>>,
    is_due: bool,
    failure: Option<Trouble>,
}

impl Source for Scripted {
    fn next(&mut self) -> Result<Delivery<'_>, Trouble> {
        let next = self.is_due.then(|| self.deliveries.next()).flatten();
        self.is_due = next.is_none();
        if let Some(delivery) = next {
            let has_failed = matches!(
                delivery,
                Delivery::Gap {
                    cause: GapCause::Outage,
                    ..
                }
            );
            self.failure = has_failed.then(|| Trouble::bare("no audio is arriving"));
        }
        Ok(next.unwrap_or(Delivery::Waiting))
    }

    fn trouble(&self) -> Option<&Trouble> {
        self.failure.as_ref()
    }

    fn reopen(&mut self) {
        self.is_due = true;
    }
}

/// The events of a watch on the right channel.
fn events(deliveries: Vec<Delivery<'static>>) -> Vec<Event> {
    let polls = deliveries.len();
    let source = Box::new(Scripted {
        deliveries: deliveries.into_iter(),
        is_due: true,
        failure: None,
    });
    let mut options = WatchOptions::default();
    options.monitor.channel = "right".parse().ok();
    let mut watch = Watch::on("card", source, &options);
    let mut reports = Vec::from_iter((0..polls).flat_map(|_| watch.poll()));
    reports.extend(watch.finish());
    reports.into_iter().map(|report| report.event).collect()
}

/// Ten seconds of the two tones on every channel.
fn alarm(rate_hz: u32, channel_count: usize) -> Delivery<'static> {
    let samples = synth::radiotelephone(30.0).unwrap().samples(rate_hz);
    let samples = samples.take(10 * rate_hz as usize);
    let frames = Vec::from_iter(samples.flat_map(|sample| vec![sample; channel_count]));
    Delivery::Frames(Format::new(rate_hz, channel_count), frames.leak())
}

fn outage(until_seconds: f64) -> Delivery<'static> {
    gap(GapCause::Outage, 0.0, until_seconds)
}

fn gap(cause: GapCause, lost_seconds: f64, until_seconds: f64) -> Delivery<'static> {
    Delivery::Gap {
        cause,
        lost_seconds,
        until_seconds,
    }
}

#[test]
fn a_card_that_comes_back_without_the_watched_channel_is_one_fault_that_says_so() {
    let (mono, stereo) = (alarm(8000, 1), alarm(8000, 2));
    let deliveries = [outage(1.0), mono, outage(2.0), mono, outage(3.0), stereo];
    let events = events(deliveries.into());
    let names = Vec::from_iter(events.iter().map(Event::name));
    assert_eq!(
        names,
        ["fault", "fault", "begin", "recovered", "end", "scanned"]
    );
    let Event::Fault { reason, .. } = &events[1] else {
        unreachable!("it is named a fault");
    };
    assert!(reason.contains("there is no channel 2"), "{reason}");
}

#[test]
fn a_card_that_comes_back_at_another_rate_keeps_the_clock_and_the_ids() {
    let events = events(vec![alarm(8000, 2), outage(30.0), alarm(11_025, 2)]);
    let ends = events.iter().filter_map(|event| match event {
        Event::End(alarm) => Some((alarm.id, alarm.start_seconds.round())),
        _ => None,
    });
    assert_eq!(Vec::from_iter(ends), [(1, 0.0), (2, 30.0)]);
}

#[test]
fn after_six_hours_of_sleep_an_alarm_is_heard_at_its_true_time() {
    let slept = gap(GapCause::Suspension, 21_600.0, 21_610.0);
    let events = events(vec![alarm(8000, 2), slept, alarm(8000, 2)]);
    let ends = events.iter().filter_map(|event| match event {
        Event::End(alarm) => Some(alarm.start_seconds.round()),
        _ => None,
    });
    assert_eq!(Vec::from_iter(ends), [0.0, 21_610.0]);
    assert!(
        matches!(events.last(), Some(Event::Scanned { warnings, .. }) if warnings == &["overruns: 1", "not heard: 21600 s"])
    );
}

#[test]
fn dropouts_that_add_up_are_one_fault_until_they_stop() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise = &*Vec::from_iter((0..160_000).map(|_| random.f32() - 0.5)).leak();
    let ten_seconds = Delivery::Frames(Format::new(8000, 2), noise);
    let changes =
        |dropout_count: u8| {
            let dropouts =
                (1..=dropout_count).map(|n| gap(GapCause::Dropout, 3.0, 13.0 * f64::from(n)));
            let deliveries = dropouts
                .flat_map(|gap| [ten_seconds, gap])
                .chain([ten_seconds; 7]);
            Vec::from_iter(events(deliveries.collect()).into_iter().filter_map(
                |event| match event {
                    Event::Fault { at_seconds, .. } | Event::Recovered { at_seconds } => {
                        Some(at_seconds)
                    }
                    _ => None,
                },
            ))
        };
    assert_eq!(changes(1), [0.0; 0]);
    assert_eq!(changes(6), [26.0, 138.0]);
}
