//! Doubts about a table that cost no row, even in a strict run.

use stepmap_codegen::Config;

use crate::{config, only, part_with};

const NAMED: &str = "product <- applied_identification_assignment.items[i]";

const LANGUAGE: &str = "<- attribute_language_assignment.items[i] {attribute_classification_assignment.attribute_name = 'name'}";

#[track_caller]
fn check(config: Config, code: &str, marked: &str, message: &str) {
    let compilation = config.strict(true).compilation().unwrap();
    let (diagnostic, text) = only(&compilation, code);
    assert_eq!(text.trim(), marked);
    assert!(diagnostic.message().contains(message), "{diagnostic}");
    assert!(
        !compilation.report().has_errors(),
        "{:#?}",
        compilation.findings
    );
}

fn two_rows(first: (&str, &str), second: (&str, &str)) -> Config {
    config(&format!(
        "{}  attribute {}\n    path: {}",
        part_with(first.0, first.1),
        second.0,
        second.1
    ))
}

#[test]
fn slips_in_cases() {
    let table = "object note\n  case #1: If so.\n  case #2: If so.\n  element: #1: (group) #2: (person)\n  attribute title\n    path: ";
    let row = |path: &str| config(&format!("{table}{path}"));
    check(
        row("#1: (group.name) (person.id)"),
        "missing-label",
        "(",
        "read as `#2`",
    );
    check(
        row("#1: (group.name) #2: (see NOTE 1)"),
        "footnote",
        "see NOTE 1",
        "writing this case is an error",
    );
    check(row("group.name"), "same-case-text", "case #2", "#1 and #2");
}

#[test]
fn an_element_that_the_path_does_not_start_at() {
    check(
        config("object note\n  element: person\n  path: group"),
        "element-differs",
        "person",
        "the path alone is used",
    );
}

#[test]
fn a_path_that_the_table_of_its_target_contradicts() {
    let map = part_with(
        "value to draft",
        "product.frame_of_reference[i] -> {product_context.name = 'darft'}",
    ) + "object draft\n  element: product_context\n  path: {product_context.name = 'draft'}";
    check(
        config(&map),
        "contradicts-target",
        "darft",
        "asks for `name = 'darft'`, but the table of `draft` asks for `name = 'draft'`",
    );
}

#[test]
fn targets_that_cannot_be_told_apart() {
    let context = "product.frame_of_reference[i] -> product_context";
    check(
        two_rows(("use to trade", context), ("use to craft", context)),
        "same-path",
        "use to craft",
        "both are read as `trade`",
    );
    let named = format!("{context} {{product_context.name = 'craft'}}");
    check(
        two_rows(("use to trade", context), ("use to craft", &named)),
        "overlapping-targets",
        "use to trade",
        "also reaches a `craft`",
    );
}

#[test]
fn rows_that_meet() {
    let any = format!("{NAMED} identification_assignment.assigned_id");
    let old = format!(
        "{NAMED} {{identification_assignment.role -> identification_role.name = 'old'}} identification_assignment.assigned_id"
    );
    let general = format!("{any}\n    count: optional");
    check(
        two_rows(("number", &general), ("old_number", &old)),
        "overlapping-rows",
        "number",
        "left to that row",
    );

    let map = "object version\n  element: product_definition_formation\n  attribute part to part\n    path: product_definition_formation.of_product -> product\n  attribute name\n    path: product_definition_formation.of_product -> product.name";
    check(
        config(map),
        "needs-other-attribute",
        "name",
        "through the value of `part`",
    );
}

#[test]
fn languages() {
    let pool = format!(
        "object pool\n  element: group\n  attribute name\n    element: group.name\n  attribute name to multi_language_string\n    path: group {LANGUAGE}"
    );
    check(
        config(&pool),
        "language-is-object",
        "pool",
        "read as `pool` objects",
    );

    let context = "product.frame_of_reference[i] -> product_context";
    let plain = format!("{context} {{product_context.discipline_type = 'a'}} product_context.name");
    let rows = two_rows(
        ("name", &plain),
        (
            "name to multi_language_string",
            &format!("{context} {LANGUAGE}"),
        ),
    );
    check(
        rows,
        "language-row-differs",
        "name to multi_language_string",
        "the plain row's path is used",
    );
}

#[test]
fn an_alternative_that_cannot_be_written() {
    let map = "object paint\n  element: colour_rgb\n  attribute code\n    path: (colour_rgb.name) (colour_rgb <- applied_identification_assignment.items[i] identification_assignment.assigned_id)";
    check(
        config(map),
        "partly-writable",
        "code",
        "does not let `applied_identification_assignment.items` refer to a `colour_rgb`",
    );
    check(
        config("object link\n  element: (group) (approval_assignment) (group_assignment)"),
        "partly-writable",
        "link",
        "`group_assignment` is abstract",
    );
}

#[test]
fn an_attribute_that_the_arm_lacks() {
    let with_arm = |map: &str| config(map).arm("tests/paths/arm.exp");
    let map = part_with("nmae", "product.name");
    check(
        with_arm(&map),
        "not-in-arm",
        "nmae",
        "gives `part` no attribute `nmae`",
    );
    let compilation = with_arm(&map).compilation().unwrap();
    assert_eq!(
        only(&compilation, "not-in-arm").0.help(),
        Some("did you mean `name`?")
    );

    // A stated count shows that the row is meant, and an imported supertype may have the attribute.
    for map in [format!("{map}    count: one"), map.replace("part", "tool")] {
        assert!(with_arm(&map).check().unwrap().diagnostics.is_empty());
    }
}
