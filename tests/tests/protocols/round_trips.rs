//! What each set of tables gives: exactly how many rows have code, how often each operation on
//! their objects succeeds, and which operations are refused. Each operation must also give the same
//! values, errors and bytes when the tables are run without compiling.

use std::collections::BTreeSet;

use stepmap::Tables;
use stepmap::samples::Operations;
use stepmap_codegen::Severity;
use stepmap_tests::{Counts, calls, protocol, round_trip};

/// The codes of the diagnostics that cost a row, or its write direction.
const FAULTS: [&str; 4] = [
    "not-writable",
    "not-mapped",
    "derived-attribute",
    "object-left-out",
];

/// How much of the tables has code.
#[derive(Debug, PartialEq, Eq)]
struct Generated {
    objects: usize,
    rows: usize,
    rows_read: usize,
    rows_written: usize,
}

/// The lines of a file in `exemptions/`, in which each paragraph is a reason and its refusals.
/// The reasons are model-labelled.
fn exempted(list: &str) -> BTreeSet<String> {
    let mut lines = BTreeSet::new();
    for paragraph in list.split_terminator("\n\n") {
        assert!(paragraph.starts_with("-- "), "no reason for {paragraph}");
        let refusals = paragraph.lines().filter(|line| !line.starts_with("-- "));
        lines.extend(refusals.map(str::to_owned));
    }
    lines
}

#[track_caller]
fn check(name: &str, generated: &Generated, counts: Counts, exemptions: &str) {
    let tables = Tables::load(&protocol::config(name)).unwrap();
    let calls: Vec<&dyn Operations> = calls(name).iter().map(|it| it as _).collect();
    let (report, outcome) = (tables.report(), round_trip(&tables, &calls));
    let found = Generated {
        objects: report.objects,
        rows: report.rows,
        rows_read: report.rows_read,
        rows_written: report.rows_written,
    };
    println!("{name}: {found:?}, {:?}", outcome.counts);

    let exempted = exempted(exemptions);
    let refused: BTreeSet<String> = outcome.refusals.iter().map(ToString::to_string).collect();
    let mut faults = [outcome.failures, outcome.differences].concat();
    for refusal in &outcome.refusals {
        if !exempted.contains(&refusal.to_string()) {
            faults.push(format!("{refusal}\n    {}", refusal.message));
        }
    }
    faults.extend(
        exempted
            .difference(&refused)
            .map(|line| format!("no longer refused: {line}")),
    );
    assert!(faults.is_empty(), "{name}:\n{}", faults.join("\n"));
    assert_eq!((&found, outcome.counts), (generated, counts));

    let diagnostics = || report.diagnostics.iter();
    assert!(diagnostics().all(|diagnostic| diagnostic.severity() == Severity::Warning));
    let explained = diagnostics().filter(|diagnostic| FAULTS.contains(&diagnostic.code()));
    assert!(
        explained.count() >= report.rows - report.rows_written,
        "a row has neither code nor a diagnostic"
    );
}

#[test]
fn every_form_of_the_notation() {
    let generated = Generated {
        objects: 5,
        rows: 24,
        rows_read: 24,
        rows_written: 24,
    };
    let counts = Counts {
        objects: 5,
        rows: 19,
        added: 30,
        read_back: 30,
        reopened: 30,
        unchanged_updates: 30,
        changing_updates: 56,
        removed: 30,
    };
    check("notation", &generated, counts, "");
}

#[test]
fn the_rarer_forms_on_ap242() {
    let generated = Generated {
        objects: 14,
        rows: 28,
        rows_read: 28,
        rows_written: 28,
    };
    let counts = Counts {
        objects: 14,
        rows: 14,
        added: 30,
        read_back: 30,
        reopened: 30,
        unchanged_updates: 30,
        changing_updates: 30,
        removed: 28,
    };
    check(
        "forms",
        &generated,
        counts,
        include_str!("exemptions/forms.txt"),
    );
}

#[test]
fn the_tables_that_are_hard_to_update() {
    let generated = Generated {
        objects: 4,
        rows: 9,
        rows_read: 9,
        rows_written: 9,
    };
    let counts = Counts {
        objects: 4,
        rows: 5,
        added: 9,
        read_back: 9,
        reopened: 9,
        unchanged_updates: 9,
        changing_updates: 11,
        removed: 9,
    };
    check("updates", &generated, counts, "");
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn the_five_tables_as_published() {
    let generated = Generated {
        objects: 5,
        rows: 41,
        rows_read: 41,
        rows_written: 41,
    };
    let counts = Counts {
        objects: 5,
        rows: 36,
        added: 53,
        read_back: 53,
        reopened: 53,
        unchanged_updates: 53,
        changing_updates: 89,
        removed: 52,
    };
    check(
        "ap214",
        &generated,
        counts,
        include_str!("exemptions/ap214.txt"),
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn the_five_tables_without_the_arm() {
    let generated = Generated {
        objects: 5,
        rows: 41,
        rows_read: 41,
        rows_written: 41,
    };
    let counts = Counts {
        objects: 5,
        rows: 36,
        added: 53,
        read_back: 53,
        reopened: 53,
        unchanged_updates: 53,
        changing_updates: 102,
        removed: 52,
    };
    check(
        "ap214_without_arm",
        &generated,
        counts,
        include_str!("exemptions/ap214.txt"),
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn the_activity_module_on_ap242() {
    let generated = Generated {
        objects: 4,
        rows: 17,
        rows_read: 17,
        rows_written: 17,
    };
    let counts = Counts {
        objects: 4,
        rows: 13,
        added: 17,
        read_back: 17,
        reopened: 17,
        unchanged_updates: 17,
        changing_updates: 22,
        removed: 17,
    };
    check("activity", &generated, counts, "");
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn ap238() {
    // Two of its 220 objects are marked NOT MAPPED.
    let generated = Generated {
        objects: 218,
        rows: 674,
        rows_read: 672,
        rows_written: 672,
    };
    let counts = Counts {
        objects: 218,
        rows: 454,
        added: 810,
        read_back: 810,
        reopened: 810,
        unchanged_updates: 810,
        changing_updates: 1226,
        removed: 804,
    };
    check(
        "ap238",
        &generated,
        counts,
        include_str!("exemptions/ap238.txt"),
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn ap210() {
    let generated = Generated {
        objects: 650,
        rows: 1941,
        rows_read: 1939,
        rows_written: 1934,
    };
    let counts = Counts {
        objects: 648,
        rows: 1259,
        added: 2858,
        read_back: 2858,
        reopened: 2858,
        unchanged_updates: 2858,
        changing_updates: 4022,
        removed: 2790,
    };
    check(
        "ap210",
        &generated,
        counts,
        include_str!("exemptions/ap210.txt"),
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn the_five_tables_pass_a_strict_check() {
    for name in ["ap214", "ap214_without_arm"] {
        let report = protocol::config(name).strict(true).check().unwrap();
        assert_eq!((report.has_errors(), report.rows_written), (false, 41));
    }
}
