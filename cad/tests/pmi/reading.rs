//! Forms that the schemas allow or that exporters write, and that the edits do not.

use std::fmt::Write;

use stepmap_cad::Id;
use stepmap_cad::pmi::{Feature, FeatureKind};

use super::{block, block_in, faces, ids, pmi, problems, texts};

/// The faces #21 to #23 as the elements #31 to #33, the length 0.1 as #34, and the datums A and B
/// as #41 and #42.
const BASE: &str = "
    #31=DATUM_FEATURE('','',#8,.T.); #32=DATUM_FEATURE('','',#8,.T.); #33=SHAPE_ASPECT('','',#8,.T.);
    #34=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.1),#12);
    #35=GEOMETRIC_ITEM_SPECIFIC_USAGE('',$,#31,#10,#21); #36=GEOMETRIC_ITEM_SPECIFIC_USAGE('',$,#32,#10,#22);
    #37=GEOMETRIC_ITEM_SPECIFIC_USAGE('',$,#33,#10,#23);
    #41=DATUM('',$,#8,.F.,'A'); #42=DATUM('',$,#8,.F.,'B');
    #43=SHAPE_ASPECT_RELATIONSHIP('',$,#31,#41); #44=SHAPE_ASPECT_RELATIONSHIP('',$,#32,#42);";

pub const SIZE_WITH_DATUM_FEATURE: &str = "
    #500=DIMENSIONAL_SIZE_WITH_DATUM_FEATURE('',$,#8,.T.,#500,'thickness');
    #501=ITEM_IDENTIFIED_REPRESENTATION_USAGE('',$,#500,#10,SET_REPRESENTATION_ITEM((#23,#26)));
    #502=DATUM('',$,#8,.F.,'A'); #503=SHAPE_ASPECT_RELATIONSHIP('',$,#500,#502);
    #504=DIMENSIONAL_CHARACTERISTIC_REPRESENTATION(#500,#505); #505=SHAPE_DIMENSION_REPRESENTATION('',(#506),#11);
    #506=MEASURE_REPRESENTATION_ITEM('nominal value',LENGTH_MEASURE(40.),#12);
    #507=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.1),#12); #508=FLATNESS_TOLERANCE('','',#507,#500);";

/// The texts and the problems of the block with `BASE` and these instances.
fn read(instances: &str) -> (Vec<String>, Vec<String>) {
    let model = block(&format!("{BASE}{instances}"));
    (texts(&pmi(&model)), problems(&model))
}

/// The text of a diameter whose values are the items #502 and up.
fn diameter(items: &str, instances: &str) -> String {
    let (texts, problems) = read(&format!(
        "#500=DIMENSIONAL_SIZE(#33,'diameter'); #499=DIMENSIONAL_CHARACTERISTIC_REPRESENTATION(#500,#501);
         #501=SHAPE_DIMENSION_REPRESENTATION('',({items}),#11); {instances}"
    ));
    assert_eq!(problems, [""; 0]);
    texts.concat()
}

fn length(number: u64, name: &str, value: f64) -> String {
    format!("#{number}=MEASURE_REPRESENTATION_ITEM('{name}',LENGTH_MEASURE({value:?}),#12);")
}

#[test]
fn a_nominal_value_need_not_be_named() {
    assert_eq!(diameter("#502", &length(502, "", 8.0)), "⌀8");
    let limits = length(503, "lower limit", 7.9) + &length(504, "upper limit", 8.2);
    assert_eq!(
        diameter("#502,#503,#504", &(length(502, "", 8.0) + &limits)),
        "⌀7.9 - 8.2"
    );
    let range = "#502=VALUE_RANGE('',SET_REPRESENTATION_ITEM((#503,#504)));";
    assert_eq!(diameter("#502", &(limits + range)), "⌀7.9 - 8.2");
}

#[test]
fn modifiers_are_found_under_each_name_and_in_a_list_or_a_set() {
    for name in ["modifiers", "dimensional note", ""] {
        for aggregate in ["LIST", "SET"] {
            let instances = format!(
                "{} #503=COMPOUND_REPRESENTATION_ITEM('{name}',{aggregate}_REPRESENTATION_ITEM((#505,#504)));
                 #504=DESCRIPTIVE_REPRESENTATION_ITEM('','statistical');
                 #505=DESCRIPTIVE_REPRESENTATION_ITEM('dimensional note','two point size');",
                length(502, "nominal value", 8.0)
            );
            assert_eq!(diameter("#502,#503", &instances), "⌀8 (LP) <ST>");
        }
    }
}

#[test]
fn swapped_bounds_and_a_fit_in_one_text_are_read() {
    let with = |range: &str| {
        let nominal = length(502, "nominal value", 8.0);
        diameter(
            "#502",
            &format!("{nominal} #503=PLUS_MINUS_TOLERANCE(#504,#500); #504={range}"),
        )
    };
    assert_eq!(
        with("TOLERANCE_VALUE(#34,#505); #505=MEASURE_WITH_UNIT(LENGTH_MEASURE(-0.3),#12);"),
        "⌀8 +0.1/-0.3"
    );
    assert_eq!(with("LIMITS_AND_FITS('G6','hole','','');"), "⌀8 G6");
    assert_eq!(with("LIMITS_AND_FITS('h','shaft','9','ISO 286');"), "⌀8 h9");
}

#[test]
fn the_members_of_a_common_datum_need_no_shape() {
    let (texts, problems) = read(
        "#500=DATUM_REFERENCE_ELEMENT($,$,$,.F.,#42,$); #501=DATUM_REFERENCE_ELEMENT($,$,$,.F.,#41,$);
         #502=DATUM_REFERENCE_COMPARTMENT('',$,#8,.F.,COMMON_DATUM_LIST((#500,#501)),$);
         #503=DATUM_SYSTEM('',$,#8,.F.,(#502)); #504=TOTAL_RUNOUT_TOLERANCE('','',#34,#33,(#503));",
    );
    assert_eq!(
        (texts, problems),
        (vec!["⌰ | 0.1 | B-A".to_owned()], vec![])
    );
}

#[test]
fn ap214_states_datums_and_modifiers_in_its_own_way() {
    let instances = "
        #500=COMMON_DATUM('',$,#8,.F.,'B-A');
        #501=SHAPE_ASPECT_RELATIONSHIP('',$,#500,#41); #502=SHAPE_ASPECT_RELATIONSHIP('',$,#500,#42);
        #503=REFERENCED_MODIFIED_DATUM(2,#41,.LEAST_MATERIAL_CONDITION.); #504=DATUM_REFERENCE(1,#500);
        #505=(GEOMETRIC_TOLERANCE('','',#506,#33)GEOMETRIC_TOLERANCE_WITH_DATUM_REFERENCE((#503,#504))
            MODIFIED_GEOMETRIC_TOLERANCE(.MAXIMUM_MATERIAL_CONDITION.)POSITION_TOLERANCE());
        #506=MEASURE_WITH_UNIT(LENGTH_MEASURE(0.2),#12);
        #507=MEASURE_QUALIFICATION('','',#506,(#508)); #508=PRECISION_QUALIFIER(2);
        #509=GEOMETRIC_TOLERANCE('flatness','',#34,#33);";
    let mut model = block_in("AUTOMOTIVE_DESIGN", &format!("{BASE}{instances}"));
    let read = pmi(&model);
    assert_eq!(texts(&read), ["⌖ | 0.20 Ⓜ | B-A | A Ⓛ", "⏥ | 0.1"]);
    assert_eq!((read.datums.len(), problems(&model)), (2, vec![]));
    model.clear_pmi(super::PART).unwrap();
    assert_eq!(model.graph().len(), block("").graph().len());
}

#[test]
fn a_size_may_be_one_instance_with_its_datum_feature() {
    let read = pmi(&block(SIZE_WITH_DATUM_FEATURE));
    let [size, datum, tolerance] = ids([500, 502, 508]);
    assert_eq!(read.dimensions[&size].feature, faces([23, 26]));
    assert_eq!(read.datums[&datum].feature, Some(faces([23, 26])));
    assert_eq!(read.tolerances[&tolerance].feature, faces([23, 26]));
    assert_eq!(read.dimensions_on(Id::new(26)).count(), 1);
}

#[test]
fn datums_with_one_letter_are_one() {
    let model = block(&format!(
        "{BASE} #500=DATUM('',$,#8,.F.,'A'); #501=DATUM_TARGET('','area',#8,.T.,'1');
         #502=SHAPE_ASPECT_RELATIONSHIP('',$,#501,#500); #503=GEOMETRIC_ITEM_SPECIFIC_USAGE('',$,#501,#10,#24);"
    ));
    let datums = pmi(&model).datums;
    assert_eq!(Vec::from_iter(datums.keys().copied()), ids([41, 42]));
    assert_eq!(datums[&Id::new(41)].targets[0].items, ids([24]));
}

#[test]
fn members_are_followed_to_any_depth_and_each_once() {
    // Each level names the next twice, so there are 2^20000 ways down.
    let mut instances = format!("{BASE} #500=FLATNESS_TOLERANCE('','',#34,#501);
        #501=CENTRE_OF_SYMMETRY('','',#8,.F.); #502=SHAPE_ASPECT_DERIVING_RELATIONSHIP('',$,#501,#1000);");
    let levels = 20_000;
    for id in (0..levels).map(|level| 1000 + 3 * level) {
        let next = if id == 1000 + 3 * (levels - 1) {
            33
        } else {
            id + 3
        };
        let link = format!("SHAPE_ASPECT_RELATIONSHIP('',$,#{id},#{next})");
        writeln!(
            instances,
            "#{id}=COMPOSITE_SHAPE_ASPECT('','',#8,.T.); #{}={link}; #{}={link};",
            id + 1,
            id + 2
        )
        .unwrap();
    }
    let model = block(&instances);
    let read = pmi(&model);
    let (_, tolerance) = read.tolerances_on(Id::new(23)).next().unwrap();
    assert_eq!(
        tolerance.feature,
        Feature::new(FeatureKind::Centre, [ids([23])])
    );
    assert_eq!(problems(&model), [""; 0]);
}

#[test]
fn cycles_get_a_message() {
    let (texts, problems) = read(
        "#500=COMPOSITE_SHAPE_ASPECT('','',#8,.T.); #501=COMPOSITE_SHAPE_ASPECT('','',#8,.T.);
         #502=SHAPE_ASPECT_RELATIONSHIP('',$,#500,#501); #503=SHAPE_ASPECT_RELATIONSHIP('',$,#501,#500);
         #504=SHAPE_ASPECT_RELATIONSHIP('',$,#501,#33); #505=FLATNESS_TOLERANCE('','',#34,#500);
         #510=DATUM_REFERENCE_ELEMENT('',$,#8,.F.,COMMON_DATUM_LIST((#510,#510)),$);
         #511=DATUM_REFERENCE_COMPARTMENT('',$,#8,.F.,COMMON_DATUM_LIST((#510,#510)),$);
         #512=DATUM_SYSTEM('',$,#8,.F.,(#511)); #513=SYMMETRY_TOLERANCE('','',#34,#33,(#512));",
    );
    assert_eq!(texts, ["⏥ | 0.1"]);
    let expected = [
        "error: #503 closes a cycle: the feature #500 is a member of itself",
        "error: the common datum with the member #510 contains itself, or more than 64 others",
    ];
    assert_eq!(problems, expected);
}

#[test]
fn what_is_passed_over_gets_a_warning() {
    let (texts, problems) = read(&format!(
        "#500=DIMENSIONAL_SIZE(#33,'diameter'); #501=DIMENSIONAL_CHARACTERISTIC_REPRESENTATION(#500,#502);
         #502=SHAPE_DIMENSION_REPRESENTATION('',(#503,#504),#11); {} {}
         #505=DIMENSIONAL_CHARACTERISTIC_REPRESENTATION(#500,#502);
         #506=TOLERANCE_ZONE('',$,#8,.F.,(#500),#507); #507=TOLERANCE_ZONE_FORM('unknown');
         #508=DATUM_FEATURE('','',#8,.T.); #509=SHAPE_ASPECT('','',#8,.T.);
         #510=FLATNESS_TOLERANCE('','',#34,#509); #511=FLATNESS_TOLERANCE('','',#513,#33);
         #512=GEOMETRIC_TOLERANCE_RELATIONSHIP('precedence','',#510,#511);
         #513=MEASURE_WITH_UNIT(SOLID_ANGLE_MEASURE(1.),#14);",
        length(503, "nominal value", 8.0),
        length(504, "pitch", 1.0)
    ));
    assert_eq!(texts, ["⌀8", "⏥ | 0.1", "⏥ | ?"]);
    let expected = [
        "warning: #502 states a number beside a nominal value that is no limit, which is passed over",
        "warning: #505 is a second value of the dimension #500, and is passed over",
        "warning: #506 states the zone of a dimension or a datum, which is passed over",
        "warning: #508 states a datum feature that no datum has, which is passed over",
        "warning: #510 applies to the feature #509, which has no face or edge",
        "error: #511 has the value 1.0 in the unit #14, which gives no length or angle",
        "warning: the relationship #512 of the tolerances #510 and #511 is passed over",
    ];
    assert_eq!(problems, expected);
}

#[test]
fn a_view_has_its_camera_and_shows_what_is_on_its_planes() {
    let model = block(&format!(
        "{BASE} #500=FLATNESS_TOLERANCE('','',#34,#33); #501=ROUNDNESS_TOLERANCE('','',#34,#33);
         #502=CARTESIAN_POINT('',(1.,2.,3.)); #503=AXIS2_PLACEMENT_3D('',#502,$,$); #504=PLANE('',#503);
         #505=ANNOTATION_OCCURRENCE('',(),#502); #506=DRAUGHTING_CALLOUT('',(#505));
         #507=ANNOTATION_PLANE('',(),#504,(#506)); #508=PLANAR_BOX('',80.,60.,#503);
         #509=VIEW_VOLUME(.CENTRAL.,#502,100.,5.,.T.,9.,.F.,.F.,#508); #510=CAMERA_MODEL_D3('',#503,#509);
         #511=DRAUGHTING_MODEL('front',(#510,#507),#11);
         #512=DRAUGHTING_MODEL_ITEM_ASSOCIATION('',$,#500,#511,#505);"
    ));
    let (views, read) = (model.views(), pmi(&model));
    let shown = Vec::from_iter(
        read.tolerances
            .values()
            .map(|it| views[0].shows(&it.annotations)),
    );
    assert_eq!(
        (views.len(), &*views[0].name, shown),
        (1, "front", vec![true, false])
    );
    let camera = views[0].camera.as_ref().unwrap();
    assert_eq!(
        (camera.placement.origin(), camera.is_perspective),
        ([1.0, 2.0, 3.0], true)
    );
    assert_eq!(
        (camera.window, camera.clipping),
        ([80.0, 60.0], [Some(5.0), None])
    );
}
