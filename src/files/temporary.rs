//! The files in which outputs are written before they take their names.
//!
//! Each is locked while it is open, so one that is not was left by a process that was killed.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};

use tempfile::NamedTempFile;

/// Locks on a shared folder may not reach other machines, so the name says which one made the file.
static PREFIX: LazyLock<String> = LazyLock::new(|| {
    let in_file = ["/proc/sys/kernel/hostname", "/etc/hostname"].iter().find_map(|path| fs::read_to_string(path).ok());
    let host = in_file.or_else(|| std::env::var("COMPUTERNAME").ok()).unwrap_or_default();
    let mut checksum = flate2::Crc::new();
    checksum.update(host.trim().as_bytes());
    format!(".celldevs-{:08x}-", checksum.sum())
});

pub(super) fn create_in(folder: &Path) -> io::Result<NamedTempFile> {
    clear_once(folder);
    tempfile::Builder::new().prefix(&*PREFIX).make_in(folder, |path| {
        // `create_new` gives the usual permissions, where a temporary file would be private.
        let file = File::create_new(path)?;
        // Another process may have taken it for abandoned just now. Some file systems have no locks.
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) || !path.exists() {
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        Ok(file)
    })
}

/// Removes the abandoned files of a folder that this process has not written in before.
fn clear_once(folder: &Path) {
    static CLEARED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    let Ok(folder) = folder.canonicalize() else { return };
    let mut cleared = CLEARED.lock().unwrap_or_else(PoisonError::into_inner);
    if cleared.contains(&folder) {
        return;
    }
    for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
        let is_ours = entry.file_name().to_str().is_some_and(|name| name.starts_with(&*PREFIX));
        if is_ours
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(file) = File::options().write(true).open(entry.path())
            && file.try_lock().is_ok()
        {
            _ = fs::remove_file(entry.path());
        }
    }
    cleared.push(folder);
}
