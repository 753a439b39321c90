//! `play` and `devices`, with no transmitter.

use std::os::unix::process::ExitStatusExt;
use std::time::Duration;

use crate::common::{autoalarm, stderr, stdout, succeed};
use crate::pipe_card::PipeCard;
use crate::process::{Running, assert_under, eventually};
use crate::virtual_card::{RATE_HZ, VirtualCard, sounding};

/// Whether `heard` is `expected`, sample for sample, but for the rounding of two conversions.
fn is_same_sound(heard: &[i16], expected: &[i16]) -> bool {
    let [heard, expected] = [heard, expected].map(|all| &all[sounding(all).unwrap()]);
    heard.len() == expected.len() && heard.iter().zip(expected).all(|(a, b)| a.abs_diff(*b) <= 2)
}

/// Plays `signal`, and compares the recording with what `generate` writes.
fn arrives_whole(card: &VirtualCard, signal: &str, options: &str) {
    succeed(&mut card.autoalarm(&format!("generate {signal} -o expected.wav")));
    let file = hound::WavReader::open(card.dir.join("expected.wav")).unwrap();
    let expected: Vec<i16> = file.into_samples().map(Result::unwrap).collect();
    let recorder = card.record();
    card.run(&format!("play {signal} --lead 0 --tail 0 {options}"))
        .succeeds();
    recorder.let_run(0.5);
    for heard in recorder.channels() {
        assert!(
            is_same_sound(&heard, &expected),
            "{options}: heard {:?}",
            sounding(&heard)
        );
    }
}

#[test]
fn both_alarms_conform_after_a_trip_through_a_listed_and_an_unlisted_device() {
    for (signal, device) in [
        ("radiotelephone", "default"),
        ("radiotelegraph", "unlisted"),
    ] {
        let card = PipeCard::at_speed(4);
        card.run(&format!("play {signal} --device {device}"))
            .succeeds();
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: RATE_HZ as u32,
            bits_per_sample: 16,
            sample_format: hound::SampleFormat::Int,
        };
        let mut file = hound::WavWriter::create(card.dir.path().join("heard.wav"), spec).unwrap();
        for sample in card.heard() {
            file.write_sample(sample).unwrap();
        }
        file.finalize().unwrap();
        succeed(&mut card.autoalarm("verify heard.wav"));
    }
}

#[test]
fn practice_audio_is_played_as_it_is_generated_with_noise_through_its_padding() {
    let card = PipeCard::at_speed(4);
    let signal = "test-tone --duration 1 --pitch 1300 --snr 10 --mistune 40 --seed 3 --pad 1";
    succeed(&mut card.autoalarm(&format!("generate {signal} -o expected.wav")));
    let file = hound::WavReader::open(card.dir.path().join("expected.wav")).unwrap();
    let expected: Vec<i16> = file.into_samples().map(Result::unwrap).collect();
    card.run(&format!("play {signal}")).succeeds();
    assert!(card.sounded_seconds() > 2.99 && is_same_sound(&card.heard(), &expected));

    let measured = card.autoalarm("verify expected.wav").output().unwrap();
    assert!(
        stdout(&measured).contains(" 1340.0 Hz"),
        "{}",
        stdout(&measured)
    );
}

#[test]
#[ignore = "needs pulseaudio and arecord"]
fn arecord_receives_every_sample_of_an_alarm() {
    arrives_whole(
        &VirtualCard::start(),
        "radiotelephone --duration 5 --off-spec",
        "",
    );
}

#[test]
#[ignore = "needs pulseaudio and arecord"]
fn a_card_is_played_in_its_own_sample_format_and_channel_count() {
    let card = VirtualCard::start();
    // One takes only integers; the other only one channel, which the virtual card plays on both.
    card.configure(
        "pcm.mapped { type mmap_emul slave.pcm default }
         pcm.integers { type linear hint.description I slave { pcm mapped format S16_LE } }
         pcm.mono { type multi hint.description M
                    slaves.a { pcm mapped channels 1 } bindings.0 { slave a channel 0 } }",
    );
    for device in ["--device integers", "--device mono"] {
        arrives_whole(&card, "test-tone --duration 1", device);
    }
}

#[test]
#[ignore = "needs pulseaudio and arecord"]
fn an_alsa_name_with_no_hint_opens_and_wins_over_a_part_of_another_name() {
    let card = VirtualCard::start();
    card.configure(
        "pcm.radio { type pulse }
         pcm.decoy { type null hint.description \"Radio decoy\" }
         pcm.mapped { type mmap_emul slave.pcm default }
         pcm.integers { type linear slave { pcm mapped format S16_LE } }",
    );
    for device in ["--device radio", "--device integers"] {
        arrives_whole(&card, "test-tone --duration 1", device);
    }
}

#[test]
#[ignore = "needs pulseaudio and arecord"]
fn a_chosen_channel_sounds_alone() {
    let card = VirtualCard::start();
    for (channel, expected) in [("left", [true, false]), ("2", [false, true])] {
        let recorder = card.record();
        card.run(&format!(
            "play test-tone --duration 0.5 --channel {channel}"
        ))
        .succeeds();
        recorder.let_run(0.5);
        assert_eq!(
            recorder.channels().map(|heard| sounding(&heard).is_some()),
            expected
        );
    }
    card.run("play test-tone --channel 3")
        .fails_with("no channel 3");
}

#[test]
#[ignore = "needs pulseaudio and arecord"]
fn ctrl_c_silences_the_card_at_once() {
    let card = VirtualCard::start();
    let recorder = card.record();
    let mut play = card.run("play radiotelephone");
    eventually("the alarm", || recorder.sound());
    play.signal("INT");
    let interrupted = recorder.seconds();
    assert_eq!(play.wait().signal(), Some(2));
    assert!(play.stderr().contains("sending radiotelephone for 0:00:45"));
    let overrun_seconds = recorder.all_sound().unwrap().end - interrupted;
    assert_under(1.0, Duration::from_secs_f64(overrun_seconds.max(0.0)));
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_card_that_is_frozen_from_the_start_is_an_error() {
    let card = VirtualCard::start();
    card.signal_server("STOP");
    for mut command in ["play test-tone", "listen"].map(|words| card.run(words)) {
        command.fails_with("does not answer");
    }
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_card_is_listed_and_is_chosen_by_its_name() {
    let card = VirtualCard::start();
    card.configure("pcm.spare { type pulse hint.description \"Virtual spare card\" }");
    let listing = stdout(&succeed(&mut card.autoalarm("devices")));
    assert!(
        listing.contains("default  input, output  Virtual loopback card"),
        "{listing}"
    );

    card.run("play test-tone --duration 0.1 --device LOOPBACK")
        .succeeds();
    card.run("play test-tone --device virtual")
        .fails_with("default  spare");
    card.run("play test-tone --device nonesuch")
        .fails_with("\"nonesuch\"");
}

#[test]
fn with_no_card_there_is_one_clear_error_and_no_noise() {
    for configuration in ["/dev/null", "/no/such/file"] {
        for words in ["play test-tone", "listen", "listen --device nonesuch"] {
            let mut command = autoalarm();
            command
                .args(words.split(' '))
                .env("ALSA_CONFIG_PATH", configuration);
            let output = command.output().unwrap();
            let said = stderr(&output);
            let lines: Vec<_> = said
                .lines()
                .filter_map(|line| line.split(':').next())
                .collect();
            assert_eq!(lines, ["error", "hint"], "{said}");
            assert_eq!(output.status.code(), Some(2));
        }
    }
}

#[test]
fn only_a_serial_line_can_be_inverted() {
    let words = "play test-tone --ptt vox --ptt-inverted".split(' ');
    Running::start(autoalarm().args(words).env("ALSA_CONFIG_PATH", "/dev/null"))
        .fails_with("only a serial line");
}
