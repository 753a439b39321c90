//! Passes each message on once, however many channels hear it, and follows up distress alerts.

use super::report::{Event, ReceivedMessage};
use crate::traffic::dsc::Band;
use crate::traffic::message::MessageKind;
use crate::traffic::{Mode, Received};

/// The five copies of one attempt take 36 s on MF and HF. The next attempt comes after 3.5 minutes.
const ATTEMPT_SECONDS: f64 = 60.0;
/// 47 CFR 80.1119(a): how long an alert may go without an acknowledgement.
const ACKNOWLEDGEMENT_SECONDS: f64 = 180.0;
/// How much later than one channel another may finish reading the same message.
const MEMORY_SECONDS: f64 = 60.0;
/// The next copy of an alert has been read this long after the last, if one is coming.
const NEXT_HF_COPY_SECONDS: f64 = 12.0;
const NEXT_VHF_COPY_SECONDS: f64 = 0.8;
const COPIES_PER_ATTEMPT: usize = 5;
/// A damaged copy with more wrong symbols than this may be another ship's alert.
const MOST_WRONG_SYMBOLS: usize = 2;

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
    /// The first copy of each recent attempt at an alert or a relay, and any that said more.
    copies: Vec<ReceivedMessage>,
    unanswered: Vec<MergedMessage>,
    /// Damaged copies of an alert, which wait to see whether a good one follows.
    held: Vec<MergedMessage>,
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
            let mut recent = self.recent.iter_mut();
            match recent.find(|heard| heard.is_same(channel, &message)) {
                Some(heard) => heard.channels.push(channel),
                None => self.recent.push(MergedMessage {
                    message,
                    channels: vec![channel],
                }),
            }
        }
        let new = self.recent[first_new..].to_vec();
        let mut merged = Vec::new();
        for heard in new {
            self.follow(heard, &mut merged);
        }
        let is_past = |last: &MergedMessage| {
            let wait_seconds = match last.message.received() {
                Received::Dsc(call) if call.band == Band::Hf => NEXT_HF_COPY_SECONDS,
                _ => NEXT_VHF_COPY_SECONDS,
            };
            now_seconds >= last.message.end_seconds + wait_seconds
        };
        if self.held.len() >= COPIES_PER_ATTEMPT || self.held.last().is_some_and(is_past) {
            merged.extend(self.release());
        }

        let is_overdue = |alert: &mut MergedMessage| {
            now_seconds >= alert.message.end_seconds + ACKNOWLEDGEMENT_SECONDS
        };
        for mut alert in self.unanswered.extract_if(.., is_overdue) {
            alert.message.overdue_at_seconds = Some(now_seconds);
            merged.push((Event::Unacknowledged(alert.message), alert.channels));
        }
        merged
    }

    /// Whether the passing of time alone can give an event.
    pub(super) fn is_waiting(&self) -> bool {
        !self.held.is_empty() || !self.unanswered.is_empty()
    }

    /// Passes on the damaged copies that were held back. Call it when the input ends.
    pub(super) fn release(&mut self) -> Vec<Merged> {
        let held = std::mem::take(&mut self.held).into_iter();
        let pass = |mut heard: MergedMessage| {
            self.note_alert(&mut heard.message);
            (Event::Damaged(heard.message), heard.channels)
        };
        held.map(pass).collect()
    }

    fn follow(&mut self, mut heard: MergedMessage, merged: &mut Vec<Merged>) {
        let message = &mut heard.message;
        self.copies
            .retain(|copy| message.start_seconds < copy.start_seconds + ATTEMPT_SECONDS);
        if message.received().is_damaged() {
            let may_wait = is_alert(message) && !self.has_attempt(message);
            self.held.push(heard);
            if !may_wait {
                merged.extend(self.release());
            }
            return;
        }
        let (kind, casualty) = (message.received().kind(), message.received().casualty());
        let is_other = |it: &ReceivedMessage| it.received().casualty() != casualty;
        // Two ships that have no name need not be the same ship.
        if casualty.is_some()
            && matches!(kind, Some(MessageKind::Acknowledge | MessageKind::Cancel))
        {
            self.unanswered.retain(|alert| is_other(&alert.message));
        }
        if kind == Some(MessageKind::Cancel) {
            self.copies.retain(is_other);
        }
        self.note_alert(message);
        if message.opens_alert {
            merged.extend(self.release());
        }
        if message.opens_alert && message.mode == Mode::Dsc && kind == Some(MessageKind::Distress) {
            self.unanswered.push(heard.clone());
        }
        merged.push((Event::Message(heard.message), heard.channels));
    }

    /// Marks an alert as the start of an attempt, or as a copy that says nothing new.
    fn note_alert(&mut self, message: &mut ReceivedMessage) {
        if !is_alert(message) {
            return;
        }
        if !self.has_attempt(message) {
            message.opens_alert = true;
            self.copies.push(message.clone());
            return;
        }
        let is_said = |it: &ReceivedMessage| says_as_much(it.received(), message.received());
        message.is_repeat = message.received().is_damaged() || self.copies.iter().any(is_said);
        if !message.is_repeat {
            self.copies.push(message.clone());
        }
    }

    fn has_attempt(&self, alert: &ReceivedMessage) -> bool {
        let mut firsts = self.copies.iter().filter(|copy| copy.opens_alert);
        firsts.any(|first| is_copy(first.received(), alert.received()))
    }
}

/// Only DSC is sent several times over, symbol for symbol.
fn says_as_much(earlier: &Received, later: &Received) -> bool {
    let (Received::Dsc(earlier), Received::Dsc(later)) = (earlier, later) else {
        return false;
    };
    let finer = later.call.expansion();
    earlier.call.symbols() == later.call.symbols()
        && (finer.is_none() || finer == earlier.call.expansion())
}

/// Whether it calls for help. A damaged call whose kind was lost may well do so.
fn is_alert(message: &ReceivedMessage) -> bool {
    match message.received().kind() {
        Some(kind) => matches!(kind, MessageKind::Distress | MessageKind::Relay),
        None => message.received().is_damaged(),
    }
}

fn is_copy(first: &Received, later: &Received) -> bool {
    match (first, later) {
        (Received::Dsc(first), Received::Dsc(later)) if later.damaged => {
            let pairs = first.call.symbols().iter().zip(later.call.symbols());
            let wrong = pairs.filter(|(a, b)| a.is_some() && b.is_some() && a != b);
            wrong.count() <= MOST_WRONG_SYMBOLS * (1 + usize::from(first.damaged))
        }
        // A good copy after damaged ones is the first whose position can be trusted.
        (Received::Dsc(first), Received::Dsc(later)) => {
            !first.damaged && first.call.is_same_distress(&later.call)
        }
        _ => {
            (first.mode(), first.kind(), first.casualty())
                == (later.mode(), later.kind(), later.casualty())
        }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::receive::report::Report;
    use crate::traffic::dsc::{Call, ReceivedCall};
    use crate::traffic::message::{Form, Incident, Message, Mmsi, Recognized, Station, Time};
    use crate::traffic::morse::ReceivedMorse;

    const SHIP: [u8; 5] = [23, 20, 19, 71, 50];
    const OTHER_SHIP: [u8; 5] = [25, 58, 5, 99, 70];
    const COAST: [u8; 5] = [0, 23, 71, 0, 0];
    const PARTICULARS: [u8; 10] = [107, 4, 52, 60, 13, 7, 12, 52, 109, 127];

    fn call(parts: &[&[u8]], start_seconds: f64) -> ReceivedCall {
        ReceivedCall {
            start_seconds,
            end_seconds: start_seconds + 5.0,
            band: Band::Hf,
            centre_hz: 1700.0,
            damaged: false,
            call: Call::from_symbols(&parts.concat()).unwrap(),
        }
    }

    fn attempt(ship: [u8; 5], start_seconds: f64) -> Vec<ReceivedCall> {
        let parts = [&[112, 112][..], &ship, &PARTICULARS];
        Vec::from_iter((0..5).map(|n| call(&parts, start_seconds + 7.2 * f64::from(n))))
    }

    fn answer(from: [u8; 5], casualty: [u8; 5], start_seconds: f64) -> Vec<ReceivedCall> {
        let parts = [&[116, 116, 112][..], &from, &[110], &casualty, &PARTICULARS];
        vec![call(&parts, start_seconds)]
    }

    fn damage(mut copies: Vec<ReceivedCall>, which: std::ops::Range<usize>) -> Vec<ReceivedCall> {
        copies[which].iter_mut().for_each(|it| it.damaged = true);
        copies
    }

    /// The second and name of each event that summons someone, in ten minutes on two channels.
    fn summonses(calls: &[Vec<ReceivedCall>]) -> Vec<(u32, &'static str)> {
        let (mut calls, mut merger) = (calls.concat(), MessageMerger::default());
        let mut summonses = Vec::new();
        for second in 0..600 {
            let ended = calls.extract_if(.., |it| it.end_seconds <= f64::from(second));
            let ended = ended.map(|call| ReceivedMessage::new(call.into(), 0.0));
            let read = ended.flat_map(|it| [(1, it.clone()), (2, it)]).collect();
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
        assert_eq!(found[..2], [(15, "message"), (195, "unacknowledged")]);
        assert_eq!(found[2..], [(255, "message"), (435, "unacknowledged")]);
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
        let damaged = damage(answer(COAST, SHIP, 90.0), 0..1);
        for other in [damaged, answer(COAST, OTHER_SHIP, 90.0)] {
            let found = summonses(&[attempt(SHIP, 10.0), other]);
            assert_eq!(found, [(15, "message"), (195, "unacknowledged")]);
        }
    }

    #[test]
    fn damaged_copies_summon_once_and_only_if_no_good_one_comes() {
        let all_damaged = damage(attempt(SHIP, 10.0), 0..5);
        assert_eq!(summonses(&[all_damaged[..1].into()]), [(27, "damaged")]);
        assert_eq!(summonses(&[all_damaged]), [(44, "damaged")]);
        for (which, second) in [(0..4, 44), (1..5, 15)] {
            let found = summonses(&[damage(attempt(SHIP, 10.0), which)]);
            assert_eq!(
                found,
                [(second, "message"), (second + 180, "unacknowledged")]
            );
        }
    }

    #[test]
    fn a_good_alert_does_not_hide_the_damaged_one_of_another_ship() {
        let found = summonses(&[attempt(SHIP, 10.0), damage(attempt(OTHER_SHIP, 46.0), 0..5)]);
        assert_eq!(found[..2], [(15, "message"), (80, "damaged")]);
    }

    #[test]
    fn an_alert_with_another_nature_or_position_summons_again() {
        for (index, symbol) in [(0, 105), (5, 8)] {
            let mut particulars = PARTICULARS;
            particulars[index] = symbol;
            let changed = call(&[&[112, 112], &SHIP, &particulars], 46.0);
            let found = summonses(&[attempt(SHIP, 10.0), vec![changed]]);
            assert_eq!(found[..2], [(15, "message"), (51, "message")]);
        }
    }

    #[test]
    fn two_ships_in_distress_at_once_each_summon() {
        let found = summonses(&[attempt(SHIP, 10.0), attempt(OTHER_SHIP, 46.0)]);
        assert_eq!(found[..2], [(15, "message"), (51, "message")]);
    }

    #[test]
    fn a_copy_is_news_only_if_no_earlier_one_has_said_as_much() {
        let alert = |minute, position: &str| {
            let from = Station {
                mmsi: Mmsi::new(232_019_715),
                ..Station::default()
            };
            let incident = Incident {
                position: position.parse().ok(),
                time: Time::new(12, minute),
                ..Incident::default()
            };
            Call::from_message(&Message::new(from, Form::Distress(incident)), Band::Vhf).unwrap()
        };
        let (whole, finer) = ("45 26N 013 07E", "45 26.5N 013 07.25E");
        let news = |copies: &[(u8, &str)]| {
            let mut merger = MessageMerger::default();
            let is_news = |(second, &(minute, position)): (u8, &(u8, &str))| {
                let mut heard = call(&[&[112]], second.into());
                heard.call = alert(minute, position);
                let read = vec![(1, ReceivedMessage::new(heard.into(), 0.0))];
                let (event, _) = merger.merge(read, second.into()).remove(0);
                !Report::new("-", event).is_repeat()
            };
            Vec::from_iter((0..).zip(copies).map(is_news))
        };
        let twice = [(52, whole), (52, finer)].repeat(2);
        assert_eq!(news(&twice), [true, true, false, false]);
        assert_eq!(news(&twice[1..]), [true, false, false]);
        assert_eq!(
            news(&[(52, whole), (53, whole), (53, whole)]),
            [true, true, false]
        );
    }

    #[test]
    fn an_answer_that_names_no_ship_does_not_answer_an_alert_that_names_none() {
        let morse = ReceivedMorse {
            start_seconds: 60.0,
            end_seconds: 70.0,
            text: "RRR SOS".into(),
            wpm: 12.0,
            pitch_hz: 800.0,
            snr_db: 0.0,
            recognized: Some(Recognized {
                kind: MessageKind::Acknowledge,
                from: None,
                to: None,
                casualty: None,
            }),
        };
        let mut merger = MessageMerger::default();
        for heard in [attempt([0; 5], 10.0).remove(0).into(), morse.into()] {
            let message = ReceivedMessage::new(heard, 0.0);
            let now_seconds = message.end_seconds;
            assert_eq!(merger.merge(vec![(1, message)], now_seconds).len(), 1);
        }
        let later = merger.merge(Vec::new(), 200.0);
        assert!(matches!(later[..], [(Event::Unacknowledged(_), _)]));
    }
}
