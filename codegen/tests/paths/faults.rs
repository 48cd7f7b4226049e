//! A fault is marked where it stands, and costs only its row, or only that row's writing.

use stepmap_codegen::Severity;

use crate::{codes, compile, config, field, field_names, object, only, part_with, rows};

const MISSPELT: &str = "\
object part
  element: product
  attribute id
    element: prodcut.id
  attribute name
    element: product.nmae
object zone
  subtype of: prat
  element: coordinated_universal_time_offset
  attribute hours
    path: {coordinated_universal_time_offset.sense = .AHAED.} coordinated_universal_time_offset.hour_offset
";

#[test]
fn all_misspelt_names_of_a_run_get_their_place_and_a_suggestion() {
    let compilation = compile(MISSPELT);
    let expected = [
        ("unknown-name", 4, "prodcut.id", "product"),
        ("unknown-attribute", 6, "product.nmae", "name"),
        ("unknown-object", 8, "prat", "part"),
        ("wrong-literal", 11, ".AHAED.", "ahead"),
    ];
    assert_eq!(codes(&compilation), expected.map(|(code, ..)| code));
    for (code, line, text, meant) in expected {
        let (diagnostic, marked) = only(&compilation, code);
        assert_eq!(
            (diagnostic.file(), diagnostic.line(), &*marked),
            ("test.map", line, text)
        );
        assert_eq!(
            diagnostic.help(),
            Some(&*format!("did you mean `{meant}`?"))
        );
    }
}

#[test]
fn an_entity_of_another_built_in_schema_is_located() {
    let compilation = compile("object mesh\n  element: coordinates_list");
    assert_eq!(
        only(&compilation, "unknown-name").0.help(),
        Some("it is in ap242: choose such a schema with `aim`, or add it with `also_aim`")
    );
}

#[test]
fn a_faulty_path_costs_only_its_row() {
    let faults = [
        ("path-syntax", "product.name, if there is one", ","),
        ("unknown-name", "product the product.name", "the"),
        ("no-entity", "label.name", "label.name"),
        ("no-attribute", "product <-", "<-"),
        ("no-attribute", "product = 'bolt'", "'bolt'"),
        ("no-reference", "product.name -> person", "person"),
        ("no-reference", "product <- person.id", "person.id"),
        ("unrelated-entity", "product => person", "person"),
        (
            "unrelated-entity",
            "product <- approval.status",
            "approval.status",
        ),
        ("wrong-start", "person.id", "person.id"),
        ("wrong-literal", "product.name = 3", "3"),
        ("not-mapped", "NOT MAPPED", "NOT MAPPED"),
        (
            "not-mapped",
            "NO MAPPING EXTENSION PROVIDED",
            "NO MAPPING EXTENSION PROVIDED",
        ),
        ("no-path", "PATH", "value"),
        (
            "contradiction",
            "{product.name = 'a'} {product.name = 'b'} product.description",
            "value",
        ),
        (
            "ambiguous",
            "product [product.name] [product.description]",
            "[",
        ),
        (
            "unknown-object",
            "product.frame_of_reference[i] -> {/MAPPING_OF(CONTEXT)/} product_context.name",
            "/MAPPING_OF(CONTEXT)/",
        ),
    ];
    for (code, path, text) in faults {
        let map = part_with("value", path).replace("path: PATH", "element: PATH");
        let compilation = compile(&map);
        assert_eq!(codes(&compilation), [code], "{path}");
        let (diagnostic, marked) = only(&compilation, code);
        assert_eq!(
            (diagnostic.severity(), &*marked),
            (Severity::Warning, text),
            "{path}"
        );
        assert!(
            diagnostic
                .message()
                .ends_with("this row of `part.value` is left out"),
            "{path}"
        );
        assert_eq!(rows(&compilation), (3, 2, 2), "{path}");
        assert!(field(&compilation, "part.id").is_writable());

        assert!(config(&map).generate().is_ok(), "{path}");
        assert!(config(&map).strict(true).generate().is_err(), "{path}");
    }
}

#[test]
fn faults_that_only_some_entities_can_have() {
    let faults = [
        (
            "derived-attribute",
            "direction",
            "direction.dim",
            "computed by the schema",
        ),
        (
            "ambiguous",
            "rep_item_group",
            "rep_item_group.name",
            "has 2 attributes named `name`",
        ),
        (
            "not-a-member",
            "measure_with_unit",
            "measure_with_unit.value_component -> measure_value = label",
            "cannot hold a `label`",
        ),
    ];
    for (code, entity, path, cause) in faults {
        let compilation = compile(&format!(
            "object thing\n  element: {entity}\n  attribute value\n    path: {path}"
        ));
        let (diagnostic, _) = only(&compilation, code);
        assert!(diagnostic.message().contains(cause), "{diagnostic}");
        assert_eq!(rows(&compilation), (2, 1, 1), "{path}");
    }
}

#[test]
fn a_path_that_no_valid_file_can_have_costs_only_its_writing() {
    let path = "colour_rgb <- applied_ineffectivity_assignment.items[i] effectivity_assignment.assigned_effectivity -> effectivity.id";
    let map =
        format!("object paint\n  element: colour_rgb\n  attribute withdrawn\n    path: {path}");
    let compilation = compile(&map);
    let (diagnostic, marked) = only(&compilation, "not-writable");
    assert_eq!(marked, "withdrawn");
    assert!(
        diagnostic.message().ends_with(
            "does not let `applied_ineffectivity_assignment.items` refer to a `colour_rgb`"
        ),
        "{diagnostic}"
    );
    assert_eq!(rows(&compilation), (2, 2, 1));
    assert!(object(&compilation, "paint").create.is_ok());
    assert!(config(&map).strict(true).check().unwrap().has_errors());
}

#[test]
fn a_faulty_alternative_costs_only_itself() {
    let compilation = compile(&part_with("value", "(product.name) (product.title)"));
    let (diagnostic, marked) = only(&compilation, "unknown-attribute");
    assert_eq!(marked, "product.title");
    assert!(
        diagnostic
            .message()
            .ends_with("this alternative is left out")
    );
    assert_eq!(rows(&compilation), (3, 3, 3));
}

#[test]
fn an_alternative_that_the_object_cannot_have_is_reported() {
    for (path, code) in [
        ("(product.name) (person.id)", "wrong-start"),
        (
            "(product.name) ({product.id = 'a'} {product.id = 'b'} product.description)",
            "contradiction",
        ),
    ] {
        let compilation = compile(&part_with("value", path));
        assert!(
            only(&compilation, code)
                .0
                .message()
                .ends_with("this alternative is left out")
        );
        assert_eq!(rows(&compilation), (3, 3, 3));
    }
}

#[test]
fn a_faulty_object_takes_its_rows_along_and_no_other_object() {
    let map = part_with("name", "product.name")
        + "object man\n  element: preson\n  attribute id\n    element: person.id";
    let compilation = compile(&map);
    assert_eq!(codes(&compilation), ["unknown-name", "object-left-out"]);
    assert_eq!(rows(&compilation), (5, 3, 3));
}

#[test]
fn a_fault_that_leaves_nothing_is_an_error() {
    assert!(
        compile("object man\n  element: preson")
            .report()
            .has_errors()
    );
}

#[test]
fn cycles_end() {
    let mappings = compile(
        "object a\n  element: /MAPPING_OF(B)/\nobject b\n  element: /MAPPING_OF(A)/\nobject c\n  element: product",
    );
    assert_eq!(codes(&mappings), ["unknown-object"; 2]);
    assert_eq!(rows(&mappings), (3, 1, 1));

    let supertypes = compile(
        "object a\n  subtype of: b\n  element: person\n  attribute id\n    element: person.id\nobject b\n  subtype of: a\n  element: person",
    );
    assert_eq!(codes(&supertypes), ["supertype-cycle"; 2]);
    assert!(field_names(object(&supertypes, "b")).is_empty());
}

#[test]
fn alternatives_that_multiply_meet_a_limit() {
    let path = "(product) (product) {product} ".repeat(12) + "product.name";
    let compilation = compile(&part_with("value", &path));
    assert_eq!(codes(&compilation), ["limit"]);
    assert_eq!(rows(&compilation), (3, 2, 2));
}

#[test]
fn a_copy_of_another_type_is_left_out() {
    let compilation = compile(
        "object day\n  element: calendar_date\n  attribute day\n    element: calendar_date.day_component\n    copy: calendar_date <- description_attribute.described_item description_attribute.attribute_value",
    );
    assert_eq!(only(&compilation, "wrong-copy").0.line(), 5);
    assert!(object(&compilation, "day").copies.is_empty());
}

#[test]
fn a_language_row_must_name_its_attribute() {
    let compilation = compile(&part_with(
        "name to multi_language_string",
        "product <- attribute_language_assignment.items[i]",
    ));
    assert_eq!(codes(&compilation), ["language-row"]);
    assert_eq!(rows(&compilation), (3, 2, 2));
}

#[test]
fn a_path_that_the_own_row_excludes_is_reported_whole_or_in_part() {
    let table = |path: &str| {
        compile(&part_with("value", path).replace(
            "element: product\n",
            "element: product {product.name = 'a'}\n",
        ))
    };
    let excluded = "({product.name = 'b'} product.description)";
    for (path, read) in [
        (excluded.to_owned(), 2),
        (format!("{excluded} (product.name)"), 3),
    ] {
        let compilation = table(&path);
        assert_eq!(codes(&compilation), ["contradiction"]);
        assert_eq!(rows(&compilation), (3, read, read));
    }
}
