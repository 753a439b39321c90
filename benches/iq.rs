//! IQ's speed, memory and sensitivity: `cargo bench --bench iq`.

#[path = "../tests/iq/radio.rs"]
mod radio;
#[path = "../tests/iq/sensitivity.rs"]
mod sensitivity;

use std::hint::black_box;
use std::time::Instant;

use autoalarm::receive::Demodulation::{Am, Cw, Fm, Usb};
use autoalarm::receive::Monitor;
use autoalarm::traffic::Mode;
use radio::Air;

const SECONDS: u32 = 60;
const TRIALS: u64 = 60;

fn main() {
    println!(
        "| Band | Reading | Times real time | Memory after 1 and 2 minutes |\n|---|---|---|---|"
    );
    speed(2_000_000, 1.35e6, &[]);
    speed(2_000_000, 156.7e6, &[]);
    speed(2_000_000, 1.35e6, Mode::ALL);
    speed(10_000_000, 5e6, &[]);

    println!("\n| Mode | As IQ | As audio |\n|---|---|---|");
    for mode in [Usb, Cw, Am, Fm] {
        let [iq_db, audio_db] =
            [true, false].map(|as_iq| sensitivity::threshold_db(mode, as_iq, TRIALS));
        println!("| {} | {iq_db:.1} dB | {audio_db:.1} dB |", mode.name());
    }
}

/// The fastest second of the second minute, since other work on the machine can only add time.
fn speed(rate_hz: u32, centre_hz: f64, read: &[Mode]) {
    let second = Air::noise(rate_hz, 1.0, 1).frames();
    let mut options = radio::tuned(Some(centre_hz), &[]);
    options.read = read.to_vec();
    let (mut monitor, mut times) = (None, Vec::with_capacity(SECONDS as usize));
    let mut minute = || {
        let monitor =
            monitor.get_or_insert_with(|| Monitor::new("noise", rate_hz, 2, &options).expect("IQ"));
        times.clear();
        for _ in 0..SECONDS {
            let start = Instant::now();
            second
                .chunks(1 << 15)
                .for_each(|piece| drop(black_box(monitor.process(piece))));
            times.push(start.elapsed());
        }
    };
    let [first, more] =
        [(); 2].map(|()| allocation_counter::measure(&mut minute).bytes_current as f64 / 1e6);
    times.sort();
    println!(
        "| {} MS/s at {} MHz | {} modes | {:.0} | {first:.1} and {:.1} MB |",
        rate_hz / 1_000_000,
        centre_hz / 1e6,
        read.len(),
        1.0 / times[0].as_secs_f64(),
        first + more,
    );
}
