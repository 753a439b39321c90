//! The options that describe input with no header.

use autoalarm::audio::file::{Encoding, Raw};

use crate::values;

const RAW: &str = "Input with no header";

#[derive(clap::Args)]
pub struct RawArgs {
    /// How each sample is stored
    #[arg(long, value_name = "FORMAT", requires = "rate", ignore_case = true, help_heading = RAW)]
    raw: Option<RawFormat>,

    /// Samples a second in each channel
    #[arg(long, value_name = "HZ", requires = "raw", value_parser = values::sample_rate(4000..=768_000), help_heading = RAW)]
    rate: Option<u32>,

    /// How many channels are interleaved
    #[arg(long, value_name = "N", requires = "raw", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=64), help_heading = RAW)]
    raw_channels: u8,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum RawFormat {
    S16le,
    S32le,
    F32le,
    U8,
}

impl RawArgs {
    pub fn stated(&self) -> Option<Raw> {
        let encoding = match self.raw? {
            RawFormat::S16le => Encoding::S16Le,
            RawFormat::S32le => Encoding::S32Le,
            RawFormat::F32le => Encoding::F32Le,
            RawFormat::U8 => Encoding::U8,
        };
        Some(Raw::new(encoding, self.rate?, self.raw_channels.into()))
    }
}
