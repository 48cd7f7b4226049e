//! Code is generated for nearly every row of a published protocol, and what it writes reads back.

use std::collections::BTreeSet;

use stepmap_codegen::Severity;
use stepmap_tests::{calls, protocol, round_trip};

/// The codes of the diagnostics that cost a row, or its write direction.
const FAULTS: [&str; 4] = [
    "not-writable",
    "not-mapped",
    "derived-attribute",
    "object-left-out",
];

/// The AP210 objects that have rows for which no sample can be written, and why. Each such write
/// is refused with an error. Model-labelled.
const AP210_CONTRADICTIONS: [(&str, &str); 9] = [
    (
        "assembly_material_composition_relationship",
        "`quantity` wants a number where `as_required` wants a text",
    ),
    (
        "component_feature_to_layout_feature_relationship",
        "an inter_stratum_feature always fits the path to a laminate_component too",
    ),
    (
        "fabrication_joint",
        "one row of `fabrication_features_2` takes the attribute of `fabrication_features_1`",
    ),
    (
        "layout_spacing_requirement_non_conforming_design_object",
        "its targets' own tables fit the paths of other rows",
    ),
    (
        "part_text_template",
        "the path to a registered_font reads the item of the path to a font_definition",
    ),
    (
        "requirement_allocation",
        "its own row asks for other targets than two rows of `target_product_object` give",
    ),
    (
        "structured_text",
        "every external_definition is a descriptive item, so it reads as plain text too",
    ),
    (
        "substitute_product",
        "every usage that could be the target leads back to a product already",
    ),
    (
        "usage_concept_usage_relationship",
        "another mandatory row puts the item in a second shape, which this row reads too",
    ),
];

/// Returns the objects that have refused rows.
fn check(name: &str, objects: usize) -> BTreeSet<String> {
    let compilation = protocol::config(name).compilation().unwrap();
    let report = compilation.report();
    let outcome = round_trip(&compilation, calls(name));
    let writable = compilation
        .plan
        .objects
        .iter()
        .filter(|object| object.create.is_ok())
        .count();
    println!(
        "{name}: {} objects, {} rows, {} read, {} written; {} samples of {} objects and {} attribute rows; {} rows refused",
        report.objects,
        report.rows,
        report.rows_read,
        report.rows_written,
        outcome.samples,
        outcome.objects,
        outcome.rows,
        outcome.refused.len()
    );
    assert_eq!(report.objects, objects);
    assert!(
        report
            .diagnostics
            .iter()
            .all(|diagnostic| diagnostic.severity() == Severity::Warning)
    );
    assert!(
        report.rows_read * 100 >= report.rows * 98 && report.rows_written * 100 >= report.rows * 95
    );
    let faults = report
        .diagnostics
        .iter()
        .filter(|diagnostic| FAULTS.contains(&diagnostic.code()))
        .count();
    assert!(
        faults >= report.rows - report.rows_written,
        "a row has neither code nor a diagnostic"
    );
    assert!(outcome.failures.is_empty(), "{:#?}", outcome.failures);
    assert_eq!(outcome.objects, writable, "{:#?}", outcome.refused);
    outcome
        .refused
        .iter()
        .map(|(row, _)| row.split('.').next().unwrap().to_owned())
        .collect()
}

#[test]
fn every_form_of_the_notation() {
    assert_eq!(check("notation", 5), BTreeSet::new());
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn the_five_tables_as_published_with_and_without_the_arm() {
    for name in ["ap214", "ap214_without_arm"] {
        assert_eq!(check(name, 5), BTreeSet::new());
        let report = protocol::config(name).strict(true).check().unwrap();
        assert_eq!(
            (
                report.has_errors(),
                report.rows,
                report.rows_read,
                report.rows_written
            ),
            (false, 41, 41, 41)
        );
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn the_activity_module_on_ap242() {
    assert_eq!(check("activity", 4), BTreeSet::new());
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn ap238() {
    // Two of its 220 objects are marked NOT MAPPED.
    assert_eq!(check("ap238", 218), BTreeSet::new());
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn ap210() {
    assert_eq!(
        check("ap210", 650),
        AP210_CONTRADICTIONS
            .iter()
            .map(|(object, _)| (*object).to_owned())
            .collect()
    );
}
