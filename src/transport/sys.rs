//! The system calls that no safe crate offers: SCTP socket options, sending or receiving many
//! messages at once, waiting on a socket of any kind, TCP's queue lengths, the requests of the
//! DAHDI driver, and one setting of the allocator. This is the only file with `unsafe` code.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::fs::File;
use std::os::fd::AsRawFd;
use std::time::Duration;
use std::{io, mem, ptr};

use arrayvec::ArrayVec;
use socket2::Socket;
use tokio::io::unix::AsyncFd;

/// The most messages in one system call. SCTP costs the kernel far more for each message than for
/// each call, so with a larger batch the receiver would only wait longer for its first.
pub const MAX_BATCH: usize = 32;

/// Has each block of a mebibyte or more go back to the kernel as soon as it is freed. Left to itself
/// glibc raises that size up to 32 MiB, and so keeps all that reading a long barring list has taken.
pub fn return_large_blocks() {
    // SAFETY: the call takes two integers, and sets a parameter under the allocator's own lock.
    #[cfg(target_env = "gnu")]
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
    }
}

/// Gives the kernel back the pages of the heap that hold nothing, such as those that reading the
/// command line and the configuration has left.
pub fn return_free_pages() {
    // SAFETY: the call takes an integer, and touches only free memory, under the allocator's locks.
    #[cfg(target_env = "gnu")]
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Registers a non-blocking socket with the current runtime, so that tasks can wait on it.
pub fn register(socket: Socket) -> io::Result<AsyncFd<Socket>> {
    // SAFETY: a `Socket` keeps its one descriptor open until it is dropped, and this crate never
    // borrows a registered one mutably, which is the only way to exchange it for another.
    Ok(unsafe { AsyncFd::register(socket) }?)
}

/// Blocks until a socket has input or has closed, for `timeout` at most. Returns whether it has.
pub fn wait_for_input(socket: &Socket, timeout: Duration) -> io::Result<bool> {
    let mut wanted = libc::pollfd { fd: socket.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    let timeout = c_int::try_from(timeout.as_millis()).unwrap_or(c_int::MAX);
    // SAFETY: the kernel reads and writes the one structure that it is given.
    match check(unsafe { libc::poll(&raw mut wanted, 1, timeout) }) {
        Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(false),
        ready => Ok(ready? > 0),
    }
}

/// The `ioctl` requests of `dahdi/user.h`. Bits 16 to 29 of each give the size of its structure.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum DahdiRequest {
    Specify = 0x4004_DA26,
    GetParameters = 0xC088_DA05,
    SetBuffers = 0x4018_DA1B,
    ReportOverruns = 0x4004_DA69,
    GetEvent = 0x8004_DA08,
    GetSpan = 0xC13A_DA0A,
}

/// So many integers hold the largest of those structures, which has 0x13A octets.
const DAHDI_WORDS: usize = 80;

/// Makes a request whose structure begins with the integers `first` and is otherwise zero, and
/// returns the structure as the driver leaves it.
pub fn ask_dahdi(
    device: &File,
    request: DahdiRequest,
    first: &[c_int],
) -> io::Result<[c_int; DAHDI_WORDS]> {
    let mut words = [0; DAHDI_WORDS];
    words[..first.len()].copy_from_slice(first);
    // SAFETY: the structure of each request fits in `words`, and holds no pointer.
    check(unsafe { libc::ioctl(device.as_raw_fd(), request as u32 as _, words.as_mut_ptr()) })?;
    Ok(words)
}

/// Sets a socket option at the level of SCTP.
pub fn set_sctp_option<T: ?Sized>(socket: &Socket, name: c_int, value: &T) -> io::Result<()> {
    let (pointer, len) = (ptr::from_ref(value).cast(), size_of_val(value) as libc::socklen_t);
    // SAFETY: the kernel reads at most `len` octets from `pointer`, which `value` spans.
    check(unsafe { libc::setsockopt(socket.as_raw_fd(), libc::IPPROTO_SCTP, name, pointer, len) })
        .map(drop)
}

/// Reads a socket option into `value`, as the kernel lays it out.
pub fn read_option(socket: &Socket, level: c_int, name: c_int, value: &mut [u8]) -> io::Result<()> {
    let (pointer, mut len) = (value.as_mut_ptr().cast(), value.len() as libc::socklen_t);
    let socket = socket.as_raw_fd();
    // SAFETY: the kernel writes at most `len` octets to `pointer`, and any octets are valid there.
    check(unsafe { libc::getsockopt(socket, level, name, pointer, &raw mut len) }).map(drop)
}

/// The octets that a TCP socket has taken and not delivered.
#[derive(Clone, Copy)]
pub enum SendQueue {
    /// All of them, sent or not.
    Unacknowledged,
    Unsent,
}

/// How many such octets there are. The kernel still knows after the connection has ended.
pub fn queued_octets(socket: &Socket, which: SendQueue) -> io::Result<usize> {
    let request = match which {
        SendQueue::Unacknowledged => libc::TIOCOUTQ,
        SendQueue::Unsent => libc::SIOCOUTQNSD as _,
    };
    let mut octets: c_int = 0;
    // SAFETY: for both requests the kernel writes one `c_int`.
    check(unsafe { libc::ioctl(socket.as_raw_fd(), request, &raw mut octets) })?;
    Ok(usize::try_from(octets).unwrap_or(0))
}

/// A message, or as much of one as fitted its slot.
pub struct ReceivedMessage<'a> {
    pub octets: &'a [u8],
    /// `MSG_EOR`, `MSG_TRUNC` and their like.
    pub flags: c_int,
}

/// Receives the messages that have arrived, each into one of [`MAX_BATCH`] equal slots of `buffer`.
pub fn receive<'a>(
    socket: &Socket,
    buffer: &'a mut [u8],
) -> io::Result<ArrayVec<ReceivedMessage<'a>, MAX_BATCH>> {
    let slot = buffer.len() / MAX_BATCH;
    let mut vectors: ArrayVec<libc::iovec, MAX_BATCH> =
        (buffer.chunks_exact_mut(slot).take(MAX_BATCH))
            .map(|slot| libc::iovec { iov_base: slot.as_mut_ptr().cast(), iov_len: slot.len() })
            .collect();
    let mut headers: ArrayVec<_, MAX_BATCH> = vectors.iter_mut().map(header).collect();
    let (first, count) = (headers.as_mut_ptr(), headers.len() as _);
    // SAFETY: there are `count` headers. Each points to one vector, and that to its own slot of
    // `buffer`. All of them outlive the call, and nothing else uses them during it.
    let count = check(unsafe {
        libc::recvmmsg(socket.as_raw_fd(), first, count, libc::MSG_DONTWAIT as _, ptr::null_mut())
    })?;
    let received = headers[..count].iter().zip(buffer.chunks_exact(slot));
    Ok(received
        .map(|(header, slot)| ReceivedMessage {
            octets: &slot[..header.msg_len as usize],
            flags: header.msg_hdr.msg_flags,
        })
        .collect())
}

/// A control message that names the stream and the payload protocol (RFC 6458 §5.3.4).
#[repr(C)]
struct SendInfo {
    header: libc::cmsghdr,
    info: libc::sctp_sndinfo,
}

impl SendInfo {
    fn new(stream: u16, payload_protocol: u32) -> Self {
        // SAFETY: both structures hold only integers, for which zero is valid.
        let mut control: Self = unsafe { mem::zeroed() };
        control.header.cmsg_len = size_of::<Self>() as _;
        control.header.cmsg_level = libc::IPPROTO_SCTP;
        control.header.cmsg_type = libc::SCTP_SNDINFO;
        control.info.snd_sid = stream;
        // The kernel copies this field to the wire as it stands.
        control.info.snd_ppid = payload_protocol.to_be();
        control
    }
}

/// Sends up to [`MAX_BATCH`] messages, and returns how many the kernel took. Each message comes
/// with its SCTP stream. A socket that is not SCTP has no `payload_protocol`, and ignores streams.
pub fn send(
    socket: &Socket,
    messages: &[(u16, &[u8])],
    payload_protocol: Option<u32>,
    flags: c_int,
) -> io::Result<usize> {
    let messages = messages.iter().take(MAX_BATCH);
    let mut vectors: ArrayVec<libc::iovec, MAX_BATCH> = (messages.clone())
        .map(|(_, octets)| libc::iovec {
            iov_base: octets.as_ptr().cast_mut().cast(),
            iov_len: octets.len(),
        })
        .collect();
    let mut controls: ArrayVec<SendInfo, MAX_BATCH> =
        messages.map_while(|&(stream, _)| Some(SendInfo::new(stream, payload_protocol?))).collect();
    let mut headers: ArrayVec<_, MAX_BATCH> = vectors.iter_mut().map(header).collect();
    for (header, control) in headers.iter_mut().zip(&mut controls) {
        header.msg_hdr.msg_control = ptr::from_mut(control).cast();
        header.msg_hdr.msg_controllen = size_of::<SendInfo>() as _;
    }
    let (first, count) = (headers.as_mut_ptr(), headers.len() as _);
    let flags = flags | libc::MSG_DONTWAIT | libc::MSG_NOSIGNAL;
    // SAFETY: there are `count` headers. Each points to one vector and at most one control
    // message, all of which outlive the call. The kernel only reads the messages.
    check(unsafe { libc::sendmmsg(socket.as_raw_fd(), first, count, flags as _) })
}

fn header(vector: &mut libc::iovec) -> libc::mmsghdr {
    // SAFETY: the structure holds only integers and raw pointers, for which zero is valid.
    let mut header: libc::mmsghdr = unsafe { mem::zeroed() };
    header.msg_hdr.msg_iov = vector;
    header.msg_hdr.msg_iovlen = 1;
    header
}

fn check(result: c_int) -> io::Result<usize> {
    usize::try_from(result).map_err(|_| io::Error::last_os_error())
}
