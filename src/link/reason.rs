//! Why links go down and connections are closed.

use std::fmt;

/// Why a link carries no traffic, or why a connection must close.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DownReason {
    Reconfigured,
    ShuttingDown,
    Locked,
    ConnectionClosed,

    // M3UA.
    NoActiveAsp,
    NoAspUp,
    HeartbeatUnanswered,
    AspReconnected,

    // Level 2.
    NeverAligned,
    ConnectionReplaced,
    AlignmentTimeout,
    RemoteOutOfService,
    RemoteRealignment,
    RemoteBusy,
    AcknowledgementTimeout,
    AbnormalBsn,
    AbnormalFib,
    LineAlarm,
    LineSilent,
    ErrorRate,
    ProvingErrors,

    // MTP3.
    LinkTestUnanswered,
    ChangeoverOrdered,
    RemoteProcessorOutage,
    RemoteInhibit,
    ProxiedOutOfReach,

    // The mate link.
    NoMate,
    NoGreeting,
    MateProtocol,
    MateRefused,
    MateLeft,
    Stalled,
}

impl DownReason {
    /// Whether the link has failed, and was not taken down by the gateway's own choice.
    pub fn is_failure(self) -> bool {
        use DownReason::{Locked, ProxiedOutOfReach, Reconfigured, ShuttingDown};
        !matches!(self, Reconfigured | ShuttingDown | Locked | ProxiedOutOfReach)
    }

    /// The reason as the log and `varco status` give it.
    pub fn text(self) -> &'static str {
        match self {
            Self::Reconfigured => "the link's configuration has changed",
            Self::ShuttingDown => "the gateway is shutting down",
            Self::Locked => "the link is locked",
            Self::ConnectionClosed => "the connection closed",
            Self::NoActiveAsp => "no ASP is active",
            Self::NoAspUp => "no ASP came up in time",
            Self::HeartbeatUnanswered => "the neighbour does not answer heartbeats",
            Self::AspReconnected => "the same ASP has connected again",
            Self::NeverAligned => "never aligned",
            Self::ConnectionReplaced => "a new connection has replaced it",
            Self::AlignmentTimeout => "the far end did not align",
            Self::RemoteOutOfService => "the far end took it out of service",
            Self::RemoteRealignment => "the far end began to align again",
            Self::RemoteBusy => "the far end was busy for too long (T6)",
            Self::AcknowledgementTimeout => "a message was not acknowledged in time (T7)",
            Self::AbnormalBsn => "a backward sequence number matches no message sent",
            Self::AbnormalFib => "a retransmission began unasked",
            Self::LineAlarm => "the line has an alarm",
            Self::LineSilent => "the far end has stopped sending",
            Self::ErrorRate => "too many signal units arrive damaged",
            Self::ProvingErrors => "the line has too many errors to prove",
            Self::LinkTestUnanswered => "the link test went unanswered",
            Self::ChangeoverOrdered => "the far end ordered a changeover",
            Self::RemoteProcessorOutage => "the far end has a processor outage",
            Self::RemoteInhibit => "the far end inhibited it",
            Self::ProxiedOutOfReach => "the neighbour named in `proxy_for` is out of reach",
            Self::NoMate => "the far end is no mate; check the address in `[mate]`",
            Self::NoGreeting => "no mate greeted in time; check the address in `[mate]`",
            Self::MateProtocol => "the mate's release speaks another version of the mate link",
            Self::MateRefused => "what the far end sent was refused; the log says why",
            Self::MateLeft => "the mate has stopped, or has locked or changed its link",
            Self::Stalled => "this gateway was kept from running for longer than its mate waits",
        }
    }
}

impl fmt::Display for DownReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())
    }
}
