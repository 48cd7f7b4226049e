//! Makes a large STEP file from a small one, by repeating its data section with new numbers.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::Result;

/// Writes copies of `seed`'s instances to `path` until it has `size` bytes. Returns their number.
pub fn repeat(seed: &Path, path: &Path, size: usize) -> Result<usize> {
    let graph = stepmap::Graph::open(seed)?;
    let highest = graph
        .ids()
        .last()
        .ok_or("the file has no instance")?
        .number();
    let bytes = fs::read(seed)?;
    let bytes = &bytes[..];
    let starts =
        |word: &'static [u8]| (0..bytes.len()).filter(move |&at| bytes[at..].starts_with(word));
    let (Some(start), Some(end)) = (starts(b"\nDATA;").next(), starts(b"ENDSEC;").next_back())
    else {
        return Err("the file needs one plain `DATA;` section".into());
    };
    let start = start + b"\nDATA;".len();
    let pieces = split_at_numbers(&bytes[start..end])?;

    let mut out = BufWriter::new(File::create(path)?);
    out.write_all(&bytes[..start])?;
    let (mut written, mut copies, mut copy) = (start, 0, Vec::new());
    while written < size {
        copy.clear();
        for &(text, number) in &pieces {
            copy.extend_from_slice(text);
            if let Some(number) = number {
                write!(copy, "{}", number + copies * highest)?;
            }
        }
        out.write_all(&copy)?;
        written += copy.len();
        copies += 1;
    }
    out.write_all(&bytes[end..])?;
    // Otherwise the system would still be writing it while the first jobs run.
    out.into_inner()?.sync_all()?;
    Ok(graph.len() * copies as usize)
}

/// Pieces of `data`, each with the instance number that follows it.
fn split_at_numbers(data: &[u8]) -> Result<Vec<(&[u8], Option<u64>)>> {
    let (mut pieces, mut start, mut in_string) = (Vec::new(), 0, false);
    let mut comment_start = None;
    for (at, &byte) in data.iter().enumerate() {
        match (comment_start, byte) {
            (Some(opening), _)
                if data[opening + 2..at.max(opening + 2)].ends_with(b"*") && byte == b'/' =>
            {
                comment_start = None;
            }
            (Some(_), _) => {}
            (None, b'\'') => in_string = !in_string,
            (None, b'/') if !in_string => comment_start = Some(at),
            (None, b'#') if !in_string => {
                let digits = data[at + 1..]
                    .iter()
                    .take_while(|b| b.is_ascii_digit())
                    .count();
                let number = str::from_utf8(&data[at + 1..][..digits])?.parse()?;
                pieces.push((&data[start..=at], Some(number)));
                start = at + 1 + digits;
            }
            _ => {}
        }
    }
    pieces.push((&data[start..], None));
    Ok(pieces)
}
