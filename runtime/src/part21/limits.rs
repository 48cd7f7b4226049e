//! The limits past which a file is refused. `docs/reference/limits.md` states them for users.

use crate::{Error, ErrorKind};

/// Lists and typed values inside one another. Real files reach 4.
pub(crate) const NESTING: usize = 64;

/// Entities in one complex instance. Real files reach about 10.
pub(crate) const PARTIALS: usize = 64;

/// Parameters of one instance. Real files reach about 20.
pub(crate) const PARAMETERS: usize = 1024;

/// Different entities and combinations of entities in one file. Real files reach a few hundred.
pub(crate) const LAYOUTS: usize = 20_000;

/// Bytes in a file, after unzipping, unless the caller sets another limit.
pub(crate) const DEFAULT_SIZE: u64 = 2 << 30;

/// The highest size limit: offsets are held in 32 bits, which halves the indexes.
pub(crate) const LARGEST_SIZE: u64 = u32::MAX as u64;

/// Refuses a `size` above `limit`; `subject` says what has that size.
pub(crate) fn check_size(subject: &str, size: u64, limit: u64) -> Result<(), Error> {
    if size <= limit {
        return Ok(());
    }
    let message = format!("{subject} is larger than the size limit of {limit} bytes");
    Err(Error::new(ErrorKind::Limit, message))
}
