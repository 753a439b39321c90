//! A card that cpal lists, at its own choice of rate, channels and sample format.

use std::sync::Arc;
use std::time::Duration;

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{
    BufferSize, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig,
    SupportedStreamConfig,
};

use super::callback::{BUFFERS_PER_SECOND, Callback, Health, decode, encode, hush_alsa};
use super::description::Direction;
use crate::audio::format::Format;

pub(super) struct CpalDevice {
    device: cpal::Device,
    config: SupportedStreamConfig,
}

impl CpalDevice {
    pub(super) fn new(device: cpal::Device, direction: Direction) -> Result<Self, cpal::Error> {
        let config = match direction {
            Direction::Input => device.default_input_config(),
            Direction::Output => device.default_output_config(),
        }?;
        Ok(Self { device, config })
    }

    pub(super) fn format(&self) -> Format {
        Format::new(self.config.sample_rate(), self.config.channels().into())
    }

    /// Starts with our size of buffer, or else with the card's own.
    pub(super) fn start(
        &self,
        our_buffers: bool,
        callback: Callback,
        health: Arc<Health>,
    ) -> Result<cpal::Stream, cpal::Error> {
        let mut config = self.config.config();
        if our_buffers {
            config.buffer_size = BufferSize::Fixed(config.sample_rate / BUFFERS_PER_SECOND);
        }
        let build = match self.config.sample_format() {
            SampleFormat::I8 => build::<i8>,
            SampleFormat::U8 => build::<u8>,
            SampleFormat::I16 => build::<i16>,
            SampleFormat::U16 => build::<u16>,
            SampleFormat::I24 => build::<cpal::I24>,
            SampleFormat::U24 => build::<cpal::U24>,
            SampleFormat::I32 => build::<i32>,
            SampleFormat::U32 => build::<u32>,
            SampleFormat::F32 => build::<f32>,
            SampleFormat::F64 => build::<f64>,
            _ => return Err(ErrorKind::UnsupportedConfig.into()),
        };
        let stream = build(&self.device, config, callback, health)?;
        stream.play()?;
        Ok(stream)
    }
}

fn build<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    callback: Callback,
    health: Arc<Health>,
) -> Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let mut hushed = false;
    let on_error = move |error| {
        if !std::mem::replace(&mut hushed, true) {
            hush_alsa();
        }
        health.note(&error);
    };
    // A buffer may have any length, so it is converted a second at a time.
    let mut second = vec![0.0; config.sample_rate as usize * usize::from(config.channels)];
    match callback {
        Callback::Input(mut take) => {
            let on_buffer = move |buffer: &[T], _: &_| {
                for part in buffer.chunks(second.len()) {
                    decode(part, &mut second);
                    take(&second[..part.len()]);
                }
            };
            device.build_input_stream(config, on_buffer, on_error, None)
        }
        Callback::Output(mut fill) => {
            let on_buffer = move |buffer: &mut [T], info: &cpal::OutputCallbackInfo| {
                let times = info.timestamp();
                let mut delay = times.playback.saturating_duration_since(times.callback);
                for part in buffer.chunks_mut(second.len()) {
                    fill(&mut second[..part.len()], delay);
                    encode(&second, part);
                    delay += Duration::from_secs(1);
                }
            };
            device.build_output_stream(config, on_buffer, on_error, None)
        }
    }
}
