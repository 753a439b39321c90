//! What a detector says of its candidates when it is asked to.

use autoalarm::detect::{AlarmKind, Event, Explanation, Verdict};
use fastrand::Rng;

use crate::signals::*;
use crate::simulation::trial::{detector, events_of};
use crate::trial::events;

fn heard(sound: Audio) -> Audio {
    sound
        .padded(2.0, 2.0)
        .in_noise(&mut Rng::with_seed(1), 10.0)
}

fn candidates(sound: Audio) -> Vec<Explanation> {
    let events = events_of(detector().explaining(), &heard(sound)).into_iter();
    let candidates = events.filter_map(|event| match event {
        Event::Candidate(candidate) => Some(candidate),
        _ => None,
    });
    candidates.collect()
}

#[test]
fn explaining_adds_candidates_and_changes_no_other_event() {
    let random = &mut Rng::with_seed(1);
    let band = heard(two_tone(random, 10.0).then(dashes(random, 5)));
    let mut explained = events_of(detector().explaining(), &band);
    let begin = explained
        .iter()
        .position(|it| matches!(it, Event::Begin(_)));
    let Event::Candidate(cause) = &explained[begin.unwrap() - 1] else {
        panic!("{explained:?}");
    };
    assert_eq!(
        (cause.kind, cause.verdict),
        (AlarmKind::Radiotelephone, Verdict::Believed)
    );
    assert!(cause.score >= cause.threshold);
    assert!(
        cause
            .measurements
            .iter()
            .any(|(name, _)| name == "tone_2_magnitude_fold")
    );
    explained.retain(|event| !matches!(event, Event::Candidate(_)));
    assert_eq!(explained.len(), 4);
    assert_eq!(explained, events(&band));
}

#[test]
fn a_refusal_says_whether_the_judge_or_a_rule_made_it() {
    let double_beep = marks(2200.0, [(0.08, 0.07), (0.08, 0.27)].repeat(30));
    let short_dashes = marks(800.0, [(3.0, 1.0)].repeat(8));
    for (sound, verdict) in [
        (double_beep, Verdict::LookAlike),
        (short_dashes, Verdict::OutsideRules),
    ] {
        let verdicts = Vec::from_iter(candidates(sound).iter().map(|it| it.verdict));
        assert!(
            verdicts.contains(&verdict) && !verdicts.contains(&Verdict::Believed),
            "{verdicts:?}"
        );
    }
}

#[test]
fn no_score_can_overrule_the_rules() {
    let mistuned = Generator {
        hz: [2450.0, 1550.0],
        ..Generator::NOMINAL
    };
    let sounds = [
        mistuned.lasting(30.0),
        Generator::NOMINAL.lasting(3.0),
        marks(800.0, [(3.3, 1.0)].repeat(12)),
        marks(800.0, [(4.0, 1.62)].repeat(12)),
        marks(800.0, [(4.0, 1.0)].repeat(3)),
        pulses(2200.0, 7.0),
        Audio::silence(1800.0),
    ];
    for (index, sound) in sounds.into_iter().enumerate() {
        let events = events_of(detector().judged_by(|_| f32::MAX), &heard(sound));
        assert!(
            !events.iter().any(|it| matches!(it, Event::Begin(_))),
            "sound {index}"
        );
    }
}

#[test]
fn a_tone_that_has_outlasted_a_warning_cannot_become_one() {
    let late = |it: &Explanation| {
        if it.at_seconds > 30.0 {
            f32::MAX
        } else {
            f32::MIN
        }
    };
    let events = events_of(detector().judged_by(late), &heard(pulses(2200.0, 60.0)));
    let is_too_old =
        |it: &Event| matches!(it, Event::Candidate(it) if it.verdict == Verdict::TooOld);
    assert!(events.iter().any(is_too_old));
    assert!(events.iter().all(|it| matches!(it, Event::Candidate(_))));
}

#[test]
fn what_is_loud_lawful_and_lasting_is_a_suspect_if_the_judge_is_unsure() {
    let random = &mut Rng::with_seed(1);
    for sound in [two_tone(random, 30.0), dashes(random, 12)] {
        let unsure = |it: &Explanation| match it.kind {
            AlarmKind::NavigationalWarning => f32::MIN,
            _ => it.threshold as f32 - 0.5,
        };
        let mut events = events_of(detector().judged_by(unsure), &heard(sound));
        events.retain(|event| !matches!(event, Event::Candidate(_)));
        assert!(
            matches!(&events[..], [Event::Suspect(it)] if it.reason.contains("are right")),
            "{events:?}"
        );
    }
}
