//! What differs between Unix and Windows.

pub use system::*;

#[cfg(unix)]
mod system {
    use std::fs::{self, DirBuilder, File, OpenOptions};
    use std::io::{self, ErrorKind};
    use std::os::unix::fs::{DirBuilderExt as _, FileExt as _, OpenOptionsExt as _};
    use std::path::Path;

    /// Reads from a place in a file that other threads may be reading too.
    pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        file.read_at(buffer, offset)
    }

    pub fn make_file_private(options: &mut OpenOptions) {
        options.mode(0o600);
    }

    pub fn create_dir(path: &Path, private: bool) -> io::Result<()> {
        if private { DirBuilder::new().mode(0o700).create(path) } else { fs::create_dir(path) }
    }

    /// Makes the folder's entries durable. Some file systems, and folders that cannot be listed,
    /// offer no way to.
    pub fn sync_dir(path: &Path) -> io::Result<()> {
        match File::open(path).and_then(|folder| folder.sync_all()) {
            Err(error) if cannot_sync(&error) || error.kind() == ErrorKind::PermissionDenied => {
                Ok(())
            }
            synced => synced,
        }
    }

    /// Whether the file system has no way to sync, as opposed to having failed to.
    pub fn cannot_sync(error: &io::Error) -> bool {
        // ENOTTY and ENOTSUP, with which macOS turns down F_FULLFSYNC.
        let is_macos_share =
            cfg!(target_os = "macos") && matches!(error.raw_os_error(), Some(25 | 45));
        is_macos_share || matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported)
    }

    pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    /// Whether the system takes this for something other than a file of that name.
    pub fn is_reserved(_name: &str) -> bool {
        false
    }
}

#[cfg(windows)]
mod system {
    use std::fs::{self, File, OpenOptions};
    use std::io::{self, ErrorKind};
    use std::os::windows::fs::{FileExt as _, OpenOptionsExt as _};
    use std::path::Path;

    /// Without it, a folder cannot be opened.
    const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
    const ERROR_INVALID_FUNCTION: i32 = 1;
    const ERROR_ACCESS_DENIED: i32 = 5;
    const ERROR_SHARING_VIOLATION: i32 = 32;
    const ERROR_NOT_SUPPORTED: i32 = 50;

    /// Reads from a place in a file that other threads may be reading too.
    pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        file.seek_read(buffer, offset)
    }

    /// A file takes its folder's access list, which under a user's profile admits no other user.
    pub fn make_file_private(_options: &mut OpenOptions) {}

    pub fn create_dir(path: &Path, _private: bool) -> io::Result<()> {
        fs::create_dir(path)
    }

    /// Makes the folder's entries durable, where the file system offers a way to.
    pub fn sync_dir(path: &Path) -> io::Result<()> {
        let folder =
            OpenOptions::new().write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path);
        folder.and_then(|folder| folder.sync_all()).or_else(|error| match error.kind() {
            ErrorKind::StorageFull | ErrorKind::NotFound => Err(error),
            _ => Ok(()),
        })
    }

    /// Whether the file system has no way to sync, as opposed to having failed to.
    pub fn cannot_sync(error: &io::Error) -> bool {
        matches!(error.raw_os_error(), Some(ERROR_INVALID_FUNCTION | ERROR_NOT_SUPPORTED))
    }

    /// Windows refuses while a file is open, as one briefly is to a virus scanner, or to sled as it
    /// closes.
    pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
        for _ in 0..40 {
            match fs::rename(from, to).map_err(|error| (error.raw_os_error(), error)) {
                Err((Some(ERROR_ACCESS_DENIED | ERROR_SHARING_VIOLATION), _)) => {
                    std::thread::sleep(std::time::Duration::from_millis(50));
                }
                renamed => return renamed.map_err(|(_, error)| error),
            }
        }
        fs::rename(from, to)
    }

    /// Whether the system takes this for something other than a file of that name.
    pub fn is_reserved(name: &str) -> bool {
        let stem = name.split('.').next().unwrap_or(name).trim_end().to_ascii_uppercase();
        let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
        name.ends_with(['.', ' '])
            || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str())
            || port.is_some_and(|number| {
                number.chars().count() == 1 && number.chars().all(char::is_numeric)
            })
    }
}
