//! The options that describe input with no header, and IQ.

use std::path::PathBuf;

use anyhow::{bail, ensure};
use autoalarm::audio::file::{Encoding, Raw};
use autoalarm::receive::IqOptions;

use crate::iq::IqArgs;
use crate::values;

const RAW: &str = "Input with no header";

#[derive(clap::Args)]
pub struct RawArgs {
    /// How each sample is stored; the formats that start with c are IQ
    #[arg(long, value_name = "FORMAT", requires = "rate", ignore_case = true, help_heading = RAW)]
    raw: Option<RawFormat>,

    /// Samples a second in each channel
    #[arg(long, value_name = "HZ", value_parser = values::sample_rate(4000..=10_000_000), help_heading = RAW)]
    rate: Option<u32>,

    /// How many channels are interleaved [default: 1, or 2 for IQ]
    #[arg(long, value_name = "N", requires = "raw", value_parser = clap::value_parser!(u8).range(1..=64), help_heading = RAW)]
    raw_channels: Option<u8>,

    #[command(flatten)]
    iq: IqArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum RawFormat {
    U8,
    S8,
    S16le,
    S16be,
    S24le,
    S24be,
    S32le,
    S32be,
    F32le,
    F32be,
    F64le,
    F64be,
    Cu8,
    Cs8,
    Cs16,
    Cf32,
}

impl RawFormat {
    /// With whether it is IQ.
    fn encoding(self) -> (Encoding, bool) {
        match self {
            Self::U8 => (Encoding::U8, false),
            Self::S8 => (Encoding::S8, false),
            Self::S16le => (Encoding::S16Le, false),
            Self::S16be => (Encoding::S16Be, false),
            Self::S24le => (Encoding::S24Le, false),
            Self::S24be => (Encoding::S24Be, false),
            Self::S32le => (Encoding::S32Le, false),
            Self::S32be => (Encoding::S32Be, false),
            Self::F32le => (Encoding::F32Le, false),
            Self::F32be => (Encoding::F32Be, false),
            Self::F64le => (Encoding::F64Le, false),
            Self::F64be => (Encoding::F64Be, false),
            Self::Cu8 => (Encoding::U8, true),
            Self::Cs8 => (Encoding::S8, true),
            Self::Cs16 => (Encoding::S16Le, true),
            Self::Cf32 => (Encoding::F32Le, true),
        }
    }
}

impl RawArgs {
    /// The format may be left to `paths`, if their names all give the same one.
    pub fn stated(&self, paths: &[PathBuf]) -> anyhow::Result<Option<Raw>> {
        let Some(rate_hz) = self.rate else {
            return Ok(None);
        };
        let mut named = Vec::from_iter(paths.iter().map(Encoding::of_iq_file));
        named.dedup();
        let (encoding, is_iq) = match (self.raw, &named[..]) {
            (Some(format), _) => (format.encoding().0, self.iq().is_some()),
            (None, &[Some(encoding)]) => (encoding, true),
            _ => bail!(
                "--rate is for input with no header\nhint: give its --raw format too, or leave out --rate"
            ),
        };
        let channel_count = self.raw_channels.map(usize::from);
        ensure!(
            !is_iq || channel_count.is_none_or(|count| count == 2),
            "IQ has two channels\nhint: leave out --raw-channels"
        );
        Ok(Some(match is_iq {
            true => Raw::iq(encoding, rate_hz),
            false => Raw::new(encoding, rate_hz, channel_count.unwrap_or(1)),
        }))
    }

    pub fn iq(&self) -> Option<IqOptions> {
        let is_complex = self.raw.is_some_and(|format| format.encoding().1);
        (is_complex || self.iq.is_stated()).then(|| self.iq.options())
    }
}
