//! STEP files that are unusual in their header, sections or schema.

use std::fs;

use crate::{Folder, case};

/// A folder with a copy of the case as `a.stp`.
fn with(name: &str) -> Folder {
    let folder = Folder::new();
    folder.put("a.stp", fs::read(case(name)).unwrap());
    folder.put("group.json", r#"[{"@type": "group", "name": "new"}]"#);
    folder
}

#[test]
fn a_component_in_another_file_is_named_by_its_uri() {
    let folder = with("reference-section.stp");
    let bom = folder.run(&["bom", "a.stp"]).succeeds();
    assert_eq!((&*bom.out, &*bom.err), ("frame\n└── 1 × pin.stp#top\n", ""));
    folder.run(&["validate", "a.stp"]).succeeds();
    let read = folder.run(&["read", "a.stp"]).succeeds();
    assert_eq!(
        read.err,
        "warning: a.stp:21: next_higher_assembly #30, related: the path ends at #30 \
         (next_assembly_usage_occurrence): product_definition_relationship.related_product_definition \
         refers to #22, which is in another file, <pin.stp#top>; the object is left out\n"
    );
    assert_eq!(read.array().len(), 4);
}

#[test]
fn a_material_in_an_ap203_file_is_read_and_reported() {
    let folder = with("ap203-extras.stp");
    let bom = folder.run(&["bom", "a.stp"]).succeeds();
    assert_eq!((&*bom.out, &*bom.err), ("rod\n  material: Brass\n", ""));
    folder
        .run(&["validate", "a.stp"])
        .exits(1)
        .prints("the schema has no entity descriptive_representation_item; it is in ap203e2");
    let narrow = folder.run(&["bom", "a.stp", "--aim", "ap203"]).succeeds();
    assert_eq!(
        narrow.says("is not in the dictionary used (ap203)").out,
        "rod\n"
    );
}

#[test]
fn an_unknown_definition_gets_one_message_and_aim_mends_it() {
    let folder = with("unknown-definition.stp");
    let bom = folder.run(&["bom", "a.stp"]).exits(1);
    assert_eq!(bom.err.lines().count(), 1, "{}", bom.err);
    bom.says("error: a.stp:6:1: ")
        .says("footprint_definition is not in the dictionary used (ap242)")
        .says("--aim or OpenOptions::schema names another dictionary");

    let subtype = "entity footprint_definition product_definition\n has a label\n has b optional label\n has c label\n";
    let dictionary = stepmap::Builtin::Ap242.dictionary().to_compact();
    folder.put(
        "wider.txt",
        dictionary.replace("end complete", &format!("{subtype}end complete")),
    );
    let bom = folder
        .run(&["bom", "a.stp", "--aim", "wider.txt"])
        .succeeds();
    assert_eq!((&*bom.out, &*bom.err), ("board\n└── 1 × pad\n", ""));
    let read = folder
        .run(&["read", "a.stp", "--aim", "wider.txt"])
        .succeeds();
    assert_eq!(read.prints(r##""@id": "#22""##).err, "");
    let write = |output| {
        folder.run(&[
            "write",
            "group.json",
            "--into",
            "a.stp",
            "--aim",
            "wider.txt",
            "-o",
            output,
        ])
    };
    assert_eq!(write("b.stp").succeeds().err.lines().count(), 1);
    write("wider.txt").exits(2);
}

#[test]
fn aim_chooses_the_schema_of_a_new_file() {
    let folder = with("two-sections.stp");
    folder
        .run(&["write", "group.json", "--aim", "ap242", "-o", "b.stp"])
        .succeeds();
    assert!(folder.text("b.stp").contains("FILE_SCHEMA(('AP242_MANAGED"));
    folder
        .run(&["bom", "b.stp", "--aim", "ap999"])
        .exits(1)
        .says("the built-in schemas are ap203");
}

#[test]
fn a_new_group_goes_into_the_section_of_its_schema() {
    let folder = with("two-sections.stp");
    folder
        .run(&["write", "group.json", "--into", "a.stp", "-o", "b.stp"])
        .succeeds();
    let expected = folder
        .text("a.stp")
        .replacen("$);\n", "$);\n#3=GROUP('new',$);\n", 1);
    assert_eq!(folder.text("b.stp"), expected);
}

#[test]
fn an_incomplete_header_stops_validate_alone() {
    let folder = with("header-incomplete.stp");
    folder
        .run(&["validate", "a.stp"])
        .exits(1)
        .prints("the header has no FILE_NAME");
    assert_eq!(folder.run(&["bom", "a.stp"]).succeeds().out, "cone\n");
    assert_eq!(folder.objects("a.stp", "item").len(), 1);
}

#[test]
fn messages_name_a_merge_conflict_and_a_whole_schema() {
    with("merge-markers.stp")
        .run(&["bom", "a.stp"])
        .exits(1)
        .says("a.stp:1:1: this is the marker of a merge conflict");
    with("schema-with-hyphen.stp")
        .run(&["bom", "a.stp"])
        .succeeds()
        .says("the schema ISO-10303-042 is not built in");
}
