//! Following the files that hold components.

use std::fs;
use std::path::Path;

use stepmap::OpenOptions;
use stepmap_cad::Model;

use crate::{NONE, text_of, varied};

/// The titles of the tree and the messages, for `top/winch.stp` among these files.
fn follow(folder: &Path, files: &[(&str, String)]) -> (Vec<String>, Vec<String>) {
    for (name, text) in files {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let mut model = Model::open(folder.join("top/winch.stp")).unwrap();
    model.follow_files(&OpenOptions::new());
    let tree = model.occurrences();
    let tree = tree.map(|it| format!("{} {}", it.title(), it.matrix().origin()[0]));
    let tree = tree.collect();
    let prefix = format!("{}/", folder.display());
    let problems = model.problems().into_iter();
    (
        tree,
        problems.map(|it| it.message.replace(&prefix, "")).collect(),
    )
}

fn naming(file: &str) -> String {
    text_of("external-file").replace("gearbox.stp", file)
}

#[test]
fn the_tree_goes_on_in_files_below_the_folder() {
    let files = [
        ("top/winch.stp", naming(r"parts\\gearbox.stp")),
        ("top/parts/gearbox.stp", naming("../frame.stp")),
        ("top/frame.stp", text_of("parent-first")),
    ];
    let (tree, problems) = follow(tempfile::tempdir().unwrap().path(), &files);
    assert_eq!(tree, ["winch 0", "gearbox 0", "gearbox 0", "pin 30"]);
    assert_eq!(problems, NONE);
}

#[test]
fn no_file_outside_the_folder_is_opened() {
    let folder = tempfile::tempdir().unwrap();
    let outside = folder.path().join("frame.stp");
    let mut names = vec!["../frame.stp", outside.to_str().unwrap(), "C:/frame.stp"];
    #[cfg(unix)]
    {
        fs::create_dir(folder.path().join("top")).unwrap();
        std::os::unix::fs::symlink(&outside, folder.path().join("top/link.stp")).unwrap();
        names.push("link.stp");
    }
    for name in names {
        let files = [
            ("top/winch.stp", naming(name)),
            ("frame.stp", text_of("parent-first")),
        ];
        let (tree, problems) = follow(folder.path(), &files);
        assert_eq!((tree.len(), problems.len()), (2, 1), "{name}");
        assert!(problems[0].ends_with("it is not in or below the folder of the first file"));
    }
}

#[test]
fn a_missing_file_a_damaged_one_and_a_cycle_are_reported() {
    let cycle = "it closes a cycle: top/winch.stp names top/gearbox.stp names top/winch.stp";
    for (other, text, length, cause) in [
        (
            "top/other.stp",
            String::new(),
            2,
            "cannot follow gearbox.stp: the file is missing",
        ),
        (
            "top/gearbox.stp",
            "solid".into(),
            2,
            "cannot follow gearbox.stp: top/gearbox.stp",
        ),
        ("top/gearbox.stp", naming("winch.stp"), 3, cycle),
    ] {
        let files = [("top/winch.stp", naming("gearbox.stp")), (other, text)];
        let (tree, problems) = follow(tempfile::tempdir().unwrap().path(), &files);
        assert_eq!((tree.len(), problems.len()), (length, 1));
        assert!(problems[0].contains(cause), "{}", problems[0]);
    }
}

#[test]
fn a_name_of_the_reference_section_is_followed() {
    let files = [
        ("top/winch.stp", text_of("reference-section")),
        ("top/pin.stp", text_of("parent-first")),
    ];
    let (tree, problems) = follow(tempfile::tempdir().unwrap().path(), &files);
    assert_eq!(tree, ["frame 0", "pin.stp#top 0", "pin 30"]);
    assert_eq!(problems.len(), 1);
    assert!(problems[0].contains("the anchor top names no part"));

    for (anchor, expected) in [
        ("#12", &["frame 0", "pin.stp#top 0", "pin 30"][..]),
        // The frame of that file is then a root, which has the same pin.
        (
            "#22",
            &["frame 0", "pin.stp#top 0", "frame 0", "pin.stp#top 30"],
        ),
    ] {
        let mut files = files.clone();
        let section = format!("\nANCHOR;<top>={anchor};ENDSEC;DATA;");
        files[1].1 = files[1].1.replace("\nDATA;", &section);
        let (tree, problems) = follow(tempfile::tempdir().unwrap().path(), &files);
        assert_eq!(tree, expected);
        assert_eq!(problems, NONE);
    }
}

#[test]
fn files_are_named_in_several_ways_and_a_specification_is_none() {
    let listed = "#22=PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('','',#21,#3,(#41));
        #46=DOCUMENT_TYPE('');";
    let specification = "#41=DOCUMENT('DIN 3990','','',#49);\n#49=DOCUMENT_TYPE('specification');
        #45=DOCUMENT_TYPE('');";
    for (change, expected) in [
        (
            "#44=EXTERNAL_SOURCE(IDENTIFIER('parts'));",
            &["parts/gearbox.stp"][..],
        ),
        (
            "#44=EXTERNAL_SOURCE(IDENTIFIER('a/b.step'));",
            &["a/b.step"],
        ),
        ("#45=DOCUMENT_TYPE('');", &["gearbox.stp"]),
        (listed, &["gearbox.stp"]),
        (specification, &[]),
    ] {
        assert_eq!(
            varied("external-file", change).part(22).unwrap().files(),
            expected
        );
    }
}
