//! `stepmap explain`.

use serde_json::json;

use crate::Folder;

/// The first sample after a heading, without its remarks.
fn sample(text: &str, heading: &str) -> Vec<String> {
    let lines = text.split_once(heading).unwrap().1.lines().map(str::trim);
    let is_instance = |line: &&str| line.starts_with('#');
    let instances = lines
        .skip_while(|line| !is_instance(line))
        .take_while(is_instance);
    instances
        .map(|line| line.split(" /*").next().unwrap().to_owned())
        .collect()
}

#[test]
fn a_row_shows_its_path_its_steps_and_its_instances() {
    let ran = Folder::new().run(&["explain", "View.LAYOUT"]).succeeds();
    let ran = ran
        .prints("representation_map <- mapped_item.mapping_source")
        .prints("back along mapping_source to mapped_item");
    let expected = [
        "#1=PRESENTATION_VIEW('<name>',(<items>),<view_space>);",
        "#2=REPRESENTATION_MAP(<origin>,#1);",
        "#3=MAPPED_ITEM('',#2,<view_placement>);",
        "#4=DRAWING_SHEET_REVISION(...,(...,#3),...,...);",
    ];
    assert_eq!(sample(&ran.out, "Writes drawing_sheet"), expected);
    assert_eq!(ran.err, "");
}

#[test]
fn samples_are_what_write_writes() {
    let folder = Folder::new();
    let mut appearance = json!({"@type": "visual_appearance"});
    for name in [
        "colour_id",
        "colour_name",
        "id",
        "lustre",
        "name",
        "pattern",
        "transparency",
    ] {
        appearance[name] = format!("<{name}>").into();
    }
    let group = json!({"@type": "group", "kind": "on_layer", "name": "<name>"});
    let cases = [
        (appearance, "visual_appearance", "Writes"),
        (group, "group.kind", "Writes on_layer"),
    ];
    for (object, name, heading) in cases {
        folder.write(&json!([object]), None).succeeds();
        let file = folder.text("out.stp");
        let written: Vec<&str> = file.lines().filter(|line| line.starts_with('#')).collect();
        assert_eq!(
            sample(&folder.run(&["explain", name]).succeeds().out, heading),
            written
        );
    }
}

#[test]
fn a_value_that_two_rows_store_has_the_name_of_the_explained_one() {
    let folder = Folder::new();
    let rows = "  attribute a\n    element: group.name\n  attribute b\n    element: group.name\n";
    folder.put("a.map", format!("object team\n  element: group\n{rows}"));
    let text = folder.run(&["explain", "team", "a.map"]).succeeds().out;
    assert_eq!(sample(&text, "team.b ("), ["#1=GROUP('<b>',$);"]);
}

#[test]
fn a_reference_names_what_it_may_point_to() {
    let folder = Folder::new();
    let explained = |name| folder.run(&["explain", name]).succeeds();
    explained("item_version.associated_item")
        .prints("Refers to an instance of product; objects that fit: item.");
    explained("group.element").prints("As shape_element, refers to an instance of shape_aspect;");
    // The path names no entity, and the attribute's select does.
    explained("simple_property_association.described_element")
        .prints("one of characterized_object, product_definition,");
}

#[test]
fn the_json_schema_has_the_fields_and_their_descriptions() {
    let folder = Folder::new();
    folder.put(
        "a.map",
        "object version\n  doc: One state of a part.\n  element: product_definition_formation\n  \
         attribute id\n    doc: Such as A.\n    element: product_definition_formation.id\n  \
         attribute note\n    element: product_definition_formation.description\n",
    );
    let schema = |name| {
        folder
            .run(&["explain", name, "a.map", "--format", "json-schema"])
            .succeeds()
            .json()
    };
    let whole = schema("version");
    assert_eq!(
        whole["$schema"],
        "https://json-schema.org/draft/2020-12/schema"
    );
    assert_eq!(whole["description"], "One state of a part.");
    assert_eq!(whole["else"]["required"], json!(["id", "of_product"]));
    let properties = &whole["properties"];
    assert_eq!(properties["@type"], json!({"const": "version"}));
    assert_eq!(
        properties["id"],
        json!({"description": "Such as A.", "type": "string"})
    );
    assert_eq!(
        properties["note"],
        json!({"anyOf": [{"type": "string"}, {"type": "null"}]})
    );
    let reference = json!({"description": "It refers to an instance of product.", "$ref": "#/$defs/instance-reference"});
    assert_eq!(properties["of_product"], reference);
    assert_eq!(whole["$defs"]["instance-reference"]["type"], "string");
    assert_eq!(schema("version.id")["type"], "string");
}

#[test]
fn the_json_schema_of_a_supertype_allows_what_read_prints_for_it() {
    let folder = Folder::new();
    let schema = folder
        .run(&["explain", "unit", "--format", "json-schema"])
        .succeeds()
        .json();
    let units = folder.objects(crate::FIVE_OBJECTS, "unit");
    assert!(!units.is_empty());
    for unit in units {
        let name = unit["@type"].as_str().unwrap();
        let reference = json!({"$ref": format!("#/$defs/{name}")});
        assert!(schema["oneOf"].as_array().unwrap().contains(&reference));
        let keys = |it: &serde_json::Value| Vec::from_iter(it.as_object().unwrap().keys().cloned());
        assert_eq!(keys(&schema["$defs"][name]["properties"]), keys(&unit));
    }
}

#[test]
fn a_case_without_a_path_and_an_inherited_attribute_say_so() {
    let folder = Folder::new();
    folder
        .run(&["explain", "group.element"])
        .succeeds()
        .prints("only a footnote");
    let ran = folder
        .run(&["explain", "general_property.version_id"])
        .succeeds();
    ran.prints("Inherited from property.")
        .prints("IDENTIFICATION_ROLE('version',$)");
}

#[test]
fn misspelt_names_get_suggestions() {
    let folder = Folder::new();
    folder
        .run(&["explain", "veiw"])
        .exits(2)
        .says("did you mean `view`?");
    folder
        .run(&["explain", "view.layuot"])
        .exits(2)
        .says("did you mean `layout`?");
    folder
        .run(&["explain", "view."])
        .exits(2)
        .says("there are description, id,");

    folder.put(
        "a.map",
        "object part\n  element: product\n  attribute a\n    element: product.b\n",
    );
    folder
        .run(&["explain", "part.a", "a.map"])
        .exits(1)
        .says("no usable mapping");
}

#[test]
fn rows_that_share_instances_have_them_once() {
    let dot = Folder::new()
        .run(&["explain", "view", "--format", "dot"])
        .succeeds()
        .out;
    for entity in ["representation_map", "mapped_item", "id_attribute"] {
        assert_eq!(
            dot.matches(&format!("[label=\"{entity}\\l")).count(),
            1,
            "{dot}"
        );
    }
    let dot = Folder::new()
        .run(&["explain", "visual_appearance", "--format", "dot"])
        .out;
    assert_eq!(
        dot.matches("[label=\"descriptive_representation_item")
            .count(),
        5
    );
}

#[test]
fn the_text_of_a_table_stays_text() {
    let folder = Folder::new();
    let literal = "</text><a b=\"\\N\">&amp; ]]> \u{202e}\u{ffff}";
    folder.put(
        "a.map",
        format!("object part\n  element: product\n  path: {{product.name = '{literal}'}}\n"),
    );
    let explained = |format| {
        folder
            .run(&["explain", "part", "a.map", "--format", format])
            .succeeds()
    };

    let svg = explained("svg").out;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let shown = r#"name = '</text><a b="\N">&amp; ]]> \u{202e}\u{ffff}'"#;
    assert!(
        document
            .descendants()
            .any(|node| node.text() == Some(shown)),
        "{svg}"
    );
    assert!(!document.descendants().any(|node| node.has_tag_name("a")));
    explained("dot").prints(r#"<a b=\"\\N\">&amp;amp;"#);
    assert!(!explained("text").prints(shown).out.contains('\u{202e}'));
}

#[test]
fn the_picture_in_the_docs_is_current() {
    let committed = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/images/view.svg");
    let committed = std::fs::read_to_string(committed)
        .unwrap()
        .replace("\r\n", "\n");
    assert!(
        Folder::new()
            .run(&["explain", "view", "--format", "svg"])
            .out
            == committed,
        "run: cargo run -p stepmap-cli -- explain view --format svg > docs/images/view.svg"
    );
}
