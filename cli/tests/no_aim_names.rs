//! Paths live in tables: the code of `cad/` and `cli/` names no AIM entity or attribute.

use std::fs;
use std::path::{Path, PathBuf};

use stepmap::Builtin;

/// The ways to reach an instance or a value by a name in the code.
const BY_NAME: [&str; 6] = [
    "instances_of(\"",
    ".is(\"",
    "entity_named(\"",
    "attribute_named(\"",
    "Attribute::new(",
    "aim::",
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let each = |path: PathBuf| {
        if path.is_dir() {
            sources(&path)
        } else {
            vec![path]
        }
    };
    paths
        .flat_map(each)
        .filter(|it| !it.ends_with("tests.rs"))
        .collect()
}

/// Whether a word is `entity.attribute`, or an entity's name that is no plain English word.
/// An object of the same name, such as `si_unit`, may be named.
fn is_aim_name(word: &str) -> bool {
    let word = word.trim_matches('.').to_ascii_lowercase();
    let is_object = |name: &str| stepmap_ap214::OBJECTS.iter().any(|it| it.name() == name);
    Builtin::ALL.iter().any(|builtin| {
        let schema = builtin.dictionary();
        match word.split_once('.') {
            Some((entity, attribute)) => schema
                .entity_named(entity)
                .is_some_and(|entity| !schema.attributes_named(entity, attribute).is_empty()),
            None => word.contains('_') && schema.entity_named(&word).is_some() && !is_object(&word),
        }
    })
}

fn offences(line: &str) -> Vec<&str> {
    if line.trim_start().starts_with("//") {
        return Vec::new();
    }
    let texts = line.split('"').skip(1).step_by(2);
    // What is in braces is a variable.
    let texts = texts.flat_map(|text| text.split(['{', '}']).step_by(2));
    let is_in_word = |it: char| it.is_ascii_alphanumeric() || "_.".contains(it);
    let words = texts.flat_map(|text| text.split(move |it| !is_in_word(it)));
    let calls = BY_NAME.into_iter().filter(|call| line.contains(call));
    words
        .filter(|word| is_aim_name(word))
        .chain(calls)
        .collect()
}

#[test]
fn the_check_finds_entities_attributes_and_calls() {
    assert_eq!(offences(r#"name == "STYLED_ITEM""#), ["STYLED_ITEM"]);
    assert_eq!(offences(r#"it.get("product.id")"#), ["product.id"]);
    assert_eq!(
        offences(r#"graph.instances_of("product")"#),
        ["instances_of(\""]
    );
}

#[test]
fn the_upper_layers_name_no_entity_or_attribute() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let files = ["cad/src", "cli/src"].map(|folder| sources(&root.join(folder)));
    assert!(files.iter().all(|files| files.len() > 10));
    let mut found = Vec::new();
    for path in files.concat() {
        for (line, number) in fs::read_to_string(&path).unwrap().lines().zip(1..) {
            let place = |name| format!("{}:{number}: {name}", path.display());
            found.extend(offences(line).into_iter().map(place));
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}
