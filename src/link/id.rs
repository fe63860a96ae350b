//! The keys by which the relay names links and connections.

slotmap::new_key_type! {
    /// Names a link. It outlives a reload that leaves the link's name and settings as they were.
    pub struct LinkId;

    /// Names a connection. A replacement gets another key, so a late close cannot touch it.
    pub struct ConnectionId;
}
