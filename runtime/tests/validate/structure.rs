//! The checks that need only a dictionary.

use stepmap::validate::{Level, structure};
use stepmap::{Builtin, Dictionary, Graph};

use crate::{graph, places};

const SCHEMA: &str = "SCHEMA s;
TYPE size = REAL; END_TYPE;
TYPE weight = REAL; END_TYPE;
TYPE side = ENUMERATION OF (left, right); END_TYPE;
TYPE content = SELECT (size, bolt); END_TYPE;
ENTITY part ABSTRACT SUPERTYPE OF (ONEOF (bolt, nut) ANDOR spare); name : STRING; END_ENTITY;
ENTITY bolt SUBTYPE OF (part); hand : OPTIONAL side; END_ENTITY;
ENTITY nut SUBTYPE OF (part); END_ENTITY;
ENTITY spare SUBTYPE OF (part); DERIVE SELF\\part.name : STRING := 'spare'; END_ENTITY;
ENTITY kit; parts : SET [1:2] OF part; END_ENTITY;
ENTITY bolt_kit SUBTYPE OF (kit); SELF\\kit.parts : SET [1:2] OF bolt; END_ENTITY;
ENTITY box; holds : content; END_ENTITY;
END_SCHEMA;";

fn parts(more: &str) -> Graph {
    let dictionary = Dictionary::from_express("parts.exp", SCHEMA).unwrap();
    graph(
        dictionary,
        &format!("#1=BOLT('b',.LEFT.);#2=NUT('n');#3=(NUT()PART(*)SPARE());\n{more}"),
    )
}

#[test]
fn a_fitting_file_has_no_finding() {
    let report = structure(&parts(
        "#4=KIT((#1,#3));#5=BOLT_KIT((#1));#6=BOX(SIZE(2.));#7=BOX(#1);",
    ));
    assert!(report.is_valid(), "{report}");
    assert_eq!(report.level(), Level::Structure);
    assert_eq!(report.to_string(), "checked structure only: 0 findings");
}

#[test]
fn each_fault_has_its_rule_line_and_cause() {
    for (instance, rule, cause) in [
        ("WASHER('w')", "structure.entities", "no entity washer"),
        (
            "NUT('n',1)",
            "structure.entities",
            "takes 1 parameter, not 2",
        ),
        (
            "(NUT()SPARE())",
            "structure.entities",
            "lacks its supertype part",
        ),
        ("PART('p')", "structure.combination", "`part` is abstract"),
        (
            "(BOLT($)NUT()PART('p'))",
            "structure.combination",
            "only one of `bolt`, `nut`",
        ),
        (
            "(KIT((#1))NUT()PART('p'))",
            "structure.combination",
            "share no supertype",
        ),
        ("NUT(7)", "part.name", "expected a string"),
        ("NUT($)", "part.name", "mandatory"),
        ("NUT(*)", "part.name", "found *"),
        ("SPARE('s')", "part.name", "derived"),
        ("BOLT('b',.UP.)", "bolt.hand", "left, right"),
        ("KIT(())", "kit.parts", "at least 1"),
        ("KIT((#1,#2,#3))", "kit.parts", "at most 2"),
        ("KIT((#1,#1))", "kit.parts", "#1 repeats"),
        ("KIT((#8))", "kit.parts", "#8 does not exist"),
        ("BOLT_KIT((#2))", "kit.parts", "an instance of bolt"),
        ("BOX(#2)", "box.holds", "select content"),
        ("BOX(WEIGHT(2.))", "box.holds", "select content"),
        ("BOX(2.)", "box.holds", "select content"),
    ] {
        let report = structure(&parts(&format!("#9={instance};")));
        assert_eq!(
            places(report.findings()),
            [format!("{rule} #9")],
            "{instance}"
        );
        assert_eq!(report.findings()[0].line(), Some(3));
        assert!(
            report.findings()[0].message().contains(cause),
            "{instance}: {report}"
        );
    }
}

#[test]
fn references_of_unknown_entities_must_hold_too() {
    let report = structure(&parts("#9=WASHER((#1,#8));"));
    assert_eq!(
        places(report.findings()),
        ["structure.entities #9", "structure.references #9"]
    );
}

#[test]
fn findings_are_grouped_by_rule() {
    let report = structure(&graph(
        Builtin::Ap214,
        "#1=GROUP($,$);\n#2=DIRECTION('',());\n#3=GROUP(1,$);",
    ));
    let groups: Vec<_> = report
        .by_rule()
        .map(|(rule, found)| (rule, found.len()))
        .collect();
    assert_eq!(
        groups,
        [("direction.direction_ratios", 1), ("group.name", 2)]
    );
    assert_eq!(
        report.to_string(),
        "direction.direction_ratios
  #2 (line 3): expected at least 2 members, found 0
group.name
  #1 (line 2): the attribute is mandatory and has no value
  #3 (line 4): expected a string, found 1
checked structure only: 3 findings"
    );
}
