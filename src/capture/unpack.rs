//! The content of a file that may be gzipped.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;

/// How many octets it takes to tell one file format from another.
pub const MAGIC_LEN: usize = 4;

pub(super) const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];

/// The first [`MAGIC_LEN`] octets of what `source` holds, and then all of it from its start.
pub fn unpack<'a>(source: impl Read + 'a) -> io::Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    match peek(source)? {
        (start, packed) if start.starts_with(&GZIP_MAGIC) => peek(MultiGzDecoder::new(packed)),
        plain => Ok(plain),
    }
}

fn peek<'a>(mut source: impl Read + 'a) -> io::Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let mut start = Vec::new();
    source.by_ref().take(MAGIC_LEN as u64).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}
