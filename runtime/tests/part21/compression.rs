//! Zipped and gzipped files. Those in `archives/` were made with Python's standard library.

use std::fs;
use std::path::{Path, PathBuf};

use stepmap::{ErrorKind, Graph, OpenOptions};

use crate::{file, name, open, sample};

fn archive(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/part21/archives")
        .join(name)
}

fn packed(text: &str, name: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    open(text).save(folder.path().join(name)).unwrap();
    fs::read(folder.path().join(name)).unwrap()
}

#[test]
fn archives_from_another_program_open() {
    for case in [
        "stored",
        "streamed",
        "zip64",
        "with-extras",
        "assembly",
        "assembly-zip64",
        "gzip",
        "gzip-two-members",
    ] {
        let graph = Graph::open(archive(&format!("{case}.stpZ"))).unwrap();
        assert_eq!(name(&graph), "driver's door", "{case}");
    }
}

#[test]
fn an_archive_that_cannot_be_used_says_why() {
    for (case, cause) in [
        ("two-files", "\"a.stp\" and \"b.stp\""),
        ("bzip2", "another method"),
    ] {
        let error = Graph::open(archive(&format!("{case}.stpZ"))).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn the_name_of_a_saved_file_chooses_its_packing() {
    for (name, start) in [
        ("a.stpZ", &b"PK"[..]),
        ("a.stp.gz", b"\x1F\x8B"),
        ("a.stp", b"ISO"),
    ] {
        let bytes = packed(&sample(), name);
        assert!(bytes.starts_with(start));
        assert_eq!(
            Graph::from_bytes(name, bytes).unwrap().to_bytes(),
            sample().as_bytes()
        );
    }
}

#[test]
fn the_size_limit_holds_after_unzipping() {
    let text = file(&" ".repeat(100_000));
    for name in ["a.zip", "a.gz"] {
        let open_within = |limit| {
            OpenOptions::new()
                .size_limit(limit)
                .open_bytes(name, packed(&text, name))
        };
        assert!(open_within(text.len() as u64).is_ok());
        let error = open_within(text.len() as u64 - 1).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert!(error.message().starts_with("the unzipped file is larger"));
    }
}

#[test]
fn damage_never_gives_other_content() {
    for name in ["a.zip", "a.gz"] {
        let bytes = packed(&sample(), name);
        for at in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[at] ^= 0x55;
            for damaged in [flipped, bytes[..at].to_vec()] {
                match Graph::from_bytes(name, damaged) {
                    Ok(graph) => assert_eq!(graph.to_bytes(), sample().as_bytes()),
                    Err(error) => assert_eq!(error.file(), Some(name)),
                }
            }
        }
    }
}

#[test]
fn zeros_may_follow_a_gzip_stream() {
    for case in ["gzip.stpZ", "gzip-two-members.stpZ"] {
        let followed_by = |tail: &[u8]| {
            Graph::from_bytes(case, [&fs::read(archive(case)).unwrap(), tail].concat())
        };
        for zeros in [1, 4, 512] {
            assert_eq!(
                name(&followed_by(&vec![0; zeros]).unwrap()),
                "driver's door"
            );
        }
        assert_eq!(followed_by(b"\0\0x").unwrap_err().kind(), ErrorKind::Syntax);
    }
}

fn replaced(bytes: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for at in 0..bytes.len() {
        if bytes[at..].starts_with(old) {
            bytes[at..at + new.len()].copy_from_slice(new);
        }
    }
    bytes
}

fn count(bytes: &[u8], part: &[u8]) -> usize {
    bytes
        .windows(part.len())
        .filter(|window| *window == part)
        .count()
}

/// Copies an archive to `from`, renames its group, and returns what is saved at `to`.
fn edited(case: &str, from: &str, to: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(archive(case), folder.path().join(from)).unwrap();
    let mut graph = Graph::open(folder.path().join(from)).unwrap();
    graph
        .set(1, "name", "a longer name than it had".into())
        .unwrap();
    graph.save(folder.path().join(to)).unwrap();
    let bytes = fs::read(folder.path().join(to)).unwrap();
    assert_eq!(
        Graph::from_bytes(to, &*bytes).unwrap().to_bytes(),
        graph.to_bytes()
    );
    bytes
}

#[test]
fn saving_keeps_the_other_entries() {
    for case in ["assembly.stpZ", "assembly-zip64.stpZ"] {
        let before = fs::read(archive(case)).unwrap();
        let starts = |signature: &[u8]| {
            Vec::from_iter((0..before.len()).filter(|&at| before[at..].starts_with(signature)))
        };
        let (entries, directory) = (starts(b"PK\x03\x04"), starts(b"PK\x01\x02")[0]);
        for (from, to) in [("a.zip", "a.zip"), ("a.zip", "b.stpZ"), ("a.stp", "a.stp")] {
            let after = edited(case, from, to);
            assert!(after.starts_with(&before[..entries[1]]) && after.ends_with(b"release 7"));
            assert_eq!(count(&after, &before[entries[2]..directory]), 1);
            assert_eq!(count(&after, b"about "), 5);
            // Without the roots a later entry is opened, which shows that the directory finds it.
            let rootless = replaced(&after, b"ISO-10303.p21", b"ISO-10303.txt");
            assert_eq!(name(&Graph::from_bytes(to, rootless).unwrap()), "pin");
        }
    }
}

#[test]
fn a_lone_entry_keeps_its_name_unless_the_archive_gets_another() {
    for case in ["stored.stpZ", "streamed.stpZ"] {
        let before = fs::read(archive(case)).unwrap();
        let entry = &before[30..30 + usize::from(before[26])];
        assert_eq!(count(&edited(case, "first.zip", "first.zip"), entry), 2);
        assert_eq!(
            count(&edited(case, "first.zip", "second.zip"), b"second.stp"),
            2
        );
    }
}

#[test]
fn a_damaged_archive_is_saved_readably_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.zip");
    let bytes = fs::read(archive("assembly-zip64.stpZ")).unwrap();
    let directory = bytes
        .windows(4)
        .position(|start| start == b"PK\x01\x02")
        .unwrap();
    let mut saved = 0;
    for at in directory..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= 0x55;
        if let Ok(graph) = Graph::from_bytes("a.zip", flipped)
            && graph.save(&path).is_ok()
        {
            assert_eq!(Graph::open(&path).unwrap().to_bytes(), graph.to_bytes());
            assert_eq!(
                count(&fs::read(&path).unwrap(), b"PK\x03\x04"),
                5,
                "at {at}"
            );
            saved += 1;
        }
    }
    assert_eq!(saved, 378);
}
