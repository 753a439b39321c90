//! Where the tests' own servers listen.

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::atomic::{AtomicU16, Ordering};

/// A loopback address and port that no other test is ever given, in this process or another.
///
/// A port that the system chose would not do. Between our letting go of it and a server taking it,
/// and again after that server has gone, the system can give it to another test.
pub fn own_address() -> SocketAddr {
    // Linux chooses its own ports from 32768 up.
    static NEXT_PORT: AtomicU16 = AtomicU16::new(21_000);
    // All of 127.0.0.0/8 is this computer, and a process id has at most 22 bits.
    let host = Ipv4Addr::from_bits(Ipv4Addr::LOCALHOST.to_bits() + std::process::id());
    (host, NEXT_PORT.fetch_add(1, Ordering::Relaxed)).into()
}
