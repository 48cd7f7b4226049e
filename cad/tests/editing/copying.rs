//! Extracting and importing.

use stepmap::Builtin;
use stepmap_cad::Colour;

use crate::*;

/// A body for the frame, and lists that it shares with the pin.
const SHARED: &str =
    "#62=CSG_SOLID('',#61);#63=STYLED_ITEM('',(#71),#62);#64=SHAPE_REPRESENTATION('',(#62),#6);
    #65=SHAPE_REPRESENTATION_RELATIONSHIP('','',#14,#64);
    #80=MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',(#63,#70,#84),#7);
    #81=PRESENTATION_LAYER_ASSIGNMENT('steel','',(#62,#60));#82=INVISIBILITY((#81));
    #83=PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#10,#20));
    #84=CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',(#71),#60,#70,(#51));
    #85=APPLICATION_PROTOCOL_DEFINITION('','automotive_design',2010,#1);";

/// A position tolerance on the pin, with its datum.
const TOLERANCE: &str = "#23=PRODUCT_DEFINITION_SHAPE('','',#22);
    #40=DATUM_FEATURE('',$,#23,.T.);#41=DATUM('',$,#23,.F.,'A');#42=SHAPE_ASPECT_RELATIONSHIP('',$,#40,#41);
    #43=DATUM_REFERENCE_COMPARTMENT('',$,#23,.F.,#41,$);#44=DATUM_SYSTEM('',$,#23,.F.,(#43));
    #45=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));#46=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.1),#45);
    #47=SHAPE_ASPECT('',$,#23,.T.);#48=PERPENDICULARITY_TOLERANCE('',$,#46,#47,(#44));
    #49=TOLERANCE_ZONE_FORM('cylindrical or circular');#50=TOLERANCE_ZONE('',$,#23,.F.,(#48),#49);
    #51=ID_ATTRIBUTE('datum A',#41);";

fn extracted(model: &Model, part: u64) -> Model {
    let extract = model.extract(id(part)).unwrap();
    assert_eq!(extract.problems(), []);
    let extract = extract.into_model().unwrap();
    assert_no_new_finding(model, &extract);
    extract
}

#[test]
fn shared_lists_are_filtered_and_what_is_the_assemblys_stays() {
    let model = case_with("red-pin", SHARED);
    let pin = extracted(&model, 22);
    let expected = [
        1, 2, 3, 4, 5, 7, 20, 21, 22, 23, 24, 25, 42, 43, 60, 61, 70, 71, 72, 73, 74, 75, 80, 81,
        82, 83, 85,
    ];
    assert_eq!(Vec::from_iter(numbers(&pin)), expected);
    for list in ["('',(#70),#7)", "('steel','',(#60))", "('part',$,(#20))"] {
        assert!(text(&pin).contains(list), "{list}");
    }
    assert_eq!(pin.parts()[0].bodies(), model.parts()[1].bodies());
    assert_eq!(text(&extracted(&model, 20)), text(&pin));
}

#[test]
fn a_subassembly_keeps_its_placements_and_their_styles() {
    let mut model = case_with("red-pin", SHARED);
    let before = numbers(&model);
    let top = model.add_part("top", "top").unwrap();
    model.place(top, id(12), TURNED).unwrap();
    assert_eq!(numbers(&extracted(&model, 12)), before);
}

#[test]
fn a_tolerance_keeps_its_datum_and_an_occurrence_stays_with_its_assembly() {
    let model = case_with("occurrence", TOLERANCE);
    let left = &numbers(&model) - &numbers(&extracted(&model, 22));
    assert_eq!(Vec::from_iter(left), [10, 11, 12, 30, 31]);
    let pmi = extracted(&model, 22).parts()[0].pmi();
    assert_eq!((pmi.tolerances.len(), pmi.datums.len()), (1, 1));
    assert_eq!(pmi, model.parts()[1].pmi());
    assert_eq!(numbers(&extracted(&model, 12)), numbers(&model));
}

#[test]
fn a_format_that_two_parts_share_brings_nothing_of_the_other() {
    let model = case_with(
        "occurrence",
        &format!(
            "{TOLERANCE}
        #60=PRODUCT_DEFINITION_SHAPE('','',#12);#61=SHAPE_ASPECT('',$,#60,.T.);
        #62=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.2),#45);#63=FLATNESS_TOLERANCE('',$,#62,#61);
        #64=VALUE_FORMAT_TYPE_QUALIFIER('NR2 1.2');
        #65=MEASURE_QUALIFICATION('','',#62,(#64));#66=MEASURE_QUALIFICATION('','',#46,(#64));"
        ),
    );
    assert_eq!(
        Vec::from_iter(numbers(&extracted(&model, 22)).split_off(&60)),
        [64, 66]
    );
}

#[test]
fn what_cannot_be_taken_along_is_reported() {
    let model = case_with(
        "red-pin",
        "#80=PRODUCT_DEFINITION_RELATIONSHIP('','replaces',$,#22,#12);",
    );
    let extract = model.extract(id(22)).unwrap();
    let [problem] = extract.problems() else {
        panic!("{extract:?}")
    };
    let expected = "line 47: #80 (product_definition_relationship) is left out, since it also refers to \
        #12 (product_definition) of another part";
    assert_eq!(problem.message, expected);
    assert_eq!(
        model.extract(id(60)).unwrap_err().to_string(),
        "#60: is not a part"
    );
}

#[test]
fn cycles_get_a_message() {
    let cycles = "#80=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#22,#12,$);
        #81=SPECIFIED_HIGHER_USAGE_OCCURRENCE('','','',#12,#22,$,#81,#30);
        #82=OVER_RIDING_STYLED_ITEM('',(#71),#60,#83);#83=OVER_RIDING_STYLED_ITEM('',(#71),#60,#82);";
    let mut model = case_with("red-pin", cycles);
    let extract = model.extract(id(22)).unwrap();
    assert!(extract.problems()[0].message.contains("contains itself"));
    model.set_colour(id(60), Colour::new(0., 0., 1.)).unwrap();
    model.remove_component(id(30)).unwrap();
    assert!(!model.graph().contains(81));
}

#[test]
fn a_part_in_another_file_is_still_named() {
    let mut model = case("reference-section");
    let root = model.roots()[0].id();
    model.add_part("other", "other").unwrap();
    let extract = model.extract(root).unwrap();
    assert!(
        extract.problems()[0]
            .message
            .contains("the anchor section, which names 1 of")
    );
    let extract = extract.into_model().unwrap();
    assert_eq!(extract.components()[0].part().name(), "pin.stp#top");
    let mut target = Model::new(Builtin::Ap242);
    assert_refused(&mut target, "is not in the file", |it| {
        it.import(&model, root)
    });
}

#[test]
fn an_assembly_is_imported_into_each_protocol() {
    let source = case_with("red-pin", SHARED);
    for &protocol in &Builtin::ALL[1..] {
        let mut model = building::trolley(protocol);
        let copy = model.import(&source, id(12)).unwrap();
        model
            .place(model.roots()[0].id(), copy.part, TURNED)
            .unwrap();
        let model = reopened(&model);
        let pin = model.occurrences().last().unwrap();
        assert_near(
            Some(pin.matrix()),
            TURNED * Matrix::translation([30., 0., 0.]),
        );
        let body = pin.bodies().remove(0);
        assert_eq!(
            (body.colour, &*body.layers[0]),
            (Some(Colour::new(1., 0., 0.)), "steel")
        );
        assert_eq!(
            text(&model)
                .matches("APPLICATION_PROTOCOL_DEFINITION")
                .count(),
            1
        );
        let report = structure(model.graph());
        assert!(report.is_valid(), "{protocol:?}: {report}");
    }
    let copy = case("red-pin").import(&source, id(22)).unwrap();
    assert!(
        copy.problems[0]
            .message
            .ends_with("the part number 'pin' is now there twice")
    );
    let mut model = building::trolley(Builtin::Ap203);
    assert_refused(&mut model, "the schema has no entity csg_solid", |it| {
        it.import(&source, id(22))
    });
}

#[test]
fn what_the_protocol_cannot_store_is_reported() {
    let mut model = Model::new(Builtin::Ap214);
    let copy = model
        .import(&case_with("occurrence", TOLERANCE), id(22))
        .unwrap();
    let causes: Vec<&str> = copy
        .problems
        .iter()
        .map(|it| it.message.rsplit(": ").next().unwrap())
        .collect();
    assert!(
        causes.contains(&"the schema has no entity datum_system"),
        "{causes:?}"
    );
    assert!(!text(&model).contains("PERPENDICULARITY") && text(&model).contains("DATUM('"));
    assert_no_new_finding(&Model::new(Builtin::Ap214), &model);

    let copy = model
        .import(&building::trolley(Builtin::Ap203), id(5))
        .unwrap();
    assert_eq!(model.part(copy.part).unwrap().occurrences().count(), 4);
    assert_no_new_finding(&Model::new(Builtin::Ap214), &model);
}
