//! Gives a part three datums, a position tolerance and two dimensions, on its first six faces.
//!
//! `cargo run -p stepmap-cad --example add_tolerances -- cad/tests/cases/block.stp toleranced.stp`

use stepmap_cad::Model;
use stepmap_cad::pmi::{
    Datum, Deviations, Dimension, Feature, Modifier, Tolerance, ToleranceKind, Value, Zone,
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [input, output] = &arguments[..] else {
        return Err("usage: add_tolerances IN.stp OUT.stp".into());
    };
    let mut model = Model::open(input)?;
    let mut solids = model.parts().into_iter().flat_map(|part| {
        let bodies = part.bodies().into_iter();
        bodies.map(move |body| {
            (
                part.id(),
                Vec::from_iter(body.faces.iter().map(|face| face.id)),
            )
        })
    });
    let (part, faces) = solids
        .find(|it| it.1.len() >= 6)
        .ok_or("no body has six faces")?;
    let face = |index: usize| Feature::of([faces[index]]);

    for (index, letter) in ["A", "B", "C"].into_iter().enumerate() {
        model.add_datum(part, &Datum::new(letter, face(index)))?;
    }
    let mut position = Tolerance::new(ToleranceKind::Position, Value::mm(0.05), face(3));
    position.zone = Some(Zone::diameter());
    position.modifiers = vec![Modifier::MaximumMaterialRequirement];
    position.datums = vec!["A".into(), "B".into(), "C".into()];
    model.add_tolerance(part, &position)?;

    let mut height = Dimension::location(Value::mm(20.0), face(0), face(3));
    height.deviations = Some(Deviations::new(Value::mm(-0.2), Value::mm(0.1)));
    model.add_dimension(part, &height)?;
    let walls = Feature::of([faces[4], faces[5]]);
    model.add_dimension(part, &Dimension::size("thickness", Value::inch(1.5), walls))?;

    model.graph().save(output)?;
    println!(
        "{}",
        Vec::from_iter(faces[..6].iter().map(ToString::to_string)).join(" ")
    );
    Ok(())
}
