//! Where control sockets are, and how a client finds the right one.
//!
//! Each daemon has an entry in a private folder, named after its configuration file: its socket
//! or, if the file puts that elsewhere, a link to it. So a client need not read the file, which
//! may well be broken when `varco reload` is run.

use std::fs::{self, DirBuilder, File};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, io};

use crate::config::link::MAX_SOCKET_PATH;
use crate::transport::unix;

/// The folder that systemd makes for the packaged service.
const SERVICE_FOLDER: &str = "/run/varco";

/// The length of an entry's name, with the slash before it.
const NAME_LEN: usize = "/0123456789abcdef-01234567.sock".len();

/// A socket this old is not one that another daemon is just now binding.
const SETTLED: Duration = Duration::from_secs(10);

/// A free name for the entry of a daemon that runs this file.
pub fn new_entry(config: Option<&Path>) -> io::Result<PathBuf> {
    let user = effective_user()?;
    let folder = folders(user)
        .into_iter()
        .find(|folder| {
            // If the folder cannot be made, or was there already, the check that follows decides.
            if folder != Path::new(SERVICE_FOLDER) {
                let _ = DirBuilder::new().mode(0o700).create(folder);
            }
            is_private(folder, user)
        })
        .ok_or_else(|| io::Error::other("no private folder can be made for it"))?;
    for entry in entries(&folder).into_iter().filter(|entry| is_stale(entry)) {
        // Another daemon may have removed the entry first.
        let _ = fs::remove_file(entry);
    }
    let prefix = prefix(config.unwrap_or(Path::new("")));
    Ok(folder.join(format!("{prefix}{:08x}.sock", fastrand::u32(..))))
}

/// The entries of the daemons that are running: all of them, or those that run this file.
pub fn running(config: Option<&Path>) -> io::Result<Vec<PathBuf>> {
    let (user, prefix) = (effective_user()?, config.map(prefix).unwrap_or_default());
    let trusted =
        |folder: &PathBuf| folder == Path::new(SERVICE_FOLDER) || is_private(folder, user);
    let is_named = |entry: &PathBuf| {
        entry.file_name().is_some_and(|name| name.as_bytes().starts_with(prefix.as_bytes()))
    };
    let entries = folders(user).into_iter().filter(trusted).flat_map(|folder| entries(&folder));
    Ok(entries.filter(is_named).filter(|entry| unix::is_live(entry)).collect())
}

/// The service's folder, if it is there and closed to us.
pub fn forbidden_folder() -> Option<&'static Path> {
    let denied = |error: io::Error| error.kind() == io::ErrorKind::PermissionDenied;
    fs::read_dir(SERVICE_FOLDER).is_err_and(denied).then_some(Path::new(SERVICE_FOLDER))
}

/// The folders that may hold this user's entries, in order of preference.
fn folders(user: u32) -> Vec<PathBuf> {
    let fits = |folder: &PathBuf| {
        folder.is_absolute() && folder.as_os_str().len() + NAME_LEN <= MAX_SOCKET_PATH
    };
    let own = format!("varco-{user}");
    let session = env::var_os("XDG_RUNTIME_DIR").map(|folder| Path::new(&folder).join("varco"));
    let temporary = Some(env::temp_dir().join(&own)).filter(fits);
    let temporary = temporary.unwrap_or_else(|| Path::new("/tmp").join(&own));
    let session = session.filter(|folder| fits(folder) && folder != Path::new(SERVICE_FOLDER));
    [Some(SERVICE_FOLDER.into()), session, Some(temporary)].into_iter().flatten().collect()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let files = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    // The operator may keep other sockets in the same folder.
    let is_entry = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().as_bytes();
        name.len() == NAME_LEN - 1 && name[..16].iter().all(u8::is_ascii_hexdigit)
    };
    files.filter(is_entry).collect()
}

/// Whether an entry's daemon has gone. A symbolic link to a dead socket is stale at once, or it
/// would come back to life when another daemon bound that socket.
fn is_stale(entry: &Path) -> bool {
    let Ok(file) = fs::symlink_metadata(entry) else { return false };
    let age = file.modified().ok().and_then(|time| time.elapsed().ok());
    (file.is_symlink() || age > Some(SETTLED)) && !unix::is_live(entry)
}

/// Whether nobody else can put a socket in the folder.
fn is_private(folder: &Path, user: u32) -> bool {
    fs::symlink_metadata(folder)
        .is_ok_and(|folder| folder.is_dir() && folder.uid() == user && folder.mode() & 0o022 == 0)
}

/// Our effective user id. The standard library has no `geteuid`, but a new pipe belongs to whoever
/// made it.
pub fn effective_user() -> io::Result<u32> {
    Ok(File::from(OwnedFd::from(io::pipe()?.0)).metadata()?.uid())
}

/// The start of an entry's name: the FNV-1a hash of the configuration file's full path. Only the
/// folder is resolved, because the file may be missing, or be a symbolic link that moves.
fn prefix(config: &Path) -> String {
    let config = std::path::absolute(config).unwrap_or_default();
    let folder = config.parent().and_then(|folder| folder.canonicalize().ok()).unwrap_or_default();
    let name = folder.join(config.file_name().unwrap_or_default());
    let hash =
        name.as_os_str().as_bytes().iter().fold(0xCBF2_9CE4_8422_2325, |hash: u64, &byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)
        });
    format!("{hash:016x}-")
}
