//! An ALSA device that cpal cannot open because nothing lists it: one from `.asoundrc` with no
//! hint, or a name with arguments, such as `pulse:SINK`.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use alsa::ValueOr::Nearest;
use alsa::pcm::{Access, Frames, HwParams, IoFormat, PCM};
use cpal::{ErrorKind, FromSample, Sample};

use super::callback::{BUFFERS_PER_SECOND, Callback, Health, decode, encode, hush_alsa};
use super::description::Direction;
use crate::audio::format::Format;

/// What is asked of a device that leaves the choice to us, as cpal would.
const USUAL: Format = Format::new(48_000, 2);
const BUFFERS_QUEUED: Frames = 2;

type Transfer = fn(&PCM, Format, Callback, &Health, &AtomicBool) -> alsa::Result<()>;

pub(super) struct AlsaDevice {
    name: String,
    direction: Direction,
    pub(super) format: Format,
}

impl AlsaDevice {
    /// `None` if ALSA has nothing of that name.
    pub(super) fn find(name: &str, direction: Direction) -> Result<Option<Self>, cpal::Error> {
        if name.contains('\0') {
            return Ok(None);
        }
        match open(name, direction, USUAL) {
            Ok((_, format, _)) => Ok(Some(Self {
                name: name.to_owned(),
                direction,
                format,
            })),
            Err(error) if error.errno() == libc::ENOENT => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    pub(super) fn start(
        &self,
        callback: Callback,
        health: Arc<Health>,
    ) -> Result<AlsaStream, cpal::Error> {
        let (pcm, format, transfer) = open(&self.name, self.direction, self.format)?;
        if format != self.format {
            return Err(ErrorKind::UnsupportedConfig.into());
        }
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = Arc::clone(&stop);
        let thread = Some(thread::spawn(move || {
            hush_alsa();
            let _ = transfer(&pcm, format, callback, &health, &stopped);
            health.gone.store(true, Relaxed);
        }));
        Ok(AlsaStream { stop, thread })
    }
}

/// Runs until it is dropped.
pub(super) struct AlsaStream {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Drop for AlsaStream {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

/// Opens a device at the format nearest to `wanted`, with the finest samples that it takes.
fn open(name: &str, direction: Direction, wanted: Format) -> alsa::Result<(PCM, Format, Transfer)> {
    let direction = match direction {
        Direction::Input => alsa::Direction::Capture,
        Direction::Output => alsa::Direction::Playback,
    };
    let pcm = PCM::new(name, direction, false)?;
    let hardware = HwParams::any(&pcm)?;
    hardware.set_access(Access::RWInterleaved)?;
    let choices: [(_, Transfer); 4] = [
        (f32::FORMAT, transfer::<f32>),
        (i32::FORMAT, transfer::<i32>),
        (i16::FORMAT, transfer::<i16>),
        (u8::FORMAT, transfer::<u8>),
    ];
    let (samples, transfer) = choices
        .into_iter()
        .find(|&(samples, _)| hardware.test_format(samples).is_ok())
        .unwrap_or(choices[0]);
    hardware.set_format(samples)?;
    let format = Format {
        channel_count: hardware.set_channels_near(wanted.channel_count as u32)? as usize,
        rate_hz: hardware.set_rate_near(wanted.rate_hz, Nearest)?,
    };
    let period = (format.rate_hz / BUFFERS_PER_SECOND) as Frames;
    let period = hardware.set_period_size_near(period, Nearest)?;
    hardware.set_buffer_size_near(BUFFERS_QUEUED * period)?;
    pcm.hw_params(&hardware)?;
    drop(hardware);
    Ok((pcm, format, transfer))
}

/// Moves a period at a time, until `stop` is set or the device fails for good.
fn transfer<T: IoFormat + Sample + FromSample<f32>>(
    pcm: &PCM,
    format: Format,
    mut callback: Callback,
    health: &Health,
    stop: &AtomicBool,
) -> alsa::Result<()>
where
    f32: FromSample<T>,
{
    let io = pcm.io_checked::<T>()?;
    let (queue_frames, period_frames) = pcm.get_params()?;
    if matches!(callback, Callback::Output(_)) {
        // Started on its first period, the device would run dry before the second.
        let software = pcm.sw_params_current()?;
        software.set_start_threshold(queue_frames as Frames)?;
        pcm.sw_params(&software)?;
    }
    let mut samples = vec![0.0; period_frames as usize * format.channel_count];
    let mut buffer = vec![T::EQUILIBRIUM; samples.len()];
    // How many samples were moved: none, if the device had to be restarted.
    let moved = |frames: alsa::Result<usize>| match frames {
        Ok(frames) => Ok(frames * format.channel_count),
        Err(error) => {
            health.note(&error.into());
            pcm.try_recover(error, true).map(|()| 0)
        }
    };
    while !stop.load(Relaxed) {
        match &mut callback {
            Callback::Input(take) => {
                let count = moved(io.readi(&mut buffer))?;
                if count > 0 {
                    decode(&buffer, &mut samples);
                    take(&samples[..count]);
                }
            }
            Callback::Output(fill) => {
                let delay_frames = pcm.delay().unwrap_or(queue_frames as Frames).max(0);
                let delay = Duration::from_secs(delay_frames as u64) / format.rate_hz;
                fill(&mut samples, delay);
                encode(&samples, &mut buffer);
                let mut rest = &buffer[..];
                while !rest.is_empty() && !stop.load(Relaxed) {
                    rest = &rest[moved(io.writei(rest))?..];
                }
            }
        }
    }
    Ok(())
}
