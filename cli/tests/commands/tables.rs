//! `stepmap check`, `generate` and `import`.

use serde_json::json;

use crate::Folder;

const PART: &str = "\
object part
  element: product
  attribute number
    element: product.id
";

/// A folder with `part.map`, and `faulty.map` that adds a row with a misspelt attribute.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.put("part.map", PART);
    folder.put(
        "faulty.map",
        format!("{PART}  attribute title\n    element: product.nmae\n"),
    );
    folder
}

#[test]
fn a_faulty_row_is_a_warning_unless_strict() {
    let folder = folder();
    let clean = folder.run(&["check", "part.map", "--strict"]).succeeds();
    assert_eq!(clean.prints("1 object, 2 rows: 0 left out").err, "");
    let ran = folder.run(&["check", "faulty.map"]).succeeds();
    ran.says("warning")
        .says("faulty.map:6:")
        .says("`name`")
        .prints("3 rows: 1 left out")
        .prints("--strict");
    folder
        .run(&["check", "faulty.map", "--strict"])
        .exits(1)
        .says("the tables have 1 error");
}

#[test]
fn the_report_comes_as_json() {
    let ran = folder().run(&["check", "--format", "json", "--strict", "faulty.map"]);
    let report = ran.exits(1).json();
    let counts = ["objects", "rows", "rows_read", "rows_written"].map(|key| &report[key]);
    assert_eq!(counts, [1, 3, 2, 2]);
    let diagnostic = &report["diagnostics"][0];
    let place = json!([
        diagnostic["severity"],
        diagnostic["file"],
        diagnostic["line"]
    ]);
    assert_eq!(place, json!(["error", "faulty.map", 6]));
}

#[test]
fn check_ends_with_a_count_for_each_code() {
    let folder = folder();
    let rows = "  attribute a\n    element: prodcut.id\n  attribute b\n    element: prodcut.name\n";
    folder.put("more.map", format!("object part\n{rows}"));
    let check = |format| folder.run(&["check", "faulty.map", "more.map", "--format", format]);
    let text = check("text").succeeds().out;
    let counts: Vec<&str> = text.lines().skip(1).collect();
    assert_eq!(counts, ["     2 unknown-name", "     1 unknown-attribute"]);
    let codes = json!({"unknown-name": 2, "unknown-attribute": 1});
    assert_eq!(check("json").json()["codes"], codes);
}

#[test]
fn generate_writes_the_code_or_leaves_the_old_file() {
    let folder = folder();
    let ran = folder
        .run(&["generate", "faulty.map", "-o", "part.rs"])
        .succeeds();
    assert!(ran.err.lines().last().unwrap().contains("1 left out") && ran.out.is_empty());
    let code = folder.text("part.rs");
    assert!(code.contains("pub struct Part") && code.contains("Builtin::Ap214"));

    folder
        .run(&["generate", "faulty.map", "--strict", "-o", "part.rs"])
        .exits(1)
        .says("faulty.map:6:");
    folder
        .run(&["generate", "missing.map", "-o", "part.rs"])
        .exits(1)
        .says("missing.map");
    assert_eq!(folder.text("part.rs"), code);
}

#[test]
fn the_aim_is_a_built_in_name_or_a_file() {
    let folder = folder();
    folder
        .run(&["generate", "--aim", "AP242", "part.map", "-o", "a.rs"])
        .succeeds();
    assert!(folder.text("a.rs").contains("Builtin::Ap242"));
    folder.put(
        "own.exp",
        "SCHEMA own; ENTITY product; id : INTEGER; END_ENTITY; END_SCHEMA;",
    );
    folder
        .run(&["generate", "--aim", "own.exp", "part.map", "-o", "a.rs"])
        .succeeds();
    assert!(folder.text("a.rs").contains("i64"));
    folder
        .run(&["check", "--aim", "ap24", "part.map"])
        .exits(1)
        .says("ap214, ap242");
}

#[test]
fn an_imported_table_gives_the_same_code() {
    let folder = folder();
    folder.put(
        "more.map",
        "object part\n  attribute title\n    element: product.name\n",
    );
    folder
        .run(&["import", "part.map", "more.map", "-o", "all.map"])
        .succeeds()
        .says("1 object, 3 rows");
    folder
        .run(&["generate", "part.map", "more.map", "-o", "a.rs"])
        .succeeds();
    folder
        .run(&["generate", "all.map", "-o", "b.rs"])
        .succeeds();
    assert_eq!(folder.text("a.rs"), folder.text("b.rs"));

    folder.put("prose.txt", "This is no table.");
    folder
        .run(&["import", "prose.txt", "-o", "prose.map"])
        .exits(1)
        .says("prose.txt");
    assert!(!folder.path("prose.map").exists());
}

#[test]
fn no_input_is_overwritten() {
    let folder = folder();
    for command in ["generate", "import", "write"] {
        folder
            .run(&[command, "part.map", "-o", "./part.map"])
            .exits(2)
            .says("is an input");
    }
    assert_eq!(folder.text("part.map"), PART);
}
