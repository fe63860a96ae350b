//! What `varco trace --write` puts in a pcapng file beside the messages.
//!
//! The file has an interface for what the gateway received and one for what it sent. Each packet
//! has a comment for people, such as `acme -> 1001: release, cug`: the way that the message took, a
//! [`TraceNote`], and the rules that it hit. The tools read the note back.

use pcap_file::pcapng::blocks::enhanced_packet::EnhancedPacketOption;
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionBlock;
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionOption::IfName;
use pcap_file::pcapng::blocks::opt_common::CommonOption;
use serde::{Deserialize, Serialize};

/// The names of the interfaces: for what the gateway received, and for what it sent.
pub const TRACE_INTERFACES: [&str; 2] = ["before", "after"];

/// What a gateway did with a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TraceNote {
    pub verdict: TraceVerdict,
    pub remark: Option<TraceRemark>,
}

/// What became of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TraceVerdict {
    Pass,
    Rewrite,
    Discard,
    Release,
    /// The gateway has answered, held or converted the message.
    Absorb,
    /// The gateway has made the message.
    Generate,
    Drop,
}

/// What a reader must know beside the verdict to follow a call. It stands in brackets after that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TraceRemark {
    /// The message was dropped because it had no route.
    NoRoute,
    /// The message had been held and is now screened again. It has not arrived a second time.
    Held,
    /// The gateway ends a call with this message, and is not converting an exchange's release.
    EndsCall,
}

impl TraceNote {
    /// The note among the options of a packet, if one is there.
    pub(super) fn of_packet(options: &[EnhancedPacketOption]) -> Option<Self> {
        options.iter().find_map(|option| match option {
            EnhancedPacketOption::Common(CommonOption::Comment(text)) => Self::in_comment(text),
            _ => None,
        })
    }

    fn in_comment(comment: &str) -> Option<Self> {
        let (_way, rest) = comment.rsplit_once(": ")?;
        let note = rest.split_once(", ").map_or(rest, |(note, _rules)| note);
        let (verdict, remark) = note.trim_end_matches(')').split_once(" (").unwrap_or((note, ""));
        Some(Self {
            verdict: TraceVerdict::ALL.into_iter().find(|it| it.name() == verdict)?,
            remark: TraceRemark::ALL.into_iter().find(|it| it.name() == remark),
        })
    }
}

impl TraceVerdict {
    const ALL: [Self; 7] = {
        use TraceVerdict::*;
        [Pass, Rewrite, Discard, Release, Absorb, Generate, Drop]
    };

    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Rewrite => "rewrite",
            Self::Discard => "discard",
            Self::Release => "release",
            Self::Absorb => "absorb",
            Self::Generate => "generate",
            Self::Drop => "drop",
        }
    }
}

impl TraceRemark {
    const ALL: [Self; 3] = [Self::NoRoute, Self::Held, Self::EndsCall];

    pub fn name(self) -> &'static str {
        match self {
            Self::NoRoute => "no-route",
            Self::Held => "held",
            Self::EndsCall => "ends-call",
        }
    }
}

/// Whether an interface is one of a trace.
pub(super) fn is_traced(interface: &InterfaceDescriptionBlock) -> bool {
    TRACE_INTERFACES.iter().any(|name| is_named(interface, name))
}

/// Whether the last of these interfaces holds what was sent, in a trace of both sides.
pub(super) fn is_second_side(interfaces: &[InterfaceDescriptionBlock]) -> bool {
    let [before, after] = TRACE_INTERFACES;
    matches!(interfaces, [.., first, second] if is_named(first, before) && is_named(second, after))
}

fn is_named(interface: &InterfaceDescriptionBlock, name: &str) -> bool {
    interface.options.iter().any(|option| matches!(option, IfName(own) if own == name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_is_found_between_the_way_and_the_rules() {
        use {TraceRemark::*, TraceVerdict::*};
        for (comment, expected) in [
            ("acme -> home: pass", Some((Pass, None))),
            ("acme -> 1001: release, leading-zero, cug", Some((Release, None))),
            ("acme -> 1001: release (held), number-barred", Some((Release, Some(Held)))),
            ("varco -> acme: generate (ends-call)", Some((Generate, Some(EndsCall)))),
            ("acme -> home: drop (no-route)", Some((Drop, Some(NoRoute)))),
            ("acme -> home: drop (congestion)", Some((Drop, None))),
            ("ticket 12: release was late", None),
            ("release", None),
        ] {
            let note = TraceNote::in_comment(comment);
            assert_eq!(note.map(|it| (it.verdict, it.remark)), expected, "{comment}");
        }
    }
}
