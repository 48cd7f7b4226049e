//! A loose spelling with one meaning gives the plan of the strict one.

use stepmap_codegen::view::ValueType;

use crate::{codes, compile, field, only, part_with};

const STRICT: &str = "product identification_item = product identification_item <- applied_identification_assignment.items[i] \
    applied_identification_assignment applied_identification_assignment <= identification_assignment identification_assignment \
    {identification_assignment.role -> identification_role identification_role.name = 'old number'} \
    identification_assignment.assigned_id";

/// Replaces a piece of the strict path, and returns the codes and marked texts of the diagnostics.
#[track_caller]
fn respelled(piece: &str, loose: &str) -> Vec<(&'static str, String)> {
    assert!(STRICT.contains(piece), "{piece}");
    let strict = compile(&part_with("number", STRICT));
    let loose = compile(&part_with("number", &STRICT.replacen(piece, loose, 1)));
    assert!(strict.findings.is_empty());
    assert_eq!(
        loose.plan.objects, strict.plan.objects,
        "{:#?}",
        loose.findings
    );
    codes(&loose)
        .into_iter()
        .map(|code| (code, only(&loose, code).1))
        .collect()
}

#[test]
fn loose_forms_are_taken_silently() {
    let condition = "{identification_assignment.role -> identification_role identification_role.name = 'old number'}";
    let step = "<= identification_assignment identification_assignment ";
    let forms = [
        // A condition between an operator and its operand.
        (
            &*format!("{step}{condition}"),
            &*format!("<= {condition} identification_assignment"),
        ),
        (
            "-> identification_role identification_role.name = 'old number'",
            "-> {identification_role.name = 'old number'} identification_role",
        ),
        // An operator at the end of a bracket.
        (
            "applied_identification_assignment <=",
            "(applied_identification_assignment <=)",
        ),
        ("identification_item <-", "[identification_item <-]"),
        // Steps and restatements that are left out.
        (step, ""),
        ("identification_item = product identification_item", ""),
        (
            "identification_role identification_role.name",
            "identification_role.name",
        ),
        (
            ".role -> identification_role identification_role.name",
            ".role.name",
        ),
        // Either order of a select and its member, and an extension that the long form has merged.
        (
            "identification_item = product",
            "product = identification_item",
        ),
        (
            "identification_item = product",
            "identification_item *> shop_item shop_item = product",
        ),
        // Quotes, wrapped texts and continued lines.
        ("'old number'", "`old number'"),
        ("'old number'", "'old\n      number'"),
        ("= product", "= \\\n      product"),
        ("= product", "= ?\n      product"),
    ]
    .map(|(piece, loose)| (piece.to_owned(), loose.to_owned()));
    for (piece, loose) in forms {
        assert_eq!(respelled(&piece, &loose), [], "{loose}");
    }
}

#[test]
fn slips_with_one_meaning_are_taken_with_a_warning() {
    let slips = [
        ("<=", "=>", "reversed-operator", "=>"),
        (
            ".role ->",
            ".role <-",
            "reversed-operator",
            "identification_role",
        ),
        (
            "<-",
            "->",
            "reversed-operator",
            "applied_identification_assignment.items[i]",
        ),
        (
            ".role",
            ".role[i]",
            "misplaced-index",
            "identification_assignment.role[i]",
        ),
        (
            "-> identification_role",
            "-> identification_role[i]",
            "misplaced-index",
            "identification_role[i]",
        ),
    ];
    for (piece, loose, code, marked) in slips {
        assert_eq!(respelled(piece, loose), [(code, marked.to_owned())]);
    }
}

#[test]
fn a_text_for_a_reference_is_that_of_its_only_attribute() {
    let plan = |condition: &str| {
        let compilation = compile(&format!(
            "object font\n  element: externally_defined_text_font\n  path: {{{condition} = 'catalogue'}}"
        ));
        assert!(
            compilation.findings.is_empty(),
            "{:#?}",
            compilation.findings
        );
        compilation.plan.objects
    };
    assert_eq!(
        plan("externally_defined_item.source"),
        plan("externally_defined_item.source -> external_source.source_id")
    );

    let several = compile(&part_with(
        "value",
        "{product.frame_of_reference[i] = 'a'} product.name",
    ));
    assert_eq!(codes(&several), ["wrong-literal"]);
}

#[test]
fn a_list_of_texts_with_an_open_alternative_is_any_text() {
    let plain = compile(&part_with("value", "product.name"));
    let open = compile(&part_with(
        "value",
        "product.name {(product.name) (product.name = 'a') (product.name = 'b')}",
    ));
    assert_eq!(field(&open, "part.value"), field(&plain, "part.value"));
}

#[test]
fn items_and_truth_values_need_no_dots() {
    for (entity, attribute, item) in [
        ("shape_aspect", "product_definitional", "TRUE"),
        ("coordinated_universal_time_offset", "sense", "ahead"),
    ] {
        let table = |value: &str| {
            compile(&format!(
                "object thing\n  element: {entity}\n  path: {{{entity}.{attribute} = {value}}}"
            ))
        };
        let bare = table(item);
        assert!(bare.findings.is_empty(), "{:#?}", bare.findings);
        assert_eq!(bare.plan.objects, table(&format!(".{item}.")).plan.objects);
        assert_eq!(
            only(&table(&format!("{item}x")), "wrong-literal").1,
            format!("{item}x")
        );
    }
}

#[test]
fn a_language_row_may_give_text_and_language_as_required_paths() {
    let holder = "product.frame_of_reference[i] -> product_context";
    let language = format!(
        "{holder} <- attribute_language_assignment.items[i] {{attribute_classification_assignment.attribute_name = 'name'}}"
    );
    let table = |path: &str| {
        compile(
            &part_with("trade to multi_language_string", path)
                .replace("    path:", "    element: product_context.name\n    path:"),
        )
    };
    let both = table(&format!("[{holder} product_context.name] [{language}]"));
    assert_eq!(
        field(&both, "part.trade").variants[0].ty,
        ValueType::Translated
    );
    assert_eq!(both.plan.objects, table(&language).plan.objects);
}
