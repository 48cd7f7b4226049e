//! Tables that state the same facts give the same plans, and the code for the five is as reviewed.

use std::path::PathBuf;

use stepmap_codegen::view::Object;
use stepmap_codegen::{Aim, Config};
use stepmap_tests::protocol;

fn own_tables() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../generated/tables")
}

/// The plans by name, without what only says where in the files a row stands or how a case is worded.
fn plans(config: &Config) -> Vec<(String, String)> {
    let anonymous = |mut object: Object| {
        object.table = 0;
        object
            .fields
            .sort_by(|one, other| one.name.cmp(&other.name));
        let text = format!("{object:#?}");
        let mut lines = text.lines();
        let mut kept = Vec::new();
        while let Some(line) = lines.next() {
            let (indent, rest) = line.split_at(line.len() - line.trim_start().len());
            if ["rows: [", "origin: Rows(", "origin: Copy("].contains(&rest) {
                lines.find(|line| !line.starts_with(&format!("{indent} ")));
            } else if !rest.starts_with("text: ") {
                kept.push(line);
            }
        }
        (object.name, kept.join("\n"))
    };
    let compilation = config.compilation().unwrap();
    assert!(
        !compilation.report().has_errors(),
        "{:#?}",
        compilation.findings
    );
    let mut plans: Vec<_> = compilation
        .plan
        .objects
        .into_iter()
        .map(anonymous)
        .collect();
    plans.sort();
    plans
}

#[track_caller]
fn assert_same_plans(first: &Config, second: &Config) {
    let (first, second) = (plans(first), plans(second));
    assert_eq!(first.len(), second.len());
    for ((name, first), (_, second)) in first.iter().zip(&second) {
        let difference = first
            .lines()
            .zip(second.lines())
            .enumerate()
            .find(|(_, (one, other))| one != other);
        assert!(first == second, "{name}: {difference:?}");
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn the_published_tables_with_the_overlay_give_the_plans_of_stepmap_ap214() {
    let own = stepmap_ap214::TABLES.iter();
    let base = || Config::new().also_aim(stepmap_ap214::ALSO_AIM);
    let ours = own.clone().fold(base(), |config, (name, text)| {
        config.table_text(*name, *text)
    });
    let published = base().tables([protocol::corpus().join("tables/ap214")]);
    let published = own
        .filter(|(name, _)| !name.contains("standard"))
        .fold(published, |config, (name, text)| {
            config.table_text(*name, *text)
        });
    assert_same_plans(&ours, &published);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn the_activity_module_gives_the_same_plans_from_xml_and_from_yaml() {
    let yaml = Config::new()
        .aim(Aim::Ap242)
        .tables([protocol::corpus().join("tables/modules/activity.mapping.yaml")]);
    assert_same_plans(&protocol::config("activity"), &yaml);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn each_defect_of_the_published_tables_is_found_and_each_compiles_alone() {
    for (table, codes) in [
        (
            "group",
            &["language-is-object", "missing-label", "footnote"][..],
        ),
        (
            "incremental_model_change",
            &[
                "needs-other-attribute",
                "needs-other-attribute",
                "contradicts-target",
            ],
        ),
        ("property", &["same-path"]),
        ("view", &["same-case-text", "overlapping-targets"]),
        ("visual_appearance", &["language-row-differs"]),
    ] {
        let (_, report) = Config::new()
            .tables([protocol::corpus().join(format!("tables/ap214/{table}.txt"))])
            .strict(true)
            .generate()
            .unwrap();
        assert_eq!(
            report
                .diagnostics
                .iter()
                .map(|diagnostic| diagnostic.code())
                .collect::<Vec<_>>(),
            codes,
            "{table}"
        );
    }
}

#[test]
fn the_code_of_the_five_tables_is_as_reviewed_and_deterministic() {
    for table in [
        "group",
        "incremental_model_change",
        "property",
        "view",
        "visual_appearance",
    ] {
        let config = Config::new().tables([own_tables().join(format!("standard/{table}.map"))]);
        let (code, _) = config.generate().unwrap();
        assert_eq!(code, config.generate().unwrap().0);
        insta::assert_snapshot!(table, code);
    }
}
