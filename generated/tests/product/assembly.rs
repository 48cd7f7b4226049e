//! A small assembly with all that is said about it, written in each schema.

use stepmap::{Builtin, Graph, Measure, Ref};
use stepmap_ap214::*;

use crate::support::*;

/// A frame with a placed bracket and four bolts.
pub struct Assembly {
    pub items: Vec<Ref<Item>>,
    pub version: Ref<ItemVersion>,
    pub bracket: Definition,
    pub bolts: Ref<NextHigherAssembly>,
}

fn usage(id: &str, relating: Definition, related: Definition) -> NextHigherAssembly {
    NextHigherAssembly {
        id: id.into(),
        name: format!("use {id}"),
        description: Some("fitted by hand".into()),
        reference_designator: Some(format!("X{id}")),
        relating,
        related,
        quantity: None,
        placement: Vec::new(),
    }
}

fn geometry(
    graph: &mut Graph,
    definition: Definition,
    x: f64,
) -> (Ref<GeometricModel>, Ref<AxisPlacement3d>) {
    let placement = placement(graph, x);
    let association = ShapeDescriptionAssociation {
        is_defining_shape_for: shape(graph, definition).cast(),
        defining_geometry: model(graph, &[placement]),
    };
    let model = association.defining_geometry;
    add(graph, association);
    (model, placement)
}

pub fn assembly(graph: &mut Graph) -> Assembly {
    let context = design_context(graph);
    let [frame, bracket, bolt] =
        ["frame", "bracket", "bolt"].map(|name| part(graph, name, context));
    let items = vec![frame.0, bracket.0, bolt.0];
    let category = SpecificItemClassification {
        classification_name: "part".into(),
        description: None,
        associated_item: items.clone(),
    };
    add(graph, category);

    let (relating, transformation_target) = geometry(graph, frame.2, 40.0);
    let (related, transformation_origin) = geometry(graph, bracket.2, 0.0);
    let motion = ImplicitTransformation3d {
        transformation_origin,
        transformation_target,
    };
    let placement = GeometricModelRelationshipWithTransformation {
        relating,
        related,
        model_placement: add(graph, motion).upcast(),
    };
    let placed = NextHigherAssembly {
        placement: vec![add(graph, placement)],
        ..usage("1", frame.2, bracket.2)
    };
    add(graph, placed);

    let pieces = add(
        graph,
        ContextDependentUnit {
            name: "pieces".into(),
        },
    );
    let bolts = NextHigherAssembly {
        quantity: Some(Measure::new("count_measure", 4.0, pieces)),
        ..usage("2", frame.2, bolt.2)
    };
    Assembly {
        items,
        version: frame.1,
        bracket: bracket.2,
        bolts: add(graph, bolts),
    }
}

pub fn organization(graph: &mut Graph) -> Ref<Organization> {
    let organization = Organization {
        id: Some("42".into()),
        organization_name: "Example Works".into(),
        description: Some("company".into()),
    };
    add(graph, organization)
}

/// Adds an owner, an approval and a document. Returns who approves, and when.
pub fn manage(graph: &mut Graph, assembly: &Assembly) -> (Ref<Approver>, Ref<DateTime>) {
    let person = Person {
        id: "7".into(),
        last_name: Some("Example".into()),
        first_name: None,
        middle_names: vec!["B".into(), "A".into()],
    };
    let member = PersonInOrganization {
        associated_person: add(graph, person),
        associated_organization: organization(graph),
    };
    let member = add(graph, member);
    let owner = PersonOrganizationAssignment {
        assigned_person_organization: member,
        role: "id owner".into(),
        is_applied_to: assembly.items.iter().map(|item| item.cast()).collect(),
    };
    add(graph, owner);

    let day = CalendarDate {
        year: 2024,
        month: 2,
        day: 29,
    };
    let time = DateTime {
        date: add(graph, day).upcast(),
        hour: 14,
        minute: Some(30),
        second: None,
        offset_hours: 1,
        offset_minutes: None,
        offset_sense: DateTimeOffsetSense::Ahead,
    };
    let time = add(graph, time);
    let created = DateTimeAssignment {
        assigned_date_time: time,
        role: "creation".into(),
        is_applied_to: vec![assembly.bracket.cast()],
    };
    add(graph, created);
    let approval = Approval {
        status: "approved".into(),
        level: Some("production".into()),
        is_applied_to: vec![assembly.version.cast()],
        planned_date: None,
        actual_date: Some(ApprovalActualDate::DateTime(time)),
    };
    let approver = Approver {
        approval: add(graph, approval),
        person_or_organization: ApproverPersonOrOrganization::PersonInOrganization(member),
        role: "approver".into(),
    };

    let specification = Document {
        document_id: "S-9".into(),
        name: "welding".into(),
        description: Some("how to weld".into()),
        document_type: "process_specification".into(),
    };
    let has_roles = graph.schema().entity_named("object_role").is_some();
    let reference = DocumentAssignment {
        assigned_document: add(graph, specification),
        role: has_roles.then(|| "mandatory".into()),
        is_assigned_to: vec![assembly.bracket.cast()],
    };
    add(graph, reference);
    (add(graph, approver), time)
}

fn steel(kind: MaterialKind, definition: Definition) -> Material {
    Material {
        kind,
        material_name: "steel".into(),
        described_element: vec![definition.cast()],
    }
}

/// Adds what the first edition of AP203 has no entities for.
pub fn describe(graph: &mut Graph, assembly: &Assembly) {
    let bracket = assembly.bracket;
    add(graph, steel(MaterialKind::Designation, bracket));
    add(graph, steel(MaterialKind::Property, bracket));
    let thickness = Measure::new("length_measure", 2.5, millimetre(graph));
    for (name, value) in [
        ("Supplier", text("Acme")),
        ("Price", UserDefinedAttributeValue::Real(9.5)),
        (
            "Thickness",
            UserDefinedAttributeValue::Measure(thickness.clone()),
        ),
    ] {
        add(graph, attribute(name, value, bracket));
    }
    let contents = [
        ("finish", PropertyValueContent::Text("zinc".into())),
        ("coats", PropertyValueContent::Real(2.0)),
        ("depth", PropertyValueContent::Measure(thickness)),
    ];
    let values = contents.map(|(name, content)| PropertyValue {
        value_name: name.into(),
        content: Some(content),
    });
    let coating = SimplePropertyAssociation {
        value_type: "coating".into(),
        description: None,
        specified_value: values.map(|value| add(graph, value)).into(),
        described_element: bracket.cast(),
    };
    add(graph, coating);

    let file = DigitalFile {
        document_id: "bracket.stp".into(),
        name: String::new(),
        description: None,
        document_type: "geometry".into(),
        external_id: vec!["bracket.stp".into()],
    };
    let reference = DocumentAssignment {
        assigned_document: add(graph, file).upcast(),
        role: Some("mandatory".into()),
        is_assigned_to: vec![bracket.cast()],
    };
    add(graph, reference);
    let day = CalendarDate {
        year: 2024,
        month: 3,
        day: 1,
    };
    let released = DateAssignment {
        assigned_date: add(graph, day).upcast(),
        role: "release".into(),
        is_applied_to: vec![assembly.version.cast()],
    };
    add(graph, released);
}

#[test]
fn an_assembly_fits_each_schema() {
    for schema in [Builtin::Ap203e2, Builtin::Ap214, Builtin::Ap242] {
        let mut graph = Graph::with_schema(schema);
        let assembly = assembly(&mut graph);
        manage(&mut graph, &assembly);
        describe(&mut graph, &assembly);
        assert_fits_schema(&graph);
        assert!(!data(&graph).contains("CC_DESIGN"), "{schema:?}");
        assert_eq!(all::<UserDefinedAttribute>(&graph).len(), 3);
        assert_eq!(all::<SimplePropertyAssociation>(&graph).len(), 1);
        assert_eq!(all::<PropertyValue>(&graph).len(), 3);
    }
}

#[test]
fn the_first_edition_of_ap203_gets_its_own_assignments() {
    let mut graph = Graph::with_schema(Builtin::Ap203);
    let assembly = assembly(&mut graph);
    manage(&mut graph, &assembly);
    assert_fits_schema(&graph);
    for entity in [
        "cc_design_approval",
        "cc_design_date_and_time_assignment",
        "cc_design_person_and_organization_assignment",
        "cc_design_specification_reference",
    ] {
        assert_eq!(graph.instances_of(entity).count(), 1, "{entity}");
    }
}

#[test]
fn what_the_first_edition_of_ap203_cannot_hold_is_an_error_that_changes_nothing() {
    let mut graph = Graph::with_schema(Builtin::Ap203);
    let bracket = assembly(&mut graph).bracket;
    let before = data(&graph);
    let supplier = attribute("Supplier", text("Acme"), bracket);
    let errors = [
        supplier.to_aim(&mut graph).unwrap_err(),
        steel(MaterialKind::Designation, bracket)
            .to_aim(&mut graph)
            .unwrap_err(),
        steel(MaterialKind::Property, bracket)
            .to_aim(&mut graph)
            .unwrap_err(),
    ];
    for error in errors.map(|error| error.to_string().to_lowercase()) {
        assert!(error.contains("config_control_design"), "{error}");
    }
    assert_eq!(data(&graph), before);
}

#[test]
fn a_quantity_can_be_changed_and_a_usage_removed() {
    let mut graph = Graph::new();
    let id = assembly(&mut graph).bolts;
    let mut bolts = id.read(&graph).unwrap();
    bolts.quantity.as_mut().unwrap().value = 6.0;
    bolts.update(&mut graph, id).unwrap();
    assert_eq!(id.read(&graph).unwrap(), bolts);

    let (placed, mut bracket) = NextHigherAssembly::all(&graph)
        .map(|(id, usage)| (id, usage.unwrap()))
        .next()
        .unwrap();
    bracket.quantity = bolts.quantity;
    bracket.update(&mut graph, placed).unwrap();
    assert_eq!(placed.read(&graph).unwrap(), bracket);
    assert_fits_schema(&graph);

    NextHigherAssembly::remove(&mut graph, placed).unwrap();
    assert_eq!(all::<NextHigherAssembly>(&graph).len(), 1);
    assert_fits_schema(&graph);
}
