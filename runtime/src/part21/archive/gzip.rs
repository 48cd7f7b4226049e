//! A STEP file as a gzip stream.

use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;

use super::{damaged, inflate};
use crate::Result;
use crate::part21::limits::check_size;

/// Up to this size a stream is unpacked at once.
const SMALL: u64 = 64 << 20;

/// The members of a stream, one after another. Zeros may follow the last: tapes and some transfers
/// fill a file up to a whole block.
struct Members<'a>(GzDecoder<&'a [u8]>);

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            let rest = *self.0.get_ref();
            if count > 0 || buffer.is_empty() || rest.iter().all(|&byte| byte == 0) {
                return Ok(count);
            }
            self.0 = GzDecoder::new(rest);
        }
    }
}

pub(super) fn unpack(bytes: &[u8], limit: u64) -> Result<Vec<u8>> {
    let stream = || Members(GzDecoder::new(bytes));
    // The size at the end is that of the last member alone, modulo 4 GiB, and in a truncated file
    // it is any number. Where it is large or wrong, a pass that keeps nothing finds the real one.
    let stated = bytes
        .last_chunk()
        .map_or(0, |&size| u64::from(u32::from_le_bytes(size)));
    if stated <= limit.min(SMALL)
        && let Some(text) = inflate(stream(), stated)?
    {
        return Ok(text);
    }
    let size = io::copy(&mut stream().take(limit + 1), &mut io::sink()).map_err(damaged)?;
    check_size("the unzipped file", size, limit)?;
    inflate(stream(), size)?.ok_or_else(|| damaged("its size is wrong"))
}

pub(super) fn pack(text: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(text)?;
    encoder.finish()
}
