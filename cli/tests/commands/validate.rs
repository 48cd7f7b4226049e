//! `stepmap validate`.

use serde_json::json;

use crate::{FIVE_OBJECTS, Folder, step_text};

#[test]
fn a_sound_file_passes_and_the_level_is_said() {
    let ran = Folder::new().run(&["validate", FIVE_OBJECTS]).succeeds();
    ran.prints("checked structure only: 0 findings")
        .says("--aim");
}

#[test]
fn findings_are_grouped_by_rule() {
    let folder = Folder::new();
    folder.put(
        "a.stp",
        step_text("#1=GROUP(1,$);\n#2=GROUP('b',2);\n#3=GROUP(3,$);"),
    );
    let ran = folder.run(&["validate", "a.stp"]).exits(1);
    let starts: Vec<&str> = ran
        .out
        .lines()
        .map(|line| line.split(':').next().unwrap())
        .collect();
    let expected = [
        "group.description",
        "  #2 (line 7)",
        "group.name",
        "  #1 (line 6)",
        "  #3 (line 8)",
        "checked structure only",
    ];
    assert_eq!(starts, expected);
}

#[test]
fn a_built_in_schema_overrides_the_one_that_the_file_names() {
    let ran = Folder::new().run(&[
        "validate",
        FIVE_OBJECTS,
        "--aim",
        "ap203",
        "--format",
        "json",
    ]);
    let report = ran.exits(1).json();
    assert_eq!(
        [&report["schema"], &report["level"]],
        ["config_control_design", "structure"]
    );
}

#[test]
fn an_express_file_has_its_rules_evaluated() {
    let folder = Folder::new();
    folder.put(
        "holes.exp",
        "SCHEMA holes; ENTITY hole; depth : REAL; WHERE wr1: depth > 0.0; END_ENTITY; END_SCHEMA;",
    );
    let file = |instances| step_text(instances).replace("AUTOMOTIVE_DESIGN", "HOLES");
    folder.put("good.stp", file("#1=HOLE(2.);"));
    folder.put("bad.stp", file("#1=HOLE(2.);\n#2=HOLE(-2.);"));
    folder
        .run(&["validate", "good.stp", "--aim", "holes.exp"])
        .succeeds()
        .prints("structure and rules: 0 findings");

    let report = folder
        .run(&[
            "validate",
            "bad.stp",
            "--aim",
            "holes.exp",
            "--format",
            "json",
        ])
        .exits(1)
        .json();
    let finding = &report["findings"][0];
    assert_eq!(
        json!([
            report["level"],
            report["valid"],
            finding["rule"],
            finding["instance"],
            finding["line"]
        ]),
        json!(["rules", false, "hole.wr1", "#2", 7])
    );
    folder.put("broken.exp", "SCHEMA holes;\nENTITY;");
    folder
        .run(&["validate", "good.stp", "--aim", "broken.exp"])
        .exits(1)
        .says("broken.exp:2:");
}

#[test]
fn a_short_form_is_linked_from_the_schema_path_and_says_what_it_is_without() {
    let folder = Folder::new();
    folder.put(
        "base.exp",
        "SCHEMA base; ENTITY hole; depth : REAL; WHERE wr1: depth > 0.0; END_ENTITY; END_SCHEMA;",
    );
    folder.put("top.exp", "SCHEMA top; USE FROM base; END_SCHEMA;");
    folder.put(
        "a.stp",
        step_text("#1=HOLE(-2.);").replace("AUTOMOTIVE_DESIGN", "TOP"),
    );
    let linked = ["validate", "a.stp", "--schema-path", ".", "--aim", "Top"];
    let ran = folder.run(&linked).exits(1);
    ran.prints("hole.wr1\n  rule: depth > 0.0\n  #1 (line 6)");
    let ran = folder.run(&[&linked[..], &["--format", "json"]].concat());
    assert_eq!(
        ran.exits(1).json()["rules"],
        json!({"hole.wr1": "depth > 0.0"})
    );

    let ran = folder
        .run(&["validate", "a.stp", "--aim", "top.exp"])
        .exits(1);
    assert_eq!(ran.out, "");
    ran.says("top is a short form, and was read without its imports: base; give the folder");
    let ran = folder.run(&["validate", "a.stp", "--schema-path", ".", "--aim", "tap"]);
    ran.exits(1).says("did you mean `top`?");
}
