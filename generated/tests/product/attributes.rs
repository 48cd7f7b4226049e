//! What adding, changing and removing a user-defined attribute does to a file.

use stepmap::{Graph, Id, Measure, Ref};
use stepmap_ap214::UserDefinedAttributeValue::{Boolean, Real};
use stepmap_ap214::*;

use crate::support::*;

pub const AP214: &str = "AUTOMOTIVE_DESIGN";
pub const AP242: &str = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF";
pub const PART: Definition = Ref::new(Id::new(6));

fn names(graph: &Graph, entity: &str) -> Vec<String> {
    let instances = graph.instances_of(entity);
    instances
        .map(|found| found.get("name").unwrap().to_string())
        .collect()
}

#[test]
fn an_attribute_is_written_by_the_recommended_practice() {
    let mut graph = file_with_part(AP214, "");
    add(&mut graph, attribute("Supplier", text("Acme"), PART));
    let written = data(&graph);
    for instance in [
        "#8=PROPERTY_DEFINITION('Supplier','user defined attribute',#6);",
        "#9=PROPERTY_DEFINITION_REPRESENTATION(#8,#10);",
        "#10=REPRESENTATION('',(#11),#14);",
        "#11=DESCRIPTIVE_REPRESENTATION_ITEM('','Acme');",
        "#12=GENERAL_PROPERTY_ASSOCIATION('',$,#13,#8);",
        "#13=GENERAL_PROPERTY('','Supplier',$);",
    ] {
        assert!(written.contains(instance), "{instance} in\n{written}");
    }
}

#[test]
fn each_schema_gets_its_own_entity_for_a_value() {
    for (schema, value, item) in [
        (
            AP214,
            Real(2.5),
            "VALUE_REPRESENTATION_ITEM('',NUMERIC_MEASURE(2.5))",
        ),
        (AP242, Real(2.5), "REAL_REPRESENTATION_ITEM('',2.5)"),
        (AP242, Boolean(true), "BOOLEAN_REPRESENTATION_ITEM('',.T.)"),
    ] {
        let mut graph = file_with_part(schema, "");
        add(&mut graph, attribute("a", value, PART));
        assert!(data(&graph).contains(item), "{}", data(&graph));
    }
    let mut graph = file_with_part(AP214, "");
    let error = attribute("a", Boolean(true), PART)
        .to_aim(&mut graph)
        .unwrap_err();
    assert!(
        error.to_string().contains("boolean_representation_item"),
        "{error}"
    );
}

#[test]
fn any_value_can_become_any_other() {
    for schema in [AP214, AP242] {
        let mut graph = file_with_part(schema, "");
        let pieces = add(
            &mut graph,
            ContextDependentUnit {
                name: "pieces".into(),
            },
        );
        let count = Measure::new("count_measure", 3.0, pieces);
        let mut values = vec![
            None,
            Some(text("")),
            Some(text("steel")),
            Some(Real(1.5)),
            Some(Real(2.0)),
            Some(UserDefinedAttributeValue::Measure(count)),
        ];
        values.extend((schema == AP242).then_some(Some(Boolean(false))));
        let mut wanted = attribute("a", text("first"), PART);
        let id = add(&mut graph, wanted.clone());
        for from in &values {
            for value in values.iter().flat_map(|to| [from, to]) {
                wanted.value = value.clone();
                wanted.update(&mut graph, id).unwrap();
                assert_eq!(id.read(&graph).unwrap(), wanted);
                let items = graph.instances_of("representation_item").count();
                assert_eq!(items, usize::from(value.is_some()), "{}", data(&graph));
                assert_fits_schema(&graph);
            }
        }
    }
}

#[test]
fn a_new_name_reaches_the_general_property_too() {
    let mut graph = file_with_part(AP214, "");
    let id = add(&mut graph, attribute("Supplier", text("Acme"), PART));
    attribute("Maker", text("Acme"), PART)
        .update(&mut graph, id)
        .unwrap();
    assert_eq!(names(&graph, "property_definition"), ["'Maker'"]);
    assert_eq!(names(&graph, "general_property"), ["'Maker'"]);
}

#[test]
fn removing_an_attribute_leaves_the_file_as_it_was() {
    let mut graph = file_with_part(AP214, "");
    let before = data(&graph);
    let id = add(&mut graph, attribute("Price", Real(9.5), PART));
    UserDefinedAttribute::remove(&mut graph, id).unwrap();
    assert_eq!(data(&graph), before);
}

#[test]
fn attributes_share_one_context() {
    let mut graph = file_with_part(AP214, "");
    for name in ["a", "b", "c"] {
        add(&mut graph, attribute(name, Real(1.0), PART));
    }
    assert_eq!(
        graph.instances_of("global_unit_assigned_context").count(),
        1
    );
}
