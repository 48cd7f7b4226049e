//! Bodies and their looks. The pin #22 gets the solid #100 with the faces #102 and #103.

use stepmap::Graph;
use stepmap_cad::{Body, BodyKind, Colour, Id, Matrix, Model};

use crate::{NONE, problems, varied};

const SOLID: &str = "#100=MANIFOLD_SOLID_BREP('core',#101);
    #101=CLOSED_SHELL('',(#102,#103));\n#102=FACE('',());\n#103=FACE('',());
    #105=SHAPE_REPRESENTATION_RELATIONSHIP('','',#104,#24);";

/// The styles #200 (red), #210 (`#336699`) and #220 (green at an opacity of 0.25).
fn styles() -> String {
    let colours = [
        "DRAUGHTING_PRE_DEFINED_COLOUR('red')",
        "COLOUR_RGB('',0.2,0.4,0.6)",
        "COLOUR_RGB('',0.,1.,0.)",
    ];
    let mut text = "#227=SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,#226,(#228));
        #228=SURFACE_STYLE_TRANSPARENT(0.75);"
        .to_owned();
    for (n, colour) in (20..).zip(colours) {
        let more = if n == 22 { ",#227" } else { "" };
        text += &format!(
            "\n#{n}0=PRESENTATION_STYLE_ASSIGNMENT((#{n}1));\n#{n}1=SURFACE_STYLE_USAGE(.BOTH.,#{n}2);
             #{n}2=SURFACE_SIDE_STYLE('',(#{n}3{more}));\n#{n}3=SURFACE_STYLE_FILL_AREA(#{n}4);
             #{n}4=FILL_AREA_STYLE('',(#{n}5));\n#{n}5=FILL_AREA_STYLE_COLOUR('',#{n}6);\n#{n}6={colour};"
        );
    }
    text
}

fn pin_in(case: &str, items: &str, more: &str) -> Model {
    let model = format!("#104=SHAPE_REPRESENTATION('',({items}),#7);");
    varied(case, &[SOLID, &model, &styles(), more].join("\n"))
}

fn pin(more: &str) -> Model {
    pin_in("parent-first", "#100", more)
}

fn bodies(model: &Model) -> Vec<Body> {
    model.part(22).unwrap().bodies()
}

/// The colours of a body and its faces.
fn colours(body: &Body) -> String {
    let all = [body.colour]
        .into_iter()
        .chain(body.faces.iter().map(|it| it.colour));
    let text = |colour: Option<Colour>| colour.map_or("-".into(), |it| it.to_string());
    all.map(text).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_nearest_style_wins() {
    let model_is_red = "#300=STYLED_ITEM('',(#200),#24);";
    for (styled, expected) in [
        ("", "#ff0000 - -"),
        ("#301=STYLED_ITEM('',(#210),#104);", "#336699 - -"),
        ("#301=STYLED_ITEM('',(#210),#101);", "#336699 - -"),
        ("#299=STYLED_ITEM('',(#210),#100);", "#336699 - -"),
        (
            "#301=OVER_RIDING_STYLED_ITEM('',(#210),#103,#300);",
            "#ff0000 - #336699",
        ),
        (
            "#301=OVER_RIDING_STYLED_ITEM('',(#210),#100,#302);\n#302=STYLED_ITEM('',(#220),#100);",
            "#336699 - -",
        ),
    ] {
        let model = pin(&[model_is_red, styled].join("\n"));
        let [body] = bodies(&model).try_into().unwrap();
        assert_eq!(colours(&body), expected, "{styled}");
        assert_eq!(
            (&*body.name, body.kind, body.opacity),
            ("core", BodyKind::Solid, 1.0)
        );
        assert_eq!(model.part(12).unwrap().bodies(), []);
        assert_eq!(problems(&model), NONE);
    }
}

#[test]
fn opacity_layers_and_visibility_are_read_for_bodies_and_faces() {
    let model = pin(
        "#300=STYLED_ITEM('',(#220),#100);\n#301=STYLED_ITEM('',(#200),#103);
        #310=PRESENTATION_LAYER_ASSIGNMENT('solids','',(#100));
        #311=PRESENTATION_LAYER_ASSIGNMENT('styled','',(#300));
        #312=PRESENTATION_LAYER_ASSIGNMENT('off','',(#102));\n#313=INVISIBILITY((#312));",
    );
    let [body] = bodies(&model).try_into().unwrap();
    assert_eq!((body.opacity, body.is_visible), (0.25, true));
    assert_eq!(body.layers, ["styled", "solids"]);
    let faces = body.faces.iter();
    let faces: Vec<_> = faces
        .map(|it| (it.opacity, it.is_visible, it.layers.len()))
        .collect();
    assert_eq!(faces, [(0.25, false, 1), (1.0, true, 0)]);
    let hidden = pin("#300=STYLED_ITEM('',(#200),#100);\n#301=INVISIBILITY((#300));");
    assert!(!bodies(&hidden)[0].is_visible);
}

/// The group `id`, which a layer may list.
fn group(id: u32) -> String {
    format!(
        "#{id}=(GEOMETRIC_REPRESENTATION_ITEM()GROUP('',$)REPRESENTATION_ITEM('')REP_ITEM_GROUP());"
    )
}

/// The layers of the body and of each face; `!` marks what is hidden.
fn layers(model: &Model) -> Vec<String> {
    let [body] = bodies(model).try_into().unwrap();
    let faces = body.faces.iter().map(|it| (&it.layers, it.is_visible));
    let all = [(&body.layers, body.is_visible)].into_iter().chain(faces);
    all.map(|(layers, is_visible)| layers.join(" ") + if is_visible { "" } else { "!" })
        .collect()
}

#[test]
fn the_members_of_a_group_are_on_its_layers() {
    // The groups #400 and #401 are members of each other, and #402 has the style of a face.
    let instances = "#410=PRESENTATION_LAYER_ASSIGNMENT('inner','',(#400,#102));
        #411=PRESENTATION_LAYER_ASSIGNMENT('outer','',(#401));
        #412=PRESENTATION_LAYER_ASSIGNMENT('off','',(#402));\n#413=INVISIBILITY((#412));
        #420=APPLIED_GROUP_ASSIGNMENT(#400,(#100,#102,#401));
        #421=OBJECT_ROLE('group membership',$);\n#422=ROLE_ASSOCIATION(#421,#420);
        #423=APPLIED_GROUP_ASSIGNMENT(#401,(#400));
        #424=APPLIED_GROUP_ASSIGNMENT(#402,(#300));\n#300=STYLED_ITEM('',(#200),#103);";
    let model = pin(&[&group(400), &group(401), &group(402), instances].join("\n"));
    assert_eq!(layers(&model), ["inner outer", "inner outer", "off!"]);
    assert_eq!(problems(&model), NONE);
}

#[test]
fn what_else_a_group_could_give_its_members_gets_a_warning() {
    let instances = "#410=PRESENTATION_LAYER_ASSIGNMENT('10','',(#400));
        #420=APPLIED_GROUP_ASSIGNMENT(#400,(#100));
        #421=OBJECT_ROLE('spare',$);\n#422=ROLE_ASSOCIATION(#421,#420);
        #423=APPLIED_GROUP_ASSIGNMENT(#401,(#102));
        #430=GROUP_RELATIONSHIP('',$,#400,#401);\n#431=STYLED_ITEM('',(#200),#401);";
    let model = pin(&[&group(400), &group(401), instances].join("\n"));
    assert_eq!(layers(&model), ["", "", ""]);
    let expected = [
        "warning: #420 assigns items to the group #400 in the role 'spare', so they are not taken to be on its layers",
        "warning: #430 relates the group #401 to the group #400, whose layers are not given to the members of the first",
        "warning: the style #431 is for the group #401, and is not given to its members",
    ];
    assert_eq!(problems(&model), expected);
}

#[test]
fn groups_in_groups_have_a_limit() {
    for (count, expected) in [(256, "last"), (257, "")] {
        let last = 1000 + count - 1;
        let mut text = format!("#410=PRESENTATION_LAYER_ASSIGNMENT('last','',(#{last}));");
        for id in 1000..=last {
            let (own, member) = (id + 1000, if id == 1000 { 100 } else { id - 1 });
            let assignment = format!("#{own}=APPLIED_GROUP_ASSIGNMENT(#{id},(#{member}));");
            text += &format!("\n{}\n{assignment}", group(id));
        }
        let model = pin(&text);
        assert_eq!(layers(&model), [expected, "", ""]);
        let error = "error: the groups around #2000 pass the limit of 256";
        assert_eq!(
            problems(&model),
            Vec::from_iter((count > 256).then_some(error))
        );
    }
}

#[test]
fn the_outer_side_has_the_colour() {
    let inner = "#230=PRESENTATION_STYLE_ASSIGNMENT((#231));
        #231=SURFACE_STYLE_USAGE(.NEGATIVE.,#212);";
    for (styles, expected) in [("#200,#230", "#ff0000 - -"), ("#230", "#336699 - -")] {
        let model = pin(&format!("{inner}\n#300=STYLED_ITEM('',({styles}),#100);"));
        assert_eq!(colours(&bodies(&model)[0]), expected);
    }
}

#[test]
fn one_occurrence_can_have_another_colour() {
    let by_context =
        "#320=SHAPE_REPRESENTATION('',(#44),#6);\n#321=SHAPE_DEFINITION_REPRESENTATION(#52,#320);
        #322=PRESENTATION_STYLE_BY_CONTEXT((#211),#320);\n#323=STYLED_ITEM('',(#322),#100);";
    let overriding = |item: u32| {
        format!("#320=CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',(#210),#{item},#300,(#51));")
    };
    for (case, style, expected, is_whole) in [
        ("parent-first", &*overriding(24), "#336699 - -", true),
        ("parent-first", &overriding(100), "#336699 - -", true),
        ("parent-first", &overriding(102), "#ff0000 #336699 -", false),
        ("parent-first", by_context, "#336699 - -", true),
        ("mapped-item", &overriding(100), "#336699 - -", true),
        (
            "mapped-item",
            "#320=STYLED_ITEM('',(#210),#51);",
            "#336699 - -",
            true,
        ),
    ] {
        let more = "#300=STYLED_ITEM('',(#200),#100);
            #31=NEXT_ASSEMBLY_USAGE_OCCURRENCE('31','','',#12,#22,$);";
        let model = pin_in(case, "#100", &[more, style].join("\n"));
        let shown = model.occurrences().flat_map(|it| it.bodies());
        let shown: Vec<String> = shown.map(|it| colours(&it)).collect();
        assert_eq!(shown, [expected, "#ff0000 - -"], "{style}");
        assert_eq!(colours(&bodies(&model)[0]), "#ff0000 - -");
        assert_eq!(model.component(30).unwrap().colour().is_some(), is_whole);
        assert_eq!(problems(&model), NONE);
    }
}

#[test]
fn a_higher_usage_colours_a_part_in_one_use_of_its_assembly() {
    let model = pin(
        "#80=PRODUCT('top','top','',(#2));\n#81=PRODUCT_DEFINITION_FORMATION('','',#80);
        #82=PRODUCT_DEFINITION('','',#81,#3);
        #83=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#82,#12,$);
        #84=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#82,#12,$);
        #85=SPECIFIED_HIGHER_USAGE_OCCURRENCE('','','',#82,#22,$,#84,#30);
        #86=PRODUCT_DEFINITION_SHAPE('','',#85);\n#320=SHAPE_REPRESENTATION('',(#44),#6);
        #321=SHAPE_DEFINITION_REPRESENTATION(#86,#320);
        #322=PRESENTATION_STYLE_BY_CONTEXT((#211),#320);\n#323=STYLED_ITEM('',(#322),#100);",
    );
    let shown = model.occurrences().flat_map(|it| it.bodies());
    let shown: Vec<String> = shown.map(|it| colours(&it)).collect();
    assert_eq!(shown, ["- - -", "#336699 - -"]);
    assert_eq!(problems(&model), NONE);
}

#[test]
fn shells_voids_and_meshes_are_bodies_and_curves_are_reported() {
    let more = "#110=SHELL_BASED_SURFACE_MODEL('skin',(#111));\n#111=OPEN_SHELL('',(#112));
        #112=FACE('',());\n#300=STYLED_ITEM('',(#200),#111);
        #120=BREP_WITH_VOIDS('',#101,(#121));\n#121=ORIENTED_CLOSED_SHELL('',*,#122,.F.);
        #122=CLOSED_SHELL('',(#123));\n#123=FACE('',());\n#301=STYLED_ITEM('',(#210),#123);
        #130=TESSELLATED_SOLID('',(#131),$);\n#132=COORDINATES_LIST('',1,((0.,0.,0.)));
        #131=TRIANGULATED_FACE('',#132,1,(),$,(),((1,1,1)));\n#302=STYLED_ITEM('',(#210),#131);
        #140=GEOMETRIC_CURVE_SET('',(#41));";
    let model = pin_in("parent-first", "#110,#120,#130,#140", more);
    let text = model.graph().to_bytes();
    let schema = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF";
    let text = String::from_utf8(text).unwrap();
    let text = text.replace("AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }", schema);
    for model in [model, Graph::from_bytes("pin", text).unwrap().into()] {
        let found: Vec<_> = bodies(&model)
            .iter()
            .map(|it| (it.kind, colours(it)))
            .collect();
        let expected = [
            (BodyKind::Shell, "#ff0000 -".to_owned()),
            (BodyKind::Solid, "- - - #336699".into()),
            (BodyKind::Mesh, "- #336699".into()),
        ];
        assert_eq!(found, expected);
        let warning = "warning: #140 (geometric_curve_set) is no solid, shell or mesh, and is not \
                       listed as a body";
        assert_eq!(problems(&model), [warning]);
    }
}

#[test]
fn a_body_has_the_material_of_its_feature() {
    let model = pin(
        "#400=SHAPE_ASPECT('','',#23,.T.);\n#401=MATERIAL_DESIGNATION('Steel',(#400));
        #402=GEOMETRIC_ITEM_SPECIFIC_USAGE('','',#400,#104,#100);",
    );
    assert_eq!(bodies(&model)[0].materials, ["Steel"]);
}

/// Each of `levels` models has two copies of the next, and the last has `innermost`.
fn copies(levels: u32, innermost: &str) -> Model {
    let mut more = String::new();
    for n in 100..100 + levels {
        let next = n + 1;
        let items = match next == 100 + levels {
            true => innermost.to_owned(),
            false => format!("#{next}0,#{next}1"),
        };
        more += &format!(
            "#{n}0=MAPPED_ITEM('',#{n}2,#40);\n#{n}1=MAPPED_ITEM('',#{n}2,#44);
             #{n}2=REPRESENTATION_MAP(#42,#{n}3);\n#{n}3=SHAPE_REPRESENTATION('',({items}),#7);\n"
        );
    }
    pin_in("parent-first", "#1000,#1001", &more)
}

#[test]
fn a_repeated_body_is_listed_once_with_each_place() {
    let [body] = bodies(&copies(1, "#100")).try_into().unwrap();
    assert_eq!(body.unit.as_ref().unwrap().symbol(), "mm");
    let places = [Matrix::IDENTITY, Matrix::translation([30.0, 0.0, 0.0])];
    assert_eq!((body.id, &body.matrices[..]), (Id::new(100), &places[..]));
}

#[test]
fn copies_that_never_end_are_reported() {
    for (model, cause) in [
        (copies(1, "#100,#1000"), "the copy #1000 contains itself"),
        (
            copies(60, "#100"),
            "pass the limit of 64 levels or 100000 items",
        ),
    ] {
        assert_eq!(bodies(&model).len(), 1);
        assert!(
            problems(&model)[0].ends_with(cause),
            "{:?}",
            problems(&model)
        );
    }
}

#[test]
fn damaged_styles_cost_only_their_colour() {
    for (damage, expected, cause) in [
        (
            "#300=OVER_RIDING_STYLED_ITEM('',(#200),#100,#301);
             #301=OVER_RIDING_STYLED_ITEM('',(#210),#100,#300);",
            "#336699 - #ff0000",
            "override each other in a cycle",
        ),
        (
            "#300=STYLED_ITEM('',(#999),#100);",
            "- - #ff0000",
            "#999, which does not exist",
        ),
    ] {
        let model = pin(&format!("{damage}\n#302=STYLED_ITEM('',(#200),#103);"));
        assert_eq!(colours(&bodies(&model)[0]), expected);
        let [problem] = problems(&model).try_into().unwrap();
        assert!(problem.contains(cause), "{problem}");
    }
}

#[test]
fn a_mesh_has_the_colours_of_the_solid_that_it_approximates() {
    let more = "#130=TESSELLATED_SOLID('',(#131),#100);\n#132=COORDINATES_LIST('',1,((0.,0.,0.)));
        #131=TRIANGULATED_FACE('',#132,1,(),#103,(),((1,1,1)));
        #300=STYLED_ITEM('',(#200),#100);\n#301=STYLED_ITEM('',(#210),#103);";
    let model = pin_in("parent-first", "#100,#130", more);
    let found: Vec<String> = bodies(&model).iter().map(colours).collect();
    assert_eq!(found, ["#ff0000 - #336699", "#ff0000 #336699"]);
    assert_eq!(problems(&model), NONE);
}

#[test]
fn a_body_without_a_colour_shows_that_of_its_assembly() {
    for (own, expected) in [
        ("", "#ff0000"),
        ("#301=STYLED_ITEM('',(#210),#100);", "#336699"),
    ] {
        let model = pin(&format!("#300=STYLED_ITEM('',(#200),#14);\n{own}"));
        let shown = model.occurrences().last().unwrap().bodies();
        assert_eq!(shown[0].colour.unwrap().to_string(), expected);
    }
}

#[test]
fn a_missing_body_or_face_costs_no_other() {
    let more = "#110=MANIFOLD_SOLID_BREP('',#111);\n#111=CLOSED_SHELL('',(#998,#103));
        #300=STYLED_ITEM('',(#200),#103);";
    let model = pin_in("parent-first", "#999,#110", more);
    assert_eq!(colours(&bodies(&model)[0]), "- #ff0000");
    let problems = problems(&model);
    assert_eq!(problems.len(), 2);
    assert!(
        problems
            .iter()
            .all(|it| it.ends_with("which does not exist"))
    );
}
