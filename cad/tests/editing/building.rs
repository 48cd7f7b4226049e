//! New files, in each protocol.

use stepmap::Builtin;
use stepmap_cad::{Matrix, Model};

use crate::*;

/// The assembly of `examples/build.rs`.
pub fn trolley(protocol: Builtin) -> Model {
    let mut model = Model::new(protocol);
    let [trolley, axle, wheel] =
        ["trolley", "axle", "wheel"].map(|it| model.add_part(it, it).unwrap());
    for y in [200., -200.] {
        model
            .place(axle, wheel, Matrix::translation([0., y, 0.]))
            .unwrap();
    }
    model.place(trolley, axle, TURNED).unwrap();
    if protocol != Builtin::Ap203 {
        model.set_material(wheel, "Polyamide").unwrap();
        model.set_attribute(wheel, "Supplier", "Acme").unwrap();
        model.set_attribute(wheel, "Load", 80.5).unwrap();
    }
    model
}

#[test]
fn an_assembly_reads_back_in_each_protocol() {
    for &protocol in Builtin::ALL {
        let model = reopened(&trolley(protocol));
        let report = structure(model.graph());
        assert!(report.is_valid(), "{protocol:?}: {report}");
        let places = model
            .occurrences()
            .map(|it| (it.title(), it.matrix().origin()));
        let expected = [
            ("trolley", [0., 0., 0.]),
            ("axle", [12.5, -40., 254.]),
            ("wheel", [-187.5, -40., 254.]),
            ("wheel", [212.5, -40., 254.]),
        ];
        assert_eq!(
            Vec::from_iter(places),
            expected.map(|(title, at)| (title.to_owned(), at))
        );
        let materials = Vec::from_iter((protocol != Builtin::Ap203).then_some("Polyamide"));
        assert_eq!(model.parts()[2].materials(), materials);
        assert_eq!(model.problems(), []);
    }
}

#[test]
fn the_material_is_saved_after_the_attributes() {
    let saved = text(&trolley(Builtin::Ap214));
    let at = |name| {
        saved
            .find(&format!("PROPERTY_DEFINITION('{name}'"))
            .unwrap()
    };
    assert!(at("Supplier") < at("material property"));
}

#[test]
fn bad_edits_are_refused_and_change_nothing() {
    let mut model = trolley(Builtin::Ap203);
    let parts: Vec<Id> = model.parts().iter().map(|part| part.id()).collect();
    let (trolley, wheel, component) = (parts[0], parts[2], model.components()[0].id());
    assert_refused(&mut model, "has the part number 'axle' already", |it| {
        it.add_part("axle", "")
    });
    for part in [trolley, wheel] {
        assert_refused(&mut model, "would contain itself", |it| {
            it.place(wheel, part, TURNED)
        });
    }
    let with_x = |x| Matrix::from_rows([x, [0., 1., 0., 0.], [0., 0., 1., 0.]]);
    for (x, cause) in [
        ([1., 0., 0., f64::NAN], "not finite"),
        ([f64::INFINITY, 0., 0., 0.], "not finite"),
        ([0.; 4], "is singular"),
        ([-1., 0., 0., 0.], "mirrors"),
        ([2., 0., 0., 0.], "scales"),
        ([1., 0.1, 0., 0.], "shears"),
    ] {
        assert_refused(&mut model, cause, |it| it.place(trolley, wheel, with_x(x)));
        assert_refused(&mut model, cause, |it| {
            it.move_component(component, with_x(x))
        });
    }
    assert_refused(&mut model, "is not a component", |it| {
        it.remove_component(wheel)
    });
    assert_refused(&mut model, "no such instance", |it| {
        it.rename(id(9999), "x")
    });
    assert_refused(&mut model, "has no bodies", |it| it.set_layer(wheel, "1"));
    assert_refused(&mut model, "descriptive_representation_item", |it| {
        it.set_material(wheel, "Steel")
    });
}

#[test]
fn removing_a_component_undoes_placing_it() {
    for protocol in [Builtin::Ap203, Builtin::Ap214, Builtin::Ap242] {
        let mut model = trolley(protocol);
        let before = text(&model);
        let parts: Vec<Id> = model.parts().iter().map(|part| part.id()).collect();
        let component = model.place(parts[0], parts[2], TURNED).unwrap();
        if protocol != Builtin::Ap203 {
            model.set_attribute(component, "Torque", 5.0).unwrap();
            model
                .set_colour(component, stepmap_cad::Colour::new(0., 0., 1.))
                .unwrap();
        }
        model.move_component(component, Matrix::IDENTITY).unwrap();
        model.remove_component(component).unwrap();
        assert_eq!(text(&model), before, "{protocol:?}");
    }
}
