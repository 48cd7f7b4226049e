//! Writes a view, a group, a visual appearance, a model change and a property into an empty graph,
//! saves them as a STEP file, and reads them back. An argument names the file.

use std::error::Error;
use std::fmt::Debug;
use std::path::PathBuf;

use stepmap::{ArmObject, Graph, Language, Ref, Result, Text};
use stepmap_ap214::*;

fn main() -> Result<(), Box<dyn Error>> {
    let file = match std::env::args_os().nth(1) {
        Some(file) => PathBuf::from(file),
        None => std::env::temp_dir().join("stepmap-tour.stp"),
    };

    let mut graph = Graph::new();
    let units = units(&mut graph)?;
    let view = view(&mut graph, &units)?;
    let group = group(&mut graph)?;
    let appearance = appearance();
    let change = change(&mut graph, &units)?;
    let property = property(&mut graph, &units)?;
    view.to_aim(&mut graph)?;
    group.to_aim(&mut graph)?;
    appearance.to_aim(&mut graph)?;
    change.to_aim(&mut graph)?;
    property.to_aim(&mut graph)?;
    graph.save(&file)?;
    println!("Wrote {} instances to {}\n", graph.len(), file.display());

    let graph = Graph::open(&file)?;
    read_back(&graph, &view)?;
    read_back(&graph, &group)?;
    read_back(&graph, &appearance)?;
    read_back(&graph, &change)?;
    read_back(&graph, &property)?;
    println!("All five objects read back as they were written.");
    Ok(())
}

/// Prints the objects of a type, of which the file must have just the one that was written.
fn read_back<T: ArmObject + Debug + PartialEq>(
    graph: &Graph,
    written: &T,
) -> Result<(), Box<dyn Error>> {
    let mut found = Vec::new();
    for (id, object) in T::all(graph) {
        let object = object?;
        println!("{id} {object:?}\n");
        found.push(object);
    }
    match &found[..] {
        [only] if only == written => Ok(()),
        _ => Err(format!("what was written is {written:?}").into()),
    }
}

fn translated(english: &str, german: &str) -> Text {
    Text::from(english)
        .in_language(Language::new("eng"))
        .translated(Language::new("ger"), german)
}

fn units(graph: &mut Graph) -> Result<Vec<Ref<Unit>>> {
    let millimetre = SiUnit {
        kind: SiUnitKind::Length,
        prefix: Some(SiUnitPrefix::Milli),
        name: SiUnitName::Metre,
    };
    let radian = SiUnit {
        kind: SiUnitKind::PlaneAngle,
        prefix: None,
        name: SiUnitName::Radian,
    };
    Ok(vec![
        millimetre.to_aim(graph)?.upcast(),
        radian.to_aim(graph)?.upcast(),
    ])
}

fn point_2d(graph: &mut Graph, x: f64, y: f64) -> Result<Ref<AxisPlacement2d>> {
    let location = vec![x, y];
    AxisPlacement2d {
        location,
        ..Default::default()
    }
    .to_aim(graph)
}

fn point_3d(graph: &mut Graph, x: f64) -> Result<Ref<AxisPlacement3d>> {
    let location = vec![x, 0.0, 0.0];
    AxisPlacement3d {
        location,
        ..Default::default()
    }
    .to_aim(graph)
}

fn view(graph: &mut Graph, units: &[Ref<Unit>]) -> Result<View> {
    let plane = CartesianCoordinateSpace2d {
        unit_of_values: units.to_vec(),
    };
    let frame = Frame {
        size_in_x: 297.0,
        size_in_y: 210.0,
        placement: point_2d(graph, 0.0, 0.0)?.cast(),
    };
    let frame = frame.to_aim(graph)?;
    let area = ViewArea {
        kind: ViewAreaKind::General,
        name: "screen".into(),
        area_space: plane.to_aim(graph)?,
        size: Some(frame),
        items: vec![frame.cast()],
    };
    let origin = point_2d(graph, 0.0, 0.0)?;
    Ok(View {
        id: Some("A".into()),
        name: translated("front view", "Vorderansicht"),
        description: None,
        layout: ViewLayout::ViewArea(area.to_aim(graph)?),
        view_placement: point_2d(graph, 50.0, 100.0)?.upcast(),
        view_space: plane.to_aim(graph)?,
        origin: origin.cast(),
        items: vec![origin.cast()],
    })
}

fn group(graph: &mut Graph) -> Result<Group> {
    let (left, right) = (point_3d(graph, -20.0)?, point_3d(graph, 20.0)?);
    Ok(Group {
        name: translated("weld points", "Schweißpunkte"),
        element: [left, right]
            .map(|point| GroupElement::DetailedElement(point.cast()))
            .into(),
        ..Default::default()
    })
}

fn appearance() -> VisualAppearance {
    VisualAppearance {
        colour_id: "3020".into(),
        colour_name: Some(translated("traffic red", "Verkehrsrot")),
        lustre: "matt".into(),
        ..Default::default()
    }
}

fn change(graph: &mut Graph, units: &[Ref<Unit>]) -> Result<IncrementalModelChange> {
    let space = CartesianCoordinateSpace3d {
        unit_of_values: units.to_vec(),
    };
    let is_defined_in = space.to_aim(graph)?.upcast();
    let mut model = |name: &str, x| {
        let items = vec![point_3d(graph, x)?.cast()];
        GeometricModel {
            model_id: name.into(),
            is_defined_in,
            items,
        }
        .to_aim(graph)
    };
    let (blank, hole) = (model("blank", 0.0)?, model("hole", 35.0)?);
    let drilling = ActivityMethod {
        name: "drilling".into(),
        ..Default::default()
    };
    Ok(IncrementalModelChange {
        kind: IncrementalModelChangeKind::OfProcess,
        id: Some("C1".into()),
        description: Some(translated("one more hole", "ein weiteres Loch")),
        is_describing: drilling.to_aim(graph)?.cast(),
        added_element: vec![IncrementalModelChangeAddedElement::GeometricModel(hole)],
        basis_model: IncrementalModelChangeBasisModel::GeometricModel(blank),
    })
}

fn property(graph: &mut Graph, units: &[Ref<Unit>]) -> Result<Property> {
    let library = ExternalLibraryReference {
        external_id: "P-17".into(),
        library_type: "company catalogue".into(),
    };
    Ok(Property {
        id: "P1".into(),
        description: Some(translated("reach", "Reichweite")),
        allowed_unit: units.to_vec(),
        property_source: Some(PropertyPropertySource::ExternalLibraryReference(
            library.to_aim(graph)?,
        )),
        ..Default::default()
    })
}
