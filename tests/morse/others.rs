//! Programs that we did not write read our Morse, and we read theirs.

use std::fs;
use std::process::Command;

use crate::common::{autoalarm, events, stdout, succeed};

const TEXT: &str = "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 0123456789 45.26, A/B = C?";

#[test]
#[ignore = "needs multimon-ng and sox"]
fn multimon_reads_our_morse() {
    let folder = tempfile::tempdir().unwrap();
    let wav = folder.path().join("morse.wav");
    for wpm in [8, 12, 16, 25] {
        let speed = wpm.to_string();
        succeed(
            autoalarm()
                .args([
                    "generate",
                    "morse",
                    &format!("SOS {TEXT}"),
                    "--wpm",
                    &speed,
                    "--pad",
                    "1",
                    "--rate",
                    "22050",
                    "-o",
                ])
                .arg(&wav),
        );
        // It is told the length of a dot, so that it checks our speed too.
        let dot_ms = (1200 / wpm).to_string();
        let options = [
            "-q", "-a", "MORSE_CW", "-d", &dot_ms, "-g", &dot_ms, "-y", "-t", "wav",
        ];
        let output = succeed(Command::new("multimon-ng").args(options).arg(&wav));
        assert_eq!(stdout(&output).trim(), format!("<SOS> {TEXT}"), "{wpm} wpm");
    }
}

#[test]
#[ignore = "needs ebook2cw"]
fn we_read_the_morse_of_ebook2cw() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("text"),
        format!("<SOS> SOS <SOS> DE KXQ7 KXQ7 KXQ7 {TEXT}\n"),
    )
    .unwrap();
    for (wpm, options) in [
        (8, "-f 400"),
        (12, "-f 800 -T 2"),
        (20, "-f 600 -e 10"),
        (30, "-f 2500"),
    ] {
        let mut ebook2cw = Command::new("ebook2cw");
        // It keeps its settings in the home folder.
        ebook2cw
            .current_dir(folder.path())
            .env("HOME", folder.path());
        succeed(
            ebook2cw
                .args(["-w", &wpm.to_string(), "-c", "", "-o", "sent"])
                .args(options.split(' '))
                .arg("text"),
        );
        let output = succeed(
            autoalarm()
                .args(["detect", "--json", "--read", "morse"])
                .arg(folder.path().join("sent.mp3")),
        );
        let [message] = &events(&output, "message")[..] else {
            panic!("{wpm} wpm: {}", stdout(&output))
        };
        assert_eq!(
            message["text"],
            format!("SOS SOS SOS DE KXQ7 KXQ7 KXQ7 {TEXT}")
        );
        assert_eq!([&message["kind"], &message["from"]], ["distress", "KXQ7"]);
        assert!(
            (message["wpm"].as_f64().unwrap() - f64::from(wpm)).abs() <= 1.0,
            "{message}"
        );
    }
}
