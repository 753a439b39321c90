//! `--read`.

use autoalarm::synth::Sequence;
use autoalarm::traffic::dsc::{Band, Call};
use autoalarm::traffic::telex;
use serde_json::json;

use crate::clips::clip_seconds;
use crate::common::{events, stderr, stdout};
use crate::recording::*;

fn distress_attempt() -> Sequence {
    let symbols = [
        112, 112, 25, 58, 5, 99, 70, 107, 4, 52, 60, 13, 7, 12, 52, 109, 127,
    ];
    quiet(15.0).then(&Call::from_symbols(&symbols).unwrap().sequence(Band::Hf))
}

#[test]
fn a_message_counts_as_a_find_only_when_its_mode_is_read() {
    let text = telex::sequence("MAYDAY TEST DE NMN RRR MAYDAY").unwrap();
    let folder = TestFolder::with("in.wav", &wav(&quiet(2.0).then(&text).gap(2.0)));
    for (modes, status) in [
        ("", 1),
        ("--read dsc", 1),
        ("--read dsc,telex", 0),
        ("--read all", 0),
    ] {
        assert_eq!(
            folder.detect(&format!("{modes} in.wav")).status.code(),
            Some(status),
            "{modes}"
        );
    }
    let message = only(&folder.detect("--json --read telex in.wav"), "message");
    let fields = ["signal", "kind", "from", "casualty"].map(|name| &message[name]);
    assert_eq!(fields, ["telex", "acknowledge", "NMN", "TEST"]);
    assert!(
        stdout(&folder.detect("--read telex in.wav"))
            .starts_with("in.wav: distress acknowledgement for TEST from NMN, by telex at 0:00:0")
    );
}

#[test]
fn a_distress_call_with_no_alarm_is_not_summed_up_as_no_alarm_found() {
    let folder = TestFolder::with("in.wav", &wav(&distress_attempt().gap(1.0)));
    let said = stderr(&folder.detect("--read dsc in.wav"));
    assert!(
        said.contains("of audio: 1 distress call, 0 failures"),
        "{said}"
    );
}

#[test]
fn five_copies_of_an_alert_on_two_channels_are_five_messages_with_their_fields() {
    let samples = received(&distress_attempt().gap(1.0), 11_025);
    let file = wav_of(&[samples.clone(), samples], 11_025);
    let messages = events(
        &TestFolder::with("in.wav", &file).detect("--json --read dsc in.wav"),
        "message",
    );
    assert_eq!(messages.len(), 5);
    let expected = json!({
        "signal": "dsc", "channels": [1, 2], "kind": "distress", "format": "distress",
        "from": "255805997", "casualty": "255805997", "nature": "undesignated",
        "latitude": 45.4333, "longitude": 13.1167, "time": "12:52", "band": "hf",
    });
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(&messages[0][name], value, "{name}");
    }
}

#[test]
#[cfg(unix)]
fn an_attempt_runs_the_command_and_the_recorder_once_and_is_then_unacknowledged() {
    let folder = TestFolder::with("in.wav", &wav(&distress_attempt().gap(160.0)));
    let mut command = folder.command("--json --read dsc --record clips --record-after 60 in.wav");
    let hook = "sh -c 'echo $AUTOALARM_CASUALTY >> $AUTOALARM_EVENT'";
    let output = command.args(["--exec", hook]).output().unwrap();

    assert_eq!(only(&output, "unacknowledged")["casualty"], "255805997");
    for event in ["message", "unacknowledged"] {
        assert_eq!(folder.read(event), b"255805997\n");
    }
    let clips: Vec<_> = folder.path("clips").read_dir().unwrap().flatten().collect();
    assert_eq!(clips.len(), 1);
    assert!((70.0..80.0).contains(&clip_seconds(clips[0].path())));
}

#[test]
fn five_copies_of_an_alert_are_one_line_of_text() {
    let folder = TestFolder::with("in.wav", &wav(&distress_attempt().gap(1.0)));
    let text = stdout(&folder.detect("--read dsc in.wav"));
    assert!(
        text.lines().count() == 1 && text.contains("255805997"),
        "{text}"
    );
}

#[test]
fn a_finer_position_is_one_note_however_often_the_attempt_is_repeated() {
    let folder = TestFolder::with("in.wav", b"");
    let mut generate = crate::common::autoalarm();
    generate.args(
        "generate distress --mode dsc --band vhf --mmsi 999123456 --rate 8000 -o -".split(' '),
    );
    let sent = generate
        .args(["--position", "45 26.5N 013 07.25E"])
        .output()
        .unwrap();
    let samples = hound::WavReader::new(&sent.stdout[..])
        .unwrap()
        .into_samples::<i16>();
    let samples = samples.map(|it| f32::from(it.unwrap()) / 32_768.0);
    let attempt = Vec::from_iter(samples.chain([0.0; 8000]));
    folder.write("in.wav", &wav_of(&[attempt.repeat(2)], 8000));

    let output = folder.detect("--read dsc in.wav");
    assert_eq!(stdout(&output).lines().count(), 1, "{}", stdout(&output));
    let notes = stderr(&output);
    assert_eq!(notes.matches("45°26.5'N 013°07.25'E").count(), 1, "{notes}");
}

/// The lines that the command wrote, and the number of clips.
#[cfg(unix)]
fn woken_by(signal: &Sequence) -> (String, usize) {
    let folder = TestFolder::with("in.wav", &wav(&quiet(2.0).then(signal).gap(0.5)));
    folder.write("told", b"");
    let hook = "sh -c 'echo $AUTOALARM_EVENT $AUTOALARM_SUMMARY >> told'";
    let mut command = folder.command("--read all --record clips in.wav");
    command.args(["--exec", hook]).output().unwrap();
    let told = String::from_utf8(folder.read("told")).unwrap();
    (told, folder.path("clips").read_dir().unwrap().count())
}

#[test]
#[cfg(unix)]
fn an_alert_of_which_only_damaged_copies_came_runs_the_command_and_saves_a_clip_once() {
    // Each copy loses its last seconds, and with them its check.
    let attempt = received(&distress_attempt(), RATE_HZ);
    let copy = [&attempt[15 * 8000..][..44_000], &attempt[..13_600]].concat();
    let folder = TestFolder::with("in.wav", &wav_of(&[copy.repeat(3)], RATE_HZ));
    let mut command = folder.command("--json --read dsc --record clips in.wav");
    command.args(["--exec", "sh -c 'echo $AUTOALARM_EVENT >> told'"]);
    let output = command.output().unwrap();
    let counts = ["damaged", "message"].map(|name| events(&output, name).len());
    assert_eq!(counts, [3, 0]);
    assert_eq!(folder.read("told"), b"damaged\n");
    assert_eq!(folder.path("clips").read_dir().unwrap().count(), 1);
}

#[test]
#[cfg(unix)]
fn an_sos_or_a_mayday_runs_the_command_and_saves_a_clip_and_other_traffic_does_not() {
    use autoalarm::traffic::morse::Keyer;

    let morse = |text| Keyer::new(16.0, 800.0).unwrap().key(text).unwrap();
    let telex = |text| telex::sequence(text).unwrap();
    for (signal, line) in [
        (
            morse("SOS SOS SOS DE NMN NMN NMN"),
            "message in.wav: distress call from NMN, by Morse",
        ),
        (
            telex("MAYDAY MAYDAY MAYDAY DE NMN NMN NMN"),
            "message in.wav: distress call from NMN, by telex",
        ),
    ] {
        let (told, clip_count) = woken_by(&signal);
        assert!(
            told.starts_with(line) && told.lines().count() == 1,
            "{told}"
        );
        assert_eq!(clip_count, 1);
    }
    for signal in [
        morse("TTT TTT TTT DE NMN"),
        telex("MAYDAY TEST DE NMN RRR MAYDAY"),
    ] {
        assert_eq!(woken_by(&signal), (String::new(), 0));
    }
}

#[test]
fn a_summary_that_finds_nothing_says_which_modes_were_not_read() {
    let folder = TestFolder::with("in.wav", &wav(&quiet(2.0)));
    for (options, ending) in [
        (
            "",
            "0 failures; not read: morse, dsc, telex (add --read all)\n",
        ),
        ("--read morse,telex", "; not read: dsc (add --read all)\n"),
        ("--read all", "0 messages, 0 failures\n"),
    ] {
        let said = stderr(&folder.detect(&format!("{options} in.wav")));
        assert!(said.ends_with(ending), "{said}");
    }
}
