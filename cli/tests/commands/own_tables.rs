//! `read` and `write` with `--tables`, and short forms with `--schema-path`.

use std::fs;

use serde_json::json;

use crate::Folder;

const TEAM: &str = "object team\n  element: group\n  attribute title\n    element: group.name\n";

fn run(folder: &Folder, line: &str) -> crate::Ran {
    folder.run(&line.split(' ').collect::<Vec<_>>())
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder.put("team.map", TEAM);
    folder.put("in.json", r#"{"@type": "team", "title": "welders"}"#);
    folder
}

#[test]
fn a_table_is_run_as_it_stands() {
    let folder = folder();
    run(&folder, "write in.json --tables team.map -o a.stp").succeeds();
    assert!(folder.text("a.stp").contains("#1=GROUP('welders',$);"));

    let note = "object team\n  attribute note\n    element: group.description\n";
    folder.put("more.map", note);
    folder.put(
        "in.json",
        r##"{"@type": "team", "@id": "#1", "note": "night"}"##,
    );
    let tables = "--tables team.map --tables more.map";
    run(
        &folder,
        &format!("write in.json {tables} --into a.stp -o a.stp"),
    )
    .says("1 updated");
    let ran = run(&folder, &format!("read a.stp {tables}")).succeeds();
    let team = json!({"@type": "team", "@id": "#1", "title": "welders", "note": "night"});
    assert_eq!((ran.array(), ran.err.as_str()), (vec![team], ""));
}

#[test]
fn a_built_in_schema_gives_a_new_file_its_header() {
    let folder = folder();
    run(
        &folder,
        "write in.json --tables team.map --aim ap242e3 -o a.stp",
    )
    .succeeds();
    assert!(folder.text("a.stp").contains("10303 442 4 1 4"));
}

#[test]
fn faults_of_the_tables_are_told() {
    let folder = folder();
    folder.put(
        "row.map",
        "object team\n  attribute a\n    element: group.nmae\n",
    );
    run(
        &folder,
        "write in.json --tables team.map --tables row.map -o a.stp",
    )
    .succeeds()
    .says("1 warning, and 1 row left out; see `stepmap check`");
    folder.put("all.map", "object team\n  element: gruop\n");
    run(&folder, "read a.stp --tables all.map")
        .exits(1)
        .says("all.map:2:");
    run(&folder, "read a.stp --tables missing.map")
        .exits(1)
        .says("missing.map");
    run(&folder, "read a.stp --arm arm.exp")
        .exits(2)
        .says("--tables");
    run(&folder, "write in.json --tables team.map -o team.map")
        .exits(2)
        .says("is an input");
}

/// The AIM `crew_mim` imports `group` from another file.
fn with_short_forms() -> Folder {
    let folder = folder();
    fs::create_dir(folder.path("library")).unwrap();
    for (file, schema) in [
        ("mim", "crew_mim; USE FROM groups; ENTITY shift; END_ENTITY"),
        ("groups", "groups; ENTITY group; name : STRING; END_ENTITY"),
        ("arm", "crew_arm; ENTITY team; title : STRING; END_ENTITY"),
    ] {
        folder.put(
            &format!("library/{file}.exp"),
            format!("SCHEMA {schema}; END_SCHEMA;"),
        );
    }
    folder
}

#[test]
fn every_command_finds_schemas_by_name() {
    let folder = with_short_forms();
    for (command, printed) in [
        ("check team.map", "2 rows: 0 left out"),
        ("generate team.map -o a.rs", ""),
        ("explain team team.map", "#1=GROUP('<title>');"),
        ("write in.json --tables team.map -o a.stp", ""),
        ("read a.stp --tables team.map", "welders"),
    ] {
        let schemas = "--schema-path library --aim Crew_mim --arm crew_arm";
        run(&folder, &format!("{command} {schemas}"))
            .succeeds()
            .prints(printed);
    }
    assert!(folder.text("a.stp").contains("#1=GROUP('welders');"));
    run(&folder, "check team.map --schema-path library --aim crew")
        .exits(1)
        .says("crew");
}

#[test]
fn a_short_form_alone_says_that_it_is_one() {
    let folder = with_short_forms();
    for command in [
        "check team.map",
        "generate team.map -o a.rs",
        "explain team team.map",
        "write in.json --tables team.map -o a.stp",
    ] {
        let ran = run(&folder, &format!("{command} --aim library/mim.exp"))
            .exits(1)
            .says("crew_mim is a short form, and was read without its imports: groups")
            .says("--schema-path");
        assert!(!ran.err.contains("unknown-name"), "{}", ran.err);
    }
    folder.put("arm.exp", "SCHEMA arm; USE FROM people; END_SCHEMA;");
    run(&folder, "check team.map --arm arm.exp")
        .succeeds()
        .says("warning: the schema arm is a short form");
}
