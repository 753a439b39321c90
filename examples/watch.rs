//! Keeps watch on a sound card until Ctrl-C.
//!
//!     cargo run --example watch [DEVICE]

use autoalarm::receive::{Event, Watch, WatchError, WatchOptions};

fn main() -> Result<(), WatchError> {
    let mut options = WatchOptions::default();
    options.device = std::env::args().nth(1);
    let mut watch = Watch::open(&options)?;
    loop {
        for report in watch.poll() {
            match report.event {
                Event::Begin(alarm) => println!("{} alarm at {:+.0} dB", alarm.kind, alarm.snr_db),
                Event::End(alarm) => {
                    println!("it lasted {:.0} s", alarm.end_seconds - alarm.start_seconds)
                }
                Event::Fault { reason, .. } => println!("fault: {reason}"),
                Event::Recovered { .. } => println!("hearing again"),
                _ => {}
            }
        }
    }
}
