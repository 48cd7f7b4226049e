//! The rules of five protocols on files from real CAD systems. The expected findings are
//! model-labelled: each was compared with the rule's text and the instances in the file.

use std::collections::BTreeMap;

use stepmap::OpenOptions;
use stepmap::validate::Rules;

use crate::places;
use crate::support::corpus;

/// A file, a finding in it, and what in the file breaks the rule.
type Sample = (&'static str, &'static str, &'static str);

/// Checks every file whose schema starts with one of `prefixes`. No rule may be unevaluable.
fn check_all(
    schema: &str,
    prefixes: &[&str],
    file_count: usize,
    samples: &[Sample],
) -> BTreeMap<String, Vec<String>> {
    let rules = Rules::open(corpus(&format!("schemas/{schema}.exp"))).unwrap();
    let index = std::fs::read_to_string(corpus("files/cad/INDEX.tsv")).unwrap();
    let listed = index
        .lines()
        .filter_map(|line| line.split_once('\t'))
        .map(|(file, rest)| ("cad", file, rest));
    let programs = ["cc1.stp", "milling.stp"].map(|file| ("ap238", file, "AP238"));
    let mut found = BTreeMap::new();
    for (folder, file, declared) in listed.chain(programs) {
        if prefixes
            .iter()
            .any(|prefix| declared.to_uppercase().starts_with(prefix))
        {
            let path = corpus(&format!("files/{folder}/{file}"));
            let report = rules.check(
                &OpenOptions::new()
                    .schema(rules.dictionary())
                    .open(path)
                    .unwrap(),
            );
            assert_eq!(report.unevaluated(), [], "{file}");
            found.insert(file.to_owned(), places(report.findings()));
        }
    }
    assert_eq!(found.len(), file_count);
    for (file, finding, reason) in samples {
        let (_, findings) = found
            .iter()
            .find(|(name, _)| name.starts_with(file))
            .expect(file);
        assert!(
            findings.iter().any(|found| found == finding),
            "{file} lacks {finding}: {reason}"
        );
    }
    found
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn ap214() {
    let found = check_all(
        "ap214e3-aim",
        &["AUTOMOTIVE_DESIGN"],
        22,
        &[
            (
                "VCNL4040",
                "face_surface.face_geometry #2591",
                "the surface is `$`",
            ),
            (
                "VCNL4040",
                "advanced_face.wr1 #2591",
                "so it is none of the three kinds",
            ),
            (
                "s1-c5",
                "product_related_product_category.products #8",
                "the set is empty",
            ),
            (
                "SW_Kailh",
                "styled_item.item #11",
                "a representation is styled",
            ),
            (
                "Push_SMD_6.2",
                "structure.entities #20",
                "an entity of AP203",
            ),
            (
                "Push_SMD_6.2",
                "application_context.context_elements #23",
                "no context element uses it",
            ),
            ("Push_SMD_6.2", "face.wr2 #392", "two outer bounds"),
            (
                "Push_SMD_6.2",
                "restrict_approval.wr2 #35",
                "the date has no role",
            ),
            (
                "Push_SMD_RA",
                "product_definition_usage.ur1 #29",
                "two usages 'pin2' of one part",
            ),
            (
                "DRL0008A",
                "draughting_model.ur1 #3736",
                "a second model named 'Default'",
            ),
            (
                "DRL0008A",
                "compatible_dimension.wr1 #1705",
                "a 3D point in a 2D context",
            ),
            (
                "DRL0008A",
                "camera_model_d3.wr2 #1709",
                "a 3D camera in that context",
            ),
            (
                "DSE0006A",
                "general_property_association.wr2 #2730",
                "the general property has no name",
            ),
            (
                "DSE0006A",
                "product_requires_id_owner.wr1 #1310",
                "a part that nobody owns",
            ),
            (
                "DFN-6",
                "dependent_instantiable_colour_rgb.wr1 #1",
                "only a string mentions '#1'",
            ),
            (
                "sg1-c5",
                "dependent_instantiable_measure_with_unit.wr1 #14",
                "nothing uses it",
            ),
            (
                "SW_Kailh",
                "measure_with_unit.wr1 #1066",
                "a ratio with the unit of a density",
            ),
            (
                "SW_Kailh",
                "founded_item.wr1 #1771",
                "nothing uses the style",
            ),
            (
                "SW_Kailh",
                "representation_item.wr1 #11",
                "it is in no representation",
            ),
            (
                "io1-cm",
                "draughting_pre_defined_text_font.wr1 #7500",
                "the name is not just 'ISO 3098'",
            ),
            (
                "20-pin",
                "subtype_mandatory_founded_item.wr1 #1",
                "the rule omits the styles",
            ),
            (
                "as1-oc",
                "application_protocol_definition_required.wr1",
                "the name lacks `_LF`",
            ),
        ],
    );
    let files_with = |rule: &str| -> Vec<&str> {
        let has_it = |findings: &[String]| findings.iter().any(|finding| finding.starts_with(rule));
        found
            .iter()
            .filter(|(_, findings)| has_it(findings))
            .map(|(file, _)| file.as_str())
            .collect()
    };
    // Seven files store the dimensions of converted units, as their editions may. This one also
    // stores those of an SI unit, which every edition derives.
    assert_eq!(files_with("named_unit.dimensions"), ["line_traf.stp"]);
    // These assemblies have their placements swapped: the parent's shape is `rep_1`.
    assert_eq!(
        files_with("coordinated_assembly_and_shape"),
        ["20-pin_SMT_header.STEP", "VCNL4040.step"]
    );
    // Its slant and rotation are both zero, and yet distinct members of their set.
    assert!(
        !found["io1-cm-214.stp"]
            .iter()
            .any(|finding| finding.starts_with("text_style_with_box"))
    );
    // This file's geometry and topology are sound.
    let mut rules: Vec<_> = found["as1-oc-214.stp"]
        .iter()
        .filter_map(|finding| finding.split('.').next())
        .collect();
    rules.dedup();
    assert_eq!(
        rules,
        [
            "application_protocol_definition_required",
            "product_requires_id_owner",
            "subtype_mandatory_founded_item"
        ]
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn ap203() {
    let found = check_all(
        "ap203-aim",
        &["CONFIG_CONTROL_DESIGN"],
        7,
        &[
            (
                "orientation",
                "person.middle_names #147",
                "an empty list instead of `$`",
            ),
            (
                "orientation",
                "product_definition_usage.wr1 #141",
                "the part contains itself",
            ),
            (
                "orientation",
                "representation_relationship_with_transformation.wr1 #174",
                "one context on both sides",
            ),
            (
                "DDA0008E",
                "structure.entities #1",
                "the first edition has no colours",
            ),
            (
                "DDA0008E",
                "named_unit.dimensions #2311",
                "`*` where this edition stores a value",
            ),
        ],
    );
    // Apart from its styles, which this edition lacks, this file keeps every rule.
    assert!(
        found["box_ap203.step"]
            .iter()
            .all(|finding| finding.starts_with("structure.entities"))
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn ap203e2() {
    check_all(
        "ap203e2-mim",
        &["AP203"],
        2,
        &[
            (
                "as1_pe",
                "structure.entities #2878",
                "the long form lacks product_category_relationship",
            ),
            (
                "nist_ctc",
                "cc_design_approval.items #14",
                "the select lacks product_definition",
            ),
        ],
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn ap242() {
    // The corpus has no schema for its AP210 file. AP242 has most of its entities.
    check_all(
        "ap242e1-mim",
        &["AP242", "AP210"],
        9,
        &[
            (
                "creo903",
                "datum.wr3 #1237",
                "the datum is product definitional",
            ),
            (
                "creo903",
                "general_datum_reference.wr2 #1300",
                "'' instead of `$`",
            ),
            (
                "creo903",
                "annotation_occurrence.wr1 #1231",
                "it is no geometric item",
            ),
            (
                "creo903",
                "presentation_style_assignment.styles #359",
                ".NULL. without its type",
            ),
            (
                "external_temp",
                "datum_system.ur1 #9771",
                "several systems have no name",
            ),
            (
                "external_temp",
                "camera_model.wr1 #11433",
                "nothing maps or transforms it",
            ),
            (
                "simple_sign",
                "structure.combination #360",
                "a combination of a later edition",
            ),
            (
                "DO-214",
                "representation.context_of_items #996",
                "#1023 is not in the file",
            ),
        ],
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn ap238() {
    check_all(
        "ap238e3-aim",
        &["AP238"],
        2,
        &[
            (
                "cc1",
                "instanced_feature.wr2 #567",
                "the feature is not product definitional",
            ),
            (
                "milling",
                "machining_technology.wr1 #800",
                "two properties 'feedrate'",
            ),
            ("milling", "pocket.wr1 #4800", "its description is empty"),
            (
                "milling",
                "feature_optional_machining_property_process.wr1 #3300",
                "several operations machine it",
            ),
        ],
    );
}
