//! Why a capture cannot be read.

use std::io;

#[derive(Debug, thiserror::Error)]
pub enum CaptureError {
    #[error("it is neither pcap nor pcapng; `editcap -F pcapng` converts other formats")]
    Format,
    #[error("its file header cannot be read: {0}")]
    Header(String),
    #[error(transparent)]
    Input(io::Error),
    /// The visitor's own failure.
    #[error(transparent)]
    Visitor(io::Error),
}
