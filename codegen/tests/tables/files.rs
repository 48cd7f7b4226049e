//! Files and folders.

use std::fs;
use std::path::{Path, PathBuf};

use stepmap_codegen::view::MAX_FILE_BYTES;

use crate::Run;

fn folder(name: &str, files: &[(&str, &[u8])]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("tables")
        .join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    for (name, bytes) in files {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

#[test]
fn a_folder_is_read_in_natural_order_with_overlays_last() {
    let folder = folder(
        "order",
        &[
            ("0.map", b"object two\n doc: Overlaid."),
            ("0.map~", b"object old\n element: a"),
            ("10.txt", b"5.1 TEN\nAIM element: a"),
            ("2.txt", b"5.1 TWO\nAIM element: a"),
            ("3/deep.txt", b"5.1 DEEP\nAIM element: a"),
            ("README", b"Tables of the project."),
            ("index.htm", b"<html>Contents"),
            ("intro.txt", b"Each row has an AIM element."),
            ("logo.png", b"\x89PNG\0\0"),
        ],
    );
    #[cfg(unix)]
    std::os::unix::fs::symlink(&folder, folder.join("3/cycle")).unwrap();
    let run = Run::new(|loader| loader.add_path(&folder));
    let names: Vec<_> = run.tables.objects.iter().map(|table| &table.name).collect();
    assert_eq!(names, ["two", "deep", "ten"]);
    assert_eq!(run.tables.objects[0].doc, "Overlaid.");
    let [warning] = &run.diagnostics()[..] else {
        panic!("{:?}", run.findings)
    };
    assert!(warning.file().ends_with("intro.txt") && warning.to_string().starts_with("warning"));
}

#[cfg(all(feature = "xml", feature = "yaml"))]
#[test]
fn a_library_of_modules_loads_by_its_top_folder() {
    let folder = folder(
        "library",
        &[
            ("crate/module.xml", include_bytes!("fixtures/crate.xml")),
            ("crate/arm.exp", b"(*\nMIM element: product\n*)"),
            ("crate/arm.xml", b"<express>Its MIM element</express>"),
            ("crate/armexpg1.gif", b"GIF89a\0\0"),
            (
                "crate/dvlp/issues.xml",
                b"<issues>Wrong AIM element</issues>",
            ),
            ("lid/mapping.yaml", b"ae:\n- entity: Lid\n  aimelt: lid"),
            ("lid/changes.yaml", b"note: A new MIM element."),
            (
                "only_imports/module.xml",
                b"<module><mapping_table/></module>",
            ),
            ("only_imports/mapping.yaml", b"---\nae: []\nsc: []"),
            ("no_mapping/module.xml", b"<module>No MIM element.</module>"),
        ],
    );
    let run = Run::new(|loader| loader.add_path(&folder));
    assert_eq!(run.faults(), []);
    let names: Vec<_> = run.tables.objects.iter().map(|table| &table.name).collect();
    assert_eq!(names, ["crate", "lid"]);
}

#[test]
fn every_file_that_cannot_be_read_is_reported() {
    let folder = folder(
        "faults",
        &[
            ("empty/README", b"Nothing."),
            ("a.pdf", b"%PDF-1.4"),
            ("cut.txt", b"\xff\xfea\0b"),
        ],
    );
    let run = Run::new(|loader| {
        for name in ["missing.txt", "empty", "a.pdf", "cut.txt"] {
            loader.add_path(&folder.join(name));
        }
        loader.add_text("huge", vec![b'a'; MAX_FILE_BYTES + 1]);
    });
    let codes: Vec<_> = run.findings.iter().map(|finding| finding.code).collect();
    assert_eq!(
        codes,
        [
            "unreadable-file",
            "no-table",
            "not-text",
            "not-text",
            "limit"
        ]
    );
    assert!(run.diagnostics()[0].file().ends_with("missing.txt"));
}

#[test]
fn a_format_needs_its_feature() {
    for (feature, is_on, text) in [
        (
            "`html`",
            cfg!(feature = "html"),
            "<h4>A</h4><table><td>AIM element:<td>a</table>",
        ),
        (
            "`xml`",
            cfg!(feature = "xml"),
            include_str!("fixtures/crate.xml"),
        ),
        (
            "`yaml`",
            cfg!(feature = "yaml"),
            include_str!("fixtures/crate.yaml"),
        ),
    ] {
        let run = crate::run(&[text]);
        assert_eq!(run.tables.objects.len(), usize::from(is_on));
        assert_eq!(
            run.findings.iter().any(|f| f.message.contains(feature)),
            !is_on
        );
    }
}
