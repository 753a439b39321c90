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

#[test]
#[ignore = "needs espeak-ng and sox"]
fn figures_that_are_spoken_slowly_are_not_morse() {
    let folder = tempfile::tempdir().unwrap();
    let script = r#"
        for voice in en-us en+f3 en+m3 de+f2 en+klatt; do for speed in 80 110; do for gap in 0 30; do
            espeak-ng -v $voice -s $speed -g $gap --stdout "5, 5, 5, 2, 2, 2, 8, 8, 8. 4, 4, 4. 1 1 1" |
                sox -R - -r 8000 $voice-$speed-$gap.wav sinc 300-2700 gain -n -6 pad 2 2
        done; done; done"#;
    succeed(
        Command::new("sh")
            .args(["-ec", script])
            .current_dir(&folder),
    );
    let mut detect = autoalarm();
    detect.args(["detect", "--json", "--read", "morse"]);
    let output = detect.arg(folder.path()).output().unwrap();
    assert_eq!(events(&output, "scanned").len(), 20);
    let texts = Vec::from_iter(
        events(&output, "message")
            .iter()
            .map(|it| it["text"].to_string()),
    );
    assert_eq!(texts, [""; 0]);
}
