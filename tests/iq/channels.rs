//! Each channel of a band is heard in its own mode, and apart from the others.

use autoalarm::receive::Demodulation::{Am, Cw, Fm, Lsb, Usb};
use autoalarm::receive::{Event, Monitor, Report};
use autoalarm::traffic::Mode;

use crate::common::{autoalarm, succeed};
use crate::radio::{Air, START_SECONDS, dashes, tuned, two_tone};
use crate::sensitivity::threshold_db;

/// Every alarm, suspect and message, as its frequency in kilohertz and what it was.
fn heard(reports: &[Report]) -> Vec<String> {
    let describe = |report: &Report| {
        let what = match &report.event {
            Event::End(alarm) => {
                // A neighbour's key click can hide the first turn.
                assert!(
                    (alarm.start_seconds - START_SECONDS).abs() < 0.3,
                    "{alarm:?}"
                );
                alarm.kind.name()
            }
            Event::Message(message) => message.mode.name(),
            Event::Begin(_) | Event::Watching { .. } => return None,
            _ => return Some(report.summary()),
        };
        let channel = report.heard_on[0];
        Some(format!(
            "{} {what}",
            channel.frequency_hz.unwrap_or(channel.offset_hz) / 1e3
        ))
    };
    let mut heard = Vec::from_iter(reports.iter().filter_map(describe));
    heard.sort();
    heard.dedup_by(|a, b| a == b && a.ends_with("dsc"));
    heard
}

fn generated(line: &str, rate_hz: u32) -> Vec<f32> {
    let line = format!("generate {line} --rate {rate_hz} --level 0 --format f32 -o -");
    let wav = succeed(autoalarm().args(line.split(' '))).stdout;
    hound::WavReader::new(&wav[..])
        .unwrap()
        .into_samples()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn each_emission_on_a_distress_frequency_is_one_alarm() {
    let cases = [
        (2182e3, two_tone as fn(_) -> _, Usb, "2182 radiotelephone"),
        (2182e3, two_tone, Am, "2182 radiotelephone"),
        (500e3, dashes, Cw, "500 radiotelegraph"),
        (500e3, dashes, Am, "500 radiotelegraph"),
        (156.8e6, two_tone, Fm, "156800 radiotelephone"),
    ];
    for (frequency_hz, keying, mode, expected) in cases {
        let air = Air::noise(48_000, 36.0, 1).with(keying, mode, 5000.0, 25.0);
        let reports = air.watch(&tuned(Some(frequency_hz - 5000.0), &[]));
        assert_eq!(heard(&reports), [expected], "{mode:?}");
    }
}

#[test]
fn with_no_centre_each_emission_at_the_centre_is_one_alarm() {
    for (keying, mode, expected) in [
        (two_tone as fn(_) -> _, Usb, "0 radiotelephone"),
        (two_tone, Am, "0 radiotelephone"),
        (two_tone, Fm, "0 radiotelephone"),
        (dashes, Cw, "0 radiotelegraph"),
    ] {
        let air = Air::noise(24_000, 36.0, 2).with(keying, mode, 0.0, 30.0);
        assert_eq!(heard(&air.watch(&tuned(None, &[]))), [expected], "{mode:?}");
    }
}

#[test]
fn channel_16_is_heard_by_a_receiver_that_is_3_khz_off() {
    let air = Air::noise(48_000, 36.0, 3).with(two_tone, Fm, 3000.0, 20.0);
    assert_eq!(
        heard(&air.watch(&tuned(Some(156.8e6), &[]))),
        ["156800 radiotelephone"]
    );
}

#[test]
fn alarms_at_one_time_on_two_frequencies_are_two_with_a_clip_each() {
    let air = Air::noise(48_000, 36.0, 4)
        .with(two_tone, Usb, 2000.0, 10.0)
        .with(two_tone, Lsb, -10_000.0, 0.0);
    let folder = tempfile::tempdir().unwrap();
    let mut options = tuned(Some(2180e3), &["2170k:lsb".parse().unwrap()]);
    options.record = Some(folder.path().into());
    let reports = air.watch(&options);
    assert_eq!(
        heard(&reports),
        ["2170 radiotelephone", "2182 radiotelephone"]
    );
    for report in reports
        .iter()
        .filter(|it| matches!(it.event, Event::End(_)))
    {
        let clip = report.clip.as_ref().unwrap();
        let found = crate::common::events(
            &succeed(autoalarm().args(["detect", "--json"]).arg(clip)),
            "end",
        );
        let is_strong = report.heard_on[0].mode == Usb;
        assert_eq!(
            (found.len(), found[0]["snr_db"].as_f64() > Some(5.0)),
            (1, is_strong)
        );
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[test]
fn a_neighbour_that_is_80_db_stronger_neither_hides_an_alarm_nor_is_taken_for_one() {
    let air = Air::noise(48_000, 36.0, 5)
        .with(dashes, Usb, 4000.0, 70.0)
        .with(two_tone, Usb, 0.0, -10.0);
    assert_eq!(
        heard(&air.watch(&tuned(Some(2182e3), &[]))),
        ["2182 radiotelephone"]
    );
}

#[test]
fn an_alarm_with_no_noise_at_all_is_heard_only_on_its_own_frequency() {
    let air = Air::noise(48_000, 36.0, 6).with(two_tone, Usb, 2000.0, 200.0);
    let mut options = tuned(Some(2180e3), &[]);
    options.read = Mode::ALL.to_vec();
    assert_eq!(heard(&air.watch(&options)), ["2182 radiotelephone"]);
}

#[test]
fn dsc_and_navtex_are_read_on_their_assigned_frequencies() {
    let alert = "distress --mode dsc --mmsi 199000001 --band";
    for (line, is_fm, frequency_hz, expected) in [
        (format!("{alert} hf"), false, 2187.5e3, "2187.5 dsc"),
        (format!("{alert} vhf"), true, 156_525e3, "156525 dsc"),
        (
            "telex GALE WARNING NORTH SEA".into(),
            false,
            518e3,
            "518 telex",
        ),
    ] {
        let audio = generated(&line, 24_000);
        let offset_hz = if is_fm { 2000.0 } else { 300.0 };
        let air = Air::noise(24_000, audio.len() as f64 / 24e3 + 5.0, 7)
            .with_audio(&audio, is_fm, offset_hz);
        let mut options = tuned(Some(frequency_hz - 2000.0), &[]);
        options.read = vec![Mode::Dsc, Mode::Telex];
        assert_eq!(heard(&air.watch(&options)), [expected]);
    }
}

#[test]
fn with_no_centre_dsc_at_the_centre_is_read() {
    let audio = generated("distress --mode dsc --mmsi 199000001 --band hf", 24_000);
    // It ends before the second copy, which would be cut and so damaged.
    let air = Air::noise(24_000, 11.5, 10).with_audio(&audio, false, -1700.0);
    let mut options = tuned(None, &[]);
    options.read = vec![Mode::Dsc];
    assert_eq!(heard(&air.watch(&options)), ["0 dsc"]);
}

#[test]
fn a_sample_that_is_not_a_number_does_not_deafen_the_band() {
    let mut frames = Air::noise(24_000, 36.0, 8)
        .with(two_tone, Fm, 0.0, 20.0)
        .frames();
    frames[1000] = f32::NAN;
    let reports = crate::radio::reports(&frames, 24_000, 2, &tuned(Some(156.8e6), &[]));
    assert_eq!(heard(&reports), ["156800 radiotelephone"]);
}

#[test]
fn memory_does_not_grow_with_the_length_of_the_input() {
    let second = Air::noise(250_000, 1.0, 9).frames();
    let mut monitor = Monitor::new("air", 250_000, 2, &tuned(Some(2.2e6), &[])).unwrap();
    let mut run = |seconds| (0..seconds).for_each(|_| drop(monitor.process(&second)));
    run(40);
    let growth = allocation_counter::measure(|| run(40)).bytes_current;
    assert!(growth < 10_000, "{growth} bytes");
}

#[test]
fn a_sideband_is_as_sensitive_as_its_audio() {
    let [iq_db, audio_db] = [true, false].map(|as_iq| threshold_db(Usb, as_iq, 24));
    assert!(
        audio_db < -20.0 && iq_db < audio_db + 1.0,
        "{iq_db} and {audio_db} dB"
    );
}
