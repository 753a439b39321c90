//! Options take values as people type them.

#![cfg(feature = "cli")]

mod common;

use common::{autoalarm, stderr, succeed};

fn generated(line: &str) -> Vec<u8> {
    let words = line.split(' ');
    succeed(autoalarm().arg("generate").args(words).args(["-o", "-"])).stdout
}

fn refusal(line: &str) -> String {
    let output = autoalarm().args(line.split(' ')).output().unwrap();
    assert_eq!(output.status.code(), Some(2), "{line}");
    stderr(&output)
}

#[test]
fn units_give_the_same_file_as_bare_numbers() {
    for (typed, bare) in [
        (
            "test-tone --rate 44.1kHz --level -12dB --duration 300ms --pad 0:01",
            "test-tone --rate 44100 --level -12 --duration 0.3 --pad 1",
        ),
        (
            "--snr -7,5dB --mistune -50Hz --static 0,5 --rate 8k morse E --wpm 12,5wpm --pitch 0.7k",
            "--snr -7.5 --mistune -50 --static 0.5 --rate 8000 morse E --wpm 12.5 --pitch 700",
        ),
        (
            "radiotelephone --rate 8,000 --duration 0.5min --tones 2,21k/1,29k --tone-length 0,245",
            "radiotelephone --rate 8000 --duration 30 --tones 2210,1290 --tone-length 0.245,0.245",
        ),
    ] {
        assert!(generated(typed) == generated(bare), "{typed}");
    }
}

#[test]
fn a_value_that_is_ambiguous_is_refused_with_the_reason() {
    for (line, reason) in [
        (
            "generate test-tone --mistune 1,200",
            "may be 1.2 or 1200 Hz",
        ),
        ("generate test-tone --rate 48", "if you mean 48kHz"),
        ("generate radiotelephone --tones 2,2k,1,3k", "put a slash"),
        ("detect - --raw s16le --rate 44.1", "44.1kHz"),
        ("verify a.wav --from 1:5", "neither m:ss nor h:mm:ss"),
    ] {
        let message = refusal(line);
        assert!(message.contains(reason), "{line}: {message}");
    }
}

#[test]
fn a_negative_or_broken_number_is_refused_with_what_would_do() {
    for (line, reason) in [
        ("generate morse E --pad -1", "outside 0 to 3600 s"),
        ("generate --seed -1 test-tone", "not a whole number from 0"),
        ("detect - --record-after -5", "-5 s is outside"),
        ("detect - --jobs two", "not a whole number from 1 to 256"),
        ("script relay --area-radius 100nm", "from 1 to 2800"),
    ] {
        let message = refusal(line);
        assert!(message.contains(reason), "{line}: {message}");
    }
}

#[test]
fn a_raw_format_with_no_byte_order_gets_the_usual_one() {
    for typed in ["s16", "s24", "s32", "f32", "f64"] {
        let message = refusal(&format!("detect - --rate 8000 --raw {typed}"));
        assert!(
            message.contains(&format!("exists: '{typed}le'")),
            "{message}"
        );
    }
}

#[test]
fn an_everyday_name_gets_the_right_word_where_that_word_works() {
    for (line, suggestion) in [
        ("generate two-tone", "'radiotelephone'"),
        ("generate --rate 8k Two_Tone -o a.wav", "'radiotelephone'"),
        ("generate dashes", "'radiotelegraph'"),
        ("generate alarm", "'radiotelephone', 'radiotelegraph'"),
        ("script mayday", "'distress'"),
        ("script pan-pan", "'urgency'"),
        ("two-tone", "'generate radiotelephone'"),
        ("detect - --read navtex", "'telex'"),
    ] {
        let message = refusal(line);
        assert!(message.contains(suggestion), "{line}: {message}");
    }
    assert!(!refusal("script two-tone").contains("radiotelephone"));
}

#[test]
fn words_given_to_the_wrong_option_get_the_right_one() {
    let relay = "script relay --call-sign KX7";
    let dsc = "script distress --mode dsc --band hf --mmsi 999000001";
    for (line, option, typed, suggestion) in [
        (relay, "--casualty", "Sea Witch", Some("--casualty-name")),
        (relay, "--casualty", "Lady Jane 2", Some("--casualty-name")),
        (
            relay,
            "--casualty",
            "Ocean’s Pride",
            Some("--casualty-name"),
        ),
        (
            relay,
            "--casualty",
            "Spirit of the North",
            Some("--casualty-name"),
        ),
        (relay, "--casualty", "WXY_1234", None),
        ("script distress", "--call-sign", "Åsa", Some("--name")),
        (relay, "--position", "Southampton", Some("--place")),
        (
            relay,
            "--position",
            "2 miles south of Gull Rock",
            Some("--place"),
        ),
        (relay, "--position", "45 degrees 76 north 13 east", None),
        (
            "script safety --call-sign KX7",
            "--position",
            "Dover",
            Some("--text"),
        ),
        (
            dsc,
            "--nature",
            "fire in engine room",
            Some("--nature fire"),
        ),
        (
            dsc,
            "--nature",
            "Taking on water, sinking",
            Some("--nature flooding or --nature sinking"),
        ),
        (dsc, "--nature", "misfire", None),
    ] {
        let output = autoalarm()
            .args(line.split(' '))
            .args([option, typed])
            .output();
        let message = stderr(&output.unwrap());
        let hint = message
            .lines()
            .find(|line| line.starts_with("hint: if it "));
        let suggested = hint.and_then(|hint| Some(&hint[hint.find("--")?..]));
        assert_eq!(suggested, suggestion, "{typed}: {message}");
    }
}
