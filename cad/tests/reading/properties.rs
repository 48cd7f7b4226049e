//! Values and units, as variations of the property #70 in `context-unit.stp`.

use stepmap_cad::{Property, PropertyValue};

use crate::{problems, varied};

fn property(instances: &str) -> Property {
    let [property] = varied("context-unit", instances).roots()[0]
        .properties()
        .try_into()
        .unwrap();
    property
}

#[test]
fn units_have_symbols_and_convert_to_si() {
    let gram = "#80=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT($,.GRAM.));";
    let density = "#80=DERIVED_UNIT((#81,#82));\n#81=DERIVED_UNIT_ELEMENT(#83,1.);
        #82=DERIVED_UNIT_ELEMENT(#84,-3.);\n#83=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT($,.GRAM.));
        #84=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.CENTI.,.METRE.));";
    let foot = "#80=(CONVERSION_BASED_UNIT('FOOT',#81)LENGTH_UNIT()NAMED_UNIT(*));
        #81=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(12.),#60);";
    for (unit, symbol, si) in [
        (gram, "g", Some(0.002)),
        (density, "g·cm^-3", Some(2000.0)),
        (foot, "ft", Some(0.6096)),
        ("#80=SI_UNIT(*,$,.DEGREE_CELSIUS.);", "°C", Some(275.15)),
        ("#80=CONTEXT_DEPENDENT_UNIT(#1,'pieces');", "pieces", None),
    ] {
        let item = "#71=MEASURE_REPRESENTATION_ITEM('',NUMERIC_MEASURE(2.),#80);";
        let unit = property(&[item, unit].join("\n")).unit.unwrap();
        let rounded = unit.to_si(2.0).map(|it| (it * 1e9).round() / 1e9);
        assert_eq!((unit.symbol(), rounded), (symbol, si));
    }
}

#[test]
fn a_rounded_degree_is_a_degree() {
    let degree = "#80=(CONVERSION_BASED_UNIT('DEGREE',#81)NAMED_UNIT(*)PLANE_ANGLE_UNIT());
        #81=PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(0.01745329),#5);";
    let item = "#71=MEASURE_REPRESENTATION_ITEM('',PLANE_ANGLE_MEASURE(30.),#80);";
    let unit = property(&[item, degree].join("\n")).unit.unwrap();
    assert_eq!((unit.symbol(), unit.to_degrees(30.0)), ("°", Some(30.0)));
}

#[test]
fn a_volume_has_the_cube_of_the_length_of_its_context() {
    let volume = property("#71=VALUE_REPRESENTATION_ITEM('',VOLUME_MEASURE(2.));");
    assert_eq!(volume.unit.unwrap().symbol(), "inch^3");
}

#[test]
fn a_range_is_in_the_unit_of_its_lower_limit() {
    let range = property(
        "#71=VALUE_RANGE('',SET_REPRESENTATION_ITEM((#80,#81)));
         #80=MEASURE_REPRESENTATION_ITEM('upper limit',LENGTH_MEASURE(1.),#60);
         #81=MEASURE_REPRESENTATION_ITEM('lower limit',LENGTH_MEASURE(3.),#4);",
    );
    assert_eq!(range.value, Some(PropertyValue::Range(3.0, 25.4)));
}

#[test]
fn an_attribute_of_a_feature_names_it() {
    let width = property(
        "#70=PROPERTY_DEFINITION('Width','user defined attribute',#81);
         #80=PRODUCT_DEFINITION_SHAPE('','',#12);\n#81=SHAPE_ASPECT('slot','',#80,.T.);",
    );
    assert_eq!(width.feature.as_deref(), Some("slot"));
}

#[test]
fn a_centroid_is_a_validation_property() {
    let model = varied(
        "context-unit",
        "#70=PROPERTY_DEFINITION('geometric validation property','centroid',#12);
         #71=CARTESIAN_POINT('centre point',(1.,2.,3.));",
    );
    let [centroid] = model.roots()[0].validation_properties().try_into().unwrap();
    assert_eq!(centroid.value, Some(PropertyValue::Point([1.0, 2.0, 3.0])));
    assert_eq!(centroid.unit.unwrap().symbol(), "inch");
    assert_eq!(model.roots()[0].properties(), []);
}

#[test]
fn a_value_of_another_form_is_reported() {
    let model = varied("context-unit", "#71=DIRECTION('',(1.,0.,0.));");
    assert_eq!(model.roots()[0].properties()[0].value, None);
    let warning = "warning: the value #71 of the property 'Width' is no text, number, range or \
                   point, and is not read";
    assert_eq!(problems(&model), [warning]);
}
