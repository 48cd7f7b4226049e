// A program on five objects of AP214.

use stepmap::{Graph, Language, Text, Value};

use crate::{add, at, change, frozen, numbers};

fn graph() -> Graph {
    Graph::open(frozen("files/five-objects.stp")).unwrap()
}

fn view() -> View {
    let mut name = Text::from("front view").translated(Language::new("ger"), "Vorderansicht");
    let mut english = Language::new("eng");
    english.country = Some("GB".into());
    name.language = Some(english);
    View {
        description: Some("seen from the flange".into()),
        id: Some("V-1".into()),
        name,
        layout: ViewLayout::DrawingSheet(at(109)),
        view_placement: at(107),
        view_space: at(14),
        origin: at(102),
        items: vec![at(102)],
    }
}

#[test]
fn objects_are_read() {
    let graph = graph();
    assert_eq!(View::from_aim(&graph, at(100)).unwrap(), view());
    assert_eq!(numbers::<Group>(&graph), ["#200", "#220"]);
    let on_layer = Group {
        kind: GroupKind::OnLayer,
        name: "layer group".into(),
        purpose: None,
        element: vec![GroupElement::DetailedElement(at(207))],
        layer: vec![at(222)],
    };
    assert_eq!(Group::from_aim(&graph, at(220)).unwrap(), on_layer);
    let change = IncrementalModelChange {
        kind: IncrementalModelChangeKind::OfProduct,
        added_element: vec![IncrementalModelChangeAddedElement::StyledModel(at(394))],
        basis_model: IncrementalModelChangeBasisModel::IncrementalModelChange(at(400)),
        definition: at(6),
    };
    assert_eq!(
        IncrementalModelChange::from_aim(&graph, at(410)).unwrap(),
        change
    );
    let property = Property {
        description: Some("thinnest wall".into()),
        id: "P-12".into(),
        version_id: Some("v2".into()),
        allowed_unit: vec![at(13), at(10)],
        property_source: None,
    };
    assert_eq!(Property::from_aim(&graph, at(500)).unwrap(), property);
    assert_eq!(
        Property::read_property_source(&graph, at(521)).unwrap(),
        Some(at(521))
    );
    assert_eq!(
        VisualAppearance::read_colour_id(&graph, at(300)).unwrap(),
        "RAL 3020"
    );
    assert_eq!((OBJECTS.len(), schema().name()), (7, "automotive_design"));
}

#[test]
fn copies_of_objects_are_added_and_removed() {
    fn copy<T: stepmap::ArmObject + PartialEq + std::fmt::Debug>(number: u64) {
        let mut graph = graph();
        let (object, before) = (
            T::from_aim(&graph, at(number)).unwrap(),
            numbers::<T>(&graph),
        );
        let id = add(&mut graph, &object);
        let mut graph = Graph::from_bytes("saved.stp", graph.to_bytes()).unwrap();
        assert_eq!(T::from_aim(&graph, id.id()).unwrap(), object);
        T::remove(&mut graph, id.id()).unwrap();
        assert_eq!(numbers::<T>(&graph), before);
    }
    copy::<View>(100);
    copy::<Group>(200);
    copy::<Group>(220);
    copy::<VisualAppearance>(300);
    copy::<IncrementalModelChange>(400);
    copy::<IncrementalModelChange>(410);
    copy::<IncrementalModelChange>(431);
    copy::<Property>(500);
}

#[test]
fn objects_are_updated() {
    let mut graph = graph();
    let before = graph.to_bytes();
    change(&mut graph, at(100), &view());
    assert_eq!(graph.to_bytes(), before);
    change(
        &mut graph,
        at(100),
        &View {
            id: None,
            name: "side view".into(),
            ..view()
        },
    );
    let paint = VisualAppearance::from_aim(&graph, at(300)).unwrap();
    change(
        &mut graph,
        at(300),
        &VisualAppearance {
            pattern: Some("striped".into()),
            transparency: None,
            ..paint
        },
    );
}

#[test]
fn values_of_any_type_and_attributes_without_a_row_are_written() {
    let mut graph = graph();
    add(
        &mut graph,
        &Parameter {
            value: Value::typed("ratio_measure", 0.5),
        },
    );
    let shape = FeaturedShape {
        feature_name: "rib".into(),
        definition: at(6),
        product_definitional: Some(FeaturedShapeProductDefinitional::True),
    };
    add(&mut graph, &shape);
    let text = String::from_utf8(graph.to_bytes()).unwrap();
    assert!(
        text.contains("VALUE_REPRESENTATION_ITEM('',RATIO_MEASURE(0.5))"),
        "{text}"
    );
    assert!(text.contains("SHAPE_ASPECT('rib',"), "{text}");
}
