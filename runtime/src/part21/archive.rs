//! Compressed STEP files. `.stpZ` is a zip archive, or from some systems a gzip stream.
//!
//! The first bytes tell which. Without the feature `compression` they are still recognised, so that
//! the error can say what is missing.

#[cfg(feature = "compression")]
mod gzip;
#[cfg(feature = "compression")]
mod zip;

use std::path::{Path, PathBuf};

use crate::{Error, ErrorKind, Result};

/// The zip archive that a file was opened from, kept so that saving loses none of its entries.
#[cfg_attr(
    not(feature = "compression"),
    allow(dead_code, reason = "none is opened")
)]
pub(crate) struct Archive {
    bytes: Vec<u8>,
    /// Its place on the disk, without symbolic links.
    pub(crate) path: Option<PathBuf>,
    has_other_entries: bool,
}

impl Archive {
    fn is_at(&self, path: &Path) -> bool {
        self.path.is_some() && self.path == path.canonicalize().ok()
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Format {
    Zip,
    Gzip,
}

impl Format {
    pub(crate) fn detect(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Zip),
            [0x1F, 0x8B, ..] => Some(Self::Gzip),
            _ => None,
        }
    }

    /// The format of a file to be written: what its name promises, unless that would wipe out the
    /// other entries of the `opened` archive, as in a zip archive that is called `a.stp`.
    pub(crate) fn for_path(path: &Path, opened: Option<&Archive>) -> Option<Self> {
        if opened.is_some_and(|archive| archive.has_other_entries && archive.is_at(path)) {
            return Some(Self::Zip);
        }
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "stpz" | "stepz" | "zip" => Some(Self::Zip),
            "gz" => Some(Self::Gzip),
            _ => None,
        }
    }
}

#[cfg(feature = "compression")]
impl Format {
    /// The STEP file inside `bytes`, if it has at most `limit` bytes.
    pub(crate) fn unpack(self, bytes: Vec<u8>, limit: u64) -> Result<(Vec<u8>, Option<Archive>)> {
        match self {
            Self::Gzip => Ok((gzip::unpack(&bytes, limit)?, None)),
            Self::Zip => {
                let (text, has_other_entries) = zip::unpack(&bytes, limit)?;
                Ok((
                    text,
                    Some(Archive {
                        bytes,
                        path: None,
                        has_other_entries,
                    }),
                ))
            }
        }
    }

    /// The content of a compressed file at `path` that holds `text`, and all else that `opened` does.
    pub(crate) fn pack(
        self,
        path: &Path,
        text: &[u8],
        opened: Option<&Archive>,
    ) -> Result<Vec<u8>> {
        // A copy of a lone `a.stp` that is saved as `b.stpZ` holds `b.stp`.
        let is_kept = |archive: &&Archive| {
            archive.has_other_entries
                || archive.is_at(path)
                || zip::has_standard_root(&archive.bytes)
        };
        let packed = match (self, opened.filter(is_kept)) {
            (Self::Zip, Some(archive)) => zip::replace_root(&archive.bytes, text),
            (Self::Zip, None) => zip::pack(path, text),
            (Self::Gzip, _) => gzip::pack(text),
        };
        packed.map_err(|error| Error::new(ErrorKind::Io, format!("cannot compress: {error}")))
    }
}

/// Reads what `stream` unpacks to; `None` if that is more than the `size` which the archive states.
#[cfg(feature = "compression")]
fn inflate(stream: impl std::io::Read, size: u64) -> Result<Option<Vec<u8>>> {
    use std::io::Read;

    let mut text = Vec::new();
    // A stated size may be wrong, so a failure to reserve it is no error yet.
    _ = text.try_reserve_exact(size as usize);
    stream
        .take(size + 1)
        .read_to_end(&mut text)
        .map_err(damaged)?;
    Ok((text.len() as u64 <= size).then_some(text))
}

#[cfg(feature = "compression")]
fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::Syntax,
        format!("the compressed file is damaged or truncated: {cause}"),
    )
}

#[cfg(not(feature = "compression"))]
impl Format {
    pub(crate) fn unpack(self, _bytes: Vec<u8>, _limit: u64) -> Result<(Vec<u8>, Option<Archive>)> {
        Err(Self::unavailable())
    }

    pub(crate) fn pack(self, _: &Path, _text: &[u8], _: Option<&Archive>) -> Result<Vec<u8>> {
        Err(Self::unavailable())
    }

    fn unavailable() -> Error {
        let message = "a compressed file needs the feature `compression` of stepmap";
        Error::new(ErrorKind::Unsupported, message)
    }
}
