//! Compressed STEP files. `.stpZ` is a zip archive of one file, or from some systems a gzip stream.
//!
//! The first bytes tell which. Without the feature `compression` they are still recognised, so that
//! the error can say what is missing.

#[cfg(feature = "compression")]
mod gzip;
#[cfg(feature = "compression")]
mod zip;

use std::path::Path;

use crate::{Error, ErrorKind, Result};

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

    /// The format that the name of a file to be written promises.
    pub(crate) fn for_path(path: &Path) -> Option<Self> {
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
    pub(crate) fn unpack(self, bytes: &[u8], limit: u64) -> Result<Vec<u8>> {
        match self {
            Self::Zip => zip::unpack(bytes, limit),
            Self::Gzip => gzip::unpack(bytes, limit),
        }
    }

    /// The content of a compressed file at `path` that holds `text`.
    pub(crate) fn pack(self, path: &Path, text: &[u8]) -> Result<Vec<u8>> {
        let packed = match self {
            Self::Zip => zip::pack(path, text),
            Self::Gzip => gzip::pack(text),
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
    pub(crate) fn unpack(self, _bytes: &[u8], _limit: u64) -> Result<Vec<u8>> {
        Err(Self::unavailable())
    }

    pub(crate) fn pack(self, _path: &Path, _text: &[u8]) -> Result<Vec<u8>> {
        Err(Self::unavailable())
    }

    fn unavailable() -> Error {
        let message = "a compressed file needs the feature `compression` of stepmap";
        Error::new(ErrorKind::Unsupported, message)
    }
}
