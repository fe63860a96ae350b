//! Appending to a file of lines, so that neither a crash nor a full disk spoils a later line.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

/// Ends the half line that a crash may have left at the end of `file`, which is open for appending
/// at `path`.
pub fn end_torn_line(file: &mut File, path: &Path) -> io::Result<()> {
    let Some(last) = file.metadata()?.len().checked_sub(1) else { return Ok(()) };
    let mut octet = [0];
    File::open(path)?.read_exact_at(&mut octet, last)?;
    if octet == *b"\n" { Ok(()) } else { append_whole(file, b"\n") }
}

/// Writes all of `lines` or, so that a full disk leaves no half of one, nothing.
pub fn append_whole(file: &mut File, lines: &[u8]) -> io::Result<()> {
    let mut written = 0;
    while written < lines.len() {
        match file.write(&lines[written..]) {
            Ok(octets @ 1..) => written += octets,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            failed => {
                if written > 0 {
                    file.set_len(file.metadata()?.len().saturating_sub(written as u64))?;
                }
                return Err(failed.err().unwrap_or(io::ErrorKind::WriteZero.into()));
            }
        }
    }
    Ok(())
}
