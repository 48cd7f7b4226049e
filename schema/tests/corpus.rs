//! The published schemas, from the folder that `STEPMAP_CORPUS` names.

use std::path::PathBuf;

use stepmap_schema::{Builtin, Dictionary};

/// Each file with its numbers of entities and types.
const SCHEMAS: [(&str, usize, usize); 9] = [
    ("ap203-aim", 254, 69),
    ("ap203e2-mim", 1006, 240),
    ("ap210wd-aim", 793, 145),
    ("ap210wd-arm", 965, 160),
    ("ap214e3-aim", 915, 192),
    ("ap214e3-arm", 587, 103),
    ("ap238e3-aim", 1464, 332),
    ("ap238e3-arm", 221, 36),
    ("ap242e1-mim", 1726, 370),
];

fn corpus() -> PathBuf {
    std::env::var_os("STEPMAP_CORPUS")
        .expect("STEPMAP_CORPUS names the corpus folder")
        .into()
}

fn schema_path(name: &str) -> PathBuf {
    corpus().join(format!("schemas/{name}.exp"))
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_schema_reads_and_survives_the_compact_format() {
    for (name, entities, types) in SCHEMAS {
        let dictionary = Dictionary::open(schema_path(name)).unwrap();
        assert_eq!(
            (dictionary.entities().len(), dictionary.types().len()),
            (entities, types),
            "{name}"
        );
        let compact = dictionary.to_compact();
        assert!(
            Dictionary::from_compact(&compact).unwrap().to_compact() == compact,
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn built_in_dictionaries_are_what_the_tool_makes() {
    let sources = [
        "ap203-aim",
        "ap203e2-mim",
        "ap214e3-aim",
        "ap242e1-mim",
        "ap242e2-mim",
        "ap242e3-mim",
        "ap242e4-mim",
    ];
    assert_eq!(sources.len(), Builtin::ALL.len());
    for (builtin, source) in Builtin::ALL.iter().zip(sources) {
        let made = Dictionary::open(schema_path(source)).unwrap().to_compact();
        assert!(
            builtin.dictionary().to_compact() == made,
            "remake {}.txt",
            builtin.name()
        );
    }
}

#[cfg(feature = "rules")]
#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_rule_and_function_parses() {
    for (name, entities, types) in SCHEMAS {
        let (_, schema) = stepmap_schema::syntax::open(&schema_path(name)).unwrap();
        assert_eq!(
            (schema.entities.len(), schema.types.len()),
            (entities, types),
            "{name}"
        );
        if name == "ap214e3-aim" {
            assert_eq!((schema.rules.len(), schema.algorithms.len()), (272, 113));
        }
    }
}
