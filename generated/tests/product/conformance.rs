//! Documents that are built from generated objects alone, held to all rules of AP214.

use std::collections::BTreeSet;

use stepmap::validate::Rules;
use stepmap::{Graph, Language, Ref, Text};
use stepmap_ap214::*;

use crate::assembly::{assembly, describe, manage, organization};
use crate::support::*;

/// The rules that the saved document breaks must be just these, and docs/reference/defects.md must say why.
#[track_caller]
fn assert_breaks_only(graph: &Graph, conflicts: &[&str]) {
    let saved = Graph::from_bytes("document.stp", graph.to_bytes()).unwrap();
    let report = Rules::open(corpus("schemas/ap214e3-aim.exp"))
        .unwrap()
        .check(&saved);
    assert!(report.unevaluated().is_empty(), "{report}");
    let broken: BTreeSet<&str> = report.by_rule().map(|(rule, _)| rule).collect();
    assert_eq!(
        broken,
        conflicts.iter().copied().collect(),
        "{report}\n{}",
        data(graph)
    );

    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/reference/defects.md");
    let page = std::fs::read_to_string(page).unwrap();
    for rule in conflicts {
        assert!(
            page.contains(&format!("`{rule}`")),
            "{rule} is not documented"
        );
    }
}

fn empty_document() -> Graph {
    let mut graph = Graph::new();
    let protocol = ProtocolDefinition {
        schema_name: "AUTOMOTIVE_DESIGN_LF".into(),
        status: "international standard".into(),
        year: 2010,
    };
    add(&mut graph, protocol);
    graph
}

fn translated(english: &str, german: &str) -> Text {
    Text::from(english)
        .in_language(Language::new("eng").in_country("GB"))
        .translated(Language::new("ger"), german)
}

/// A document with one part, and what the five objects can refer to.
struct Sample {
    graph: Graph,
    definition: Definition,
    flange: Ref<ShapeElement>,
    datum: Ref<AxisPlacement3d>,
    model: Ref<GeometricModel>,
}

impl Sample {
    fn new() -> Self {
        let mut document = empty_document();
        let graph = &mut document;
        let context = design_context(graph);
        let (item, _, definition) = part(graph, "bracket", context);
        let category = SpecificItemClassification {
            classification_name: "part".into(),
            description: None,
            associated_item: vec![item],
        };
        add(graph, category);
        let owner = OrganizationAssignment {
            assigned_organization: organization(graph),
            role: "id owner".into(),
            is_applied_to: vec![item.cast()],
        };
        add(graph, owner);
        let flange = ShapeElement {
            element_name: Some("flange".into()),
            description: None,
            composition: shape(graph, definition),
            product_definitional: ShapeElementProductDefinitional::True,
        };
        let datum = placement(graph, 0.0);
        Self {
            flange: add(graph, flange),
            model: model(graph, &[datum]),
            graph: document,
            definition,
            datum,
        }
    }

    fn with_all_five_objects() -> Self {
        let mut sample = Self::new();
        sample.add_groups();
        sample.add_changes();
        sample.add_appearance();
        sample.add_properties();
        sample.add_window();
        sample
    }

    fn add_groups(&mut self) {
        let datum = GroupElement::DetailedElement(self.datum.cast());
        let general = Group {
            name: translated("weld points", "Schweißpunkte"),
            purpose: Some(translated("for the robot", "für den Roboter")),
            element: vec![datum, GroupElement::ShapeElement(self.flange)],
            ..Group::default()
        };
        add(&mut self.graph, general);
        let layer = Layer {
            layer_id: "12".into(),
            description: "datums".into(),
            element: vec![self.datum.cast()],
        };
        let on_layer = Group {
            kind: GroupKind::OnLayer,
            name: translated("datums", "Bezüge"),
            purpose: None,
            element: vec![datum],
            layer: vec![add(&mut self.graph, layer)],
        };
        add(&mut self.graph, on_layer);
    }

    fn add_changes(&mut self) {
        use IncrementalModelChangeAddedElement as Added;
        use IncrementalModelChangeBasisModel as Basis;
        let graph = &mut self.graph;
        let milling = ActivityMethod {
            name: "milling".into(),
            description: None,
            consequence: None,
        };
        let subjects = [
            (
                IncrementalModelChangeKind::OfProduct,
                self.definition.cast(),
            ),
            (
                IncrementalModelChangeKind::OfProcess,
                add(graph, milling).cast(),
            ),
        ];
        for (kind, is_describing) in subjects {
            let mut basis_model = Basis::GeometricModel(self.model);
            for step in ["1", "2"] {
                let hole = placement(graph, 5.0);
                let change = IncrementalModelChange {
                    kind,
                    id: Some(step.into()),
                    description: Some(translated("a hole", "ein Loch")),
                    is_describing,
                    added_element: vec![Added::GeometricModel(model(graph, &[hole]))],
                    basis_model,
                };
                basis_model = Basis::IncrementalModelChange(add(graph, change));
            }
        }
    }

    fn add_appearance(&mut self) {
        let appearance = VisualAppearance {
            colour_id: "3020".into(),
            colour_name: Some(translated("red", "rot")),
            id: Some("V1".into()),
            lustre: "matt".into(),
            name: Some(translated("paint", "Lack")),
            pattern: Some("plain".into()),
            transparency: Some("opaque".into()),
        };
        let association = SurfaceConditionAssociation {
            described_element: self.flange.cast(),
            describing_surface_condition: add(&mut self.graph, appearance),
        };
        add(&mut self.graph, association);
    }

    fn add_properties(&mut self) {
        let graph = &mut self.graph;
        let external = ExternalLibraryReference {
            external_id: "P-17".into(),
            library_type: "company catalogue".into(),
        };
        let plib = PlibPropertyReference {
            code: "AAE752".into(),
            name_scope: Some("AAA000".into()),
            version: Some("001".into()),
            name_scope_version: Some("002".into()),
            name_scope_supplier: Some(organization(graph)),
        };
        let external = PropertyPropertySource::ExternalLibraryReference(add(graph, external));
        let plib = PropertyPropertySource::PlibPropertyReference(add(graph, plib));
        for property_source in [None, Some(external), Some(plib)] {
            let property = GeneralProperty {
                description: Some(translated("reach", "Reichweite")),
                id: "P1".into(),
                version_id: None,
                allowed_unit: units(graph),
                property_source,
                property_type: "geometry".into(),
            };
            add(graph, property);
        }
    }

    fn plane(&mut self) -> Ref<CartesianCoordinateSpace2d> {
        let unit_of_values = units(&mut self.graph);
        add(
            &mut self.graph,
            CartesianCoordinateSpace2d { unit_of_values },
        )
    }

    fn point(&mut self, x: f64) -> Ref<AxisPlacement2d> {
        let placement = AxisPlacement2d {
            location: vec![x, 0.0],
            ref_direction: Vec::new(),
        };
        add(&mut self.graph, placement)
    }

    fn frame(&mut self) -> Ref<Frame> {
        let frame = Frame {
            size_in_x: 297.0,
            size_in_y: 210.0,
            placement: self.point(0.0).cast(),
        };
        add(&mut self.graph, frame)
    }

    fn add_view(&mut self, layout: ViewLayout) {
        let origin = self.point(0.0);
        let view = View {
            description: Some(translated("from the front", "von vorn")),
            id: Some("A".into()),
            name: translated("front", "Vorderansicht"),
            layout,
            view_placement: self.point(50.0).upcast(),
            view_space: self.plane(),
            origin: origin.cast(),
            items: vec![origin.cast()],
        };
        add(&mut self.graph, view);
    }

    fn add_window(&mut self) {
        let frame = self.frame();
        let area = ViewArea {
            kind: ViewAreaKind::General,
            name: "screen".into(),
            area_space: self.plane(),
            size: Some(frame),
            items: vec![frame.cast()],
        };
        let area = add(&mut self.graph, area);
        self.add_view(ViewLayout::ViewArea(area));
    }

    fn add_drawing(&mut self) {
        let drawing = Drawing {
            drawing_id: "D-1".into(),
            drawing_type: None,
            drawing_revision_id: "A".into(),
        };
        let frame = self.frame();
        let sheet = DrawingSheet {
            name: "main".into(),
            sheet_revision_id: "A".into(),
            sheet_space: self.plane(),
            size: Some(frame),
            associated_drawing: Some(add(&mut self.graph, drawing)),
            sheet_id: Some("1".into()),
            items: vec![add(&mut self.graph, SheetBorder { frame }).cast()],
        };
        let sheet = add(&mut self.graph, sheet);
        self.add_view(ViewLayout::DrawingSheet(sheet));
    }
}

#[test]
fn a_document_with_all_five_objects_fits_the_schema() {
    let mut sample = Sample::with_all_five_objects();
    sample.add_drawing();
    assert_fits_schema(&sample.graph);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn a_document_with_all_five_objects_breaks_no_rule() {
    assert_breaks_only(&Sample::with_all_five_objects().graph, &[]);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn a_drawing_breaks_only_the_rule_that_forbids_all_styles() {
    let mut sample = Sample::with_all_five_objects();
    sample.add_drawing();
    assert_breaks_only(&sample.graph, &["subtype_mandatory_founded_item.wr1"]);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn the_version_and_the_units_of_a_property_conflict_with_rules() {
    let mut graph = Sample::new().graph;
    let versioned = Property {
        version_id: Some("2".into()),
        ..Property::default()
    };
    add(&mut graph, versioned);
    assert_breaks_only(&graph, &["applied_identification_assignment.wr1"]);

    let mut graph = Sample::new().graph;
    let length = Property {
        allowed_unit: vec![millimetre(&mut graph)],
        ..Property::default()
    };
    add(&mut graph, length);
    let rules = [
        "global_length_and_angle_units_2d_or_3d.wr1",
        "global_length_and_angle_units_2d_or_3d.wr2",
    ];
    assert_breaks_only(&graph, &rules);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn a_styled_element_of_a_group_conflicts_with_rules() {
    let mut sample = Sample::new();
    sample.add_drawing();
    let (border, _) = SheetBorder::all(&sample.graph).next().unwrap();
    let group = Group {
        element: vec![GroupElement::DetailedElement(border.cast())],
        ..Group::default()
    };
    add(&mut sample.graph, group);
    let rules = [
        "applied_group_assignment.wr4",
        "applied_group_assignment.wr5",
        "subtype_mandatory_founded_item.wr1",
    ];
    assert_breaks_only(&sample.graph, &rules);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn an_assembly_with_properties_material_owner_and_approval_breaks_no_rule() {
    let mut graph = empty_document();
    let assembly = assembly(&mut graph);
    describe(&mut graph, &assembly);
    let (approver, time) = manage(&mut graph, &assembly);
    let signed = DateTimeAssignment {
        assigned_date_time: time,
        role: "sign off".into(),
        is_applied_to: vec![approver.cast()],
    };
    add(&mut graph, signed);
    assert_breaks_only(&graph, &[]);
}
