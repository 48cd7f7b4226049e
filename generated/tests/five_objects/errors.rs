//! One bad object stops no other, its error says where, and a failed write leaves no trace.

use stepmap::{ArmObject, Builtin, ErrorKind, Graph, Id, Language, Text};
use stepmap_ap214::{
    Group, GroupElement, GroupKind, IncrementalModelChangeAddedElement as Added,
    IncrementalModelChangeBasisModel as Basis, IncrementalModelChangeKind as Kind, Property, View,
    ViewLayout, VisualAppearance,
};

use crate::base::{at, graph, graph_with};
use crate::written::{change, view};

#[track_caller]
fn refusal(graph: &mut Graph, object: &impl ArmObject) -> String {
    let before = graph.to_bytes();
    let error = object.to_aim(graph).map(|id| id.id()).unwrap_err();
    assert!(graph.to_bytes() == before, "the graph has changed");
    error.to_string()
}

#[test]
fn a_missing_value_names_the_object_the_attribute_the_instance_and_the_step() {
    let mut graph =
        graph_with("#100=PRESENTATION_VIEW('lost',(#21),#14);\n#101=REPRESENTATION_MAP(#21,#100);");
    let good = view().to_aim(&mut graph).unwrap();
    let views: Vec<_> = View::all(&graph).collect();
    let error = views[0].1.as_ref().unwrap_err();
    assert_eq!(
        error.to_string(),
        "view #100, layout: it has no value: the path ends at #101 (representation_map): no mapped_item.mapping_source refers to it"
    );
    assert_eq!(
        (
            error.kind(),
            error.object(),
            error.attribute(),
            error.instance()
        ),
        (
            ErrorKind::Read,
            Some("view"),
            Some("layout"),
            Some(Id::new(100))
        )
    );
    assert_eq!(views[1], (good, Ok(view())));
    assert_eq!(View::read_name(&graph, at(100)).unwrap(), "lost");
}

#[test]
fn two_values_where_one_is_allowed_are_an_error() {
    let graph = graph_with(
        "#100=VISUAL_APPEARANCE_REPRESENTATION('',(#101,#102,#103),#14);
         #101=DESCRIPTIVE_REPRESENTATION_ITEM('colour id','1');
         #102=DESCRIPTIVE_REPRESENTATION_ITEM('lustre','matt');
         #103=DESCRIPTIVE_REPRESENTATION_ITEM('lustre','glossy');",
    );
    let error = VisualAppearance::from_aim(&graph, Id::new(100))
        .unwrap_err()
        .to_string();
    assert_eq!(
        error,
        r#"visual_appearance #100, lustre: 2 values where one is allowed: "matt", "glossy" (the path ends at #102, #103)"#
    );
    assert_eq!(
        VisualAppearance::read_colour_id(&graph, at(100)).unwrap(),
        "1"
    );
}

#[test]
fn a_dangling_reference_or_a_wrong_value_costs_only_its_object() {
    let graph = graph_with(
        "#100=GROUP('broken',$);
         #101=APPLIED_GROUP_ASSIGNMENT(#100,(#30,#999));
         #102=OBJECT_ROLE('group membership',$);
         #103=ROLE_ASSOCIATION(#102,#101);
         #110=GROUP(7,$);
         #111=GROUP('short');
         #112=GROUP($,$);",
    );
    let groups: Vec<_> = Group::all(&graph)
        .map(|(_, group)| {
            group
                .map(|group| group.name.text)
                .map_err(|error| error.to_string())
        })
        .collect();
    let errors = [
        "group #100, element: the path ends at #101 (applied_group_assignment): applied_group_assignment.items refers to #999, which does not exist",
        "group #110, name: the path ends at #110 (group): group.name holds 7 where a text should be",
        "group #111, purpose: the path ends at #111 (group): it has too few parameters, and lacks group.description",
    ];
    assert_eq!(groups[..3], errors.map(|error| Err(error.to_owned())));
    assert_eq!(groups[3], Ok(String::new()));
}

#[test]
fn another_instance_is_no_such_object() {
    let graph = graph_with("#100=LANGUAGE('eng',$);");
    assert_eq!(Group::all(&graph).count(), 0);
    assert!(
        Group::from_aim(&graph, Id::new(100))
            .unwrap_err()
            .message()
            .starts_with("it is no group")
    );
    assert_eq!(
        View::from_aim(&graph, Id::new(3)).unwrap_err().message(),
        "it is no view: the path ends at #3 (product): it is no presentation_view"
    );
    assert_eq!(
        View::from_aim(&graph, Id::new(999)).unwrap_err().message(),
        "it is no view: there is no instance #999"
    );
}

#[test]
fn a_write_that_fails_late_takes_back_what_it_added_to_the_sheet() {
    let name = Text::from("front").translated(Language::new("ger"), "vorn");
    let error = refusal(
        &mut graph(),
        &View {
            name,
            view_space: at(15),
            ..view()
        },
    );
    assert!(
        error.starts_with("view, view_space: #15 cannot be written"),
        "{error}"
    );
    assert!(
        error.ends_with("coordinate_space_dimension is not 2"),
        "{error}"
    );
    assert!(
        refusal(
            &mut graph(),
            &View {
                items: Vec::new(),
                ..view()
            }
        )
        .contains("items: it needs at least one member")
    );
    assert!(
        refusal(
            &mut graph(),
            &View {
                origin: at(999),
                ..view()
            }
        )
        .ends_with("there is no such instance")
    );
    assert!(
        refusal(
            &mut graph(),
            &View {
                layout: ViewLayout::ViewArea(at(24)),
                ..view()
            }
        )
        .starts_with("view, layout: view_area #24")
    );
}

#[test]
fn the_case_that_has_only_a_footnote_cannot_be_written() {
    let group = Group {
        kind: GroupKind::OnLayer,
        element: vec![GroupElement::ShapeElement(at(8))],
        ..Group::default()
    };
    assert_eq!(
        refusal(&mut graph(), &group),
        "group, element: shape_element #8 cannot be written: the table gives no path for case #2, only a footnote"
    );
    assert!(
        refusal(
            &mut graph(),
            &Group {
                layer: vec![at(39)],
                ..Group::default()
            }
        )
        .starts_with("group, layer: #39 cannot be written")
    );
}

#[test]
fn a_change_of_a_process_needs_what_its_path_runs_through() {
    let mut graph = graph();
    let first = change(Kind::OfProcess, Basis::GeometricModel(at(32)), Vec::new())
        .to_aim(&mut graph)
        .unwrap();
    let error = refusal(
        &mut graph,
        &change(
            Kind::OfProcess,
            Basis::IncrementalModelChange(first),
            Vec::new(),
        ),
    );
    assert_eq!(
        error,
        "incremental_model_change, basis_model: its path runs through the value of `added_element`, and there is none that fits"
    );
    let second = change(
        Kind::OfProcess,
        Basis::IncrementalModelChange(first),
        vec![Added::GeometricModel(at(40))],
    )
    .to_aim(&mut graph)
    .unwrap();
    let error = refusal(
        &mut graph,
        &change(
            Kind::OfProcess,
            Basis::IncrementalModelChange(second),
            vec![Added::StyledModel(at(41))],
        ),
    );
    assert!(
        error.ends_with(&format!(
            "its path runs through the `basis_model` of {second}, which has none that fits"
        )),
        "{error}"
    );
}

#[test]
fn an_empty_text_that_would_read_as_none_is_refused() {
    let appearance = VisualAppearance {
        name: Some("".into()),
        ..VisualAppearance::default()
    };
    assert!(refusal(&mut graph(), &appearance).contains("an empty text stands for none"));
}

#[test]
fn what_the_schema_of_the_file_cannot_hold_is_refused() {
    let error = refusal(
        &mut Graph::with_schema(Builtin::Ap203),
        &Property::default(),
    );
    assert_eq!(
        error,
        "property: the schema config_control_design has no `general_property`; general_property is in ap203e2, ap214, ap242"
    );
}
