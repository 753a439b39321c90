//! `listen` is never deaf in silence: sleep, slow streams, dropouts, packets and lost readers.

use std::fs;
use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream, UdpSocket};
use std::process::Command;
use std::time::Instant;

use autoalarm::synth;
use serde_json::Value;

use crate::address::own_address;
use crate::common::{autoalarm, succeed};
use crate::listen::{on_watch, seconds};
use crate::process::{Running, closed_output, eventually, pause};
use crate::sources::*;

/// Gives out 8 kHz audio a tenth of a second at a time, with each piece's number.
fn pace(bytes: &[u8], speed: f64, mut send: impl FnMut(u32, &[u8])) {
    let started = Instant::now();
    for (number, piece) in (0..).zip(bytes.chunks(1600)) {
        pause((f64::from(number) / 10.0 / speed - started.elapsed().as_secs_f64()).max(0.0));
        send(number, piece);
    }
}

fn on_udp(words: &str) -> (Running, impl Fn(&[u8]) + use<>) {
    let (address, socket) = (own_address(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let listen = on_watch(&mut listen(&format!("--from udp:{address} {words}")));
    (listen, move |packet| {
        _ = socket.send_to(packet, address).unwrap()
    })
}

/// The lengths of the gaps between the times that the page shows as heard.
fn gaps_on_page(address: SocketAddr) -> Vec<f64> {
    let (mut page, mut answer) = (TcpStream::connect(address).unwrap(), String::new());
    write!(page, "GET /news HTTP/1.0\r\nHost: {address}\r\n\r\n").unwrap();
    page.read_to_string(&mut answer).unwrap();
    let news: Value = serde_json::from_str(answer.split_once("\r\n\r\n").unwrap().1).unwrap();
    let heard: Vec<[f64; 2]> = serde_json::from_value(news["sources"][0]["heard"].clone()).unwrap();
    heard
        .windows(2)
        .map(|pair| pair[1][0] - pair[0][1])
        .collect()
}

#[test]
fn a_watch_that_was_stopped_says_for_how_long_and_recovers() {
    let (listen, mut pipe) = on_a_pipe(RAW);
    pace(&raw(&noise(14.0)), 1.0, |number, piece| match number {
        10 => listen.signal("STOP"),
        11..90 => {}
        90 => listen.signal("CONT"),
        _ => pipe.write_all(piece).unwrap(),
    });
    assert_says(&listen.await_event("fault"), "no watch was kept for 0:00:0");
    assert!(seconds(&listen.events("recovered")[0], "at") > 8.5);
}

#[test]
#[ignore = "needs gcc"]
fn six_hours_of_sleep_are_a_fault_and_a_gap_on_the_page() {
    const CLOCKS: &str = "#define _GNU_SOURCE
        #include <sys/syscall.h>
        #include <time.h>
        #include <unistd.h>
        int clock_gettime(clockid_t id, struct timespec *time) {
            int status = syscall(SYS_clock_gettime, id, time);
            if (id != CLOCK_MONOTONIC && access(\"slept\", F_OK) == 0) time->tv_sec += 6 * 3600;
            return status;
        }";
    let (folder, page) = (tempfile::tempdir().unwrap(), own_address());
    fs::write(folder.path().join("clocks.c"), CLOCKS).unwrap();
    succeed(
        Command::new("gcc")
            .args(["-shared", "-fPIC", "clocks.c"])
            .current_dir(&folder),
    );
    let mut command = listen(&format!("--from - {RAW} --serve {page}"));
    command.env("LD_PRELOAD", "./a.out").current_dir(&folder);
    let (reader, mut pipe) = io::pipe().unwrap();
    let listen = Running::redirected(&mut command, |listen| listen.stdin(reader));
    eventually("the watch", || listen.stderr().find("keeping watch"));

    pace(
        &raw(&noise(6.0).then(&alarm()))[..16 * 16_000],
        1.0,
        |number, piece| {
            if number == 20 {
                fs::write(folder.path().join("slept"), "").unwrap();
            }
            pipe.write_all(piece).unwrap();
        },
    );
    assert_says(
        &listen.await_event("fault"),
        "6:00:00, as the computer slept",
    );
    listen.await_event("recovered");
    assert!((seconds(&listen.await_event("begin"), "start") - 21_606.0).abs() < 1.0);
    let gaps = gaps_on_page(page);
    assert!(
        (gaps.iter().sum::<f64>() - 21_600.0).abs() < 5.0,
        "{gaps:?}"
    );
}

#[test]
fn a_whole_stream_that_is_slow_keeps_its_alarm_and_is_a_fault() {
    let (listen, mut pipe) = on_a_pipe("");
    let dashes = wav(&noise(1.0).then(&synth::radiotelegraph(800.0).unwrap()));
    pace(&dashes[..28 * 16_000], 0.8, |_, piece| {
        pipe.write_all(piece).unwrap()
    });
    assert_eq!(listen.events("begin")[0]["signal"], "radiotelegraph");
    assert_says(&listen.events("fault")[0], "falls behind");
}

#[test]
fn dropouts_are_gaps_on_the_page_and_a_fault_when_they_add_up() {
    let page = own_address();
    let (listen, send) = on_udp(&format!("{RAW} --serve {page}"));
    pace(&raw(&noise(15.0)), 1.0, |number, piece| {
        if number % 60 < 30 {
            send(piece);
        }
    });
    assert_says(
        &listen.await_event("fault"),
        "drops out: 6 s were not heard",
    );
    let gaps = gaps_on_page(page);
    assert_eq!(
        gaps.iter().filter(|gap| (2.5..3.5).contains(*gap)).count(),
        2,
        "{gaps:?}"
    );
}

#[test]
fn a_burst_of_two_seconds_fits_and_packets_that_do_not_are_reported_behind_a_squelch() {
    let (mut listen, send) = on_udp("--raw s16le --rate 48000 --squelched");
    let mut warnings_after = |packet_count| {
        // With nobody to read them, all must wait in the socket.
        listen.signal("STOP");
        (0..packet_count).for_each(|_| send(&[0; 1400]));
        listen.signal("CONT");
        pause(2.0);
        assert_eq!(listen.status(), None);
        listen.stderr().matches("overruns").count()
    };
    assert_eq!(warnings_after(2 * 96_000 / 1400), 0);
    warnings_after(8000);
    assert_says(
        &listen.await_event("fault"),
        "faster than they can be taken",
    );
    eventually("a warning", || listen.stderr().find("overruns"));
}

#[test]
fn lost_rtp_packets_keep_their_time_and_are_counted() {
    let (mut listen, send) = on_udp(&format!("{RAW} --squelched"));
    pace(&raw(&alarm().gap(10.0)), 20.0, |number, piece| {
        let header = [0x8061_0000 + number, 800 * number, 7].map(u32::to_be_bytes);
        if number % 20 != 10 {
            send(&[header.as_flattened(), piece].concat());
        }
    });
    let end = listen.await_event("end");
    assert!(
        (seconds(&end, "end") - seconds(&end, "start") - 30.0).abs() < 0.5,
        "{end}"
    );
    listen.signal("TERM");
    listen.succeeds();
    assert_eq!(
        listen.events("scanned")[0]["warnings"],
        serde_json::json!(["overruns: 20", "not heard: 2 s"])
    );
}

#[test]
#[ignore = "needs ffmpeg, unshare and ip"]
fn rtp_from_ffmpeg_is_read_from_a_multicast_group() {
    let folder = tempfile::tempdir().unwrap();
    let signal = noise(1.0).then(&vhf_alert()).gap(1.0).then(&alarm());
    fs::write(folder.path().join("in.wav"), wav(&signal)).unwrap();
    // The namespace has only its own loopback interface, so no packet can leave it.
    let script = "ip link set lo up && ip route add 224.0.0.0/4 dev lo src 127.0.0.1 || exit
        (sleep 1; ffmpeg -v error -re -t 12 -i in.wav -ar 12000 -c:a pcm_s16be -f rtp rtp://239.1.2.3:5004) >&2 &
        exec \"$0\" listen --json --read dsc --from udp:239.1.2.3:5004 --raw s16be --rate 12000 --squelched";
    let mut command = Command::new("unshare");
    command.args(["--map-root-user", "--net", "sh", "-c", script]);
    let listen = on_watch(command.arg(autoalarm().get_program()).current_dir(&folder));
    assert_eq!(listen.await_event("message")["casualty"], "255805997");
    assert_eq!(listen.await_event("begin")["signal"], "radiotelephone");
    assert_eq!(listen.events("fault").len(), 0);
}

#[test]
fn any_other_header_in_each_packet_is_a_fault() {
    let (listen, send) = on_udp(&format!("{RAW} --squelched"));
    pace(&raw(&noise(12.0)), 10.0, |number, piece| {
        send(&[&number.to_le_bytes(), piece].concat())
    });
    assert_says(&listen.await_event("fault"), "a header that is not RTP");
}

#[test]
fn a_reader_that_dies_is_a_fault_at_once_and_costs_no_clip() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = listen(&format!(
        "--from - {RAW} --squelched --record . --record-after 5 --exec"
    ));
    command
        .arg(r#"sh -c 'echo "$AUTOALARM_EVENT $AUTOALARM_CLIP" >>told'"#)
        .current_dir(&folder);
    let (reader, mut pipe) = io::pipe().unwrap();
    let mut listen =
        Running::redirected(&mut command, |it| it.stdin(reader).stdout(closed_output()));
    let told = || fs::read_to_string(folder.path().join("told")).ok();
    eventually("the fault", || told()?.find("fault"));
    pace(&raw(&alarm().gap(15.0)), 20.0, |_, piece| {
        pipe.write_all(piece).unwrap()
    });
    eventually("its end", || {
        listen.stderr().find("radiotelephone alarm from")
    });
    listen.signal("TERM");
    assert_eq!(listen.wait().code(), Some(2));
    let clip = folder
        .path()
        .join(told().unwrap().split_once("begin ").unwrap().1.trim());
    assert!(hound::WavReader::open(clip).unwrap().duration() >= 35 * 8000);
}

#[test]
fn a_watch_that_has_lost_its_only_reader_ends_in_trouble() {
    let mut command = listen(&format!("--from udp:{} {RAW} --squelched", own_address()));
    let mut listen = Running::redirected(&mut command, |it| it.stdout(closed_output()));
    assert_eq!(listen.wait().code(), Some(2));
    assert!(listen.stderr().contains("standard output has gone"));
}

#[test]
fn behind_a_squelch_a_dead_sender_is_a_fault_after_the_limit() {
    let (listen, send) = on_udp(&format!("{RAW} --squelched --silence-limit 6"));
    let fault = listen.await_event("fault");
    assert_says(&fault, "no sound for 6 s");
    assert!((6.0..8.0).contains(&seconds(&fault, "at")), "{fault}");
    pace(&raw(&noise(0.5)), 1.0, |_, piece| send(piece));
    let recovered = listen.await_event("recovered");
    let again = await_events(&listen, "fault", 2).remove(1);
    assert!(seconds(&again, "at") - seconds(&recovered, "at") >= 6.0);
}
