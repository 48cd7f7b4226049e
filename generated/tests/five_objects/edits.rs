//! `update` and `remove` touch only what the object owns.

use stepmap::{Graph, Id, Language};
use stepmap_ap214::{
    AxisPlacement2d, Group, GroupElement, GroupKind, Property, View, ViewLayout, VisualAppearance,
};

use crate::base::{assert_holds, at, graph, graph_with, line};
use crate::written::view;

fn edit<T: stepmap::ArmObject>(graph: &mut Graph, number: u64, change: impl FnOnce(&mut T)) {
    let mut object = T::from_aim(graph, Id::new(number)).unwrap();
    change(&mut object);
    object.update(graph, Id::new(number)).unwrap();
}

const TWO_PROPERTIES: &str = "
    #100=GENERAL_PROPERTY('P-1','',$);
    #101=GENERAL_PROPERTY('P-2','',$);
    #102=IDENTIFICATION_ROLE('version',$);
    #103=APPLIED_IDENTIFICATION_ASSIGNMENT('v1',#102,(#100,#101));
    #104=DESCRIPTIVE_REPRESENTATION_ITEM('','allowed units');
    #105=GLOBAL_UNIT_ASSIGNED_CONTEXT('shared','units',(#10));
    #106=REPRESENTATION('allowed units',(#104),#105);
    #107=REPRESENTATION('allowed units',(#104),#105);
    #108=PROPERTY_DEFINITION_REPRESENTATION(#100,#106);
    #109=PROPERTY_DEFINITION_REPRESENTATION(#101,#107);";

#[test]
fn one_changed_text_changes_one_line_and_keeps_the_rest_of_it() {
    let mut graph = graph_with("/* ours */ #100 = GROUP( 'old' , 'caf\\X\\E9' ) ;");
    let before = String::from_utf8(graph.to_bytes()).unwrap();
    edit(&mut graph, 100, |_: &mut Group| {});
    assert_eq!(graph.to_bytes(), before.as_bytes());
    edit(&mut graph, 100, |group: &mut Group| {
        group.name = "new".into()
    });
    let after = String::from_utf8(graph.to_bytes()).unwrap();
    assert_eq!(
        after.replace(' ', ""),
        before.replace("'old'", "'new'").replace(' ', "")
    );
}

#[test]
fn a_shared_assignment_and_a_shared_context_are_split() {
    let mut graph = graph_with(TWO_PROPERTIES);
    let other = Property::from_aim(&graph, Id::new(101)).unwrap();
    edit(&mut graph, 100, |property: &mut Property| {
        property.version_id = Some("v2".into());
        property.allowed_unit.push(at(13));
    });
    assert_eq!(Property::from_aim(&graph, Id::new(101)).unwrap(), other);
    assert_eq!(
        line(&graph, 105),
        "#105=GLOBAL_UNIT_ASSIGNED_CONTEXT('shared','units',(#10));"
    );
    let expected = TWO_PROPERTIES.replace("(#100,#101)", "(#101)").replace(
        "#106=REPRESENTATION('allowed units',(#104),#105)",
        "#106=REPRESENTATION('allowed units',(#104),#111)",
    ) + "#110=APPLIED_IDENTIFICATION_ASSIGNMENT('v2',#102,(#100));
           #111=GLOBAL_UNIT_ASSIGNED_CONTEXT('shared','units',(#10,#13));";
    assert_holds(&graph, &expected, &[]);
}

#[test]
fn what_a_change_leaves_unused_goes_and_what_others_use_stays() {
    let mut graph = graph_with(TWO_PROPERTIES);
    let bare = |property: &mut Property| {
        *property = Property {
            id: property.id.clone(),
            ..Property::default()
        }
    };
    edit(&mut graph, 100, bare);
    let gone = ["#106=", "#108="];
    let rest: String = TWO_PROPERTIES
        .lines()
        .filter(|line| gone.iter().all(|gone| !line.contains(gone)))
        .collect();
    assert_holds(&graph, &rest.replace("(#100,#101)", "(#101)"), &[]);
    edit(&mut graph, 101, bare);
    assert_holds(
        &graph,
        "#100=GENERAL_PROPERTY('P-1','',$);#101=GENERAL_PROPERTY('P-2','',$);",
        &[],
    );
}

#[test]
fn removing_leaves_a_shared_assignment_to_the_other_and_the_units_alone() {
    let mut graph = graph_with(TWO_PROPERTIES);
    let other = Property::from_aim(&graph, Id::new(101)).unwrap();
    Property::remove(&mut graph, Id::new(100)).unwrap();
    assert_eq!(Property::from_aim(&graph, Id::new(101)).unwrap(), other);
    Property::remove(&mut graph, Id::new(101)).unwrap();
    assert_holds(&graph, "", &[]);
}

#[test]
fn a_view_moves_with_its_own_mapped_item() {
    let mut graph = graph();
    let id = view().to_aim(&mut graph).unwrap();
    let numbers: Vec<Id> = graph.ids().collect();
    View {
        layout: ViewLayout::ViewArea(at(25)),
        view_placement: at(23),
        ..view()
    }
    .update(&mut graph, id)
    .unwrap();
    assert_eq!(graph.ids().collect::<Vec<_>>(), numbers);
    let added = "#100=PRESENTATION_VIEW('front',(#21),#14);#101=REPRESENTATION_MAP(#21,#100);#102=MAPPED_ITEM('',#101,#23);";
    assert_holds(&graph, added, &[("'area',(#22)", "'area',(#22,#102)")]);
    View::remove(&mut graph, id).unwrap();
    assert_holds(&graph, "", &[]);
}

#[test]
fn an_item_that_no_row_knows_stays_and_a_shared_one_is_copied() {
    let items = "
        #101=DESCRIPTIVE_REPRESENTATION_ITEM('colour id','1');
        #102=DESCRIPTIVE_REPRESENTATION_ITEM('lustre','matt');
        #104=DESCRIPTIVE_REPRESENTATION_ITEM('vendor','x');
        #105=VISUAL_APPEARANCE_REPRESENTATION('other',(#101,#102),#14);";
    let mut graph = graph_with(&format!(
        "#100=VISUAL_APPEARANCE_REPRESENTATION('',(#101,#102,#103,#104),#14);#103=DESCRIPTIVE_REPRESENTATION_ITEM('pattern','dots');{items}"
    ));
    edit(&mut graph, 100, |appearance: &mut VisualAppearance| {
        (appearance.lustre, appearance.pattern) = ("glossy".into(), None)
    });
    assert_holds(
        &graph,
        &format!(
            "#100=VISUAL_APPEARANCE_REPRESENTATION('',(#101,#106,#104),#14);#106=DESCRIPTIVE_REPRESENTATION_ITEM('lustre','glossy');{items}"
        ),
        &[],
    );
}

#[test]
fn a_shared_point_is_copied_when_one_placement_moves() {
    let mut graph = graph();
    edit(&mut graph, 22, |placement: &mut AxisPlacement2d| {
        placement.location = vec![5.0, 5.0]
    });
    assert_holds(
        &graph,
        "#100=CARTESIAN_POINT('',(5.,5.));",
        &[("'spot',#20", "'spot',#100")],
    );
}

#[test]
fn a_shared_language_assignment_loses_only_this_text() {
    let others = "#101=GROUP('b',$);#102=LANGUAGE('eng',$);#103=CLASSIFICATION_ROLE('primary',$);";
    let mut graph = graph_with(&format!(
        "#100=GROUP('a',$);{others}#104=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#102,'name',#103,(#100,#101));"
    ));
    edit(&mut graph, 100, |group: &mut Group| {
        group.name.text = "c".into()
    });
    assert_eq!(
        line(&graph, 104),
        "#104=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#102,'name',#103,(#100,#101));"
    );
    edit(&mut graph, 100, |group: &mut Group| {
        group.name.language = Some(Language::new("fre"))
    });
    let added = "#104=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#102,'name',#103,(#101));#105=LANGUAGE('fre',$);#106=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#105,'name',#103,(#100));";
    assert_holds(&graph, &format!("#100=GROUP('c',$);{others}{added}"), &[]);
}

#[test]
fn the_members_that_stay_in_a_group_keep_their_assignment() {
    let mut graph = graph();
    let element = vec![
        GroupElement::DetailedElement(at(30)),
        GroupElement::ShapeElement(at(8)),
    ];
    let id = Group {
        element,
        ..Group::default()
    }
    .to_aim(&mut graph)
    .unwrap();
    let assignment = graph
        .instances_of("applied_group_assignment")
        .next()
        .unwrap()
        .id();
    edit(&mut graph, id.id().number(), |group: &mut Group| {
        group.element[1] = GroupElement::DetailedElement(at(43))
    });
    assert_eq!(
        line(&graph, assignment.number()),
        format!("{assignment}=APPLIED_GROUP_ASSIGNMENT({id},(#30,#43));")
    );
    assert_eq!(graph.instances_of("role_association").count(), 1);
}

#[test]
fn what_is_still_referred_to_cannot_be_removed_and_a_kind_cannot_be_changed() {
    let mut graph =
        graph_with("#100=GROUP('a',$);#101=GROUP('b',$);#102=GROUP_RELATIONSHIP('',$,#100,#101);");
    let before = graph.to_bytes();
    let error = Group::remove(&mut graph, Id::new(100)).unwrap_err();
    assert_eq!(
        error.to_string(),
        "group #100: it cannot be removed, since #102 (group_relationship) refers to it"
    );
    let error = Group {
        kind: GroupKind::OnLayer,
        name: "renamed".into(),
        ..Group::default()
    }
    .update(&mut graph, Id::new(100))
    .unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with("group #100, kind: it decides what the object's instance is"),
        "{error}"
    );
    assert_eq!(graph.to_bytes(), before);
}
