//! What the tests build on.

use std::path::PathBuf;

use stepmap::{ArmObject, Graph, Ref, Result, validate};
use stepmap_ap214::*;

pub type Definition = Ref<DesignDisciplineItemDefinition>;

pub fn corpus(path: &str) -> PathBuf {
    let corpus = std::env::var_os("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus");
    PathBuf::from(corpus).join(path)
}

/// Writes an object, which must read back as it was given.
#[track_caller]
pub fn add<T: ArmObject + PartialEq + std::fmt::Debug>(graph: &mut Graph, object: T) -> Ref<T> {
    let id = object.to_aim(graph).unwrap();
    assert_eq!(T::from_aim(graph, id).unwrap(), object);
    id
}

#[track_caller]
pub fn all<T: ArmObject>(graph: &Graph) -> Vec<T> {
    let objects = T::all(graph).map(|(_, object)| object);
    objects.collect::<Result<_>>().unwrap()
}

#[track_caller]
pub fn assert_fits_schema(graph: &Graph) {
    let reopened = Graph::from_bytes("saved.stp", graph.to_bytes()).unwrap();
    let report = validate::structure(&reopened);
    assert!(report.is_valid(), "{report}");
}

/// The instances as they are saved, one on each line.
pub fn data(graph: &Graph) -> String {
    let text = String::from_utf8(graph.to_bytes()).unwrap();
    let lines = text.lines().filter(|line| line.starts_with('#'));
    lines.map(|line| format!("{line}\n")).collect()
}

/// A file of the schema with one part, whose definition is `#6`, and these further instances.
pub fn file_with_part(schema: &str, instances: &str) -> Graph {
    let text = format!(
        "ISO-10303-21;\nHEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;
#1=APPLICATION_CONTEXT('design');
#2=PRODUCT_CONTEXT('',#1,'mechanical');
#3=PRODUCT('B-1','bracket','',(#2));
#4=PRODUCT_DEFINITION_FORMATION('A','',#3);
#5=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
#6=PRODUCT_DEFINITION('design','',#4,#5);
#7=REPRESENTATION_CONTEXT('','');
{instances}
ENDSEC;\nEND-ISO-10303-21;\n"
    );
    Graph::from_bytes("part.stp", text).unwrap()
}

pub fn design_context(graph: &mut Graph) -> Ref<ApplicationContext> {
    let context = ApplicationContext {
        name: "part definition".into(),
        application_domain: "mechanical design".into(),
        life_cycle_stage: "design".into(),
    };
    add(graph, context)
}

pub fn part(
    graph: &mut Graph,
    name: &str,
    initial_context: Ref<ApplicationContext>,
) -> (Ref<Item>, Ref<ItemVersion>, Definition) {
    let item = Item {
        id: name.to_uppercase(),
        name: name.into(),
        description: Some("for a test".into()),
    };
    let item = add(graph, item);
    let version = ItemVersion {
        id: "A".into(),
        description: Some("the first".into()),
        associated_item: item,
    };
    let version = add(graph, version);
    let definition = DesignDisciplineItemDefinition {
        id: "design".into(),
        associated_item_version: version,
        initial_context,
    };
    (item, version, add(graph, definition))
}

pub fn millimetre(graph: &mut Graph) -> Ref<Unit> {
    let unit = SiUnit {
        kind: SiUnitKind::Length,
        prefix: Some(SiUnitPrefix::Milli),
        name: SiUnitName::Metre,
    };
    add(graph, unit).upcast()
}

/// The millimetre and the radian.
pub fn units(graph: &mut Graph) -> Vec<Ref<Unit>> {
    let radian = SiUnit {
        kind: SiUnitKind::PlaneAngle,
        prefix: None,
        name: SiUnitName::Radian,
    };
    vec![millimetre(graph), add(graph, radian).upcast()]
}

pub fn placement(graph: &mut Graph, x: f64) -> Ref<AxisPlacement3d> {
    let placement = AxisPlacement3d {
        location: vec![x, 0.0, 0.0],
        axis: vec![0.0, 0.0, 1.0],
        ref_direction: vec![1.0, 0.0, 0.0],
    };
    add(graph, placement)
}

/// A model of these placements, in a space of its own.
pub fn model(graph: &mut Graph, items: &[Ref<AxisPlacement3d>]) -> Ref<GeometricModel> {
    let unit_of_values = units(graph);
    let space = add(graph, CartesianCoordinateSpace3d { unit_of_values });
    let model = GeometricModel {
        model_id: "model".into(),
        is_defined_in: space.upcast(),
        items: items.iter().map(|item| item.cast()).collect(),
    };
    add(graph, model)
}

pub fn shape(graph: &mut Graph, definition: Definition) -> Ref<ItemShape> {
    let shape = ItemShape {
        description: Some("as designed".into()),
        described_object: definition.cast(),
    };
    add(graph, shape)
}

pub fn attribute(
    name: &str,
    value: UserDefinedAttributeValue,
    definition: Definition,
) -> UserDefinedAttribute {
    UserDefinedAttribute {
        name: name.into(),
        value: Some(value),
        described_element: definition.cast(),
    }
}

pub fn text(text: &str) -> UserDefinedAttributeValue {
    UserDefinedAttributeValue::Text(text.into())
}
