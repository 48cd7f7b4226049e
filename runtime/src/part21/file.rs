//! Reading a file within a size limit, and replacing one so that it is never half written.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use super::limits::check_size;
use crate::{Error, ErrorKind, Result};

/// All the bytes of the file or pipe at `path`.
pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let failed = |error| Error::new(ErrorKind::Io, format!("cannot read the file: {error}"));
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    check_size("the file", size, limit)?;
    let mut bytes = Vec::new();
    bytes
        .try_reserve_exact(size as usize)
        .map_err(|error| failed(error.into()))?;
    // A pipe has no size to check beforehand.
    file.take(limit + 1)
        .read_to_end(&mut bytes)
        .map_err(failed)?;
    check_size("the file", bytes.len() as u64, limit)?;
    Ok(bytes)
}

/// Replaces the file at `path` with `bytes`, or fails and leaves it as it was.
#[doc(hidden)]
pub fn write_atomically(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace(path.as_ref(), |out| out.write_all(bytes.as_ref()))
}

/// Replaces the file at `path` with what `write` writes, or fails and leaves it as it was.
pub(crate) fn replace(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    write_then_rename(path, write).map_err(|error| {
        Error::new(ErrorKind::Io, format!("cannot write the file: {error}")).in_file(path.display())
    })
}

fn write_then_rename(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let write_to = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out)?;
        out.flush()
    };
    let existing = fs::metadata(path).ok();
    match &existing {
        // A device or a pipe must be written to: renaming would put a file in its place.
        Some(metadata) if !metadata.is_file() => {
            return write_to(&File::options().write(true).open(path)?);
        }
        Some(metadata) if metadata.permissions().readonly() => {
            return Err(io::Error::other("it is read-only"));
        }
        _ => {}
    }
    // Through a symbolic link, the target is replaced and the link stays.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    let (file, temporary) = create_temporary(folder)?;
    let replaced = existing
        .map_or(Ok(()), |metadata| {
            file.set_permissions(metadata.permissions())
        })
        .and_then(|()| write_to(&file))
        .and_then(|()| file.sync_all())
        .and_then(|()| fs::rename(&temporary, &path));
    match replaced {
        // This makes the rename durable. Not every system can sync a folder, and the file is whole.
        Ok(()) => _ = File::open(folder).and_then(|folder| folder.sync_all()),
        Err(_) => _ = fs::remove_file(&temporary),
    }
    replaced
}

fn create_temporary(folder: &Path) -> io::Result<(File, PathBuf)> {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    loop {
        let count = COUNT.fetch_add(1, Ordering::Relaxed);
        let path = folder.join(format!(".stepmap-{}-{count}.tmp", std::process::id()));
        match File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => return created.map(|file| (file, path)),
        }
    }
}
