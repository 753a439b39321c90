//! The share of characters misread, at pitches all across the band. `--nocapture` shows the figures.

use autoalarm::channel::{Channel, Fading};
use fastrand::Rng;

use crate::keying::{Jitter, Operator, RATE_HZ, edit_distance, groups, read, silence, texts};

const TRAFFIC: &str = "SOS SOS SOS DE KXQ7 KXQ7 KXQ7 SOS BLUE HERON 45 26 NORTH 013 07 EAST STRUCK ROCKS AND TAKING WATER 9 PERSONS ON BOARD";

struct Trial {
    operator: Operator,
    channel: fn(Channel) -> Channel,
    /// Random groups, unless there is a text.
    text: Option<&'static str>,
}

impl Trial {
    fn new(wpm: f64, channel: fn(Channel) -> Channel) -> Self {
        Self {
            operator: Operator::machine(wpm, 0.0),
            channel,
            text: None,
        }
    }

    fn by_hand(jitter: Jitter, text: Option<&'static str>) -> Self {
        let operator = Operator {
            jitter,
            ..Operator::machine(12.0, 0.0)
        };
        Self {
            operator,
            channel: |channel| channel.noise(5.0),
            text,
        }
    }

    /// `AUTOALARM_TRIAL_SCALE` multiplies the number of transmissions.
    fn assert_errors_under(&self, name: &str, percent: f64) {
        let trials =
            6 * std::env::var("AUTOALARM_TRIAL_SCALE").map_or(1, |scale| scale.parse().unwrap());
        let (mut errors, mut characters) = (0, 0);
        for seed in 0..trials {
            let mut random = Rng::with_seed(seed);
            let text = self
                .text
                .map_or_else(|| groups(10, &mut random), str::to_owned);
            let pitch_hz = 300.0 + 2400.0 * seed as f64 / (trials - 1) as f64;
            let keyed = Operator {
                pitch_hz,
                ..self.operator
            }
            .key(&text, &mut random);
            let audio = [silence(6.0 * random.f64()), keyed, silence(8.0)].concat();
            let heard = read((self.channel)(Channel::new(seed)).apply(audio, RATE_HZ, 1.0));
            errors += edit_distance(&text, &texts(&heard).join(" "));
            characters += text.len();
        }
        let found = 100.0 * errors as f64 / characters as f64;
        println!("{name}: {found:.2} % of {characters} characters");
        assert!(found < percent, "{name}: {found:.2} %");
    }
}

#[test]
fn twelve_wpm_is_read_far_below_the_noise() {
    Trial::new(12.0, |channel| channel.noise(-8.0)).assert_errors_under("12 wpm, -8 dB", 2.0);
    Trial::new(12.0, |channel| channel.noise(-10.0)).assert_errors_under("12 wpm, -10 dB", 4.0);
    Trial::new(12.0, |channel| channel.noise(-12.0)).assert_errors_under("12 wpm, -12 dB", 20.0);
}

#[test]
fn the_fastest_and_slowest_keying_is_read_below_the_noise() {
    Trial::new(8.0, |channel| channel.noise(-10.0)).assert_errors_under("8 wpm, -10 dB", 2.0);
    Trial::new(30.0, |channel| channel.noise(-4.0)).assert_errors_under("30 wpm, -4 dB", 2.0);
}

#[test]
fn hand_keying_is_read() {
    Trial::by_hand(Jitter::Within(0.2), None).assert_errors_under("jitter within 20 %", 1.0);
    Trial::by_hand(Jitter::Deviation(0.2), Some(TRAFFIC))
        .assert_errors_under("20 % deviation, traffic", 5.0);
    Trial::by_hand(Jitter::Deviation(0.2), None)
        .assert_errors_under("20 % deviation, groups", 10.0);
}

#[test]
fn keying_is_followed_through_fading() {
    Trial::new(12.0, |channel| channel.noise(10.0).fading(Fading::Good))
        .assert_errors_under("good path", 8.0);
    Trial::new(12.0, |channel| channel.noise(10.0).fading(Fading::Moderate))
        .assert_errors_under("moderate path", 8.0);
    Trial::new(12.0, |channel| channel.noise(10.0).fading(Fading::Poor))
        .assert_errors_under("poor path", 8.0);
    Trial::new(12.0, |channel| channel.noise(10.0).fading(Fading::Flutter))
        .assert_errors_under("flutter", 12.0);
}

#[test]
fn keying_is_followed_through_static() {
    Trial::new(12.0, |channel| channel.noise(0.0).static_crashes(3.0))
        .assert_errors_under("static", 5.0);
}

#[test]
fn the_spaces_between_letters_and_words_are_fitted_to_the_sender() {
    const CHAT: &str = "MY HORSE HAD A PROBLEM WID BOTH BACK LEGS SO HAD HIM SEEN BY OLD DOC BROWN";
    let steady = Operator::machine(18.0, 0.0);
    let trial = |operator| Trial {
        operator,
        channel: |channel| channel.noise(10.0),
        text: Some(CHAT),
    };
    let hurried = Operator {
        stretch: 1.3,
        word_dots: 4.7,
        jitter: Jitter::Deviation(0.08),
        ..steady
    };
    let paddle = Operator {
        stretch: 1.6,
        outer_deviation: 0.2,
        ..steady
    };
    trial(hurried).assert_errors_under("short word spaces", 3.0);
    trial(paddle).assert_errors_under("steady marks, uneven spaces", 2.5);
}
