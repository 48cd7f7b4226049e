//! Edits of files that others wrote.

use stepmap_cad::{Colour, PropertyValue};

use crate::*;

const BLUE: Colour = Colour::new(0., 0., 1.);

fn only_component(model: &Model) -> Id {
    let [component] = model.components().try_into().unwrap();
    component.id()
}

#[test]
fn each_form_of_placement_is_moved_and_removed() {
    for name in [
        "parent-first",
        "mapped-item",
        "operator-placement",
        "occurrence",
    ] {
        let mut model = case(name);
        let component = only_component(&model);
        model.move_component(component, TURNED).unwrap();
        let size = model.graph().len();
        model.move_component(component, TURNED * TURNED).unwrap();
        assert_eq!(model.graph().len(), size, "{name}");
        let saved = reopened(&model);
        assert_near(saved.components()[0].matrix(), TURNED * TURNED);
        assert!(
            saved
                .problems()
                .iter()
                .all(|it| it.message.contains("has no unit"))
        );
        assert_no_new_finding(&case(name), &model);

        for mut model in [model, case(name)] {
            model.remove_component(component).unwrap();
            assert_eq!((model.components().len(), model.roots().len()), (0, 2));
            assert!(model.parts().iter().all(|part| part.bodies().is_empty()));
            assert_no_new_finding(&case(name), &model);
        }
    }
}

#[test]
fn a_removal_takes_the_placement_and_leaves_all_other_bytes() {
    let mut model = case("red-pin");
    let before = text(&model).replace("(#40,#44)", "(#40)");
    model.remove_component(id(30)).unwrap();
    let is_gone = |line: &str| {
        [30, 44, 45, 50, 51, 52, 53]
            .iter()
            .any(|it| line.starts_with(&format!("#{it}=")))
    };
    let expected: String = before
        .split_inclusive('\n')
        .filter(|it| !is_gone(it))
        .collect();
    assert_eq!(text(&model), expected);
}

#[test]
fn a_removal_takes_the_styles_of_the_use_and_leaves_those_of_the_part() {
    let mut model = case_with(
        "red-pin",
        "#80=CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',(#71),#60,#70,(#51));
         #81=MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',(#70,#80),#7);
         #82=PRESENTATION_LAYER_ASSIGNMENT('1','',(#44));#83=INVISIBILITY((#82));",
    );
    model.remove_component(id(30)).unwrap();
    assert_eq!(
        Vec::from_iter(numbers(&model).split_off(&60)),
        [60, 61, 70, 71, 72, 73, 74, 75, 81]
    );
    assert!(text(&model).contains("('',(#70),#7)"));
}

#[test]
fn a_colour_is_for_its_body_alone_and_keeps_its_transparency() {
    let others =
        "#62=CSG_SOLID('',#61);#63=STYLED_ITEM('',(#71),#62);#64=SHAPE_REPRESENTATION('',(#62),#6);
        #65=SHAPE_REPRESENTATION_RELATIONSHIP('','',#14,#64);";
    let clear = "RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,#75,(#76));#76=SURFACE_STYLE_TRANSPARENT(0.25);";
    let file =
        text(&case_with("red-pin", others)).replace("RENDERING(.NORMAL_SHADING.,#75);", clear);
    let mut model = Model::from(Graph::from_bytes("", file).unwrap());
    let before = reopened(&model);
    model.set_colour(id(22), BLUE).unwrap();
    let size = model.graph().len();
    model.set_colour(id(60), BLUE).unwrap();
    assert_eq!(model.graph().len(), size);
    let look = |part| {
        model
            .part(id(part))
            .unwrap()
            .bodies()
            .pop()
            .map(|it| (it.colour, it.opacity))
    };
    assert_eq!(look(22), Some((Some(BLUE), 0.75)));
    assert_eq!(look(12), Some((Some(Colour::new(1., 0., 0.)), 0.75)));
    assert_no_new_finding(&before, &model);
    assert_refused(&mut model, "from 0 to 1", |it| {
        it.set_colour(id(60), Colour::new(f64::NAN, 0., 0.))
    });
}

#[test]
fn a_component_gets_a_colour_of_its_own() {
    let mut model = case("red-pin");
    model.set_colour(id(30), Colour::new(0., 1., 0.)).unwrap();
    let size = model.graph().len();
    model.set_colour(id(30), BLUE).unwrap();
    assert_eq!(
        (model.components()[0].colour(), model.graph().len()),
        (Some(BLUE), size)
    );
    assert_eq!(
        model.parts()[1].bodies()[0].colour,
        Some(Colour::new(1., 0., 0.))
    );
    assert_no_new_finding(&case("red-pin"), &model);
}

#[test]
fn a_body_leaves_its_old_layers() {
    let layers = "#80=PRESENTATION_LAYER_ASSIGNMENT('old','',(#70));
        #81=PRESENTATION_LAYER_ASSIGNMENT('frames','',(#40,#60));";
    let mut model = case_with("red-pin", layers);
    for name in ["new", "frames"] {
        model.set_layer(id(60), name).unwrap();
        assert_eq!(model.parts()[1].bodies()[0].layers, [name]);
    }
    assert_eq!(text(&model).matches("LAYER_ASSIGNMENT").count(), 1);
}

#[test]
fn a_layer_of_a_group_goes_with_an_extract_and_is_left_for_another() {
    let groups =
        "#80=(GEOMETRIC_REPRESENTATION_ITEM()GROUP('',$)REPRESENTATION_ITEM('')REP_ITEM_GROUP());
        #81=PRESENTATION_LAYER_ASSIGNMENT('old','',(#80));\n#82=APPLIED_GROUP_ASSIGNMENT(#80,(#60));
        #83=OBJECT_ROLE('group membership',$);\n#84=ROLE_ASSOCIATION(#83,#82);
        #85=GROUP('welded',$);\n#86=APPLIED_GROUP_ASSIGNMENT(#85,(#60));";
    let layers = |model: &Model| model.part(22).unwrap().bodies().remove(0).layers;
    let [before, mut model] = [(); 2].map(|()| case_with("red-pin", groups));
    let extract = model.extract(id(22)).unwrap();
    let alone = extract.into_model().unwrap();
    assert_eq!(alone.parts()[0].bodies()[0].layers, ["old"]);

    model.set_layer(id(60), "new").unwrap();
    assert_eq!(layers(&reopened(&model)), ["new"]);
    let is_kept = [82, 84, 85, 86].map(|it| model.graph().contains(id(it)));
    assert_eq!(is_kept, [false, false, true, true]);
    assert_no_new_finding(&before, &model);
}

#[test]
fn names_stay_text() {
    let mut model = case("red-pin");
    let name = "l'été \\ 部品";
    for number in [22, 30, 60] {
        model.rename(id(number), name).unwrap();
    }
    let model = reopened(&model);
    let (component, part) = (model.components()[0], model.parts()[1]);
    assert_eq!(
        [component.name(), part.name(), part.bodies().remove(0).name],
        [name; 3]
    );
    assert_eq!(part.number(), "pin");
}

#[test]
fn a_material_replaces_the_old_one_for_this_part_alone() {
    let mut model = case_with("red-pin", "#80=MATERIAL_DESIGNATION('Brass',(#12,#22));");
    for name in ["Steel", "Bronze"] {
        model.set_material(id(22), name).unwrap();
    }
    let materials: Vec<_> = model.parts().iter().map(|part| part.materials()).collect();
    assert_eq!(materials, [["Brass"], ["Bronze"]]);
    assert!(!text(&model).contains("Steel"));
}

#[test]
fn stated_counts_stay_true() {
    let names = [
        "part user attributes",
        "instance user attributes",
        "text user attributes",
        "real user attributes",
        "number of children",
    ];
    let item = |(at, name)| {
        format!(
            "#9{at}=VALUE_REPRESENTATION_ITEM('{name}',COUNT_MEASURE({}.));",
            at / 4
        )
    };
    let items: String = names.into_iter().enumerate().map(item).collect();
    let property = "#80=PROPERTY_DEFINITION('attribute validation property','',#12);
        #81=REPRESENTATION('',(#90,#91,#92,#93,#94),#6);#82=PROPERTY_DEFINITION_REPRESENTATION(#80,#81);";
    let mut model = case_with("red-pin", &(items + property));
    let assert_counts = |model: &Model, expected: [f64; 5]| {
        let stated = model.parts()[0].validation_properties().into_iter();
        assert_eq!(
            Vec::from_iter(stated.flat_map(|it| it.value)),
            expected.map(PropertyValue::Number)
        );
    };
    model.set_attribute(id(12), "Size", "large").unwrap();
    model.set_attribute(id(12), "Size", "small").unwrap();
    model.set_attribute(id(30), "Torque", 5.0).unwrap();
    assert_counts(&model, [1., 1., 1., 1., 1.]);
    model.set_attribute(id(12), "Size", 3.0).unwrap();
    model.place(id(12), id(22), TURNED).unwrap();
    assert_counts(&model, [1., 1., 0., 2., 2.]);
    assert_eq!(model.parts()[0].properties()[0].value, Some(3.0.into()));
    model.remove_attribute(id(12), "Size").unwrap();
    model.remove_component(id(30)).unwrap();
    assert_counts(&model, [0., 0., 0., 0., 1.]);
    assert_refused(&mut model, "has no attribute 'Size'", |it| {
        it.remove_attribute(id(12), "Size")
    });
    assert_refused(&mut model, "boolean", |it| {
        it.set_attribute(id(12), "Bought", true)
    });
}

#[test]
fn people_organisations_and_paths_go() {
    let records = r"#80=PERSON('alee','Lee','Ann',('Beth'),('Dr'),$);#81=ORGANIZATION('77','Acme Works','Leeds');
        #82=PERSON_AND_ORGANIZATION(#80,#81);/* saved by Ann Lee */ /* a remark */
        #83=PERSONAL_ADDRESS($,$,'Mill Lane',$,$,$,$,$,$,$,'ann@acme.example',$,(#80),$);
        #84=DOCUMENT_TYPE('');#85=DOCUMENT('D:\\ann\\pin.prt','',$,#84);";
    let mut model = case_with("red-pin", records);
    let mut header = model.graph().header();
    (header.name, header.authors) = ("/home/ann/frame.stp".into(), vec!["Ann".into()]);
    (header.organizations, header.authorization) = (vec!["Acme".into()], "Lee".into());
    model.graph_mut().set_header(&header).unwrap();
    for (name, value) in [
        ("Drawn by", "Bob"),
        ("Note", "ask Acme Works"),
        ("Finish", "matt"),
    ] {
        model.set_attribute(id(22), name, value).unwrap();
    }
    let before = reopened(&model);
    model.anonymise().unwrap();
    let saved = text(&model);
    for secret in [
        "ann",
        "lee",
        "beth",
        "'dr'",
        "acme",
        "mill lane",
        "bob",
        "'77'",
    ] {
        assert!(
            !saved.to_lowercase().contains(secret),
            "{secret} in {saved}"
        );
    }
    for kept in ["'frame.stp'", "'pin.prt'", "'matt'", "/* a remark */"] {
        assert!(saved.contains(kept), "no {kept} in {saved}");
    }
    assert_no_new_finding(&before, &model);
}

#[test]
fn a_damaged_placement_is_mended_by_a_move() {
    let file = text(&case_with("red-pin", "#46=DIRECTION('',(0.,0.,0.));"));
    let file = file
        .replace("#45,$,$", "#45,#46,$")
        .replace("#43,$,$", "#43,#46,$");
    let mut model = Model::from(Graph::from_bytes("", file).unwrap());
    assert_eq!(model.components()[0].matrix(), None);
    model.move_component(id(30), TURNED).unwrap();
    assert_near(model.components()[0].matrix(), TURNED);
}
