//! Errors about files, whose paths a test that compiles in another folder could not fix.

use std::path::Path;

fn derive(item: &str) -> syn::Result<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/tables");
    let tokens = crate::derive(&syn::parse_str(item).unwrap(), &folder)?;
    Ok(tokens.to_string())
}

#[track_caller]
fn assert_fails(item: &str, expected: &[&str]) {
    let errors: Vec<String> = derive(item)
        .unwrap_err()
        .into_iter()
        .map(|error| error.to_string())
        .collect();
    let [error] = &errors[..] else {
        panic!("{errors:#?}")
    };
    assert!(expected.iter().all(|part| error.contains(part)), "{error}");
}

#[test]
fn a_bound_row_with_a_fault_shows_its_place_in_the_file() {
    assert_fails(
        r#"#[aim(table = "workshop.map")] struct PowerTool { misspelt: String }"#,
        &[
            "workshop.map:9:",
            "element: product.nme",
            "did you mean `name`?",
        ],
    );
}

#[test]
fn names_that_the_table_lacks_get_a_suggestion() {
    assert_fails(
        r#"#[aim(table = "workshop.map")] struct Tol {}"#,
        &["no object `tol`", "`tool`?"],
    );
    assert_fails(
        r#"#[aim(table = "workshop.map")] struct Tool { numbr: String }"#,
        &["no attribute `numbr`", "`number`?"],
    );
    assert_fails(
        r#"#[aim(table = "workshop.map")] struct Tool { #[aim(kind)] sort: Sort }"#,
        &["no alternatives"],
    );
}

#[test]
fn a_stated_count_and_several_targets_bind_the_type() {
    assert_fails(
        r#"#[aim(table = "workshop.map")] struct Shelf { label: Option<String> }"#,
        &["exactly one value", "use `String`"],
    );
    assert_fails(
        r#"#[aim(table = "depot.map", schema = "depot.exp", arm = "depot-arm.exp")]
           struct Stack { code: String }"#,
        &["use `Option<String>`"],
    );
    assert_fails(
        r#"#[aim(table = "workshop.map")] struct Loan { things: Ref<Tool> }"#,
        &["use `Vec<E>`", "`Tool(Ref<T>)`, `Grade(Ref<T>)`"],
    );
}

#[test]
fn a_file_of_the_wrong_sort_is_named() {
    assert_fails(r#"#[aim(table = ".")] struct Tool {}"#, &["is a folder"]);
    assert_fails(
        r#"#[aim(table = "depot.exp")] struct Tool {}"#,
        &["depot.exp", "no mapping table"],
    );
    assert_fails(
        r#"#[aim(entity = "a", schema = "depot.map")] struct A {}"#,
        &["depot.map:1:"],
    );
}

#[test]
fn the_compiler_is_told_of_every_file_that_was_read() {
    let item = r#"#[aim(table = "depot.map", schema = "depot.exp", arm = "depot-arm.exp")] struct Stack {}"#;
    let tokens = derive(item).unwrap();
    let included: Vec<&str> = tokens
        .split("include_bytes ! (\"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next())
        .collect();
    let names: Vec<_> = included
        .iter()
        .filter_map(|path| Path::new(path).file_name())
        .collect();
    assert_eq!(names, ["depot.map", "depot-arm.exp", "depot.exp"]);
}

#[test]
fn a_fault_in_the_objects_write_default_is_an_error() {
    assert_fails(
        r#"#[aim(table = "workshop.map")] struct Bench {}"#,
        &["did you mean `description`?"],
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn structs_bind_to_the_published_tables() {
    let corpus = std::env::var("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus");
    let structs = [
        (
            "group",
            "Group { kind: Kind, name: Text, purpose: Option<String>, element: Vec<Element> }",
        ),
        (
            "view",
            "View { id: Option<String>, name: Text, layout: Layout, view_placement: Id }",
        ),
        (
            "visual_appearance",
            "VisualAppearance { lustre: String, colour_name: Option<Text> }",
        ),
        (
            "property",
            "Property { id: String, allowed_unit: Vec<Ref<Unit>>, property_source: Option<Id> }",
        ),
        (
            "incremental_model_change",
            "IncrementalModelChange { added_element: Vec<Id>, basis_model: Basis }",
        ),
    ];
    for (table, item) in structs {
        for arm in [
            String::new(),
            format!(r#"arm = "{corpus}/schemas/ap214e3-arm.exp""#),
        ] {
            let item = format!(
                r#"#[aim(table = "{corpus}/tables/ap214/{table}.txt", {arm})] struct {item}"#
            );
            let tokens = derive(&item).unwrap_or_else(|error| panic!("{item}: {error}"));
            assert!(
                tokens.contains(&format!("ObjectType :: new ({table:?}")),
                "{item}"
            );
        }
    }
}
