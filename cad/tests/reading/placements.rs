//! Variations of `parent-first.stp` and `mapped-item.stp`, in which #30 uses the pin in the frame.

use stepmap_cad::{Matrix, Model};

use crate::{NONE, problems, varied};

const PIN_FIRST: &str = "#51=(REPRESENTATION_RELATIONSHIP('','',#24,#14)\
    REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#50)SHAPE_REPRESENTATION_RELATIONSHIP());";
const INCH: &str = "#60=(CONVERSION_BASED_UNIT('INCH',#61)LENGTH_UNIT()NAMED_UNIT(*));
    #61=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#4);";

fn matrix(model: &Model) -> Option<Matrix> {
    model.component(30).unwrap().matrix()
}

#[track_caller]
fn assert_placed(case: &str, changes: &[&str], expected: Matrix) {
    let model = varied(case, &changes.join("\n"));
    assert_eq!(matrix(&model), Some(expected));
    assert_eq!(problems(&model), NONE);
}

fn shift(x: f64) -> Matrix {
    Matrix::translation([x, 0.0, 0.0])
}

fn context(id: u32, unit: u32) -> String {
    format!(
        "#{id}=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#{unit},#5))\
         REPRESENTATION_CONTEXT('',''));"
    )
}

#[test]
fn the_order_of_models_and_of_frames_does_not_matter() {
    let turned = "#44=AXIS2_PLACEMENT_3D('',#45,$,#46);\n#46=DIRECTION('',(0.,2.,1.));";
    let expected = Matrix::from_rows([[0., -1., 0., 30.], [1., 0., 0., 0.], [0., 0., 1., 0.]]);
    for models in ["", PIN_FIRST] {
        for frames in ["", "#50=ITEM_DEFINED_TRANSFORMATION('','',#42,#44);"] {
            assert_placed("parent-first", &[turned, models, frames], expected);
        }
    }
}

#[test]
fn each_frame_is_in_the_unit_of_its_own_model() {
    let off_centre = "#43=CARTESIAN_POINT('',(1.,0.,0.));";
    for case in ["parent-first", "mapped-item"] {
        assert_placed(
            case,
            &[INCH, off_centre, &context(7, 60)],
            shift(30.0 - 25.4),
        );
        assert_placed(
            case,
            &[INCH, off_centre, &context(6, 60)],
            shift(762.0 - 1.0),
        );
    }
}

#[test]
fn an_operator_can_mirror_and_scale() {
    let operator = "#44=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',$,#46,#45,2.,$);
        #46=DIRECTION('',(0.,-1.,0.));";
    let expected = Matrix::from_rows([[2., 0., 0., 30.], [0., -2., 0., 0.], [0., 0., 2., 0.]]);
    assert_placed("parent-first", &[operator], expected);
    assert_placed("mapped-item", &[operator], expected);
    let alone = PIN_FIRST.replace("#50", "#44");
    assert_placed("parent-first", &[operator, &alone], expected);
}

#[test]
fn an_axis_along_x_has_y_for_its_reference() {
    let along = "#44=AXIS2_PLACEMENT_3D('',#45,#46,$);\n#46=DIRECTION('',(1.,0.,0.));";
    let expected = Matrix::from_rows([[0., 0., 1., 30.], [1., 0., 0., 0.], [0., 1., 0., 0.]]);
    assert_placed("parent-first", &[along], expected);
}

#[test]
fn models_without_a_transformation_share_their_coordinates() {
    let plain = "#51=SHAPE_REPRESENTATION_RELATIONSHIP('','',#24,#14);";
    assert_placed("parent-first", &[plain], Matrix::IDENTITY);
}

#[test]
fn the_placed_model_may_be_a_further_one_of_the_part_or_its_only_one() {
    let further = "#25=SHAPE_DEFINITION_REPRESENTATION(#23,#70);
        #70=SHAPE_REPRESENTATION('',(#40),#7);
        #71=SHAPE_REPRESENTATION_RELATIONSHIP('','',#24,#70);";
    assert_placed("parent-first", &[further], shift(30.0));
    let unnamed = "#25=MANIFOLD_SOLID_BREP('',#26);\n#26=CLOSED_SHELL('',(#27));\n#27=FACE('',());
        #24=SHAPE_REPRESENTATION('',(#42,#25),#7);";
    assert_placed("parent-first", &[unnamed], shift(30.0));
    assert_eq!(
        varied("parent-first", unnamed)
            .part(22)
            .unwrap()
            .bodies()
            .len(),
        1
    );
}

#[test]
fn an_instance_in_the_assembly_places_a_usage_that_names_none() {
    let unlinked = "#54=DIRECTION('',(1.,0.,0.));";
    assert_placed("mapped-item", &[unlinked], shift(30.0));
    let twice = "#31=NEXT_ASSEMBLY_USAGE_OCCURRENCE('31','','',#12,#22,$);
        #55=MAPPED_ITEM('',#50,#40);\n#14=SHAPE_REPRESENTATION('',(#40,#44,#51,#55),#6);";
    let model = varied("mapped-item", &[unlinked, twice].join("\n"));
    let matrices: Vec<_> = model.components().iter().map(|it| it.matrix()).collect();
    assert_eq!(matrices, [Some(shift(30.0)), Some(Matrix::IDENTITY)]);
    let warning = "warning: #12 has 2 uses and 2 places of #22; the file does not say which is \
                   which, so they are paired in order";
    assert_eq!(problems(&model), [warning]);
}

#[test]
fn a_damaged_placement_is_none_and_has_one_message() {
    let frame = "#44=AXIS2_PLACEMENT_3D('',#45,#46,#47);\n#47=DIRECTION('',(1.,0.,0.));";
    for (damage, cause) in [
        ("#46=DIRECTION('',(0.,0.,0.));", "zero length"),
        ("#46=DIRECTION('',(-3.,0.,0.));", "are parallel"),
        ("#46=DIRECTION('',(0.,1.));", "three numbers"),
        ("", "#46, which does not exist"),
        (
            "#46=DIRECTION('',(0.,0.,1.));\n#45=CARTESIAN_POINT('',(1.7E308,0.,0.));
             #43=CARTESIAN_POINT('',(-1.7E308,0.,0.));",
            "too large",
        ),
    ] {
        let model = varied("parent-first", &[frame, damage].join("\n"));
        assert_eq!(matrix(&model), None, "{damage}");
        let matrices: Vec<Matrix> = model.occurrences().map(|it| it.matrix()).collect();
        assert_eq!(matrices, [Matrix::IDENTITY; 2]);
        let [problem] = problems(&model).try_into().unwrap();
        assert!(
            problem.starts_with("error") && problem.contains(cause),
            "{problem}"
        );
    }
}

#[test]
fn a_unit_that_is_defined_by_itself_is_reported() {
    let cycle = INCH.replace("#4)", "#60)");
    let model = varied("parent-first", &format!("{cycle}\n{}", context(6, 60)));
    assert_eq!(matrix(&model), Some(shift(30.0)));
    let expected = [
        "warning: the model #14 has no unit of length of a known size; millimetres are assumed",
        "error: the unit #60 is defined by itself, or by more than 64 others",
    ];
    assert_eq!(problems(&model), expected);
}

#[test]
fn placements_that_differ_are_reported() {
    let second = "#54=SHAPE_REPRESENTATION_RELATIONSHIP('','',#24,#14);
        #55=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#54,#52);";
    let model = varied("parent-first", second);
    assert_eq!(matrix(&model), Some(shift(30.0)));
    let warning = "warning: #30 has placements that differ; #51 is used";
    assert_eq!(problems(&model), [warning]);
}
