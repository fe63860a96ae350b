//! The sockets that carry links: TCP, SCTP and Unix.

pub mod connection;
pub mod ip;
pub mod sctp;
pub mod unix;
