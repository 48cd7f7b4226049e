//! JSON files as other programs save them, and what `stepmap write` says of faulty ones.

use serde_json::json;

use crate::{FIVE_OBJECTS, Folder, Ran};

fn write(folder: &Folder, content: impl AsRef<[u8]>) -> Ran {
    folder.put("in.json", content);
    folder.run(&["write", "in.json", "-o", "out.stp"])
}

#[track_caller]
fn assert_refused(content: impl AsRef<[u8]>, message: &str) {
    let folder = Folder::new();
    folder.put("out.stp", "old");
    write(&folder, content).exits(1).says(message);
    assert_eq!(folder.text("out.stp"), "old");
}

#[test]
fn byte_order_marks_utf16_and_objects_without_an_array_are_read() {
    let object = r#"{"@type": "group", "name": "Gehäuse"}"#;
    let array = format!("\u{feff}[\r\n{object},\r\n{object}\r\n]\r\n");
    let contents: [Vec<u8>; 5] = [
        array.clone().into(),
        array.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        array.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        array
            .encode_utf16()
            .skip(1)
            .flat_map(u16::to_le_bytes)
            .collect(),
        format!("{object}\n{object}\n").into(),
    ];
    for content in contents {
        let folder = Folder::new();
        write(&folder, content).succeeds().says("2 objects added");
        assert_eq!(folder.objects("out.stp", "group")[1]["name"], "Gehäuse");
    }
}

#[test]
fn faults_of_syntax_have_their_line_and_column() {
    let group = r#"{"@type": "group", "name": "ü"}"#;
    assert_refused("", "in.json:1:1: the file is empty");
    assert_refused(
        "ISO-10303-21;",
        "in.json:1:1: expected a JSON array of objects",
    );
    assert_refused(
        format!("[{group}\n {group}]"),
        "in.json:2:2: expected `,` or `]`",
    );
    assert_refused(
        format!("[{group},]"),
        "in.json:1:34: expected value; remove the comma",
    );
    assert_refused("// parts\n[]", "JSON has no comments");
    assert_refused("[{'name': 1}]", "straight double quotes");
    assert_refused("[{\"x\": NaN}]", "a number must be finite");
    assert_refused(
        format!("[{group}] x"),
        "in.json:1:35: there is text after the array",
    );
    assert_refused(
        format!("[{group},\n{{\"name"),
        "in.json:2:7: the file ends too soon",
    );
    assert_refused(
        format!("[{group},\n{{\n \"ü\": x}}]"),
        "in.json:3:7: expected value",
    );
    assert_refused(b"[\n\"\xE4\"]", "in.json:2:2: this is not UTF-8");
    assert_refused(
        r#"[{"name": "a", "name": "b"}]"#,
        "the key \"name\" comes twice",
    );
    assert_refused("[".repeat(100_000), "nested deeper than the limit of 100");
}

#[test]
fn faults_of_objects_name_the_object_and_the_attribute() {
    let cases = [
        (
            json!(7),
            "in.json:2:1: expected an object, found 7 (object 2 of the file)",
        ),
        (json!({"name": "a"}), "it has no \"@type\""),
        (json!({"@type": "gruop"}), "did you mean \"group\"?"),
        (
            json!({"@type": "group", "@id": 7}),
            "\"@id\": expected a string, found 7",
        ),
        (
            json!({"@type": "group", "@id": "one"}),
            "object 1 has the same type and the same \"@id\"",
        ),
        (
            json!({"@type": "item", "@id": "one", "id": "", "name": ""}),
            "the two cannot be one instance",
        ),
        (
            json!({"@type": "group"}),
            "in.json:2:1: group, name: it is mandatory",
        ),
        (
            json!({"@type": "group", "name": null}),
            "name: it is mandatory, and cannot be null",
        ),
        (
            json!({"@type": "group", "nmae": ""}),
            "no attribute \"nmae\"; did you mean \"name\"?",
        ),
        (
            json!({"@type": "group", "name": "", "Name": ""}),
            "name: it is given twice",
        ),
        (
            json!({"@type": "group", "name": 7}),
            "name: expected a string, found 7",
        ),
        (
            json!({"@type": "group", "name": {"text": "", "langauge": null}}),
            "did you mean \"language\"?",
        ),
        (
            json!({"@type": "group", "kind": "x"}),
            "expected one of general, on_layer",
        ),
        (
            json!({"@type": "group", "element": "one"}),
            "element: expected an array",
        ),
        (
            json!({"@type": "group", "element": ["onr"]}),
            "member 1: no object of the file has the \"@id\" \"onr\"; did you mean \"one\"?",
        ),
        (
            json!({"@type": "group", "element": [{"shape_elemnt": "one"}]}),
            "did you mean \"shape_element\"?",
        ),
        (
            json!({"@type": "group", "name": "", "element": ["one"]}),
            "in.json:2:1: group, element: ",
        ),
    ];
    for (object, message) in cases {
        let first = json!({"@type": "group", "@id": "one", "name": "a"});
        assert_refused(format!("[{first},\n{object}]"), message);
    }
}

#[test]
fn an_id_of_another_instance_of_the_base_is_refused() {
    let objects = json!([{"@type": "group", "@id": "#100", "name": "a"}]);
    let ran = Folder::new().write(&objects, Some(FIVE_OBJECTS));
    ran.exits(1)
        .says("group #100: it is no group")
        .says("give it a label");
}
