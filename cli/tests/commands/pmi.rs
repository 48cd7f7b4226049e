//! `stepmap pmi`, and the objects of AP242 in `read`, `write` and `explain`.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::Folder;

const BLOCK: &str = include_str!("../../../cad/tests/cases/block.stp");

/// A datum, a dimension and a tolerance on the block, as `stepmap write` takes them.
fn objects() -> Value {
    let element = |name: &str| json!({"@type": "shape_element", "@id": name, "composition": "#8", "product_definitional": "true"});
    let face = |feature: &str, face: &str| json!({"@type": "feature_geometry", "kind": "single", "feature": feature, "model": "#10", "item": face});
    let mm = |value: f64| json!({"quantity": "length_measure", "value": value, "unit": "#12"});
    json!([
        {"@type": "feature", "@id": "base", "shape": "#8", "kind": "simple", "role": "lettered"},
        face("base", "#21"),
        element("top"),
        face("top", "#24"),
        {"@type": "datum", "@id": "A", "label": "=A", "shape": "#8", "established_by": ["base"]},
        {"@type": "location_dimension", "@id": "height", "name": "linear distance", "from": "base", "to": "top"},
        {"@type": "dimension_value", "dimension": "height", "space": "#11", "nominal": mm(20.0), "nominal_format": "NR2 2.1"},
        {"@type": "deviations", "dimension": "height", "lower": mm(-0.2), "upper": mm(0.0)},
        {"@type": "datum_compartment", "@id": "first", "kind": "whole", "shape": "#8", "base": [{"datum": "A"}]},
        {"@type": "datum_frame", "@id": "frame", "name": "A", "shape": "#8", "compartments": ["first"]},
        {
            "@type": "geometric_tolerance", "kind": "parallelism", "name": "", "applies_to": {"shape_element": "top"},
            "value": mm(0.05), "modifiers": ["tangent_plane"], "frames": ["frame"],
        },
    ])
}

fn toleranced() -> Folder {
    let folder = Folder::new();
    folder.put("block.stp", BLOCK);
    folder.put("pmi.json", objects().to_string());
    folder
        .run(&["write", "pmi.json", "--into", "block.stp", "-o", "part.stp"])
        .succeeds();
    folder
}

#[test]
fn text_has_the_frames_by_part() {
    let ran = toleranced().run(&["pmi", "part.stp"]).succeeds();
    let expected = "\
block (mm)
  Datums
    #202    =A  on #21
  Dimensions
    #204    20.0 +0/-0.2  linear distance from #21 to #24
  Tolerances
    #215    ∥ | 0.05 Ⓣ | =A  on #24
";
    assert_eq!((&*ran.out, &*ran.err), (expected, ""));
}

#[test]
fn csv_has_a_row_for_each_characteristic_and_no_formula() {
    let ran = toleranced()
        .run(&["pmi", "part.stp", "--format", "csv"])
        .succeeds();
    let expected = [
        "part,id,type,kind,text,count,nominal,lower_limit,upper_limit,unit,fit,datums,modifiers,items,views",
        "block,#204,dimension,linear distance,20.0 +0/-0.2,1,20,19.8,20,mm,,,,#21 #24,",
        "block,#215,tolerance,parallelism,∥ | 0.05 Ⓣ | =A,1,,0,0.05,mm,,'=A,tangent_plane,#24,",
    ];
    assert_eq!(Vec::from_iter(ran.out.split_terminator("\r\n")), expected);
}

#[test]
fn json_has_millimetres_and_faces() {
    let output = toleranced()
        .run(&["pmi", "part.stp", "--format", "json"])
        .succeeds()
        .json();
    let expected = json!({
        "dimensions": [{"part": "#7", "type": "location", "nominal": 20.0, "lower_deviation": -0.2, "items": ["#21", "#24"]}],
        "tolerances": [{"kind": "parallelism", "value": 0.05, "datums": [{"label": "=A", "modifiers": []}]}],
        "datums": ["=A"],
        "datum_details": [{"label": "=A", "items": ["#21"], "targets": []}],
        "parts": [{"@id": "#7", "title": "block"}],
    });
    assert!(agrees(&expected, &output), "{output}");
}

#[test]
fn a_file_without_pmi_gets_a_warning_and_a_cycle_an_error() {
    let folder = toleranced();
    let ran = folder.run(&["pmi", "block.stp"]).succeeds();
    assert_eq!(ran.says("block.stp states no dimensions").out, "");

    let cycle = "#900=COMPOSITE_SHAPE_ASPECT('','',#8,.T.);\n#901=SHAPE_ASPECT_RELATIONSHIP('',$,#900,#900);\n\
                 #902=DIMENSIONAL_SIZE(#900,'radius');\nENDSEC;\nEND-";
    folder.put(
        "cycle.stp",
        folder.text("part.stp").replace("ENDSEC;\nEND-", cycle),
    );
    let ran = folder.run(&["pmi", "cycle.stp"]).exits(1);
    ran.prints("∥ | 0.05")
        .says("#901 closes a cycle: the feature #900 is a member of itself");
}

#[test]
fn read_and_explain_know_the_objects() {
    let folder = toleranced();
    let read = folder.objects("part.stp", "geometric_tolerance");
    assert_eq!(
        (read.len(), &read[0]["modifiers"]),
        (1, &json!(["tangent_plane"]))
    );
    for object in stepmap_ap242::OBJECTS
        .iter()
        .filter(|it| it.name().starts_with("datum"))
    {
        folder
            .run(&["explain", object.name()])
            .succeeds()
            .prints("Reads");
    }
    folder
        .run(&["explain", "geometric_tolerance.frames"])
        .succeeds()
        .prints("DATUM_SYSTEM");
    folder
        .run(&["explain", "datum_targte"])
        .exits(2)
        .says("did you mean `datum_target`?");
}

/// Whether `found` has all that `expected` states. The corpus's answers have six decimal places.
fn agrees(expected: &Value, found: &Value) -> bool {
    match (expected, found) {
        (Value::Object(expected), Value::Object(found)) => expected
            .iter()
            .all(|(key, value)| found.get(key).is_some_and(|it| agrees(value, it))),
        (Value::Array(expected), Value::Array(found)) => {
            expected.len() == found.len() && expected.iter().zip(found).all(|(a, b)| agrees(a, b))
        }
        (Value::Number(a), Value::Number(b)) => {
            (a.as_f64().unwrap() - b.as_f64().unwrap()).abs() < 1e-6
        }
        _ => expected == found,
    }
}

fn corpus_files() -> Vec<PathBuf> {
    let corpus =
        std::env::var_os("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus folder");
    let folder = fs::canonicalize(corpus).unwrap().join("files/pmi");
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut files =
        Vec::from_iter(paths.filter(|path| path.extension().is_some_and(|it| it == "stp")));
    files.sort();
    assert_eq!(files.len(), 12);
    files
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_answer_of_the_corpus_is_read() {
    let (mut totals, mut warnings) = ([0; 5], String::new());
    for file in corpus_files() {
        let answers: Value =
            serde_json::from_slice(&fs::read(file.with_extension("json")).unwrap()).unwrap();
        let ran = Folder::new()
            .run(&["pmi", file.to_str().unwrap(), "--format", "json"])
            .succeeds();
        let output = ran.json();
        let list = |of: &Value, key: &str| of[key].as_array().unwrap().clone();
        for key in ["dimensions", "tolerances"] {
            let (expected, found) = (list(&answers, key), list(&output, key));
            assert_eq!(expected.len(), found.len(), "{key} of {file:?}");
            for answer in expected {
                let entry = found.iter().find(|it| it["@id"] == answer["@id"]).unwrap();
                assert!(agrees(&answer, entry), "{file:?}\n{answer}\n{entry}");
            }
        }
        assert_eq!(answers["datums"], output["datums"], "{file:?}");
        let targets = list(&output, "datum_details")
            .iter()
            .map(|it| list(it, "targets").len())
            .sum();
        let [dimensions, tolerances, datums, views] =
            ["dimensions", "tolerances", "datums", "views"].map(|key| list(&output, key).len());
        for (total, count) in totals
            .iter_mut()
            .zip([dimensions, tolerances, datums, targets, views])
        {
            *total += count;
        }
        warnings += &ran.err;
    }
    assert_eq!(totals, [138, 190, 67, 12, 65]);
    // Each is a profile for all surfaces that have no other tolerance.
    let causes = Vec::from_iter(
        warnings
            .lines()
            .map(|line| line.rsplit(": ").next().unwrap()),
    );
    let expected = [
        "#348 applies to the feature #2818, which has no face or edge",
        "#234 applies to the feature #2306, which has no face or edge",
    ];
    assert_eq!(causes, expected);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn read_succeeds_on_the_corpus_and_writing_that_back_changes_nothing() {
    for file in corpus_files() {
        let (folder, name) = (Folder::new(), file.to_str().unwrap());
        folder.put("objects.json", folder.run(&["read", name]).succeeds().out);
        let ran = folder.run(&["write", "objects.json", "--into", name, "-o", "copy.stp"]);
        ran.succeeds().says("0 objects added, 0 updated");
        assert!(
            fs::read(folder.path("copy.stp")).unwrap() == fs::read(&file).unwrap(),
            "{name}"
        );
    }
}
