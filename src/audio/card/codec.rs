//! Converts between `f32` and whatever sample format a card uses.

use cpal::{Data, FromSample, SampleFormat, SizedSample};
use rtrb::chunks::WriteChunkUninit;

/// Full scale itself would convert to one past the largest 24-bit sample.
const CEILING: f32 = 0.9999;

/// The two conversions for one sample format. Neither allocates.
#[derive(Clone, Copy)]
pub(super) struct Codec {
    pub(super) encode: fn(&mut dyn Iterator<Item = f32>, &mut Data),
    pub(super) decode: fn(&Data, WriteChunkUninit<'_, f32>),
}

impl Codec {
    pub(super) fn new(format: SampleFormat) -> Option<Self> {
        Some(match format {
            SampleFormat::I8 => Self::of::<i8>(),
            SampleFormat::U8 => Self::of::<u8>(),
            SampleFormat::I16 => Self::of::<i16>(),
            SampleFormat::U16 => Self::of::<u16>(),
            SampleFormat::I24 => Self::of::<cpal::I24>(),
            SampleFormat::U24 => Self::of::<cpal::U24>(),
            SampleFormat::I32 => Self::of::<i32>(),
            SampleFormat::U32 => Self::of::<u32>(),
            SampleFormat::F32 => Self::of::<f32>(),
            SampleFormat::F64 => Self::of::<f64>(),
            _ => return None,
        })
    }

    fn of<T: SizedSample + FromSample<f32>>() -> Self
    where
        f32: FromSample<T>,
    {
        Self {
            encode: |samples, data| {
                let slots = data.as_slice_mut::<T>().unwrap_or_default();
                for (slot, sample) in slots.iter_mut().zip(samples) {
                    *slot = T::from_sample(sample.clamp(-CEILING, CEILING));
                }
            },
            decode: |data, room| {
                let samples = data.as_slice::<T>().unwrap_or_default();
                room.fill_from_iter(samples.iter().map(|sample| sample.to_sample::<f32>()));
            },
        }
    }
}
