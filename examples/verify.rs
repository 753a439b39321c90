//! Measures a recorded alarm against the rules: `cargo run --example verify -- generator.wav`.

use std::error::Error;

use autoalarm::audio::file::Reader;
use autoalarm::verify::{Verdict, Verifier, VerifyOptions};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name a recording")?;
    let mut reader = Reader::open(&path)?;
    let options = VerifyOptions::default();
    let mut verifier = Verifier::new(reader.rate_hz(), reader.channel_count(), &options)?;
    while let Some(frames) = reader.read()? {
        verifier.process(frames);
    }

    let verification = verifier.finish().ok_or("it holds nothing to measure")?;
    for measurement in &verification.measurements {
        let parameter = measurement.parameter;
        print!("{parameter}: {}", parameter.show(measurement.mean));
        match measurement.verdict {
            Some(Verdict::Pass) | None => println!(),
            Some(verdict) => println!(" ({verdict}: the rule allows {})", measurement.allowed()),
        }
    }
    println!("{}", verification.conclusion());
    Ok(())
}
