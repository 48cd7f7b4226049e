//! The objects of files from real CAD systems.

use std::sync::LazyLock;

use stepmap::{ArmObject, Builtin, Graph, Id, validate};
use stepmap_ap214::*;

use crate::support::{add, all, attribute, corpus, text};

struct Entry {
    file: String,
    products: usize,
    occurrences: usize,
}

/// The AP203, AP214 and AP242 files, with the counts of the corpus's index.
static INDEX: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let index = std::fs::read_to_string(corpus("files/cad/INDEX.tsv")).unwrap();
    let rows = index.lines().skip(1).map(|row| row.split('\t').collect());
    let entries: Vec<Entry> = rows
        .filter(|cells: &Vec<&str>| !cells[1].starts_with("AP210"))
        .map(|cells| Entry {
            file: cells[0].to_owned(),
            products: cells[3].parse().unwrap(),
            occurrences: cells[4].parse().unwrap(),
        })
        .collect();
    assert_eq!(entries.len(), 39);
    entries
});

fn open(file: &str) -> Graph {
    Graph::open(corpus("files/cad").join(file)).unwrap()
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn items_and_usages_are_those_of_the_index() {
    for entry in &*INDEX {
        let graph = open(&entry.file);
        let usages = all::<NextHigherAssembly>(&graph);
        let counts = (all::<Item>(&graph).len(), usages.len());
        assert_eq!(
            counts,
            (entry.products, entry.occurrences),
            "{}",
            entry.file
        );
        let is_placed = |usage: &NextHigherAssembly| usage.placement.len() == 1;
        assert!(usages.iter().all(is_placed), "{}", entry.file);
    }
}

/// Updates each `T` with what it reads as. Returns the name of the type.
fn write_back<T: ArmObject>(graph: &mut Graph, errors: &mut Vec<String>) -> &'static str {
    for (id, object) in T::all(graph).collect::<Vec<_>>() {
        let result = object.and_then(|object| object.update(graph, id));
        errors.extend(result.err().map(|error| error.to_string()));
    }
    T::object_type().name()
}

fn write_all_back(graph: &mut Graph, errors: &mut Vec<String>) {
    macro_rules! write_back {
        ($($object:ty,)*) => { [$(write_back::<$object>(graph, errors)),*] };
    }
    let done = write_back! {
        ActivityMethod, ApplicationContext, Approval, Approver, AssemblyComponentRelationship,
        AxisPlacement2d, AxisPlacement3d, CalendarDate, CartesianCoordinateSpace, CartesianCoordinateSpace2d,
        CartesianCoordinateSpace3d, ContextDependentUnit, ConversionBasedUnit, CostProperty, Date,
        DateAssignment, DateTime, DateTimeAssignment, DerivedUnit, DerivedUnitElement,
        DesignDisciplineItemDefinition, DigitalFile, Document, DocumentAssignment, Drawing,
        DrawingSheet, DurationProperty, ExplicitTransformation3d, ExternalLibraryReference, Frame,
        GeneralProperty, GeometricModel, GeometricModelRelationshipWithTransformation, Group, ImplicitTransformation3d,
        IncrementalModelChange, Item, ItemShape, ItemVersion, Language,
        Layer, MakeFromRelationship, MassProperty, Material, MaterialProperty,
        ModelChange, NextHigherAssembly, Organization, OrganizationAssignment, Person,
        PersonInOrganization, PersonOrganizationAssignment, PlibPropertyReference, PromissoryUsage, Property,
        PropertyValue, ProtocolDefinition, QualityProperty, RecyclabilityProperty, ShapeDescriptionAssociation,
        ShapeElement, SheetBorder, SiUnit, SimplePropertyAssociation, SpecificItemClassification,
        StyledModel, SurfaceConditionAssociation, Transformation2d, Transformation3d, TransformationOperator2d,
        Unit, UnnamedUnit, UserDefinedAttribute, View, ViewArea,
        VisualAppearance,
    };
    for object in OBJECTS {
        assert!(done.contains(&object.name()), "add {}", object.name());
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_object_reads_and_writing_it_back_changes_no_byte() {
    let mut faults = Vec::new();
    for Entry { file, .. } in &*INDEX {
        let (mut graph, mut errors) = (open(file), Vec::new());
        let before = graph.to_bytes();
        write_all_back(&mut graph, &mut errors);
        assert!(graph.to_bytes() == before, "{file}");
        faults.extend(errors.iter().map(|error| format!("{file}: {error}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_part_takes_a_new_name_and_an_attribute_where_its_schema_has_any() {
    for Entry { file, .. } in &*INDEX {
        let mut graph = open(file);
        let findings = validate::structure(&graph).findings().len();
        let (id, item) = Item::all(&graph).next().unwrap();
        let renamed = Item {
            name: "Träger".into(),
            ..item.unwrap()
        };
        renamed.update(&mut graph, id).unwrap();
        let (definition, _) = DesignDisciplineItemDefinition::all(&graph).next().unwrap();
        let supplier = attribute("Supplier", text("Acme"), definition);
        let length = attribute("Length", UserDefinedAttributeValue::Real(2.5), definition);
        if graph.schema().name() == Builtin::Ap203.dictionary().name() {
            let error = supplier.to_aim(&mut graph).unwrap_err().to_string();
            assert!(
                error.contains("config_control_design has no"),
                "{file}: {error}"
            );
            continue;
        }
        let ids = [supplier.clone(), length.clone()].map(|new| add(&mut graph, new));

        let saved = Graph::from_bytes(file, graph.to_bytes()).unwrap();
        assert_eq!(id.read(&saved).unwrap(), renamed, "{file}");
        assert_eq!(ids.map(|id| id.read(&saved).unwrap()), [supplier, length]);
        let report = validate::structure(&saved);
        assert!(report.findings().len() <= findings, "{file}: {report}");
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn creo_views_have_their_area_and_placement() {
    let graph = open("DRL0008A.stp");
    let views = all::<View>(&graph);
    assert_eq!(views.len(), 3);
    for view in views {
        let ViewLayout::ViewArea(area) = view.layout else {
            panic!("{view:?}");
        };
        assert!(area.read(&graph).unwrap().size.is_some());
        let placement = AxisPlacement2d::from_aim(&graph, view.view_placement.id()).unwrap();
        assert_eq!(placement.location.len(), 2);
    }
}

fn value_of(graph: &Graph, name: &str) -> Option<UserDefinedAttributeValue> {
    let mut attributes = all::<UserDefinedAttribute>(graph).into_iter();
    attributes.find(|found| found.name == name).unwrap().value
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn attributes_of_creo_and_pro_engineer_have_their_names_and_values() {
    let creo = open("D0014A.stp");
    assert_eq!(all::<Property>(&creo).len(), 35);
    assert_eq!(all::<UserDefinedAttribute>(&creo).len(), 35);
    assert_eq!(value_of(&creo, "DWG_NO"), Some(text("4220718")));
    assert_eq!(
        value_of(&creo, "AMAX"),
        Some(UserDefinedAttributeValue::Real(1.75))
    );
    assert_eq!(value_of(&creo, "TITLE"), None);

    let pro_engineer = open("DSE0006A.stp");
    assert_eq!(all::<Property>(&pro_engineer).len(), 28);
    assert_eq!(all::<UserDefinedAttribute>(&pro_engineer).len(), 28);
    assert_eq!(value_of(&pro_engineer, "REV"), Some(text("A")));
    assert_eq!(
        value_of(&pro_engineer, "LD_CNT"),
        Some(UserDefinedAttributeValue::Real(6.0))
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn attributes_of_ap242_are_measures_and_reals() {
    let graph = open("external_temp_nist_property_def.stp");
    assert_eq!(all::<UserDefinedAttribute>(&graph).len(), 440);
    assert_eq!(
        value_of(&graph, "p10"),
        Some(UserDefinedAttributeValue::Real(1.0))
    );
    let Some(UserDefinedAttributeValue::Measure(length)) = value_of(&graph, "p1") else {
        panic!("p1 is a length");
    };
    assert_eq!((&*length.quantity, length.value), ("length_measure", 1.25));
    let unit = ConversionBasedUnit::from_aim(&graph, length.unit).unwrap();
    assert_eq!(unit.name, "INCH");
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn materials_files_and_approvals_are_found() {
    let materials = all::<Material>(&open("SOT-490.step"));
    assert_eq!(materials[0].material_name, "Steel");
    assert_eq!(materials[0].described_element[0].id(), Id::new(786));
    assert_eq!(
        all::<MakeFromRelationship>(&open("dm1-id-214.stp")).len(),
        3
    );

    let catia = open("HEAD.stp");
    assert_eq!(
        all::<DigitalFile>(&catia)[0].external_id,
        ["HEAD_FRONT.stp"]
    );
    assert_eq!(all::<DocumentAssignment>(&catia).len(), 2);

    let solidworks = open("base_interface_AP203.STEP");
    let approvals = all::<Approval>(&solidworks);
    assert!(!approvals.is_empty());
    for approval in approvals {
        assert_eq!(approval.status, "not_yet_approved");
        assert!(approval.actual_date.is_some() && !approval.is_applied_to.is_empty());
    }
    let roles = all::<PersonOrganizationAssignment>(&solidworks);
    assert!(roles.iter().any(|found| found.role == "design_owner"));
}
