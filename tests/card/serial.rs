//! Keying by RTS and DTR, against a pseudo-terminal that `modem_lines.c` gives the two lines.

use std::fs;
use std::os::fd::AsRawFd;
use std::process::Command;

use serial2::SerialPort;

use crate::common::succeed;
use crate::process::{Running, eventually, kill};
use crate::virtual_card::VirtualCard;

const BRIEF: &str = "test-tone --duration 0.5";
const LONG: &str = "radiotelephone --purpose dummy-load";

struct Bench {
    card: VirtualCard,
    _master: SerialPort,
    port: SerialPort,
}

impl Bench {
    fn new() -> Self {
        let card = VirtualCard::start();
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/card/modem_lines.c");
        succeed(
            card.command("cc", "-shared -fPIC -o modem_lines.so")
                .arg(source),
        );
        let (_master, port) = SerialPort::pair().unwrap();
        Self {
            card,
            _master,
            port,
        }
    }

    fn play(&self, pin: &str, words: &str) -> Command {
        let path = fs::read_link(format!("/proc/self/fd/{}", self.port.as_raw_fd())).unwrap();
        let words = format!("play {words} --ptt {pin}:{}", path.display());
        let mut command = self.card.autoalarm(&words);
        command.env("LD_PRELOAD", self.card.dir.join("modem_lines.so"));
        command.env("MODEM_LINES_LOG", self.card.dir.join("lines"));
        command
    }

    /// Each state of the lines since the port opened with both high.
    fn states(&self) -> Vec<String> {
        let log = fs::read_to_string(self.card.dir.join("lines")).unwrap_or_default();
        log.lines().map(str::to_owned).collect()
    }

    #[track_caller]
    fn await_states(&self, states: &[&str]) {
        eventually("the lines", || (self.states() == states).then_some(()));
    }

    fn drops_lines_on_close(&self) -> bool {
        self.port.get_configuration().unwrap().as_termios().c_cflag & libc::HUPCL != 0
    }
}

#[test]
#[ignore = "needs pulseaudio and cc"]
fn both_lines_are_idled_and_only_the_chosen_one_keys() {
    for (pin, states) in [
        ("rts", ["--- DTR", "--- ---", "RTS ---", "--- ---"]),
        ("dtr", ["RTS ---", "--- ---", "--- DTR", "--- ---"]),
    ] {
        let bench = Bench::new();
        Running::start(&mut bench.play(pin, BRIEF)).succeeds();
        assert_eq!(bench.states(), states);
        assert!(bench.drops_lines_on_close());
    }
}

#[test]
#[ignore = "needs pulseaudio and cc"]
fn an_inverted_line_is_left_high_and_stays_so_when_the_port_closes() {
    let bench = Bench::new();
    let mut settings = bench.port.get_configuration().unwrap();
    settings.as_termios_mut().c_cflag |= libc::HUPCL;
    bench.port.set_configuration(&settings).unwrap();

    Running::start(bench.play("rts", BRIEF).arg("--ptt-inverted")).succeeds();
    assert_eq!(bench.states(), ["RTS ---", "--- ---", "RTS ---"]);
    assert!(!bench.drops_lines_on_close());
}

#[test]
#[ignore = "needs pulseaudio and cc"]
fn an_inverted_line_is_released_after_kill_9() {
    let bench = Bench::new();
    let play = Running::start(bench.play("rts", LONG).arg("--ptt-inverted"));
    bench.await_states(&["RTS ---", "--- ---"]);
    play.signal("KILL");
    bench.await_states(&["RTS ---", "--- ---", "RTS ---"]);
}

#[test]
#[ignore = "needs pulseaudio and cc"]
fn the_program_idles_the_lines_itself_when_the_guardian_dies() {
    let bench = Bench::new();
    let mut play = Running::start(&mut bench.play("rts", LONG));
    bench.await_states(&["--- DTR", "--- ---", "RTS ---"]);
    kill("KILL", play.children()[0]);
    play.fails_with("guards the transmitter died");
    assert_eq!(bench.states()[3..], ["--- DTR", "--- ---"]);
}

#[test]
#[ignore = "needs pulseaudio and cc"]
fn a_line_that_reads_back_as_keyed_is_announced_loudly() {
    let bench = Bench::new();
    Running::start(bench.play("rts", BRIEF).env("MODEM_LINES_WELDED", "1"))
        .fails_with("MAY STILL BE KEYED");
}

#[test]
#[ignore = "needs pulseaudio and cc"]
fn a_refused_purpose_never_opens_the_port() {
    let bench = Bench::new();
    Running::start(&mut bench.play("rts", "radiotelephone")).fails_with("--purpose");
    assert_eq!(bench.states(), [""; 0]);
}

#[test]
#[ignore = "needs pulseaudio and cc"]
fn a_port_without_the_lines_plays_nothing() {
    let bench = Bench::new();
    let recorder = bench.card.record();
    Running::start(bench.play("rts", BRIEF).env_remove("LD_PRELOAD")).fails_with("cannot use RTS");
    assert_eq!(recorder.all_sound(), None);
}
