//! Real files. The tests of the command line compare each value with the corpus's answers.

use std::collections::BTreeMap;
use std::path::PathBuf;

use stepmap::validate::Rules;
use stepmap_cad::Model;

use super::{PART, assert_same, block, reopened, samples};

fn corpus() -> PathBuf {
    std::env::var_os("STEPMAP_CORPUS")
        .expect("STEPMAP_CORPUS names the corpus")
        .into()
}

fn rules(edition: u8) -> Rules {
    Rules::open(corpus().join(format!("schemas/ap242e{edition}-mim.exp"))).unwrap()
}

/// How often each rule is broken or cannot be evaluated.
fn findings(rules: &Rules, model: &Model) -> BTreeMap<String, usize> {
    let (report, mut counts) = (rules.check(model.graph()), BTreeMap::new());
    for finding in report.findings().iter().chain(report.unevaluated()) {
        *counts.entry(finding.rule().to_owned()).or_default() += 1;
    }
    counts
}

/// The rules that are broken more often than before, with how much more.
fn new_findings(
    before: &BTreeMap<String, usize>,
    mut after: BTreeMap<String, usize>,
) -> BTreeMap<String, usize> {
    after.retain(|rule, count| {
        *count = count.saturating_sub(before.get(rule).copied().unwrap_or(0));
        *count > 0
    });
    after
}

/// Removes all PMI of each file, and writes it again from the values. The counts are those of its
/// dimensions, tolerances, datums and targets.
fn rewrite(edition: u8, files: &[(&str, [usize; 4])]) {
    let rules = rules(edition);
    for &(name, expected) in files {
        let mut model = Model::open(corpus().join(format!("files/pmi/{name}.stp"))).unwrap();
        let before = findings(&rules, &model);
        let [(Some(part), given)] = &model.pmi()[..] else {
            panic!("{name} has one part");
        };
        let targets = given.datums.values().map(|it| it.targets.len()).sum();
        assert_eq!(
            [
                given.dimensions.len(),
                given.tolerances.len(),
                given.datums.len(),
                targets
            ],
            expected,
            "{name}"
        );

        model.clear_pmi(*part).unwrap();
        for entity in [
            "dimensional_size",
            "dimensional_location",
            "shape_dimension_representation",
            "tolerance_value",
            "geometric_tolerance",
            "tolerance_zone",
            "datum",
            "datum_feature",
            "datum_target",
            "datum_system",
            "general_datum_reference",
        ] {
            assert_eq!(
                model.graph().instances_of(entity).count(),
                0,
                "{entity} in {name}"
            );
        }
        let numbers = model.add_pmi(*part, given).unwrap();
        let model = reopened(&model);
        let read = model.part(*part).unwrap().pmi();
        assert_same(given, &numbers, &read);
        assert_eq!(given.notes, read.notes, "{name}");
        assert_eq!(
            new_findings(&before, findings(&rules, &model)),
            BTreeMap::new(),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn files_of_edition_1_are_written_again() {
    rewrite(
        1,
        &[
            ("nist_ctc_01_asme1_ap242-e1", [12, 6, 3, 0]),
            ("nist_ctc_05_asme1_ap242-e1", [6, 10, 4, 2]),
            ("nist_ftc_09_asme1_ap242-e1", [27, 31, 8, 0]),
            // Its header says edition 1.
            ("nist_ftc_11_asme1_ap242-e2", [6, 4, 2, 0]),
        ],
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn files_of_edition_2_are_written_again() {
    rewrite(
        2,
        &[
            ("nist_ctc_03_asme1_ap242-e2", [10, 13, 6, 0]),
            ("nist_ftc_06_asme1_ap242-e2", [24, 28, 10, 6]),
            ("nist_ftc_10_asme1_ap242-e2", [26, 40, 11, 4]),
        ],
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn files_of_edition_3_are_written_again() {
    rewrite(
        3,
        &[
            ("nist_stc_06_asme1_ap242-e3", [17, 25, 6, 0]),
            ("nist_stc_08_asme1_ap242-e3", [7, 30, 8, 0]),
        ],
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn files_of_edition_4_are_written_again() {
    rewrite(
        4,
        &[
            ("NX_Plate_w_Hole_UUIDS_Rev_0.0", [1, 1, 3, 0]),
            ("V56R2022_plate_w_hole_UUIDS_rev_0.0", [1, 1, 3, 0]),
            ("creo903_plate_w_hole_UUIDS_rev_0-0-C", [1, 1, 3, 0]),
        ],
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn one_of_everything_meets_the_rules() {
    let (rules, mut model) = (rules(4), block(""));
    let before = findings(&rules, &model);
    model.add_pmi(PART, &samples::everything()).unwrap();
    // No placed target can meet both: its own rule wants its shape in the description, and
    // `datum_target.wr5` forbids one. Nor does the rule for a circle know of movable targets.
    let unavoidable = [
        ("datum_target.wr5", 3),
        ("placed_datum_target_feature.wr3", 1),
    ];
    let unavoidable = BTreeMap::from(unavoidable.map(|(rule, count)| (rule.to_owned(), count)));
    assert_eq!(new_findings(&before, findings(&rules, &model)), unavoidable);
}
