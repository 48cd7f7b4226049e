//! Files that hold more than their schema has.

use std::sync::Arc;

use stepmap::{Builtin, Graph, OpenOptions, Value, validate};

use crate::{file, open};

fn declaring(schema: &str, data: &str) -> String {
    let header = "HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');";
    file(data)
        .replace("AUTOMOTIVE_DESIGN", schema)
        .replace("HEADER;", header)
}

fn warnings(graph: &Graph) -> Vec<String> {
    graph.warnings().iter().map(ToString::to_string).collect()
}

const EXTRAS: &str = "#1=DESCRIPTIVE_REPRESENTATION_ITEM('Brass','');
#2=(COLOUR()COLOUR_RGB(1.,0.,0.)COLOUR_SPECIFICATION('red'));
#3=COORDINATES_LIST('',1,((0.,0.,0.)));";

#[test]
fn entities_of_other_built_in_schemas_are_read_and_still_reported() {
    let mut graph = open(declaring("CONFIG_CONTROL_DESIGN", EXTRAS));
    assert_eq!(warnings(&graph), [""; 0]);
    assert_eq!(graph.schema().name(), "config_control_design");
    assert_eq!(graph.instances_of("representation_item").count(), 2);
    assert_eq!(
        graph.instance(2).unwrap().get("red"),
        Some(Value::Real(1.0))
    );
    graph.set(1, "description", "CuZn37".into()).unwrap();

    let report = validate::structure(&graph);
    let later = "it is in ap203e2, ap214, ap242";
    assert_eq!(
        Vec::from_iter(
            report
                .findings()
                .iter()
                .map(|finding| finding.message().to_owned())
        ),
        [
            format!("the schema has no entity descriptive_representation_item; {later}"),
            format!("the schema has no entity colour; {later}"),
            format!("the schema has no entity colour_rgb; {later}"),
            format!("the schema has no entity colour_specification; {later}"),
            "the schema has no entity coordinates_list; it is in ap242".to_owned(),
        ]
    );
}

#[test]
fn edits_keep_to_the_declared_schema_and_to_what_the_file_uses() {
    let mut graph = open(declaring("CONFIG_CONTROL_DESIGN", EXTRAS));
    assert!(graph.add(&["group"], [("name", "a".into())]).is_err());
    // The description is optional in the later protocols.
    let error = graph
        .add(&["organization"], [("name", "Acme".into())])
        .unwrap_err();
    assert_eq!(error.message(), "organization.description needs a value");
}

#[test]
fn a_file_that_needs_nothing_more_has_the_built_in_dictionary() {
    for data in ["#1=GROUP('a',$);", "#1=WIDGET();"] {
        assert!(Arc::ptr_eq(
            open(file(data)).schema(),
            &Builtin::Ap214.dictionary()
        ));
    }
}

#[test]
fn what_fits_no_dictionary_is_warned_of() {
    let remedy = "--aim or OpenOptions::schema names another dictionary";
    let data = "#1=GROUP('a',$);\n#2=WIDGET();#3=COORDINATES_LIST(1);#4=WIDGET(1);";
    assert_eq!(
        warnings(&open(file(data))),
        [format!(
            "part.stp:7:1: widget, coordinates_list (in ap242) are not in the dictionary used \
             (ap214), so their instances are kept but not read; {remedy}"
        )]
    );
    let named = OpenOptions::new().schema(Builtin::Ap203);
    assert_eq!(
        warnings(&named.open_bytes("a.stp", file("#1=GROUP('a',$);")).unwrap()),
        [format!(
            "a.stp:6:1: group (in ap203e2, ap214, ap242) is not in the dictionary used (ap203), \
             so its instances are kept but not read; {remedy}"
        )]
    );
    assert_eq!(
        warnings(&open(declaring("ISO-10303-042 { 1 }", ""))),
        [format!(
            "part.stp:3:1: the schema ISO-10303-042 is not built in, so the file is read by \
             ap242; {remedy}"
        )]
    );
}

#[test]
fn further_entities_do_not_hide_that_a_file_is_of_another_edition() {
    let graph = open(declaring(
        "AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }",
        EXTRAS,
    ));
    assert_eq!(
        validate::structure(&graph).notes(),
        ["the file declares AP214 edition 1, and was checked against AP214 edition 3"]
    );
}
