//! Structs that are bound to a table.

use stepmap::{ArmObject, Graph, Id, Language, Ref, Text};

use crate::{assert_has, graph_of, read_all, round_trip};

/// It leaves out the row with the fault.
#[derive(ArmObject, Debug, PartialEq)]
#[aim(table = "tests/tables/workshop.map")]
struct Tool {
    number: String,
}

#[derive(ArmObject, Debug, PartialEq)]
#[aim(table = "tests/tables/workshop.map", object = "power_tool")]
struct Drill {
    #[aim(rename = "number")]
    serial: Text,
}

#[derive(ArmObject, Debug, PartialEq)]
#[aim(table = "tests/tables/workshop.map")]
struct Grade {
    name: String,
}

#[test]
fn a_subtype_has_its_supertypes_rows_and_conditions() {
    let mut graph = Graph::new();
    let serial = Text::from("D1").translated(Language::new("de"), "B1");
    round_trip(&mut graph, &Drill { serial });
    round_trip(
        &mut graph,
        &Tool {
            number: "T1".into(),
        },
    );
    assert_has(&graph, "PRODUCT('D1','powered','tool',");
    assert_eq!((Tool::all(&graph).len(), Drill::all(&graph).len()), (2, 1));
}

#[test]
fn the_variants_of_a_select_are_the_targets_of_their_names() {
    #[derive(ArmObject, Debug, PartialEq)]
    enum Thing {
        #[aim(rename = "grade")]
        Quality(Ref<Grade>),
        Tool(Id),
    }
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(table = "tests/tables/workshop.map")]
    struct Loan {
        things: Vec<Thing>,
    }
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(table = "tests/tables/workshop.map", object = "loan")]
    struct Untyped {
        things: Vec<Id>,
    }
    let mut graph = Graph::new();
    let tool = round_trip(
        &mut graph,
        &Tool {
            number: "T1".into(),
        },
    )
    .id();
    let grade = round_trip(
        &mut graph,
        &Grade {
            name: "Saws".into(),
        },
    );
    round_trip(
        &mut graph,
        &Loan {
            things: vec![Thing::Tool(tool), Thing::Quality(grade)],
        },
    );
    round_trip(
        &mut graph,
        &Untyped {
            things: vec![tool, grade.id()],
        },
    );
    assert!(
        Loan {
            things: vec![Thing::Tool(grade.id())]
        }
        .to_aim(&mut graph)
        .is_err()
    );
}

#[test]
fn a_target_must_fit_both_the_table_and_the_type() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "product", condition = "product.id = 'new'")]
    struct New;
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(table = "tests/tables/workshop.map")]
    struct Revision {
        of: Ref<New>,
    }
    let mut graph = Graph::new();
    let mut tool = |number: &str| {
        Tool {
            number: number.into(),
        }
        .to_aim(&mut graph)
        .unwrap()
        .cast()
    };
    let (new_tool, old_tool) = (tool("new"), tool("old"));
    let no_tool = New.to_aim(&mut graph).unwrap();
    round_trip(&mut graph, &Revision { of: new_tool });
    for of in [old_tool, no_tool] {
        assert_eq!(
            Revision { of }.to_aim(&mut graph).unwrap_err().attribute(),
            Some("of")
        );
    }
}

#[test]
fn a_struct_binds_the_kind_and_adds_rows_and_conditions() {
    #[derive(ArmObject, Debug, PartialEq)]
    enum Access {
        Open,
        Locked,
    }
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(
        table = "tests/tables/workshop.map",
        condition = "!{group.name = 'spare'}"
    )]
    struct Shelf {
        kind: Access,
        label: String,
        #[aim(path = "group.id")]
        code: Option<String>,
    }
    let mut graph = graph_of("#1=GROUP('spare','shelf');");
    let shelf = Shelf {
        kind: Access::Locked,
        label: "saws".into(),
        code: Some("S1".into()),
    };
    round_trip(&mut graph, &shelf);
    assert_has(&graph, "#2=GROUP('saws','cabinet');");
    assert_has(&graph, "ID_ATTRIBUTE('S1',#2);");
    assert_eq!(read_all::<Shelf>(&graph), [shelf]);
}

#[test]
fn an_arm_schema_gives_counts_and_inheritance() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(table = "tests/tables/depot.map", schema = "tests/tables/depot.exp")]
    #[aim(arm = "tests/tables/depot-arm.exp")]
    struct Stack {
        code: Option<String>,
        layers: i64,
        route: Vec<String>,
        // No row maps these two, so the generator would add them under these names.
        height: f64,
        sealed: bool,
    }
    let mut graph = Graph::with_schema(Stack::schema());
    let route = vec!["b".into(), "a".into()];
    round_trip(
        &mut graph,
        &Stack {
            code: None,
            layers: 2,
            route,
            height: 0.5,
            sealed: false,
        },
    );
    assert_has(&graph, "PALLET('',0.5,2,.F.,('b','a'),$)");
}

#[test]
fn the_documented_table_is_the_one_that_its_example_is_bound_to() {
    assert!(include_str!("../../README.md").contains(include_str!("../tables/team.map")));
}
