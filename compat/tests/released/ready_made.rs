//! A program on the objects of `stepmap-ap214`.

use stepmap::Graph;
use stepmap_ap214::{
    DesignDisciplineItemDefinition, Item, NextHigherAssembly, UserDefinedAttribute,
    UserDefinedAttributeValue,
};

use crate::{add, change, frozen};

#[test]
fn an_assembly_is_read_and_a_part_gets_an_attribute() {
    let mut graph = Graph::open(frozen("files/gearbox.stp")).unwrap();
    let before = String::from_utf8(graph.to_bytes()).unwrap();
    let usage = NextHigherAssembly::all(&graph).next().unwrap().1.unwrap();
    assert_eq!(usage.quantity.unwrap().value, 4.0);
    let version = usage.related.read(&graph).unwrap().associated_item_version;
    let bolt = version.read(&graph).unwrap().associated_item;
    assert_eq!(Item::read_id(&graph, bolt).unwrap(), "B-7");

    let (part, _) = DesignDisciplineItemDefinition::all(&graph).next().unwrap();
    let mut attribute = UserDefinedAttribute {
        name: "Finish".into(),
        value: Some(UserDefinedAttributeValue::Text("painted".into())),
        described_element: part.cast(),
    };
    let id = add(&mut graph, &attribute);
    attribute.value = Some(UserDefinedAttributeValue::Real(0.8));
    change(&mut graph, id, &attribute);
    let after = String::from_utf8(graph.to_bytes()).unwrap();
    assert!(before.lines().all(|line| after.contains(line)), "{after}");
    assert!(stepmap::validate::structure(&graph).is_valid());
    assert_eq!(UserDefinedAttribute::all(&graph).len(), 5);
    UserDefinedAttribute::remove(&mut graph, id).unwrap();
    assert_eq!(UserDefinedAttribute::all(&graph).len(), 4);
}

#[test]
fn structs_that_were_stored_with_serde_are_read() {
    let stored = r##"{"name":"Pitch","value":{"Real":1.25},"described_element":"#10"}"##;
    let attribute: UserDefinedAttribute = serde_json::from_str(stored).unwrap();
    let graph = Graph::open(frozen("files/gearbox.stp")).unwrap();
    assert_eq!(
        UserDefinedAttribute::from_aim(&graph, crate::at(34)).unwrap(),
        attribute
    );
    assert_eq!(serde_json::to_string(&attribute).unwrap(), stored);
}
