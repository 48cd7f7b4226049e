//! `stepmap read`.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};

use crate::{FIVE_OBJECTS, Folder, case, step_text};

fn strings(value: &Value) -> Vec<&str> {
    match value {
        Value::String(text) => vec![text],
        Value::Array(members) => members.iter().flat_map(strings).collect(),
        Value::Object(members) => members.values().flat_map(strings).collect(),
        _ => Vec::new(),
    }
}

#[test]
fn five_objects_read_as_their_table_of_answers_says() {
    let answers = fs::read_to_string(case("five-objects.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = answers
        .lines()
        .skip(1)
        .map(|row| row.split('\t').collect())
        .collect();
    let names: BTreeSet<&str> = rows.iter().map(|row| row[0]).collect();
    assert_eq!(names.len(), 5);
    for name in names {
        let objects = Folder::new().objects(FIVE_OBJECTS, name);
        let rows = || rows.iter().filter(|row| row[0] == name);
        let mut expected: Vec<&str> = rows().map(|row| row[1]).collect();
        expected.dedup();
        let ids: Vec<&str> = objects
            .iter()
            .flat_map(|object| strings(&object["@id"]))
            .collect();
        assert_eq!(ids, expected, "{name}");
        for row in rows() {
            let object = objects
                .iter()
                .find(|object| object["@id"] == row[1])
                .unwrap();
            let held = strings(object.get(row[2]).unwrap());
            for value in row[3].split_terminator('|') {
                assert!(held.contains(&value), "{row:?}: {held:?}");
            }
            for value in row[4].split_terminator('|') {
                assert!(!held.contains(&value), "{row:?}: {held:?}");
            }
        }
    }
}

#[test]
fn values_have_the_documented_forms() {
    let view = &Folder::new().objects(FIVE_OBJECTS, "VIEW")[0];
    assert_eq!(view["@type"], "view");
    assert_eq!(view["description"], "seen from the flange");
    assert_eq!(view["layout"], json!({"drawing_sheet": "#109"}));
    assert_eq!(view["view_space"], "#14");
    let name = json!({
        "text": "front view",
        "language": {"code": "eng", "country": "GB"},
        "translations": [{"text": "Vorderansicht", "language": {"code": "ger", "country": null}}],
    });
    assert_eq!(view["name"], name);
}

#[test]
fn each_object_comes_once_as_its_most_specific_type() {
    let objects = Folder::new()
        .run(&["read", FIVE_OBJECTS])
        .succeeds()
        .array();
    let types_of = |id: &str| -> BTreeSet<&str> {
        let same = objects.iter().filter(|object| object["@id"] == id);
        same.flat_map(|object| strings(&object["@type"])).collect()
    };
    assert_eq!(types_of("#400"), ["incremental_model_change"].into());
    assert_eq!(
        types_of("#521"),
        ["external_library_reference", "general_property"].into()
    );
    let number = |object: &Value| strings(&object["@id"])[0][1..].parse::<u64>().unwrap();
    assert!(objects.is_sorted_by_key(number));
}

#[test]
fn files_that_other_readers_get_wrong_give_their_group() {
    let expected = fs::read_to_string(case("part21/expected.tsv")).unwrap();
    for (file, name) in expected
        .lines()
        .skip(1)
        .map(|row| row.split_once('\t').unwrap())
    {
        let path = case("part21").join(file);
        let groups = Folder::new().objects(path.to_str().unwrap(), "group");
        assert_eq!(
            (&groups[0]["@id"], &groups[0]["name"]),
            (&json!("#1"), &json!(name)),
            "{file}"
        );
    }
}

#[test]
fn an_unreadable_object_has_its_line_and_stops_no_other() {
    let folder = Folder::new();
    folder.put(
        "a.stp",
        step_text("#1=GROUP('a',$);\n#2=GROUP(7,$);\n#3=GROUP('c',$);"),
    );
    let ran = folder.run(&["read", "a.stp"]).exits(1);
    let ran = ran.says("a.stp:7: group #2, name: ").says("1 of 3 objects");
    let names: Vec<Value> = ran
        .array()
        .iter()
        .map(|group| group["name"].clone())
        .collect();
    assert_eq!(names, ["a", "c"]);
}

#[test]
fn a_misspelt_type_gets_a_suggestion_and_no_objects_is_an_empty_array() {
    let folder = Folder::new();
    folder.put("a.stp", step_text(""));
    folder
        .run(&["read", "a.stp", "--object", "gruop"])
        .exits(2)
        .says("did you mean \"group\"?");
    assert_eq!(folder.run(&["read", "a.stp"]).succeeds().out, "[]\n");
    folder
        .run(&["read", "b.stp"])
        .exits(1)
        .says("b.stp: cannot read");
}

#[test]
fn the_encoding_can_be_named() {
    let folder = Folder::new();
    let text = step_text("#1=GROUP('@',$);");
    let (before, after) = text.split_once('@').unwrap();
    folder.put(
        "a.stp",
        [before.as_bytes(), b"\xC1\xE3\xBC\xFE", after.as_bytes()].concat(),
    );
    folder
        .run(&["read", "a.stp"])
        .succeeds()
        .says("warning: a.stp:6")
        .says("--encoding");
    let ran = folder
        .run(&["read", "a.stp", "--encoding", "gbk"])
        .succeeds();
    assert_eq!((&ran.array()[0]["name"], &*ran.err), (&json!("零件"), ""));

    folder
        .run(&["read", "a.stp", "--encoding", "klingon"])
        .exits(2)
        .says("`klingon` is unknown");

    folder.put("a.json", &ran.out);
    folder
        .run(&[
            "write",
            "a.json",
            "--into",
            "a.stp",
            "--encoding",
            "gbk",
            "-o",
            "a.stp",
        ])
        .succeeds()
        .says("0 updated, 1 unchanged");
}
