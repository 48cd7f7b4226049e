//! Writes a view, a group, a visual appearance, a model change and a property into an empty graph,
//! saves them as a STEP file, and reads them back. An argument names the file.

mod print;

use std::error::Error;
use std::path::PathBuf;

use stepmap::{ArmObject, Graph, Language, Ref, Result, Text};
use stepmap_ap214::*;

use print::Fields;

fn main() -> Result<(), Box<dyn Error>> {
    let file = match std::env::args_os().nth(1) {
        Some(file) => PathBuf::from(file),
        None => std::env::temp_dir().join("stepmap-tour.stp"),
    };

    let mut graph = Graph::new();
    let units = units(&mut graph)?;
    let view = view(&mut graph, units)?;
    let group = group(&mut graph)?;
    let appearance = appearance();
    let change = change(&mut graph, units)?;
    let property = property(&mut graph, units)?;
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
fn read_back<T: ArmObject + Fields + PartialEq>(
    graph: &Graph,
    written: &T,
) -> Result<(), Box<dyn Error>> {
    let name = T::object_type().name();
    let found = T::all(graph).entries().collect::<Result<Vec<_>>>()?;
    for (id, object) in &found {
        println!("{name} {id}");
        for (field, value) in object.fields(graph)? {
            println!("  {field:<17}{value}");
        }
        println!();
    }
    match &found[..] {
        [(_, only)] if only == written => Ok(()),
        _ => Err(format!("the {name} did not read back as it was written").into()),
    }
}

fn translated(english: &str, german: &str) -> Text {
    Text::from(english)
        .in_language(Language::new("eng"))
        .translated(Language::new("ger"), german)
}

fn units(graph: &mut Graph) -> Result<[Ref<Unit>; 2]> {
    let millimetre =
        SiUnit::new(SiUnitKind::Length, SiUnitName::Metre).with_prefix(SiUnitPrefix::Milli);
    let radian = SiUnit::new(SiUnitKind::PlaneAngle, SiUnitName::Radian);
    Ok([
        millimetre.to_aim(graph)?.upcast(),
        radian.to_aim(graph)?.upcast(),
    ])
}

fn view(graph: &mut Graph, units: [Ref<Unit>; 2]) -> Result<View> {
    let plane = CartesianCoordinateSpace2d::new().with_unit_of_values(units);
    let corner = AxisPlacement2d::new([0.0, 0.0]).to_aim(graph)?;
    let frame = Frame::new(297.0, 210.0, corner.upcast()).to_aim(graph)?;
    let area = ViewArea::new("screen", plane.to_aim(graph)?)
        .with_size(frame)
        .with_items([frame.upcast()])
        .to_aim(graph)?;
    let origin = AxisPlacement2d::new([0.0, 0.0]).to_aim(graph)?;
    let placement = AxisPlacement2d::new([50.0, 100.0]).to_aim(graph)?;
    let (name, space) = (
        translated("front view", "Vorderansicht"),
        plane.to_aim(graph)?,
    );
    let view = View::new(
        name,
        area,
        placement.upcast(),
        space,
        [origin.upcast()],
        origin.upcast(),
    );
    Ok(view.with_id("A"))
}

fn group(graph: &mut Graph) -> Result<Group> {
    let mut element = |x| {
        let point = AxisPlacement3d::new([x, 0.0, 0.0]).to_aim(graph)?;
        GroupElement::of(graph, point)
    };
    let name = translated("weld points", "Schweißpunkte");
    Ok(Group::new(name).with_element([element(-20.0)?, element(20.0)?]))
}

fn appearance() -> VisualAppearance {
    VisualAppearance::new("3020", "matt").with_colour_name(translated("traffic red", "Verkehrsrot"))
}

fn change(graph: &mut Graph, units: [Ref<Unit>; 2]) -> Result<IncrementalModelChange> {
    let space = CartesianCoordinateSpace3d::new()
        .with_unit_of_values(units)
        .to_aim(graph)?;
    let mut model = |name: &str, x| {
        let point = AxisPlacement3d::new([x, 0.0, 0.0]).to_aim(graph)?;
        GeometricModel::new(name, space.upcast(), [point.upcast()]).to_aim(graph)
    };
    let (blank, hole) = (model("blank", 0.0)?, model("hole", 35.0)?);
    let drilling = ActivityMethod::new("drilling").to_aim(graph)?;
    let kind = IncrementalModelChangeKind::OfProcess;
    Ok(IncrementalModelChange::new(kind, drilling.upcast(), blank)
        .with_id("C1")
        .with_description(translated("one more hole", "ein weiteres Loch"))
        .with_added_element([hole]))
}

fn property(graph: &mut Graph, units: [Ref<Unit>; 2]) -> Result<Property> {
    let library = ExternalLibraryReference::new("P-17", "company catalogue").to_aim(graph)?;
    Ok(Property::new("P1")
        .with_description(translated("reach", "Reichweite"))
        .with_allowed_unit(units)
        .with_property_source(library))
}
