//! Each departure that `tables/exporters.map` allows for, on a file of a few lines.

use stepmap::{Graph, Id, Ref, Value, json};
use stepmap_ap214::UserDefinedAttributeValue::Real;
use stepmap_ap214::*;

use crate::attributes::{AP214, AP242, PART};
use crate::support::*;

const ATTRIBUTE: Ref<UserDefinedAttribute> = Ref::new(Id::new(10));

/// A part whose property `#10` has the value `#13`, and all of whose objects read.
fn with_property(schema: &str, instances: &str) -> Graph {
    let links =
        "#11=PROPERTY_DEFINITION_REPRESENTATION(#10,#12);\n#12=REPRESENTATION('',(#13),#7);";
    readable(schema, &format!("{links}\n{instances}"))
}

#[track_caller]
fn readable(schema: &str, instances: &str) -> Graph {
    let graph = file_with_part(schema, instances);
    for object in json::read(&graph, OBJECTS, &[]).unwrap() {
        object.unwrap();
    }
    graph
}

#[test]
fn the_mark_of_an_attribute_may_be_in_any_place() {
    for marked in 0..5 {
        let mut texts = ["Colour", "", "", "Colour", ""];
        texts[marked] = "user defined attribute";
        let [name, description, link, general, note] = texts;
        let instances = format!(
            "#10=PROPERTY_DEFINITION('{name}','{description}',#6);
             #13=DESCRIPTIVE_REPRESENTATION_ITEM('Colour','red');
             #14=GENERAL_PROPERTY_ASSOCIATION('{link}',$,#15,#10);
             #15=GENERAL_PROPERTY('','{general}','{note}');"
        );
        let mut graph = with_property(AP214, &instances);
        let found = all::<UserDefinedAttribute>(&graph);
        assert_eq!(found, [attribute("Colour", text("red"), PART)], "{texts:?}");
        assert_eq!(all::<SimplePropertyAssociation>(&graph), []);
        assert_eq!(all::<PropertyValue>(&graph), []);

        let changed = attribute("Colour", text("blue"), PART);
        changed.update(&mut graph, ATTRIBUTE).unwrap();
        assert_eq!(ATTRIBUTE.read(&graph).unwrap(), changed, "{texts:?}");
    }
}

#[test]
fn an_attribute_of_pro_engineer_is_replaced_to_change_its_name() {
    let mut graph = with_property(
        AP214,
        "#10=PROPERTY_DEFINITION('user defined attribute','',#6);
         #13=DESCRIPTIVE_REPRESENTATION_ITEM('REV','A');
         #14=GENERAL_PROPERTY_ASSOCIATION('user defined attribute','',#15,#10);
         #15=GENERAL_PROPERTY('user defined attribute','','');",
    );
    let (before, renamed) = (data(&graph), attribute("Issue", text("A"), PART));
    let error = renamed.update(&mut graph, ATTRIBUTE).unwrap_err();
    assert_eq!(error.attribute(), Some("name"));
    assert_eq!(data(&graph), before);

    UserDefinedAttribute::remove(&mut graph, ATTRIBUTE).unwrap();
    add(&mut graph, renamed.clone());
    assert_eq!(all::<UserDefinedAttribute>(&graph), [renamed]);
    assert_eq!(graph.instances_of("representation_item").count(), 1);
    assert_eq!(graph.instances_of("general_property").count(), 1);
}

#[test]
fn numbers_come_in_many_forms() {
    let mass = UserDefinedAttributeValue::Value(Value::typed("mass_measure", 3.0));
    for (item, value) in [
        ("VALUE_REPRESENTATION_ITEM('',COUNT_MEASURE(3))", Real(3.0)),
        (
            "VALUE_REPRESENTATION_ITEM('',PARAMETER_VALUE(3.))",
            Real(3.0),
        ),
        (
            "VALUE_REPRESENTATION_ITEM('',DESCRIPTIVE_MEASURE('3'))",
            text("3"),
        ),
        ("VALUE_REPRESENTATION_ITEM('',MASS_MEASURE(3.))", mass),
        ("INTEGER_REPRESENTATION_ITEM('',3)", Real(3.0)),
        ("INTEGER_REPRESENTATION_ITEM('',3.)", Real(3.0)),
    ] {
        let instances =
            format!("#10=PROPERTY_DEFINITION('n','user defined attribute',#6);\n#13={item};");
        let mut graph = with_property(AP242, &instances);
        assert_eq!(ATTRIBUTE.read(&graph).unwrap().value, Some(value), "{item}");
        let changed = attribute("n", Real(4.0), PART);
        changed.update(&mut graph, ATTRIBUTE).expect(item);
        assert_eq!(ATTRIBUTE.read(&graph).unwrap(), changed, "{item}");
        assert_fits_schema(&graph);
    }
}

#[test]
fn an_integer_attribute_stays_one() {
    let mut graph = with_property(
        AP242,
        "#10=PROPERTY_DEFINITION('n','user defined attribute',#6);
         #13=INTEGER_REPRESENTATION_ITEM('',3);",
    );
    attribute("n", Real(4.0), PART)
        .update(&mut graph, ATTRIBUTE)
        .unwrap();
    let error = attribute("n", Real(4.5), PART)
        .update(&mut graph, ATTRIBUTE)
        .unwrap_err();
    assert!(error.to_string().contains("expected an integer"), "{error}");
    let item = graph.instance(Id::new(13)).unwrap();
    assert_eq!(item.get("the_value"), Some(Value::Real(4.0)));
}

#[test]
fn an_empty_text_can_be_filled() {
    for empty in ["''", "$"] {
        let instances = format!(
            "#10=PROPERTY_DEFINITION('n','user defined attribute',#6);
             #13=DESCRIPTIVE_REPRESENTATION_ITEM('n',{empty});"
        );
        let mut graph = with_property(AP214, &instances);
        assert_eq!(ATTRIBUTE.read(&graph).unwrap().value, Some(text("")));
        let filled = attribute("n", text("full"), PART);
        filled.update(&mut graph, ATTRIBUTE).unwrap();
        assert_eq!(ATTRIBUTE.read(&graph).unwrap(), filled);
        assert_eq!(graph.instances_of("representation_item").count(), 1);
    }
}

#[test]
fn several_values_under_one_mark_keep_their_names() {
    let graph = readable(
        AP214,
        "#10=PROPERTY_DEFINITION('notes','user defined attribute',#6);
         #11=PROPERTY_DEFINITION_REPRESENTATION(#10,#12);
         #12=REPRESENTATION('',(#13,#14),#7);
         #13=DESCRIPTIVE_REPRESENTATION_ITEM('edges','break');
         #14=DESCRIPTIVE_REPRESENTATION_ITEM('paint','none');",
    );
    assert_eq!(all::<UserDefinedAttribute>(&graph), []);
    let values = &all::<SimplePropertyAssociation>(&graph)[0].specified_value;
    let names: Vec<String> = values
        .iter()
        .map(|id| id.read(&graph).unwrap().value_name)
        .collect();
    assert_eq!(names, ["edges", "paint"]);
}

#[test]
fn a_value_that_a_size_reducer_has_merged_is_split_by_a_change() {
    let mut graph = with_property(
        AP214,
        "#10=PROPERTY_DEFINITION('a','user defined attribute',#6);
         #13=DESCRIPTIVE_REPRESENTATION_ITEM('','same');
         #20=PROPERTY_DEFINITION('b','user defined attribute',#6);
         #21=PROPERTY_DEFINITION_REPRESENTATION(#20,#12);",
    );
    let expected = [
        attribute("a", text("other"), PART),
        attribute("b", text("same"), PART),
    ];
    expected[0].update(&mut graph, ATTRIBUTE).unwrap();
    assert_eq!(all::<UserDefinedAttribute>(&graph), expected);
}

#[test]
fn the_name_of_a_material_is_in_either_text_of_its_item() {
    for texts in ["'steel','steel'", "'steel',''", "'','steel'"] {
        let instances = format!(
            "#10=PROPERTY_DEFINITION('material property','material name',#6);
             #13=DESCRIPTIVE_REPRESENTATION_ITEM({texts});"
        );
        let mut graph = with_property(AP214, &instances);
        let mut material = all::<Material>(&graph).remove(0);
        assert_eq!(material.material_name, "steel", "{texts}");
        material.material_name = "brass".into();
        material.update(&mut graph, Id::new(10)).unwrap();
        assert_eq!(all::<Material>(&graph), [material]);
    }
}

#[test]
fn odd_instances_do_not_stop_reading() {
    readable(
        AP214,
        "#10=PRODUCT($,$,$,());
         #11=PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,());
         #12=SHAPE_REPRESENTATION('',(),#7);
         #13=PRODUCT_DEFINITION_SHAPE($,$,#6);
         #14=SHAPE_DEFINITION_REPRESENTATION(#13,#12);
         #15=SHAPE_DEFINITION_REPRESENTATION(#13,#16);
         #16=REPRESENTATION('',$,#7);
         #17=PROPERTY_DEFINITION('material property','material name',#6);
         #18=PRESENTATION_LAYER_ASSIGNMENT('1',$,());
         #19=PERSON('',$,$,(),$,$);
         #20=APPROVAL_STATUS($);
         #21=APPROVAL(#20,$);
         #23=PRODUCT_DEFINITION_CONTEXT($,#1,$);
         #24=(NAMED_UNIT(*) RATIO_UNIT());
         #25=CARTESIAN_POINT('',(0.,0.));
         #26=ITEM_DEFINED_TRANSFORMATION('',$,#25,#25);
         #27=(REPRESENTATION_RELATIONSHIP('','',#12,#16) SHAPE_REPRESENTATION_RELATIONSHIP()
              REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#26));",
    );
}

#[test]
fn the_default_view_of_a_model_is_no_shape_element() {
    let graph = readable(
        "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 4 1 4 }",
        "#10=PRODUCT_DEFINITION_SHAPE('',$,#6);
         #11=DEFAULT_MODEL_GEOMETRIC_VIEW('',$,#14,#15,'',$,#10,*);
         #12=INSTANCED_FEATURE('',$,'hole',$,#10,.T.);
         #13=SHAPE_ASPECT('flange',$,#10,.U.);
         #14=REPRESENTATION_ITEM('');
         #15=REPRESENTATION('',(#14),#7);",
    );
    let found: Vec<Id> = ShapeElement::all(&graph).map(|(id, _)| id.id()).collect();
    assert_eq!(found, [Id::new(12), Id::new(13)]);
}
