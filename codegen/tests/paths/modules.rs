//! `/MAPPING_OF(X)/`, `/SUBTYPE(X)/` and `/SUPERTYPE(X)/`, as application modules use them.

use stepmap_codegen::view::{Field, Target, ValueType};

use crate::{codes, compile, config, field, field_names, object, only, rows};

const TARGETS: &str = "object part\n  element: product\n  attribute id\n    element: product.id\nobject paper\n  element: document\n";

fn release(title: &str, end: &str) -> String {
    format!(
        "{TARGETS}object release\n  element: applied_approval_assignment\n  attribute {title}\n    path: applied_approval_assignment.items[i] -> approval_item *> more_item more_item = {end}"
    )
}

fn targets(field: &Field) -> Vec<Target> {
    let target = |ty: &ValueType| match ty {
        ValueType::Reference(target) => target.clone(),
        other => panic!("{other:?}"),
    };
    field
        .variants
        .iter()
        .map(|variant| target(&variant.ty))
        .collect()
}

#[test]
fn a_last_mapping_without_a_table_costs_only_its_check() {
    let map = release("items", "/MAPPING_OF(Papre)/");
    let compilation = compile(&map);
    assert_eq!(rows(&compilation), (5, 5, 5));
    assert_eq!(
        targets(field(&compilation, "release.items")),
        [Target::Marker("papre".into())]
    );
    let (diagnostic, marked) = only(&compilation, "unchecked-target");
    assert_eq!(
        (&*marked, diagnostic.help()),
        ("/MAPPING_OF(Papre)/", Some("did you mean `paper`?"))
    );

    let elsewhere = config(&map)
        .extern_path("papre", "::other::Papre")
        .compilation()
        .unwrap();
    assert!(elsewhere.findings.is_empty());
    assert_eq!(
        targets(field(&elsewhere, "release.items")),
        [Target::Object("papre".into())]
    );
}

#[test]
fn a_mapping_without_a_table_in_a_condition_is_a_fault() {
    let compilation = compile(&release("items", "product {/MAPPING_OF(Tool)/}"));
    assert_eq!(codes(&compilation), ["unknown-object"]);
    assert_eq!(rows(&compilation), (5, 4, 4));
}

#[test]
fn the_mappings_that_end_a_path_are_the_members_of_its_select() {
    for title in ["items", "items to released_item"] {
        let compilation = compile(&release(
            title,
            "(/MAPPING_OF(Part)/) (/MAPPING_OF(Paper)/)",
        ));
        assert_eq!(
            targets(field(&compilation, "release.items")),
            ["part", "paper"].map(|name| Target::Object(name.into()))
        );
    }
}

#[test]
fn subtypes_are_alternatives_with_or_without_brackets() {
    let table = |element: &str| compile(&format!("{TARGETS}object asset\n  element: {element}"));
    let (bare, bracketed) = (
        table("/SUBTYPE(Part)/ /SUBTYPE(Paper)/"),
        table("(/SUBTYPE(Part)/) (/SUBTYPE(Paper)/)"),
    );
    assert!(bare.findings.is_empty(), "{:#?}", bare.findings);
    assert_eq!(bare.plan.objects, bracketed.plan.objects);
    assert_eq!(object(&bare, "part").supertypes, ["asset"]);
    assert_eq!(
        object(&bare, "part").pattern,
        object(&compile(TARGETS), "part").pattern
    );
}

#[test]
fn a_supertype_gives_its_attributes_and_their_paths() {
    let bolt = format!(
        "{TARGETS}object fastener\n  element: /SUPERTYPE(Part)/\nobject bolt\n  element: /SUPERTYPE(Fastener)/\n"
    );
    let pointing = compile(&format!(
        "{bolt}  attribute id\n    element: /SUPERTYPE(Fastener)/"
    ));
    assert!(pointing.findings.is_empty(), "{:#?}", pointing.findings);
    assert_eq!(object(&pointing, "bolt").supertypes, ["part", "fastener"]);
    assert_eq!(
        field_names(object(&pointing, "fastener")),
        ["id", "frame_of_reference"]
    );
    assert_eq!(
        field(&pointing, "bolt.id").writes,
        field(&pointing, "part.id").writes
    );

    let astray = compile(&format!(
        "{bolt}  attribute pitch\n    element: /SUPERTYPE(Fastener)/"
    ));
    assert_eq!(only(&astray, "no-path").1, "/SUPERTYPE(Fastener)/");
}
