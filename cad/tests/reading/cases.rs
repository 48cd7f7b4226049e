//! Each file of `tests/cases` as it stands.

use stepmap_cad::{Matrix, PropertyValue};

use crate::{NONE, case, problems};

#[test]
fn every_form_of_placement_gives_the_motion_to_the_assembly() {
    let shift = Matrix::translation([30.0, 0.0, 0.0]);
    let expected = [
        ("parent-first", shift),
        ("mapped-item", shift),
        ("operator-placement", Matrix::IDENTITY),
    ];
    for (name, matrix) in expected {
        let model = case(name);
        let matrices: Vec<_> = model.components().iter().map(|it| it.matrix()).collect();
        assert_eq!(matrices, [Some(matrix)], "{name}");
        assert_eq!(model.roots()[0].bodies(), []);
        assert_eq!(problems(&model), NONE, "{name}");
    }
}

#[test]
fn a_usage_may_name_an_occurrence_of_its_part() {
    let model = case("occurrence");
    let titles: Vec<String> = model.occurrences().map(|it| it.title()).collect();
    assert_eq!(titles, ["frame", "pin"]);
    assert_eq!(model.components()[0].name(), "pin 1");
    assert_eq!(problems(&model), NONE);
}

#[test]
fn parts_name_their_files() {
    for (name, title, file) in [
        ("external-file", "gearbox", "gearbox.stp"),
        ("reference-section", "pin.stp#top", "pin.stp"),
    ] {
        let model = case(name);
        let part = model.components()[0].part();
        assert_eq!(
            (part.title(), part.files()),
            (title.into(), vec![file.into()])
        );
        assert_eq!(model.roots()[0].files(), NONE);
        assert_eq!(problems(&model), NONE);
    }
}

#[test]
fn materials_are_found_in_ap203_and_on_bodies() {
    assert_eq!(case("ap203-extras").roots()[0].materials(), ["Brass"]);
    assert_eq!(
        case("body-material").roots()[0].materials(),
        ["Steel", "Rubber"]
    );
}

#[test]
fn a_number_has_the_unit_of_its_context() {
    let [width] = case("context-unit").roots()[0]
        .properties()
        .try_into()
        .unwrap();
    let unit = width.unit.unwrap();
    assert_eq!(
        (&*width.name, width.value),
        ("Width", Some(PropertyValue::Number(0.5)))
    );
    assert_eq!((unit.name(), unit.symbol()), ("INCH", "inch"));
    assert_eq!(
        (unit.to_millimetres(0.5), unit.to_si(0.5)),
        (Some(12.7), Some(0.0127))
    );
}

#[test]
fn a_factor_without_its_type_defines_a_unit() {
    let [inch, radian] = case("bare-measure").units().try_into().unwrap();
    assert_eq!(
        (inch.to_millimetres(1.0), inch.to_degrees(1.0)),
        (Some(25.4), None)
    );
    assert_eq!(radian.to_degrees(std::f64::consts::PI), Some(180.0));
}

#[test]
fn a_range_has_both_limits() {
    let [gap] = case("value-range").roots()[0]
        .properties()
        .try_into()
        .unwrap();
    assert_eq!(
        (&*gap.name, gap.value),
        ("gap", Some(PropertyValue::Range(1.0, 2.0)))
    );
    assert_eq!(gap.unit.unwrap().symbol(), "mm");
}

#[test]
fn an_unnamed_part_shows_the_name_of_its_use() {
    let model = case("usage-names");
    let titles: Vec<String> = model.occurrences().map(|it| it.title()).collect();
    assert_eq!(titles, ["frame", "left pin", "right pin"]);
}
