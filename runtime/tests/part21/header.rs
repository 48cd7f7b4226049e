//! The header and the reference section: read, edited and validated.

use stepmap::{Graph, Id, validate};

use crate::{open, saved};

const DESCRIPTION: &str = "FILE_DESCRIPTION(('a', 'b'),'2;1');\n";
const NAME: &str =
    "file_name(/* name */ 'C:\\x.stp','now',\n('Ann','Bo'),('Acme'),'lib','CAD','');\n";
const SCHEMA: &str = "FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\n";

fn with_header(entities: &[&str], data: &str) -> String {
    let entities = entities.concat();
    format!("ISO-10303-21;\nHEADER;\n{entities}ENDSEC;\n{data}\nEND-ISO-10303-21;\n")
}

fn findings(graph: &Graph) -> Vec<String> {
    let report = validate::structure(graph);
    report.findings().iter().map(ToString::to_string).collect()
}

#[test]
fn the_header_is_read() {
    let header = open(with_header(&[DESCRIPTION, NAME, SCHEMA], "")).header();
    assert_eq!(
        [
            header.description,
            header.authors,
            header.organizations,
            header.schemas
        ],
        [
            &["a", "b"][..],
            &["Ann", "Bo"],
            &["Acme"],
            &["AUTOMOTIVE_DESIGN"]
        ]
    );
    assert_eq!(
        [
            header.implementation_level,
            header.name,
            header.time_stamp,
            header.preprocessor_version,
            header.originating_system,
            header.authorization
        ],
        ["2;1", "C:\\x.stp", "now", "lib", "CAD", ""]
    );
}

#[test]
fn an_edit_changes_its_parameters_alone() {
    let text = with_header(&[DESCRIPTION, NAME, SCHEMA], "DATA;#1=GROUP('a',$);ENDSEC;");
    let mut graph = open(&text);
    let (original, mut header) = (graph.header(), graph.header());
    header.authors.clear();
    header.authorization = "l'été".into();
    graph.set_header(&header).unwrap();
    let expected = text
        .replace("('Ann','Bo')", "('')")
        .replace("'CAD',''", "'CAD','l''\\X2\\00E9\\X0\\t\\X2\\00E9\\X0\\'");
    assert_eq!(saved(&graph), expected);
    assert_eq!(graph.header().authorization, "l'été");

    header.schemas.clear();
    let refusal = graph.set_header(&header).unwrap_err();
    assert_eq!(
        (refusal.message(), saved(&graph)),
        ("the header must name a schema", expected)
    );
    graph.set_header(&original).unwrap();
    assert_eq!(saved(&graph), text);
}

#[test]
fn an_edit_completes_an_entity_that_is_missing_or_short() {
    for name in ["", "FILE_NAME('old');\n"] {
        let mut graph = open(with_header(&[DESCRIPTION, name, SCHEMA], ""));
        let mut header = graph.header();
        header.name = "new".into();
        graph.set_header(&header).unwrap();
        let name = "FILE_NAME('new','',(''),(''),'','','');\n";
        assert_eq!(saved(&graph), with_header(&[DESCRIPTION, name, SCHEMA], ""));
        assert_eq!(findings(&graph), [""; 0]);
    }
}

#[test]
fn a_wrong_header_is_a_finding() {
    let no_author = NAME.replace("('Ann','Bo')", "()");
    let no_time = NAME.replace("'now'", "$");
    for (entities, fault) in [
        (&[DESCRIPTION, SCHEMA][..], "the header has no FILE_NAME"),
        (&[DESCRIPTION, NAME], "the header has no FILE_SCHEMA"),
        (
            &[DESCRIPTION, NAME, NAME, SCHEMA],
            "the header has FILE_NAME 2 times",
        ),
        (
            &[NAME, DESCRIPTION, SCHEMA],
            "FILE_DESCRIPTION must stand before FILE_NAME",
        ),
        (
            &[DESCRIPTION, "FILE_NAME('');", SCHEMA],
            "FILE_NAME takes 7 parameters, not 1",
        ),
        (
            &[DESCRIPTION, &no_time, SCHEMA],
            "the time_stamp of FILE_NAME must be a string, such as ''",
        ),
        (
            &[DESCRIPTION, &no_author, SCHEMA],
            "the author of FILE_NAME must be a list of one or more strings, such as ('')",
        ),
        (
            &[
                DESCRIPTION,
                NAME,
                SCHEMA,
                "SECTION_LANGUAGE($,'ger');MINE();!OURS();",
            ],
            "MINE is no header entity; one of your own is written !MINE",
        ),
    ] {
        let graph = open(with_header(entities, ""));
        assert_eq!(findings(&graph), [format!("structure.header: {fault}")]);
    }
}

#[test]
fn an_unsorted_complex_instance_is_a_finding() {
    let data = "DATA;#1=(NAMED_UNIT(*)LENGTH_UNIT()SI_UNIT($,.METRE.));
        #2=(length_unit()NAMED_UNIT(*)SI_UNIT($,.METRE.));ENDSEC;";
    assert_eq!(
        findings(&open(with_header(&[DESCRIPTION, NAME, SCHEMA], data))),
        [
            "structure.order: #1 (line 8): the entities of a complex instance must be in \
          alphabetical order, but NAMED_UNIT stands before LENGTH_UNIT"
        ]
    );
}

#[test]
fn a_name_from_the_reference_section_stands_for_its_uri() {
    let data = "ANCHOR;<a>=#1;<b>=#9;<c>=<x.stp>;ENDSEC;
        REFERENCE;#7 = <pin.\nstp#top>;@8=<x.stp#size>;ENDSEC;
        DATA;#1=GROUP_RELATIONSHIP('',$,#7,#8);#2=APPLIED_GROUP_ASSIGNMENT(#7,(#7));ENDSEC;";
    let graph = open(with_header(&[DESCRIPTION, NAME, SCHEMA], data));
    let uris = [1, 7, 8, 9].map(|number| graph.external_uri(number));
    assert_eq!(uris, [None, Some("pin.stp#top"), None, None]);
    assert!(!graph.contains(Id::new(7)));
    assert_eq!(
        findings(&graph),
        ["group_relationship.related_group: #1 (line 11): #8 does not exist"]
    );
}
