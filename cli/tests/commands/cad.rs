//! What `stepmap bom` and `stepmap info` print of placements, bodies, units and other files.

use serde_json::json;

use crate::Folder;

fn case(name: &str) -> String {
    let path = format!(
        "{}/../cad/tests/cases/{name}.stp",
        env!("CARGO_MANIFEST_DIR")
    );
    std::fs::read_to_string(path).unwrap()
}

fn folder_with(text: String) -> Folder {
    let folder = Folder::new();
    folder.put("a.stp", text);
    folder
}

#[test]
fn the_tree_shows_units_ranges_materials_files_and_names_of_uses() {
    for (name, expected) in [
        ("context-unit", "strip\n  Width: 0.5 inch\n"),
        ("value-range", "A\n  gap: 1 mm to 2 mm\n"),
        (
            "body-material",
            "handle\n  material: Steel\n  material: Rubber\n",
        ),
        (
            "external-file",
            "winch\n└── 1 × gearbox\n      file: gearbox.stp\n",
        ),
        ("occurrence", "frame\n└── 1 × pin\n"),
        (
            "usage-names",
            "frame\n├── 1 × left pin (SOLID)\n└── 1 × right pin (SOLID)\n",
        ),
    ] {
        let run = folder_with(case(name)).run(&["bom", "a.stp"]).succeeds();
        assert_eq!((&*run.out, &*run.err), (expected, ""));
    }
}

#[test]
fn json_has_placements_and_bodies_and_names_the_instances_of_followed_files() {
    let solid = "#24=SHAPE_REPRESENTATION('pin',(#42,#100),#7);
        #100=MANIFOLD_SOLID_BREP('core',#101);#101=CLOSED_SHELL('',(#102));#102=FACE('',());
        #110=STYLED_ITEM('',(#111),#102);#111=PRESENTATION_STYLE_ASSIGNMENT((#112));
        #112=SURFACE_STYLE_USAGE(.BOTH.,#113);#113=SURFACE_SIDE_STYLE('',(#114));
        #114=SURFACE_STYLE_RENDERING(.NORMAL_SHADING.,#115);#115=COLOUR_RGB('',1.,0.5,0.);
        #120=PRESENTATION_LAYER_ASSIGNMENT('10','',(#100));";
    let frame = case("parent-first").replace("#24=SHAPE_REPRESENTATION('pin',(#42),#7);", solid);
    let folder = folder_with(case("external-file"));
    let follow = ["bom", "a.stp", "--follow", "--format", "json"];
    let missing = "a.stp:17: cannot follow gearbox.stp: the file is missing";
    folder.run(&follow).exits(1).says(missing);
    folder.put("gearbox.stp", frame);

    let bill = folder.run(&follow).succeeds().json();
    assert_eq!(bill["items"][1]["files"], json!(["gearbox.stp"]));
    let body = json!({
        "@id": "gearbox.stp#100", "name": "core", "kind": "solid", "colour": null, "opacity": 1,
        "visible": true, "layers": ["10"], "materials": [],
        "face_colours": {"gearbox.stp#102": "#ff8000"},
    });
    assert_eq!(bill["items"][2]["bodies"], json!([body]));
    let usage = &bill["usages"][1];
    assert_eq!(
        [&usage["parent"], &usage["child"]],
        ["#20", "gearbox.stp#20"]
    );
    assert_eq!(
        usage["placement"],
        json!([1, 0, 0, 30, 0, 1, 0, 0, 0, 0, 1, 0])
    );
    let unfollowed = folder.run(&["bom", "a.stp", "--format", "json"]).json();
    assert_eq!(unfollowed["usages"].as_array().unwrap().len(), 1);
}

#[test]
fn info_has_the_header_the_protocol_the_units_and_counts() {
    let folder = folder_with(case("bare-measure"));
    let info = folder
        .run(&["info", "a.stp", "--format", "json"])
        .succeeds()
        .json();
    let schemas = json!(["AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }"]);
    assert_eq!(
        (&info["header"]["schemas"], &info["objects"]["item"]),
        (&schemas, &json!(1))
    );
    let facts = "protocol: AP214\nedition: 3\nunits: inch, rad\ninstances: 11\nparts: 1\n\
                 components: 0\nbodies: 0\nobjects:\n";
    folder.run(&["info", "a.stp"]).succeeds().prints(facts);
}
