//! One writer for each archive.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::Path;

use super::Error;
use super::files::{self, PARTIAL};

pub const LOCK: &str = ".lock";

/// The right to write a folder. The system takes it back when the process ends, however it ends.
#[derive(Debug)]
pub struct Lock {
    _file: File,
}

impl Lock {
    pub fn take(dir: &Path) -> Result<Self, Error> {
        let path = dir.join(LOCK);
        let file = File::options().append(true).create(true).open(&path);
        let file = file.map_err(|cause| Error::Write(dir.into(), cause))?;
        // `is_held` holds the lock for an instant, which must not turn a writer away.
        for _ in 0..10 {
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => std::thread::sleep(std::time::Duration::from_millis(5)),
                // Some cluster file systems have no locks.
                Err(TryLockError::Error(cause)) if cause.kind() != ErrorKind::Unsupported => {
                    return Err(Error::Write(path, cause));
                }
                _ => return Ok(Self { _file: file }),
            }
        }
        Err(Error::Locked(dir.into()))
    }

    /// Takes a folder that is new or empty.
    pub fn take_empty(dir: &Path) -> Result<Self, Error> {
        files::create_dir(dir)?;
        let check = || {
            let mut entries = fs::read_dir(dir).map_err(|cause| Error::Read(dir.into(), cause))?.flatten();
            let empty = entries.all(|entry| entry.file_name() == LOCK || is_partial(&entry));
            if empty { Ok(()) } else { Err(Error::Occupied(dir.into())) }
        };
        // First so as to leave nothing in a user's folder, then again because another run may have been faster.
        check()?;
        let lock = Self::take(dir)?;
        check()?;
        remove_partial_files(dir);
        Ok(lock)
    }

    pub fn is_held(dir: &Path) -> bool {
        let held = |file: File| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock));
        File::open(dir.join(LOCK)).is_ok_and(held)
    }
}

fn is_partial(entry: &fs::DirEntry) -> bool {
    entry.file_name().to_str().is_some_and(|name| name.starts_with('.') && name.ends_with(PARTIAL))
}

/// Clears away what a killed writer left.
pub fn remove_partial_files(dir: &Path) {
    for entry in fs::read_dir(dir).into_iter().flatten().flatten().filter(is_partial) {
        let _ = fs::remove_file(entry.path());
    }
}
