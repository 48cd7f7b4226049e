//! The syntax pass over a whole file, with its progress reports.

use super::cursor::{Cursor, Fault};
use super::instances::Instances;
use super::sections::{self, Frame};
use super::source::Source;

/// Is told the bytes checked so far, and the bytes in all.
pub(crate) type Progress = dyn Fn(u64, u64) + Send + Sync;

/// Progress is reported after this many bytes.
const STRIDE: usize = 4 << 20;

/// Checks all of `source`, and notes where everything is.
pub(crate) fn read<'a>(
    source: &'a Source,
    _threads: Option<usize>,
    progress: Option<&Progress>,
) -> Result<(Frame, Instances<'a>), Fault> {
    let total = source.bytes.len();
    let report = |done: usize| progress.map_or((), |report| report(done as u64, total as u64));
    let mut found = Instances::default();
    let frame = sections::read(source, |mut cursor: Cursor<'a>| {
        loop {
            cursor.offset = found.read(cursor, cursor.offset + STRIDE)?;
            if cursor.byte() != b'#' {
                return Ok(cursor.offset);
            }
            report(cursor.offset);
        }
    })?;
    report(total);
    Ok((frame, found))
}
