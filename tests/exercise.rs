//! Exercises, and the practice audio that they are made of.

#![cfg(feature = "cli")]

mod common;

use std::f64::consts::TAU;
use std::fs;
use std::path::Path;
use std::process::Command;

use common::{autoalarm, events, stderr, stdout, succeed};
use tempfile::{TempDir, tempdir};

const RATE: usize = 8000;
const QUICK: &str = "--mode morse --immediate --wpm 16";

/// Runs where no other program can be found, so there is no MP3 to wait for.
fn exercise(options: &str, more: &[&str]) -> TempDir {
    let folder = tempdir().unwrap();
    let output = succeed(
        command(options, folder.path())
            .args(more)
            .env("PATH", folder.path()),
    );
    assert!(stderr(&output).contains("ffmpeg is not installed"));
    folder
}

fn command(options: &str, folder: &Path) -> Command {
    let mut command = autoalarm();
    command
        .arg("exercise")
        .args(options.split_whitespace())
        .arg("-o")
        .arg(folder);
    command
}

fn key(folder: &TempDir, number: usize) -> String {
    fs::read_to_string(
        folder
            .path()
            .join(format!("answers/exercise-{number:02}.txt")),
    )
    .unwrap()
}

/// Each station's value of one fact.
fn facts<'a>(key: &'a str, label: &str) -> Vec<&'a str> {
    let value = |line: &'a str| Some(line.strip_prefix("  ")?.strip_prefix(label)?.trim());
    key.lines().filter_map(value).collect()
}

/// The seconds, the heading and the words of each step.
fn timeline(key: &str) -> Vec<(f64, &str, String)> {
    let mut steps = Vec::<(f64, &str, String)>::new();
    for line in key.rsplit("\n\n").next().unwrap().lines() {
        match line.strip_prefix("         ") {
            Some(words) => steps.last_mut().unwrap().2 += &format!("{words} "),
            None => {
                let (time, heading) = line.trim().split_once("  ").unwrap();
                let seconds = time
                    .split(':')
                    .fold(0.0, |sum, it| 60.0 * sum + it.parse::<f64>().unwrap());
                steps.push((seconds, heading, String::new()));
            }
        }
    }
    steps
}

fn samples(wav: &[u8]) -> Vec<f64> {
    let samples = hound::WavReader::new(wav).unwrap().into_samples::<i16>();
    samples.map(|it| f64::from(it.unwrap()) / 32768.0).collect()
}

fn audio(folder: &TempDir) -> Vec<f64> {
    samples(&fs::read(folder.path().join("exercise-01.wav")).unwrap())
}

fn generated(line: &str) -> Vec<f64> {
    samples(
        &succeed(
            autoalarm()
                .arg("generate")
                .args(line.split(' '))
                .args(["-o", "-"]),
        )
        .stdout,
    )
}

fn power(samples: &[f64]) -> f64 {
    samples.iter().map(|it| it * it).sum::<f64>() / samples.len() as f64
}

/// The mean power in a band 50 Hz wide, by a direct DFT.
fn power_at(hz: f64, samples: &[f64], rate: usize) -> f64 {
    let length = rate / 50;
    let part = |piece: &[f64], wave: fn(f64) -> f64| {
        let terms = piece
            .iter()
            .zip(0..)
            .map(|(it, n)| it * wave(TAU * hz * f64::from(n) / rate as f64));
        terms.sum::<f64>() / length as f64
    };
    let pieces = samples.chunks_exact(length);
    let powers = pieces.map(|it| 2.0 * part(it, f64::cos).hypot(part(it, f64::sin)).powi(2));
    powers.sum::<f64>() / (samples.len() / length) as f64
}

fn db(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}

#[test]
fn a_morse_incident_is_heard_as_its_key_has_it() {
    let folder = exercise("--mode morse --wpm 16 --static 0", &[]);
    let key = key(&folder, 1);
    let steps = timeline(&key);
    let output = succeed(
        autoalarm()
            .args(["detect", "--json", "--read", "morse"])
            .arg(folder.path().join("exercise-01.wav")),
    );

    let headings = Vec::from_iter(steps[1..5].iter().map(|step| step.1));
    let opening = [
        "distress (call)",
        "two minutes of quiet, while operators reach their sets",
        "distress (call)",
        "distress (message)",
    ];
    assert_eq!(headings, opening.map(|it| format!("Casualty: {it}")));
    let alarms = Vec::from_iter(steps.iter().filter(|step| step.1.ends_with("alarm")));
    let heard = events(&output, "end");
    assert_eq!((alarms.len(), heard.len()), (2, 2), "{}", stdout(&output));
    for (step, alarm) in alarms.iter().zip(&heard) {
        assert!(
            (-0.2..1.2).contains(&(alarm["start"].as_f64().unwrap() - step.0)),
            "{alarm}"
        );
    }
    let pitches = Vec::from_iter(heard.iter().map(|it| it["tones_hz"][0].as_f64().unwrap()));
    assert!((pitches[0] - pitches[1]).abs() > 50.0, "{pitches:?}");

    let messages = events(&output, "message");
    let mut kinds = Vec::from_iter(messages.iter().filter_map(|it| it["kind"].as_str()));
    kinds.dedup();
    assert_eq!(
        kinds,
        [
            "distress",
            "acknowledge",
            "relay",
            "acknowledge",
            "silence",
            "resume"
        ]
    );
    let bare = |text: &str| text.replace([' ', '<', '>'], "");
    let copy = bare(&String::from_iter(
        messages.iter().map(|it| it["text"].as_str().unwrap()),
    ));
    for (_, _, words) in &steps {
        assert!(copy.contains(&bare(words)), "{words} is not in {copy}");
    }
}

#[test]
fn each_student_gets_another_incident_and_a_pin_changes_only_its_fact() {
    let free = exercise(QUICK, &["--variants", "3"]);
    let pinned = exercise(
        QUICK,
        &["--variants", "2", "--name", "Sea Witch", "--speed", "7,5"],
    );
    let keys = [1, 2, 3].map(|number| key(&free, number));
    for label in ["Name", "Call sign", "MMSI", "Position"] {
        let [a, b, c] = keys.each_ref().map(|key| facts(key, label)[0]);
        assert!(a != b && b != c && a != c, "{label}: {a}, {b}, {c}");
    }
    let second = key(&pinned, 2);
    assert_eq!(facts(&second, "Name")[0], "Sea Witch");
    assert_eq!(facts(&second, "Speed"), ["7.5 knots"]);
    assert!(second.contains("SOS SEA WITCH"));
    for label in ["Call sign", "MMSI", "Nature", "Heard"] {
        assert_eq!(facts(&second, label), facts(&keys[1], label));
    }
}

#[test]
fn every_fact_can_be_pinned() {
    let pins = "--name Alpha --call-sign QA1 --mmsi 199000001 --position 10.5,20.5 --place Here --time 0102 \
        --nature Holed --assistance Pumps --details Calm --coast-name Bravo --coast-call-sign QB2 \
        --coast-mmsi 001990002 --end-time 0304 --rescuer-name Charlie --rescuer-call-sign QC3 \
        --rescuer-mmsi 199000003 --rescuer-position 11.0,21.0 --speed 9 --eta 2h";
    let keys =
        ["1", "2"].map(|seed| key(&exercise(&format!("{QUICK} {pins}"), &["--seed", seed]), 1));
    let [first, second] = keys
        .each_ref()
        .map(|key| Vec::from_iter(timeline(key).into_iter().map(|it| it.2)));
    assert_eq!(first, second);
    assert_eq!(facts(&keys[0], "Call sign"), ["QA1", "QB2", "QC3"]);
    assert_eq!(
        facts(&keys[0], "MMSI"),
        ["199000001", "001990002", "199000003"]
    );
    assert_eq!(facts(&keys[0], "Name"), ["Alpha", "Bravo", "Charlie"]);
}

#[test]
fn the_noise_never_stops() {
    let audio = audio(&exercise(QUICK, &["--static", "0"]));
    let opening = power(&audio[..3 * RATE]);
    let quietest = audio.chunks_exact(RATE / 20).map(power).fold(1.0, f64::min);
    assert!(
        db(opening) > -40.0 && db(quietest / opening) > -12.0,
        "{opening}, {quietest}"
    );
}

#[test]
fn a_short_recording_is_the_background_from_start_to_end() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("band.wav");
    succeed(
        autoalarm()
            .args(["generate", "test-tone", "--level", "-50", "-o"])
            .arg(&path),
    );
    let audio = audio(&exercise(
        QUICK,
        &["--snr", "10", "--background", path.to_str().unwrap()],
    ));
    for ending in [&audio[..3 * RATE], &audio[audio.len() - 3 * RATE..]] {
        assert!(power(ending) > 1e-3 && power_at(1000.0, ending, RATE) > 0.95 * power(ending));
    }
}

#[test]
fn what_cannot_be_made_is_refused_with_the_cause_and_leaves_nothing() {
    for (options, cause) in [
        ("", "or give --mode morse"),
        ("--wpm 12", "belongs to another mode"),
        ("--mode morse --wpm 20", "allows 8 to 16 wpm"),
        ("--mode morse --background missing.wav", "missing.wav"),
    ] {
        let folder = tempdir().unwrap();
        let output = command(options, folder.path())
            .env("PATH", folder.path())
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(stderr(&output).contains(cause), "{}", stderr(&output));
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}

#[test]
#[ignore = "needs espeak-ng and ffmpeg"]
fn a_spoken_incident_is_in_todays_form_and_its_mp3_holds_both_alarms() {
    let folder = tempdir().unwrap();
    let inner = folder.path().join("http: a class");
    succeed(
        command("--name Gull --call-sign QA1", Path::new("http: a class")).current_dir(&folder),
    );
    let key = fs::read_to_string(inner.join("answers/exercise-01.txt")).unwrap();
    let steps = timeline(&key);
    let call = "MAYDAY, MAYDAY, MAYDAY THIS IS Gull, Gull, Gull CALL SIGN QUEBEC ALFA ONE MMSI ONE NINE NINE";
    assert!(steps[1].2.starts_with(call), "{key}");
    let output = succeed(
        autoalarm()
            .args(["detect", "--json"])
            .arg(inner.join("exercise-01.mp3")),
    );
    let starts = Vec::from_iter(
        events(&output, "end")
            .iter()
            .map(|it| it["start"].as_f64().unwrap()),
    );
    assert_eq!(starts.len(), 2);
    for (start, step) in starts.iter().zip([&steps[0], &steps[3]]) {
        assert!((-0.3..1.3).contains(&(start - step.0)), "{starts:?}\n{key}");
    }
}

#[test]
fn the_form_taught_today_gives_the_name_the_call_sign_and_the_mmsi() {
    let own = "--call-form gmdss --name Gull --call-sign QA --mmsi 199111111";
    let gull =
        "Gull, Gull, Gull / CALL SIGN QUEBEC ALFA / MMSI ONE NINE NINE ONE ONE ONE ONE ONE ONE";
    let tern = "--casualty-name Tern --casualty QB";
    for (message, words) in [
        (
            "distress".into(),
            format!("MAYDAY, MAYDAY, MAYDAY / THIS IS {gull} / MAYDAY Gull QUEBEC ALFA / MMSI"),
        ),
        (
            format!("acknowledge {tern}"),
            "MAYDAY / Tern QUEBEC BRAVO / THIS IS Gull QUEBEC ALFA / RECEIVED MAYDAY".into(),
        ),
        (
            format!("relay {tern}"),
            format!(
                "RELAY / ALL STATIONS, ALL STATIONS, ALL STATIONS / THIS IS {gull} / MAYDAY Tern"
            ),
        ),
        (
            format!("resume {tern} --time 0000"),
            format!(
                "ALL STATIONS / THIS IS {gull} / ZERO ZERO ZERO ZERO / Tern QUEBEC BRAVO / SEELONCE FEENEE"
            ),
        ),
    ] {
        let script = stdout(&succeed(
            autoalarm().args(format!("script {message} {own}").split(' ')),
        ));
        let script = Vec::from_iter(script.lines().map(str::trim)).join(" / ");
        assert!(script.contains(&words), "{script}");
    }
}

#[test]
fn practice_noise_lies_in_a_receivers_passband_at_the_snr_that_was_asked_for() {
    let heard = generated("test-tone --rate 48k --pad 5 --snr 12");
    let (noise, tone) = (&heard[..5 * 48_000], &heard[5 * 48_000..10 * 48_000]);
    let bands = (1..=60).map(|band| power_at(50.0 * f64::from(band), noise, 48_000));
    assert!(bands.sum::<f64>() > 0.97 * power(noise));
    let in_3_khz = 60.0
        * (24..34)
            .map(|band| power_at(50.0 * f64::from(band), noise, 48_000))
            .sum::<f64>()
        / 10.0;
    let snr_db = db(power_at(1000.0, tone, 48_000) / in_3_khz);
    assert!((snr_db - 12.0).abs() < 0.6, "{snr_db} dB");
}

#[test]
fn static_leaves_the_signal_nearly_as_loud() {
    let tone = |more| {
        power_at(
            1000.0,
            &generated(&format!("test-tone --rate 8k --duration 10 --snr 12{more}")),
            RATE,
        )
    };
    let loss_db = db(tone("") / tone(" --static 1"));
    assert!(loss_db < 4.0, "{loss_db} dB");
}

#[test]
fn a_tone_that_a_receiver_would_cut_off_is_kept() {
    let heard = generated("radiotelegraph --rate 16k --off-spec --count 1 --pitch 5k --snr 30");
    assert!(power_at(5000.0, &heard, 16_000) > 0.9 * power(&heard));
}

#[test]
#[ignore = "needs espeak-ng"]
fn speech_arrives_at_the_snr_that_was_asked_for() {
    let heard = generated(
        "distress --immediate --call-sign QA1 --nature sinking --rate 8k --pad 3 --snr 12",
    );
    let noise = power(&heard[..3 * RATE]);
    let spoken = Vec::from_iter(
        heard
            .chunks_exact(RATE / 50)
            .map(power)
            .filter(|&it| it > 2.0 * noise),
    );
    let snr_db = db(spoken.iter().sum::<f64>() / spoken.len() as f64 / noise - 1.0);
    // The gain control turns the speech, and the noise under it, a little down.
    assert!((9.5..13.0).contains(&snr_db), "{snr_db} dB");
}
