//! A STEP file in a zip archive: stored or deflated, and unencrypted.
//!
//! That takes three record layouts, where a zip library would double the crate's build time.

use std::io::{self, Write};
use std::ops::Range;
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
const END_64_LOCATOR: &[u8] = b"PK\x06\x07";
/// The name that edition 3 gives the file to start from.
const STANDARD_ROOT: &str = "ISO-10303.p21";
const STORED: u64 = 0;
const DEFLATED: u64 = 8;
/// A 32-bit field with this value has its real one among the 64-bit fields.
const SEE_64: u64 = u32::MAX as u64;
/// The tag of the extra field that holds the 64-bit fields.
const WIDE_TAG: &[u8] = &[1, 0];

struct Entry {
    name: String,
    encrypted: bool,
    method: u64,
    checksum: u64,
    size: u64,
    packed_size: u64,
    header_offset: u64,
    /// Its record in the directory.
    record: Range<usize>,
    /// Where that record holds `header_offset`, from its start, and in how many bytes.
    offset_field: (u64, u64),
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
        let extra = slice(rest, 46 + name_length, extra_length)?;
        let wide = extra_fields(extra).find(|field| extra[field.clone()].starts_with(WIDE_TAG));
        let mut wide_starts = wide
            .into_iter()
            .flat_map(|wide| (wide.start + 4..wide.end).step_by(8));
        let mut place = |start| match field(rest, start, 4)? {
            SEE_64 => Some((46 + name_length + wide_starts.next()? as u64, 8)),
            _ => Some((start, 4)),
        };
        let [size, packed_size, offset_field] = [place(24)?, place(20)?, place(42)?];
        let value = |(start, width)| field(rest, start, width);
        let start = bytes.len() - rest.len();
        let length = (46 + name_length + extra_length + field(rest, 32, 2)?) as usize;
        entries.push(Entry {
            name: String::from_utf8_lossy(slice(rest, 46, name_length)?).into_owned(),
            encrypted: field(rest, 8, 2)? & 1 == 1,
            method: field(rest, 10, 2)?,
            checksum: field(rest, 16, 4)?,
            size: value(size)?,
            packed_size: value(packed_size)?,
            header_offset: value(offset_field)?,
            record: start..start + length,
            offset_field,
        });
        rest = rest.get(length..)?;
    }
    Some(entries)
}

/// Each of an entry's extra fields, with its tag and length.
fn extra_fields(extra: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = next;
        next += 4 + field(extra, start as u64 + 2, 2)? as usize;
        (next <= extra.len()).then_some(start..next)
    })
}

/// The entry to open: the root that edition 3 names, or else the only STEP file or only file.
fn root(entries: &[Entry]) -> Result<&Entry> {
    let is_file =
        |entry: &&Entry| !entry.name.ends_with('/') && !entry.name.starts_with("__MACOSX/");
    let mut candidates: Vec<_> = entries.iter().filter(is_file).collect();
    let preferences: [fn(&str) -> bool; 4] = [
        |name| name == STANDARD_ROOT,
        |name| name.eq_ignore_ascii_case(STANDARD_ROOT),
        // Zipping a folder puts all below its name.
        |name| name.to_lowercase().ends_with("/iso-10303.p21"),
        |name| {
            [".stp", ".step", ".p21"]
                .iter()
                .any(|end| name.to_lowercase().ends_with(end))
        },
    ];
    for is_preferred in preferences {
        let fits = |entry: &&Entry| is_preferred(entry.name.trim_start_matches("./"));
        if candidates.iter().any(fits) {
            candidates.retain(fits);
        }
    }
    let message = match candidates[..] {
        [root] => return Ok(root),
        [] => "the zip archive is empty".to_owned(),
        [first, second, ..] => format!(
            "the zip archive holds several files, such as {:?} and {:?}; unzip it and open one",
            first.name, second.name
        ),
    };
    Err(Error::new(ErrorKind::Unsupported, message))
}

pub(super) fn has_standard_root(bytes: &[u8]) -> bool {
    let is_standard = |entry: &Entry| entry.name.eq_ignore_ascii_case(STANDARD_ROOT);
    directory(bytes).is_some_and(|entries| entries.iter().any(is_standard))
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

/// The content of the root, and whether the archive has other entries.
pub(super) fn unpack(bytes: &[u8], limit: u64) -> Result<(Vec<u8>, bool)> {
    let entries = directory(bytes).ok_or_else(|| damaged("its directory is unreadable"))?;
    let entry = root(&entries)?;
    check_size("the unzipped file", entry.size, limit)?;
    let packed = packed_content(bytes, entry).ok_or_else(|| damaged("its content is missing"))?;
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
    // A damaged record ends the directory early, and so hides the entries after it.
    let ends_directory = [DIRECTORY_END, DIRECTORY_END_64]
        .iter()
        .any(|end| bytes[entry.record.end..].starts_with(end));
    let is_whole = |text: &Vec<u8>| {
        text.len() as u64 == entry.size && u64::from(checksum(text)) == entry.checksum
    };
    text.filter(is_whole)
        .map(|text| (text, entries.len() > 1 || !ends_directory))
        .ok_or_else(|| damaged("its size or checksum is wrong"))
}

fn deflate(text: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(text)?;
    encoder.finish()
}

fn four_bytes(size: usize) -> io::Result<[u8; 4]> {
    match u32::try_from(size) {
        Ok(size) if u64::from(size) != SEE_64 => Ok(size.to_le_bytes()),
        _ => Err(io::Error::other("the file has 4 GiB or more")),
    }
}

/// A new archive of one entry, which is named after `path`.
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
    let packed = deflate(text)?;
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

/// The archive `bytes` with `text` in its root. The other entries are copied, never unpacked.
pub(super) fn replace_root(bytes: &[u8], text: &[u8]) -> io::Result<Vec<u8>> {
    let packed = deflate(text)?;
    let sums = [
        checksum(text).to_le_bytes(),
        four_bytes(packed.len())?,
        four_bytes(text.len())?,
    ];
    let archive = splice_root(bytes, &sums.concat(), &packed).ok_or_else(|| {
        io::Error::other("the directory of the archive that was opened is damaged, so its other entries cannot be kept; save to a plain .stp file")
    })?;
    four_bytes(archive.len())?;
    Ok(archive)
}

/// `sums` are the checksum and the two sizes of the new root.
fn splice_root(bytes: &[u8], sums: &[u8], packed: &[u8]) -> Option<Vec<u8>> {
    let entries = directory(bytes)?;
    let root = root(&entries).ok()?;
    let others = || entries.iter().filter(|entry| entry.record != root.record);
    others().try_for_each(|entry| packed_content(bytes, entry).map(drop))?;
    let old_directory = entries.first()?.record.start..entries.last()?.record.end;
    let start = root.header_offset as usize;
    let later = others()
        .map(|entry| entry.header_offset as usize)
        .filter(|&at| at >= start);
    let end = later.min().unwrap_or(old_directory.start);

    let mut archive = bytes.get(..start)?.to_vec();
    archive.extend(renewed_header(bytes.get(start..end)?, 4, 30, sums)?.0);
    archive.extend(packed);
    let new_end = archive.len();
    archive.extend(bytes.get(end..old_directory.start)?);

    let directory_start = archive.len() as u64;
    for entry in &entries {
        let mut record = bytes[entry.record.clone()].to_vec();
        if entry.record == root.record {
            let (header, comment) = renewed_header(&record, 6, 46, sums)?;
            record = [&header, comment].concat();
            set_field(&mut record, (42, 4), root.header_offset)?;
        } else if let Some(distance) = entry.header_offset.checked_sub(end as u64) {
            set_field(
                &mut record,
                entry.offset_field,
                distance.checked_add(new_end as u64)?,
            )?;
        }
        archive.extend(record);
    }
    let end_records = moved_end_records(
        &bytes[old_directory.end..],
        directory_start..archive.len() as u64,
    )?;
    archive.extend(end_records);
    Some(archive)
}

/// A local header or directory entry for new content, and what follows its extra fields. Both hold
/// the same fields from `common` on, and then the name at `name_start`.
fn renewed_header<'a>(
    old: &'a [u8],
    common: usize,
    name_start: usize,
    sums: &[u8],
) -> Option<(Vec<u8>, &'a [u8])> {
    let length = |at: usize| field(old, (common + at) as u64, 2).map(|length| length as usize);
    let (header, rest) = old.split_at_checked(name_start + length(22)?)?;
    let (extra, rest) = rest.split_at_checked(length(24)?)?;
    let mut header = header.to_vec();
    // Version 2.0, deflated, and of the flags only the one for a name in UTF-8.
    let start = [20, 0, 0, header[common + 3] & 8, 8, 0];
    header[common..common + 6].copy_from_slice(&start);
    header[common + 10..common + 22].copy_from_slice(sums);
    let kept = extra_fields(extra).map(|field| &extra[field]);
    let kept: Vec<u8> = kept
        .filter(|field| !field.starts_with(WIDE_TAG))
        .flatten()
        .copied()
        .collect();
    set_field(&mut header, (common as u64 + 24, 2), kept.len() as u64)?;
    header.extend(kept);
    Some((header, rest))
}

/// The records after the directory, with the archive's comment, for a directory that has moved.
fn moved_end_records(old: &[u8], directory: Range<u64>) -> Option<Vec<u8>> {
    let size = directory.end - directory.start;
    let mut records = old.to_vec();
    let mut rest = &mut records[..];
    if rest.starts_with(DIRECTORY_END_64) {
        set_field(rest, (40, 8), size)?;
        set_field(rest, (48, 8), directory.start)?;
        let length = usize::try_from(field(rest, 4, 8)?.checked_add(12)?).ok()?;
        rest = rest
            .get_mut(length..)
            .filter(|rest| rest.starts_with(END_64_LOCATOR))?;
        set_field(rest, (8, 8), directory.end)?;
        rest = rest.get_mut(20..)?;
    }
    rest.starts_with(DIRECTORY_END).then_some(())?;
    set_field(rest, (12, 4), size)?;
    set_field(rest, (16, 4), directory.start)?;
    Some(records)
}

/// The reverse of [`field`].
fn set_field(bytes: &mut [u8], (start, width): (u64, u64), value: u64) -> Option<()> {
    let (start, width) = (start as usize, width as usize);
    bytes
        .get_mut(start..start + width)?
        .copy_from_slice(&value.to_le_bytes()[..width]);
    Some(())
}
