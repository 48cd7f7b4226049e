//! Which built-in dictionary a header chooses, and which edition it declares.

use stepmap_schema::{Builtin, Dictionary, Edition};

const AP242: &str = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF";

#[test]
fn the_object_identifier_chooses_the_edition_of_ap242() {
    for (identifier, expected) in [
        ("", Builtin::Ap242),
        (" { }", Builtin::Ap242),
        (". {1 0 10303 442 1 1 4 }", Builtin::Ap242),
        (" { 1 0 10303 442 20130219 1 4 }", Builtin::Ap242),
        (" { 1 0 10303 442 2 1 4 }", Builtin::Ap242e2),
        ("{1 0 10303 442 3 1 4}", Builtin::Ap242e2),
        (
            " { iso standard 10303 part(442) version(4) }",
            Builtin::Ap242e3,
        ),
        (" { 1 0 10303 442 5 1 4 }", Builtin::Ap242e4),
        (" { 1 0 10303 442 7 1 4 }", Builtin::Ap242e4),
        (" { 1 0 10303 442 9 1 4 }", Builtin::Ap242e4),
    ] {
        let entry = format!("{AP242}{identifier}");
        assert_eq!(Builtin::for_file_schema(&entry), Some(expected), "{entry}");
    }
    for name in ["ap242", AP242] {
        assert_eq!(Builtin::from_name(name), Some(Builtin::Ap242));
    }
}

#[test]
fn a_header_declares_an_edition_or_leaves_it_open() {
    for (entry, expected) in [
        ("CONFIG_CONTROL_DESIGN", "AP203 edition 1"),
        ("AUTOMOTIVE_DESIGN", "AP214"),
        (
            "AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }",
            "AP214 edition 1",
        ),
        (
            "AUTOMOTIVE_DESIGN_CC2 { 1 2 10303 214 -1 1 5 1 }",
            "a draft of AP214",
        ),
        (Builtin::Ap242e2.file_schema(), "AP242 edition 2"),
    ] {
        assert_eq!(Edition::declared(entry).unwrap().to_string(), expected);
    }
    let namesake = Dictionary::from_express("a.exp", "SCHEMA automotive_design; END_SCHEMA;");
    assert_eq!(Edition::of(&namesake.unwrap()), None);
}
