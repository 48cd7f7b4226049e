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
