//! Kernel SCTP on one-to-one sockets (RFC 6458). The structures are those of `linux/sctp.h`.

mod notification;
mod socket;

pub use notification::{NotificationReader, SctpNotification};
pub use socket::{
    bind_more, capped_buffers, configure, connect, has_ended, holds_messages, octets_in,
    outbound_streams, send, socket,
};
