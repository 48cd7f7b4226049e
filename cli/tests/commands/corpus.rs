//! The commands on the published tables and on files from CAD systems.

use std::fs;

use crate::Folder;

fn corpus(path: &str) -> String {
    let root = std::env::var("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus folder");
    let root = fs::canonicalize(root).unwrap();
    root.join(path).to_str().unwrap().to_owned()
}

fn assert_import_gives_the_same_code(tables: &str, aim: &str, arm: Option<&str>) {
    let (folder, tables) = (Folder::new(), corpus(tables));
    let (aim, arm) = (corpus(aim), arm.map(corpus));
    let generate = |tables: &str| {
        let mut arguments = vec!["generate", tables, "--aim", &aim, "-o", "objects.rs"];
        arguments.extend(arm.iter().flat_map(|arm| ["--arm", arm]));
        folder.run(&arguments).succeeds();
        folder.text("objects.rs")
    };
    folder.run(&["import", &tables, "-o", "all.map"]).succeeds();
    let (original, imported) = (generate(&tables), generate("all.map"));
    assert!(original.contains("pub struct"));
    let difference = original
        .lines()
        .zip(imported.lines())
        .find(|(one, other)| one != other);
    assert_eq!((difference, original.len()), (None, imported.len()));
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn imported_ap214_gives_the_same_code() {
    for arm in [None, Some("schemas/ap214e3-arm.exp")] {
        assert_import_gives_the_same_code("tables/ap214", "schemas/ap214e3-aim.exp", arm);
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn imported_ap238_gives_the_same_code() {
    let arm = Some("schemas/ap238e3-arm.exp");
    assert_import_gives_the_same_code("tables/ap238/clause5.htm", "schemas/ap238e3-aim.exp", arm);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn imported_ap210_gives_the_same_code() {
    let arm = Some("schemas/ap210wd-arm.exp");
    assert_import_gives_the_same_code("tables/ap210wd", "schemas/ap210wd-aim.exp", arm);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn imported_modules_give_the_same_code() {
    let files: Vec<_> = fs::read_dir(corpus("tables/modules")).unwrap().collect();
    assert_eq!(files.len(), 2);
    for file in files {
        let table = format!("tables/modules/{}", file.unwrap().file_name().display());
        assert_import_gives_the_same_code(&table, "schemas/ap242e1-mim.exp", None);
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn writing_back_what_was_read_changes_no_cad_file() {
    let (folder, index) = (
        Folder::new(),
        fs::read_to_string(corpus("files/cad/INDEX.tsv")).unwrap(),
    );
    let names: Vec<&str> = index
        .lines()
        .skip(1)
        .filter_map(|row| row.split('\t').next())
        .collect();
    assert_eq!(names.len(), 40);
    for name in names {
        let path = corpus(&format!("files/cad/{name}"));
        folder.put("objects.json", folder.run(&["read", &path]).out);
        folder
            .run(&["write", "objects.json", "--into", &path, "-o", "out.stp"])
            .succeeds();
        assert!(
            fs::read(&path).unwrap() == fs::read(folder.path("out.stp")).unwrap(),
            "{name}"
        );
    }
}
