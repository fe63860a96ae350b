//! The options of an SCTP socket, and sending on it.

use std::ffi::c_int;
use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use arrayvec::ArrayVec;
use socket2::{Domain, Protocol, Socket, Type};

use crate::config::link::Sctp;
use crate::link::Outbox;
use crate::transport::sys;

const BINDX_ADD: c_int = 100;
const CONNECTX: c_int = 110;

/// The kernel charges each small message nearly a kilobyte, so its default holds only some 250.
const SOCKET_BUFFER: usize = 1 << 20;

pub const SOCKET_ADDRESS_LEN: usize = size_of::<libc::sockaddr_storage>();

#[repr(C)]
struct RtoInfo {
    association: c_int,
    initial: u32,
    max: u32,
    min: u32,
}

#[repr(C)]
struct AssociationParameters {
    association: c_int,
    retransmissions: u16,
    unchanged: [u8; 14],
}

#[repr(C, packed)]
struct PathParameters {
    association: c_int,
    /// All zeros stand for every path.
    address: [u8; SOCKET_ADDRESS_LEN],
    heartbeat: u32,
    retransmissions: u16,
    unchanged: [u8; 8],
    flags: u32,
    unused: [u8; 6],
}

const ENABLE_HEARTBEATS: u32 = 1;

/// A socket for associations with these settings.
pub fn socket(domain: Domain, settings: &Sctp) -> io::Result<Socket> {
    let socket =
        Socket::new(domain, Type::STREAM, Some(Protocol::SCTP)).map_err(explain_absence)?;
    socket.set_send_buffer_size(SOCKET_BUFFER)?;
    socket.set_recv_buffer_size(SOCKET_BUFFER)?;
    sys::set_sctp_option(&socket, libc::SCTP_NODELAY, &1)?;
    // The flags stand for data events, association events, path events and send failures.
    sys::set_sctp_option(&socket, libc::SCTP_EVENTS, &[0u8, 1, 1, 1])?;
    configure(&socket, settings)?;
    Ok(socket)
}

/// The `sysctl` settings, with their values, that would lift the kernel's caps on the buffers of an
/// SCTP socket. There are none if it gets the buffers that it asks for.
pub fn capped_buffers() -> io::Result<Vec<String>> {
    let socket = socket(Domain::IPV4, &Sctp::default())?;
    let granted =
        [("wmem_max", socket.send_buffer_size()?), ("rmem_max", socket.recv_buffer_size()?)];
    // The kernel reports twice the size that it has granted.
    let capped = granted.into_iter().filter(|(_, size)| size / 2 < SOCKET_BUFFER);
    Ok(capped.map(|(name, _)| format!("net.core.{name}={SOCKET_BUFFER}")).collect())
}

fn explain_absence(error: io::Error) -> io::Error {
    match error.raw_os_error() {
        Some(libc::EPROTONOSUPPORT | libc::ESOCKTNOSUPPORT) => io::Error::new(
            io::ErrorKind::Unsupported,
            "this kernel has no SCTP: load it with `modprobe sctp`, \
             or set `transport = \"tcp\"` on the link",
        ),
        _ => error,
    }
}

/// Sets what the socket's future associations start with.
pub fn configure(socket: &Socket, settings: &Sctp) -> io::Result<()> {
    let millis = |time: Duration| u32::try_from(time.as_millis()).unwrap_or(u32::MAX);
    let start = libc::sctp_initmsg {
        sinit_num_ostreams: settings.streams,
        // Some stacks use every stream that they asked for, whatever was granted.
        sinit_max_instreams: u16::MAX,
        sinit_max_attempts: 0,
        sinit_max_init_timeo: u16::try_from(millis(settings.rto_max)).unwrap_or(u16::MAX),
    };
    let rto = RtoInfo {
        association: libc::SCTP_FUTURE_ASSOC,
        initial: millis(settings.rto_initial),
        max: millis(settings.rto_max),
        min: millis(settings.rto_min),
    };
    let association = AssociationParameters {
        association: libc::SCTP_FUTURE_ASSOC,
        retransmissions: settings.association_retransmissions,
        unchanged: [0; _],
    };
    let paths = PathParameters {
        association: libc::SCTP_FUTURE_ASSOC,
        address: [0; _],
        heartbeat: millis(settings.heartbeat),
        retransmissions: settings.path_retransmissions,
        unchanged: [0; _],
        flags: ENABLE_HEARTBEATS,
        unused: [0; _],
    };
    sys::set_sctp_option(socket, libc::SCTP_INITMSG, &start)?;
    sys::set_sctp_option(socket, libc::SCTP_RTOINFO, &rto)?;
    sys::set_sctp_option(socket, libc::SCTP_ASSOCINFO, &association)?;
    sys::set_sctp_option(socket, libc::SCTP_PEER_ADDR_PARAMS, &paths)
}

/// Gives a bound socket more local addresses, as `sctp_bindx` does.
pub fn bind_more(socket: &Socket, addresses: &[SocketAddr]) -> io::Result<()> {
    sys::set_sctp_option(socket, BINDX_ADD, pack(addresses).as_slice())
}

/// Starts an association through any of the addresses, as `sctp_connectx` does.
pub fn connect(socket: &Socket, addresses: &[SocketAddr]) -> io::Result<()> {
    sys::set_sctp_option(socket, CONNECTX, pack(addresses).as_slice())
}

/// `sockaddr_in` and `sockaddr_in6` structures, one after the other.
fn pack(addresses: &[SocketAddr]) -> Vec<u8> {
    let mut packed = Vec::new();
    for address in addresses {
        let family = if address.is_ipv4() { libc::AF_INET } else { libc::AF_INET6 };
        packed.extend((family as libc::sa_family_t).to_ne_bytes());
        packed.extend(address.port().to_be_bytes());
        match address {
            SocketAddr::V4(address) => {
                packed.extend(address.ip().octets());
                packed.extend([0; 8]);
            }
            SocketAddr::V6(address) => {
                packed.extend(address.flowinfo().to_be_bytes());
                packed.extend(address.ip().octets());
                packed.extend(address.scope_id().to_ne_bytes());
            }
        }
    }
    packed
}

/// How many streams the two ends agreed that we may send on.
pub fn outbound_streams(socket: &Socket) -> io::Result<u16> {
    const STATUS_LEN: usize = 176;
    const OUTBOUND_STREAMS: usize = 18;
    let mut status = [0; STATUS_LEN];
    sys::read_option(socket, libc::IPPROTO_SCTP, libc::SCTP_STATUS, &mut status)?;
    Ok(u16::from_ne_bytes([status[OUTBOUND_STREAMS], status[OUTBOUND_STREAMS + 1]]))
}

/// Whether the socket no longer has an association.
pub fn has_ended(socket: &Socket) -> bool {
    outbound_streams(socket).is_err()
}

/// Whether some message has been neither acknowledged nor returned.
pub fn holds_messages(socket: &Socket) -> bool {
    !has_ended(socket) && send_buffer(socket).is_ok_and(|buffer| buffer.used > 0)
}

/// Sends a batch from the front of the outbox, and returns how many octets went. Call it until
/// the outbox is empty or the socket would block.
pub fn send(socket: &Socket, outbox: &Outbox, payload_protocol: u32) -> io::Result<usize> {
    let frames: ArrayVec<_, { sys::MAX_BATCH + 1 }> =
        outbox.frames().take(sys::MAX_BATCH + 1).collect();
    // With MSG_MORE the kernel bundles chunks, and holds them back until one comes without it.
    // The flag holds for a whole call, so the last frame needs a call of its own; and should there
    // be no room for that frame, the others would never be sent and never make room.
    let (frames, flags) = match frames.as_slice() {
        [bundle @ .., _] if !bundle.is_empty() && has_room(socket, &frames) => {
            (bundle, libc::MSG_MORE)
        }
        all => (all, 0),
    };
    let sent = sys::send(socket, frames, Some(payload_protocol), flags)?;
    Ok(octets_in(&frames[..sent]))
}

/// The total length of some frames, each of which is paired with its stream.
pub fn octets_in(frames: &[(u16, &[u8])]) -> usize {
    frames.iter().map(|(_, frame)| frame.len()).sum()
}

/// Whether the send buffer is sure to take all of these frames.
fn has_room(socket: &Socket, frames: &[(u16, &[u8])]) -> bool {
    // The kernel rounds each message's buffer up, and adds its own structures.
    let charge = 2 * octets_in(frames) + 2048 * frames.len();
    send_buffer(socket).is_ok_and(|buffer| buffer.used + charge <= buffer.size)
}

/// A send buffer, in the octets that the kernel charges.
struct SendBuffer {
    used: usize,
    size: usize,
}

fn send_buffer(socket: &Socket) -> io::Result<SendBuffer> {
    let mut counts = [[0; 4]; libc::SK_MEMINFO_WMEM_QUEUED as usize + 1];
    sys::read_option(socket, libc::SOL_SOCKET, libc::SO_MEMINFO, counts.as_flattened_mut())?;
    let count = |which: c_int| u32::from_ne_bytes(counts[which as usize]) as usize;
    Ok(SendBuffer {
        used: count(libc::SK_MEMINFO_WMEM_QUEUED),
        size: count(libc::SK_MEMINFO_SNDBUF),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_structures_have_the_sizes_that_the_kernel_demands() {
        assert_eq!(size_of::<RtoInfo>(), 16);
        assert_eq!(size_of::<AssociationParameters>(), 20);
        assert_eq!(size_of::<PathParameters>(), 156);
        let addresses = ["192.0.2.1:2905".parse().unwrap(), "[::1]:2905".parse().unwrap()];
        let packed = pack(&addresses);
        assert_eq!(packed.len(), size_of::<libc::sockaddr_in>() + size_of::<libc::sockaddr_in6>());
        assert_eq!(packed[2..8], [0x0B, 0x59, 192, 0, 2, 1]);
    }
}
