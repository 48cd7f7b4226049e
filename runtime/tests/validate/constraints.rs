//! Each kind of constraint, and whom a finding names.

use stepmap::validate::{Level, Rules};
use stepmap::{Dictionary, ErrorKind, Graph};

use crate::support::{broken, check, rules};
use crate::{graph, places};

const HOLE: &str = "ENTITY hole; depth : OPTIONAL REAL; WHERE wr1 : depth > 0; END_ENTITY;";

#[test]
fn where_rules_bind_subtypes_and_only_false_breaks_them() {
    let schema =
        format!("{HOLE} ENTITY bore SUBTYPE OF (hole); WHERE depth < 9; depth <> -1; END_ENTITY;");
    let found = broken(
        &schema,
        "#1=HOLE(1.);#2=HOLE($);#3=BORE(-1.);#4=BORE(9.);#5=HOLE(9.);",
    );
    assert_eq!(
        found,
        ["bore.where[1] #4", "bore.where[2] #3", "hole.wr1 #3"]
    );
}

#[test]
fn a_report_names_level_rule_instance_and_line() {
    let report = check(HOLE, "#1=HOLE(1.);\n#2=HOLE(0.);\n#3=SLOT();");
    assert_eq!(report.level(), Level::Rules);
    assert_eq!(
        report.to_string(),
        "hole.wr1
  rule: depth > 0
  #2 (line 3): the rule is false for this hole
structure.entities
  #3 (line 4): the schema has no entity slot; it is in ap214, ap242
checked structure and rules: 2 findings"
    );
}

#[test]
fn rules_of_types_reach_through_aliases_aggregates_and_selects() {
    let schema = "
        TYPE positive = REAL; WHERE wr1 : SELF > 0; END_TYPE;
        TYPE small = positive; WHERE wr1 : SELF < 10; END_TYPE;
        TYPE free = REAL; END_TYPE;
        TYPE pair = LIST OF small; WHERE wr1 : SIZEOF(SELF) = 2; END_TYPE;
        TYPE choice = SELECT (positive, free, pair, tag); END_TYPE;
        TYPE no_tag = choice; WHERE wr1 : NOT ('S.TAG' IN TYPEOF(SELF)); END_TYPE;
        TYPE either = SELECT (no_tag, tag); END_TYPE;
        ENTITY tag; END_ENTITY;
        ENTITY a; x : no_tag; END_ENTITY;
        ENTITY b; x : either; END_ENTITY;";
    let data = "#1=A(FREE(-1.));#2=A(POSITIVE(-1.));#3=A(PAIR((1.,11.)));#4=A(PAIR((-1.)));
        #5=TAG();#6=A(#5);#7=B(#5);#8=A(SMALL(12.));";
    let expected = [
        "no_tag.wr1 #6",
        "pair.wr1 #4",
        "positive.wr1 #2",
        "positive.wr1 #4",
        "small.wr1 #3",
        "small.wr1 #8",
    ];
    assert_eq!(broken(schema, data), expected);
}

#[test]
fn unique_rules_compare_instances_and_skip_missing_values() {
    let schema = r"
        ENTITY maker; name : STRING; END_ENTITY;
        ENTITY part; code : OPTIONAL STRING; made_by : maker; UNIQUE ur1 : code, SELF\part.made_by; END_ENTITY;
        ENTITY spare SUBTYPE OF (part); END_ENTITY;";
    let data = "#1=MAKER('m');#2=MAKER('m');#3=PART('a',#1);#4=PART('a',#2);#5=SPARE('a',#1);#6=PART($,#1);#7=PART($,#1);";
    let report = check(schema, data);
    assert_eq!(places(report.findings()), ["part.ur1 #5"]);
    assert!(report.findings()[0].message().contains("#3 has the same"));
}

#[test]
fn inverse_attributes_have_bounds() {
    let schema = r"
        ENTITY door; INVERSE frame : wall FOR doors; keys : SET [0:1] OF key FOR opens; END_ENTITY;
        ENTITY safe SUBTYPE OF (door); INVERSE SELF\door.keys : SET [1:1] OF master FOR opens; END_ENTITY;
        ENTITY wall; doors : SET OF door; END_ENTITY;
        ENTITY key; opens : door; END_ENTITY;
        ENTITY master SUBTYPE OF (key); END_ENTITY;";
    let data = "#1=DOOR();#2=DOOR();#3=DOOR();#4=SAFE();#5=WALL((#1,#3,#4));#6=KEY(#3);#7=MASTER(#3);#8=KEY(#4);";
    assert_eq!(
        broken(schema, data),
        ["door.frame #2", "door.keys #3", "door.keys #4"]
    );
}

#[test]
fn global_rules_name_their_offenders_where_the_form_allows() {
    let deep = "QUERY(h <* hole | h.depth > 5)";
    for (condition, expected) in [
        (format!("SIZEOF({deep}) = 0"), &["r.wr1 #2", "r.wr1 #3"][..]),
        (format!("0 = SIZEOF({deep})"), &["r.wr1 #2", "r.wr1 #3"]),
        (
            format!("NOT (SIZEOF({deep}) >= 1)"),
            &["r.wr1 #2", "r.wr1 #3"],
        ),
        (format!("2 > SIZEOF({deep})"), &["r.wr1 #2", "r.wr1 #3"]),
        (format!("{deep} = []"), &["r.wr1 #2", "r.wr1 #3"]),
        (
            "(SIZEOF(hole) < 9) AND (SIZEOF(found) = 0)".to_owned(),
            &["r.wr1 #2", "r.wr1 #3"],
        ),
        (format!("SIZEOF({deep}) = SIZEOF(hole)"), &["r.wr1 #1"]),
        (format!("SIZEOF({deep}) > 2"), &["r.wr1"]),
        ("total < 10".to_owned(), &["r.wr1"]),
        ("total = 14".to_owned(), &[]),
    ] {
        let schema = format!(
            "{HOLE} RULE r FOR (hole);
            LOCAL found : SET OF hole := {deep}; total : REAL := 0; END_LOCAL;
            REPEAT i := 1 TO SIZEOF(hole); total := total + hole[i].depth; END_REPEAT;
            WHERE wr1 : {condition}; END_RULE;"
        );
        assert_eq!(
            broken(&schema, "#1=HOLE(1.);#2=HOLE(6.);#3=HOLE(7.);"),
            expected,
            "{condition}"
        );
    }
}

#[test]
fn a_graph_with_another_dictionary_is_checked_by_the_rules_own() {
    let rules = rules(HOLE);
    let same = Dictionary::from_compact(&rules.dictionary().to_compact()).unwrap();
    let other =
        "SCHEMA t; ENTITY bar; END_ENTITY; ENTITY hole; size : REAL; END_ENTITY; END_SCHEMA;";
    for dictionary in [same, Dictionary::from_express("t.exp", other).unwrap()] {
        let mut graph = graph(dictionary, "#1=HOLE(1.);\n\n#2=HOLE(0.);");
        graph.delete(1).unwrap();
        let report = rules.check(&graph);
        assert_eq!(places(report.findings()), ["hole.wr1 #2"]);
        assert_eq!(report.findings()[0].line(), Some(4));
    }
}

#[test]
fn progress_rises_to_its_total() {
    let rules = rules(HOLE);
    let mut graph = Graph::with_schema(rules.dictionary());
    for _ in 0..10_000 {
        graph.add(&["hole"], []).unwrap();
    }
    let mut reports = Vec::new();
    assert!(
        rules
            .check_with_progress(&graph, |done, total| reports.push((done, total)))
            .is_valid()
    );
    assert!(reports.len() > 2 && reports.is_sorted(), "{reports:?}");
    assert!(reports.last().is_some_and(|(done, total)| done == total));
}

#[test]
fn a_faulty_schema_is_an_error_with_its_place() {
    let text = "SCHEMA s;\nFUNCTION f : INTEGER;\n  RETURN (1 + );\nEND_FUNCTION;\nEND_SCHEMA;";
    let error = Rules::from_express("bad.exp", text).unwrap_err();
    assert_eq!(
        (error.kind(), error.file(), error.line(), error.column()),
        (ErrorKind::Syntax, Some("bad.exp"), Some(3), Some(15))
    );
    let compact = rules(HOLE).dictionary().to_compact();
    assert!(
        Rules::from_express("hole.txt", &compact)
            .unwrap_err()
            .message()
            .contains("holds no rules")
    );
    assert_eq!(
        Rules::open("no/such/schema.exp").unwrap_err().kind(),
        ErrorKind::Io
    );
}
