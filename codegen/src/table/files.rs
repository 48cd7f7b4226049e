//! Finds and reads files, in an order that is the same on every system.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use stepmap_schema::{Order, Set};

use super::limits::{MAX_DEPTH, MAX_FILE_BYTES};
use crate::vectors::{PushAll, Slices};

/// How the names of backups end, and of the schemas and figures that lie beside a module's table.
/// The long-form schemas of a module library alone would take long to read.
const NO_TABLES: [&str; 8] = ["~", ".bak", ".orig", ".exp", ".gif", ".png", ".jpg", ".svg"];

/// A file, or those in and below a folder: in natural order, but with `.map` files last, since they
/// overlay. A folder that cannot be listed comes with the cause.
pub fn find(path: &Path) -> Vec<(PathBuf, io::Result<()>)> {
    let (mut found, mut seen) = (Vec::new(), Set::default());
    let mut pending = vec![(path.to_owned(), 0)];
    while let Some((path, depth)) = pending.pop() {
        if path.is_dir() {
            match list(&path, depth, &mut seen) {
                Ok(paths) => pending.push_all(paths.into_iter().rev().map(|it| (it, depth + 1))),
                Err(error) => found.push((path, Err(error))),
            }
        } else if depth == 0 || path.is_file() || !path.exists() {
            // A broken link is reported when it is read. A pipe that nobody named would block.
            found.push((path, Ok(())));
        }
    }
    found.order_by_key(|(file, _)| file.extension().is_some_and(|end| end == "map"));
    found
}

/// Reads just enough of a file to tell whether it is over the limit.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    // Four bytes, so that UTF-16 is not cut within a code unit.
    let enough = MAX_FILE_BYTES as u64 + 4;
    File::open(path)?.take(enough).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The entries of a folder, in natural order.
fn list(folder: &Path, depth: usize, seen: &mut Set<OsString>) -> io::Result<Vec<PathBuf>> {
    if depth > MAX_DEPTH {
        let cause = format!("folders nest deeper than the limit of {MAX_DEPTH}");
        return Err(io::Error::other(cause));
    }
    let mut paths = Vec::new();
    // Links can form a cycle.
    if seen.insert(folder.canonicalize()?.into_os_string()) {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().to_lowercase();
            if !name.starts_with('.') && !NO_TABLES.iter().any(|end| name.ends_with(end)) {
                paths.push((natural_key(&name), entry.path()));
            }
        }
    }
    paths.order();
    Ok(paths.map_vec(|(_, path)| path.clone()))
}

/// Pads numbers, so that `2.htm` sorts before `10.htm`.
fn natural_key(name: &str) -> String {
    let (mut key, mut rest) = (String::new(), name);
    while let Some(first) = rest.chars().next() {
        let ends_run = |letter: char| letter.is_ascii_digit() != first.is_ascii_digit();
        let (run, after) = rest.split_at(rest.find(ends_run).unwrap_or(rest.len()));
        let width = if first.is_ascii_digit() { 20 } else { 0 };
        key += &format!("{run:0>width$}");
        rest = after;
    }
    key
}
