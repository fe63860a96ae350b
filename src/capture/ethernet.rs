//! Ethernet, VLAN tags and MPLS labels, down to the IP packet.

use etherparse::{EtherType, IpSlice, SingleVlanSlice};

const MPLS_UNICAST: EtherType = EtherType(0x8847);
const MPLS_MULTICAST: EtherType = EtherType(0x8848);

/// The two addresses that come before a frame's EtherType.
const ADDRESSES_LEN: usize = 12;

/// The IP packet in an Ethernet frame.
pub fn in_frame(frame: &[u8]) -> Option<&[u8]> {
    after_header(frame, ADDRESSES_LEN, ADDRESSES_LEN + 2)
}

/// The IP packet after a header of `len` octets that has an EtherType at `at`.
pub fn after_header(frame: &[u8], at: usize, len: usize) -> Option<&[u8]> {
    let (header, rest) = frame.split_at_checked(len)?;
    of_type(EtherType(u16::from_be_bytes(*header[at..].first_chunk()?)), rest)
}

/// The IP packet in a payload of this type.
pub fn of_type(kind: EtherType, payload: &[u8]) -> Option<&[u8]> {
    match untagged(kind, payload)? {
        (EtherType::IPV4 | EtherType::IPV6, packet) => Some(packet),
        (MPLS_UNICAST | MPLS_MULTICAST, labels) => behind_labels(labels),
        _ => None,
    }
}

/// The IP packet behind a stack of MPLS labels (RFC 3032), directly or in an Ethernet pseudowire
/// (RFC 4448). No label says which, so each is tried.
pub fn behind_labels(labels: &[u8]) -> Option<&[u8]> {
    let is_bottom = |label: &[u8; 4]| label[2] & 1 == 1;
    let count = labels.as_chunks().0.iter().position(is_bottom)? + 1;
    let rest = &labels[4 * count..];
    if IpSlice::from_slice(rest).is_ok() {
        return Some(rest);
    }
    let version = rest.first()? >> 4;
    let after_control_word = rest.get(4..).filter(|_| version == 0);
    let in_pseudowire = after_control_word.into_iter().chain([rest]).find_map(|frame| {
        let (kind, payload) = frame.get(ADDRESSES_LEN..)?.split_first_chunk()?;
        let (kind, packet) = untagged(EtherType(u16::from_be_bytes(*kind)), payload)?;
        matches!(kind, EtherType::IPV4 | EtherType::IPV6).then_some(packet)
    });
    // What remains is a packet that the capture has cut short, or no IP at all.
    in_pseudowire.or(matches!(version, 4 | 6).then_some(rest))
}

fn untagged(mut kind: EtherType, mut payload: &[u8]) -> Option<(EtherType, &[u8])> {
    while let EtherType::VLAN_TAGGED_FRAME
    | EtherType::PROVIDER_BRIDGING
    | EtherType::VLAN_DOUBLE_TAGGED_FRAME = kind
    {
        let tag = SingleVlanSlice::from_slice(payload).ok()?;
        (kind, payload) = (tag.ether_type(), tag.payload_slice());
    }
    Some((kind, payload))
}
