//! A refused write names the attribute to change, and says what it needs.

use stepmap::{ArmObject, ErrorKind, Graph, Id, Ref, json};
use stepmap_ap214::{Group, Layer, Material, UserDefinedAttribute, View};

const DATA: &str = "
#1=APPLICATION_CONTEXT('design');
#2=PRODUCT_CONTEXT('',#1,'mechanical');
#3=PRODUCT('B-1','bracket','',(#2));
#4=PRODUCT_DEFINITION_FORMATION('A','',#3);
#5=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
#6=PRODUCT_DEFINITION('design','',#4,#5);
#7=GEOMETRIC_REPRESENTATION_CONTEXT('','',2);
#8=GEOMETRIC_REPRESENTATION_CONTEXT('','',3);
#9=CARTESIAN_POINT('',(0.,0.));
#10=AXIS2_PLACEMENT_2D('',#9,$);
#11=PRESENTATION_AREA('area',(#10),#7);
#12=PRESENTATION_LAYER_ASSIGNMENT('10','',(#9));";

const AP203: &str = "CONFIG_CONTROL_DESIGN";
const AP214: &str = "AUTOMOTIVE_DESIGN";

fn graph(schema: &str) -> Graph {
    let text = format!(
        "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;{DATA}\nENDSEC;\nEND-ISO-10303-21;\n"
    );
    Graph::from_bytes("part.stp", text).unwrap()
}

#[track_caller]
fn refusal<T: ArmObject>(schema: &str, object: &serde_json::Value) -> (ErrorKind, String) {
    let mut graph = graph(schema);
    let added = json::from_value::<T>(&graph, object).and_then(|object| object.to_aim(&mut graph));
    let error = added.map(Id::from).unwrap_err();
    (error.kind(), error.to_string())
}

fn view(items: &[&str], view_space: &str) -> serde_json::Value {
    serde_json::json!({
        "name": "front", "items": items, "view_space": view_space, "origin": "#10",
        "layout": { "view_area": "#11" }, "view_placement": "#10",
    })
}

#[test]
fn a_value_that_the_schema_cannot_hold_blames_its_usual_entity() {
    let attribute =
        |value| serde_json::json!({ "name": "a", "value": value, "described_element": "#6" });
    for (value, entities) in [
        (
            serde_json::json!({ "text": "Acme" }),
            "`descriptive_representation_item`",
        ),
        (
            serde_json::json!({ "real": 2.5 }),
            "`literal_number` or `real_representation_item`",
        ),
    ] {
        assert_eq!(
            refusal::<UserDefinedAttribute>(AP203, &attribute(value)),
            (
                ErrorKind::Schema,
                format!(
                    "user_defined_attribute, value: the schema config_control_design has no {entities}, and the table has no other path for this value that fits it"
                )
            )
        );
    }
}

#[test]
fn an_empty_set_is_told_that_it_needs_a_member() {
    assert_eq!(
        refusal::<View>(AP214, &view(&[], "#7")),
        (
            ErrorKind::Schema,
            "view, items: it needs at least one member, since representation.items cannot be empty"
                .to_owned()
        )
    );
    let material = serde_json::json!({ "kind": "designation", "material_name": "steel" });
    assert_eq!(
        refusal::<Material>(AP214, &material).1,
        "material, described_element: it needs at least one member, since material_designation.definitions cannot be empty"
    );
}

#[test]
fn so_is_a_set_that_an_update_empties() {
    let (mut graph, id) = (graph(AP214), Ref::new(Id::new(12)));
    let mut layer = Layer::from_aim(&graph, id).unwrap();
    layer.element.clear();
    let error = layer.update(&mut graph, id).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Write);
    assert_eq!(
        error.to_string(),
        "layer #12, element: it needs at least one member, since presentation_layer_assignment.assigned_items of #12 cannot be empty"
    );
}

#[test]
fn a_target_of_the_wrong_entity_gets_one_list_of_what_is_allowed() {
    let group =
        |element| serde_json::json!({ "kind": "on_layer", "name": "g", "element": [element] });
    let detailed = "detailed_element (draughting_elements, geometric_representation_item, topological_representation_item, mapped_item or styled_item)";
    assert_eq!(
        refusal::<Group>(AP214, &group(serde_json::json!("#3"))).1,
        format!(
            "group, element: #3 cannot be written: expected {detailed} or shape_element (shape_aspect), found #3 (product)"
        )
    );
    assert_eq!(
        refusal::<Group>(
            AP214,
            &group(serde_json::json!({ "detailed_element": "#3" }))
        )
        .1,
        format!(
            "group, element: detailed_element #3 cannot be written: expected {detailed}, found #3 (product)"
        )
    );
    assert_eq!(
        refusal::<View>(AP214, &view(&["#3"], "#7")).1,
        "view, items: #3 cannot be written: expected representation_item, found #3 (product)"
    );
}

#[test]
fn a_target_that_fails_in_a_detail_is_told_the_detail() {
    assert_eq!(
        refusal::<View>(AP214, &view(&["#9"], "#8")).1,
        "view, view_space: #8 cannot be written: the path ends at #8 (geometric_representation_context): geometric_representation_context.coordinate_space_dimension is not 2"
    );
}
