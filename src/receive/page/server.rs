//! The watch's side of the live page.

use std::io::ErrorKind;
use std::net::{SocketAddr, TcpListener};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use super::address::PageAddress;
use super::error::PageError;
use super::http;
use super::live::LiveState;
use super::routes::Routes;
use super::setup::setup;
use crate::receive::options::MonitorOptions;
use crate::receive::queue::{Queued, Sink, lock};
use crate::receive::report::{Event, Report};
use crate::receive::sinks::page_tap::{ExcerptFiles, PageFeed, PageOutlet};
use crate::receive::sinks::tap::ChannelAudio;
use crate::receive::watch::Watch;
use crate::render::page;
use crate::trouble::Trouble;

const MOST_WAITING_EVENTS: usize = 10_000;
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
    feed: Arc<LiveFeed>,
    stop: Arc<AtomicBool>,
}

type StateChange = Box<dyn FnOnce(&mut LiveState) + Send>;

/// The browsers' thread holds the state's lock at times, so a watch only queues its changes.
#[derive(Debug)]
struct LiveFeed {
    events: Sink<StateChange>,
    /// What is soon out of date, and so may be dropped without a word.
    readings: Sink<StateChange>,
}

impl PageFeed for LiveFeed {
    fn keep(&self, files: ExcerptFiles) {
        self.events.send(Box::new(move |state| state.keep(files)));
    }

    fn hear(&self, source: &str, audio: &ChannelAudio) {
        let (source, audio) = (source.to_owned(), audio.clone());
        (self.readings).send(Box::new(move |state| state.hear(&source, &audio)));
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
        let address = serve().map_err(|cause| {
            let hint = match cause.kind() {
                ErrorKind::AddrInUse => "another program has that port, so choose another",
                ErrorKind::PermissionDenied => "choose a port above 1023",
                _ => "name one of this machine's addresses, or only a port",
            };
            PageError(Trouble::new(
                format!("cannot serve the page at {address}: {cause}"),
                hint,
            ))
        })?;
        let sink = |capacity, counts_losses: bool| {
            let state = Arc::clone(&state);
            let apply = move |queued: Queued<StateChange>| match queued {
                Queued::Item(change) => change(&mut lock(&state)),
                Queued::Dropped(count) if counts_losses => lock(&state).log.forgotten += count,
                _ => {}
            };
            Sink::spawn(capacity, Duration::ZERO, apply)
        };
        let feed = Arc::new(LiveFeed {
            events: sink(MOST_WAITING_EVENTS, true),
            readings: sink(MOST_WAITING_READINGS, false),
        });
        options.outlets.push(Arc::new(PageOutlet(feed.clone())));
        Ok(Self {
            address,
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
            let report = report.clone();
            self.feed.events.send(Box::new(|state| state.tell(report)));
        }
    }

    /// Shows a watch's health and level. Call it after each poll: a watch that has not
    /// been shown for five seconds is marked as stalled.
    pub fn show(&self, watch: &Watch) {
        let (source, status) = (watch.source().to_owned(), watch.status());
        let (coverage, now) = (watch.coverage().clone(), SystemTime::now());
        (self.feed.readings).send(Box::new(move |state| {
            state.show(&source, status, coverage, now)
        }));
    }
}

impl Drop for PageServer {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
    }
}
