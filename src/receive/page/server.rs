//! The watch's side of the live page.

use std::collections::HashMap;
use std::net::{SocketAddr, TcpListener};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::address::PageAddress;
use super::error::{PageError, PageErrorKind};
use super::http;
use super::live::LiveState;
use super::routes::Routes;
use super::setup::setup;
use crate::receive::options::MonitorOptions;
use crate::receive::page_feed::{ChannelAudio, ExcerptFiles, PageFeed};
use crate::receive::queue::{Queued, Sink, lock};
use crate::receive::report::{Event, Report};
use crate::receive::watch::{Watch, WatchStatus};
use crate::render::page;
use crate::render::waterfall::Waterfall;

const MOST_WAITING_REPORTS: usize = 10_000;
/// A few seconds' worth from several sources. To lose one costs only a row of a waterfall.
const MOST_WAITING_READINGS: usize = 500;

/// Serves a read-only page that shows any number of watches, until it is dropped.
///
/// Whatever a browser does, no call here waits for it.
///
/// ```no_run
/// use autoalarm::receive::{PageServer, Watch, WatchOptions};
///
/// let mut options = WatchOptions::default();
/// let server = PageServer::start(&"8080".parse()?, &mut options.monitor)?;
/// let mut watch = Watch::open(&options)?;
/// loop {
///     watch.poll().iter().for_each(|report| server.tell(report));
///     server.show(&watch);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct PageServer {
    address: SocketAddr,
    reports: Sink<Report>,
    feed: Arc<LiveFeed>,
    stop: Arc<AtomicBool>,
}

/// What is soon out of date, and so may be dropped.
enum SourceReading {
    Status(WatchStatus),
    Audio(ChannelAudio),
}

#[derive(Debug)]
struct LiveFeed {
    state: Arc<Mutex<LiveState>>,
    /// Each with the name of its source.
    readings: Sink<(String, SourceReading)>,
}

impl PageFeed for LiveFeed {
    fn keep(&self, files: ExcerptFiles) {
        lock(&self.state).keep(files);
    }

    fn hear(&self, source: &str, audio: ChannelAudio) {
        self.readings
            .send((source.into(), SourceReading::Audio(audio)));
    }
}

impl PageServer {
    /// Starts to serve, and has monitors with these `options` give it their audio.
    pub fn start(address: &PageAddress, options: &mut MonitorOptions) -> Result<Self, PageError> {
        let (state, stop) = (Arc::new(Mutex::new(LiveState::new())), Arc::default());
        let routes = Routes {
            address: address.clone(),
            html: page::live(setup(options)).into(),
            state: Arc::clone(&state),
        };
        let serve = || {
            let listener = TcpListener::bind((address.host.as_str(), address.port))?;
            let bound = listener.local_addr()?;
            http::spawn(listener, routes, Arc::clone(&stop)).map(|()| bound)
        };
        let address = serve().map_err(|cause| PageErrorKind::Serve {
            address: address.to_string(),
            cause,
        })?;
        let feed = Arc::new(LiveFeed {
            readings: reading_sink(Arc::clone(&state)),
            state: Arc::clone(&state),
        });
        options.page = Some(feed.clone());
        Ok(Self {
            address,
            reports: report_sink(state),
            feed,
            stop,
        })
    }

    /// Where it serves.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Lists a report on the page.
    pub fn tell(&self, report: &Report) {
        if !matches!(report.event, Event::Scanned { .. }) {
            self.reports.send(report.clone());
        }
    }

    /// Shows a watch's health and level. Call it after each poll: a watch that has not
    /// been shown for five seconds is marked as stalled.
    pub fn show(&self, watch: &Watch) {
        let status = SourceReading::Status(watch.status());
        self.feed.readings.send((watch.source().into(), status));
    }
}

impl Drop for PageServer {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
    }
}

fn report_sink(state: Arc<Mutex<LiveState>>) -> Sink<Report> {
    let work = move |queued| match queued {
        Queued::Item(report) => lock(&state).tell(report),
        Queued::Dropped(count) => lock(&state).log.forgotten += count,
        Queued::Idle => {}
    };
    Sink::spawn(MOST_WAITING_REPORTS, Duration::ZERO, work)
}

fn reading_sink(state: Arc<Mutex<LiveState>>) -> Sink<(String, SourceReading)> {
    let mut waterfalls = HashMap::new();
    let work = move |queued: Queued<(String, SourceReading)>| match queued {
        Queued::Item((source, SourceReading::Status(status))) => lock(&state).show(&source, status),
        Queued::Item((source, SourceReading::Audio(audio))) => {
            let waterfall = waterfalls.entry(source.clone());
            let rows = waterfall.or_insert_with(Waterfall::new).rows(&audio);
            lock(&state).add_rows(&source, rows);
        }
        Queued::Dropped(_) | Queued::Idle => {}
    };
    Sink::spawn(MOST_WAITING_READINGS, Duration::ZERO, work)
}
