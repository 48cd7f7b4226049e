//! Reading a file within a size limit, and replacing one so that it is never half written.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use super::limits::check_size;
use crate::{Error, ErrorKind, Result, huge_pages};

/// All the bytes of the file or pipe at `path`.
pub(crate) fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let failed = |error| Error::new(ErrorKind::Io, format!("cannot read the file: {error}"));
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    check_size("the file", size, limit)?;
    let mut bytes = Vec::new();
    huge_pages::reserve(&mut bytes, size as usize);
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
    stepmap_schema::replace_file(path, write).map_err(|error| {
        Error::new(ErrorKind::Io, format!("cannot write the file: {error}")).in_file(path.display())
    })
}
