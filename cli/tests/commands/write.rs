//! `stepmap write`, and the typed functions of `stepmap::json`.

use std::fs;

use serde_json::{Value, json};
use stepmap::Graph;
use stepmap_ap214::{Group, View};

use crate::{FIVE_OBJECTS, Folder, Ran, step_text};

impl Folder {
    /// Writes the objects to `out.stp`.
    pub fn write(&self, objects: &Value, base: Option<&str>) -> Ran {
        self.put("in.json", format!("{objects:#}"));
        let mut arguments = vec!["write", "in.json", "-o", "out.stp"];
        arguments.extend(base.into_iter().flat_map(|base| ["--into", base]));
        self.run(&arguments)
    }
}

#[test]
fn writing_back_what_was_read_changes_no_byte() {
    let folder = Folder::new();
    let objects = folder.run(&["read", FIVE_OBJECTS]).succeeds().json();
    folder
        .write(&objects, Some(FIVE_OBJECTS))
        .succeeds()
        .says("0 objects added, 0 updated");
    assert_eq!(
        folder.text("out.stp"),
        fs::read_to_string(FIVE_OBJECTS).unwrap()
    );
}

#[test]
fn an_update_in_place_keeps_what_is_left_out() {
    let folder = Folder::new();
    let original = fs::read_to_string(FIVE_OBJECTS).unwrap();
    folder.put("out.stp", &original);
    let change = json!([{"@type": "group", "@id": "#200", "name": "seams"}]);
    folder
        .write(&change, Some("out.stp"))
        .succeeds()
        .says("1 updated");
    assert_eq!(
        folder.text("out.stp"),
        original.replace("'weld points'", "'seams'")
    );

    let change = json!([{"@type": "group", "@id": "#200", "purpose": null}]);
    folder.write(&change, Some("out.stp")).succeeds();
    assert!(folder.text("out.stp").contains("#200=GROUP('seams',$);"));
}

#[test]
fn an_update_repairs_an_object_that_lacks_a_value() {
    let folder = Folder::new();
    folder.put(
        "a.stp",
        step_text(
            "#1=VISUAL_APPEARANCE_REPRESENTATION('paint',(#2),#3);\n\
             #2=DESCRIPTIVE_REPRESENTATION_ITEM('colour id','red');\n\
             #3=REPRESENTATION_CONTEXT('','');",
        ),
    );
    folder.run(&["read", "a.stp"]).exits(1).says("lustre");
    let change = json!([{"@type": "visual_appearance", "@id": "#1", "lustre": "matt"}]);
    folder.write(&change, Some("a.stp")).succeeds();
    let read = &folder.objects("out.stp", "visual_appearance")[0];
    assert_eq!([&read["colour_id"], &read["lustre"]], ["red", "matt"]);
}

#[test]
fn objects_in_the_same_instance_do_not_undo_each_other() {
    let folder = Folder::new();
    let edit = |kind: &str, id: &str| json!({"@type": kind, "@id": "#500", "id": id});
    let one_edit = json!([edit("property", "new"), edit("general_property", "P-12")]);
    folder.write(&one_edit, Some(FIVE_OBJECTS)).succeeds();
    assert_eq!(folder.objects("out.stp", "property")[0]["id"], "new");

    let two_edits = json!([edit("property", "new"), edit("general_property", "other")]);
    folder
        .write(&two_edits, Some(FIVE_OBJECTS))
        .exits(1)
        .says("property #500, id: another object");
}

#[test]
fn what_was_read_can_be_written_to_a_new_file_in_any_order() {
    let folder = Folder::new();
    let mut objects = folder.run(&["read", FIVE_OBJECTS]).succeeds().array();
    folder
        .write(&objects.clone().into(), None)
        .exits(1)
        .says("\"#201\"")
        .says("--into");
    assert!(!folder.path("out.stp").exists());

    // These refer to instances that are no objects.
    let kept = [
        "view",
        "drawing_sheet",
        "axis_placement_2d",
        "cartesian_coordinate_space_2d",
        "si_unit",
        "derived_unit",
        "derived_unit_element",
        "general_property",
        "external_library_reference",
        "visual_appearance",
    ];
    objects.retain(|object| kept.iter().any(|name| object["@type"] == *name));
    for _ in 0..2 {
        objects.reverse();
        folder.write(&objects.clone().into(), None).succeeds();
        folder.run(&["validate", "out.stp"]).succeeds();
        let view = &folder.objects("out.stp", "view")[0];
        assert_eq!(view["name"]["translations"][0]["text"], "Vorderansicht");
        let sheet = &folder.objects("out.stp", "drawing_sheet")[0];
        assert_eq!(view["layout"]["drawing_sheet"], sheet["@id"]);

        let references = folder.objects("out.stp", "external_library_reference");
        let properties = folder.objects("out.stp", "property");
        let hardness = properties
            .iter()
            .find(|property| property["id"] == "P-13")
            .unwrap();
        assert_eq!((properties.len(), references.len()), (2, 1));
        assert_eq!(hardness["@id"], references[0]["@id"]);
    }
}

#[test]
fn a_number_that_the_base_lacks_is_a_label_even_once_a_new_instance_has_it() {
    let folder = Folder::new();
    folder.put("a.stp", step_text("#1=GROUP('old',$);"));
    let item = |label: &str, id: &str| json!({"@type": "item", "@id": label, "id": id, "name": ""});
    let version = |item: &str| json!({"@type": "item_version", "id": "A", "associated_item": item});
    let objects = json!([item("first", "1"), version("#2"), item("#2", "2")]);
    folder.write(&objects, Some("a.stp")).succeeds();
    let items = folder.objects("out.stp", "item");
    assert_eq!([&items[0]["@id"], &items[1]["id"]], ["#2", "2"]);
    assert_eq!(
        folder.objects("out.stp", "item_version")[0]["associated_item"],
        items[1]["@id"]
    );

    let objects = json!([item("first", "1"), version("#2")]);
    folder
        .write(&objects, Some("a.stp"))
        .exits(1)
        .says("the base file has no such instance");
}

fn nested_group(label: &str, element: &str) -> Value {
    json!({"@type": "group", "@id": label, "kind": "on_layer", "name": label, "element": [element]})
}

#[test]
fn a_cycle_through_sets_is_written() {
    let folder = Folder::new();
    let objects = json!([
        nested_group("a", "b"),
        nested_group("b", "a"),
        nested_group("c", "c")
    ]);
    folder
        .write(&objects, None)
        .succeeds()
        .says("3 objects added");
    let groups = folder.objects("out.stp", "group");
    let named = |name: &str| groups.iter().find(|group| group["name"] == name).unwrap();
    for (group, element) in [("a", "b"), ("b", "a"), ("c", "c")] {
        assert_eq!(
            named(group)["element"],
            json!([{"detailed_element": named(element)["@id"]}])
        );
    }
}

#[test]
fn a_cycle_through_mandatory_references_is_named() {
    let change = |label: &str, basis: &str| json!({"@type": "incremental_model_change", "@id": label, "is_describing": "#6", "basis_model": basis});
    let objects = json!([change("a", "b"), change("b", "c"), change("c", "b")]);
    Folder::new()
        .write(&objects, Some(FIVE_OBJECTS))
        .exits(1)
        .says(r#"cycle ("b" -> "c" -> "b")"#);
}

#[test]
fn a_long_chain_in_the_worst_order_needs_no_stack() {
    const LENGTH: usize = 3000;
    let link = |index: usize| {
        nested_group(
            &format!("g{index}"),
            &format!("g{}", (index + 1).min(LENGTH - 1)),
        )
    };
    let objects: Value = (0..LENGTH).map(link).collect();
    let text = objects.to_string();
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let write = move || {
        stepmap::json::write(
            &mut Graph::new(),
            stepmap_ap214::OBJECTS,
            "chain",
            text.as_bytes(),
        )
    };
    assert_eq!(
        small_stack
            .spawn(write)
            .unwrap()
            .join()
            .unwrap()
            .unwrap()
            .added,
        LENGTH
    );
}

#[test]
fn a_failure_leaves_the_graph_as_it_was() {
    let mut graph = Graph::open(FIVE_OBJECTS).unwrap();
    let objects = json!([
        {"@type": "group", "@id": "#200", "name": "renamed"},
        {"@type": "group", "@id": "new", "name": "new"},
        {"@type": "item_version", "id": "A", "associated_item": "new"},
    ]);
    let text = format!("{objects:#}");
    let error = stepmap::json::write(
        &mut graph,
        stepmap_ap214::OBJECTS,
        "in.json",
        text.as_bytes(),
    );
    let error = error.unwrap_err();
    assert_eq!(
        (error.file(), error.line(), error.attribute()),
        (Some("in.json"), Some(12), Some("associated_item"))
    );
    assert!(
        error.message().contains("is the new object \"new\""),
        "{error}"
    );
    assert_eq!(graph.to_bytes(), fs::read(FIVE_OBJECTS).unwrap());
}

#[test]
fn any_text_comes_back_also_from_a_compressed_file() {
    let folder = Folder::new();
    let name = "it's \"ü\" \\X2\\ 🔩\n\t\u{1b}[0m #1 /* */";
    folder.put(
        "in.json",
        json!([{"@type": "Group", "NAME": name}]).to_string(),
    );
    let mut command = folder.command(&["write", "-", "-o", "out.stpZ"]);
    let output = command
        .stdin(fs::File::open(folder.path("in.json")).unwrap())
        .output()
        .unwrap();
    assert!(output.status.success());
    assert!(
        fs::read(folder.path("out.stpZ"))
            .unwrap()
            .starts_with(b"PK")
    );
    let group = &folder.objects("out.stpZ", "group")[0];
    assert_eq!([&group["name"], &group["kind"]], [name, "general"]);
}

#[test]
fn typed_objects_go_to_json_and_back() {
    let graph = Graph::open(FIVE_OBJECTS).unwrap();
    let view = View::from_aim(&graph, stepmap::Id::new(100)).unwrap();
    let mut value = stepmap::json::to_value(&view);
    assert_eq!(
        stepmap::json::from_value::<View>(&graph, &value).unwrap(),
        view
    );
    value["layout"] = "#109".into();
    assert_eq!(
        stepmap::json::from_value::<View>(&graph, &value).unwrap(),
        view
    );
    value["layout"] = "#9999".into();
    let error = stepmap::json::from_value::<View>(&graph, &value).unwrap_err();
    assert_eq!(
        error.to_string(),
        "view, layout: there is no instance #9999"
    );

    let group: Group = stepmap::json::from_value(&graph, &json!({"name": "a"})).unwrap();
    assert_eq!(
        group,
        Group {
            name: "a".into(),
            ..Group::default()
        }
    );
}
