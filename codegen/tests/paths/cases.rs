//! What the cases of a table become.

use stepmap_codegen::view::Count;
use stepmap_codegen::view::{Field, ValueType};

use crate::{codes, compile, field, field_names, object, only, part_with};

fn items(field: &Field) -> Vec<&str> {
    let ValueType::Enumeration(items) = &field.variants[0].ty else {
        panic!("{field:#?}")
    };
    items.iter().map(|(name, _)| name.as_str()).collect()
}

const CASES: &str = "#1: (|group|) #2: (group => class)";

#[test]
fn kinds_are_named_by_entity_and_then_by_literal() {
    let exact = compile(&format!("object pool\n  element: group\n  path: {CASES}"));
    assert_eq!(items(field(&exact, "pool.kind")), ["group", "class"]);

    let nested = compile(
        "object note\n  element: #3: (group) #4: (action_method)\n  path: \
        {#1: (#3: (group.name = 'open') #4: (action_method.name = 'open')) \
         #2: (#3: (group.name = 'shut') #4: (action_method.name = 'shut'))}",
    );
    assert_eq!(
        items(field(&nested, "note.kind")),
        [
            "group open",
            "group shut",
            "action_method open",
            "action_method shut"
        ]
    );
}

#[test]
fn a_row_that_only_tells_the_cases_apart_is_the_choice_of_kind() {
    let table = |cases: &str| {
        compile(&format!(
            "object pool\n{cases}  element: group\n  path: {CASES}\n  attribute sorted\n    element: IDENTICAL MAPPING\n    path: {CASES}"
        ))
    };
    let truth = table("  case #1: If sorted is FALSE.\n  case #2: If sorted is TRUE.\n");
    assert_eq!(field_names(object(&truth, "pool")), ["sorted"]);
    assert_eq!(
        field(&truth, "pool.sorted").variants[0].ty,
        ValueType::Boolean
    );
    assert_eq!(items(field(&table(""), "pool.sorted")), ["group", "class"]);
}

#[test]
fn a_case_with_a_faulty_path_is_not_matched_by_its_element_alone() {
    let faulty = compile(
        "object note\n  element: #1: (group) #2: (person)\n  path: #1: (group) #2: (person.idd = 'a')",
    );
    assert_eq!(codes(&faulty), ["unknown-attribute"]);
    assert_eq!(
        object(&faulty, "note").pattern,
        object(&compile("object note\n  element: group"), "note").pattern
    );
}

#[test]
fn a_case_that_the_path_lacks_is_mapped_by_its_element() {
    let table = |element: &str, path: &str| {
        compile(&format!(
            "object note\n  element: #1: (group) #2: (approval)\n  attribute title\n    element: #1: ({element}) #2: (PATH)\n    path: #2: (approval.status -> approval_status.name) {path}"
        ))
    };
    let (short, full) = (
        table("group.name", ""),
        table("group.name", "#1: (group.name)"),
    );
    assert_eq!(field(&short, "note.title").paths.len(), 2);
    assert_eq!(short.plan.objects, full.plan.objects);

    assert_eq!(only(&table("PATH", ""), "no-path").1, "#1: ");
}

#[test]
fn a_literal_picks_one_member_only_if_it_names_it() {
    let count = |condition: &str| {
        let path =
            format!("product.frame_of_reference[i] -> product_context {{{condition} = 'a'}}");
        field(
            &compile(&part_with("value to context", &path)),
            "part.value",
        )
        .count
    };
    assert_eq!(count("product_context.name"), Count::Optional);
    assert_eq!(
        count("product_context <- product.frame_of_reference[i] product.name"),
        Count::Set
    );
}

#[test]
fn a_closed_choice_of_texts_is_one_value() {
    let path = "product.frame_of_reference[i] -> product_context.name";
    let count = |path: &str| field(&compile(&part_with("value", path)), "part.value").count;
    assert_eq!(count(path), Count::Set);
    assert_eq!(
        count(&format!(
            "{path} {{(product_context.name = 'a') (product_context.name = 'b')}}"
        )),
        Count::Optional
    );
}
