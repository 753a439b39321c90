//! Writes a coast station's alarm as it might be heard far away: `cargo run --example generate`.

use autoalarm::audio::wav::{SampleType, Wav};
use autoalarm::channel::{Channel, Fading};
use autoalarm::synth;

const RATE_HZ: u32 = 8000;
/// Low enough to leave room for the noise and for the peaks between fades.
const AMPLITUDE: f32 = 0.05;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let alarm = synth::radiotelephone(30.0)?.then(&synth::coast_station_tail());
    let sent = alarm.samples(RATE_HZ).map(|sample| sample * AMPLITUDE);
    let path = Channel::new(1).noise(-5.0).fading(Fading::Moderate);

    let heard = path.apply(sent, RATE_HZ, AMPLITUDE);
    Wav::mono(RATE_HZ, SampleType::F32).save("distant-alarm.wav", heard)?;
    println!("wrote {} s to distant-alarm.wav", alarm.seconds());
    Ok(())
}
