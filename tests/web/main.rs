//! The pages, NMEA, completions and man pages, each given to the program that would take it.
//!
//! The tests that need a browser or Signal K are in JavaScript. `scripts/test` installs both.

#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod manual;

use std::process::Command;

use common::{autoalarm, stderr, stdout};

fn run_with_node(file: &str) {
    let output = Command::new("node")
        .arg(format!("tests/web/{file}"))
        .env("AUTOALARM", autoalarm().get_program())
        .output()
        .expect("node should be installed");
    let (passed, log) = (output.status.success(), stdout(&output));
    assert!(passed, "{log}{}", stderr(&output));
}

#[test]
#[ignore = "needs Node.js, Signal K's parser and pynmeagps"]
fn other_programs_read_the_nmea() {
    run_with_node("nmea.test.js");
}

#[test]
#[ignore = "needs Node.js and Chromium"]
fn the_report_works_in_a_browser() {
    run_with_node("report.test.js");
}

#[test]
#[ignore = "needs Node.js and Chromium"]
fn the_live_page_works_in_a_browser() {
    run_with_node("live.test.js");
}

#[test]
#[ignore = "needs Node.js"]
fn the_server_gives_out_only_what_it_should() {
    run_with_node("server.test.js");
}
