//! Each `find_by_..` gives what a search through `all()` gives.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::path::Path;

use stepmap::{All, ArmObject, Graph, Id, Ref, Result};
use stepmap_ap214::*;

use crate::base::{at, graph};

/// The references in a field of any type. The unit of a measure is none.
fn references(field: &impl Debug) -> Vec<Id> {
    let text = format!("{field:?}").replace("unit: #", "");
    let words = text.split(['(', ')', '[', ']', ',', ' ']);
    words
        .filter(|it| it.starts_with('#'))
        .filter_map(|it| it.parse().ok())
        .collect()
}

/// Compares both ways for the field's targets, and for some hundred other instances. Returns the
/// number of references.
fn compare<'g, T: ArmObject, F: Debug>(
    graph: &'g Graph,
    read: fn(&Graph, Ref<T>) -> Result<F>,
    find: impl Fn(Id) -> All<'g, T>,
    name: &str,
) -> usize {
    let others = graph.ids().step_by(graph.len() / 200 + 1);
    let mut expected = BTreeMap::from_iter(others.map(|id| (id, BTreeSet::new())));
    let mut broken = BTreeSet::new();
    for object in T::all(graph).refs().unwrap() {
        match read(graph, object) {
            Ok(field) => {
                for target in references(&field) {
                    expected.entry(target).or_default().insert(object);
                }
            }
            Err(_) => _ = broken.insert(object),
        }
    }
    for (&target, objects) in &expected {
        let mut found = find(target).refs().unwrap();
        found.retain(|it| !broken.contains(it));
        assert_eq!(
            found,
            Vec::from_iter(objects.iter().copied()),
            "{name}({target}) in {graph:?}"
        );
    }
    expected.values().map(BTreeSet::len).sum()
}

/// For each finder, how many references of the graph it was compared for.
fn compare_all(graph: &Graph) -> Vec<usize> {
    macro_rules! compare {
        ($($object:ident: $($read:ident $find:ident $(as $target:ty)?),*;)*) => {
            vec![$($(compare(
                graph,
                $object::$read,
                |id| $object::$find(graph, Ref$(::<$target>)?::new(id)),
                concat!(stringify!($object), "::", stringify!($find)),
            )),*),*]
        };
    }
    compare! {
        Group: read_element find_by_element as Id, read_layer find_by_layer;
        IncrementalModelChange:
            read_is_describing find_by_is_describing,
            read_added_element find_by_added_element as Id,
            read_basis_model find_by_basis_model as Id;
        Property: read_allowed_unit find_by_allowed_unit;
        View:
            read_layout find_by_layout as Id,
            read_view_placement find_by_view_placement,
            read_view_space find_by_view_space,
            read_items find_by_items,
            read_origin find_by_origin;
        AssemblyComponentRelationship:
            read_relating find_by_relating,
            read_related find_by_related,
            read_placement find_by_placement;
        NextHigherAssembly:
            read_relating find_by_relating,
            read_related find_by_related,
            read_placement find_by_placement;
        PromissoryUsage:
            read_relating find_by_relating,
            read_related find_by_related,
            read_placement find_by_placement;
        MakeFromRelationship: read_relating find_by_relating, read_related find_by_related;
        GeometricModelRelationshipWithTransformation:
            read_relating find_by_relating,
            read_related find_by_related,
            read_model_placement find_by_model_placement;
        ImplicitTransformation3d:
            read_transformation_origin find_by_transformation_origin,
            read_transformation_target find_by_transformation_target;
        DerivedUnit: read_elements find_by_elements;
        DerivedUnitElement: read_unit find_by_unit;
        CartesianCoordinateSpace: read_unit_of_values find_by_unit_of_values;
        CartesianCoordinateSpace2d: read_unit_of_values find_by_unit_of_values;
        CartesianCoordinateSpace3d: read_unit_of_values find_by_unit_of_values;
        ModelChange: read_is_describing find_by_is_describing;
        PersonInOrganization:
            read_associated_person find_by_associated_person,
            read_associated_organization find_by_associated_organization;
        PersonOrganizationAssignment:
            read_assigned_person_organization find_by_assigned_person_organization,
            read_is_applied_to find_by_is_applied_to;
        OrganizationAssignment:
            read_assigned_organization find_by_assigned_organization,
            read_is_applied_to find_by_is_applied_to;
        DateTime: read_date find_by_date;
        DateTimeAssignment:
            read_assigned_date_time find_by_assigned_date_time,
            read_is_applied_to find_by_is_applied_to;
        DateAssignment:
            read_assigned_date find_by_assigned_date,
            read_is_applied_to find_by_is_applied_to;
        Approval:
            read_is_applied_to find_by_is_applied_to,
            read_planned_date find_by_planned_date as Id,
            read_actual_date find_by_actual_date as Id;
        Approver:
            read_approval find_by_approval,
            read_person_or_organization find_by_person_or_organization as Id;
        DocumentAssignment:
            read_assigned_document find_by_assigned_document,
            read_is_assigned_to find_by_is_assigned_to;
        GeometricModel: read_is_defined_in find_by_is_defined_in, read_items find_by_items;
        StyledModel: read_is_defined_in find_by_is_defined_in, read_items find_by_items;
        Layer: read_element find_by_element;
        Frame: read_placement find_by_placement;
        SheetBorder: read_frame find_by_frame;
        ViewArea:
            read_area_space find_by_area_space,
            read_size find_by_size,
            read_items find_by_items;
        DrawingSheet:
            read_sheet_space find_by_sheet_space,
            read_size find_by_size,
            read_associated_drawing find_by_associated_drawing,
            read_items find_by_items;
        SurfaceConditionAssociation:
            read_described_element find_by_described_element,
            read_describing_surface_condition find_by_describing_surface_condition;
        SpecificItemClassification: read_associated_item find_by_associated_item;
        ItemVersion: read_associated_item find_by_associated_item;
        DesignDisciplineItemDefinition:
            read_associated_item_version find_by_associated_item_version,
            read_initial_context find_by_initial_context;
        ItemShape: read_described_object find_by_described_object;
        ShapeDescriptionAssociation:
            read_is_defining_shape_for find_by_is_defining_shape_for,
            read_defining_geometry find_by_defining_geometry;
        ShapeElement: read_composition find_by_composition;
        CostProperty: read_allowed_unit find_by_allowed_unit;
        DurationProperty: read_allowed_unit find_by_allowed_unit;
        MassProperty: read_allowed_unit find_by_allowed_unit;
        QualityProperty: read_allowed_unit find_by_allowed_unit;
        RecyclabilityProperty: read_allowed_unit find_by_allowed_unit;
        MaterialProperty: read_allowed_unit find_by_allowed_unit;
        GeneralProperty: read_allowed_unit find_by_allowed_unit;
        PlibPropertyReference: read_name_scope_supplier find_by_name_scope_supplier;
        UserDefinedAttribute: read_described_element find_by_described_element;
        SimplePropertyAssociation:
            read_specified_value find_by_specified_value,
            read_described_element find_by_described_element;
        Material: read_described_element find_by_described_element;
    }
}

/// The base graph with the references that no file of the corpus has.
fn rare_objects() -> Result<Graph> {
    let mut graph = graph();
    let g = &mut graph;
    let (part, units) = (at::<DesignDisciplineItemDefinition>(6), [at(10)]);
    let component = DesignDisciplineItemDefinition::new("other", at(4), at(5)).to_aim(g)?;
    let axes = AxisPlacement3d::new([0.0; 3]).to_aim(g)?;
    let motion = ImplicitTransformation3d::new(axes, axes).to_aim(g)?;
    let placement =
        GeometricModelRelationshipWithTransformation::new(at(32), at(40), motion.upcast())
            .to_aim(g)?;
    PromissoryUsage::new("1", "", part, component)
        .with_placement([placement])
        .to_aim(g)?;

    let company = Organization::new("Acme").to_aim(g)?;
    OrganizationAssignment::new(company, "supplier", [part.upcast()]).to_aim(g)?;
    let day = CalendarDate::new(2026, 1, 2).to_aim(g)?.upcast::<Date>();
    DateAssignment::new(day, "creation", [part.upcast()]).to_aim(g)?;
    Approval::new("approved").with_planned_date(day).to_aim(g)?;

    let frame = Frame::new(297.0, 210.0, at(21)).to_aim(g)?;
    SheetBorder::new(frame).to_aim(g)?;
    let drawing = Drawing::new("D", "A").to_aim(g)?;
    DrawingSheet::new("sheet", "A", at(14))
        .with_size(frame)
        .with_associated_drawing(drawing)
        .with_sheet_id("1")
        .with_items([frame.upcast()])
        .to_aim(g)?;
    let paint = VisualAppearance::new("3020", "matt").to_aim(g)?;
    SurfaceConditionAssociation::new(at(8), paint).to_aim(g)?;

    CostProperty::new("1").with_allowed_unit(units).to_aim(g)?;
    DurationProperty::new("2")
        .with_allowed_unit(units)
        .to_aim(g)?;
    MassProperty::new("3").with_allowed_unit(units).to_aim(g)?;
    QualityProperty::new("4")
        .with_allowed_unit(units)
        .to_aim(g)?;
    RecyclabilityProperty::new("5")
        .with_allowed_unit(units)
        .to_aim(g)?;
    MaterialProperty::new("6", "density")
        .with_allowed_unit(units)
        .to_aim(g)?;
    PlibPropertyReference::new("AAA")
        .with_name_scope("class")
        .with_version("1")
        .with_name_scope_version("1")
        .with_name_scope_supplier(company)
        .to_aim(g)?;
    Ok(graph)
}

#[test]
fn finders_agree_with_all_on_objects_that_real_files_seldom_have() {
    assert_eq!(
        compare_all(&rare_objects().unwrap()).iter().sum::<usize>(),
        68
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn finders_agree_with_all_on_the_corpus() {
    let corpus = std::env::var_os("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus");
    let corpus = Path::new(&corpus);
    let index = std::fs::read_to_string(corpus.join("files/cad/INDEX.tsv")).unwrap();
    let files = index
        .lines()
        .skip(1)
        .filter_map(|row| row.split('\t').next());
    let files = files.map(|file| corpus.join("files/cad").join(file));
    let mut totals = compare_all(&Graph::open(corpus.join("cases/five-objects.stp")).unwrap());
    for file in files {
        let counts = compare_all(&Graph::open(file).unwrap());
        totals
            .iter_mut()
            .zip(counts)
            .for_each(|(total, count)| *total += count);
    }
    assert_eq!(totals.iter().sum::<usize>(), 11_255);
    let rare = compare_all(&rare_objects().unwrap());
    let is_compared = totals
        .iter()
        .zip(rare)
        .map(|(total, rare)| total + rare > 0);
    assert_eq!(Vec::from_iter(is_compared), [true; 87]);
}
