//! A program on `stepmap-cad`, `stepmap-ap242`, `Tables` and arrays in the derive macro.

use stepmap::{ArmObject, Graph, Tables, json};
use stepmap_cad::pmi::{Datum, Feature, Tolerance, ToleranceKind, Value};
use stepmap_cad::{Builtin, Id, Matrix, Model};
use stepmap_codegen::Config;

use crate::frozen;

fn spacer() -> Model {
    Model::open(frozen("second/files/spacer.stp")).unwrap()
}

#[test]
fn an_assembly_is_built_and_read() {
    let mut model = Model::new(Builtin::Ap242e4);
    let trolley = model.add_part("T-100", "trolley").unwrap();
    let wheel = model.add_part("T-111", "wheel").unwrap();
    model.set_material(wheel, "nylon").unwrap();
    let left = Matrix::translation([0.0, 200.0, 0.0]);
    model.place(trolley, wheel, left).unwrap();

    let model = Model::from(Graph::from_bytes("t.stp", model.graph().to_bytes()).unwrap());
    let places = model.occurrences().map(|it| it.matrix().origin());
    assert_eq!(Vec::from_iter(places), [[0.0; 3], [0.0, 200.0, 0.0]]);
    assert_eq!(model.part(wheel).unwrap().materials(), ["nylon"]);
    assert!(model.problems().is_empty());
}

#[test]
fn a_part_gets_a_datum_and_a_tolerance() {
    let (mut model, part) = (spacer(), Id::new(7));
    let face = |number| Feature::of([Id::new(number)]);
    model.add_datum(part, &Datum::new("E", face(26))).unwrap();
    let mut position = Tolerance::new(ToleranceKind::Position, Value::mm(0.05), face(24));
    position.datums = vec!["A".into(), "E".into()];
    let id = model.add_tolerance(part, &position).unwrap();
    assert_eq!(model.part(part).unwrap().pmi().tolerances[&id], position);

    let datums = stepmap_ap242::Datum::all(model.graph()).objects();
    let labels = Vec::from_iter(datums.map(|it| it.unwrap().label));
    assert_eq!(labels, ["A", "B", "D", "E"]);
}

#[test]
fn a_derived_struct_has_an_array() {
    #[derive(ArmObject)]
    #[aim(schema = "ap242e4", entity = "cartesian_point")]
    struct Point {
        #[aim(path = "cartesian_point.coordinates[n]")]
        at: [f64; 3],
    }
    let point = Point::from_aim(spacer().graph(), Id::new(502)).unwrap();
    assert_eq!(point.at, [1.0, 2.0, 3.0]);
}

#[test]
fn tables_run_without_being_compiled() {
    let table = "object part\n  element: product\n  attribute id\n    element: product.id\n";
    let tables = Tables::load(&Config::new().table_text("part.map", table)).unwrap();
    let model = spacer();
    let parts = json::read(model.graph(), tables.objects(), &[]).unwrap();
    let ids = Vec::from_iter(parts.map(|it| it.unwrap()["id"].clone()));
    assert_eq!(ids, ["P-7"]);
}
