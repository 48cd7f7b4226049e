//! Replacing a file so that it is never half written.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// Replaces the file at `path` with what `write` writes, or fails and leaves it as it was.
pub fn replace_file(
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
