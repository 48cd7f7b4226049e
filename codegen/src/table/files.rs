//! Finds and reads files, in an order that is the same on every system.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use stepmap_schema::Order;

use super::limits::{MAX_DEPTH, MAX_FILE_BYTES};

/// A file, or a folder that could not be listed.
pub type Found = Result<PathBuf, (PathBuf, io::Error)>;

/// Reads just enough of a file to tell whether it is over the limit.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    // Four bytes, so that UTF-16 is not cut within a code unit.
    let enough = MAX_FILE_BYTES as u64 + 4;
    File::open(path)?.take(enough).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The files in and below a folder, in natural order; `.map` files, which overlay, come last.
pub fn in_folder(folder: &Path) -> Vec<Found> {
    let mut found = Vec::new();
    walk(folder, 0, &mut HashSet::new(), &mut found);
    let is_map = |path: &PathBuf| path.extension().is_some_and(|end| end == "map");
    found.order_by_key(|file| file.as_ref().is_ok_and(is_map));
    found
}

fn walk(folder: &Path, depth: usize, seen: &mut HashSet<PathBuf>, found: &mut Vec<Found>) {
    match list(folder, depth, seen) {
        Err(error) => found.push(Err((folder.to_owned(), error))),
        Ok(paths) => {
            for path in paths {
                if path.is_dir() {
                    walk(&path, depth + 1, seen, found);
                } else if path.is_file() || !path.exists() {
                    // A broken link is reported when it is read. A pipe would block.
                    found.push(Ok(path));
                }
            }
        }
    }
}

fn list(folder: &Path, depth: usize, seen: &mut HashSet<PathBuf>) -> io::Result<Vec<PathBuf>> {
    if depth > MAX_DEPTH {
        let cause = format!("folders nest deeper than the limit of {MAX_DEPTH}");
        return Err(io::Error::other(cause));
    }
    // Links can form a cycle.
    if !seen.insert(folder.canonicalize()?) {
        return Ok(Vec::new());
    }
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if !is_hidden_or_backup(&name) {
            paths.push((natural_key(&name), entry.path()));
        }
    }
    paths.order();
    Ok(paths.into_iter().map(|(_, path)| path).collect())
}

fn is_hidden_or_backup(name: &str) -> bool {
    name.starts_with('.') || ["~", ".bak", ".orig"].iter().any(|end| name.ends_with(end))
}

/// Pads numbers, so that `2.htm` sorts before `10.htm`.
fn natural_key(name: &str) -> String {
    let letters: Vec<char> = name.to_lowercase().chars().collect();
    let runs = letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| match String::from_iter(run) {
        number if run[0].is_ascii_digit() => format!("{number:0>20}"),
        text => text,
    })
    .collect()
}
