//! The published schemas, from the folder that `STEPMAP_CORPUS` names.

use std::collections::BTreeMap;
use std::path::PathBuf;

use stepmap_schema::{Builtin, Dictionary, Named, SchemaPath, Slot, Type};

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

fn short_forms() -> SchemaPath {
    SchemaPath::new([corpus().join("schemas/short-forms")]).unwrap()
}

/// Each entity with its attributes in the order of a file.
fn layouts(dictionary: &Dictionary) -> BTreeMap<&str, Vec<(&str, bool, bool)>> {
    let describe = |slot: Slot| {
        (
            dictionary.attribute(slot.attribute).name(),
            slot.optional,
            slot.derived,
        )
    };
    let layout = |id| dictionary.slots(&[id]).into_iter().map(describe).collect();
    dictionary
        .entities()
        .map(|id| (dictionary.entity(id).name(), layout(id)))
        .collect()
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn linked_protocols_equal_their_published_long_forms() {
    let path = short_forms();
    for (module, entities, files) in [
        (
            "ap203_configuration_controlled_3d_design_of_mechanical_parts_and_assemblies",
            1006,
            257,
        ),
        (
            "ap210_electronic_assembly_interconnect_and_packaging_design",
            1518,
            370,
        ),
    ] {
        let linked = path.link(format!("{module}_mim")).unwrap();
        let ours = &linked.dictionary;
        assert_eq!(
            (ours.entities().len(), linked.files.len()),
            (entities, files)
        );
        let published = schema_path(&format!("short-forms/modules/{module}/mim_lf"));
        let published = Dictionary::open(published).unwrap();
        assert!(layouts(ours) == layouts(&published), "{module}");
        assert_eq!(ours.backings().len(), published.backings().len());

        let admitted = |of: &Dictionary, named: Named| -> Vec<bool> {
            of.entities()
                .map(|id| of.admits(&Type::Named(named), id))
                .collect()
        };
        let mut wider = Vec::new();
        for id in published.types() {
            let name = published.defined_type(id).name();
            let theirs = admitted(&published, Named::Type(id));
            let ours = admitted(ours, ours.lookup(name).expect(name));
            assert!(
                theirs
                    .iter()
                    .zip(&ours)
                    .all(|(theirs, ours)| theirs <= ours),
                "{name}"
            );
            wider.extend((theirs != ours).then_some(name));
        }
        // The long forms drop members of these that the short forms list and import.
        assert_eq!(
            wider,
            ["annotation_representation_select", "sketch_basis_select"]
        );
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_module_links_alone() {
    let path = short_forms();
    let (mut modules, mut entities, mut errors) = (0, [0, 0], Vec::new());
    for module in corpus()
        .join("schemas/short-forms/modules")
        .read_dir()
        .unwrap()
    {
        let module = module.unwrap().path();
        modules += 1;
        for (file, total) in ["arm.exp", "mim.exp"].iter().zip(&mut entities) {
            match path.link(module.join(file)) {
                Ok(linked) => *total += linked.dictionary.entities().len(),
                Err(error) => errors.push(error.to_string()),
            }
        }
    }
    assert_eq!(errors, [""; 0]);
    assert_eq!((modules, entities), (301, [90_103, 102_372]));
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn one_attribute_differs_between_the_first_and_third_editions_of_ap214() {
    let first = short_forms().link("automotive_design").unwrap().dictionary;
    let third = Builtin::Ap214.dictionary();
    let (mut first, third) = (layouts(&first), layouts(&third));
    assert_eq!(first.len(), 894);
    first.retain(|name, layout| third[name] != *layout);
    assert_eq!(Vec::from_iter(first.into_keys()), ["conversion_based_unit"]);
}
