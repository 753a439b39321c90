//! The port at which packets arrive.

use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::time::Duration;

use socket2::{Domain, Socket, Type};

/// How soon the port is free again after its watch has ended.
const READ_PATIENCE: Duration = Duration::from_millis(250);
/// The longest burst of 48 kHz stereo floats, and as much again for what each packet costs. Linux
/// doubles it, after cutting it to `net.core.rmem_max`. It takes memory only while it is full.
const BUFFER_BYTES: usize = 4_000_000;

/// Listens at the first address of `place` that can be had. A multicast group is joined.
pub(super) fn bind(place: &str) -> io::Result<UdpSocket> {
    let mut outcome = Err(io::ErrorKind::AddrNotAvailable.into());
    for address in place.to_socket_addrs()? {
        outcome = outcome.or_else(|_| bind_at(address));
    }
    outcome
}

fn bind_at(mut address: SocketAddr) -> io::Result<UdpSocket> {
    let socket = Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
    socket.set_read_timeout(Some(READ_PATIENCE))?;
    // A system that refuses leaves its own size, and what does not fit is noticed.
    let _ = socket.set_recv_buffer_size(BUFFER_BYTES);
    if address.ip().is_multicast() {
        // Other programs may listen to the same group.
        socket.set_reuse_address(true)?;
        match &mut address {
            SocketAddr::V6(group) => socket.join_multicast_v6(group.ip(), group.scope_id())?,
            SocketAddr::V4(group) => {
                // A sender on this computer may use only the loopback interface.
                let interfaces = [Ipv4Addr::UNSPECIFIED, Ipv4Addr::LOCALHOST];
                let [routed, local] =
                    interfaces.map(|it| socket.join_multicast_v4(group.ip(), &it));
                routed.or(local)?;
            }
        }
        // Elsewhere, to bind the group's own address keeps out other groups on the same port.
        if cfg!(windows) && address.is_ipv4() {
            address.set_ip(IpAddr::V4(Ipv4Addr::UNSPECIFIED));
        }
    }
    socket.bind(&address.into())?;
    Ok(socket.into())
}

/// How many packets have found the buffer full. It is known only while the buffer is empty, as
/// they came after all that is in it.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "neither std nor socket2 has this option")]
pub(super) fn dropped_packets(socket: &UdpSocket) -> Option<u32> {
    use std::os::fd::AsRawFd;

    let mut figures = [0u32; libc::SK_MEMINFO_DROPS as usize + 1];
    let mut length = size_of_val(&figures) as libc::socklen_t;
    let (socket, place) = (socket.as_raw_fd(), figures.as_mut_ptr().cast());
    // SAFETY: the call writes at most `length` bytes, which is the array's size.
    let status = unsafe {
        libc::getsockopt(
            socket,
            libc::SOL_SOCKET,
            libc::SO_MEMINFO,
            place,
            &raw mut length,
        )
    };
    let [queued_bytes, .., dropped] = figures;
    (status == 0 && queued_bytes == 0).then_some(dropped)
}

#[cfg(not(target_os = "linux"))]
pub(super) fn dropped_packets(_: &UdpSocket) -> Option<u32> {
    None
}
