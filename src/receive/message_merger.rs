//! Passes each message on once, however many channels hear it, and follows up DSC distress alerts.

use super::report::{Event, ReceivedMessage};
use crate::traffic::Mode;
use crate::traffic::message::MessageKind;

/// The five copies of one attempt take 36 s on MF and HF. The next attempt comes after 3.5 minutes.
const ATTEMPT_SECONDS: f64 = 60.0;
/// 47 CFR 80.1119(a): how long an alert may go without an acknowledgement.
const ACKNOWLEDGEMENT_SECONDS: f64 = 180.0;
/// How much later than one channel another may finish reading the same message.
const MEMORY_SECONDS: f64 = 60.0;

/// An event, and the channels that it was heard on.
type Merged = (Event, Vec<usize>);

#[derive(Clone)]
struct MergedMessage {
    message: ReceivedMessage,
    channels: Vec<usize>,
}

#[derive(Default)]
pub(super) struct MessageMerger {
    recent: Vec<MergedMessage>,
    /// The first copy of each recent attempt at an alert or a relay.
    attempts: Vec<ReceivedMessage>,
    unanswered: Vec<MergedMessage>,
}

impl MessageMerger {
    /// Takes what each channel has read by `now_seconds`, and returns the source's events.
    pub(super) fn merge(
        &mut self,
        read: Vec<(usize, ReceivedMessage)>,
        now_seconds: f64,
    ) -> Vec<Merged> {
        self.recent
            .retain(|heard| now_seconds < heard.message.end_seconds + MEMORY_SECONDS);
        let first_new = self.recent.len();
        for (channel, message) in read {
            match self
                .recent
                .iter_mut()
                .find(|heard| heard.is_same(channel, &message))
            {
                Some(heard) => heard.channels.push(channel),
                None => self.recent.push(MergedMessage {
                    message,
                    channels: vec![channel],
                }),
            }
        }
        let new = self.recent[first_new..].to_vec();
        let mut merged: Vec<Merged> = new.into_iter().map(|heard| self.follow(heard)).collect();

        let is_overdue = |alert: &mut MergedMessage| {
            now_seconds >= alert.message.end_seconds + ACKNOWLEDGEMENT_SECONDS
        };
        for mut alert in self.unanswered.extract_if(.., is_overdue) {
            alert.message.overdue_at_seconds = Some(now_seconds);
            merged.push((Event::Unacknowledged(alert.message), alert.channels));
        }
        merged
    }

    fn follow(&mut self, mut heard: MergedMessage) -> Merged {
        let message = &mut heard.message;
        if message.received().is_damaged() {
            return (Event::Damaged(heard.message), heard.channels);
        }
        if is(message, MessageKind::Acknowledge) || is(message, MessageKind::Cancel) {
            self.unanswered.retain(|alert| {
                alert.message.received().casualty() != message.received().casualty()
            });
        }
        if is(message, MessageKind::Cancel) {
            self.attempts
                .retain(|attempt| attempt.received().casualty() != message.received().casualty());
        }
        if message.mode == Mode::Dsc
            && (is(message, MessageKind::Distress) || is(message, MessageKind::Relay))
        {
            message.opens_alert = self.opens_attempt(message);
        }
        if message.opens_alert && is(message, MessageKind::Distress) {
            self.unanswered.push(heard.clone());
        }
        (Event::Message(heard.message), heard.channels)
    }

    fn opens_attempt(&mut self, call: &ReceivedMessage) -> bool {
        self.attempts
            .retain(|first| call.start_seconds < first.start_seconds + ATTEMPT_SECONDS);
        let is_copy = |first: &ReceivedMessage| {
            first.kind == call.kind && first.received().casualty() == call.received().casualty()
        };
        let opens = !self.attempts.iter().any(is_copy);
        if opens {
            self.attempts.push(call.clone());
        }
        opens
    }
}

impl MergedMessage {
    fn is_same(&self, channel: usize, other: &ReceivedMessage) -> bool {
        let ours = &self.message;
        let middle_seconds = other.start_seconds.midpoint(other.end_seconds);
        !self.channels.contains(&channel)
            && (ours.mode, ours.received().is_damaged(), &ours.text)
                == (other.mode, other.received().is_damaged(), &other.text)
            && (ours.start_seconds..=ours.end_seconds).contains(&middle_seconds)
    }
}

fn is(message: &ReceivedMessage, kind: MessageKind) -> bool {
    message.received().kind() == Some(kind)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::receive::report::Report;
    use crate::traffic::Received;
    use crate::traffic::dsc::{Band, Call, ReceivedCall};

    const SHIP: [u8; 5] = [23, 20, 19, 71, 50];
    const OTHER_SHIP: [u8; 5] = [25, 58, 5, 99, 70];
    const COAST: [u8; 5] = [0, 23, 71, 0, 0];
    const PARTICULARS: [u8; 10] = [107, 4, 52, 60, 13, 7, 12, 52, 109, 127];

    fn call(parts: &[&[u8]], start_seconds: f64) -> ReceivedMessage {
        let symbols = [&parts.concat()[..], &PARTICULARS].concat();
        let call = ReceivedCall {
            start_seconds,
            end_seconds: start_seconds + 5.0,
            band: Band::Hf,
            centre_hz: 1700.0,
            damaged: false,
            call: Call::from_symbols(&symbols).unwrap(),
        };
        ReceivedMessage::new(call.into(), 0.0)
    }

    fn attempt(ship: [u8; 5], start_seconds: f64) -> Vec<ReceivedMessage> {
        let copy = |n| call(&[&[112, 112], &ship], start_seconds + 7.2 * f64::from(n));
        (0..5).map(copy).collect()
    }

    fn answer(from: [u8; 5], casualty: [u8; 5], start_seconds: f64) -> Vec<ReceivedMessage> {
        vec![call(
            &[&[116, 116, 112], &from, &[110], &casualty],
            start_seconds,
        )]
    }

    /// The second and name of each event that summons someone, in ten minutes on two channels.
    fn summonses(messages: &[Vec<ReceivedMessage>]) -> Vec<(u32, &'static str)> {
        let (messages, mut merger) = (messages.concat(), MessageMerger::default());
        let mut summonses = Vec::new();
        for second in 0..600 {
            let ended = messages
                .iter()
                .filter(|it| it.end_seconds.ceil() == f64::from(second));
            let read: Vec<_> = ended
                .flat_map(|it| [(1, it.clone()), (2, it.clone())])
                .collect();
            for (event, channels) in merger.merge(read, second.into()) {
                assert_eq!(channels, [1, 2]);
                let report = Report::new("-", event);
                summonses.extend(report.summons().then_some((second, report.event.name())));
            }
        }
        summonses
    }

    #[test]
    fn each_attempt_summons_once_and_again_after_three_minutes_unanswered() {
        let found = summonses(&[attempt(SHIP, 10.0), attempt(SHIP, 250.0)]);
        let unanswered = "unacknowledged";
        assert_eq!(
            found,
            [
                (15, "message"),
                (195, unanswered),
                (255, "message"),
                (435, unanswered)
            ]
        );
    }

    #[test]
    fn an_acknowledgement_or_a_cancellation_ends_the_wait() {
        for from in [COAST, SHIP] {
            let found = summonses(&[attempt(SHIP, 10.0), answer(from, SHIP, 180.0)]);
            assert_eq!(found, [(15, "message")]);
        }
    }

    #[test]
    fn an_answer_that_is_damaged_or_for_another_ship_does_not() {
        let mut damaged = answer(COAST, SHIP, 90.0);
        let Received::Dsc(mut call) = damaged[0].received().clone() else {
            unreachable!("an answer is a DSC call");
        };
        call.damaged = true;
        damaged[0] = ReceivedMessage::new(call.into(), 0.0);
        for other in [damaged, answer(COAST, OTHER_SHIP, 90.0)] {
            let found = summonses(&[attempt(SHIP, 10.0), other]);
            assert_eq!(found, [(15, "message"), (195, "unacknowledged")]);
        }
    }

    #[test]
    fn two_ships_in_distress_at_once_each_summon() {
        let found = summonses(&[attempt(SHIP, 10.0), attempt(OTHER_SHIP, 46.0)]);
        assert_eq!(found[..2], [(15, "message"), (51, "message")]);
    }
}
