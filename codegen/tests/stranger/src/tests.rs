//! Runs the generated code.

use std::collections::HashSet;
use std::fmt::Debug;

use stepmap::{ArmObject, Graph, Id, Language, ObjectType, Ref, Text};

use crate::{Team, chosen, foreign, names, nothing, split, styled, texts};

#[track_caller]
fn round_trip<T: ArmObject + Debug + PartialEq>(graph: &mut Graph, object: T) -> Ref<T> {
    let id = object.to_aim(graph).unwrap();
    let reopened = Graph::from_bytes("saved.stp", graph.to_bytes()).unwrap();
    assert_eq!(T::from_aim(&reopened, id).unwrap(), object);
    id
}

fn names_of(objects: &[&ObjectType]) -> Vec<&'static str> {
    objects.iter().map(|object| object.name()).collect()
}

#[test]
fn keywords_and_twins_stay_apart() {
    let text = |text: &str| Some(text.to_owned());
    let object = names::Self_ {
        kind_2: names::SelfKind2::ABC,
        r#type: "type".into(),
        type_2: text("type_"),
        kind: text("kind"),
        self_: text("self"),
        r#gen: text("gen"),
        all: text("all"),
        read_type: text("read_type"),
        a_1: text("a_1"),
        a_1_2: text("a__1"),
        ..Default::default()
    };
    let mut graph = Graph::new();
    let id = round_trip(&mut graph, object);
    assert_eq!(names::Self_::read_type(&graph, id).unwrap(), "type");
    assert_eq!(
        names::Self_::read_read_type(&graph, id).unwrap(),
        text("read_type")
    );
    assert_eq!(names::Self_::all(&graph).len(), 1);
}

#[test]
fn the_preludes_names_are_free_for_objects() {
    use names::DefaultValue::{AB, AB2, None, Self_, Value3};

    let mut graph = Graph::new();
    for value in [Self_, AB, AB2, Value3, None] {
        let id = round_trip(&mut graph, names::Clone { value });
        assert_eq!(id.upcast().read(&graph), Ok(names::Default { value }));
    }
    let string = round_trip(&mut graph, names::String {});
    let none = graph
        .add(&["identification_role"], [("name", "role".into())])
        .unwrap()
        .into();
    let some = vec![names::OptionSome2::String(string)];
    round_trip(&mut graph, names::Option { some, none });
}

#[test]
fn hostile_literals_are_stored_as_they_are() {
    let mut graph = Graph::new();
    let note = texts::Note {
        kind: Default::default(),
        mood: texts::NoteMood::Value,
    };
    let id = round_trip(&mut graph, note);
    let stored = |attribute| graph.instance(id).unwrap().get(attribute).unwrap();
    assert_eq!(
        stored("description"),
        "\"#\\ */ ``` \u{202e} it's {0}".into()
    );
    assert_eq!(stored("name"), "\u{2066}\"".into());
}

#[test]
fn renames_and_attributes_reach_inherited_fields() {
    let tool = styled::Default {
        state: "T1".into(),
        r#type: Some(styled::DefaultType::BrandNew),
    };
    assert_eq!(
        serde_json::to_string(&tool).unwrap(),
        r#"{"no":"T1","TYPE":"brand-new"}"#
    );
    round_trip(&mut Graph::new(), tool);

    let power_tool = styled::Weight {
        state: "P1".into(),
        r#type: None,
    };
    assert_eq!(
        serde_json::to_string(&power_tool).unwrap(),
        r#"{"no":"P1","type":null}"#
    );
    // The object that was called so has given way.
    assert_eq!(styled::Weight2::object_type().name(), "weight");
}

#[test]
fn standard_traits_go_to_the_types_that_can_have_them() {
    fn has_all<T: Copy + Default + Ord + std::hash::Hash>() {}
    has_all::<styled::Day>();

    let tools = HashSet::from([styled::Default::default(), styled::Default::default()]);
    assert_eq!(tools.len(), 1);
    assert!(styled::DefaultType::BrandNew < styled::DefaultType::Worn);
    assert!(styled::Weight2 { figures: vec![1.0] } < styled::Weight2 { figures: vec![2.0] });

    fn is_equal<T: Eq>(one: T, other: T) -> bool {
        one == other
    }
    let loan = |ids: [u64; 2]| styled::Loan {
        tools: ids.map(|id| Id::new(id).into()).into(),
    };
    assert!(is_equal(loan([1, 2]), loan([2, 1])));
}

#[test]
fn chosen_objects_bring_their_targets_and_no_more() {
    assert_eq!(names_of(chosen::OBJECTS), ["tool", "loan"]);
    assert_eq!(names_of(split::OBJECTS), ["power_tool", "loan"]);
    assert!(nothing::OBJECTS.is_empty());

    let mut graph = Graph::new();
    let power_tool = round_trip(&mut graph, split::PowerTool::default());
    let tools: Vec<Ref<chosen::Tool>> = vec![power_tool.upcast()];
    round_trip(&mut graph, split::Loan { tools });
}

#[test]
fn objects_of_all_three_origins_share_a_graph() {
    let mut graph = Graph::new();
    let property = round_trip(&mut graph, stepmap_ap214::Property::default());
    round_trip(
        &mut graph,
        foreign::Label {
            properties: vec![property],
        },
    );

    let team = Team {
        name: "welders".into(),
    }
    .to_aim(&mut graph)
    .unwrap();
    round_trip(&mut graph, foreign::Roster { first: team });
    let group = stepmap_ap214::Group::from_aim(&graph, team.id()).unwrap();
    assert_eq!(group.name.as_str(), "welders");

    let no_team = stepmap_ap214::Group::default().to_aim(&mut graph).unwrap();
    let error = foreign::Roster {
        first: no_team.cast(),
    }
    .to_aim(&mut graph)
    .unwrap_err();
    assert_eq!(error.attribute(), Some("first"));
}

#[test]
fn another_crates_marker_is_a_target() {
    let mut graph = Graph::new();
    let item = graph
        .add(&["representation_item"], [("name", "line".into())])
        .unwrap();
    let items: Vec<Ref<stepmap_ap214::aim::RepresentationItem>> = vec![item.into()];
    round_trip(&mut graph, foreign::Sketch { items });
}

#[test]
fn a_struct_on_a_table_of_ap214_and_the_generated_one_see_the_same() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(
        table = "../../../generated/tables/standard/group.map",
        object = "group"
    )]
    #[aim(condition = "!{language}")]
    struct Translated {
        name: Text,
    }
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(
        table = "../../../generated/tables/standard/group.map",
        object = "group"
    )]
    struct Plain {
        name: String,
    }
    let name = Text::from("welds").translated(Language::new("de"), "Nähte");
    let mut graph = Graph::new();
    let id = round_trip(&mut graph, Translated { name: name.clone() }).id();
    assert_eq!(
        stepmap_ap214::Group::from_aim(&graph, id).unwrap().name,
        name
    );
    assert_eq!(Plain::from_aim(&graph, id).unwrap().name, "welds");
    assert_eq!(Translated::all(&graph).len(), 1);
}

#[test]
fn a_derived_struct_refers_to_generated_objects() {
    #[derive(ArmObject, Debug, PartialEq)]
    enum Thing {
        Tool(Ref<chosen::Tool>),
        Property(Ref<stepmap_ap214::Property>),
    }
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "applied_identification_assignment")]
    struct Tag {
        #[aim(path = "applied_identification_assignment.items[i]")]
        things: Vec<Thing>,
    }
    let mut graph = Graph::new();
    let property = round_trip(&mut graph, stepmap_ap214::Property::default());
    let tool = round_trip(&mut graph, chosen::Tool::default());
    round_trip(
        &mut graph,
        Tag {
            things: vec![Thing::Property(property), Thing::Tool(tool)],
        },
    );
}
