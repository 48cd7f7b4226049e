//! What the objects of `stepmap_ap214::cad` write fits the schema, and is read back.

use stepmap::{Ref, Result, Value, validate};
use stepmap_ap214::cad::*;
use stepmap_cad::{Colour, Matrix};

use crate::{NONE, problems, varied};

fn at<T>(id: u64) -> Ref<T> {
    Ref::new(id.into())
}

#[test]
fn a_transparent_colour_a_layer_and_hiding() -> Result<()> {
    let mut model = varied("red-pin", "");
    let graph = model.graph_mut();
    let colour = RgbColour::new(0.2, 0.4, 0.6).to_aim(graph)?;
    let rendering = SurfaceRendering::new(colour.cast())
        .with_transparency(0.75)
        .to_aim(graph)?;
    let surface = SurfaceStyle::new(SurfaceStyleSide::Both).with_rendering([rendering]);
    let surface = surface.with_fill_colour([colour.cast()]).to_aim(graph)?;
    let style = PresentationStyle::new()
        .with_surfaces([surface])
        .to_aim(graph)?;
    let styled = OverridingStyle::new(at(60), at(70))
        .with_styles([style])
        .to_aim(graph)?;
    HiddenElements::new([styled.cast()]).to_aim(graph)?;
    LayerMembers::new("10", [at(60)]).to_aim(graph)?;
    let black = NamedColour::new("black").to_aim(graph)?;
    assert!(
        graph
            .instance(black)
            .unwrap()
            .is("draughting_pre_defined_colour")
    );
    let report = validate::structure(graph);
    assert!(report.is_valid(), "{report}");

    let [body] = model.part(22).unwrap().bodies().try_into().unwrap();
    assert_eq!(
        (body.colour, body.opacity),
        (Some(Colour::new(0.2, 0.4, 0.6)), 0.25)
    );
    assert_eq!(
        (body.layers, body.is_visible),
        (vec!["10".to_owned()], false)
    );
    assert_eq!(problems(&model), NONE);
    Ok(())
}

#[test]
fn a_placement() -> Result<()> {
    let mut model = varied("red-pin", "#53=DIRECTION('',(1.,0.,0.));");
    let graph = model.graph_mut();
    let motion = ItemTransformation::new(at(42), at(44)).to_aim(graph)?;
    let link = ModelRelationship::new(at(24), at(14)).with_transformation(Value::from(motion));
    let link = link.to_aim(graph)?;
    ComponentPlacement::new(at(52), link.cast()).to_aim(graph)?;
    let report = validate::structure(graph);
    assert!(report.is_valid(), "{report}");
    let matrix = model.component(30).unwrap().matrix();
    assert_eq!(matrix, Some(Matrix::translation([30.0, 0.0, 0.0])));
    Ok(())
}
