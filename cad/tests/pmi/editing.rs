//! Adding, changing and removing.

use stepmap::validate;
use stepmap_cad::pmi::{
    Datum, DatumModifier, Deviations, Dimension, Feature, FeatureKind, Modifier, Pmi,
    ToleranceKind as Kind, Value, Zone,
};
use stepmap_cad::{Id, Model, Result};

use super::samples::{self, tolerance};
use super::{PART, assert_same, block, block_in, faces, ids, pmi, problems, reopened, texts};

fn count(model: &Model, entity: &str) -> usize {
    model.graph().instances_of(entity).count()
}

fn assert_sound(model: &Model) {
    let report = validate::structure(model.graph());
    assert!(report.is_valid(), "{report}");
}

#[test]
fn everything_reads_back_as_it_was_given() {
    let (mut model, given) = (block(""), samples::everything());
    let numbers = model.add_pmi(PART, &given).unwrap();
    let model = reopened(&model);
    assert_same(&given, &numbers, &pmi(&model));
    assert_eq!(problems(&model), [""; 0]);
    assert_sound(&model);

    let dimensions = samples::dimensions().into_iter().map(|it| it.1);
    let expected = dimensions.chain(samples::tolerances().into_iter().map(|it| it.1));
    assert_eq!(texts(&pmi(&model)), Vec::from_iter(expected));
    // Each face is named once, and equal frames are stored once.
    assert_eq!(count(&model, "item_identified_representation_usage"), 6);
    assert_eq!(count(&model, "datum_system"), 7);
    // A relationship runs from the feature to its datum.
    let datum = model.graph().instance(numbers[&Id::new(2)]).unwrap();
    let link = datum
        .referrers()
        .find(|it| it.is("shape_aspect_relationship"))
        .unwrap();
    assert_eq!(link.get("related_shape_aspect"), Some(datum.id().into()));
}

#[test]
fn a_measure_gets_the_entity_of_its_quantity() {
    let mut model = block("");
    let mut angle = Dimension::location(Value::degrees(90.0), faces([21]), faces([22]));
    angle.deviations = Some(Deviations::plus_minus(Value::degrees(1.0)));
    model.add_dimension(PART, &angle).unwrap();
    // The fourth is the size of the degree.
    assert_eq!(count(&model, "plane_angle_measure_with_unit"), 4);
    assert_eq!(count(&model, "length_measure_with_unit"), 0);
}

#[test]
fn removing_everything_leaves_the_file_as_it_was() {
    let mut model = block("");
    let before = model.graph().len();
    model.add_pmi(PART, &samples::everything()).unwrap();
    model.clear_pmi(PART).unwrap();
    assert_eq!(pmi(&model), Pmi::default());
    // The inch and the degree stay, each with its size, its base and its exponents.
    assert_eq!(model.graph().len(), before + 8);
    assert_sound(&model);
}

#[test]
fn each_can_be_changed_into_each_other_and_keeps_its_number() {
    let (mut model, given) = (block(""), samples::everything());
    let numbers = model.add_pmi(PART, &given).unwrap();
    let (before, size) = (pmi(&model), model.graph().len());
    let (tolerance, dimension) = (numbers[&Id::new(224)], numbers[&Id::new(109)]);
    for other in before.tolerances.values() {
        model.change_tolerance(tolerance, other).unwrap();
        assert_eq!(&pmi(&model).tolerances[&tolerance], other);
    }
    for other in before.dimensions.values() {
        model.change_dimension(dimension, other).unwrap();
        assert_eq!(&pmi(&model).dimensions[&dimension], other);
    }
    assert_eq!(
        (pmi(&reopened(&model)), model.graph().len()),
        (before, size)
    );
    assert_sound(&model);
}

#[test]
fn a_change_to_equal_values_keeps_every_byte() {
    let mut model = block("");
    model.add_pmi(PART, &samples::everything()).unwrap();
    let (read, bytes) = (pmi(&model), model.graph().to_bytes());
    read.dimensions
        .iter()
        .for_each(|(&id, it)| model.change_dimension(id, it).unwrap());
    read.tolerances
        .iter()
        .for_each(|(&id, it)| model.change_tolerance(id, it).unwrap());
    read.datums
        .iter()
        .for_each(|(&id, it)| model.change_datum(id, it).unwrap());
    assert!(model.graph().to_bytes() == bytes);
}

#[test]
fn a_datum_moves_and_goes_without_the_tolerances_of_its_face() {
    let mut model = block("");
    let flatness = model
        .add_tolerance(PART, &tolerance(Kind::Flatness, 0.1, 21, &[]))
        .unwrap();
    let datum = model
        .add_datum(PART, &Datum::new("A", faces([21])))
        .unwrap();
    let user = model
        .add_tolerance(PART, &tolerance(Kind::Parallelism, 0.2, 24, &["A"]))
        .unwrap();

    let moved = Datum::new("Z", faces([22, 25]));
    model.change_datum(datum, &moved).unwrap();
    assert_eq!(pmi(&model).datums[&datum], moved);
    assert_eq!(texts(&pmi(&model)), ["⏥ | 0.1", "∥ | 0.2 | Z"]);

    model.remove_pmi(user).unwrap();
    model.remove_pmi(datum).unwrap();
    let left = pmi(&model);
    assert_eq!(
        Vec::from_iter(left.tolerances_on(Id::new(21)).map(|it| it.0)),
        [flatness]
    );
    assert_eq!(
        [
            count(&model, "datum_feature"),
            count(&model, "shape_aspect")
        ],
        [0, 1]
    );
}

#[test]
fn a_uuid_outlives_a_change_and_stated_counts_stay_true() {
    let mut model = block(
        "#500=SHAPE_ASPECT('','',#8,.T.); #501=GEOMETRIC_ITEM_SPECIFIC_USAGE('',$,#500,#10,#21);
         #502=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.1),#12); #503=FLATNESS_TOLERANCE('','',#502,#500);
         #504=V5_UUID_ATTRIBUTE('51f9c226-6320-590a-aea5-6641d38a0e44',UUID_SET_ITEM((#503)));
         #505=PROPERTY_DEFINITION('pmi validation property','',#503); #506=PROPERTY_DEFINITION_REPRESENTATION(#505,#507);
         #507=REPRESENTATION('',(#508),#11); #508=DESCRIPTIVE_REPRESENTATION_ITEM('datum references','none');
         #510=PROPERTY_DEFINITION('pmi validation property','',#8); #511=PROPERTY_DEFINITION_REPRESENTATION(#510,#512);
         #512=REPRESENTATION('',(#513),#11); #513=INTEGER_REPRESENTATION_ITEM('number of geometric tolerances',1.);",
    );
    let [id, uuid, stale, stated] = ids([503, 504, 508, 513]);
    let stated = |model: &Model| {
        format!(
            "{:?}",
            model
                .graph()
                .instance(stated)
                .unwrap()
                .parameters()
                .nth(1)
                .unwrap()
        )
    };
    model
        .change_tolerance(id, &tolerance(Kind::Straightness, 0.3, 21, &[]))
        .unwrap();
    assert!(model.graph().contains(uuid) && !model.graph().contains(stale));
    model
        .add_tolerance(PART, &tolerance(Kind::Flatness, 0.1, 22, &[]))
        .unwrap();
    assert_eq!(stated(&model), "Real(2.0)");
    model.clear_pmi(PART).unwrap();
    assert_eq!(stated(&model), "Real(0.0)");
    assert!(!model.graph().contains(uuid));
}

#[test]
fn a_size_that_is_one_instance_with_its_datum_feature_is_edited_apart() {
    let mut model = block(super::reading::SIZE_WITH_DATUM_FEATURE);
    let [size, datum] = ids([500, 502]);
    let before = pmi(&model);
    let mut wider = before.dimensions[&size].clone();
    wider.nominal = Some(Value::mm(41.0));
    model.change_dimension(size, &wider).unwrap();
    assert_eq!(texts(&pmi(&model)), ["41", "⏥ | 0.1"]);
    let refusal = model.remove_pmi(datum).unwrap_err().to_string();
    assert_eq!(
        refusal,
        "the feature of the datum #502 is one instance with the dimension #500; remove that first"
    );

    model.remove_pmi(size).unwrap();
    let after = pmi(&model);
    assert_eq!(
        (after.dimensions.len(), &after.datums, &after.tolerances),
        (0, &before.datums, &before.tolerances)
    );
    model.clear_pmi(PART).unwrap();
    assert_eq!(model.graph().len(), block("").graph().len());
}

#[test]
fn the_older_protocols_get_their_own_form() {
    let ap203e2 =
        "AP203_CONFIGURATION_CONTROLLED_3D_DESIGN_OF_MECHANICAL_PARTS_AND_ASSEMBLIES_MIM_LF";
    for schema in ["AUTOMOTIVE_DESIGN", ap203e2] {
        let mut model = block_in(schema, "");
        model
            .add_datum(PART, &Datum::new("A", faces([21])))
            .unwrap();
        model
            .add_datum(PART, &Datum::new("B", faces([22])))
            .unwrap();
        let mut position = tolerance(Kind::Position, 0.05, 24, &["B", "A"]);
        position
            .modifiers
            .push(Modifier::MaximumMaterialRequirement);
        position.datums[1]
            .modifiers
            .push(DatumModifier::LeastMaterialRequirement);
        let id = model.add_tolerance(PART, &position).unwrap();
        model
            .add_dimension(PART, &samples::dimensions()[0].0)
            .unwrap();
        let read = pmi(&reopened(&model));
        assert_eq!(read.tolerances[&id], position);
        assert_eq!(texts(&read), ["⌀35 +0/-0.2", "⌖ | 0.05 Ⓜ | B | A Ⓛ"]);
        assert_sound(&model);
        model.clear_pmi(PART).unwrap();
        assert_eq!(model.graph().len(), block("").graph().len());
    }
}

#[test]
fn a_refused_edit_says_why_and_changes_nothing() {
    let mut model = block(
        "#500=PRODUCT_DEFINITION('other',$,#5,#6); #501=PRODUCT_DEFINITION_SHAPE('',$,#500);
         #502=SHAPE_DEFINITION_REPRESENTATION(#501,#503); #503=SHAPE_REPRESENTATION('',(#504),#11);
         #504=CARTESIAN_POINT('',(0.,0.,0.));",
    );
    let datum = model
        .add_datum(PART, &Datum::new("A", faces([21])))
        .unwrap();
    let user = model
        .add_tolerance(PART, &tolerance(Kind::Position, 0.1, 24, &["A"]))
        .unwrap();
    let bytes = model.graph().to_bytes();
    let mut refused = |expected: &str, edit: &dyn Fn(&mut Model) -> Result<()>| {
        assert_eq!(edit(&mut model).unwrap_err().to_string(), expected);
        assert!(model.graph().to_bytes() == bytes, "{expected}");
    };
    let add = |kind, value, face, datums: &'static [&str]| {
        move |model: &mut Model| {
            model
                .add_tolerance(PART, &tolerance(kind, value, face, datums))
                .map(drop)
        }
    };
    refused(
        "the part #7 has no datum `B`; add that first",
        &add(Kind::Position, 0.1, 22, &["A", "B"]),
    );
    refused(
        "a frame has one to three datums, not 4",
        &add(Kind::Position, 0.1, 22, &["A"; 4]),
    );
    refused(
        "a tolerance of the kind Flatness cannot have datums",
        &add(Kind::Flatness, 0.1, 22, &["A"]),
    );
    refused(
        "a tolerance of the kind Parallelism needs a datum",
        &add(Kind::Parallelism, 0.1, 22, &[]),
    );
    refused(
        "a tolerance is a length that is not negative, unlike -1",
        &add(Kind::Flatness, -1.0, 22, &[]),
    );
    refused(
        "NaN mm is no finite length or angle",
        &add(Kind::Flatness, f64::NAN, 22, &[]),
    );
    refused(
        "#4 is no face, edge or other geometry",
        &add(Kind::Flatness, 0.1, 4, &[]),
    );
    refused(
        "#504 is not in the geometry of the part #7",
        &add(Kind::Flatness, 0.1, 504, &[]),
    );
    refused(
        &format!("the part already has the datum `A`, {datum}"),
        &|model| {
            model
                .add_datum(PART, &Datum::new("A", faces([22])))
                .map(drop)
        },
    );
    refused(
        &format!(
            "the datum `A` cannot be removed: {user} refers to it; change or remove that first"
        ),
        &|model| model.remove_pmi(datum),
    );
    refused("#21 is no dimension, tolerance or datum", &|model| {
        model.remove_pmi(Id::new(21))
    });
    refused("#4 is no part with a shape", &|model| {
        model.clear_pmi(Id::new(4))
    });
    refused(
        &format!("the tolerance {user} would refine itself"),
        &|model| {
            let mut row = tolerance(Kind::Position, 0.2, 22, &[]);
            (row.refines, row.zone) = (Some(user), Some(Zone::diameter()));
            model.change_tolerance(user, &row)
        },
    );
    refused(
        "a run of faces needs a member for its start and one for its end",
        &|model| {
            let run = Feature::new(FeatureKind::Between, [ids([22])]);
            model
                .add_dimension(PART, &Dimension::size("thickness", Value::mm(1.0), run))
                .map(drop)
        },
    );
}

#[test]
fn a_part_may_have_its_pmi_on_a_second_shape() {
    let mut model = block(
        "#500=PRODUCT_DEFINITION_SHAPE('',$,#7); #501=DATUM('',$,#500,.F.,'A');
         #502=DATUM_FEATURE('','',#500,.T.); #503=SHAPE_ASPECT_RELATIONSHIP('',$,#502,#501);
         #504=GEOMETRIC_ITEM_SPECIFIC_USAGE('',$,#502,#10,#21);",
    );
    model
        .add_tolerance(PART, &tolerance(Kind::Parallelism, 0.1, 24, &["A"]))
        .unwrap();
    assert_eq!(texts(&pmi(&model)), ["∥ | 0.1 | A"]);
    model.clear_pmi(PART).unwrap();
    assert_eq!(model.graph().len(), block("").graph().len() + 1);
}
