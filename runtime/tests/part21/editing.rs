//! Checked edits: what they refuse, and how little of the file they touch.

use stepmap::{Graph, Id, Value};

use crate::{file, open, saved};

#[test]
fn an_edit_touches_only_its_own_bytes() {
    let before = "/* groups */\n#1 = GROUP ( 'caf\\X\\E9' /* name */ ,\n  $ ) ; /* one */\n\
                  \t#7=GROUP('gone',$); \n#3=GROUP('a',$);#4=GROUP('gone;',$); /* four */\n\
                  #5=CARTESIAN_POINT('p',(0.E+000,1.50));";
    let after = "/* groups */\n#1 = GROUP ( 'caf\\X\\E9' /* name */ ,\n  'new' ) ; /* one */\n\
                 #3=GROUP('a',$); /* four */\n\
                 #5=CARTESIAN_POINT('q',(0.E+000,1.50));\n#8=GROUP('added',$);";
    for newline in ["\n", "\r\n", "\r"] {
        let mut graph = open(file(before).replace('\n', newline));
        let untouched = graph.clone();
        graph.set(5, "name", "q".into()).unwrap();
        graph.set(5, "coordinates", [0.0, 1.5].into()).unwrap();
        graph.set(1, "description", "new".into()).unwrap();
        graph.delete(7).unwrap();
        graph.delete(4).unwrap();
        let added = graph.add(&["GROUP"], [("Name", "added".into())]).unwrap();
        assert_eq!(graph.instance(added).unwrap().line(), None);
        assert_eq!(saved(&graph), file(after).replace('\n', newline));
        assert_eq!(saved(&untouched), file(before).replace('\n', newline));
    }
}

#[test]
fn the_sign_of_zero_is_a_change() {
    let mut graph = open(file("#1=DIRECTION('',(0.,1.));"));
    graph
        .set(1, "direction_ratios", [-0.0, 1.0].into())
        .unwrap();
    assert_eq!(saved(&graph), file("#1=DIRECTION('',(-0.,1.));"));
}

#[test]
fn a_file_without_a_data_section_gets_one() {
    let mut graph = open("ISO-10303-21;HEADER;ENDSEC;END-ISO-10303-21;");
    graph.add(&["group"], [("name", "a".into())]).unwrap();
    let expected =
        "ISO-10303-21;HEADER;ENDSEC;\nDATA;\n#1=GROUP('a',$);\nENDSEC;\nEND-ISO-10303-21;";
    assert_eq!(saved(&graph), expected);
}

const INSTANCES: &str = "#1=GROUP('g',$);#2=CARTESIAN_POINT('',(0.));\
    #3=APPLIED_GROUP_ASSIGNMENT(#1,(#2));#4=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.));\
    #5=MEASURE_WITH_UNIT(LENGTH_MEASURE(1.),#4);#6=REP_ITEM_GROUP('a',$,'b');#7=VENDOR_POINT();";

#[test]
fn set_refuses_what_does_not_fit() {
    let ids = |numbers: &[u64]| Value::from_iter(numbers.iter().copied().map(Id::new));
    let mut graph = open(file(INSTANCES));
    for (id, attribute, value, cause) in [
        (9, "name", "a".into(), "there is no such instance"),
        (
            1,
            "nmae",
            "a".into(),
            "group has no attribute `nmae`; did you mean `name`?",
        ),
        (
            1,
            "id",
            "a".into(),
            "group.id is derived or inverse, and not stored",
        ),
        (
            6,
            "name",
            "a".into(),
            "ambiguous; write representation_item.name or group.name",
        ),
        (
            1,
            "name",
            1.into(),
            "group.name: expected a string, found 1",
        ),
        (
            1,
            "name",
            Value::Unset,
            "the attribute is mandatory and has no value",
        ),
        (1, "name", Value::Derived, "expected a string, found *"),
        (
            1,
            "name",
            Value::typed("label", "a"),
            "expected a string, found LABEL('a')",
        ),
        (
            2,
            "coordinates",
            [1.0; 4].into(),
            "expected at most 3 members, found 4",
        ),
        (
            2,
            "coordinates",
            [1].into(),
            "member 1: expected a real, found 1",
        ),
        (
            2,
            "coordinates",
            [1.0, f64::NAN].into(),
            "member 2: NaN is not a finite number",
        ),
        (3, "items", ids(&[]), "expected at least 1 member, found 0"),
        (
            3,
            "items",
            ids(&[2, 2]),
            "the members must differ, but #2 repeats",
        ),
        (3, "items", ids(&[99]), "member 1: #99 does not exist"),
        (
            3,
            "items",
            ids(&[4]),
            "select group_item, found #4 (length_unit, si_unit)",
        ),
        (
            3,
            "assigned_group",
            Id::new(2).into(),
            "instance of group, found #2 (cartesian_point)",
        ),
        (
            4,
            "dimensions",
            Value::Unset,
            "expected `*`, since the attribute is derived, found $",
        ),
        (
            4,
            "prefix",
            Value::enumeration("mili"),
            "femto, atto), found .MILI.",
        ),
        (
            5,
            "value_component",
            1.0.into(),
            "select measure_value, found 1.",
        ),
        (
            5,
            "value_component",
            Value::typed("label", "a"),
            "measure_value, found LABEL('a')",
        ),
        (
            5,
            "value_component",
            Value::typed("area_measure", "a"),
            "expected a real, found 'a'",
        ),
    ] {
        let error = graph.set(id, attribute, value).unwrap_err();
        assert!(error.message().ends_with(cause), "{error}");
        assert_eq!(error.instance(), Some(Id::new(id)));
    }
    assert_eq!(saved(&graph), file(INSTANCES));
}

#[test]
fn set_takes_what_fits() {
    let mut graph = open(file(INSTANCES));
    for (id, attribute, value) in [
        (6, "representation_item.name", "c".into()),
        (1, "description", Value::Unset),
        (3, "items", [Id::new(7), Id::new(2)].into()),
        (5, "value_component", Value::typed("count_measure", 3)),
    ] {
        graph.set(id, attribute, value.clone()).unwrap();
        assert_eq!(
            open(graph.to_bytes()).instance(id).unwrap().get(attribute),
            Some(value)
        );
    }
    graph
        .set(4, "prefix", Value::Enumeration("KILO".into()))
        .unwrap();
    assert_eq!(
        graph.instance(4).unwrap().get("prefix"),
        Some(Value::enumeration("kilo"))
    );
    assert_eq!(
        graph.instance(6).unwrap().get("group.name"),
        Some("a".into())
    );
    assert_eq!(graph.instance(6).unwrap().get("name"), None);
}

#[test]
fn a_refused_add_leaves_the_graph_as_it_was() {
    let mut graph = Graph::new();
    let name = || ("name", Value::from("a"));
    for (entities, values, cause) in [
        (
            &["gruop"][..],
            vec![name()],
            "has no entity `gruop`; did you mean `group`?",
        ),
        (
            &["coordinates_list"],
            vec![],
            "has no entity `coordinates_list`; it is in ap242",
        ),
        (&[], vec![], "an instance needs an entity"),
        (&["group"], vec![], "group.name needs a value"),
        (
            &["group"],
            vec![name(), name()],
            "group.name is given twice",
        ),
        (&["group_assignment"], vec![], "abstract"),
        (&["line", "circle"], vec![], "only one of `conic`, `line`"),
    ] {
        let error = graph.add(entities, values).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
    assert_eq!(graph.to_bytes(), Graph::new().to_bytes());
    assert_eq!(graph.add(&["group", "language"], [name()]), Ok(Id::new(1)));
    assert_eq!(
        graph.instance(1).unwrap().to_string(),
        "#1=LANGUAGE('a',$);"
    );
}

#[test]
fn only_what_nothing_else_refers_to_is_deleted() {
    let mut graph = open(file("#1=GROUP('g',$);#2=VENDOR_NOTE(#1,#2);"));
    let error = graph.delete(1).unwrap_err();
    assert_eq!(
        error.to_string(),
        "#1: cannot be deleted, since #2 refers to it"
    );
    graph.delete(2).unwrap();
    graph.delete(1).unwrap();
    assert!(graph.is_empty() && graph.delete(1).is_err());
    assert!(open(graph.to_bytes()).is_empty());
}

#[test]
fn ids_are_read_as_they_are_printed() {
    assert_eq!("#200".parse(), Ok(Id::new(200)));
    assert_eq!("200".parse::<Id>().unwrap().to_string(), "#200");
    assert!(
        ["", "#", "#+1", "#-1", "#1x"]
            .iter()
            .all(|text| text.parse::<Id>().is_err())
    );
}
