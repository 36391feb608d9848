//! Writes a file whole or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::error::{FileError, Result};
use super::temporary;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// An output that takes the place of the old file on [`commit`](Self::commit). Dropping it leaves the old file.
///
/// Writes are buffered. A symbolic link stays, and its target is replaced. Pipes, devices and `/dev/stdout` cannot
/// be replaced, so they are written directly.
pub struct OutputFile {
    path: PathBuf,
    writer: BufWriter<File>,
    /// The temporary file, and the file that it becomes.
    rename: Option<(TempPath, PathBuf)>,
}

enum Target {
    File(PathBuf),
    Stream(PathBuf),
}

impl OutputFile {
    /// Starts the file that will be at `path`.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let opened = resolve(path).and_then(|target| match target {
            Target::File(target) => temporary_for(&target).map(|(file, name)| (file, Some((name, target)))),
            Target::Stream(target) => open_stream(&target).map(|file| (file, None)),
        });
        let (file, rename) = opened.map_err(|error| unwritable(path, error))?;
        Ok(Self { path: path.to_owned(), writer: BufWriter::with_capacity(1 << 16, file), rename })
    }

    /// Puts at `path` all that `fill` writes, or nothing.
    pub fn write_whole(path: &Path, fill: impl FnOnce(&mut Self) -> io::Result<()>) -> Result<()> {
        let mut file = Self::create(path)?;
        fill(&mut file).map_err(|error| unwritable(path, error))?;
        file.commit()
    }

    /// Checks that `create` would succeed, and leaves nothing behind.
    pub fn check(path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let tried = resolve(path).and_then(|target| match target {
            Target::File(target) => temporary_for(&target).map(drop),
            // Opening a pipe would wait for its reader, and closing it would send the reader away.
            Target::Stream(target) => fs::metadata(target).map(drop),
        });
        tried.map_err(|error| unwritable(path, error))
    }

    /// Lets `write` seek in what it writes. A pipe cannot, so it gets a copy of a temporary file.
    pub(super) fn write_seeking(&mut self, write: impl FnOnce(&mut BufWriter<File>) -> Result<()>) -> Result<()> {
        if self.rename.is_some() {
            return write(&mut self.writer);
        }
        let failed = |error| unwritable(&self.path, error);
        let mut spool = BufWriter::new(tempfile::tempfile().map_err(failed)?);
        write(&mut spool)?;
        spool.rewind().and_then(|()| io::copy(spool.get_mut(), &mut self.writer)).map(drop).map_err(failed)
    }

    /// Whether it is a pipe or a device.
    #[cfg(feature = "runner")]
    pub(crate) fn is_stream(&self) -> bool {
        self.rename.is_none()
    }

    /// Puts what has been written on the disk, under `name` until it is committed, and leaves it there if it never is.
    #[cfg(feature = "runner")]
    pub(crate) fn keep_as(&mut self, name: &Path) -> Result<()> {
        let failed = |error| unwritable(name, error);
        self.writer.flush().map_err(failed)?;
        let Some((temporary, _)) = &mut self.rename else { return Ok(()) };
        self.writer.get_ref().sync_all().map_err(failed)?;
        let kept = std::path::absolute(name).map_err(failed)?;
        if **temporary != kept {
            fs::rename(&temporary, &kept).map_err(failed)?;
            temporary.disable_cleanup(true);
            *temporary = TempPath::try_from_path(kept).map_err(failed)?;
            temporary.disable_cleanup(true);
            _ = self.writer.get_ref().unlock();
        }
        Ok(())
    }

    /// What has been written to a file so far, from its start.
    #[cfg(feature = "runner")]
    pub(crate) fn read_back(&mut self) -> Result<File> {
        let failed = |error| unwritable(&self.path, error);
        self.writer.flush().map_err(failed)?;
        _ = self.writer.get_ref().unlock();
        File::open(&self.rename.as_ref().expect("it is no stream").0).map_err(failed)
    }

    /// Puts the file on the disk, and then in its place.
    pub fn commit(mut self) -> Result<()> {
        let failed = |error| unwritable(&self.path, error);
        self.writer.flush().map_err(failed)?;
        let Some((mut temporary, target)) = self.rename else { return Ok(()) };
        self.writer.get_ref().sync_all().map_err(failed)?;
        // Unlike `persist`, this can replace a file on Windows that we hold open, such as a checkpoint to resume.
        fs::rename(&temporary, &target).map_err(failed)?;
        temporary.disable_cleanup(true);
        // This makes the rename outlast a power cut. Not every system can do it, and the file is whole regardless.
        let _ = File::open(folder_of(&target)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Where the unfinished work for `path` is kept: beside the file that it names, with `.partial` before the extension.
/// A pipe or a device has no such place.
#[cfg(feature = "runner")]
pub(crate) fn partial_name(path: &Path) -> Option<PathBuf> {
    let Ok(Target::File(target)) = resolve(path) else { return None };
    let partial = target.with_file_name(path.file_stem()?).with_added_extension("partial");
    Some(path.extension().map_or(partial.clone(), |extension| partial.with_added_extension(extension)))
}

/// A file with no name, on the disk where `path` will be.
#[cfg(feature = "runner")]
pub(super) fn spool_for(path: &Path) -> Result<File> {
    let spool = resolve(path).and_then(|target| match target {
        Target::File(target) => tempfile::tempfile_in(folder_of(&target)),
        Target::Stream(_) => tempfile::tempfile(),
    });
    spool.map_err(|error| unwritable(path, error))
}

pub(crate) fn unwritable(path: &Path, error: impl Display) -> FileError {
    FileError::new(path, format_args!("cannot be written: {error}"))
}

/// Follows links one at a time, since the last may not exist yet, or may lead to an open descriptor.
fn resolve(path: &Path) -> io::Result<Target> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start)) {
            return Ok(Target::Stream(path));
        }
        let names_folder = path.as_os_str().to_string_lossy().ends_with(std::path::is_separator);
        match fs::symlink_metadata(&path) {
            _ if names_folder || path.is_dir() => return Err(io::Error::other("this is a folder, not a file")),
            Ok(found) if found.is_symlink() => path = folder_of(&path).join(fs::read_link(&path)?),
            Ok(found) if !found.is_file() => return Ok(Target::Stream(path)),
            Err(error) if error.kind() != io::ErrorKind::NotFound || path.file_name().is_none() => return Err(error),
            _ => return Ok(Target::File(path)),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A new file beside `target`, since a rename cannot cross file systems.
fn temporary_for(target: &Path) -> io::Result<(File, TempPath)> {
    let folder = folder_of(target);
    if !folder.is_dir() {
        return Err(io::Error::other(format!("the folder {} does not exist", folder.display())));
    }
    let old = fs::metadata(target).ok().map(|old| old.permissions());
    if old.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::other("the file is read-only"));
    }
    let temporary = temporary::create_in(folder)?;
    if let Some(permissions) = old {
        // Some file systems have no permissions to set.
        let _ = temporary.as_file().set_permissions(permissions);
    }
    Ok(temporary.into_parts())
}

fn open_stream(path: &Path) -> io::Result<File> {
    // Opened afresh, a redirected stream would have a position of its own, and later printing would overwrite ours.
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        match path.to_str() {
            Some("/dev/stdout" | "/dev/fd/1") => return Ok(io::stdout().as_fd().try_clone_to_owned()?.into()),
            Some("/dev/stderr" | "/dev/fd/2") => return Ok(io::stderr().as_fd().try_clone_to_owned()?.into()),
            _ => {}
        }
    }
    File::options().append(true).open(path)
}
