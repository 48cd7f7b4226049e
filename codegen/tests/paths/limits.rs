//! Short tables that expand to much are refused, or planned without going through all of it.

use crate::{codes, compile, config, part_with, rows};

/// From one product to the next.
const STEP: &str = "product <- product_related_product_category.products[i] \
                    product_related_product_category.products[i] -> ";

fn many(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// The message of the first refusal.
#[track_caller]
fn refusal(map: &str) -> String {
    let findings = compile(map).findings;
    let limit = findings.iter().find(|finding| finding.code == "limit");
    limit.expect("a limit is met").message.clone()
}

#[track_caller]
fn assert_refused(map: &str, cause: &str) {
    let message = refusal(map);
    assert!(message.contains(cause), "{message}");
}

#[test]
fn depth_counts_across_brackets_and_trees() {
    let nested = format!("{{{}", STEP.repeat(12)).repeat(3) + "product}}} product.name";
    let trees = format!("{{{STEP} product}}* product ").repeat(70) + "product.name";
    for path in [nested, trees] {
        assert_refused(&part_with("value", &path), "more than 64 instances");
    }
}

#[test]
fn a_mapping_cannot_double_or_deepen_without_end() {
    let chain = |conditions: &dyn Fn(String) -> String| {
        let link = |n| {
            let conditions = conditions(format!("{STEP} /MAPPING_OF(o{n})/"));
            format!("object o{}\n element: product {conditions}\n", n + 1)
        };
        format!("object o0\n element: product\n{}", many(60, link))
    };
    let doubling = chain(&|path| format!("{{{path}}} {{{path} product.id = 'a'}}"));
    assert_refused(&doubling, "more than 2000 steps and conditions");
    assert_refused(
        &chain(&|path| format!("{{{path}}}")),
        "more than 64 instances",
    );
}

#[test]
fn a_long_chain_of_later_mappings_is_named() {
    let link = |n| format!("object o{n}\n element: /MAPPING_OF(o{})/\n", n + 1);
    let map = many(70, link) + "object o70\n element: product\n";
    assert_refused(&map, "`o65` is reached through more than 64 tables");
}

#[test]
fn the_choices_about_one_instance_are_limited() {
    let choice = |n| format!("{{(product.id != 'a{n}') (product.name != 'b{n}')}} ");
    let map = |count| format!("object a\n element: product {}", many(count, choice));
    assert_eq!(rows(&compile(&map(16))), (1, 1, 1));
    assert_refused(&map(17), "more than 16 choices");
}

#[test]
fn own_rows_count_together() {
    let row = |n| format!("object a\n element: product.id = '{n}'\n");
    let compilation = compile(&many(1_100, row));
    assert_eq!(codes(&compilation), ["limit"]);
    assert!(compilation.plan.objects.is_empty());
}

#[test]
fn the_routes_of_an_object_count_with_those_it_inherits() {
    let attribute = |n| format!(" attribute a{n}\n  element: product.id\n");
    let map = format!(
        "object a\n element: product\n{}object b\n subtype of: a\n element: product\n{}",
        attribute(0),
        many(1_000, attribute)
    );
    let compilation = compile(&map);
    assert_eq!(codes(&compilation), ["limit"]);
    assert_eq!(rows(&compilation), (1_003, 2, 2));
}

#[test]
fn a_row_is_not_warned_of_every_other() {
    let attribute = |n| format!(" attribute a{n}\n  element: product.id\n");
    let compilation = compile(&format!(
        "object a\n element: product\n{}",
        many(40, attribute)
    ));
    assert_eq!(codes(&compilation), ["overlapping-rows"; 6]);
    assert!(
        compilation.findings[0]
            .message
            .ends_with("`a5` and 34 more")
    );
}

#[test]
fn the_objects_of_a_run_are_limited() {
    let map = many(10_001, |n| format!("object o{n}\n element: a\n"));
    assert_refused(&map, "more than 10000 objects");
}

fn on_schema(name: &str, declarations: &str, map: &str) -> stepmap_codegen::view::Compilation {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, format!("SCHEMA s; {declarations} END_SCHEMA;")).unwrap();
    config(map).aim(path).compilation().unwrap()
}

#[test]
fn a_contradiction_is_found_at_the_end_of_a_long_chain() {
    let schema = "ENTITY e; next : OPTIONAL e; name : STRING; END_ENTITY;";
    let far = |name| format!("{{{} e.name = '{name}'}}", "e.next -> ".repeat(50));
    let map = |second| {
        format!(
            "object a\n element: e {} {}\nobject b\n element: e",
            far("a"),
            far(second)
        )
    };
    assert_eq!(rows(&on_schema("chain.exp", schema, &map("a"))), (2, 2, 2));
    assert_eq!(
        codes(&on_schema("chain.exp", schema, &map("b"))),
        ["contradiction"]
    );
}

#[test]
fn a_lattice_of_subtypes_is_searched_once() {
    let diamond = |n| {
        format!(
            "ENTITY l{n} SUBTYPE OF (e{n}); END_ENTITY; ENTITY r{n} SUBTYPE OF (e{n}); END_ENTITY;
             ENTITY e{} SUBTYPE OF (l{n}, r{n}); END_ENTITY;",
            n + 1
        )
    };
    let schema = "ENTITY other; END_ENTITY; ENTITY e0; END_ENTITY;".to_owned() + &many(45, diamond);
    let compilation = on_schema("lattice.exp", &schema, "object a\n element: other => e0");
    assert_eq!(codes(&compilation), ["unrelated-entity"]);
}

#[test]
fn an_object_is_left_out_past_20_000_steps_and_conditions() {
    let conditions = many(40, |n| format!("{{product.id != 'p{n}'}} "));
    let object = |count| {
        let row = |n| format!("  attribute a{n}\n    path: {conditions} product.name\n");
        format!(
            "object part\n  element: product\n{}object other\n  element: group\n",
            many(count, row)
        )
    };
    assert_refused(&object(250), "20000 steps and conditions; it is left out");
    assert_eq!(compile(&object(250)).plan.objects.len(), 1);
}

#[test]
fn a_run_of_many_costly_rows_is_refused_as_a_whole() {
    // Each of 100 alternatives takes 900 further steps, which is within the limit for one path.
    let alternatives = many(100, |n| format!("(product.id = '{n}') "));
    let path = alternatives + &"product ".repeat(900) + "product.name";
    let object = |n| format!("object o{n}\n  element: product\n  attribute a\n    path: {path}\n");
    assert_refused(&many(6, object), "these 12 rows are too involved");
}
