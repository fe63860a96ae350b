//! Unix sockets that are listened on, and the files that name them.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt};
use std::os::unix::net::UnixDatagram;
use std::path::{Path, PathBuf};

use socket2::{Domain, SockAddr, Socket, Type};

use super::accept::BACKLOG;

/// A file that is removed on drop, unless another has taken its name since.
pub struct OwnedFile {
    path: PathBuf,
    inode: u64,
}

impl OwnedFile {
    pub fn new(path: &Path) -> io::Result<Self> {
        Ok(Self { path: path.to_owned(), inode: fs::symlink_metadata(path)?.ino() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for OwnedFile {
    fn drop(&mut self) {
        if fs::symlink_metadata(&self.path).is_ok_and(|file| file.ino() == self.inode) {
            // A file that cannot be removed is replaced at the next start.
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Who may connect to a socket.
#[derive(Clone, Copy)]
pub enum SocketAccess {
    Private,
    /// The daemon's group may, even under a strict umask, and so may whoever the umask admits.
    Group,
}

/// Listens at `path`, in place of any socket that a dead process left there.
pub fn listen(path: &Path, kind: Type, access: SocketAccess) -> io::Result<(Socket, OwnedFile)> {
    match fs::symlink_metadata(path) {
        Ok(file) if !file.file_type().is_socket() => {
            return Err(io::Error::other("a file that is no socket is there: choose another path"));
        }
        Ok(_) if !is_live(path) => fs::remove_file(path)?,
        _ => {}
    }
    let socket = Socket::new(Domain::UNIX, kind.nonblocking(), None)?;
    socket.bind(&SockAddr::unix(path)?)?;
    let file = OwnedFile::new(path)?;
    // Until `listen`, connections are refused, so none gets in under a wider mode.
    let mode = match access {
        SocketAccess::Private => 0o600,
        SocketAccess::Group => 0o660 | fs::metadata(path)?.mode() & 0o006,
    };
    fs::set_permissions(path, Permissions::from_mode(mode))?;
    socket.listen(BACKLOG)?;
    Ok((socket, file))
}

/// Whether a process holds the socket. The probe is of the wrong type on purpose: the kernel
/// turns it away, so the holder never sees a connection that might displace a working link.
pub fn is_live(path: &Path) -> bool {
    let probe = UnixDatagram::unbound().and_then(|probe| probe.connect(path));
    !probe.is_err_and(|error| {
        matches!(error.kind(), io::ErrorKind::ConnectionRefused | io::ErrorKind::NotFound)
    })
}

#[cfg(test)]
mod tests {
    use std::os::unix::net::UnixListener;

    use super::*;

    #[test]
    fn a_stale_socket_is_replaced_and_a_live_one_is_left_undisturbed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("s");
        drop(UnixListener::bind(&path).unwrap());

        let (socket, file) = listen(&path, Type::SEQPACKET, SocketAccess::Private).unwrap();
        assert_eq!(fs::metadata(&path).unwrap().mode() & 0o777, 0o600);
        let second = listen(&path, Type::SEQPACKET, SocketAccess::Private).err().unwrap();
        assert_eq!(second.kind(), io::ErrorKind::AddrInUse);
        assert_eq!(socket.accept().unwrap_err().kind(), io::ErrorKind::WouldBlock);

        drop(file);
        assert!(!path.exists());
    }

    #[test]
    fn an_ordinary_file_is_never_removed() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let error = listen(file.path(), Type::STREAM, SocketAccess::Private).err().unwrap();
        assert!(error.to_string().contains("no socket"), "{error}");
        assert!(file.path().exists());
    }
}
