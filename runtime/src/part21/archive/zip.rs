//! A STEP file in a zip archive: stored or deflated, and unencrypted.
//!
//! That takes three record layouts, where a zip library would double the crate's build time.

use std::io::{self, Write};
use std::path::Path;

use flate2::bufread::DeflateDecoder;
use flate2::write::DeflateEncoder;
use flate2::{Compression, Crc};

use super::{damaged, inflate};
use crate::part21::limits::check_size;
use crate::{Error, ErrorKind, Result};

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
const DIRECTORY_END: &[u8] = b"PK\x05\x06";
const DIRECTORY_END_64: &[u8] = b"PK\x06\x06";
const STORED: u64 = 0;
const DEFLATED: u64 = 8;
/// A 32-bit field with this value has its real one among the 64-bit fields.
const SEE_64: u64 = u32::MAX as u64;

struct Entry {
    name: String,
    encrypted: bool,
    method: u64,
    checksum: u64,
    size: u64,
    packed_size: u64,
    header_offset: u64,
}

fn slice(bytes: &[u8], start: u64, length: u64) -> Option<&[u8]> {
    bytes
        .get(usize::try_from(start).ok()?..)?
        .get(..usize::try_from(length).ok()?)
}

/// The little-endian number of `width` bytes at `start`.
fn field(bytes: &[u8], start: u64, width: u64) -> Option<u64> {
    Some(
        slice(bytes, start, width)?
            .iter()
            .rev()
            .fold(0, |sum, &byte| sum << 8 | u64::from(byte)),
    )
}

fn directory(bytes: &[u8]) -> Option<Vec<Entry>> {
    let last = |signature: &[u8]| {
        (0..bytes.len())
            .rev()
            .map(|at| &bytes[at..])
            .find(|rest| rest.starts_with(signature))
    };
    let start = match field(last(DIRECTORY_END)?, 16, 4)? {
        SEE_64 => field(last(DIRECTORY_END_64)?, 48, 8)?,
        start => start,
    };
    let mut rest = bytes.get(usize::try_from(start).ok()?..)?;
    let mut entries = Vec::new();
    while rest.starts_with(DIRECTORY_ENTRY) {
        let (name_length, extra_length) = (field(rest, 28, 2)?, field(rest, 30, 2)?);
        let mut wide_fields = wide_fields(slice(rest, 46 + name_length, extra_length)?);
        let mut size_field = |start| match field(rest, start, 4)? {
            SEE_64 => wide_fields.next(),
            value => Some(value),
        };
        entries.push(Entry {
            name: String::from_utf8_lossy(slice(rest, 46, name_length)?).into_owned(),
            encrypted: field(rest, 8, 2)? & 1 == 1,
            method: field(rest, 10, 2)?,
            checksum: field(rest, 16, 4)?,
            size: size_field(24)?,
            packed_size: size_field(20)?,
            header_offset: size_field(42)?,
        });
        rest = rest.get((46 + name_length + extra_length + field(rest, 32, 2)?) as usize..)?;
    }
    Some(entries)
}

/// The 64-bit fields among an entry's extra fields, where they have the tag 1.
fn wide_fields(mut extra: &[u8]) -> impl Iterator<Item = u64> {
    while let (Some(0 | 2..), Some(length)) = (field(extra, 0, 2), field(extra, 2, 2)) {
        extra = extra.get(4 + length as usize..).unwrap_or_default();
    }
    (0..3).map_while(move |index| field(extra, 4 + 8 * index, 8))
}

/// The entry to open: the root that edition 3 names, or else the only STEP file or only file.
fn choose(mut entries: Vec<Entry>) -> Result<Entry> {
    entries.retain(|entry| !entry.name.ends_with('/') && !entry.name.starts_with("__MACOSX/"));
    for endings in [&["iso-10303.p21"][..], &[".stp", ".step", ".p21"]] {
        let fits = |entry: &Entry| {
            endings
                .iter()
                .any(|e| entry.name.to_lowercase().ends_with(e))
        };
        if entries.iter().any(fits) {
            entries.retain(fits);
        }
    }
    let message = match &entries[..] {
        [_] => return Ok(entries.remove(0)),
        [] => "the zip archive is empty".to_owned(),
        [first, second, ..] => format!(
            "the zip archive holds several files, such as {:?} and {:?}; unzip it and open one",
            first.name, second.name
        ),
    };
    Err(Error::new(ErrorKind::Unsupported, message))
}

fn packed_content<'a>(bytes: &'a [u8], entry: &Entry) -> Option<&'a [u8]> {
    let header = slice(bytes, entry.header_offset, 30).filter(|h| h.starts_with(LOCAL_HEADER))?;
    let start = entry.header_offset + 30 + field(header, 26, 2)? + field(header, 28, 2)?;
    slice(bytes, start, entry.packed_size)
}

fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = Crc::new();
    crc.update(bytes);
    crc.sum()
}

pub(super) fn unpack(bytes: &[u8], limit: u64) -> Result<Vec<u8>> {
    let entry = choose(directory(bytes).ok_or_else(|| damaged("its directory is unreadable"))?)?;
    check_size("the unzipped file", entry.size, limit)?;
    let packed = packed_content(bytes, &entry).ok_or_else(|| damaged("its content is missing"))?;
    let text = match (entry.encrypted, entry.method) {
        (false, STORED) => Some(packed.to_vec()),
        (false, DEFLATED) => inflate(DeflateDecoder::new(packed), entry.size)?,
        (encrypted, _) => {
            let how = if encrypted {
                "encrypted"
            } else {
                "packed by another method than deflate"
            };
            let message = format!(
                "{:?} in the zip archive is {how}; unzip it first",
                entry.name
            );
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
    };
    let is_whole = |text: &Vec<u8>| {
        text.len() as u64 == entry.size && u64::from(checksum(text)) == entry.checksum
    };
    text.filter(is_whole)
        .ok_or_else(|| damaged("its size or checksum is wrong"))
}

pub(super) fn pack(path: &Path, text: &[u8]) -> io::Result<Vec<u8>> {
    let mut name = path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    if ![".stp", ".step"]
        .iter()
        .any(|ending| name.to_lowercase().ends_with(ending))
    {
        name.push_str(".stp");
    }
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(text)?;
    let packed = encoder.finish()?;
    let four_bytes = |size: usize| match u32::try_from(size) {
        Ok(size) if u64::from(size) != SEE_64 => Ok(size.to_le_bytes()),
        _ => Err(io::Error::other("the file has 4 GiB or more")),
    };
    // Both headers hold this: version 2.0, a UTF-8 name, deflated, midnight on 1 January 1980.
    let description = [
        &[20, 0, 0, 8, 8, 0, 0, 0, 0x21, 0][..],
        &checksum(text).to_le_bytes(),
        &four_bytes(packed.len())?,
        &four_bytes(text.len())?,
        &four_bytes(name.len())?,
    ]
    .concat();
    let mut archive = [LOCAL_HEADER, &description, name.as_bytes(), &packed].concat();
    let entry = [
        DIRECTORY_ENTRY,
        &[20, 0],
        &description,
        &[0; 14],
        name.as_bytes(),
    ]
    .concat();
    let (entry_size, entry_offset) = (four_bytes(entry.len())?, four_bytes(archive.len())?);
    let one_entry_on_one_disk = [0, 0, 0, 0, 1, 0, 1, 0];
    for part in [
        &entry,
        DIRECTORY_END,
        &one_entry_on_one_disk,
        &entry_size,
        &entry_offset,
        &[0; 2],
    ] {
        archive.extend_from_slice(part);
    }
    Ok(archive)
}
