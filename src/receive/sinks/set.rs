//! All the sinks of one monitor: the only place where options are turned into sinks.

use std::ops::Range;
use std::{mem, thread};

use super::folder::Folder;
use super::recorder::Recorder;
use super::tap::{AudioTap, ChannelAudio, SinkContext};
use crate::receive::options::MonitorOptions;
use crate::receive::queue::lock;
use crate::receive::report::Report;
use crate::trouble::Trouble;

pub(in crate::receive) struct Sinks {
    options: MonitorOptions,
    context: SinkContext,
    recorders: Vec<Recorder>,
    taps: Vec<Box<dyn AudioTap>>,
    /// What the decoders have heard since the last tick, if there is any tap to give it to.
    heard: ChannelAudio,
}

impl Sinks {
    /// None is open yet, so the disk is left alone.
    pub fn new(source: &str, options: &MonitorOptions) -> Self {
        Self {
            options: options.clone(),
            context: SinkContext {
                source: source.to_owned(),
                is_live: options.live,
                timetable: options.timetable.clone(),
                ..SinkContext::default()
            },
            recorders: Vec::new(),
            taps: Vec::new(),
            heard: ChannelAudio::new(),
        }
    }

    /// Replaces them all, for audio that starts anew at this time.
    pub fn open(&mut self, frequencies: &[Range<usize>], rate_hz: u32, seconds: f64) {
        if !self.is_empty() {
            // Dropping them waits for their last files.
            let old = (mem::take(&mut self.recorders), mem::take(&mut self.taps));
            thread::spawn(move || drop(old));
        }
        self.record(frequencies, rate_hz, seconds);
        #[cfg(feature = "plot")]
        if let Some(path) = &self.options.plot {
            let plotter = super::plotter::Plotter::new(Folder::new(path, &self.context), seconds);
            self.taps.push(Box::new(plotter));
        }
        #[cfg(feature = "card")]
        if let Some(speaker) = &self.options.speaker {
            self.taps.push(Box::new(speaker.clone()));
        }
        for outlet in &self.options.outlets {
            self.taps.push(outlet.tap(&self.context, seconds));
        }
    }

    /// From now on a clip holds one of these ranges of places in a frame. Older clips run on.
    pub fn record(&mut self, frequencies: &[Range<usize>], rate_hz: u32, seconds: f64) {
        self.recorders.iter_mut().for_each(Recorder::start_no_more);
        let after = self.options.record_after_seconds;
        if let Some(path) = &self.options.record {
            for places in frequencies.iter().cloned() {
                let folder = Folder::new(path, &self.context);
                (self.recorders).push(Recorder::new(folder, places, rate_hz, seconds, after));
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.recorders.is_empty() && self.taps.is_empty()
    }

    /// Takes the samples at this place in a frame, as they came.
    pub fn hear_input(&mut self, place: usize, samples: &[f32]) {
        for recorder in &mut self.recorders {
            recorder.hear(place, samples);
        }
    }

    /// Takes them as the decoders hear them.
    pub fn hear(&mut self, place: usize, samples: &[f32]) {
        if !self.taps.is_empty() {
            self.heard.entry(place + 1).or_default().extend(samples);
        }
    }

    /// Takes the reports of one tick, and adds to them the files that are being made.
    pub fn follow(&mut self, reports: &mut [Report]) {
        for recorder in &mut self.recorders {
            recorder.follow(reports);
        }
        for tap in &mut self.taps {
            tap.follow(&self.context.source, &self.heard, reports);
        }
        self.heard.clear();
    }

    /// Waits for the last clips and pictures.
    pub fn close(&mut self) {
        self.recorders.clear();
        self.taps.clear();
    }

    /// Those since the last call.
    pub fn take_failures(&self) -> Vec<Trouble> {
        mem::take(&mut lock(&self.context.failures))
    }
}
