//! `listen --from`: pipes, UDP, commands and web streams, alone and side by side.

use std::fs;
use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener, UdpSocket};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use autoalarm::audio::wav::{SampleType, Wav};
use autoalarm::channel::Channel;
use autoalarm::synth::{self, Sequence};
use autoalarm::traffic::dsc::{Band, Call};
use serde_json::Value;

use crate::address::own_address;
use crate::common::autoalarm;
use crate::listen::{on_watch, seconds};
use crate::process::{Running, eventually, pause};

const RATE_HZ: u32 = 8000;
pub const RAW: &str = "--raw s16le --rate 8000";

fn samples(signal: &Sequence) -> impl Iterator<Item = f32> {
    let sent = signal.samples(RATE_HZ).map(|sample| sample / 4.0);
    Channel::new(1).noise(25.0).apply(sent, RATE_HZ, 0.25)
}

pub fn raw(signal: &Sequence) -> Vec<u8> {
    let bytes = |sample: f32| ((sample * 32767.0) as i16).to_le_bytes();
    samples(signal).flat_map(bytes).collect()
}

pub fn wav(signal: &Sequence) -> Vec<u8> {
    let (mut bytes, wav) = (Vec::new(), Wav::mono(RATE_HZ, SampleType::S16));
    wav.stream(&mut bytes, None, samples(signal)).unwrap();
    bytes
}

pub fn alarm() -> Sequence {
    synth::radiotelephone(30.0).unwrap()
}

pub fn noise(seconds: f64) -> Sequence {
    Sequence::new().gap(seconds)
}

pub fn vhf_alert() -> Sequence {
    let symbols = [
        112, 112, 25, 58, 5, 99, 70, 107, 4, 52, 60, 13, 7, 12, 52, 109, 127,
    ];
    noise(0.1).then(&Call::from_symbols(&symbols).unwrap().sequence(Band::Vhf))
}

pub fn listen(words: &str) -> Command {
    let mut command = autoalarm();
    command
        .args(["listen", "--json"])
        .args(words.split_whitespace());
    command
}

/// A free UDP port of this computer.
pub struct Port(SocketAddr);

impl Port {
    pub fn new() -> Self {
        Self(own_address())
    }

    pub fn source(&self) -> String {
        format!("udp:{}", self.0)
    }

    /// Sends packets of a twentieth of a second, `speed` times as fast as a receiver would.
    pub fn send(&self, signal: &Sequence, speed: f64) {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        let (bytes, started) = (raw(signal), Instant::now());
        for (number, packet) in (0..).zip(bytes.chunks(800)) {
            pause((f64::from(number) / 20.0 / speed - started.elapsed().as_secs_f64()).max(0.0));
            socket.send_to(packet, self.0).unwrap();
        }
    }
}

pub fn on_a_pipe(words: &str) -> (Running, io::PipeWriter) {
    let (reader, writer) = io::pipe().unwrap();
    let mut command = listen(&format!("--from - {words}"));
    let listen = Running::redirected(&mut command, |listen| listen.stdin(reader));
    eventually("the watch", || listen.stderr().find("keeping watch"));
    (listen, writer)
}

#[track_caller]
pub fn await_events(listen: &Running, name: &str, count: usize) -> Vec<Value> {
    eventually(name, || {
        Some(listen.events(name)).filter(|it| it.len() >= count)
    })
}

#[track_caller]
pub fn assert_says(fault: &Value, words: &str) {
    assert!(fault["reason"].as_str().unwrap().contains(words), "{fault}");
}

#[test]
fn udp_that_stops_is_a_fault_within_five_seconds_and_is_heard_again() {
    let port = Port::new();
    let listen = on_watch(listen(RAW).args(["--from", &port.source()]));
    let fault = listen.await_event("fault");
    assert_says(&fault, "no audio is arriving");
    assert!(seconds(&fault, "at") < 5.0, "{fault}");
    assert!(fault["hint"].as_str().unwrap().contains("--squelched"));

    port.send(&alarm(), 10.0);
    listen.await_event("recovered");
    let begin = listen.await_event("begin");
    assert_eq!(begin["source"], port.source());
    assert!(seconds(&begin, "start") >= seconds(&fault, "at") - 0.5 && begin["utc"].is_string());
    assert_eq!(await_events(&listen, "fault", 2).len(), 2);
}

#[test]
fn behind_a_squelch_an_alert_needs_no_more_audio_and_a_pause_is_no_fault() {
    let (port, words) = (Port::new(), format!("{RAW} --squelched --read dsc"));
    let by_udp = on_watch(listen(&words).args(["--from", &port.source()]));
    let (by_pipe, mut pipe) = on_a_pipe(&words);
    let mut sent_at = Vec::new();
    for _ in 0..2 {
        let before = [&by_udp, &by_pipe].map(|listen| listen.events("message").len());
        sent_at.push(Instant::now());
        pipe.write_all(&raw(&vhf_alert())).unwrap();
        port.send(&vhf_alert(), 1.0);
        await_events(&by_udp, "message", before[0] + 1);
        await_events(&by_pipe, "message", before[1] + 1);
        pause(6.0);
    }
    for listen in [by_udp, by_pipe] {
        let messages = listen.events("message");
        let [first, second] = [0, messages.len() / 2].map(|n| seconds(&messages[n], "start"));
        let error = second - first - (sent_at[1] - sent_at[0]).as_secs_f64();
        assert!(error.abs() < 1.0, "the clock is out by {error} s");
        assert_eq!(listen.events("fault").len(), 0);
    }
}

#[test]
fn a_command_that_ends_says_why_and_is_started_again_after_a_growing_wait() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.wav"), wav(&noise(0.1))).unwrap();
    let source = "exec:sh -c 'cat in.wav; sleep 0.5; echo the radio is gone >&2; exit 3'";
    let listen = on_watch(listen("--from").arg(source).current_dir(&folder));
    let faults = await_events(&listen, "fault", 4);
    assert_says(
        &faults[0],
        "(exit status: 3); it last said \"the radio is gone\"",
    );
    for (pair, wait) in faults.windows(2).zip([1.0, 2.0, 4.0]) {
        assert!(
            seconds(&pair[1], "at") - seconds(&pair[0], "at") > wait,
            "{pair:?}"
        );
    }
    assert!(listen.events("recovered").len() >= 3);
}

#[test]
fn a_command_that_hangs_is_ended_and_started_again() {
    let folder = tempfile::tempdir().unwrap();
    let source = "exec:sh -c 'test -e tried && cat in.wav; touch tried; exec sleep 600'";
    fs::write(folder.path().join("in.wav"), wav(&noise(1.0))).unwrap();
    let mut listen = on_watch(listen("--from").arg(source).current_dir(&folder));
    assert!(seconds(&listen.await_event("recovered"), "at") > 20.0);
    assert_eq!(listen.children().len(), 1);
    listen.signal("TERM");
    listen.succeeds();
}

#[test]
fn a_command_that_gives_no_header_is_told_what_to_add() {
    let listen = on_watch(listen("--from").arg("exec:seq 100000"));
    let fault = listen.await_event("fault");
    assert_says(&fault, "no audio format");
    let hint = fault["hint"].as_str().unwrap();
    assert!(hint.ends_with("--raw and --rate"), "{hint}");
}

#[test]
fn no_source_is_disturbed_by_others_that_are_missing_mute_or_babbling() {
    let port = Port::new();
    let mut command =
        listen("--from exec:no-such-program --from card:no-such-card --rate 8000 --raw s16le");
    for source in [
        "exec:sleep 600",
        "exec:sleep 600",
        "exec:cat /dev/zero",
        &port.source(),
    ] {
        command.args(["--from", source]);
    }
    let mut listen = on_watch(&mut command);
    port.send(&alarm(), 5.0);
    assert_eq!(listen.await_event("begin")["source"], port.source());
    for (source, words) in [
        ("exec:no-such-program", "cannot run no-such-program"),
        ("no-such-card", "sound card"),
        ("exec:sleep 600", "no audio"),
        ("exec:sleep 600 #2", "no audio"),
        ("exec:cat /dev/zero", "digital silence"),
    ] {
        let own = || {
            listen
                .events("fault")
                .into_iter()
                .find(|it| it["source"] == source)
        };
        assert_says(&eventually(source, own), words);
    }
    listen.signal("TERM");
    listen.succeeds();
    assert_eq!(listen.events("scanned").len(), 6);
    assert_eq!(listen.stderr().matches("watch ended").count(), 1);
}

#[test]
fn nothing_that_a_command_started_outlives_the_watch() {
    let folder = tempfile::tempdir().unwrap();
    let source = "exec:sh -c 'trap \"\" TERM; sleep 600 & echo $! >pid; wait'";
    let mut listen = on_watch(listen("--from").arg(source).current_dir(&folder));
    let read = || {
        fs::read_to_string(folder.path().join("pid"))
            .ok()?
            .trim()
            .parse()
            .ok()
    };
    let pid: u32 = eventually("the command", read);
    // A zombie has no program.
    let is_running = || Path::new(&format!("/proc/{pid}/exe")).exists();
    assert!(is_running());
    listen.signal("INT");
    listen.succeeds();
    eventually("its end", || (!is_running()).then_some(()));
}

#[test]
fn a_pipe_that_ends_is_heard_to_its_end_and_is_then_trouble() {
    let (mut listen, mut pipe) = on_a_pipe("");
    pipe.write_all(&wav(&alarm())).unwrap();
    drop(pipe);
    assert_eq!(listen.wait().code(), Some(2));
    assert_says(
        &listen.events("fault").pop().unwrap(),
        "standard input has ended",
    );
    assert_eq!(["begin", "end"].map(|it| listen.events(it).len()), [1, 1]);
}

#[test]
fn raw_audio_of_the_other_byte_order_is_a_fault_with_the_options_that_fit() {
    let (listen, mut pipe) = on_a_pipe("--raw s16be --rate 8000");
    pipe.write_all(&raw(&alarm())[..60_000]).unwrap();
    assert_says(&listen.await_event("fault"), "try --raw s16le");
}

#[test]
fn a_channel_that_dies_beside_a_live_one_is_a_fault() {
    let (listen, mut pipe) = on_a_pipe(&format!("{RAW} --raw-channels 2 --silence-limit 2"));
    let mut frames = raw(&noise(10.0));
    for frame in frames.chunks_mut(4).skip(RATE_HZ as usize) {
        frame[2..].fill(0);
    }
    pipe.write_all(&frames).unwrap();
    assert_says(
        &listen.await_event("fault"),
        "channel 2 has been pure digital silence",
    );
    pipe.write_all(&raw(&noise(1.0))).unwrap();
    listen.await_event("recovered");
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_web_stream_that_drops_is_fetched_again_and_its_password_is_never_shown() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let place = server.local_addr().unwrap();
    let listen = on_watch(&mut listen(&format!(
        "--from http://me:hunter2@{place}/live?key=hunter2"
    )));
    let mp3 = |signal: &Sequence| {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, wav(signal)).unwrap();
        let mut ffmpeg = Command::new("ffmpeg");
        crate::common::succeed(ffmpeg.arg("-i").arg(file.path()).args(["-f", "mp3", "-"])).stdout
    };
    server.set_nonblocking(true).unwrap();
    for (status, body) in [
        ("200 OK", mp3(&noise(2.0))),
        ("404 Not Found", Vec::new()),
        ("200 OK", mp3(&alarm())),
    ] {
        let (mut client, _) = eventually("a request", || server.accept().ok());
        assert!(client.read(&mut [0; 4096]).unwrap() > 0);
        write!(
            client,
            "HTTP/1.0 {status}\r\nContent-Type: audio/mpeg\r\n\r\n"
        )
        .unwrap();
        client.write_all(&body).unwrap();
    }
    assert_eq!(
        listen.await_event("begin")["source"],
        format!("http://{place}/live")
    );
    listen.await_event("fault");
    assert!(!(String::from_utf8_lossy(&listen.stdout()) + &*listen.stderr()).contains("hunter2"));
}

#[test]
fn what_no_waiting_could_mend_is_refused_with_its_cause() {
    let taken = UdpSocket::bind("127.0.0.1:0").unwrap();
    let taken = format!("--from udp:{}", taken.local_addr().unwrap());
    for (words, cause) in [
        ("--from night.wav", "not a source"),
        ("--from - --from -", "only once"),
        ("--from exec:no-such-program", "cannot run no-such-program"),
        (&taken, "--raw and --rate"),
        (&format!("{taken} {RAW}"), "cannot listen on"),
    ] {
        Running::start(&mut listen(words)).fails_with(cause);
    }
}

#[test]
fn a_self_test_says_passed_or_failed_and_a_failed_command_is_a_failure() {
    for (command, verdict) in [
        ("", "PASSED"),
        ("--exec true", "PASSED"),
        ("--exec false", "FAILED: false failed"),
        ("--exec no-such-program", "FAILED: cannot run"),
    ] {
        let (mut listen, _pipe) = on_a_pipe(&format!("--squelched --self-test {command}"));
        let said = || listen.stderr() + &String::from_utf8_lossy(&listen.stdout());
        eventually(verdict, || said().find(&format!("self-test {verdict}")));
        listen.signal("TERM");
        let has_failed = verdict != "PASSED";
        assert_eq!(listen.wait().code(), Some(2 * i32::from(has_failed)));
        assert_eq!(listen.events("fault").len(), usize::from(has_failed));
    }
}
