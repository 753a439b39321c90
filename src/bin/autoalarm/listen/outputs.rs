//! Everyone whom `listen` tells, and whether the telling works.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use autoalarm::internal::Trouble;
use autoalarm::receive::{Hook, PageServer, Report, Watch};

use super::console::Console;
use crate::nmea::NmeaSocket;

pub struct Outputs {
    pub console: Console,
    pub hook: Option<Hook>,
    pub nmea: Option<NmeaSocket>,
    pub server: Option<PageServer>,
    /// Whether there has been a fault in telling, after which the program must not exit 0.
    pub has_failed: AtomicBool,
}

impl Outputs {
    /// Tells all but the console.
    pub fn alert(&self, report: &Report) {
        self.hook.iter().for_each(|hook| hook.tell(report));
        self.nmea.iter().for_each(|nmea| nmea.tell(report));
        self.server.iter().for_each(|server| server.tell(report));
    }

    pub fn announce(&self, report: Report) {
        self.alert(&report);
        self.console.report(report);
    }

    pub fn show(&self, watch: &Watch) {
        self.console.show(watch);
        self.server.iter().for_each(|server| server.show(watch));
    }

    pub fn fail(&self, watch: &Watch, trouble: &Trouble) {
        self.has_failed.store(true, SeqCst);
        let (source, seconds) = (watch.source(), watch.status().seconds);
        self.announce(Report::live_fault(source, seconds, trouble));
    }
}
