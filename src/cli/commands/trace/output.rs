//! Where a capture goes. It holds whole telephone numbers, so a file is made private first.

use std::error::Error;
use std::fs::{File, OpenOptions, Permissions};
use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;

use crate::daemon::control::effective_user;

const PRIVATE: u32 = 0o600;

/// Opens a file, a pipe, or for `-` standard output. A file that cannot be made private is left as
/// it was.
pub fn open(path: &Path) -> Result<File, Box<dyn Error>> {
    if path != Path::new("-") {
        let failed = |error| format!("cannot write {}: {error}", path.display()).into();
        return open_named(path).map_err(failed);
    }
    if io::stdout().is_terminal() {
        return Err("pcapng is not for a terminal: name a file, or pipe it to a program".into());
    }
    let out = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    if out.metadata()?.is_file() {
        make_private(&out).map_err(|error| format!("cannot write standard output: {error}"))?;
    }
    Ok(out)
}

fn open_named(path: &Path) -> io::Result<File> {
    let file =
        OpenOptions::new().write(true).create(true).truncate(false).mode(PRIVATE).open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_file() {
        if metadata.uid() != effective_user()? {
            return Err(io::Error::other("another user owns it; remove it, or name another file"));
        }
        make_private(&file)?;
        file.set_len(0)?;
    }
    Ok(file)
}

/// Some file systems take any mode and keep none, so it is the outcome that is checked.
fn make_private(file: &File) -> io::Result<()> {
    let _ = file.set_permissions(Permissions::from_mode(PRIVATE));
    if file.metadata()?.mode() & 0o077 != 0 {
        return Err(io::Error::other("it cannot be closed to other users; name another file"));
    }
    Ok(())
}
